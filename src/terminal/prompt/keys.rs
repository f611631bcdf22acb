//! Watches every key at the prompt, for what rustyline does not tell or do.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustyline::{
    Cmd, ConditionalEventHandler, Event, EventContext, KeyCode, KeyEvent, Modifiers, Movement,
    RepeatCount,
};

use crate::shell::Source;

/// Notes whether a line was cancelled or pasted into, and treats an offered line as selected text.
///
/// Ctrl-C acts as an Enter whose line the prompt then drops. rustyline's own way would leave the
/// hint on the screen and lose the keys typed after it. Only the last key before the line ends
/// counts: at the `--More--` of a list of completions, Enter ends no line.
#[derive(Clone, Default)]
pub(super) struct KeyWatcher(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    /// The line is as a lesson has offered it, and no key has been pressed.
    is_untouched: bool,
    is_pasted: bool,
    /// A paste has replaced the offered line. rustyline cannot both clear a line and read a paste,
    /// so its text arrives as keys, of which none may end the line.
    in_paste: bool,
    /// Set by the last key, if that did not simply enter the line.
    ending: Option<Ending>,
    replacement: Option<char>,
}

#[derive(Clone, Copy)]
pub(super) enum Ending {
    Entered(Source),
    /// By Ctrl-C.
    Cancelled,
    /// By Ctrl-D, on an offered line as on an empty one.
    Left,
}

impl KeyWatcher {
    pub(super) fn begin_line(&self, is_offered: bool) {
        *self.state() = State { is_untouched: is_offered, ..State::default() };
    }

    pub(super) fn ending(&self) -> Ending {
        let state = self.state();
        let source = if state.is_pasted { Source::Pasted } else { Source::Typed };
        state.ending.unwrap_or(Ending::Entered(source))
    }

    /// The character that was typed over an offered line. It arrives as a completion, which is
    /// rustyline's only way to replace text and leave the cursor after it.
    pub(super) fn take_replacement(&self) -> Option<char> {
        self.state().replacement.take()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl ConditionalEventHandler for KeyWatcher {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, _: &EventContext<'_>) -> Option<Cmd> {
        let mut state = self.state();
        let is_untouched = std::mem::take(&mut state.is_untouched);
        state.ending = None;
        match *event.get(0)? {
            KeyEvent(KeyCode::BracketedPasteStart, _) => {
                (state.is_pasted, state.in_paste) = (true, is_untouched);
                return is_untouched.then_some(Cmd::Kill(Movement::WholeBuffer));
            }
            KeyEvent(code, modifiers) if state.in_paste => {
                state.in_paste = code != KeyCode::BracketedPasteEnd;
                return Some(match (code, modifiers) {
                    (KeyCode::Char(_), Modifiers::NONE) => return None,
                    (KeyCode::Enter, _) | (KeyCode::Char('J'), Modifiers::CTRL) => Cmd::Newline,
                    (KeyCode::Tab, _) => Cmd::Insert(1, "\t".into()),
                    _ => Cmd::Noop,
                });
            }
            KeyEvent(KeyCode::Char('C'), Modifiers::CTRL) => state.ending = Some(Ending::Cancelled),
            KeyEvent(KeyCode::Char('D'), Modifiers::CTRL) if is_untouched => {
                state.ending = Some(Ending::Left)
            }
            // A space begins a further argument.
            KeyEvent(KeyCode::Char(typed), Modifiers::NONE) if is_untouched && typed != ' ' => {
                state.replacement = Some(typed);
                return Some(Cmd::Complete);
            }
            _ => {}
        }
        state.ending.map(|_| Cmd::AcceptLine)
    }
}
