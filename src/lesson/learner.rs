//! `Learner`: someone's way through a lesson. It stands between the prompt and the shell, offers the
//! next command, and follows each line that is entered.

use hashbrown::HashSet;

use super::data::{restore, run_quietly};
use super::difference::{OwnChange, PageReply};
use super::print::{list_steps, print_passage};
use super::steps::{Lesson, Step, StepCommand};
use super::trust::command_words;
use crate::engine::{CommandError, Role, find_implemented};
use crate::reply::{Reply, Tone};
use crate::shell::builtins::{Move, lesson_move};
use crate::shell::{Entered, Flow, Halt, Interactive, Message, Sandbox};
use crate::syntax::{Words, half_width, parse_integer};

/// A lesson in progress. It empties the shell's engine at every step, so that engine must be its own.
pub struct Learner {
    lesson: Lesson,
    view: View,
    progress: Progress,
    /// The keys that the learner's own lines have changed in this step.
    changed: HashSet<Vec<u8>>,
}

/// Where the page's text is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// Among the replies, as each step begins.
    Inline,
    /// In a panel of the front end's own.
    Panel,
}

/// How far a learner has come.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The index of the step.
    pub step: usize,
    /// How many of its commands are done.
    pub done: usize,
}

impl Learner {
    /// Continues at `progress`, on the data that the shell has. To begin, go to a step.
    pub fn new(lesson: Lesson, view: View, progress: Progress) -> Self {
        let step = progress.step.min(lesson.steps.len() - 1);
        let done = progress.done.min(lesson.steps[step].commands.len());
        Self { lesson, view, progress: Progress { step, done }, changed: HashSet::new() }
    }

    /// What is being followed.
    pub fn lesson(&self) -> &Lesson {
        &self.lesson
    }

    /// Where the learner is.
    pub fn progress(&self) -> Progress {
        self.progress
    }

    /// Whether a line is `:next`, `:back` or `:steps`.
    pub fn is_move(line: &str) -> bool {
        lesson_move(&command_words(line)).is_some()
    }

    /// The line to have ready at the prompt: the next command, or `:next` after the last.
    pub fn offer(&self) -> Option<&str> {
        let has_next = self.progress.step + 1 < self.lesson.steps.len();
        self.command().map(|command| &*command.line).or(has_next.then_some(":next"))
    }

    /// Whether entered text is the offered line. That must be run as it is, and not be read as a pasted
    /// example, in which the shell may find a command that the page may not use.
    pub fn offers(&self, text: &str) -> bool {
        self.offer() == Some(text)
    }

    /// Runs one line in the place of [`Sandbox::run`].
    pub fn run_in(&mut self, sandbox: &mut Sandbox, line: &str) -> Flow {
        sandbox.run_with(line, |shell, line| self.run_line(shell, line))
    }

    /// Runs entered text in the place of `Interactive::run`.
    pub(crate) fn run(&mut self, shell: &mut Interactive, entered: &Entered) -> Result<(), Halt> {
        shell.run_with(entered, |shell, line| self.run_line(shell, line))
    }

    /// Restores the data that a step starts from, and shows the step.
    pub(crate) fn go_to(&mut self, shell: &mut Interactive, step: usize) -> Result<(), Halt> {
        if !std::mem::take(&mut self.changed).is_empty() {
            shell.shell.printer.say(Message::OwnChangesUndone)?;
        }
        self.progress = Progress { step, done: 0 };
        restore(shell, &self.lesson.steps[..step], self.step().database)?;
        let (number, count) = (step + 1, self.lesson.steps.len());
        let (step, printer) = (self.step(), &mut shell.shell.printer);
        let heading = Message::Step { number, count, title: &step.title }.text(printer.language);
        if self.view == View::Inline {
            printer.text("\n")?;
        }
        printer.prose(Tone::Heading, &heading)?;
        if self.view == View::Inline {
            step.text.iter().try_for_each(|passage| print_passage(printer, passage))?;
            printer.text("\n")?;
        }
        self.prepare(shell)
    }

    fn step(&self) -> &Step {
        &self.lesson.steps[self.progress.step]
    }

    fn command(&self) -> Option<&StepCommand> {
        self.step().commands.get(self.progress.done)
    }

