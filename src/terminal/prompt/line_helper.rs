//! Connects the shell's hints, colours and completion to rustyline.

use std::borrow::Cow;
use std::cell::RefCell;

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::Validator;
use rustyline::{Context, Helper};
use unicode_width::UnicodeWidthStr;

use super::keys::KeyWatcher;
use crate::reply::{Color, Tone};
use crate::shell::Interactive;
use crate::terminal::pager;

pub(super) struct LineHelper<'a, 'b> {
    /// Borrowed by the prompt's loop only between lines.
    session: &'a RefCell<&'b mut Interactive>,
    keys: KeyWatcher,
    color: Color,
}

impl<'a, 'b> LineHelper<'a, 'b> {
    pub(super) fn new(session: &'a RefCell<&'b mut Interactive>, keys: KeyWatcher) -> Self {
        Self { session, keys, color: session.borrow().shell.printer.style.color }
    }
}

impl Helper for LineHelper<'_, '_> {}

impl Validator for LineHelper<'_, '_> {}

impl Completer for LineHelper<'_, '_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        if let Some(typed) = self.keys.take_replacement() {
            return Ok((0, vec![Pair { display: typed.into(), replacement: typed.into() }]));
        }
        let line_start = line[..cursor].rfind('\n').map_or(0, |end| end + 1);
        let found = self.session.borrow_mut().complete(&line[line_start..cursor]);
        let pair = |display| Pair { display, replacement: found.replacement.clone() };
        Ok((line_start + found.start, found.choices.into_iter().map(pair).collect()))
    }
}

/// Unlike a plain string, it is not inserted by the right arrow.
pub(super) struct HintText(String);

impl Hint for HintText {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for LineHelper<'_, '_> {
    type Hint = HintText;

    fn hint(&self, line: &str, cursor: usize, _: &Context<'_>) -> Option<HintText> {
        if cursor < line.len() || line.contains('\n') {
            return None;
        }
        // A hint stays on the cursor's row.
        let (prompt, width) = (self.session.borrow().prompt(), pager::width());
        let room = width - 1 - (prompt.width() + line.width()) % width;
        let hint = self.session.borrow().hint(line).filter(|hint| room >= hint.len().min(8))?;
        Some(HintText(console::truncate_str(&hint, room, "...").into_owned()))
    }
}

impl Highlighter for LineHelper<'_, '_> {
    fn highlight<'l>(&self, text: &'l str, _: usize) -> Cow<'l, str> {
        let lines: Vec<String> =
            text.split('\n').map(|line| self.session.borrow().highlight(line)).collect();
        lines.join("\n").into()
    }

    fn highlight_prompt<'p, 's: 'p, 'q: 'p>(&'s self, prompt: &'q str, _: bool) -> Cow<'p, str> {
        Tone::Heading.paint(prompt, self.color).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        Tone::Faint.paint(hint, self.color).into()
    }

    /// Any key may change the colours, but moving the cursor does not.
    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        kind != CmdKind::MoveCursor
    }
}
