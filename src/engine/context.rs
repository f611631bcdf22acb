//! The context that is passed to every command handler: databases, client, clock and random
//! numbers.

use super::client::Client;
use super::keyspace::database::{DATABASES, Database, SeededRng};
use super::keyspace::limits::Limits;
use crate::reply::Reply;
use crate::syntax::Words;

/// Milliseconds since the Unix epoch.
pub(crate) type Clock = fn() -> i64;

/// What all clients share.
pub(super) struct State {
    pub(super) databases: [Database; DATABASES],
    pub(super) rng: SeededRng,
    pub(super) clock: Clock,
    /// How many milliseconds the engine is ahead of its clock.
    pub(super) ahead: i64,
    pub(super) limits: Limits,
}

impl State {
    pub(super) fn now(&self) -> i64 {
        (self.clock)() + self.ahead
    }
}

pub(super) struct Context<'a> {
    pub(super) state: &'a mut State,
    pub(super) client: &'a mut Client,
    pub(super) now: Option<i64>,
    /// Runs the commands of a transaction. It is passed in because handlers cannot import the
    /// table.
    pub(super) run_queued: fn(&mut Context<'_>, Vec<Words>) -> Reply,
}

impl Context<'_> {
    #[inline]
    pub(super) fn db(&mut self) -> &mut Database {
        &mut self.state.databases[self.client.database()]
    }

    pub(super) fn db_and_rng(&mut self) -> (&mut Database, &mut SeededRng) {
        (&mut self.state.databases[self.client.database()], &mut self.state.rng)
    }

    /// The clock is read once per command, and once for a whole transaction.
    pub(super) fn now(&mut self) -> i64 {
        *self.now.get_or_insert_with(|| self.state.now())
    }
}
