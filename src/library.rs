//! The library's public `Engine` and `Reply`. They only ever grow, so they are kept apart from the
//! internal types of the same names.

use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::time::Duration;

use crate::engine::{self, Client};
use crate::reply;
use crate::syntax::{INVALID_ARGUMENTS, Line, command_start, split};
use crate::system::clock;

/// Sixteen empty databases in memory, and one client of them.
pub struct Engine {
    engine: engine::Engine,
    client: Client,
}

// Programs rely on these auto traits, so an internal change that loses one must not compile.
const _: () = {
    const fn is_shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    is_shareable::<Engine>()
};

impl Engine {
    /// An engine whose random picks differ from run to run.
    pub fn new() -> Self {
        Self::with_seed(clock::fresh_seed())
    }

    /// An engine that picks as `setsh --seed` does.
    pub fn with_seed(seed: u64) -> Self {
        Self { engine: engine::Engine::new(seed, clock::now), client: Client::default() }
    }

    /// Like [`with_seed`](Self::with_seed), with a clock that stands at 2026-01-01 00:00 UTC and
    /// moves only by [`advance_clock`](Self::advance_clock). Its replies are the same in every run.
    ///
    /// ```
    /// # use std::time::Duration;
    /// let mut engine = setsh::Engine::with_stopped_clock(0);
    /// engine.execute_line("SET session 'ann lee' EX 60");
    /// engine.advance_clock(Duration::from_secs(59));
    /// assert_eq!(engine.execute_line("TTL session").as_integer(), Some(1));
    /// assert_eq!(engine.execute_line("GET session").as_str(), Some("ann lee"));
    /// engine.advance_clock(Duration::from_secs(2));
    /// assert!(engine.execute_line("GET session").is_nil());
    /// ```
    pub fn with_stopped_clock(seed: u64) -> Self {
        Self { engine: engine::Engine::new(seed, clock::stopped), client: Client::default() }
    }

    /// Lets time pass at once, to the nearest millisecond. A running clock stays that far ahead.
    pub fn advance_clock(&mut self, time: Duration) {
        self.engine.advance_clock(time);
    }

    /// Runs one command, split into words as the shell splits a line. One with a bad quote gets the
    /// error `Invalid argument(s)`. Repeat counts and the shell's own commands are not the engine's.
    pub fn execute_line(&mut self, line: impl AsRef<[u8]>) -> Reply {
        let (text, mut line) = (line.as_ref(), Line::default());
        match split(&text[command_start(text).unwrap_or(text.len())..], &mut line) {
            Ok(()) => Reply::of(self.engine.execute(&mut self.client, &line.words)),
            Err(_) => Reply::Error(INVALID_ARGUMENTS.to_owned()),
        }
    }

    /// Runs one command, given as its words. A failure is a [`Reply::Error`].
    pub fn execute(&mut self, words: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Reply {
        Reply::of(self.engine.execute(&mut self.client, &words.into_iter().collect()))
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").finish_non_exhaustive()
    }
}

/// A reply, which displays as the shell prints it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// Such as `OK`.
    Status(String),
    /// The whole text, code first: `ERR syntax error`.
    Error(String),
    /// A count, or 0 and 1 for no and yes.
    Integer(i64),
    /// A key, a member or a string.
    Bulk(Vec<u8>),
    /// No value.
    Nil,
    /// Several replies.
    Array(Vec<Reply>),
}

impl Reply {
    /// The number, if it is a [`Reply::Integer`].
    pub fn as_integer(&self) -> Option<i64> {
        if let Self::Integer(number) = self { Some(*number) } else { None }
    }

    /// The bytes of a [`Reply::Bulk`] or a [`Reply::Status`].
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match self {
            Self::Bulk(bytes) => Some(bytes),
            Self::Status(text) => Some(text.as_bytes()),
            _ => None,
        }
    }

    /// The same, if they are UTF-8.
    pub fn as_str(&self) -> Option<&str> {
        str::from_utf8(self.as_bytes()?).ok()
    }

    /// The items, if it is a [`Reply::Array`].
    pub fn as_array(&self) -> Option<&[Self]> {
        if let Self::Array(items) = self { Some(items) } else { None }
    }

    /// The text, if it is a [`Reply::Error`].
    pub fn as_error(&self) -> Option<&str> {
        if let Self::Error(text) = self { Some(text) } else { None }
    }

    /// Whether it is [`Reply::Nil`].
    pub fn is_nil(&self) -> bool {
        *self == Self::Nil
    }

    fn of(inner: reply::Reply) -> Self {
        use reply::Reply as Inner;
        match inner {
            Inner::Status(text) => Self::Status(text.into_owned()),
            Inner::Error(text) => Self::Error(String::from_utf8_lossy(&text).into_owned()),
            Inner::Integer(number) => Self::Integer(number),
            Inner::Boolean(yes) => Self::Integer(yes.into()),
            Inner::Bulk(bytes) | Inner::Verbatim(bytes) => Self::Bulk(bytes),
            Inner::Double(text) => Self::Bulk(text.into_bytes()),
            Inner::Nil | Inner::NilArray => Self::Nil,
            Inner::List(items) | Inner::Members(items) => {
                Self::Array(items.iter().map(|item| Self::Bulk(item.to_vec())).collect())
            }
            Inner::Array(items) | Inner::Set(items) => {
                Self::Array(items.into_iter().map(Self::of).collect())
            }
            Inner::Map(pairs) => {
                Self::Array(pairs.into_iter().flat_map(<[Inner; 2]>::from).map(Self::of).collect())
            }
        }
    }

    fn inner(&self) -> reply::Reply {
        use reply::Reply as Inner;
        match self {
            Self::Status(text) => Inner::Status(text.clone().into()),
            Self::Error(text) => Inner::error(text),
            Self::Integer(number) => Inner::Integer(*number),
            Self::Bulk(bytes) => Inner::Bulk(bytes.clone()),
            Self::Nil => Inner::Nil,
            Self::Array(items) => Inner::Array(items.iter().map(Self::inner).collect()),
        }
    }
}

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inner().fmt(f)
    }
}
