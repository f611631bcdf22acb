//! A page in its three forms: the bytes of the file, their text, and that text without markup.
//!
//! Reading and judging see only the plain form, and every span is an offset into it. Reporting
//! and fixing ask here where a span is in the source.

mod markup;
mod notebook;

use std::ops::Range;

use encoding_rs::Encoding;

use super::{MAX_PAGE_BYTES, Refusal};
use crate::system::encoding;
use markup::Plain;
pub(crate) use markup::{entity, is_echoed};
use notebook::Notebook;

pub(crate) type Span = Range<usize>;

pub(crate) struct Page {
    source: String,
    encoding: encoding::Detected,
    /// If the source is a notebook, the plain text is made from this.
    notebook: Option<Notebook>,
    plain: Plain,
    /// Where each line of the source begins. `u32` is enough below `MAX_PAGE_BYTES`.
    line_starts: Vec<u32>,
    is_code: bool,
}

impl Page {
    pub(crate) fn decode(bytes: &[u8]) -> Result<Self, Refusal> {
        if bytes.len() > MAX_PAGE_BYTES {
            return Err(Refusal::TooLarge);
        }
        let (source, encoding) = encoding::decode(bytes);
        Ok(Self::new(source, encoding))
    }

    /// A part of a page that was copied as text. Without fences, that is taken for a block of code.
    pub(crate) fn excerpt(text: &str) -> Result<Self, Refusal> {
        if text.len() > MAX_PAGE_BYTES {
            return Err(Refusal::TooLarge);
        }
        let page = Self::new(text.to_owned(), encoding::Detected::UTF_8);
        Ok(Self { is_code: !page.plain().contains("```"), ..page })
    }

    fn new(source: String, encoding: encoding::Detected) -> Self {
        let text = source.as_bytes();
        let ends =
            memchr::memchr2_iter(b'\n', b'\r', text).filter(|&at| !text[at..].starts_with(b"\r\n"));
        let line_starts = [0].into_iter().chain(ends.map(|at| at as u32 + 1)).collect();
        let notebook = Notebook::of(&source);
        let plain = Plain::of(notebook.as_ref().map_or(&source, |notebook| &notebook.text));
        Self { plain, notebook, source, encoding, line_starts, is_code: false }
    }

    /// Whether the text begins inside a block of code.
    pub(super) fn is_code(&self) -> bool {
        self.is_code
    }

    pub(crate) fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    pub(crate) fn source(&self) -> &str {
        &self.source
    }

    /// Lines end in `\n` here, whatever they end in in the source.
    pub(crate) fn plain(&self) -> &str {
        &self.plain.text
    }

    /// The encoding, if the page did not make it plain.
    pub(crate) fn guessed_encoding(&self) -> Option<&'static str> {
        self.encoding.guessed().map(Encoding::name)
    }

    /// `source` in this page's encoding, if that has every character of it.
    pub(crate) fn encode(&self, source: &str) -> Option<Vec<u8>> {
        self.encoding.encode(source)
    }

    pub(crate) fn is_notebook(&self) -> bool {
        self.notebook.is_some()
    }

    /// In a notebook, later text may appear earlier in the source.
    pub(crate) fn in_source(&self, span: &Span) -> Span {
        let span = self.plain.in_source(span);
        self.notebook.as_ref().map_or(span.clone(), |notebook| notebook.in_source(&span))
    }

    /// `text` with whatever escapes the markup at `offset` needs.
    pub(crate) fn marked_up(&self, offset: usize, text: &str) -> String {
        self.plain.markup_at(offset).escape(text)
    }

    /// The number, from 1, of the source line that holds a plain offset.
    pub(crate) fn line(&self, offset: usize) -> usize {
        self.line_in_source(self.in_source(&(offset..offset)).start)
    }

    pub(crate) fn line_in_source(&self, at: usize) -> usize {
        self.line_starts.partition_point(|&start| start as usize <= at)
    }

    /// Where a line is in the source, without its line end.
    pub(crate) fn source_line(&self, line: usize) -> Span {
        let start = self.line_starts[line - 1] as usize;
        let next = self.line_starts.get(line).map_or(self.source.len(), |&next| next as usize);
        start..start + self.source[start..next].trim_end_matches(['\r', '\n']).len()
    }
}
