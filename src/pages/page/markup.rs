//! Takes tags, entities, escapes, colours and typography out of a page, and remembers where.
//!
//! `&amp;` and `\*` can as well be members, so markup is undone only in a block (the text between
//! two fences) that shows signs of it outside its strings.

use std::ops::Range;

use crate::syntax::closing_quote;

const BREAKING_TAGS: &[&str] = &["br", "p", "div", "li", "tr", "td", "blockquote"];
const HEADINGS: &[&str] = &["h1", "h2", "h3", "h4", "h5", "h6"];
const INLINE_TAGS: &[&str] = &[
    "span", "code", "a", "b", "i", "em", "strong", "font", "kbd", "samp", "tt", "mark", "ol", "ul",
];
const DOTTED_FENCE: &str = "....";
const MAX_TAG_BYTES: usize = 1024;
/// Longer text in quotes is taken for a stray quote.
const MAX_STRING_BYTES: usize = 4096;
const MAX_ENTITY_BYTES: usize = 12;

/// The kinds of markup in one block.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Markup {
    tags: bool,
    entities: bool,
    escapes: bool,
    /// Lines end in Markdown's hard break, a backslash.
    breaks: bool,
    /// Unless Redis echoed curly quotes back, which shows that they were really typed.
    typography: bool,
}

impl Markup {
    fn of(block: &str) -> Self {
        let has = |text: &str, signs: &[&str]| signs.iter().any(|sign| text.contains(sign));
        let unquoted = without_strings(block);
        let shows = |signs: &[&str]| has(&unquoted, signs);
        let tags = shows(&[
            "</pre>", "</code>", "</span>", "</p>", "</div>", "</font>", "</li>", "</td>", "<br>",
            "<br/>", "<br />", "</br>", "</PRE>", "<BR>",
        ]);
        Self {
            tags,
            entities: tags
                || shows(&["&gt; ", "&#62;", "&#x3E;", "&#x3e;", "&quot;", "&#34;", "&nbsp;"]),
            escapes: shows(&["\\> ", "\\(integer", "1\\) ", "\\_"]) && !shows(&["\\\\_"]),
            breaks: block.lines().any(|line| line.ends_with('\\') && line.contains("(integer)")),
            typography: !has(block, &["\\xe2\\x80\\x9c", "\\xe2\\x80\\x98", "\\xa1\\xb0"]),
        }
    }

    pub(super) fn escape(self, text: &str) -> String {
        let text = if self.entities { html_escape::encode_text(text) } else { text.into() };
        if self.escapes { text.replace('_', "\\_").replace('*', "\\*") } else { text.into_owned() }
    }
}

/// The text less its strings in quotes. Markup in those alone is a value, as in `SET k "<p>Hi</p>"`.
fn without_strings(block: &str) -> String {
    let mut text = String::with_capacity(block.len());
    for mut rest in block.split_inclusive('\n') {
        while let Some(open) = rest.find(['"', '\'']) {
            let (before, string) = rest.split_at(open);
            let head = &string[..string.floor_char_boundary(MAX_STRING_BYTES)];
            // An apostrophe opens no string, and nor does a quote that is never closed.
            let (kept, passed) = match string.starts_with('\'') && !before.ends_with(' ') {
                true => (1, 1),
                false => {
                    closing_quote(head).map_or((head.len(), head.len()), |close| (1, close + 1))
                }
            };
            text.extend([before, &string[..kept]]);
            rest = &string[passed..];
        }
        text.push_str(rest);
    }
    text
}

/// A span of the source that reads differently in the plain text.
struct Change {
    plain: Range<usize>,
    source: Range<usize>,
}

#[derive(Default)]
pub(super) struct Plain {
    pub(super) text: String,
    changes: Vec<Change>,
    /// Each dialect with the plain offset from which it holds.
    markups: Vec<(usize, Markup)>,
}

impl Plain {
    pub(super) fn of(source: &str) -> Self {
        let mut plain = Self::default();
        let fences = source.match_indices("```").map(|(at, _)| at);
        let dotted = dotted_fences(source);
        let mut start = 0;
        for end in fences.chain([source.len()]) {
            let markup = (!is_echoed(source)).then(|| Markup::of(&source[start..end]));
            let markup = markup.unwrap_or_default();
            if plain.markups.last().is_none_or(|&(_, last)| last != markup) {
                plain.markups.push((plain.text.len(), markup));
            }
            for line in source[start..end].split_inclusive(['\n', '\r']) {
                let mut span = start..start + line.len();
                if dotted.binary_search(&start).is_ok() {
                    span.start += DOTTED_FENCE.len();
                    plain.change(start..span.start, "```");
                }
                plain.add_line(source, span, markup);
                start += line.len();
            }
        }
        plain
    }

    fn add_line(&mut self, source: &str, line: Range<usize>, markup: Markup) {
        let text = &source[line.clone()];
        // Between straight quotes, curly ones are part of a member.
        let curly = markup.typography && !text.is_ascii() && text.matches('"').count() < 2;
        let curly_single = curly && text.contains('‘');
        let styled = !is_echoed(source) && is_styled(text);
        let is_row = text.trim_start().starts_with('|');
        let mut at = line.start;
        while let Some(c) = source[at..line.end].chars().next() {
            let rest = &source[at..line.end];
            let same = |text: &str| Some((c.len_utf8(), text.to_owned()));
            let change = match c {
                '\r' => same(if source[at..].starts_with("\r\n") { "" } else { "\n" }),
                '\u{feff}' | '\u{200b}' => same(""),
                '\u{a0}' | '\u{3000}' => same(" "),
                '“' | '”' | '„' | '″' if curly => same("\""),
                '‘' | '’' if curly_single => same("'"),
                '`' if styled => same(""),
                '*' if styled && rest.starts_with("**") => Some((2, String::new())),
                '\x1b' => color_code(rest),
                // A row of a Markdown table stays one line.
                '<' if markup.tags && is_row => tag(rest).map(|(length, text)| {
                    (length, if text == "\n" { " ; ".to_owned() } else { text })
                }),
                '<' if markup.tags => tag(rest),
                '&' if markup.entities => entity(rest),
                '\\' if markup.breaks && rest.trim_end().len() == 1 => same(""),
                '\\' if markup.escapes => escape(rest),
                _ => None,
            };
            let Some((length, text)) = change else {
                self.text.push(c);
                at += c.len_utf8();
                continue;
            };
            self.change(at..at + length, &text);
            at += length;
        }
    }

