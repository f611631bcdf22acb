//! Decides whether a reply shows that its line was typed at Redis. The weaker the prompt and the
//! command, the more the reply must look like one.

use super::command::lookalike::{
    has_prose_words, has_sentence_marks, has_synopsis_marks, is_distinctive, is_lookalike,
    is_misspelt, is_other_language,
};
use super::{CommandLine, Line, Prompt, Region, Vocabulary, marks, readings, value};
use crate::engine::Command;
use crate::pages::{Content, Reading, Shown};

/// How sure a reply makes it that its line is a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Proof {
    None,
    /// The line is a command, but a mistake that rests on it is only a warning.
    Doubtful,
    Sure,
}

/// The step before, if nothing has ended its example.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PreviousStep {
    Nothing,
    Answered,
    Unanswered,
}

pub(super) struct Evidence<'a> {
    pub(super) typed: &'a CommandLine<'a>,
    pub(super) line: Line<'a>,
    pub(super) reading: &'a Reading,
    pub(super) before: PreviousStep,
    pub(super) vocabulary: &'a Vocabulary,
}

impl Evidence<'_> {
    /// `is_remark` if the reply is beside or above the command. `lead` is the text between the two.
    pub(super) fn proof(&self, reply: &Shown, is_remark: bool, lead: &str) -> Proof {
        let words = &self.reading.words;
        if self.typed.is_surely_redis() {
            return Proof::Sure;
        }
        // Running text can be the right reply only if the page has used the key.
        let is_prose =
            reply.is_prose() && self.typed.prompt == Prompt::None && !self.has_used_key();
        if is_prose || words.iter().any(|word| word.ends_with(b"...]")) {
            return Proof::None;
        }
        let is_call = readings::is_call(words) && self.reading.refused.is_none();
        let is_foreign = is_other_language(self.typed);
        if is_call && !is_foreign && !is_remark && is_marked(reply) {
            return Proof::Sure;
        }
        let is_plausible = if is_call {
            let is_synopsis = has_synopsis_marks(words) && self.typed.prompt == Prompt::None;
            !is_synopsis && !has_sentence_marks(words) && self.is_plausible_call(reply, is_remark)
        } else {
            let is_clear = is_marked(reply)
                || (is_remark && !reply.may_be_prose() && readings::command(words).is_some());
            reply.is_error()
                || (is_clear
                    && !has_synopsis_marks(words)
                    && self.is_mistaken_call(reply, is_remark))
        };
        if is_plausible && !is_foreign {
            if has_prose_words(words) { Proof::Doubtful } else { Proof::Sure }
        } else if is_call && self.is_marked_call(reply, is_remark, lead) {
            Proof::Doubtful
        } else {
            Proof::None
        }
    }

    /// For a line that Redis would take, though it may as well be prose or another language. A
    /// remark on a line without a key, such as `echo $name  # => Ann`, is the other language's.
    fn is_marked_call(&self, reply: &Shown, is_remark: bool, lead: &str) -> bool {
        let words = &self.reading.words;
        let has_key = |command: &Command| command.keys(words).next().is_some();
        let is_ours = readings::command(words).is_some_and(|it| !is_remark || has_key(it));
        // Loose text after a sentence or a synopsis describes it.
        let is_text = reply.may_be_prose() && is_lookalike(self.typed, words);
        !self.line.flattened
            && !is_text
            && (is_marked(reply) || marks::has_arrow(lead) || marks::has_caption_word(lead))
            && (is_ours || !is_other_language(self.typed))
    }

    /// For a line that Redis would take, with a reply that redis-cli has not marked below it.
    fn is_plausible_call(&self, reply: &Shown, is_remark: bool) -> bool {
        let words = &self.reading.words;
        let is_prompted = self.typed.prompt == Prompt::Other;
        let is_in_code = self.line.region == Region::Code || self.line.beside.is_some();
        // A sentence in another script may have no mark that setsh knows.
        let is_foreign = words.iter().skip(1).take(3).filter(|word| !word.is_ascii()).count() > 1;
        if is_foreign && !is_in_code && !is_remark && !is_prompted {
            return false;
        }
        let is_in_transcript = readings::command(words).is_some_and(is_distinctive)
            || (is_prompted && self.before == PreviousStep::Answered)
            || (self.is_in_capitals() && (is_in_code || is_remark))
            || ((is_in_code || is_remark) && self.has_used_key());
        let is_written = is_remark || reply.list().is_some_and(|list| list.is_inline());
        let is_firm = !reply.may_be_prose();
        (is_marked(reply) && is_firm)
            || (is_in_transcript
                && (is_written
                    || reply.integer().is_some()
                    || ((is_prompted || is_in_code) && is_firm)))
    }

    fn has_used_key(&self) -> bool {
        self.reading.words.get(1).is_some_and(|key| self.vocabulary.has(key))
    }

    fn name(&self) -> &str {
        self.typed.command.split_whitespace().next().unwrap_or_default()
    }

    fn is_in_capitals(&self) -> bool {
        !self.name().contains(char::is_lowercase)
    }

    /// For a line that Redis would refuse, shown with a reply in redis-cli's notation.
    fn is_mistaken_call(&self, reply: &Shown, is_remark: bool) -> bool {
        let (words, name) = (&self.reading.words, self.name());
        if self.typed.prompt == Prompt::Other {
            // Other consoles print strings in quotes too.
            return readings::is_known(name)
                || self.is_in_capitals()
                || !reply.is_quoted()
                || is_misspelt(name);
        }
        // A title or a sentence may appear above a reply as well.
        let is_near =
            is_remark || reply.span.start <= self.line.end() + self.line.margin.len() + 16;
        if !is_near
            || self.line.flattened
            || words.len() < 2
            || has_sentence_marks(words)
            || self.reading.refused.is_some()
        {
            return false;
        }
        let Some(command) = readings::command(words) else { return is_misspelt(name) };
        let spare: Vec<&[u8]> = (command.roles(words.iter().skip(1)))
            .filter_map(|(word, role)| role.is_none().then_some(word))
            .collect();
        let has_wrong_count = match spare[..] {
            [] => !command.takes(words.len()),
            [word] => word.is_ascii(),
            _ => spare.iter().all(|word| self.vocabulary.has(word)),
        };
        has_wrong_count
            && words.get(1).is_some_and(<[u8]>::is_ascii)
            && (is_distinctive(command) || self.is_in_capitals())
    }
}

/// Whether a reply is in redis-cli's own notation.
fn is_marked(reply: &Shown) -> bool {
    match &reply.content {
        Content::Text(text, _) => {
            reply.is_quoted() || str::from_utf8(text).is_ok_and(value::is_status)
        }
        Content::List(list) if list.is_inline() => false,
        Content::List(list) => {
            (list.is_numbered() && !reply.may_be_prose()) || list.values().all(Shown::is_quoted)
        }
        _ => true,
    }
}
