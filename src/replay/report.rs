//! A replayed page: a finding for each command.

use std::fmt;

use super::diagnostic;
use super::tally::Tally;
use crate::judge::{Judge, Ruling, Skip, Verdict};
use crate::pages::{Examples, Page, Refusal};
use crate::reply::Color;

/// The findings of one page. It displays as the errors and warnings, a summary line and what was
/// not checked.
pub struct Report {
    pub(super) name: String,
    pub(super) page: Page,
    pub(super) findings: Vec<Finding>,
    /// The lines that look like a part of a transcript, and were not read as one.
    pub(super) unread: Vec<usize>,
}

// Programs rely on these, so an internal change that loses one must not compile.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<Report>()
};

/// One command of a page, and its verdict.
pub struct Finding {
    command: Box<str>,
    pub(super) end_line: usize,
    pub(super) ruling: Ruling,
}

impl Report {
    pub(super) fn of(name: &str, bytes: &[u8]) -> Result<Self, Refusal> {
        let page = Page::decode(bytes)?;
        let mut judge = Judge::new(page.plain());
        let mut findings = Vec::new();
        let mut examples = Examples::of(&page);
        while let Some(example) = examples.next(&page)? {
            let rulings = judge.judge(&example)?;
            for (step, ruling) in example.steps.iter().zip(rulings).filter(|(it, _)| !it.no_verdict)
            {
                let reply = step.reply.as_ref().filter(|_| ruling.skip != Some(Skip::Prose));
                let end_line = reply.map_or(ruling.place.line, |reply| {
                    page.line(reply.span.end.saturating_sub(1)).max(ruling.place.line)
                });
                let command = page.plain()[ruling.place.span()].into();
                findings.push(Finding { command, end_line, ruling });
            }
        }
        let rulings = findings.iter_mut().map(|finding| &mut finding.ruling);
        judge.finish(&page, rulings.collect(), examples.unread.line_ends.is_empty());
        let mut unread: Vec<usize> =
            examples.unread.line_ends.iter().map(|&end| page.line(end - 1)).collect();
        unread.dedup();
        Ok(Self { name: name.to_owned(), page, findings, unread })
    }

    /// In the order of the page.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that are warnings, in the order of the page.
    pub fn warnings(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.is_warning())
    }

    /// How many replies were checked, and found [`Verdict::Ok`] or [`Verdict::Wrong`].
    pub fn checked(&self) -> usize {
        let is_checked = |it: &&Finding| matches!(it.verdict(), Verdict::Ok | Verdict::Wrong);
        self.findings.iter().filter(is_checked).count()
    }

    /// Whether no reply is wrong. Warnings do not count, and it is true if nothing was
    /// [`checked`](Self::checked).
    pub fn passed(&self) -> bool {
        self.findings.iter().all(|finding| finding.verdict() != Verdict::Wrong)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut tally = Tally::default();
        for finding in &self.findings {
            tally.add(&finding.ruling);
            f.write_str(&diagnostic::mistakes(
                &self.name,
                &self.page,
                &finding.ruling,
                Color::Off,
            ))?;
        }
        tally.add_unread(&self.name, &self.unread);
        f.write_str(tally.to_string().trim_end())
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Finding {
    /// The line of the command, from 1.
    pub fn line(&self) -> usize {
        self.ruling.place.line
    }

    /// The last line of its reply, or the line of the command if it shows none.
    pub fn end_line(&self) -> usize {
        self.end_line
    }

    /// The command as written, less prompt and comment.
    pub fn command(&self) -> &str {
        &self.command
    }

    /// The result of checking it.
    pub fn verdict(&self) -> Verdict {
        self.ruling.verdict
    }

    /// Why it has that verdict, in one line. The wording may change in any release.
    pub fn reason(&self) -> &str {
        &self.ruling.reason
    }

    /// The engine's reply as redis-cli lays it out, with the page's order and random picks.
    pub fn reply(&self) -> Option<String> {
        self.ruling.reply.as_ref().map(ToString::to_string)
    }

    /// Whether the reply looks wrong, though the page does not prove it. The verdict is then
    /// [`Verdict::Skipped`].
    pub fn is_warning(&self) -> bool {
        self.ruling.skip == Some(Skip::Warning)
    }

    /// For a warning, one line that says what could explain the reply.
    pub fn doubt(&self) -> Option<String> {
        let mistake = self.ruling.new_mistakes().next().filter(|_| self.is_warning())?;
        mistake.confidence.doubt.map(|doubt| doubt.to_string())
    }
}

impl fmt::Debug for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Finding")
            .field("line", &self.line())
            .field("end_line", &self.end_line)
            .field("command", &self.command)
            .field("verdict", &self.verdict())
            .field("reason", &self.reason())
            .finish_non_exhaustive()
    }
}
