//! Splits CSV or TSV text into rows and cells.
//!
//! The `csv` crate reads every stray quote without a word, and takes no quote after a space. Here
//! a quote that may have cost a row or a column is a [`RowError`].

use std::ops::Range;

use super::cells::{Cell, CellKind, trim};
use super::separators::Separators;

/// Stands for no delimiter at all, since a line end is never taken for one.
pub(crate) const NO_DELIMITER: u8 = b'\n';

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Dialect {
    pub(crate) delimiter: u8,
    pub(crate) quoting: QuoteStart,
}

/// Where a quote opens a cell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum QuoteStart {
    Never,
    AtStart,
    AfterSpaces,
}

/// Why there is no next row.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum RowError {
    /// The text is used up, or ends inside a row that the file goes on with.
    End,
    OpenQuote,
    /// Text follows the quote that closes a cell with a delimiter or a line end in it.
    StrayQuote,
}

#[derive(Default)]
pub(crate) struct Row {
    /// Without the line end.
    pub(crate) span: Range<usize>,
    pub(crate) cells: Vec<Cell>,
    /// Whether a delimiter or a line end stands inside quotes.
    pub(crate) encloses: bool,
}

impl Row {
    /// LF, CR or CRLF, with any further CR that Windows has added. Empty at the end of the text.
    #[inline]
    pub(crate) fn line_end<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let rest = &text[self.span.end..];
        let returns = rest.iter().take_while(|&&byte| byte == b'\r').count();
        &rest[..if rest.get(returns) == Some(&b'\n') { returns + 1 } else { returns.min(1) }]
    }
}

/// Whether rows are a table as RFC 4180 has it: all of one width, with every quote in its place.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Validity {
    Valid,
    ValidButForBlankLines,
    Invalid,
}

#[derive(Clone)]
pub(crate) struct Rows<'a> {
    /// Whole lines.
    text: &'a [u8],
    at_eof: bool,
    dialect: Dialect,
    ends: Separators<'a, 2>,
    /// Where the next row begins. After a flaw, where the flawed one does.
    at: usize,
}

impl<'a> Rows<'a> {
    pub(crate) fn new(text: &'a [u8], at_eof: bool, dialect: Dialect) -> Self {
        let quote = if dialect.quoting == QuoteStart::Never { b'\n' } else { b'"' };
        let ends = Separators::new(text, [dialect.delimiter, quote]);
        Self { text, at_eof, dialect, ends, at: 0 }
    }

    /// Where the next row begins, past any empty lines.
    #[inline]
    pub(crate) fn start(&mut self) -> usize {
        while matches!(self.text.get(self.at), Some(b'\r' | b'\n')) {
            self.ends.next();
            self.at += 1;
        }
        self.at
    }

