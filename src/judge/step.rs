//! Judges one step: tries its readings, lets its keys expire, and looks for a slip in it.

use super::{
    Call, Certainty, Key, Likelihood, Note, Planned, Purpose, Ruling, Session, Skip, Variant,
    Verdict, judge_call, missing_write, variants,
};
use crate::pages::{Doubt, Shown};
use crate::reply::Reply;

/// Variants of a command are not tried on heavier values, which would use up the budget.
const MAX_SLIP_WEIGHT: u64 = 64;
/// How many steps ahead the end of a run of comments is looked for.
const MAX_COMMENT_RUN: usize = 64;

/// Judges a step by its likeliest reading, unless the reply shows that another was meant, or
/// that time ran out for a key: a page does not say how much of it passes.
pub(super) fn judge_step(
    session: &mut Session<'_>,
    planned: &Planned<'_>,
    shown: Option<&Shown>,
) -> Ruling {
    let before = session.world.mark();
    let first = planned.call();
    let ruling = repeat(session, first, shown);
    let is_doubtful = shown.is_some_and(|shown| shown.may_be_prose() || shown.is_abridged());
    if ruling.verdict == Verdict::Ok || (!is_doubtful && ruling.mistakes.is_empty()) {
        return ruling;
    }
    let is_misread = matches!(ruling.reply, Some(Reply::Error(_)));
    let attempts = (1..planned.calls.len()).map(|reading| (reading, false)).chain([(0, true)]);
    for (reading, expired) in attempts {
        let call = &planned.calls[reading];
        session.world.rewind(before);
        if !expired || expire(session, call) {
            let ruling = repeat(session, call, shown);
            if ruling.verdict == Verdict::Ok
                || (is_misread && !expired && ruling.mistakes.is_empty())
            {
                return Ruling {
                    other_readings: Vec::from_iter(
                        (reading > 0).then_some((first.place().start, reading)),
                    ),
                    ..ruling
                };
            }
        }
    }
    session.world.rewind(before);
    let Some(shown) = shown else { return repeat(session, first, None) };
    if !is_doubtful && fits_next_command(session, planned, shown) {
        repeat(session, first, None);
        return ruling.with_doubt(Some(Doubt::NextCommand));
    }
    if is_doubtful {
        // Such a reply is reported, but the keys go on as if none were shown.
        repeat(session, first, None);
        return match ruling {
            _ if shown.is_prose() => {
                Ruling::skipped(Skip::Prose, "the text that may be its reply reads like prose")
                    .at(first.place(), true)
            }
            Ruling { verdict: Verdict::Wrong, .. } if !shown.is_abridged() => ruling,
            Ruling { skip: Some(_), .. } => Ruling { mistakes: Vec::new(), ..ruling },
            _ => Ruling::skipped(Skip::Unclear, "the reply is abridged or loosely written")
                .at(first.place(), true),
        };
    }
    if session.purpose == Purpose::Search {
        return repeat(session, first, Some(shown));
    }
    let proved_from = absolute_proof(session, first, shown);
    let variant = find_slip(session, first, shown);
    let mut ruling = repeat(session, first, Some(shown));
    if let [mistake] = &mut ruling.mistakes[..] {
        mistake.proved_from = mistake.proved_from.max(proved_from);
        if let Some((variant, meant)) = variant {
            let slip = variant.slip(mistake);
            if slip.likelihood == Likelihood::High {
                // Either command may have run.
                session.world.forget_writes(first);
                session.world.forget_writes(&meant);
            }
            mistake.slip = Some(slip);
        }
        mistake.slip = missing_write(session).or(mistake.slip.take());
    }
    ruling
}

/// Whether the reply is a comment that may be meant for the command below it: that could give it,
/// and so no comment of the run would be left without a command. The world stays as it is.
fn fits_next_command(session: &mut Session<'_>, planned: &Planned<'_>, shown: &Shown) -> bool {
    let later = &session.plan[session.at + 1..];
    let last = later.iter().take(MAX_COMMENT_RUN).find(|it| !it.step.reply_may_be_next);
    let is_run_answered =
        last.is_some_and(|it| it.step.reply.as_ref().is_some_and(|it| !it.is_prose()));
    let Some(next) = later.first().filter(|_| planned.step.reply_may_be_next && !is_run_answered)
    else {
        return false;
    };
    let before = session.world.mark();
    repeat(session, planned.call(), None);
    let fits = repeat(session, next.call(), Some(shown)).mistakes.is_empty();
    session.world.rewind(before);
    fits
}

/// Judges the reply as if its keys could hold anything, and returns the page offset from which the
/// mistake is proved even so. The world stays as it is.
fn absolute_proof(session: &mut Session<'_>, call: &Call<'_>, shown: &Shown) -> Option<usize> {
    let before = session.world.mark();
    for key in call.inputs() {
        let last_change = session.world.note(key).map_or(call.place(), |note| note.place);
        session.world.forget(key, last_change);
    }
    let ruling = repeat(session, call, Some(shown));
    session.world.rewind(before);
    let mistake = ruling.mistakes.first().filter(|_| !call.keys.is_empty())?;
    Some(mistake.proved_from.unwrap_or(call.place().start))
}

/// A variant of the command that does give the shown reply. The world stays as it is.
fn find_slip<'a>(
    session: &mut Session<'_>,
    call: &Call<'a>,
    shown: &Shown,
) -> Option<(Variant, Call<'a>)> {
    let before = session.world.mark();
    variants(session, call, shown).into_iter().find_map(|variant| {
        let meant = call.with_words(variant.words.clone());
        let is_light =
            meant.keys.iter().all(|(key, _)| session.world.weight(key) <= MAX_SLIP_WEIGHT);
        let explains = is_light
            && !shown.is_error()
            && judge_call(session, &meant, Some(shown)).verdict == Verdict::Ok;
        session.world.rewind(before);
        explains.then_some((variant, meant))
    })
}

/// Removes those of the command's keys that have a deadline, if there are any.
fn expire(session: &mut Session<'_>, call: &Call<'_>) -> bool {
    let expiring: Vec<&Key> =
        call.inputs().filter(|key| session.world.deadline(key).is_some()).collect();
    expiring.iter().for_each(|key| {
        session.world.replace(key, None, Some(Note::new(Certainty::Known, call.place())))
    });
    !expiring.is_empty()
}

fn repeat(session: &mut Session<'_>, call: &Call<'_>, shown: Option<&Shown>) -> Ruling {
    let times = call.reading.times;
    let ruling = if times == 1 {
        judge_call(session, call, shown)
    } else if session.world.pay_for_repeats(call) {
        let replies = shown.map(Shown::values).filter(|replies| replies.len() as u64 == times);
        let reply = |index: usize| replies.as_ref().map(|replies| replies[index]);
        Ruling::of_all((0..times as usize).map(|at| judge_call(session, call, reply(at))).collect())
    } else {
        Ruling::unanswered()
    };
    ruling.at(call.place(), shown.is_some())
}
