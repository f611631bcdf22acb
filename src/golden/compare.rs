//! Finds the lines in which a command's output differs from its file.

use std::borrow::Cow;
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, capture_diff_slices_deadline};

use super::transcript::Line;

/// After this, the search for the fewest changes settles for more.
const TIMEOUT: Duration = Duration::from_secs(1);

pub(super) enum Change<'a> {
    Kept(Line<'a>),
    /// The file has it, and the command did not print it.
    Removed(Line<'a>),
    Added(String),
}

impl Change<'_> {
    /// The number of a line that would be removed, though it may be a command.
    pub(super) fn lost_command(&self) -> Option<u64> {
        match self {
            Self::Removed(line) if line.may_be_command => Some(line.number),
            _ => None,
        }
    }
}

/// The index of the first printed line that is not the expected one.
pub(super) fn first_difference(expected: &[Line<'_>], printed: &[String]) -> usize {
    let is_same =
        |(old, new): &(&Line<'_>, &String)| in_ascii(old.text) == in_ascii(new.as_bytes());
    expected.iter().zip(printed).take_while(is_same).count()
}

/// Every line of both, in order; `None` if they are the same.
pub(super) fn changes<'a>(expected: &[Line<'a>], printed: &[String]) -> Option<Vec<Change<'a>>> {
    let old = Vec::from_iter(expected.iter().map(|line| in_ascii(line.text)));
    let new = Vec::from_iter(printed.iter().map(|line| in_ascii(line.as_bytes())));
    if old == new {
        return None;
    }
    let (mut changes, deadline) = (Vec::new(), Some(Instant::now() + TIMEOUT));
    for operation in capture_diff_slices_deadline(Algorithm::Myers, &old, &new, deadline) {
        let (tag, old, new) = operation.as_tag_tuple();
        if tag == DiffTag::Equal {
            changes.extend(expected[old].iter().cloned().map(Change::Kept));
        } else {
            changes.extend(expected[old].iter().cloned().map(Change::Removed));
            changes.extend(printed[new].iter().cloned().map(Change::Added));
        }
    }
    Some(changes)
}

/// `"猫"` and `"\xe7\x8c\xab"` are one reply, as a terminal shows it and as a pipe does.
fn in_ascii(line: &[u8]) -> Cow<'_, [u8]> {
    if line.is_ascii() {
        return line.into();
    }
    let mut text = Vec::new();
    for &byte in line {
        if byte.is_ascii() {
            text.push(byte);
        } else {
            text.extend(byte.escape_ascii());
        }
    }
    text.into()
}
