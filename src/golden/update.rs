//! Writes what was printed into a test file, and leaves every other byte as it is.

use super::compare::Change;
use super::transcript::{Line, escaped, line_end};

/// The new text of a file, made from its start onward.
pub(super) struct Update<'a> {
    old: &'a [u8],
    /// How much of `old` has been dealt with.
    done: usize,
    new: Vec<u8>,
    /// The line end for a command that has none, being the file's last line.
    usual_end: &'static [u8],
}

impl<'a> Update<'a> {
    pub(super) fn of(old: &'a [u8]) -> Self {
        let first_line = old.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
        let usual_end = Some(line_end(first_line)).filter(|end| !end.is_empty()).unwrap_or(b"\n");
        Self { old, done: 0, new: Vec::new(), usual_end }
    }

    /// Commands must come in the order of the file.
    pub(super) fn apply(&mut self, command: &Line<'_>, changes: &[Change<'_>]) {
        let own_end = line_end(&self.old[command.span.clone()]);
        let end = if own_end.is_empty() { self.usual_end } else { own_end };
        self.keep_until(command.span.end);
        for change in changes {
            match change {
                Change::Kept(line) => self.keep_until(line.span.end),
                Change::Removed(line) => {
                    self.keep_until(line.span.start);
                    self.done = line.span.end;
                }
                Change::Added(text) => self.add(text, end),
            }
        }
    }

    /// `None` if nothing has changed.
    pub(super) fn finish(mut self) -> Option<Vec<u8>> {
        if self.done == 0 {
            return None;
        }
        self.keep_until(self.old.len());
        Some(self.new)
    }

    fn keep_until(&mut self, offset: usize) {
        self.new.extend(&self.old[self.done..offset]);
        self.done = offset;
    }

    /// A file that has no line end after its last line gets none.
    fn add(&mut self, output: &str, end: &[u8]) {
        if !self.new.ends_with(b"\n") {
            self.new.extend(end);
        }
        self.new.extend(escaped(output).bytes());
        if self.done < self.old.len() || self.old.ends_with(b"\n") {
            self.new.extend(end);
        }
    }
}
