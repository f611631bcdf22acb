//! Analyses a line that is still being typed, for its hint and its syntax colours.

use unicode_width::UnicodeWidthChar;

use super::calc_hints;
use crate::engine::{Progress, Role, find_command, find_implemented};
use crate::reply::{Color, Tone};
use crate::shell::builtins;
use crate::shell::language::{Language, Message};
use crate::syntax::{Line, SplitError, command_start, is_printable, repeat_count, split};

pub(crate) struct Analysis<'a> {
    text: &'a str,
    /// Where the command begins, after a pasted prompt; `None` for a comment.
    start: Option<usize>,
    /// Its spans count from the start of `text`.
    pub(crate) line: Line,
    pub(crate) error: Option<SplitError>,
    /// Which word is the command's name: the second, after a repeat count.
    pub(crate) name_index: usize,
    name: Name,
}

#[derive(Clone, Copy, PartialEq)]
enum Name {
    Known,
    /// Absent, or the beginning of a name and still being typed.
    Unfinished,
    /// Redis has it, but the engine does not.
    Unimplemented,
    Unknown,
}

impl<'a> Analysis<'a> {
    /// `names` are the commands that can be run.
    pub(crate) fn of(text: &'a str, names: &[&str]) -> Self {
        let (start, mut line) = (command_start(text.as_bytes()), Line::default());
        let offset = start.unwrap_or(text.len());
        let error = split(&text.as_bytes()[offset..], &mut line).err();
        line.spans.iter_mut().for_each(|span| *span = span.start + offset..span.end + offset);
        let is_number =
            line.words.len() == 1 && line.words.iter().flatten().all(u8::is_ascii_digit);
        let name_index = usize::from(is_number || repeat_count(&line.words).is_some());
        let name = line.words.get(name_index).map_or(Name::Unfinished, |typed| {
            if builtins::lookup(typed).is_some()
                || names.iter().any(|name| name.as_bytes().eq_ignore_ascii_case(typed))
            {
                Name::Known
            } else if line.spans[name_index].end == text.len()
                && names.iter().any(|name| begins_with(name, typed))
            {
                Name::Unfinished
            } else if find_command(typed).is_some() {
                Name::Unimplemented
            } else {
                Name::Unknown
            }
        });
        Self { text, start, line, error, name_index, name }
    }

    pub(crate) fn is_comment(&self) -> bool {
        self.start.is_none()
    }

    /// Where the expression begins, if the command takes one and a space has followed its name.
    pub(crate) fn expression_start(&self) -> Option<usize> {
        self.line.words.get(self.name_index).filter(|name| builtins::takes_expression(name))?;
        Some(self.line.spans[self.name_index].end).filter(|&end| end < self.text.len())
    }

    /// The roles of the arguments before the word at `end`, and the state after them.
    pub(crate) fn argument_roles(&self, end: usize) -> Option<(Vec<Option<Role>>, Progress)> {
        let name = self.line.words.get(self.name_index)?;
        let params = find_implemented(name)
            .map(|command| command.params)
            .or_else(|| builtins::lookup(name).map(|builtin| builtin.params))?;
        let mut progress = Progress::new(params);
        let roles = self
            .line
            .words
            .iter()
            .take(end)
            .skip(self.name_index + 1)
            .map(|word| progress.accept(word))
            .collect();
        Some((roles, progress))
    }

    pub(crate) fn hint(&self, language: Language) -> Option<String> {
        let hint = match self.expression_start() {
            Some(start) => calc_hints::hint(&self.text[start..], language)?,
            None => self.hint_for_words(language)?,
        };
        (!hint.is_empty()).then(|| if self.text.ends_with(' ') { hint } else { format!(" {hint}") })
    }

    fn hint_for_words(&self, language: Language) -> Option<String> {
        let warning = match (self.name, self.error) {
            (_, Some(SplitError::OpenQuote(_))) => Message::OpenQuoteHint,
            (_, Some(SplitError::TextAfterQuote(_))) => Message::TextAfterQuoteHint,
            (Name::Unknown, None) => Message::UnknownCommandHint,
            (Name::Unimplemented, None) => Message::UnimplementedHint,
            (Name::Known | Name::Unfinished, None) => {
                return Some(self.argument_roles(usize::MAX)?.1.to_string());
            }
        };
        Some(format!(" ({})", warning.text(language)))
    }

    /// The line in colour, and exactly as wide as it was.
    pub(crate) fn highlighted(&self, color: Color) -> String {
        let part = |tone: Option<Tone>, text: &str| {
            let text = mask_control_characters(text);
            tone.map_or_else(|| text.clone(), |tone| tone.paint(&text, color))
        };
        let roles = self.argument_roles(usize::MAX).map(|(roles, _)| roles).unwrap_or_default();
        let mut end = self.start.unwrap_or(self.text.len());
        let mut painted = part(Some(Tone::Faint), &self.text[..end]);
        for (index, span) in self.line.spans.iter().enumerate() {
            let faulty = self.error.is_some() && index + 1 == self.line.spans.len();
            let tone = match index.checked_sub(self.name_index) {
                _ if faulty => Some(Tone::Error),
                None => Some(Tone::Number),
                Some(0) if self.name == Name::Known => Some(Tone::Command),
                Some(0) => (self.name != Name::Unfinished).then_some(Tone::Error),
                Some(position) => {
                    roles.get(position - 1).map(|role| role.map_or(Tone::Error, tone_of))
                }
            };
            painted += &part(None, &self.text[end..span.start]);
            end = if faulty { self.text.len() } else { span.end };
            painted += &part(tone, &self.text[span.start..end]);
            if let Some(start) = self.expression_start().filter(|&start| start == end) {
                for (span, tone) in calc_hints::tones(&self.text[start..]) {
                    painted += &part(None, &self.text[end..start + span.start]);
                    end = start + span.end;
                    painted += &part(Some(tone), &self.text[start + span.start..end]);
                }
                break;
            }
        }
        painted + &part(None, &self.text[end..])
    }
}

/// In any letter case.
pub(crate) fn begins_with(name: &str, typed: &[u8]) -> bool {
    name.as_bytes().get(..typed.len()).is_some_and(|start| start.eq_ignore_ascii_case(typed))
}

fn tone_of(role: Role) -> Tone {
    match role {
        Role::Key | Role::ChangedKey | Role::Destination => Tone::Key,
        Role::KeyCount | Role::Number => Tone::Number,
        Role::Keyword | Role::Topic => Tone::Keyword,
        Role::Member | Role::Pattern | Role::Text | Role::Path => Tone::Text,
    }
}

/// An escape would move the cursor, so a control character is shown as `?`, or not at
/// all if it has no width.
fn mask_control_characters(text: &str) -> String {
    let shown = |c: char| match c.width() {
        _ if is_printable(c) || matches!(c, '\t' | '\u{200c}' | '\u{200d}') => c.to_string(),
        width => "?".repeat(width.unwrap_or(1)),
    };
    text.chars().map(shown).collect()
}
