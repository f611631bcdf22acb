//! Finds the lines to run in text that was entered at a prompt. Plain commands run as they are. Of
//! an example from a page, only the commands run that replay's reader finds, and the shell's own.

mod evidence;
mod example;
mod typed_lines;

use crate::pages::{Examples, Page, Refusal, is_fence, is_output};
use crate::shell::language::{Language, Message};
use evidence::Evidence;
pub use evidence::Source;
use example::Found;
pub(crate) use typed_lines::TypedLines;

/// What to do with some entered text.
#[derive(Default)]
pub(crate) struct Entered {
    pub(crate) commands: Vec<String>,
    /// Says what was left out, if anything was.
    pub(crate) notice: Option<String>,
    /// The commands are not simply the line on the screen, so each is shown as it runs.
    pub(crate) echoes: bool,
}

/// Without bracketed paste, an example arrives a line at a time as if typed, so its last command
/// must be remembered.
#[derive(Default)]
pub(crate) struct Paste {
    in_example: bool,
    /// That command's line, until anything follows it.
    unanswered: Option<String>,
}

impl Paste {
    pub(crate) fn read(&mut self, text: &str, source: Source, language: Language) -> Entered {
        let lines = text.lines().map(str::trim_ascii).filter(|line| !line.is_empty());
        let lines: Vec<&str> = lines.collect();
        let typed_line = lines.first().filter(|_| lines.len() == 1 && source == Source::Typed);
        let command = self.unanswered.take();
        if typed_line.is_some_and(|line| self.continues_example(command.as_deref(), line)) {
            let notice = command.map(|_| Message::LeftOutReply.text(language));
            return Entered { notice, ..Entered::default() };
        }
        match read_example(text, source, typed_line.copied()) {
            Ok(Some(found)) => {
                self.in_example = typed_line.is_some();
                self.unanswered = typed_line.map(|&line| line.to_owned());
                let notice = found.notice(language);
                let echoes = lines.len() > 1 || notice.is_some();
                Entered { commands: found.commands, notice, echoes }
            }
            Ok(None) => {
                self.in_example &= lines.is_empty();
                let commands = lines.iter().filter(|line| lines.len() == 1 || !is_fence(line));
                let commands: Vec<String> = commands.map(|&line| line.to_owned()).collect();
                let lines_left_out = lines.len() - commands.len();
                let notice = Found { lines_left_out, ..Found::default() }.notice(language);
                Entered { commands, notice, echoes: lines.len() > 1 }
            }
            Err(refusal) => Entered {
                notice: Some(
                    Message::NothingWasRun { refusal: &refusal.to_string() }.text(language),
                ),
                ..Entered::default()
            },
        }
    }

    /// Whether a typed line is a reply or a fence of the example that is arriving. `command` is the
    /// line before, if that was one.
    fn continues_example(&self, command: Option<&str>, line: &str) -> bool {
        self.in_example
            && !evidence::is_runnable(line)
            && (is_output(line) || is_fence(line) || command.is_some_and(|it| answers(it, line)))
    }
}

/// Whether the reader takes `line` for the reply to `command`.
fn answers(command: &str, line: &str) -> bool {
    let Ok(page) = Page::excerpt(&format!("{command}\n{line}")) else { return false };
    let example = Examples::of(&page).next(&page).ok().flatten();
    let reply = example.and_then(|mut example| example.steps.swap_remove(0).reply);
    reply.is_some_and(|reply| !reply.may_be_prose() && page.line(reply.span.start) > 1)
}

/// `None` if the text does not look like an example. `typed_line` is the text, if it is a single line
/// that was typed.
fn read_example(
    text: &str,
    source: Source,
    typed_line: Option<&str>,
) -> Result<Option<Found>, Refusal> {
    if typed_line.is_some_and(evidence::is_runnable) {
        return Ok(None);
    }
    let page = Page::excerpt(text)?;
    let evidence = Evidence::of(&page, source)?;
    let is_example = evidence.has_prompt || (evidence.has_reply && typed_line.is_none());
    is_example.then(|| example::commands(&TypedLines { page: &page, evidence })).transpose()
}
