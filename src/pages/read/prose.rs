//! Reads the text around a page's examples for a person: headings, paragraphs and other code, with
//! the commonest markup left out. Nothing here bears on a verdict.

use std::iter::Peekable;

use hashbrown::HashSet;

use super::{Line, Lines, Region};
use crate::pages::{Page, entity};

/// A part of a page's text. It may hold control characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Block {
    /// The outermost level is 1.
    Heading(usize, String),
    /// Backticks in it mark code. The items of a list have a line each.
    Paragraph(String),
    /// One line.
    Code(String),
    /// One line of comment, with its mark.
    Comment(String),
}

impl Block {
    pub(crate) fn is_heading(&self) -> bool {
        matches!(self, Self::Heading(..))
    }
}

/// A cursor that only moves forward.
pub(crate) struct Prose<'a> {
    lines: Peekable<Lines<'a>>,
    /// The names of the tags that the page closes somewhere. `<key>` is no tag unless it is among them.
    tags: HashSet<&'a str>,
}

impl<'a> Prose<'a> {
    pub(crate) fn of(page: &'a Page) -> Self {
        let mut tags = HashSet::from_iter(page.source().split("</").skip(1).map(tag_name));
        tags.extend(
            ["br", "hr", "img", "input", "link", "meta"]
                .into_iter()
                .filter(|_| page.source().contains("</")),
        );
        let mut prose = Self { lines: Lines::of(page).peekable(), tags };
        let front_matter = page.plain().strip_prefix("---\n").and_then(|it| it.find("\n---\n"));
        prose.skip_to(front_matter.map_or(0, |length| length + "---\n\n---\n".len()));
        prose
    }

    /// Passes over the lines that begin before `offset`.
    pub(crate) fn skip_to(&mut self, offset: usize) {
        while self.lines.next_if(|line| line.start < offset).is_some() {}
    }

    /// The blocks on the lines that end before `offset`.
    pub(crate) fn until(&mut self, offset: usize) -> Vec<Block> {
        let mut blocks = Blocks::default();
        while let Some(line) = self.lines.next_if(|line| line.end() < offset) {
            blocks.add(line);
        }
        blocks.all.into_iter().filter_map(|block| without_markup(block, &self.tags)).collect()
    }
}

#[derive(Default)]
struct Blocks<'a> {
    all: Vec<Block>,
    /// The line before, if the last block is a paragraph that ends with it.
    open: Option<&'a str>,
}

impl<'a> Blocks<'a> {
    fn add(&mut self, line: Line<'a>) {
        let (text, before) = (line.text.trim(), self.open.take());
        let has_words = text.contains(char::is_alphanumeric);
        match (line.region, self.all.last_mut()) {
            (Region::Heading, Some(Block::Paragraph(paragraph)))
                if !has_words && before.is_some() =>
            {
                let title = before.unwrap_or_default();
                paragraph.truncate(paragraph.len() - title.len());
                let level = "=-".find(&text[..1]).unwrap_or(2) + 1;
                self.all.push(Block::Heading(level, title.to_owned()));
            }
            (Region::Heading, _) => {
                let marks = text.trim_start_matches(['/', '!', '-', ' ']);
                let title = marks.trim_start_matches(['#', '=', '*']);
                let level = (marks.len() - title.len()).max(1);
                self.all.push(Block::Heading(level, title.trim_end_matches('#').trim().to_owned()));
            }
            (Region::Opening | Region::Closing, _) => {}
            // HTML's heading tag leaves its marks, and one more, on a line of their own.
            (Region::Prose, Some(Block::Heading(level, title))) if title.is_empty() => {
                (*level, *title) = (*level - usize::from(!text.is_empty()), text.to_owned())
            }
            (Region::Prose, _) if let Some(cell) = line.beside => {
                self.all.push(Block::Code(format!("{text}  {}", cell.text.trim())))
            }
            _ if line.is_comment("") && has_words && !text.starts_with("<!--") => {
                self.all.push(Block::Comment(text.to_owned()))
            }
            (Region::Code, _) if !text.is_empty() => self.all.push(Block::Code(line.text.into())),
            _ if !has_words || (is_directive(line) && !line.flattened) => {}
            (_, last) => {
                let is_item = ["- ", "* ", "+ ", "| "].iter().any(|mark| text.starts_with(mark))
                    || text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(". ");
                // reStructuredText keeps a line break by a bar, which a table's row also ends with.
                let text = text.strip_prefix("| ").filter(|_| !text.ends_with('|')).unwrap_or(text);
                let text = if is_item { text } else { text.trim_start_matches(['>', ' ']) };
                match last {
                    Some(Block::Paragraph(paragraph)) if before.is_some() => {
                        *paragraph += if is_item { "\n" } else { joint(paragraph, text) };
                        *paragraph += text;
                    }
                    _ => self.all.push(Block::Paragraph(text.to_owned())),
                }
                self.open = Some(text);
            }
        }
    }
}

