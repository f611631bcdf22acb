//! What the lesson panel shows, as JSON.

use serde::Deserialize;
use serde_json::{Value, json};
use setsh::frontend::{Lesson, Passage, Progress, StepCommand};

/// A lesson with more steps gets no mark for each.
const MAX_MARKS: usize = 200;
/// The panel lists this many commands, from a few before the one that is offered.
const LISTED_COMMANDS: usize = 200;

#[derive(Deserialize)]
#[serde(remote = "Progress")]
pub(crate) struct ProgressFields {
    step: usize,
    done: usize,
}

pub(crate) fn progress(Progress { step, done }: Progress) -> Value {
    json!({ "step": step, "done": done })
}

pub(crate) fn panel(lesson: &Lesson, progress: Progress, offer: Option<&str>) -> Value {
    let (step, count) = (&lesson.steps[progress.step], lesson.steps.len());
    let marks = lesson.steps.iter().filter(|_| count <= MAX_MARKS).map(|step| &*step.title);
    let passage = |passage: &Passage| match passage {
        Passage::Heading(text) => json!({ "kind": "heading", "text": text }),
        Passage::Paragraph(text) => json!({ "kind": "paragraph", "text": text }),
        Passage::Code(text) => json!({ "kind": "code", "text": text }),
    };
    let command = |(index, command): (usize, &StepCommand)| {
        let StepCommand { line, setup, is_withheld, .. } = command;
        let is_done = index < progress.done;
        json!({ "line": line, "setup": setup, "isWithheld": is_withheld, "isDone": is_done })
    };
    let first = progress.done.saturating_sub(LISTED_COMMANDS / 2);
    let listed = step.commands.iter().enumerate().skip(first).take(LISTED_COMMANDS);
    json!({
        "lessonTitle": lesson.title,
        "step": progress.step,
        "count": count,
        "marks": Value::from_iter(marks),
        "title": step.title,
        "text": Value::from_iter(step.text.iter().map(passage)),
        "commands": Value::from_iter(listed.map(command)),
        "offer": offer,
    })
}

/// The lines that run the rest of a step, or all of it anew if it has not begun or has ended.
pub(crate) fn rest_of_step(lesson: &Lesson, progress: Option<Progress>) -> Vec<String> {
    let Progress { step, done } = progress.unwrap_or_default();
    let commands = &lesson.steps[step].commands;
    let restarts = progress.is_none() || done == commands.len();
    let rest = commands[if restarts { 0 } else { done }..].iter().filter(|it| !it.is_withheld);
    let restart = restarts.then(|| format!(":steps {}", step + 1));
    restart.into_iter().chain(rest.map(|command| command.line.clone())).collect()
}
