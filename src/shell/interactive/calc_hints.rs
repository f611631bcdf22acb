//! Hints, colours and the word to complete in a `:calc` expression that is still being typed.

use std::ops::Range;

use crate::engine::Role;
use crate::reply::Tone;
use crate::shell::builtins::calc::lexer::{FileName, Lexer, SyntaxError, Token};
use crate::shell::builtins::calc::parser::parse;
use crate::shell::language::Language;

/// The spans to colour, in order. What cannot be read is an error to the end of the text.
pub(crate) fn tones(text: &str) -> Vec<(Range<usize>, Tone)> {
    let mut end = 0;
    let tone = |token: Result<(Token, Range<usize>), SyntaxError>| {
        let Ok((token, span)) = token else {
            return (text.len() - text[end..].trim_ascii_start().len()..text.len(), Tone::Error);
        };
        end = span.end;
        match token {
            Token::Key(_) | Token::Glob(..) => (span, Tone::Key),
            Token::File(..) => (span, Tone::Text),
            Token::Open | Token::Close | Token::Operator(_) | Token::Assign => {
                (span, Tone::Keyword)
            }
        }
    };
    Lexer::new(text.as_bytes()).map(tone).collect()
}

/// What may come next, or what is wrong already.
pub(crate) fn hint(text: &str, language: Language) -> Option<String> {
    let last = Lexer::new(text.as_bytes()).last().and_then(Result::ok);
    match parse(text.as_bytes()) {
        Ok(_) => text.ends_with(' ').then(|| "[| & - ^ operand ...]".to_owned()),
        Err(SyntaxError(_, at)) if at == text.trim_ascii_end().len() => {
            Some("key|@file[:column]|any(glob)|all(glob)".to_owned())
        }
        // An open parenthesis is usual while typing.
        Err(SyntaxError(_, at)) if last.is_some() && text[at..].starts_with('(') => None,
        Err(SyntaxError(cause, _)) => Some(format!(" ({})", cause.text(language))),
    }
}

/// The name that the text ends in, or may go on with: where it starts, its bytes and its role.
pub(crate) fn last_name(text: &str) -> Option<(usize, Vec<u8>, Role)> {
    match last_token(text)? {
        Some((Token::Key(key), span)) if span.end >= text.len() => {
            Some((span.start, key, Role::Key))
        }
        Some((Token::File(FileName { name, columns }), span))
            if span.end >= text.len() && columns.is_empty() =>
        {
            Some((span.start + 1, name, Role::Path))
        }
        Some((Token::Operator(_) | Token::Assign, span)) if span.end == text.len() => None,
        None | Some((Token::Open | Token::Operator(_) | Token::Assign, _)) => {
            Some((text.len(), Vec::new(), Role::Key))
        }
        _ => None,
    }
}

/// The last token, if any, with an open quote closed and a lone `@` given an empty name. `None`
/// after a syntax error.
pub(super) fn last_token(text: &str) -> Option<Option<(Token, Range<usize>)>> {
    let last = |end| Lexer::new([text, end].concat().as_bytes()).last().transpose().ok();
    ["", "\"", "'", "\"\""].into_iter().find_map(last)
}
