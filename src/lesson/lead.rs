//! Makes a step's title and text from what lies between its example and the ones beside it.

use super::escape::{escaped, shortened};
use super::steps::Passage;
use crate::pages::Block;

/// Of a longer text, only the end is shown, which is nearest to the example.
const MAX_TEXT_CHARS: usize = 1500;
const MAX_BLOCKS: usize = 24;
const MAX_TITLE_CHARS: usize = 80;
const MAX_HEADINGS_IN_TITLE: usize = 2;

pub(super) struct Lead {
    /// Empty if the page has had no heading.
    pub(super) title: String,
    pub(super) text: Vec<Passage>,
    /// The comments right above the first command.
    pub(super) comments: Vec<String>,
}

/// The headings that the reader of a page is under.
#[derive(Default)]
pub(super) struct Headings {
    /// A heading of the top level, before any other and before the first example, names the page.
    pub(super) first: Option<String>,
    /// The others, with their levels, outermost first.
    open: Vec<(usize, String)>,
    has_led: bool,
}

impl Headings {
    /// `blocks` are all that lies between an example and the one before.
    pub(super) fn lead(&mut self, mut blocks: Vec<Block>) -> Lead {
        let is_comment = |block: &&Block| matches!(block, Block::Comment(_));
        let comments = blocks.len() - blocks.iter().rev().take_while(is_comment).count();
        let comments = blocks.split_off(comments).iter().map(as_comment).collect();

        // The text begins at the outermost new heading. What is before that ends another section.
        let (mut start, mut outermost) = (0, usize::MAX);
        for (index, block) in blocks.iter().enumerate() {
            let Block::Heading(level, text) = block else { continue };
            if *level == 1 && self.first.is_none() && self.open.is_empty() && !self.has_led {
                (self.first, start, outermost) = (Some(text.clone()), index, 0);
                continue;
            }
            if *level <= outermost {
                (start, outermost) = (index, *level);
            }
            self.open.retain(|(outer, _)| outer < level);
            self.open.push((*level, text.clone()));
        }
        self.has_led = true;
        let innermost = &self.open[self.open.len().saturating_sub(MAX_HEADINGS_IN_TITLE)..];
        let mut headings = Vec::from_iter(innermost.iter().map(|(_, text)| &text[..]));
        headings.extend(self.first.as_deref().filter(|_| self.open.is_empty()));
        start += blocks[start..].iter().take_while(|block| block.is_heading()).count();
        Lead {
            title: title(&headings.join(" › ")),
            text: last_passages(&blocks[start..]),
            comments,
        }
    }
}

pub(super) fn title(text: &str) -> String {
    shortened(text, MAX_TITLE_CHARS)
}

pub(super) fn as_comment(block: &Block) -> String {
    shortened(text_of(block).trim(), MAX_TEXT_CHARS)
}

fn text_of(block: &Block) -> &str {
    match block {
        Block::Heading(_, text) | Block::Paragraph(text) => text,
        Block::Code(text) | Block::Comment(text) => text,
    }
}

/// The text after an example, up to the next heading, as far as it fits.
pub(super) fn afterword(blocks: &[Block]) -> Vec<Passage> {
    let section = blocks.iter().take_while(|block| !block.is_heading());
    passages(Vec::new(), &blocks[..fitting(section)])
}

/// How many of the blocks fit in a text.
fn fitting<'a>(blocks: impl Iterator<Item = &'a Block>) -> usize {
    let mut length = 0;
    let fits = |block: &&Block| {
        length += text_of(block).chars().count();
        length <= MAX_TEXT_CHARS
    };
    blocks.take(MAX_BLOCKS).take_while(fits).count()
}

fn last_passages(blocks: &[Block]) -> Vec<Passage> {
    let count = fitting(blocks.iter().rev());
    let (left_out, shown) = blocks.split_at(blocks.len() - count);
    let cut = left_out.last().map(text_of).map(|last| {
        // One paragraph may be too long by itself.
        let start = last.char_indices().rev().nth(MAX_TEXT_CHARS).filter(|_| shown.is_empty());
        Passage::Paragraph(format!("…{}", escaped(start.map_or("", |(start, _)| &last[start..]))))
    });
    passages(Vec::from_iter(cut), shown)
}

/// Adds `blocks` to `passages`.
fn passages(mut passages: Vec<Passage>, blocks: &[Block]) -> Vec<Passage> {
    for block in blocks {
        let text = escaped(text_of(block));
        match (block, passages.last_mut()) {
            (Block::Heading(..), _) => passages.push(Passage::Heading(text)),
            (Block::Paragraph(_), _) => passages.push(Passage::Paragraph(text)),
            (_, Some(Passage::Code(lines))) => *lines += &format!("\n{text}"),
            _ => passages.push(Passage::Code(text)),
        }
    }
    passages
}
