//! `--echo`: prints each command behind its prompt, so that the output is a transcript.

use crate::syntax::{Charset, Line, is_printable, quote_all, split, visible};

/// A line of a script as it was written, unless that has unprintable bytes. `None` if it is blank.
pub(super) fn line(text: &[u8], charset: Charset) -> Option<String> {
    let (text, mut line) = (text.trim_ascii_end(), Line::default());
    Some(match str::from_utf8(text) {
        Ok("") => return None,
        Ok(text) if text.chars().all(is_printable) => text.to_owned(),
        _ if split(text, &mut line).is_ok() => quote_all(&line.words, charset),
        _ => visible(text).into_owned(),
    })
}
