//! The `Engine`: checks a command against the command table and the limits, then queues or runs it.

use std::time::Duration;

use rand::SeedableRng;

use super::args::Args;
use super::client::Client;
use super::context::{Clock, Context, State};
use super::error::{CommandError, MAX_REPLY_BYTES};
use super::keyspace::database::{DATABASES, Database, SeededRng};
use super::keyspace::limits::Limits;
use super::table::attributes::{Change, ConnectionEffect, KeyScope};
use super::table::command::Command;
use super::table::lookup::{find_command, find_implemented};
use super::table::params::{Param, Role};
use crate::reply::Reply;
use crate::syntax::Words;

pub(crate) struct Engine(State);

/// A transaction that its caller runs one command at a time, to do work of its own in between.
pub(crate) struct Exec {
    queued: std::vec::IntoIter<Words>,
    now: Option<i64>,
    reply_bytes: usize,
}

impl Engine {
    pub(crate) fn new(seed: u64, clock: Clock) -> Self {
        let rng = SeededRng::seed_from_u64(seed);
        let (databases, limits) = Default::default();
        Self(State { databases, rng, clock, ahead: 0, limits })
    }

    /// Runs one command, or queues it if the client is inside MULTI.
    #[inline]
    pub(crate) fn execute(&mut self, client: &mut Client, words: &Words) -> Reply {
        let command = match resolve(words) {
            Ok(command) => command,
            Err(error) => return self.reject(client, words, error),
        };
        if self.0.limits.memory.is_some()
            && let Err(error) = self.check_memory(client, command)
        {
            return self.reject(client, words, error);
        }
        if client.in_transaction() && !command.connection_effect.skips_queue() {
            client.queue(words);
            return Reply::status("QUEUED");
        }
        let now = self.expire();
        call(&mut Context { state: &mut self.0, client, now, run_queued }, command, words)
    }

    /// Makes the checks of the EXEC in `words`, whose reply is the error if nothing is to run.
    pub(crate) fn begin_exec(&mut self, client: &mut Client, words: &Words) -> Result<Exec, Reply> {
        let checked = resolve(words).and_then(|row| self.check_memory(client, row).map(|()| row));
        let command = checked.map_err(|error| self.reject(client, words, error))?;
        let queued = client.transaction.as_mut().map(|open| std::mem::take(&mut open.queued));
        let now = self.expire();
        let mut cx = Context { state: &mut self.0, client, now, run_queued };
        match call(&mut cx, command, words) {
            Reply::Array(_) => {
                Ok(Exec { queued: queued.unwrap_or_default().into_iter(), now, reply_bytes: 0 })
            }
            refusal => Err(refusal),
        }
    }

    /// Runs the next command of the transaction. There must be one.
    pub(crate) fn run_next(&mut self, client: &mut Client, exec: &mut Exec) -> Reply {
        let words = exec.queued.next().expect("a command is queued");
        let mut cx = Context { state: &mut self.0, client, now: exec.now, run_queued };
        let reply = call_queued(&mut cx, &words, &mut exec.reply_bytes);
        exec.now = cx.now;
        reply
    }

    /// Over the memory limit, refuses a command that may grow the data, or an EXEC that has one
    /// queued.
    fn check_memory(&mut self, client: &Client, command: &Command) -> Result<(), CommandError> {
        let grows = |words| resolve(words).is_ok_and(|queued| queued.change.grows());
        let mut queued = client.transaction.iter().flat_map(|transaction| &transaction.queued);
        if command.change.grows()
            || (command.connection_effect == ConnectionEffect::Exec && queued.any(grows))
        {
            self.expire();
            self.0.limits.check_memory()?;
        }
        Ok(())
    }

    /// Answers a command that failed the checks. An open transaction will then fail, and a rejected
    /// EXEC ends it.
    #[cold]
    fn reject(&mut self, client: &mut Client, words: &Words, error: CommandError) -> Reply {
        if words
            .get(0)
            .and_then(find_implemented)
            .is_none_or(|command| command.connection_effect != ConnectionEffect::Exec)
        {
            client.fail_transaction();
            return error.into();
        }
        client.transaction = None;
        client.unwatch(&mut self.0.databases);
        Reply::error(format_args!(
            "EXECABORT Transaction discarded because of: {}",
            error.to_string().trim_start_matches("ERR ")
        ))
    }

    /// Removes every key whose time has passed, so that no handler ever meets one.
    /// Returns the time, if the clock had to be read.
    #[inline]
    pub(crate) fn expire(&mut self) -> Option<i64> {
        let now = self.has_deadlines().then(|| self.0.now())?;
        self.0.databases.iter_mut().for_each(|database| database.expire(now));
        Some(now)
    }

    #[inline]
    pub(crate) fn has_deadlines(&self) -> bool {
        self.0.databases.iter().any(|database| database.deadline_count() > 0)
    }

    /// Releases what the engine holds for a client that has gone, or that starts afresh.
    pub(crate) fn disconnect(&mut self, client: &mut Client) {
        client.unwatch(&mut self.0.databases);
        *client = Client::default();
    }

