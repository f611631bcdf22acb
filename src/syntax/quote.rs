//! Quotes and escapes bytes as text that is safe to show, and splits back into the same bytes.

use std::borrow::Cow;
use std::io::{self, Write};

use super::words::Words;

/// Which characters are shown as themselves; all other bytes are escaped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Charset {
    /// Printable ASCII, as in redis-cli.
    #[default]
    Ascii,
    /// Printable characters of any script.
    Unicode,
}

/// Writes what stands between the double quotes when redis-cli shows `bytes`.
#[inline]
pub(crate) fn escape(bytes: &[u8], charset: Charset, out: &mut impl Write) -> io::Result<()> {
    if bytes.iter().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'"' | b'\\')) {
        return out.write_all(bytes);
    }
    write_escaped(bytes, out, |c| {
        !matches!(c, '"' | '\\') && (c.is_ascii() || charset == Charset::Unicode)
    })
}

/// `word` as one would type it: bare where that splits back to the same bytes, else in quotes.
pub(crate) fn quote(word: &[u8], charset: Charset) -> String {
    let escaped = collect(|out| escape(word, charset, out));
    let bare = !word.is_empty()
        && escaped.len() == word.len()
        && !escaped.starts_with('#')
        && !escaped.contains([' ', '\'']);
    if bare { escaped } else { format!("\"{escaped}\"") }
}

/// A whole command as one would type it.
pub(crate) fn quote_all(words: &Words, charset: Charset) -> String {
    words.iter().map(|word| quote(word, charset)).collect::<Vec<_>>().join(" ")
}

/// The offset of the quote that closes the one at the start of `text`.
pub(crate) fn closing_quote(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate();
    let (_, quote) = bytes.next()?;
    while let Some((at, byte)) = bytes.next() {
        if byte == b'\\' {
            bytes.next();
        } else if byte == quote {
            return Some(at);
        }
    }
    None
}

/// `bytes` for use inside a message: only what a terminal would not show as text is escaped.
pub(crate) fn visible(bytes: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(bytes) {
        Ok(text) if text.chars().all(is_printable) => Cow::Borrowed(text),
        _ => Cow::Owned(collect(|out| write_escaped(bytes, out, |_| true))),
    }
}

/// False for control, bidirectional and other invisible characters, and for unassigned ones.
pub(crate) fn is_printable(c: char) -> bool {
    if c.is_ascii() {
        return !c.is_ascii_control();
    }
    // The standard library's table of printable characters is reachable only through
    // `escape_debug`, which leaves a combining mark alone only if something stands before it.
    let mut pair = [b'a'; 5];
    let length = 1 + c.encode_utf8(&mut pair[1..]).len();
    str::from_utf8(&pair[..length]).is_ok_and(|pair| pair.escape_debug().nth(1) == Some(c))
}

fn collect(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut text = Vec::new();
    write(&mut text).expect("writing to memory succeeds");
    String::from_utf8(text).expect("bytes that are not UTF-8 were escaped")
}

fn write_escaped(
    bytes: &[u8],
    out: &mut impl Write,
    allowed: impl Fn(char) -> bool,
) -> io::Result<()> {
    for chunk in bytes.utf8_chunks() {
        let mut previous = ' ';
        for c in chunk.valid().chars() {
            // Joiners spell Persian and Indic words and compound emoji; elsewhere they are escaped.
            let joins = matches!(c, '\u{200c}' | '\u{200d}')
                && !previous.is_ascii()
                && is_printable(previous);
            let mut buffer = [0; 4];
            let encoded = c.encode_utf8(&mut buffer).as_bytes();
            if allowed(c) && (joins || is_printable(c)) {
                out.write_all(encoded)?;
            } else {
                encoded.iter().try_for_each(|&byte| write_escape(byte, out))?;
            }
            previous = c;
        }
        chunk.invalid().iter().try_for_each(|&byte| write_escape(byte, out))?;
    }
    Ok(())
}

fn write_escape(byte: u8, out: &mut impl Write) -> io::Result<()> {
    const HEX: &[u8; 16] = b"0123456789abcdef";
    let letter = match byte {
        b'"' | b'\\' => byte,
        b'\n' => b'n',
        b'\r' => b'r',
        b'\t' => b't',
        0x07 => b'a',
        0x08 => b'b',
        _ => {
            return out.write_all(&[
                b'\\',
                b'x',
                HEX[usize::from(byte >> 4)],
                HEX[usize::from(byte & 15)],
            ]);
        }
    };
    out.write_all(&[b'\\', letter])
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::syntax::split::{Line, split};
    use crate::syntax::words::Words;

    #[test]
    fn text_reads_as_text_but_terminal_control_characters_are_escaped() {
        let shown = |text: &str| quote(text.as_bytes(), Charset::Unicode);
        assert_eq!(shown("猫e\u{301}"), "猫e\u{301}");
        assert_eq!(shown("👩\u{200d}💻"), "👩\u{200d}💻");
        assert_eq!(shown("a\u{200d}b"), r#""a\xe2\x80\x8db""#);
        assert_eq!(shown("\x1b[2J\u{202e}\u{9b}"), r#""\x1b[2J\xe2\x80\xae\xc2\x9b""#);
        assert_eq!(quote("猫".as_bytes(), Charset::Ascii), r#""\xe7\x8c\xab""#);
        assert_eq!(visible(b"\"a\\\xff\n"), r#""a\\xff\n"#);
    }

    fn word() -> impl Strategy<Value = Vec<u8>> {
        prop_oneof![
            prop::collection::vec(any::<u8>(), 0..8),
            prop::collection::vec(prop::sample::select(&b"\"'\\ x4a#\n"[..]), 0..8),
            any::<String>().prop_map(String::into_bytes),
        ]
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(1000) })]

        #[test]
        fn quoting_then_splitting_gives_the_same_words(words in prop::collection::vec(word(), 0..5)) {
            for charset in [Charset::Ascii, Charset::Unicode] {
                let text = words.iter().map(|word| quote(word, charset)).collect::<Vec<_>>().join(" ");
                let mut line = Line::default();
                prop_assert_eq!(split(text.as_bytes(), &mut line), Ok(()));
                prop_assert_eq!(line.words, Words::from_iter(&words));
            }
        }
    }
}