    /// The next line, whatever quotes it has.
    pub(crate) fn line(&self) -> &'a [u8] {
        let rest = &self.text[self.at..];
        &rest[..memchr::memchr2(b'\r', b'\n', rest).unwrap_or(rest.len())]
    }

    pub(crate) fn skip_line(&mut self) {
        self.at += self.line().len();
        self.ends.seek(self.at);
    }

    /// That of the next `count` rows.
    pub(crate) fn validity(mut self, count: usize) -> Validity {
        let (mut row, mut width, mut validity, mut next) =
            (Row::default(), None, Validity::Valid, 0);
        for _ in 0..count {
            if self.start() > next {
                validity = Validity::ValidButForBlankLines;
            }
            let is_irregular =
                |cell: &Cell| matches!(cell.kind, CellKind::Literal | CellKind::Escaped);
            match self.read(&mut row) {
                Err(RowError::End) => break,
                Ok(())
                    if *width.get_or_insert(row.cells.len()) == row.cells.len()
                        && !row.cells.iter().any(is_irregular) => {}
                _ => return Validity::Invalid,
            }
            next = row.span.end + row.line_end(self.text).len();
        }
        validity
    }

    /// Reads the row at [`Self::start`].
    #[inline(always)]
    pub(crate) fn read(&mut self, row: &mut Row) -> Result<(), RowError> {
        if self.at == self.text.len() {
            return Err(RowError::End);
        }
        row.cells.clear();
        row.encloses = false;
        // A copy of the marks can stay in registers.
        let (mut start, mut ends, text) = (self.at, self.ends, self.text);
        loop {
            let mut end = ends.next().unwrap_or(text.len());
            let mut mark = text.get(end).copied();
            if mark == Some(b'"') {
                self.ends.catch_up(&ends);
                end = self.add_quoted(start, end, row)?;
                ends.catch_up(&self.ends);
                mark = text.get(end).copied();
            } else {
                row.cells.push(Cell { span: start..end, kind: CellKind::Bare });
            }
            if matches!(mark, None | Some(b'\r' | b'\n')) {
                row.span = self.at..end;
                self.at = text.len().min(end + 1);
                self.ends.catch_up(&ends);
                return Ok(());
            }
            start = end + 1;
        }
    }

    #[inline]
    fn next_end(&mut self) -> usize {
        self.ends.next().unwrap_or(self.text.len())
    }

    /// Adds the cell at `start`, whose first quote is at `open`, and returns where it ends.
    #[inline]
    fn add_quoted(&mut self, start: usize, open: usize, row: &mut Row) -> Result<usize, RowError> {
        let padded = || {
            self.dialect.quoting == QuoteStart::AfterSpaces
                && trim(&self.text[start..open]).is_empty()
        };
        if open != start && !padded() {
            return Ok(self.plain_cell(start, CellKind::Bare, row));
        }
        let (mut kind, mut encloses) = (CellKind::Quoted, false);
        let close = loop {
            let at = self.next_end();
            match self.text[at..] {
                [b'"', b'"', ..] => (kind, _) = (CellKind::Doubled, self.next_end()),
                [b'"', ..] | [] => break at,
                _ => encloses = true,
            }
        };
        if let Some(end) = self.end_after(close) {
            row.cells.push(Cell { span: open + 1..close, kind });
            row.encloses |= encloses;
            return Ok(end);
        }
        self.irregular_cell(start, open..close, encloses, row)
    }

    /// Where the cell ends, if nothing but padding follows the quote at `close`.
    #[inline]
    fn end_after(&mut self, close: usize) -> Option<usize> {
        let end = self.next_end();
        let between = self.text.get(close + 1..end)?;
        (self.text.get(end) != Some(&b'"') && trim(between).is_empty()).then_some(end)
    }

    /// A cell that begins with a quote, but is not quoted as RFC 4180 has it.
    #[cold]
    fn irregular_cell(
        &mut self,
        start: usize,
        quotes: Range<usize>,
        encloses: bool,
        row: &mut Row,
    ) -> Result<usize, RowError> {
        // The cell may yet close as RFC 4180 has it, and that reading comes before MySQL's.
        if !self.at_eof && quotes.end == self.text.len() {
            return Err(RowError::End);
        }
        let mut escaped = false;
        let length = self.text[quotes.start + 1..].iter().position(|&byte| {
            let closes = byte == b'"' && !escaped;
            escaped = byte == b'\\' && !escaped;
            closes
        });
        if let Some(close) = length.map(|length| quotes.start + 1 + length) {
            self.ends.seek(close + 1);
            if let Some(end) = self.end_after(close) {
                row.cells.push(Cell { span: quotes.start + 1..close, kind: CellKind::Escaped });
                row.encloses = true;
                return Ok(end);
            }
        }
        if !self.at_eof && length.is_none() {
            Err(RowError::End)
        } else if quotes.end == self.text.len() {
            Err(RowError::OpenQuote)
        } else if encloses {
            Err(RowError::StrayQuote)
        } else {
            self.ends.seek(quotes.end);
            Ok(self.plain_cell(start, CellKind::Literal, row))
        }
    }

    /// Adds a cell whose quotes are text, and returns where it ends.
    fn plain_cell(&mut self, start: usize, kind: CellKind, row: &mut Row) -> usize {
        let end = self.ends.find(|&at| self.text[at] != b'"').unwrap_or(self.text.len());
        row.cells.push(Cell { span: start..end, kind });
        end
    }
}
