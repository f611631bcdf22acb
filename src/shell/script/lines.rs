//! Cuts a script into lines, which a second thread does ahead of the commands that run.

use std::io::{self, ErrorKind, Read};

use super::fast_lane;
use crate::lists::MAX_LINE_BYTES;
use crate::syntax::{Line, Words};
use crate::system::read_ahead::Produce;

const CHUNK_BYTES: usize = 64 * 1024;
/// A buffer that a long line has grown past this is not kept for reuse.
const MAX_REUSED_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LineKind {
    /// The words of a command of the engine's, on a line with nothing else.
    Command,
    /// The whole line as one word, for `Shell::run_line`.
    Unsplit,
    TooLong,
}

/// The lines that one read has completed.
#[derive(Default)]
pub(crate) struct Chunk {
    pub(crate) kinds: Vec<LineKind>,
    /// One for each kind; the rest are spare buffers.
    pub(crate) lines: Vec<Words>,
    pub(crate) error: Option<io::Error>,
}

pub(crate) struct LineReader {
    input: Box<dyn Read + Send>,
    bytes: Vec<u8>,
    /// The start of a line that the last read cut off; `None` while a refused line is skipped.
    partial: Option<Vec<u8>>,
    splitter: Splitter,
}

impl LineReader {
    /// Unless `has_fast_lane`, there is no [`LineKind::Command`].
    pub(crate) fn new(input: Box<dyn Read + Send>, has_fast_lane: bool) -> Self {
        let splitter = Splitter { has_fast_lane, line: Line::default() };
        Self { input, bytes: vec![0; CHUNK_BYTES], partial: Some(Vec::new()), splitter }
    }
}

impl Produce for LineReader {
    type Batch = Chunk;

    fn fill(&mut self, chunk: &mut Chunk) -> bool {
        let used = chunk.lines.iter_mut().take(chunk.kinds.drain(..).count());
        used.filter(|words| words.byte_len() > MAX_REUSED_BYTES)
            .for_each(|words| *words = Words::default());
        let Self { input, bytes, partial, splitter } = self;
        let text = match input.read(bytes) {
            Ok(0) => {
                partial.take().inspect(|last| splitter.add(last, chunk));
                return false;
            }
            Ok(length) => &bytes[..length],
            Err(error) => {
                chunk.error = Some(error).filter(|error| error.kind() != ErrorKind::Interrupted);
                return chunk.error.is_none();
            }
        };
        let mut start = 0;
        for end in memchr::memchr_iter(b'\n', text) {
            if partial.as_ref().is_some_and(Vec::is_empty) {
                splitter.add(&text[start..end], chunk);
            } else {
                extend(partial, &text[start..end], chunk);
                partial.replace(Vec::new()).inspect(|line| splitter.add(line, chunk));
            }
            start = end + 1;
        }
        extend(partial, &text[start..], chunk);
        true
    }

    /// Lines that come a few at a time are from a program that waits for replies, or from `-i`.
    fn is_large(chunk: &Chunk) -> bool {
        chunk.kinds.len() >= 500
    }
}

fn extend(partial: &mut Option<Vec<u8>>, text: &[u8], chunk: &mut Chunk) {
    let Some(line) = partial else { return };
    line.extend_from_slice(text);
    if line.strip_suffix(b"\r").unwrap_or(line).len() > MAX_LINE_BYTES {
        *partial = None;
        chunk.add(|_| LineKind::TooLong);
    }
}

impl Chunk {
    #[inline]
    fn add(&mut self, fill: impl FnOnce(&mut Words) -> LineKind) {
        if self.lines.len() == self.kinds.len() {
            self.lines.push(Words::default());
        }
        let kind = fill(&mut self.lines[self.kinds.len()]);
        self.kinds.push(kind);
    }
}

struct Splitter {
    has_fast_lane: bool,
    line: Line,
}

impl Splitter {
    #[inline]
    fn add(&mut self, text: &[u8], chunk: &mut Chunk) {
        chunk.add(|words| {
            if self.has_fast_lane && fast_lane::split(text, words, &mut self.line) {
                return LineKind::Command;
            }
            words.clear();
            words.push(text);
            LineKind::Unsplit
        });
    }
}
