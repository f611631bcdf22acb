//! Connects the shell's hints, colours and completion to rustyline.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::line_buffer::LineBuffer;
use rustyline::validate::Validator;
use rustyline::{Changeset, Context, Helper};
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
    /// Where the word ends that is being completed. rustyline would replace it only up to the cursor.
    word_end: Cell<usize>,
}

impl<'a, 'b> LineHelper<'a, 'b> {
    pub(super) fn new(session: &'a RefCell<&'b mut Interactive>, keys: KeyWatcher) -> Self {
        let color = session.borrow().shell.printer.style.color;
        Self { session, keys, color, word_end: Cell::new(0) }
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
            self.word_end.set(line.len());
            return Ok((0, vec![Pair { display: typed.into(), replacement: typed.into() }]));
        }
        let found = self.session.borrow_mut().complete(line, cursor);
        self.word_end.set(found.span.end);
        let labels = found.choices.into_iter().map(|choice| choice.label);
        let labels = labels.chain(found.has_more.then(|| "...".to_owned()));
        let pair = |display| Pair { display, replacement: found.replacement.clone() };
        Ok((found.span.start, labels.map(pair).collect()))
    }

    fn update(&self, line: &mut LineBuffer, start: usize, word: &str, changes: &mut Changeset) {
        line.replace(start..self.word_end.get(), word, changes);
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
