//! What a front end hands the shell: where to write, the width, the language and the clock.

use std::io::Write;
use std::time::Duration;

use super::language::Language;

/// The surroundings of a shell. Colours are written as ANSI escape sequences.
pub struct Host {
    /// Receives the replies.
    pub output: Box<dyn Write>,
    /// Receives advice and other messages, a whole line at a time. `output` is flushed first.
    pub messages: Box<dyn Write>,
    /// The number of columns that text for people should fit in; at least 20.
    pub width: fn() -> usize,
    /// The language of help and advice.
    pub language: Language,
    /// Milliseconds since the Unix epoch.
    pub clock: fn() -> i64,
    /// How `:sleep` waits. Without a way, it moves the engine's clock at once.
    pub sleep: Option<fn(Duration)>,
}
