//! Advice on the full-width characters that a Chinese input method types.
//!
//! The same characters are ordinary punctuation in Chinese text, so what counts as a slip depends on
//! the word's role in its command, and on the characters around it.

use crate::engine::{Progress, Role, find_implemented};
use crate::shell::builtins;
use crate::shell::language::Message;
use crate::syntax::{SplitError, ascii_form, half_width, parse_integer};
use crate::value::Type;

/// A longer word is a piece of text, and too long to repeat in a line of advice.
const MAX_WORD_BYTES: usize = 256;

/// What a word is for.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    /// A pattern, or a part of an expression, where any mark may have been meant as syntax.
    Syntax,
    Key,
    Member,
    /// A number, an option or a bound.
    Parameter,
    /// An element of a list, which is often a sentence.
    Element,
    /// A string value or a file's name, which may be any text.
    Value,
}

/// Advice on a command's arguments. Each comes with the part of it that was typed outside quotes.
pub(super) fn in_arguments<'a, 'w>(
    name: &[u8],
    arguments: impl Iterator<Item = (&'w [u8], &'a [u8])>,
) -> Option<Message<'a>> {
    let (params, key_type) = match find_implemented(name) {
        Some(command) => (command.params, command.key_type),
        None => {
            (builtins::lookup(name).filter(|_| !builtins::takes_expression(name))?.params, None)
        }
    };
    let mut progress = Progress::new(params).with_repeats();
    for (word, unquoted) in arguments {
        let usage = match (progress.accept(word), key_type) {
            // HELP gives its own advice.
            (Some(Role::Topic), _) => return None,
            (Some(Role::Pattern), _) => Usage::Syntax,
            (Some(Role::Key | Role::ChangedKey | Role::Destination), _) => Usage::Key,
            (Some(Role::Member), _) => Usage::Member,
            (Some(Role::Text), Some(Type::SortedSet)) => Usage::Parameter,
            (Some(Role::Text), Some(Type::List)) => Usage::Element,
            (Some(Role::Text | Role::Path), _) => Usage::Value,
            (Some(Role::KeyCount | Role::Number | Role::Keyword) | None, _) => Usage::Parameter,
        };
        if let Some(advice) = opening_quote(unquoted).or_else(|| in_word(unquoted, usage)) {
            return Some(advice);
        }
    }
    None
}

/// Advice on an unknown command name. Chinese prose gets none, whatever its punctuation.
pub(super) fn in_command_name(name: &[u8]) -> Option<Message<'_>> {
    let plain = half_width(str::from_utf8(name).ok()?);
    let first = plain.split([' ', ',']).find(|word| !word.is_empty()).unwrap_or_default();
    if first.is_ascii() && (plain.is_ascii() || first.contains(char::is_alphabetic)) {
        return in_word(name, Usage::Syntax);
    }
    None
}

/// Advice on a word of a set expression.
pub(crate) fn in_expression(word: &[u8]) -> Option<Message<'_>> {
    opening_quote(word).or_else(|| in_word(word, Usage::Syntax))
}

/// Advice on a word that begins with something that only looks like a quote.
pub(super) fn opening_quote(word: &[u8]) -> Option<Message<'static>> {
    false_quote(first_char(word)?)
}

/// Advice on a line that was refused for its quotes, as `"a"，"b"` and `"a”` are.
pub(crate) fn near_quote(text: &[u8], error: SplitError) -> Option<Message<'static>> {
    match error {
        SplitError::TextAfterQuote(at) => leading_separator(&text[at..]),
        SplitError::OpenQuote(_) => String::from_utf8_lossy(text).chars().find_map(false_quote),
    }
}

/// Advice on text that begins with a full-width space or comma.
pub(crate) fn leading_separator(text: &[u8]) -> Option<Message<'static>> {
    separator(first_char(text)?)
}

fn first_char(text: &[u8]) -> Option<char> {
    text[..text.len().min(4)].utf8_chunks().next()?.valid().chars().next()
}

fn false_quote(c: char) -> Option<Message<'static>> {
    match c {
        '“' | '”' | '‘' | '’' => Some(Message::CurlyQuotes),
        '＂' | '＇' => Some(Message::FullWidthQuotes),
        _ => None,
    }
}

fn separator(c: char) -> Option<Message<'static>> {
    match ascii_form(c)? {
        ' ' => Some(Message::FullWidthSpace),
        ',' => Some(Message::FullWidthComma { comma: c }),
        _ => None,
    }
}

fn in_word(word: &[u8], usage: Usage) -> Option<Message<'_>> {
    if word.len() > MAX_WORD_BYTES {
        return None;
    }
    let word = str::from_utf8(word).ok()?;
    let mut advice = None;
    for (at, c) in word.char_indices() {
        let Some(plain) = ascii_form(c) else { continue };
        let (before, after) = (&word[..at], &word[at + c.len_utf8()..]);
        // A mark is punctuation if it follows Chinese text, and leads to no ASCII.
        let is_punctuation = !plain.is_ascii_alphanumeric()
            && before.ends_with(|c: char| !c.is_ascii())
            && !after.starts_with(|c: char| c.is_ascii());
        let is_slip = match (usage, plain) {
            (Usage::Syntax, _) => true,
            (Usage::Value, ' ') => !is_punctuation || after.is_empty(),
            (Usage::Value, _) => at == 0 && parse_integer(half_width(word).as_bytes()).is_some(),
            (_, ' ') | (Usage::Key | Usage::Member, ',') | (Usage::Key, ':') => true,
            (Usage::Element, _) => plain == ',' && !is_punctuation,
            (Usage::Key | Usage::Member | Usage::Parameter, _) => !is_punctuation,
        };
        // A separator explains more than any other mark in the word.
        match separator(c) {
            _ if !is_slip => {}
            Some(separator) => return Some(separator),
            None => advice = Some(Message::FullWidthCharacters { word }),
        }
    }
    advice
}
