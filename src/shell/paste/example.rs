//! Turns the steps of a pasted example into lines for the shell.

use super::typed_lines::TypedLines;
use crate::judge::{Judge, chosen_readings};
use crate::pages::{Examples, Page, Place, Reading, Refusal};
use crate::shell::language::{Language, Message};

#[derive(Default)]
pub(super) struct Found {
    pub(super) commands: Vec<String>,
    /// Lines with text, but with no command.
    pub(super) lines_left_out: usize,
    /// Commands that a comment or a reply follows on their line.
    pub(super) commands_cut_short: usize,
    /// A `#tag` was taken for an argument, with no reply to tell.
    pub(super) keeps_doubtful_tag: bool,
    /// A prompt or an option names a database that no SELECT of the example chooses.
    pub(super) ignores_database: bool,
}

impl Found {
    /// One line on what was left out, and on each guess.
    pub(super) fn notice(&self, language: Language) -> Option<String> {
        let (lines, comments) = (self.lines_left_out, self.commands_cut_short);
        let parts = [
            (lines + comments > 0).then_some(Message::LeftOut { lines, comments }),
            self.keeps_doubtful_tag.then_some(Message::TagTakenAsArgument),
            self.ignores_database.then_some(Message::DatabaseIgnored),
        ];
        let parts = Vec::from_iter(parts.into_iter().flatten().map(|part| part.text(language)));
        (!parts.is_empty()).then(|| parts.join(&Message::BetweenNotices.text(language)))
    }
}

struct Command {
    place: Place,
    wrapped_lines: usize,
    text: String,
}

pub(super) fn commands(lines: &TypedLines<'_>) -> Result<Found, Refusal> {
    let (page, evidence) = (lines.page, &lines.evidence);
    let (mut examples, mut judge) = (Examples::of(page), Judge::new(page.plain()));
    let (mut commands, mut found, mut selects) = (Vec::new(), Found::default(), false);
    while let Some(example) = examples.next(page)? {
        let rulings = judge.judge(&example).unwrap_or_default();
        for (at, reading) in chosen_readings(&example, &rulings).into_iter().enumerate() {
            let (step, &Reading { place, wrapped_lines, .. }) = (&example.steps[at], reading);
            if !lines.is_meant_to_run(&example, at) {
                continue;
            }
            commands.push(Command { place, wrapped_lines, text: lines.line(reading) });
            let ends_at_tag = |other: &Reading| {
                page.plain()
                    .get(other.place.end..place.end)
                    .is_some_and(|rest| rest.trim_start().starts_with('#'))
            };
            found.keeps_doubtful_tag |=
                step.unclear.is_some() && step.readings.iter().any(ends_at_tag);
            found.ignores_database |= step.database > Some(0) && !selects;
            selects |= reading.words.is_named("SELECT");
        }
    }
    let own = |&place: &Place| Command {
        place,
        wrapped_lines: 0,
        text: page.plain()[place.span()].to_owned(),
    };
    // The shell's own come first, so that they stay where the reader has found them too.
    commands.splice(
        ..0,
        evidence.builtins.iter().filter(|&&it| !evidence.is_commented_out(it)).map(own),
    );
    commands.sort_by_key(|command| command.place.start);
    commands.dedup_by_key(|command| command.place.start);

    let mut is_left_out = Vec::from_iter((1..=page.line_count()).map(|line| has_text(page, line)));
    for Command { place, wrapped_lines, .. } in &commands {
        is_left_out[place.line - 1..place.line + wrapped_lines].fill(false);
    }
    let is_cut_short = |command: &&Command| {
        let rest = page.plain()[command.place.end..].trim_start_matches([' ', '\t']);
        !rest.is_empty() && !rest.starts_with('\n')
    };
    Ok(Found {
        lines_left_out: is_left_out.into_iter().filter(|&is_left_out| is_left_out).count(),
        commands_cut_short: commands.iter().filter(is_cut_short).count(),
        commands: commands.into_iter().map(|command| command.text).collect(),
        ..found
    })
}

fn has_text(page: &Page, line: usize) -> bool {
    !page.source()[page.source_line(line)].trim().is_empty()
}
