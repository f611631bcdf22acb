//! Advises on a missing key that was meant as a file or as an expression, or has full-width marks.

use super::lexer::{FileName, Lexer, OPERATORS, Token, spell};
use super::parser::Expression;
use crate::backend::{Backend, Operator};
use crate::engine::{Reveals, Role, find_implemented};
use crate::lists::Source;
use crate::shell::advice;
use crate::shell::advice::{full_width, is_missing};
use crate::shell::language::{Language, Message};
use crate::syntax::{Charset, Words, half_width};
use crate::system::files::Files;
use crate::value::Type;

/// Each check costs a command on the back end.
const MAX_KEYS_CHECKED: usize = 20;

/// Advice for a key that looks like a file, or like an expression without its spaces.
pub(super) fn advice_for_expression(
    expression: &Expression,
    backend: &mut dyn Backend,
    files: &dyn Files,
    language: Language,
) -> Option<String> {
    let keys = expression.subexpressions().into_iter().filter_map(|part| match part {
        Expression::Key(key) => Some(key),
        _ => None,
    });
    keys.take(MAX_KEYS_CHECKED).find_map(|key| key_advice(key, backend, files, language))
}

fn key_advice(
    key: &[u8],
    backend: &mut dyn Backend,
    files: &dyn Files,
    language: Language,
) -> Option<String> {
    if !is_missing(key, backend) {
        return None;
    }
    let name = spell(key, Charset::Unicode);
    let before_minus = key.split(|&byte| byte == b'-').next().filter(|part| part.len() < key.len());
    let advice = if names_file(key, files) {
        Message::WriteAsFile { name: &name }
    } else if key.iter().any(|byte| b"|&^=".contains(byte))
        || before_minus.is_some_and(|part| !is_missing(part, backend))
    {
        Message::OperatorNeedsSpaces
    } else {
        advice::for_pasted(key)?
    };
    Some(Message::MissingKey { key: &name, advice: &advice.text(language) }.text(language))
}

/// Advice on full-width characters outside quotes, unless they are part of a name that exists. The
/// expression need not be valid.
pub(super) fn advice_for_full_width<'a>(
    text: &'a [u8],
    backend: &mut dyn Backend,
    files: &dyn Files,
) -> Option<Message<'a>> {
    let tokens = Lexer::new(text).filter_map(|token| match token {
        Ok((token, span)) => {
            let unquoted = text[span].split(|byte| b"\"'".contains(byte)).next()?;
            Some((Some(token), full_width::in_expression(unquoted)?))
        }
        Err(error) => Some((None, full_width::leading_separator(&text[error.1..])?)),
    });
    let mut suspects = tokens.take(MAX_KEYS_CHECKED);
    let (_, advice) = suspects.find(|(token, _)| match token {
        Some(Token::Key(key)) => is_missing(key, backend),
        Some(Token::File(FileName { name, .. })) => {
            let plain = half_width(&String::from_utf8_lossy(name));
            !names_file(name, files) && names_file(plain.as_bytes(), files)
        }
        _ => true,
    })?;
    Some(advice)
}

fn names_file(word: &[u8], files: &dyn Files) -> bool {
    files.is_file(&Source::of_file_or_column(files, word).path)
}

/// Suggests the `:calc` line for a set command, given as arguments, whose missing keys are files.
pub(crate) fn advice_for_command(
    words: &Words,
    backend: &mut dyn Backend,
    files: &dyn Files,
    language: Language,
) -> Option<String> {
    let command =
        find_implemented(words.get(0)?).filter(|command| command.key_type == Some(Type::Set))?;
    let operator = match command.reveals {
        Reveals::Algebra(operation) => Operator::Plain(operation),
        _ => OPERATORS[0].1,
    };
    let (mut destination, mut operands, mut first_file) = (String::new(), Vec::new(), None);
    for (key, role) in command.keys(words) {
        let name = spell(key, Charset::Unicode);
        let file = key.strip_prefix(b"@").unwrap_or(key);
        match role {
            Role::Destination => destination = format!("{name} = "),
            Role::Key if names_file(file, files) && is_missing(key, backend) => {
                operands.push(format!("@{}", spell(file, Charset::Unicode)));
                first_file.get_or_insert(name);
            }
            _ => operands.push(name),
        }
    }
    let (sign, _) = OPERATORS.iter().find(|(_, other)| *other == operator)?;
    let expression = destination + &operands.join(&format!(" {} ", char::from(*sign)));
    let expression = &shlex::try_quote(&expression).ok()?;
    Some(Message::FileTakenAsKey { name: &first_file?, expression }.text(language))
}
