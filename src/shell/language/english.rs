//! The English catalogue. The help on a command is in its row of the command table.

use super::message::Message::{self, *};

pub(super) fn text(message: Message<'_>) -> String {
    match message {
        // Running a line.
        AtLine { line, advice } => format!("line {line}: {advice}"),
        StoppedAtFirstError => "stopped at the first error, as -e asks".into(),
        Interrupted => "interrupted".into(),
    }
}
