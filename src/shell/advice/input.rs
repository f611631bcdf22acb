//! Advice on a line's text: invisible characters, misleading quotes and comments.

use unicode_width::UnicodeWidthStr;

use super::full_width;
use crate::shell::language::Message;
use crate::syntax::{Line, repeat_count, visible};

/// Advice on a line that runs as in redis-cli, but perhaps not as the user meant. `line` is its words.
#[inline]
pub(crate) fn for_line<'a>(text: &'a [u8], line: &Line) -> Option<Message<'a>> {
    // The first bytes of a colour code, a no-break space, a curly quote and the full-width marks are
    // among them. No common Chinese character has any of these bytes.
    let text = text.trim_ascii_end();
    let suspicious = |any, byte: &u8| {
        any | matches!(*byte, b'#' | b'\r' | 0 | b'\'' | 0x1b | 0xc2 | 0xe2 | 0xe3 | 0xef)
    };
    text.iter().fold(false, suspicious).then(|| find_surprise(text, line)).flatten()
}

fn find_surprise<'a>(text: &'a [u8], line: &Line) -> Option<Message<'a>> {
    let mut gaps =
        line.spans.windows(2).map(|pair| &text[pair[0].end.min(text.len())..pair[1].start]);
    let typed = || line.spans.iter().filter_map(|span| text.get(span.clone()));
    let joined = |word: &[u8]| {
        word[0].is_ascii_alphanumeric() && word.ends_with(b"'") && word.contains(&b' ')
    };
    if text.contains(&0) {
        Some(Message::NulEndsLine)
    } else if gaps.any(|gap| gap.contains(&b'\r')) {
        Some(Message::LoneCarriageReturn)
    } else if typed().any(|word| word == b"#") {
        Some(Message::CommentAfterCommand)
    } else if typed().any(joined) {
        Some(Message::JoinedByApostrophes)
    } else if let Some(advice) = typed().find_map(full_width::opening_quote) {
        Some(advice)
    } else if line.words.get(0).and_then(for_pasted).is_some() {
        // In the command's name, the advice comes with the error.
        None
    } else {
        // In quotes, it was meant.
        let mut bare = typed().filter(|word| !word.ends_with(b"\"") && !word.ends_with(b"'"));
        bare.find_map(for_pasted).or_else(|| {
            let name = usize::from(repeat_count(&line.words).is_some());
            let arguments = line.words.iter().zip(typed().map(before_quote)).skip(name + 1);
            full_width::in_arguments(line.words.get(name)?, arguments)
        })
    }
}

/// A typed word without the quoted part that may end it.
fn before_quote(word: &[u8]) -> &[u8] {
    match word.last() {
        Some(&quote @ (b'"' | b'\'')) => word.split(|&byte| byte == quote).next().unwrap_or(word),
        _ => word,
    }
}

/// Advice on the invisible characters that come with text copied from a web page or a terminal.
pub(crate) fn for_pasted(text: &[u8]) -> Option<Message<'static>> {
    let has = |part: &str| memchr::memmem::find(text, part.as_bytes()).is_some();
    // In Latin-1 a no-break space is this one byte.
    let has_latin = text.utf8_chunks().any(|chunk| chunk.invalid() == [0xa0]);
    if has("\x1b[") || has("^[[") {
        Some(Message::ColorCodes)
    } else if has_latin || ["\u{a0}", "\u{2007}", "\u{202f}"].into_iter().any(has) {
        Some(Message::NoBreakSpace)
    } else {
        has("\u{200b}").then_some(Message::ZeroWidthSpace)
    }
}

/// The text around a bad quote, cut to `width`, and a line that points at it.
pub(crate) fn caret(before: &[u8], after: &[u8], cause: &str, width: usize) -> Vec<String> {
    let (before, after) = (visible(before), visible(after));
    let (mut lead, room) = (&before[..], width / 2);
    if let Some((start, _)) = lead.char_indices().rev().nth(room) {
        lead = &lead[start..];
    }
    while lead.width() > room {
        lead = &lead[lead.chars().next().map_or(0, char::len_utf8)..];
    }
    let lead = if lead.len() < before.len() { format!("…{lead}") } else { lead.to_owned() };
    let column = lead.width();
    let shown = format!("{lead}{}", console::truncate_str(&after, width - column - 1, "…"));
    if column + cause.width() + 2 <= width {
        vec![shown, format!("{:column$}^ {cause}", "")]
    } else {
        vec![shown, format!("{:column$}^", ""), cause.to_owned()]
    }
}
