//! Sends a call to the rule that can judge it, or says why none can.

use super::blocking::judge_blocking;
use super::known::judge_known;
use super::unknown::judge_unknown;
use super::version::is_old_reply;
use crate::engine::{self, Command, CommandError, KeyScope, Role};
use crate::judge::{
    Call, Certainty, Key, Mistake, Ruling, Session, Skip, Support, is_setup_error,
    makes_huge_string, may_be_newer_syntax,
};
use crate::pages::Shown;
use crate::reply::Reply;
use crate::syntax::INVALID_ARGUMENTS;

/// Judges a command as the engine would run it. If that makes a mistake of it, each assumption is
/// dropped in turn: that the server has no more forms than the engine, or what a key holds.
pub(crate) fn judge_call(
    session: &mut Session<'_>,
    call: &Call<'_>,
    shown: Option<&Shown>,
) -> Ruling {
    let before = session.world.mark();
    let keys = call.keys.iter().map(|(key, _)| key);
    let guessed: Vec<&Key> =
        keys.filter(|key| session.world.has_certainty(key, Certainty::Guessed)).collect();
    let ruling = choose_rule(session, call, shown);
    let is_fine = ruling.mistakes.is_empty();
    if (!is_fine || shown.is_none())
        && call.is(|command| may_be_newer_syntax(command, call.words()))
    {
        session.world.rewind(before);
        // Any argument of an unknown form may be a key.
        for name in call.words().iter().skip(1).filter(|_| call.is(Command::writes)) {
            session.world.forget(&Key { database: call.database, name: name.into() }, call.place());
        }
        return Ruling::skipped(Skip::Lacking, "setsh does not have this form of the command");
    }
    if is_fine || guessed.is_empty() {
        return ruling;
    }
    session.world.rewind(before);
    guessed.iter().for_each(|key| session.world.forget(key, call.place()));
    let ruling = choose_rule(session, call, shown);
    // Either the reply or the guess may be wrong, so later replies are held to neither.
    guessed.iter().for_each(|key| session.world.distrust(key, call.place()));
    ruling
}

fn choose_rule(session: &mut Session<'_>, call: &Call<'_>, shown: Option<&Shown>) -> Ruling {
    let error = shown.and_then(Shown::error);
    let refusal = call.reading.refused.filter(|_| call.command().is_some());
    let (command, shown) = match (call.support, refusal, shown) {
        _ if error.is_some() && call.reading.refused.is_some() => {
            return Ruling::ok(Reply::status(INVALID_ARGUMENTS));
        }
        (_, Some(cause), Some(shown)) => {
            session.world.forget_writes(call);
            let problem =
                format!("redis-cli refuses this line with `Invalid argument(s)`: {cause}");
            return Mistake::new(problem, shown).into();
        }
        (Support::Unknown, ..) if error.is_some_and(|error| error.contains("unknown command")) => {
            return Ruling::ok(CommandError::unknown_command(call.words()).into());
        }
        (Support::Unknown, ..) => {
            return skip_call(session, call, error, Skip::Lacking, "Redis has no such command");
        }
        (Support::Unsupported(Skip::Unclear, reason), ..)
            if error.is_none() && run_as_guess(session, call) =>
        {
            return Ruling::skipped(Skip::Unclear, reason);
        }
        (Support::Unsupported(skip, reason), ..) => {
            return skip_call(session, call, error, skip, reason);
        }
        _ if error.is_some_and(is_setup_error) => return Ruling::server_error(),
        (Support::Blocking(plain), ..) => return judge_blocking(session, call, plain, shown),
        _ if makes_huge_string(call) => {
            let reason = "replay does not follow so long a string";
            return skip_call(session, call, error, Skip::Lacking, reason);
        }
        (Support::Implemented(command), _, shown) => (command, shown),
    };
    let is_old = shown.is_some_and(|shown| is_old_reply(call, shown));
    let shown = shown.filter(|_| !is_old);
    // Any key that it changes may have the wrong type.
    let targets = call.keys.iter().filter(|(_, role)| error.is_some() && *role == Role::ChangedKey);
    let mut keys = call.inputs().chain(targets.map(|(key, _)| key));
    let ruling = match keys.find(|key| session.world.is_unknown(key)) {
        Some(key) => judge_unknown(session, call, command, key, shown),
        None => judge_known(session, call, command, shown),
    };
    if is_old {
        Ruling::skipped(Skip::Server, "only an older Redis gives this reply")
    } else {
        ruling
    }
}

/// Runs a write that may not have run as written, if the engine can, and returns whether it did.
fn run_as_guess(session: &mut Session<'_>, call: &Call<'_>) -> bool {
    let meant = call.with_words(call.words().clone());
    let can_run = meant.is(Command::writes)
        && !call.writes_any_key
        && !makes_huge_string(&meant)
        && !meant.inputs().any(|key| session.world.is_unknown(key));
    if can_run {
        session.world.execute(&meant);
        meant.written_keys().for_each(|key| session.world.distrust(key, call.place()));
    }
    can_run
}

fn skip_call(
    session: &mut Session<'_>,
    call: &Call<'_>,
    error: Option<&str>,
    skip: Skip,
    reason: &'static str,
) -> Ruling {
    // A script may fail after it has written.
    if error.is_none()
        || engine::find_subcommand(call.words())
            .is_some_and(|row| row.key_scope == KeyScope::Script)
    {
        session.world.forget_writes(call);
    }
    Ruling::skipped(skip, reason)
}
