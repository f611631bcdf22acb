//! Breaks text into lines by the rules of its language.

use textwrap::core::Word;
use textwrap::{Options, WordSeparator, WordSplitter};
use unicode_width::UnicodeWidthChar;

use super::translate::Language;

/// No line of Chinese begins with one of the first, or ends with one of the second.
const CLOSING: &str = "，。、；：？！）】」》”’";
const OPENING: &str = "（【「《“‘";

impl Language {
    /// The language whose rules suit a text that is not the shell's own.
    pub(crate) fn of_text(text: &str) -> Self {
        let is_han = |c: char| ('\u{4e00}'..='\u{9fff}').contains(&c);
        if text.contains(is_han) { Self::Chinese } else { Self::English }
    }

    /// Breaks `text` to fit `width` columns, with `first` before its first line and `rest` before
    /// the others.
    pub(crate) fn fill(self, text: &str, width: usize, first: &str, rest: &str) -> String {
        let options = self.wrapping(width).initial_indent(first).subsequent_indent(rest);
        textwrap::fill(text, options.word_splitter(WordSplitter::NoHyphenation))
    }

    pub(crate) fn wrapping(self, width: usize) -> Options<'static> {
        Options::new(width).word_separator(match self {
            Self::English => WordSeparator::AsciiSpace,
            Self::Chinese => WordSeparator::Custom(chinese_words),
        })
    }
}

/// The Unicode line breaking algorithm would also break inside `--db`, `-1` and `a|b`.
fn chinese_words(line: &str) -> Box<dyn Iterator<Item = Word<'_>> + '_> {
    let neighbours = line.chars().zip(line.char_indices().skip(1));
    let breaks = neighbours.filter(|&(before, (_, after))| may_break(before, after));
    let mut start = 0;
    Box::new(breaks.map(|(_, (at, _))| at).chain([line.len()]).map(move |end| {
        let word = Word::from(&line[start..end]);
        start = end;
        word
    }))
}

fn may_break(before: char, after: char) -> bool {
    if after == ' ' || CLOSING.contains(after) || OPENING.contains(before) {
        return false;
    }
    let is_wide = |c: char| c.width() == Some(2);
    before == ' '
        || CLOSING.contains(before)
        || OPENING.contains(after)
        || (is_wide(before) && is_wide(after))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chinese_breaks_between_characters_and_keeps_punctuation_and_ascii_words_whole() {
        let fill = |text, width| Language::Chinese.fill(text, width, "", "");
        assert_eq!(fill("一二三四五六", 8), "一二三四\n五六");
        assert_eq!(fill("一二三四，五", 8), "一二三\n四，五");
        assert_eq!(fill("一二三（四）", 8), "一二三\n（四）");
        assert_eq!(fill("请加上 --max-memory。", 16), "请加上\n--max-memory。");
    }

    #[test]
    fn english_breaks_only_at_spaces() {
        assert_eq!(Language::English.fill("no key 一二三四", 10, "", ""), "no key\n一二三四");
    }
}
