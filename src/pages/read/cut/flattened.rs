//! Splits a transcript that has lost its line breaks back into commands, replies and prose.

use crate::engine::{self, ReplyType};
use crate::pages::read::{Line, marks, prompt, readings, value};
use crate::syntax::closing_quote;

/// Longer text in quotes is taken for a stray quote.
const MAX_QUOTE_BYTES: usize = 1024;
/// In words, between two items of a list.
const MAX_COMMENT_WORDS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Piece {
    None,
    Command,
    Reply,
    Prose,
}

/// The length of the string in double quotes that `text` begins with; 0 if there is none.
pub(crate) fn string_length(text: &str) -> usize {
    let head = Some(&text[..text.floor_char_boundary(MAX_QUOTE_BYTES)]);
    head.filter(|it| it.starts_with('"')).and_then(closing_quote).map_or(0, |close| close + 1)
}

/// The text from each word on. What is in double quotes is one word.
pub(crate) fn tails(text: &str) -> impl Iterator<Item = &str> + Clone {
    let first = Some(text.trim_start()).filter(|tail| !tail.is_empty());
    std::iter::successors(first, |tail| {
        let quoted = string_length(tail);
        let end = quoted + tail[quoted..].find(char::is_whitespace)?;
        Some(tail[end..].trim_start()).filter(|tail| !tail.is_empty())
    })
}

fn first_word(text: &str) -> &str {
    text.split(char::is_whitespace).next().unwrap_or(text)
}

fn starts_item(text: &str) -> bool {
    value::label(text).is_some_and(|label| {
        !label.dotted
            && !label.keyed
            && (label.rest.starts_with(['"', '('])
                || value::is_status(first_word(label.rest))
                || value::label(label.rest).is_some())
    })
}

fn starts_reply(text: &str) -> bool {
    starts_item(text)
        || ["(integer)", "(nil)", "(empty ", "(error) "].iter().any(|mark| text.starts_with(mark))
}

/// `below` is the text after the line.
pub(crate) fn is_flattened(line: Line<'_>, below: &str) -> bool {
    match prompt::find(line).filter(|typed| readings::is_known(first_word(typed.command))) {
        Some(typed) => after_command(typed.command).is_some_and(|next| {
            // A single value in a comment is a remark, which may be hedged.
            let mut before = tails(typed.command).take_while(|tail| tail.len() > next.len());
            let is_in_comment = before.any(marks::starts_comment);
            // A string may be an argument, and is one if the reply follows.
            let is_answered = || {
                below.trim_start_matches([' ', '\t']).split('\n').next().is_some_and(|below| {
                    starts_reply(below) || below.starts_with('"') || value::is_status(below)
                })
            };
            let is_argument = !starts_reply(next) && is_answered();
            !(is_in_comment || is_argument)
                || starts_item(next)
                || tails(next).any(prompt::starts_command)
        }),
        None if starts_item(line.body)
            && !line.body.contains("# \"")
            && tails(line.body).skip_while(|tail| starts_item(tail)).any(starts_item) =>
        {
            true
        }
        None => line.body.contains('>') && tails(line.body).skip(1).any(prompt::starts_command),
    }
}

/// The length and the kind of the piece that `text` begins with.
pub(crate) fn first_piece(text: &str, before: Piece) -> (usize, Piece) {
    let command = prompt::after_own(text)
        .or((before == Piece::None && readings::is_known(first_word(text))).then_some(text));
    let (next, piece) = match command {
        Some(command) => (after_command(command), Piece::Command),
        None if before == Piece::Command || (before != Piece::Prose && starts_reply(text)) => {
            (after_reply(text), Piece::Reply)
        }
        None => (tails(text).skip(1).find(|tail| prompt::starts_command(tail)), Piece::Prose),
    };
    (text.len() - next.map_or(0, str::len), piece)
}

/// A string or a status is the reply if it comes where the command has all the words it needs,
/// and a status also if the next prompt follows.
fn after_command(text: &str) -> Option<&str> {
    let command = engine::find_implemented(first_word(text.trim_start()).as_bytes());
    let is_value = |index: usize, tail: &str| {
        command.is_some_and(|command| {
            let is_complete = index == usize::from(command.arity.unsigned_abs());
            let is_quoted = tail.starts_with('"')
                && (matches!(command.reply_type, ReplyType::Text | ReplyType::TextOrList)
                    || (command.reply_type == ReplyType::Status
                        && (command.arity > 0 || tail.starts_with("\"OK\""))));
            let is_status = value::is_status(first_word(tail))
                && matches!(command.reply_type, ReplyType::Status | ReplyType::Varies);
            is_complete && (is_quoted || is_status)
        })
    };
    let is_last_status = |tail: &str| {
        value::is_status(first_word(tail)) && tails(tail).nth(1).is_some_and(prompt::starts_command)
    };
    let ends = |index: usize, tail: &str| {
        starts_reply(tail)
            || prompt::starts_command(tail)
            || is_value(index, tail)
            || is_last_status(tail)
    };
    tails(text).enumerate().skip(1).find_map(|(index, tail)| ends(index, tail).then_some(tail))
}

fn after_reply(text: &str) -> Option<&str> {
    let mut words = tails(text).skip_while(|tail| starts_item(tail));
    let value = words.next()?;
    let is_boundary = |tail: &&str| starts_item(tail) || prompt::starts_command(tail);
    if value.starts_with("(error)") {
        return words.find(is_boundary);
    }
    if first_word(value) == "(integer)" {
        words.next();
    } else if value.starts_with("(empty ") {
        words.find(|tail| first_word(tail).ends_with(')'));
    }
    let next = words.next()?;
    let after_comment =
        || words.take(MAX_COMMENT_WORDS).find(is_boundary).filter(|tail| starts_item(tail));
    Some(marks::starts_comment(next).then(after_comment).flatten().unwrap_or(next))
}
