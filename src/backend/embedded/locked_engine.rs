//! Gives direct access to the embedded engine, without the back end's queue of replies.

use std::sync::MutexGuard;
use std::time::Duration;

use super::store::Store;
use crate::engine::{Client, Database, Limits};
use crate::reply::Reply;
use crate::syntax::Words;

/// The engine, locked once for a run of commands.
pub(crate) struct LockedEngine<'a> {
    pub(crate) store: MutexGuard<'a, Store>,
    pub(crate) client: &'a mut Client,
}

impl LockedEngine<'_> {
    /// See [`Database::prefetch`].
    pub(crate) fn prefetch(&mut self, commands: &[Words], places: &mut [Option<usize>]) {
        self.store.engine().databases()[self.client.database()].prefetch(commands, places);
    }

    pub(crate) fn advance_clock(&mut self, time: Duration) {
        self.store.engine().advance_clock(time);
    }

    pub(crate) fn limits(&mut self) -> Limits {
        *self.store.engine().limits()
    }

    /// The selected database, with expired keys removed.
    pub(crate) fn database(&mut self) -> &Database {
        self.store.engine().expire();
        &self.store.engine().databases()[self.client.database()]
    }

    #[inline]
    pub(crate) fn execute(&mut self, words: &Words, place: Option<usize>) -> Reply {
        self.store.engine().databases_mut()[self.client.database()].position_hint = place;
        self.store.engine().execute(self.client, words)
    }
}
