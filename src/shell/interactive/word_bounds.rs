//! Keeps a completion inside the word at the cursor, when more of the line follows.

use super::hints::Analysis;
use crate::shell::builtins::calc::lexer::{Lexer, Token};
use crate::syntax::{SplitError, unquote};

/// Where the word at `cursor` ends. Between words, that is the cursor itself.
pub(super) fn word_end(line: &str, cursor: usize) -> usize {
    let analysis = Analysis::of(line, &[]);
    // An open quote would take in the rest of the line, so there a space ends the word.
    let next_space = line[cursor..].find([' ', '\t']).map_or(line.len(), |length| cursor + length);
    if let Some(offset) = analysis.expression_start().filter(|&offset| offset < cursor) {
        let end = token_end(&line[offset..], cursor - offset);
        return end.map_or(next_space, |end| offset + end);
    }
    let spans = &analysis.line.spans;
    let is_open = matches!(analysis.error, Some(SplitError::OpenQuote(_)));
    let closed = &spans[..spans.len() - usize::from(is_open)];
    closed.iter().find(|span| span.contains(&cursor)).map_or(next_space, |span| span.end)
}

/// The same in a `:calc` expression. `None` if a syntax error comes first.
fn token_end(expression: &str, cursor: usize) -> Option<usize> {
    let mut end = cursor;
    for token in Lexer::new(expression.as_bytes()) {
        match token.ok()? {
            (_, span) if span.end <= end => {}
            (Token::Open, span) if span.start <= end => end = span.end,
            (token, span) if token != Token::Close && span.start <= end => return Some(span.end),
            _ => break,
        }
    }
    Some(end)
}

/// Adapts a completed word to the `rest` of its line: it needs no space of its own, and its quote
/// must not stay open.
pub(super) fn fit_before(word: &mut String, rest: &str) {
    if rest.is_empty() {
        return;
    }
    let quote = word.chars().next().filter(|first| matches!(first, '"' | '\''));
    if quote.is_some() && unquote(word.as_bytes(), &mut 0).is_none() {
        word.extend(quote);
    } else if word.ends_with(' ') {
        word.pop();
    }
}
