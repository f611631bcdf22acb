//! Splits a set expression into tokens.

use std::ops::Range;

use crate::backend::Operator;
use crate::lists::ColumnName;
use crate::shell::language::Message;
use crate::syntax::{Charset, SplitError, escape, quote, unquote};
use crate::value::set::Operation::{Difference, Intersection, Union};

pub(super) const OPERATORS: [(u8, Operator); 4] = [
    (b'|', Operator::Plain(Union)),
    (b'&', Operator::Plain(Intersection)),
    (b'-', Operator::Plain(Difference)),
    (b'^', Operator::Symmetric),
];

#[derive(Clone, PartialEq)]
pub(crate) enum Token {
    Open,
    Close,
    Operator(Operator),
    Assign,
    Key(Vec<u8>),
    File(FileName),
    /// `any(GLOB)` or `all(GLOB)`.
    Glob(Operator, Vec<u8>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct FileName {
    /// What follows the `@`. It may end in a column, unless quotes have set that apart.
    pub(crate) name: Vec<u8>,
    pub(crate) columns: Vec<ColumnName>,
}

/// A cause, and the offset that it is about.
#[derive(Clone, Debug)]
pub(crate) struct SyntaxError(pub(crate) Message<'static>, pub(crate) usize);

pub(crate) struct Lexer<'a> {
    text: &'a [u8],
    at: usize,
}

impl Iterator for Lexer<'_> {
    type Item = Result<(Token, Range<usize>), SyntaxError>;

    /// Ends after an error.
    fn next(&mut self) -> Option<Self::Item> {
        self.skip_spaces();
        let start = self.at;
        let token = (start < self.text.len()).then(|| self.token())?;
        let span = start..self.at;
        self.at = if token.is_ok() { self.at } else { self.text.len() };
        Some(token.map(|token| (token, span)))
    }
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Self {
        Self { text, at: 0 }
    }

    fn token(&mut self) -> Result<Token, SyntaxError> {
        let start = self.at;
        if self.take(b"(") {
            return Ok(Token::Open);
        } else if self.take(b")") {
            return Ok(Token::Close);
        } else if self.take(b"any(") {
            return self.glob(Operator::Plain(Union), start);
        } else if self.take(b"all(") {
            return self.glob(Operator::Plain(Intersection), start);
        }
        let token = match self.quoted()? {
            Some(key) => Token::Key(key),
            None if self.take(b"@") => Token::File(self.file()?),
            None => self.word()?,
        };
        match self.peek() {
            _ if self.ends_word() => Ok(token),
            Some(b'(') => Err(SyntaxError(Message::ParenthesisInKey, self.at)),
            Some(b'"') => Err(SyntaxError(Message::QuoteInsideName, self.at)),
            _ => Err(SyntaxError(Message::BadQuote(SplitError::TextAfterQuote(self.at)), self.at)),
        }
    }

    /// An operator, or a key without quotes.
    fn word(&mut self) -> Result<Token, SyntaxError> {
        let start = self.at;
        let word = self.bare();
        let token = match OPERATORS.iter().find(|(sign, _)| word == [*sign]) {
            Some(&(_, operator)) => Token::Operator(operator),
            None if word == b"=" => Token::Assign,
            None => return Ok(Token::Key(word.to_vec())),
        };
        let is_spaced = self.text[..start].last().is_none_or(u8::is_ascii_whitespace);
        match is_spaced && self.ends_word() {
            true => Ok(token),
            false => Err(SyntaxError(Message::OperatorNeedsSpaces, start)),
        }
    }

    fn file(&mut self) -> Result<FileName, SyntaxError> {
        let start = self.at;
        if let Some(name) = self.quoted()? {
            let columns = if self.take(b":") { self.columns()? } else { Vec::new() };
            return Ok(FileName { name, columns });
        }
        // Browsers number a second download as in `export(1).csv`.
        let mut depth = 0_usize;
        while let Some(byte) = self.peek().filter(|byte| !byte.is_ascii_whitespace()) {
            let typed = &self.text[start..self.at];
            if matches!((typed.last(), byte), (Some(b':' | b'+'), b'"' | b'\''))
                && let Some(colon @ 1..) = memchr::memrchr(b':', typed)
            {
                self.at = start + colon + 1;
                return Ok(FileName { name: typed[..colon].to_vec(), columns: self.columns()? });
            }
            match byte {
                b'(' => depth += 1,
                b')' if depth > 0 => depth -= 1,
                b')' | b'"' => break,
                _ => {}
            }
            self.at += 1;
        }
        match &self.text[start..self.at] {
            b"" => Err(SyntaxError(Message::FileNameMissing, start)),
            name => Ok(FileName { name: name.to_vec(), columns: Vec::new() }),
        }
    }

    /// One column, or several with `+` between them. A `+` between two names without quotes stays
    /// in the text, since a header may have one too.
    fn columns(&mut self) -> Result<Vec<ColumnName>, SyntaxError> {
        let mut columns = Vec::new();
        while columns.is_empty() || self.take(b"+") {
            let (start, is_quoted) = (self.at, matches!(self.peek(), Some(b'"' | b'\'')));
            let mut name = self.name(Message::ColumnNameMissing)?;
            let with_next = &self.text[start..self.text.len().min(self.at + 1)];
            let quote = with_next.windows(2).position(|pair| matches!(pair, b"+\"" | b"+'"));
            if let Some(length) = quote.filter(|_| !is_quoted) {
                name.truncate(length);
                self.at = start + length;
            }
            columns.push(ColumnName::new(&name, is_quoted));
        }
        Ok(columns)
    }

    fn glob(&mut self, operator: Operator, start: usize) -> Result<Token, SyntaxError> {
        self.skip_spaces();
        let pattern = self.name(Message::PatternMissing)?;
        self.skip_spaces();
        match self.peek() {
            None => Err(SyntaxError(Message::ParenthesisNeverClosed, start + "any".len())),
            Some(_) if self.take(b")") => Ok(Token::Glob(operator, pattern)),
            Some(_) => Err(SyntaxError(Message::SeveralPatterns, self.at)),
        }
    }

    fn name(&mut self, if_missing: Message<'static>) -> Result<Vec<u8>, SyntaxError> {
        match self.quoted()? {
            Some(name) => Ok(name),
            None => Some(self.bare().to_vec())
                .filter(|name| !name.is_empty())
                .ok_or(SyntaxError(if_missing, self.at)),
        }
    }

    fn quoted(&mut self) -> Result<Option<Vec<u8>>, SyntaxError> {
        if !matches!(self.peek(), Some(b'"' | b'\'')) {
            return Ok(None);
        }
        let open = SyntaxError(Message::BadQuote(SplitError::OpenQuote(self.at)), self.at);
        unquote(self.text, &mut self.at).map(Some).ok_or(open)
    }

    /// An apostrophe inside a word is a letter.
    fn bare(&mut self) -> &'a [u8] {
        let rest = &self.text[self.at..];
        let ends = |byte: &u8| byte.is_ascii_whitespace() || b"()\"".contains(byte);
        let word = &rest[..rest.iter().position(ends).unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    fn peek(&self) -> Option<u8> {
        self.text.get(self.at).copied()
    }

    fn ends_word(&self) -> bool {
        self.peek().is_none_or(|byte| byte.is_ascii_whitespace() || byte == b')')
    }

    fn skip_spaces(&mut self) {
        self.at = self.text.len() - self.text[self.at..].trim_ascii_start().len();
    }

    /// Goes past `expected`, in any letter case, if it comes next.
    fn take(&mut self, expected: &[u8]) -> bool {
        let next = self.text[self.at..].get(..expected.len());
        let found = next.is_some_and(|next| next.eq_ignore_ascii_case(expected));
        self.at += if found { expected.len() } else { 0 };
        found
    }
}

/// The name of a key or a file as one would type it in an expression.
pub(crate) fn spell(name: &[u8], charset: Charset) -> String {
    let first = Lexer::new(name).next().and_then(Result::ok);
    if first == Some((Token::Key(name.to_vec()), 0..name.len())) {
        return quote(name, charset);
    }
    let mut quoted = vec![b'"'];
    escape(name, charset, &mut quoted).expect("writing to memory succeeds");
    String::from_utf8_lossy(&quoted).into_owned() + "\""
}
