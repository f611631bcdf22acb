//! Reads the Redis examples in a page: `page` decodes it and removes its markup, and `read` turns
//! that text into a `transcript`. Replay and a paste at the prompt both read pages through here.

mod doubt;
mod page;
mod read;
mod refusal;
mod transcript;

pub(crate) use doubt::Doubt;
pub(crate) use page::{Page, Span};
use page::{entity, is_echoed};
pub(crate) use read::{
    Block, Examples, Prompt, Prose, TypedText, is_fence, is_output, typed_texts,
};
use refusal::MAX_DEPTH;
pub(crate) use refusal::MAX_PAGE_BYTES;
pub use refusal::Refusal;
pub(crate) use transcript::{
    Content, Example, Item, Layout, List, MARKER, Place, Reading, Shown, Spelling, Step,
};