    /// Lets time pass at once, to the nearest millisecond.
    pub(crate) fn advance_clock(&mut self, time: Duration) {
        // Some 4,000 years, which leaves room for any deadline to be added.
        const MOST_AHEAD: i64 = 1 << 47;
        let milliseconds = ((time.as_micros() + 500) / 1000).min(MOST_AHEAD as u128) as i64;
        self.0.ahead = (self.0.ahead + milliseconds).min(MOST_AHEAD);
    }

    /// Returns the clock that it replaces.
    pub(crate) fn replace_clock(&mut self, clock: Clock) -> Clock {
        std::mem::replace(&mut self.0.clock, clock)
    }

    pub(crate) fn limits(&mut self) -> &mut Limits {
        &mut self.0.limits
    }

    pub(crate) fn databases(&self) -> &[Database; DATABASES] {
        &self.0.databases
    }

    pub(crate) fn databases_mut(&mut self) -> &mut [Database; DATABASES] {
        &mut self.0.databases
    }

    /// Starts an empty log of changes in every database, for a journal or a backup to take.
    pub(crate) fn reset_change_logs(&mut self) {
        for database in self.databases_mut() {
            *database.change_log() = Some(Vec::new());
        }
    }
}

impl CommandError {
    /// The error leaves out the arguments of a command that may hold a password.
    pub(crate) fn unknown_command(words: &Words) -> Self {
        let known = words.get(0).and_then(find_command);
        Self::unknown(words, known.is_some_and(|known| known.secret.is_among(words.iter().skip(1))))
    }
}

/// The checks that Redis makes before it queues or runs a command.
#[inline(always)]
fn resolve(words: &Words) -> Result<&'static Command, CommandError> {
    let is_plain = |command: &&Command| {
        command.takes(words.len()) && !matches!(command.params, [Param::Subcommand(_), ..])
    };
    words.get(0).and_then(find_implemented).filter(is_plain).map_or_else(|| resolve_slow(words), Ok)
}

/// For a command that has subcommands, or that is to be refused.
#[cold]
fn resolve_slow(words: &Words) -> Result<&'static Command, CommandError> {
    let command = words
        .get(0)
        .and_then(find_implemented)
        .ok_or_else(|| CommandError::unknown_command(words))?;
    let subcommand = match (command.params.first(), words.get(1)) {
        (Some(Param::Subcommand(name)), Some(word))
            if word.eq_ignore_ascii_case(name.as_bytes()) =>
        {
            Some(name)
        }
        (Some(Param::Subcommand(_)), Some(word)) => {
            return Err(CommandError::unknown_subcommand(command.name, word));
        }
        _ => None,
    };
    if command.takes(words.len()) {
        return Ok(command);
    }
    let name = subcommand
        .map_or_else(|| command.name.to_owned(), |name| format!("{}|{name}", command.name));
    Err(CommandError::Arity(name.to_lowercase()))
}

#[inline(always)]
fn call(cx: &mut Context<'_>, command: &Command, words: &Words) -> Reply {
    if cx.db().len() + words.len() > cx.state.limits.keys
        && let Err(error) = check_keys(cx, command, words)
    {
        return error.into();
    }
    let handler = command.handler.expect("only a row with a handler is resolved");
    match handler(cx, Args::new(&command.name, &command.params, words)) {
        // Copying a whole reply right after the handler wrote a part of it stalls the processor.
        Ok(Reply::Integer(number)) => Reply::Integer(number),
        answer => answer.unwrap_or_else(Reply::from),
    }
}

/// Refuses a command that may make more keys than its database has room for.
#[cold]
fn check_keys(cx: &mut Context<'_>, command: &Command, words: &Words) -> Result<(), CommandError> {
    let may_create = command.change.grows() || command.change == Change::Moves;
    let written = command.keys(words).filter(|&(_, role)| may_create && role != Role::Key);
    let limits = cx.state.limits;
    limits.check_keys(cx.db(), written.map(|(key, _)| key))
}

fn run_queued(cx: &mut Context<'_>, queued: Vec<Words>) -> Reply {
    let mut bytes = 0;
    Reply::Array(queued.into_iter().map(|words| call_queued(cx, &words, &mut bytes)).collect())
}

/// Runs a command of a transaction whose replies so far have `bytes`. Past their size limit, reads
/// are refused. Every write still runs: its reply is no larger than the data that it removed,
/// unless it also reads a string that it may leave in place.
fn call_queued(cx: &mut Context<'_>, words: &Words, bytes: &mut usize) -> Reply {
    let command = resolve(words).expect("it was resolved when it was queued");
    let is_over_limit = *bytes > MAX_REPLY_BYTES;
    let sorts = || command.key_scope == KeyScope::Patterns && command.keys(words).count() == 1;
    if is_over_limit
        && command.connection_effect != ConnectionEffect::Select
        && (!command.writes() || sorts())
    {
        return CommandError::ReplyTooLarge.into();
    }
    let reply = call(cx, command, words);
    let may_stay = matches!(command.change, Change::Deadline(_) | Change::Overwrites);
    if is_over_limit && may_stay && matches!(reply, Reply::Bulk(_)) {
        return CommandError::ReplyTooLarge.into();
    }
    *bytes += reply.byte_len();
    reply
}
