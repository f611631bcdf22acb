//! Shows a command whose output differs, and the summary of a run.

use std::fmt;

use super::compare::Change;
use super::transcript::{Line, escaped};
use crate::reply::{Color, Tone};
use crate::syntax::visible;

/// How many unchanged lines are shown beside a change.
const CONTEXT: usize = 3;
/// Of one command's diff, and of its notes.
const MAX_LINES: usize = 100;

pub(super) fn difference(
    name: &str,
    command: &Line<'_>,
    changes: &[Change<'_>],
    notes: &[String],
    color: Color,
) -> String {
    let heading = format!("{name}:{}: {}", command.number, visible(command.text));
    let mut text = Tone::Heading.paint(&heading, color) + "\n";
    let is_shown = |at: &usize| {
        let near = &changes[at.saturating_sub(CONTEXT)..changes.len().min(at + CONTEXT + 1)];
        near.iter().any(|change| !matches!(change, Change::Kept(_)))
    };
    let (mut shown, mut next) = ((0..changes.len()).filter(is_shown), 0);
    for at in shown.by_ref().take(MAX_LINES) {
        if at > next {
            text += &(Tone::Faint.paint("  ...", color) + "\n");
        }
        text += &(diff_line(&changes[at], color) + "\n");
        next = at + 1;
    }
    if shown.next().is_some() {
        text += &format!("  ... and {} more lines\n", changes.len() - next);
    }
    for note in notes.iter().take(MAX_LINES).map(|line| line.trim_start_matches("setsh: ")) {
        text += &(Tone::Advice.paint(&format!("note: {note}"), color) + "\n");
    }
    text + "\n"
}

/// The line is escaped as in the file, which also shows a space at its end.
fn diff_line(change: &Change<'_>, color: Color) -> String {
    match change {
        Change::Kept(line) => format!("  {}", escaped(&visible(line.text))),
        Change::Removed(line) if line.may_be_command => {
            Tone::Error.paint(&format!("- {}", visible(line.text)), color)
        }
        Change::Removed(line) => {
            Tone::Error.paint(&format!("- {}", escaped(&visible(line.text))), color)
        }
        Change::Added(text) => Tone::Text.paint(&format!("+ {}", escaped(text)), color),
    }
}

/// The counts of a run.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) files: usize,
    pub(super) passed: usize,
    pub(super) failed: usize,
    pub(super) updated: usize,
}

impl Tally {
    pub(super) fn commands(&self) -> usize {
        self.passed + self.failed + self.updated
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        let (commands, files) = (counted(self.commands(), "command"), counted(self.files, "file"));
        write!(f, "{commands} in {files}: {} passed, {} failed", self.passed, self.failed)?;
        if self.updated > 0 {
            write!(f, ", {} updated", self.updated)?;
        }
        Ok(())
    }
}
