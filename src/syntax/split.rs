//! Splits a line into words by redis-cli's rules for quotes and escapes, and keeps each word's span.

use std::ops::Range;

use super::words::Words;

/// What redis-cli prints for a line that it cannot split.
pub(crate) const INVALID_ARGUMENTS: &str = "Invalid argument(s)";

/// A split line. Reuse one to split many lines without allocating.
#[derive(Clone, Debug, Default)]
pub(crate) struct Line {
    pub(crate) words: Words,
    /// Where each word stands in the text, quotes included.
    pub(crate) spans: Vec<Range<usize>>,
}

/// Why a line was refused, with the byte offset to point at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum SplitError {
    #[error("this quote is never closed")]
    OpenQuote(usize),
    #[error("a closing quote must be followed by a space")]
    TextAfterQuote(usize),
}

impl SplitError {
    pub(crate) fn offset(self) -> usize {
        match self {
            Self::OpenQuote(offset) | Self::TextAfterQuote(offset) => offset,
        }
    }
}

/// What an apostrophe means once a word has begun.
#[derive(Clone, Copy, PartialEq)]
enum Apostrophe {
    Quote,
    Letter,
}

/// Splits `text` as redis-cli does, for which a NUL byte ends the line. What redis-cli would
/// refuse is read again with apostrophes inside words as letters.
///
/// After an error, `line` holds the words so far, the faulty one last.
pub(crate) fn split(text: &[u8], line: &mut Line) -> Result<(), SplitError> {
    split_with(text, line, Apostrophe::Quote)
        .or_else(|_| split_with(text, line, Apostrophe::Letter))
}

fn split_with(text: &[u8], line: &mut Line, apostrophe: Apostrophe) -> Result<(), SplitError> {
    line.words.clear();
    line.spans.clear();
    let mut at = 0;
    loop {
        while is_space(byte_at(text, at)) {
            at += 1;
        }
        if byte_at(text, at) == 0 {
            return Ok(());
        }
        let start = at;
        let read = read_word(text, &mut at, &mut line.words, apostrophe);
        line.words.end_word();
        line.spans.push(start..at);
        read?;
    }
}

/// A word is bare text, then perhaps a quoted part, which ends it.
fn read_word(
    text: &[u8],
    at: &mut usize,
    words: &mut Words,
    apostrophe: Apostrophe,
) -> Result<(), SplitError> {
    let start = *at;
    let quote = loop {
        match byte_at(text, *at) {
            // A form feed or vertical tab separates words, but does not end a bare one.
            0 | b' ' | b'\t' | b'\r' | b'\n' => break None,
            b'"' => break Some(b'"'),
            b'\'' if apostrophe == Apostrophe::Quote || *at == start => break Some(b'\''),
            _ => *at += 1,
        }
    };
    words.append(&text[start..*at]);
    let Some(quote) = quote else { return Ok(()) };
    read_quoted(text, at, words, quote)?;
    let next = byte_at(text, *at);
    if next == 0 || is_space(next) { Ok(()) } else { Err(SplitError::TextAfterQuote(*at)) }
}

/// Moves `at` from a quote to just past the one that closes it, and returns what they enclose.
pub(crate) fn unquote(text: &[u8], at: &mut usize) -> Option<Vec<u8>> {
    let mut words = Words::default();
    read_quoted(text, at, &mut words, text[*at]).ok()?;
    Some(words.bytes().to_vec())
}

fn read_quoted(
    text: &[u8],
    at: &mut usize,
    words: &mut Words,
    quote: u8,
) -> Result<(), SplitError> {
    let opening = *at;
    *at += 1;
    loop {
        let rest = &text[*at..];
        let plain = memchr::memchr3(quote, b'\\', 0, rest).unwrap_or(rest.len());
        words.append(&rest[..plain]);
        *at += plain;
        match byte_at(text, *at) {
            0 => return Err(SplitError::OpenQuote(opening)),
            b'\\' => {
                let (byte, length) = unescape(&text[*at + 1..], quote);
                words.append(&[byte]);
                *at += length;
            }
            _ => {
                *at += 1;
                return Ok(());
            }
        }
    }
}

/// The byte that a backslash followed by `rest` stands for, and the length of the whole escape.
fn unescape(rest: &[u8], quote: u8) -> (u8, usize) {
    let digit = |index| char::from(byte_at(rest, index)).to_digit(16);
    match (quote, byte_at(rest, 0)) {
        (b'\'', b'\'') => (b'\'', 2),
        (b'\'', _) | (_, 0) => (b'\\', 1),
        (_, b'x') => match (digit(1), digit(2)) {
            (Some(high), Some(low)) => ((high * 16 + low) as u8, 4),
            _ => (b'x', 2),
        },
        (_, b'n') => (b'\n', 2),
        (_, b'r') => (b'\r', 2),
        (_, b't') => (b'\t', 2),
        (_, b'a') => (0x07, 2),
        (_, b'b') => (0x08, 2),
        (_, other) => (other, 2),
    }
}

/// The end of the text reads as NUL, so one test finds both ways that a line can end.
#[inline]
fn byte_at(text: &[u8], at: usize) -> u8 {
    text.get(at).copied().unwrap_or(0)
}

#[inline]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Result<Words, SplitError> {
        let mut line = Line::default();
        split(text.as_bytes(), &mut line).map(|()| line.words)
    }

    #[test]
    fn an_apostrophe_is_a_letter_only_in_a_line_that_redis_cli_refuses() {
        assert_eq!(words("SDIFF ann's bo's"), Ok(Words::from_iter(["SDIFF", "ann's", "bo's"])));
        assert_eq!(words("SADD joe's 'a b'"), Ok(Words::from_iter(["SADD", "joe's", "a b"])));
        assert_eq!(words("ECHO x'y z'"), Ok(Words::from_iter(["ECHO", "xy z"])));
    }

    #[test]
    fn a_refusal_points_at_its_cause() {
        assert_eq!(words("SADD joe's \"open"), Err(SplitError::OpenQuote(11)));
        assert_eq!(words("ECHO \"a\"b"), Err(SplitError::TextAfterQuote(8)));
        assert_eq!(words("ECHO \"a\\"), Err(SplitError::OpenQuote(5)));
    }

    #[test]
    fn spans_include_the_quotes_and_survive_a_refusal() {
        let mut line = Line::default();
        assert!(split(b" a  \"b c\" 'd", &mut line).is_err());
        assert_eq!(line.spans, [1..2, 4..9, 10..12]);
        assert_eq!(line.words, Words::from_iter(["a", "b c", "d"]));
    }
}
