//! Finds the command in a row of a table or an item of a list, and the text that holds its reply.

use crate::pages::read::{Beside, Column, Line, lookalike, marks, prompt, readings};
use crate::syntax::Words;

/// Further cells of a row are not looked at.
const MAX_CELLS: usize = 16;

/// The state of the table that is being read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Table {
    /// The previous line was a row of it.
    is_open: bool,
    has_head: bool,
    reply_column: Option<usize>,
    /// The column of the last command. Another column is another client's.
    command_column: Option<usize>,
}

/// A cell that begins with a command.
struct Cell<'a> {
    command: Line<'a>,
    /// What follows the command, if that is in backticks.
    rest: &'a str,
    /// It is written like a sentence or a synopsis, so only a marked reply makes it a command.
    is_lookalike: bool,
    has_prose_words: bool,
}

impl Table {
    /// The command in `line` as a line of its own, if that is a row with one.
    pub(crate) fn follow<'a>(&mut self, line: Line<'a>) -> Option<Line<'a>> {
        let text = line.text.trim_start();
        let is_rule = text.contains("--") && text.chars().all(|c| "|+-=: ".contains(c));
        let inner = text.strip_prefix('|');
        if is_rule && text.contains(['|', '+']) {
            self.is_open = true;
            return None;
        }
        if !inner.map_or(self.is_open && text.contains('|'), |inner| inner.contains('|')) {
            *self = Self::default();
            return item(line);
        }
        let inner = inner.unwrap_or(text).trim_end_matches('|');
        let cells = inner.split('|').take(MAX_CELLS).map(str::trim);
        let cells: Vec<&str> =
            cells.map(|cell| cell.trim_start_matches("**").trim_end_matches("**")).collect();
        if let [cell] = cells[..] {
            return Some(line.part(cell));
        }
        let found = (0..cells.len()).filter_map(|at| Some((at, command_in(cells[at], line)?)));
        // An example comes after the syntax, and is likelier in backticks and with its reply.
        let found = found.max_by_key(|(column, cell)| {
            let is_plain = (!cell.is_lookalike, !cell.has_prose_words);
            (marks::has_arrow(cell.rest), is_plain, cells[*column].starts_with('`'))
        });
        let is_first_row = !std::mem::replace(&mut self.is_open, true);
        if is_first_row && found.as_ref().is_none_or(|(_, cell)| cell.is_lookalike) {
            self.has_head = true;
            self.reply_column = cells.iter().position(|cell| marks::has_caption_word(cell));
        }
        let (column, Cell { command, rest, .. }) = found?;
        let name = first_word(command.body);
        let repeats_name = |cell: &&str| first_word(cell).eq_ignore_ascii_case(name);
        let stands_alone = cells[..column].iter().any(repeats_name)
            || self.command_column.replace(column).is_some_and(|last| last != column);
        let captioned = self.reply_column.filter(|&at| at > column).and_then(|at| cells.get(at));
        let text = Some(rest)
            .filter(|rest| !rest.is_empty())
            .or(captioned.or(cells.get(column + 1)).copied());
        // Line breaks in a cell read as semicolons. Of several commands, none is surely the one
        // answered.
        let is_several =
            cells[column].split(" ; ").skip(1).any(|part| readings::is_known(first_word(part)));
        let (text, column) = match captioned {
            _ if is_several => (Some(&rest[..0]), Column::Other),
            Some(_) if rest.is_empty() => (text, Column::Replies),
            None if rest.is_empty() && self.has_head => (text, Column::Other),
            _ => (text, Column::Untitled),
        };
        let beside = Some(Beside { text: text.unwrap_or(rest), column, stands_alone });
        Some(Line { beside, ..command })
    }
}

fn first_word(cell: &str) -> &str {
    cell.trim_matches(['`', '*']).split([' ', '`']).next().unwrap_or(cell)
}

/// ``1. `SCARD pets` → 2``.
fn item(line: Line<'_>) -> Option<Line<'_>> {
    let text = line.body.trim_start_matches(|c: char| c.is_ascii_digit() || ".) ".contains(c));
    let Cell { command, rest: text, .. } =
        text.starts_with('`').then(|| command_in(text, line))??;
    let rest = text.trim_start_matches(['(', ' ']);
    marks::after_arrow(rest).or(marks::after_caption_word(rest))?;
    // A sentence may tell of any state of the keys, while an arrow continues an example.
    let stands_alone = !marks::has_arrow(text);
    Some(Line { beside: Some(Beside { text, column: Column::Untitled, stands_alone }), ..command })
}

fn command_in<'a>(cell: &'a str, line: Line<'a>) -> Option<Cell<'a>> {
    let in_code = cell.strip_prefix('`').and_then(|code| code.split_once('`'));
    let (code, rest) = in_code.unwrap_or((cell, &cell[cell.len()..]));
    let command = line.part(code);
    let typed = prompt::find(command).filter(lookalike::may_be_command)?;
    let words: Words =
        typed.command.split_whitespace().take_while(|word| !marks::starts_comment(word)).collect();
    let is_use = words.len() > 1 && readings::is_known(first_word(typed.command));
    let is_lookalike = lookalike::is_lookalike(&typed, &words);
    let has_prose_words = lookalike::has_prose_words(&words);
    is_use.then_some(Cell { command, rest: rest.trim(), is_lookalike, has_prose_words })
}
