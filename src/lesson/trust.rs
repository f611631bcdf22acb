//! Decides which of a page's lines a lesson may run. A page is not trusted.

use crate::shell::builtins::{self, Action};
use crate::syntax::{Line, Words, command_start, repeat_count, split};

/// The words of the command that the shell finds in a line, as far as it can split them.
pub(super) fn command_words(line: &str) -> Words {
    let (text, mut line) = (line.as_bytes(), Line::default());
    let _ = split(&text[command_start(text).unwrap_or(text.len())..], &mut line);
    line.words.iter().skip(usize::from(repeat_count(&line.words).is_some())).collect()
}

/// Redis's commands reach only the lesson's own engine. Of the shell's, a page may use those that
/// name no file and leave the shell as it is.
pub(super) fn may_run(line: &str) -> bool {
    let words = command_words(line);
    if !builtins::is_shell_command(&words) {
        return true;
    }
    match words.get(0).and_then(builtins::lookup).map(|builtin| builtin.action) {
        Some(Action::Help) => true,
        Some(Action::Calc | Action::Venn) => !line.contains('@'),
        _ => false,
    }
}
