//! Reads a page as replay does, and makes a step of each example.

use super::difference::PageReply;
use super::escape::shortened;
use super::lead::{self, Headings, Lead};
use super::steps::{Lesson, Step, StepCommand};
use super::trust;
use crate::engine::find_command;
use crate::judge::{Judge, Rehearsal, RehearsedExample, Ruling, Skip, chosen_readings};
use crate::pages::{self, Block, Example, Examples, Page, Prose, Refusal, Span};
use crate::shell::{Language, TypedLines, builtins};
use crate::syntax::{Charset, quote_all};

const MAX_COMMENT_CHARS: usize = 200;

/// An example as the judge has left it.
struct Judged {
    example: Example,
    rulings: Vec<Ruling>,
    rehearsed: RehearsedExample,
    /// For each step, whether it is a command to type.
    is_typed: Vec<bool>,
}

impl Lesson {
    /// The lesson on a page, which may be in any encoding. `name` stands in for a missing heading.
    ///
    /// # Errors
    ///
    /// If the page has no example, or is beyond one of replay's limits.
    pub fn of(name: &str, page: &[u8]) -> Result<Self, Refusal> {
        let page = Page::decode(page)?;
        let lines = TypedLines::of(&page)?;
        let mut reader = Reader { page: &page, lines: &lines, prose: Prose::of(&page) };
        let (mut headings, mut steps) = (Headings::default(), Vec::<Step>::new());
        for judged in judge(&page, &lines)? {
            let Some(first) = judged.is_typed.iter().position(|&is_typed| is_typed) else {
                continue;
            };
            let blocks = reader.prose.until(span(&judged, first).start);
            if let Some(last) = steps.last_mut().filter(|_| blocks.iter().any(Block::is_heading)) {
                last.afterword = lead::afterword(&blocks);
            }
            let lead = headings.lead(blocks);
            steps.push(reader.step(judged, lead));
        }
        let last = steps.last_mut().ok_or(Refusal::NoTranscript)?;
        last.afterword = lead::afterword(&reader.prose.until(usize::MAX));
        for step in steps.iter_mut().filter(|step| step.title.is_empty()) {
            step.title = lead::title(&step.commands[0].line);
        }
        Ok(Self { title: lead::title(headings.first.as_deref().unwrap_or(name)), steps })
    }

    /// The built-in tour of sets. It has the same steps in every language.
    pub fn tour(language: Language) -> Self {
        let page = match language {
            Language::English => include_str!("tour/en.md"),
            Language::Chinese => include_str!("tour/zh.md"),
        };
        Self::of("", page.as_bytes()).expect("the tour has examples")
    }
}

fn judge(page: &Page, lines: &TypedLines<'_>) -> Result<Vec<Judged>, Refusal> {
    let (mut judge, mut rehearsal) = (Judge::new(page.plain()), Rehearsal::new(page.plain()));
    let (mut examples, mut all) = (Examples::of(page), Vec::new());
    while let Some(example) = examples.next(page)? {
        let is_example = !example.steps.iter().all(shows_syntax);
        let is_typed = |(at, step): (usize, &pages::Step)| {
            is_example && (!step.no_verdict || lines.is_meant_to_run(&example, at))
        };
        let is_typed: Vec<bool> = example.steps.iter().enumerate().map(is_typed).collect();
        let (rulings, rehearsed) = judge.rehearse(&example, |at| is_typed[at], &mut rehearsal)?;
        all.push(Judged { example, rulings, rehearsed, is_typed });
    }
    let steps = all.iter_mut().flat_map(|it| it.example.steps.iter().zip(&mut it.rulings));
    let rulings = steps.filter(|(step, _)| !step.no_verdict).map(|(_, ruling)| ruling);
    judge.finish(page, rulings.collect(), examples.unread.line_ends.is_empty());
    Ok(all)
}

/// Whether a line only names a command's parameters, as `SISMEMBER key member` with no reply does.
/// Alone, such lines are a part of the text.
fn shows_syntax(step: &pages::Step) -> bool {
    let words = &step.readings[0].words;
    let Some(command) = words.get(0).and_then(find_command) else { return false };
    let syntax = builtins::syntax(command.name, command.params).to_lowercase();
    let names = Vec::from_iter(syntax.split(|c: char| !c.is_alphabetic()));
    let is_name = |word: &[u8]| {
        let word = String::from_utf8_lossy(word).to_lowercase();
        let word = word.trim_matches(|c: char| c.is_ascii_digit() || "[]<>.".contains(c));
        !word.is_empty() && names.contains(&word)
    };
    step.reply.as_ref().is_none_or(pages::Shown::is_prose)
        && words.len() > 1
        && (words.iter().skip(1).all(is_name) || words.bytes().ends_with(b"...]"))
}

/// The reply that the page shows for a step, unless that has turned out to be prose.
fn reply(judged: &Judged, at: usize) -> Option<&pages::Shown> {
    judged.example.steps[at].reply.as_ref().filter(|_| judged.rulings[at].skip != Some(Skip::Prose))
}

/// A step's command together with its reply, which may stand before it.
fn span(judged: &Judged, at: usize) -> Span {
    let command = judged.example.steps[at].readings[0].place.span();
    let reply = reply(judged, at).map_or(command.clone(), |reply| reply.span.clone());
    command.start.min(reply.start)..command.end.max(reply.end)
}

struct Reader<'a> {
    page: &'a Page,
    lines: &'a TypedLines<'a>,
    prose: Prose<'a>,
}

impl Reader<'_> {
    fn step(&mut self, judged: Judged, mut lead: Lead) -> Step {
        let readings = chosen_readings(&judged.example, &judged.rulings);
        let (mut commands, mut setup) = (Vec::new(), Vec::new());
        for (at, (reading, rehearsed)) in readings.iter().zip(&judged.rehearsed.steps).enumerate() {
            setup.extend(rehearsed.setup.iter().map(|words| quote_all(words, Charset::Unicode)));
            if !judged.is_typed[at] {
                continue;
            }
            let (span, shown) = (span(&judged, at), reply(&judged, at));
            let mut comments = std::mem::take(&mut lead.comments);
            comments.extend(self.prose.until(span.start).iter().map(lead::as_comment));
            comments.extend(self.comment_after(reading.place.end, shown));
            self.prose.skip_to(span.end);
            let line = self.lines.line(reading);
            commands.push(StepCommand {
                is_withheld: !trust::may_run(&line),
                reply: shown.map(|it| PageReply::new(it, &line, &judged.rulings[at], rehearsed)),
                setup: std::mem::take(&mut setup),
                connection: (rehearsed.database, rehearsed.in_transaction),
                line,
                comments,
            });
        }
        let RehearsedExample { database, writes, closing, .. } = judged.rehearsed;
        let closing = closing.map(|words| quote_all(&words, Charset::Unicode));
        let (title, text) = (lead.title, lead.text);
        Step { title, text, commands, afterword: Vec::new(), database, writes, closing }
    }

    /// The comment on a command's own line, unless the reply is in it.
    fn comment_after(&self, end: usize, reply: Option<&pages::Shown>) -> Option<String> {
        let rest = &self.page.plain()[end..];
        let rest = &rest[..rest.floor_char_boundary(4 * MAX_COMMENT_CHARS)];
        let rest = rest.split('\n').next().unwrap_or_default();
        let has_reply = reply.is_some_and(|it| (end..end + rest.len()).contains(&it.span.start));
        let is_comment = ["#", "//", "--"].iter().any(|mark| rest.trim_start().starts_with(mark));
        (is_comment && !has_reply).then(|| shortened(rest.trim(), MAX_COMMENT_CHARS))
    }
}
