//! The characters that a Chinese input method types in place of ASCII ones.

/// The ASCII character that `c` stands for, if it is such a one.
pub(crate) fn ascii_form(c: char) -> Option<char> {
    match c {
        '\u{3000}' => Some(' '),
        '、' => Some(','),
        '。' => Some('.'),
        '【' => Some('['),
        '】' => Some(']'),
        '！'..='～' => char::from_u32(u32::from(c) - u32::from('！') + u32::from('!')),
        _ => None,
    }
}

/// `text` as it is typed with the input method off.
pub(crate) fn half_width(text: &str) -> String {
    text.chars().map(|c| ascii_form(c).unwrap_or(c)).collect()
}