    fn run_line(&mut self, shell: &mut Interactive, line: &str) -> Result<(), Halt> {
        let words = command_words(line);
        if let Some(to) = lesson_move(&words) {
            return self.navigate(shell, to, &words);
        }
        let Some((command, own)) =
            self.command().and_then(|it| Some((it, self.compare(it, line, &words)?)))
        else {
            self.note_changes(&words);
            return shell.run_line(line);
        };
        let session = shell.shell.backend.session();
        let is_elsewhere = (session.database, session.in_transaction) != command.connection;
        let own =
            if is_elsewhere && own != OwnChange::Command { OwnChange::Connection } else { own };
        let mut replies = shell.shell.run_and_keep_replies(line)?;
        let reply = if replies.len() == 1 { replies.remove(0) } else { Reply::Array(replies) };
        let is_slip = matches!(reply, Reply::Error(_))
            && !command.reply.as_ref().is_some_and(PageReply::is_error);
        if own == OwnChange::Command && is_slip {
            return Ok(());
        }
        if let Some(page) = &command.reply
            && let Some(why) = page.difference(&reply, own)
        {
            shell.shell.printer.say(Message::Differs { shown: &page.summary(), why })?;
        }
        if own != OwnChange::None {
            self.note_changes(&words);
        }
        self.progress.done += 1;
        self.prepare(shell)
    }

    /// A line stands for the offered command if it has the same name and the same first argument.
    /// `None` for any other line, after which the command is offered again.
    fn compare(&self, offered: &StepCommand, line: &str, words: &Words) -> Option<OwnChange> {
        let is_untouched = line == offered.line;
        let offered = command_words(&offered.line);
        let is_same_name =
            words.get(0).zip(offered.get(0)).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b));
        if !is_untouched && (!is_same_name || words.get(1) != offered.get(1)) {
            None
        } else if !words.iter().skip(1).eq(offered.iter().skip(1)) {
            Some(OwnChange::Command)
        } else if keys(words).any(|(key, _)| self.changed.contains(key)) {
            Some(OwnChange::Data)
        } else {
            Some(OwnChange::None)
        }
    }

    fn note_changes(&mut self, words: &Words) {
        let written = keys(words).filter(|&(_, role)| role != Role::Key);
        self.changed.extend(written.map(|(key, _)| key.to_vec()));
    }

    /// Does all that comes before the next command is offered: its setup, and its comments.
    fn prepare(&mut self, shell: &mut Interactive) -> Result<(), Halt> {
        while let Some(command) = self.command() {
            if !command.setup.is_empty() {
                let text = Message::Assumes.text(shell.shell.printer.language);
                shell.shell.printer.prose(Tone::Advice, &text)?;
            }
            for line in &command.setup {
                run_quietly(shell, &command_words(line))?;
                let painted = shell.highlight(line);
                shell.shell.printer.text(&format!("  {painted}\n"))?;
            }
            let printer = &mut shell.shell.printer;
            command.comments.iter().try_for_each(|text| printer.prose(Tone::Faint, text))?;
            if !command.is_withheld {
                return printer.flush();
            }
            printer.say(Message::Withheld { line: &command.line })?;
            self.progress.done += 1;
        }
        let printer = &mut shell.shell.printer;
        self.step().afterword.iter().try_for_each(|passage| print_passage(printer, passage))?;
        if self.offer().is_none() {
            shell.shell.printer.say(Message::LessonEnds)?;
        }
        shell.shell.printer.flush()
    }

    fn navigate(&mut self, shell: &mut Interactive, to: Move, words: &Words) -> Result<(), Halt> {
        let (current, count) = (self.progress.step, self.lesson.steps.len());
        let printer = &mut shell.shell.printer;
        let step = match (to, words.len()) {
            (Move::Next, 1) if current + 1 == count => return printer.say(Message::LessonEnds),
            (Move::Next, 1) => current + 1,
            (Move::Back, 1) => current.saturating_sub(1),
            (Move::Steps, 1) => {
                list_steps(printer, &self.lesson.steps, current)?;
                return printer.say(Message::ChooseStep);
            }
            (Move::Steps, 2) => match step_number(words) {
                Some(number) if (1..=count as i64).contains(&number) => number as usize - 1,
                _ => return printer.say(Message::NoSuchStep { count }),
            },
            _ => {
                let name = String::from_utf8_lossy(words.get(0).unwrap_or_default());
                return printer.reject(CommandError::Arity(name.to_lowercase()), None);
            }
        };
        self.go_to(shell, step)
    }
}

/// The argument of `:steps`, whose digits an input method may have made full-width.
fn step_number(words: &Words) -> Option<i64> {
    parse_integer(half_width(str::from_utf8(words.get(1)?).ok()?).as_bytes())
}

fn keys(words: &Words) -> impl Iterator<Item = (&[u8], Role)> {
    words.get(0).and_then(find_implemented).into_iter().flat_map(|command| command.keys(words))
}