    fn change(&mut self, source: Range<usize>, text: &str) {
        let plain = self.text.len()..self.text.len() + text.len();
        self.text.push_str(text);
        self.changes.push(Change { plain, source });
    }

    /// Markup at either end of the span is left outside it.
    pub(super) fn in_source(&self, span: &Range<usize>) -> Range<usize> {
        let after = |changes: usize, offset: usize| match self.changes[..changes].last() {
            Some(change) => change.source.end + offset.saturating_sub(change.plain.end),
            None => offset,
        };
        let before_start = self.changes.partition_point(|change| change.plain.end <= span.start);
        let before_end = self.changes.partition_point(|change| change.plain.start < span.end);
        let (start, end) = (after(before_start, span.start), after(before_end, span.end));
        start..end.max(start)
    }

    pub(super) fn markup_at(&self, offset: usize) -> Markup {
        self.markups[self.markups.partition_point(|&(start, _)| start <= offset) - 1].1
    }
}

/// Whether `text` begins with the prompt of `setsh --echo`, whose output has no markup.
pub(crate) fn is_echoed(text: &str) -> bool {
    text.strip_prefix("setsh").is_some_and(|rest| rest.starts_with(['>', '[', '(']))
}

/// Where AsciiDoc's `....` opens or closes a block, and so is no ellipsis. It opens one after a
/// blank line, an attribute list or a title, if another closes it.
fn dotted_fences(source: &str) -> Vec<usize> {
    let mut fences = Vec::new();
    if source.contains("```") || !source.contains(DOTTED_FENCE) {
        return fences;
    }
    let (mut at, mut before) = (0, "");
    for line in source.split_inclusive('\n') {
        let may_open = before.is_empty() || before.starts_with(['[', '.', '+', '=']);
        before = line.trim_end();
        if before == DOTTED_FENCE && (may_open || fences.len() % 2 == 1) {
            fences.push(at);
        }
        at += line.len();
    }
    fences.truncate(fences.len() - fences.len() % 2);
    fences
}

/// Whether a line is in code or bold type from its start, or from its prompt, to its end, or has
/// its prompt in bold.
fn is_styled(line: &str) -> bool {
    let line = line.trim_end();
    let is_paired = |mark: &str| line.matches(mark).count().is_multiple_of(2);
    let first_mark = line.find('`').into_iter().chain(line.find("**")).min();
    let is_lead = |before: &str| {
        before.trim_end().ends_with('>')
            || before.chars().all(|c| c.is_whitespace() || "-*".contains(c))
    };
    (line.ends_with('`') || line.ends_with("**") || line.contains(">**"))
        && is_paired("`")
        && is_paired("**")
        && !line.contains("```")
        && first_mark.is_some_and(|at| is_lead(&line[..at]))
}

/// Each of these returns the length of the markup at the start of `text`, and how it reads.
fn tag(text: &str) -> Option<(usize, String)> {
    let inner = text[1..].trim_start_matches('/');
    let (name, after) = inner.split_at(inner.find(|c: char| !c.is_ascii_alphanumeric())?);
    let among = |names: &[&str]| names.iter().any(|known| known.eq_ignore_ascii_case(name));
    let reads = match () {
        () if !after.starts_with([' ', '>', '/']) => return None,
        () if among(&["pre"]) => "\n```\n",
        // A single mark would be a comment.
        () if among(HEADINGS) && !text.starts_with("</") => {
            &format!("\n#{}\n", "#".repeat(name[1..].parse().ok()?))
        }
        () if among(BREAKING_TAGS) || among(HEADINGS) => "\n",
        () if among(INLINE_TAGS) => "",
        () => return None,
    };
    let length = text.bytes().take(MAX_TAG_BYTES).position(|byte| byte == b'>')? + 1;
    Some((length, reads.to_owned()))
}

pub(crate) fn entity(text: &str) -> Option<(usize, String)> {
    let name = &text[..=text.bytes().take(MAX_ENTITY_BYTES).position(|byte| byte == b';')?];
    let reads = html_escape::decode_html_entities(name);
    (reads.chars().count() == 1)
        .then(|| (name.len(), reads.replace('\u{a0}', " ").replace(['“', '”'], "\"")))
}

fn color_code(text: &str) -> Option<(usize, String)> {
    let after =
        text.strip_prefix("\x1b[")?.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
    Some((text.len() - after.strip_prefix('m')?.len(), String::new()))
}

fn escape(text: &str) -> Option<(usize, String)> {
    match text[1..].chars().next()? {
        '\\' => Some((2, "\\\\".to_owned())),
        c @ ('_' | '*' | '(' | ')' | '<' | '>' | '[' | ']' | '#' | '.' | '-' | '!' | '~' | '$') => {
            Some((2, c.to_string()))
        }
        _ => None,
    }
}
