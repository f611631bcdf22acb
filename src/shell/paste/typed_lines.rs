//! Decides which steps of a page are commands to type, and spells each as a line for the shell.

use super::evidence::{Evidence, Source, keys};
use crate::engine::find_implemented;
use crate::pages::{Doubt, Example, Page, Reading, Refusal};
use crate::syntax::{Charset, Line, is_printable, quote_all, split, visible};

pub(crate) struct TypedLines<'a> {
    pub(super) page: &'a Page,
    pub(super) evidence: Evidence,
}

impl<'a> TypedLines<'a> {
    /// For a whole page.
    pub(crate) fn of(page: &'a Page) -> Result<Self, Refusal> {
        Ok(Self { page, evidence: Evidence::of(page, Source::Pasted)? })
    }

    /// A line without a verdict is a setup, or else a title or a sentence. Where that is in doubt, it
    /// runs if the example uses its key, or if it is a first line whose prompt was not selected.
    pub(crate) fn is_meant_to_run(&self, example: &Example, at: usize) -> bool {
        let (step, evidence) = (&example.steps[at], &self.evidence);
        let (own, next) = (&step.readings[0], example.steps.get(at + 1).map(|it| &it.readings[0]));
        if evidence.is_commented_out(own.place) {
            return false;
        }
        let before = &self.page.plain()[..own.place.start];
        let starts_line =
            before.chars().rev().take_while(|&c| c != '\n').all(|c| !c.is_alphanumeric());
        // setsh can tell whether the arguments fit only for a command that it has.
        let is_checked = own.words.get(0).and_then(find_implemented).is_some();
        let is_sure = step.is_prompted || (starts_line && is_checked && !evidence.has_prompt);
        if !step.no_verdict || (is_sure && step.doubt != Some(Doubt::Prose)) {
            return true;
        }
        let is_inside_prose = step.unclear.is_some() && !starts_line;
        let is_title = next.is_some_and(|next| next.words == own.words);
        let lacks_prompt = before.trim_start().is_empty()
            && next.is_some_and(|next| next.place.line <= own.place.line + 1);
        let has_used_key = keys(&own.words).any(|key| evidence.keys.contains(key));
        !is_inside_prose && !is_title && (has_used_key || lacks_prompt)
    }

    /// The command as the page has it, unless the shell would split that into other words, or a
    /// terminal would not show it as text.
    pub(crate) fn line(&self, reading: &Reading) -> String {
        let (written, mut line) = (&self.page.plain()[reading.place.span()], Line::default());
        if reading.refused.is_some() {
            return visible(written.as_bytes()).into_owned();
        }
        let count = (reading.times > 1).then(|| reading.times.to_string());
        let words = count.iter().map(String::as_bytes).chain(reading.words.iter()).collect();
        let is_split = split(written.as_bytes(), &mut line).is_ok();
        if is_split && line.words == words && written.chars().all(is_printable) {
            return written.to_owned();
        }
        quote_all(&words, Charset::Unicode)
    }
}