/// What joins two lines of a paragraph. Chinese and Japanese have no spaces.
fn joint(before: &str, after: &str) -> &'static str {
    let is_unspaced = |c: char| c >= '\u{2e80}' && !('가'..='힣').contains(&c);
    if before.ends_with(is_unspaced) && after.starts_with(is_unspaced) { "" } else { " " }
}

/// A line that only instructs the page's builder.
fn is_directive(line: Line<'_>) -> bool {
    line.is_fence() || [".. _", "<!--"].iter().any(|mark| line.text.trim_start().starts_with(mark))
}

/// `None` if no text is left.
fn without_markup(block: Block, tags: &HashSet<&str>) -> Option<Block> {
    let clean = |text: &str| Some(plain_text(text, tags)).filter(|text| !text.is_empty());
    match block {
        Block::Heading(level, text) => {
            let title = clean(&text.replace('`', ""))?;
            let words = title.split_whitespace().map(|word| word.trim_matches(['_', '*', '¶']));
            Some(Block::Heading(level, Vec::from_iter(words).join(" ")))
        }
        Block::Paragraph(text) => clean(&text).map(Block::Paragraph),
        other => Some(other),
    }
}

fn tag_name(text: &str) -> &str {
    &text[..text.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(text.len())]
}

/// Decodes entities, and drops tags, bold marks, escapes, the targets of links, and pictures, but nothing from code in backticks.
fn plain_text(text: &str, tags: &HashSet<&str>) -> String {
    const MAX_MARKUP_BYTES: usize = 2048;
    // reStructuredText has double backticks, and escapes the space around them.
    let text = text.replace("``", "`").replace("\\ ", "");
    let mut rest = &*text;
    let (mut plain, mut in_code, mut link) = (String::new(), false, None);
    while let Some(c) = rest.chars().next() {
        let find = |end: u8| rest.bytes().take(MAX_MARKUP_BYTES).position(|byte| byte == end);
        let mut length = c.len_utf8();
        match link {
            _ if !in_code && rest.starts_with("**") => length = 2,
            _ if c == '\u{ad}' => {}
            _ if !in_code
                && c == '<'
                && tags.contains(tag_name(rest[1..].trim_start_matches('/')))
                && let Some(end) = find(b'>') =>
            {
                length = end + 1
            }
            _ if !in_code
                && c == '&'
                && let Some((entity_length, decoded)) = entity(rest) =>
            {
                length = entity_length;
                plain.extend(decoded.chars().map(|c| if c.is_whitespace() { ' ' } else { c }));
            }
            _ if !in_code && c == '\\' && !rest[1..].starts_with(char::is_alphanumeric) => {}
            Some(start)
                if !in_code
                    && rest.starts_with("](")
                    && let Some(end) = find(b')') =>
            {
                plain.remove(start);
                if plain[..start].ends_with('!') {
                    plain.truncate(start - 1);
                }
                (length, link) = (end + 1, None);
            }
            _ => {
                in_code ^= c == '`';
                link = if c == '[' && !in_code { Some(plain.len()) } else { link };
                plain.push(c);
            }
        }
        rest = &rest[length..];
    }
    plain.trim().to_owned()
}
