//! Makes a page's text safe to print.

use crate::syntax::visible;

/// The start of `text` on one line, escaped.
pub(super) fn shortened(text: &str, most_chars: usize) -> String {
    let end = text.char_indices().nth(most_chars).map(|(end, _)| end);
    escaped(&text[..end.unwrap_or(text.len())].replace('\n', " ")) + end.map_or("", |_| "…")
}

/// Keeps the line breaks.
pub(super) fn escaped(text: &str) -> String {
    let line = |line: &str| visible(line.replace('\t', "    ").as_bytes()).into_owned();
    Vec::from_iter(text.split('\n').map(line)).join("\n")
}
