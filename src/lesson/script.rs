//! Prints a whole lesson as a script: the page's text as comments, and each setup between two more.

use super::steps::{Lesson, Passage};
use crate::shell::{Language, Message};

const WIDTH: usize = 100;

pub(crate) fn script(lesson: &Lesson, language: Language) -> String {
    let comment = |text: &str| Language::of_text(text).fill(text, WIDTH, "# ", "# ") + "\n";
    let passage = |passage: &Passage| match passage {
        Passage::Heading(text) | Passage::Paragraph(text) => format!("#\n{}", comment(text)),
        Passage::Code(text) => format!("#\n#   {}\n", text.replace('\n', "\n#   ")),
    };
    let say = |message: Message<'_>| format!("# {}\n", message.text(language));
    let setup = |lines: &[String]| {
        say(Message::SetupBegins) + &lines.join("\n") + "\n" + &say(Message::SetupEnds)
    };
    let (mut script, count) = (comment(&lesson.title), lesson.steps.len());
    let mut closing = None;
    for (index, step) in lesson.steps.iter().enumerate() {
        script += "\n";
        script += &say(Message::Step { number: index + 1, count, title: &step.title });
        script.extend(step.text.iter().map(passage));
        for command in &step.commands {
            let lines = Vec::from_iter(closing.take().into_iter().chain(command.setup.clone()));
            if !lines.is_empty() {
                script += &setup(&lines);
            }
            script.extend(
                command.comments.iter().map(|it| comment(it.trim_start_matches(['#', ' ']))),
            );
            if command.is_withheld {
                script += &say(Message::Withheld { line: &command.line });
            } else {
                script += &format!("{}\n", command.line);
            }
        }
        script.extend(step.afterword.iter().map(passage));
        closing = step.closing.clone();
    }
    script
}
