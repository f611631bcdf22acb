//! A journal in memory, for a front end that keeps the bytes itself and may lose its engine.
//!
//! A backup is plain commands in RESP, with no random pick or relative time in them. After each
//! command the front end takes either the changes to append, or a whole new backup.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::store::{ChangeLog, Store};
use crate::backend::BackendError;
use crate::engine::{Client, Engine};
use crate::reply::Reply;
use crate::resp::encode_command;
use crate::resp::request::Decoder;
use crate::syntax::Words;

/// Once this many bytes have been appended, a new backup replaces them. So an endless repeat of a
/// write takes no memory.
const MAX_APPENDED_BYTES: usize = 1 << 20;
const CHUNK_BYTES: usize = 64 << 10;

/// What to do with the bytes that [`Backup::take`] gave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BackupUpdate {
    /// Add them to the end of the backup.
    Append,
    /// They are the whole backup.
    Replace,
}

/// Clones share the changes: the store has one to record them, and the front end one to take them.
#[derive(Clone, Default)]
pub(crate) struct Backup(Arc<Mutex<Changes>>);

#[derive(Default)]
struct Changes {
    untaken: Vec<u8>,
    /// The database that is selected at the end of the backup.
    database: usize,
    appended_bytes: usize,
    /// The most memory in use since the backup was last replaced.
    peak_memory: usize,
}

impl Backup {
    /// A store with the data of `saved`, which records its changes here. `None` if that is damaged.
    pub(crate) fn restore(&self, mut engine: Engine, mut saved: &[u8]) -> Option<Store> {
        // Nothing may expire yet, since a later command may postpone a deadline.
        let clock = engine.replace_clock(|| 0);
        let (mut decoder, mut client) = (Decoder::default(), Client::default());
        while !saved.is_empty() {
            decoder.feed(&mut saved, usize::MAX).ok()??;
            if let Reply::Error(_) = engine.execute(&mut client, decoder.words()) {
                return None;
            }
        }
        engine.replace_clock(clock);
        engine.reset_change_logs();
        self.lock().database = client.database();
        Some(Store::new(engine, Some(Box::new(self.clone()))))
    }

    /// The database that is selected at the end of the backup.
    pub(crate) fn database(&self) -> usize {
        self.lock().database
    }

    /// Gives `write` the bytes that bring the backup up to date, with `database` selected.
    pub(crate) fn take(
        &self,
        engine: &mut Engine,
        database: usize,
        mut write: impl FnMut(&[u8]),
    ) -> BackupUpdate {
        let mut changes = self.lock();
        let memory = engine.limits().memory.map_or(0, |(used, _)| used());
        changes.peak_memory = changes.peak_memory.max(memory);
        // When much data has been deleted, the backup should shrink too.
        let is_stale =
            changes.appended_bytes > MAX_APPENDED_BYTES || memory < changes.peak_memory / 2;
        if is_stale {
            *changes = Changes { peak_memory: memory, ..Changes::default() };
            engine.reset_change_logs();
            for (index, data) in engine.databases().iter().enumerate() {
                data.snapshot(|words| {
                    changes.push(index, &words);
                    if changes.untaken.len() >= CHUNK_BYTES {
                        write(&std::mem::take(&mut changes.untaken));
                    }
                });
            }
        }
        changes.select(database);
        if !changes.untaken.is_empty() {
            write(&std::mem::take(&mut changes.untaken));
        }
        if is_stale { BackupUpdate::Replace } else { BackupUpdate::Append }
    }

    fn lock(&self) -> MutexGuard<'_, Changes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Changes {
    fn select(&mut self, database: usize) {
        if std::mem::replace(&mut self.database, database) != database {
            let select = Words::select(database);
            encode_command(&select, &mut self.untaken);
        }
    }

    fn push(&mut self, database: usize, words: &Words) {
        self.select(database);
        encode_command(words, &mut self.untaken);
    }
}

impl ChangeLog for Backup {
    fn check_writable(&mut self) -> Result<(), BackendError> {
        Ok(())
    }

    fn record(&mut self, engine: &mut Engine) {
        let mut changes = self.lock();
        for (index, database) in engine.databases_mut().iter_mut().enumerate() {
            for words in database.change_log().iter_mut().flat_map(|log| log.drain(..)) {
                if changes.appended_bytes <= MAX_APPENDED_BYTES {
                    let before = changes.untaken.len();
                    changes.push(index, &words);
                    changes.appended_bytes += changes.untaken.len() - before;
                }
            }
        }
    }

    fn unwritten(&self) -> usize {
        0
    }

    fn commit(&mut self, _: &mut Engine) -> Result<(), BackendError> {
        Ok(())
    }

    fn close(self: Box<Self>, _: &mut Engine) -> Result<(), BackendError> {
        Ok(())
    }
}
