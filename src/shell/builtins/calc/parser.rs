//! Parses the tokens of a set expression into a tree.

use super::lexer::{FileName, Lexer, SyntaxError, Token};
use crate::backend::Operator;
use crate::shell::language::Message;

/// The most parentheses that may be open at once, which bounds the stack of whatever walks the tree.
const MAX_DEPTH: usize = 100;

pub(crate) struct Statement {
    pub(crate) destination: Option<Vec<u8>>,
    pub(crate) expression: Expression,
}

pub(crate) enum Expression {
    Key(Vec<u8>),
    File(FileName),
    Glob(Operator, Vec<u8>),
    Chain(Operator, Vec<Expression>),
}

impl Expression {
    /// Itself and all expressions inside it, in the order of the text.
    pub(super) fn subexpressions(&self) -> Vec<&Self> {
        let (mut subexpressions, mut waiting) = (Vec::new(), vec![self]);
        while let Some(part) = waiting.pop() {
            subexpressions.push(part);
            if let Self::Chain(_, operands) = part {
                waiting.extend(operands.iter().rev());
            }
        }
        subexpressions
    }

    pub(super) fn file(&self) -> Option<&FileName> {
        if let Self::File(name) = self { Some(name) } else { None }
    }
}

pub(crate) fn parse(text: &[u8]) -> Result<Statement, SyntaxError> {
    let mut parser = Parser { tokens: Lexer::new(text), end: text.trim_ascii_end().len() };
    let mut start = Lexer::new(text).map_while(Result::ok).map(|(token, _)| token);
    let destination = match (start.next(), start.next()) {
        (Some(Token::Key(key)), Some(Token::Assign)) => parser.tokens.nth(1).map(|_| key),
        _ => None,
    };
    Ok(Statement { destination, expression: parser.chain(None, 0)? })
}

struct Parser<'a> {
    tokens: Lexer<'a>,
    end: usize,
}

impl Parser<'_> {
    /// Reads to the end, or past the `)` that matches the `(` at `opened`.
    fn chain(&mut self, opened: Option<usize>, depth: usize) -> Result<Expression, SyntaxError> {
        let (mut operands, mut chained) = (vec![self.operand(depth)?], None);
        loop {
            let Some((token, span)) = self.tokens.next().transpose()? else {
                match opened {
                    Some(at) => return Err(SyntaxError(Message::ParenthesisNeverClosed, at)),
                    None => break,
                }
            };
            let cause = match token {
                Token::Close if opened.is_some() => break,
                Token::Operator(operator) if *chained.get_or_insert(operator) == operator => {
                    operands.push(self.operand(depth)?);
                    continue;
                }
                Token::Operator(_) => Message::MixedOperators,
                Token::Close => Message::ParenthesisClosesNothing,
                Token::Assign => Message::MisplacedAssignment,
                _ => Message::OperatorMissing,
            };
            return Err(SyntaxError(cause, span.start));
        }
        Ok(match chained {
            Some(operator) => Expression::Chain(operator, operands),
            None => operands.remove(0),
        })
    }

    fn operand(&mut self, depth: usize) -> Result<Expression, SyntaxError> {
        let (token, span) =
            self.tokens.next().ok_or(SyntaxError(Message::OperandMissing, self.end))??;
        match token {
            Token::Key(key) => Ok(Expression::Key(key)),
            Token::File(name) => Ok(Expression::File(name)),
            Token::Glob(operator, pattern) => Ok(Expression::Glob(operator, pattern)),
            Token::Open if depth < MAX_DEPTH => self.chain(Some(span.start), depth + 1),
            Token::Open => {
                Err(SyntaxError(Message::NestedTooDeep { limit: MAX_DEPTH }, span.start))
            }
            Token::Close | Token::Operator(_) | Token::Assign => {
                Err(SyntaxError(Message::OperandMissing, span.start))
            }
        }
    }
}
