//! The connection to the server. A page's words reach it only through `send`, which lets through
//! data commands alone. Replay's own commands are INFO, COMMAND, SELECT, SCAN and DEL.

use std::io;
use std::time::Duration;

use hashbrown::{HashMap, HashSet};

use super::catalog::{Description, parts, text};
use crate::backend::{AddressOptions, Backend, BackendError, Remote};
use crate::engine::DATABASES;
use crate::judge::is_setup_error;
use crate::reply::Reply;
use crate::syntax::{Words, visible};
use crate::system::interrupt;

const REPLY_TIMEOUT: Duration = Duration::from_secs(5);
/// In bytes: how much more memory than at the start the server may come to use.
const MAX_GROWTH: usize = 256 << 20;
/// The server's memory is looked at after this many writes.
const WRITES_PER_CHECK: usize = 32;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ServerError {
    #[error(transparent)]
    Backend(#[from] BackendError),
    #[error("the server holds keys in database {0}; replay needs an empty, throwaway server")]
    NotEmpty(usize),
    #[error(
        "the server has gained keys in database {0} that the page did not write, and they were left; replay needs a server that nothing else uses"
    )]
    SharedServer(usize),
    #[error("the server is a replica; replay needs a throwaway server that takes writes")]
    Replica,
    #[error("the server refuses every write of the page: {0}")]
    RefusesWrites(String),
    #[error("the server is part of a cluster; replay needs a single, throwaway server")]
    Cluster,
    #[error("replay needs the server's {0} command, but got: {1}")]
    Unusable(String, String),
    #[error("the page made the server use over {} MiB of memory", MAX_GROWTH >> 20)]
    TooMuchMemory,
    #[error("cannot catch Ctrl-C: {0}")]
    Signals(io::Error),
    #[error("interrupted; the page's keys were deleted")]
    Interrupted,
    #[error("the server may still hold the page's keys: {0}")]
    NotEmptied(Box<Self>),
}

pub(super) struct Connection {
    remote: Remote,
    /// By name in lower case.
    catalog: HashMap<Vec<u8>, Description>,
    initial_memory: usize,
    writes: usize,
    /// The keys that the page may have written, each with its database. No others are deleted.
    own_keys: HashSet<(usize, Vec<u8>)>,
    /// The server's reason for refusing a write of this page, if it has refused one.
    refusal: Option<String>,
    has_written: bool,
}

impl Connection {
    /// `None` if the options name no server. Fails unless the server is a single, empty primary.
    pub(super) fn open(options: &AddressOptions) -> Result<Option<Self>, ServerError> {
        let address = options.address(Some(0), Some(REPLY_TIMEOUT)).map_err(BackendError::from)?;
        let Some(address) = address else { return Ok(None) };
        let remote = Remote::connect(address)?;
        let mut this = Self {
            remote,
            catalog: HashMap::new(),
            initial_memory: 0,
            writes: 0,
            own_keys: HashSet::new(),
            refusal: None,
            has_written: false,
        };
        for line in this.info()?.lines() {
            match line {
                "cluster_enabled:1" => return Err(ServerError::Cluster),
                "role:slave" | "role:replica" => return Err(ServerError::Replica),
                _ => {}
            }
        }
        this.require_empty()?;
        this.initial_memory = this.used_memory()?;
        let entries = parts(&this.own(&[b"COMMAND"])?);
        this.catalog = entries.iter().filter_map(Description::parse).collect();
        Ok(Some(this))
    }

    pub(super) fn describe(&self, words: &Words) -> Option<&Description> {
        self.catalog.get(&words.get(0)?.to_ascii_lowercase())?.of_call(words)
    }

    /// Runs a command of a page, or says why it was not sent.
    pub(super) fn send(
        &mut self,
        database: usize,
        words: &Words,
    ) -> Result<Result<Reply, &'static str>, ServerError> {
        if interrupt::is_pending() {
            return Err(ServerError::Interrupted);
        }
        let Some(description) = self.describe(words) else {
            return Ok(Err("the server does not describe it"));
        };
        if let Some(why) = description.refusal(words) {
            return Ok(Err(why));
        }
        let written = description.writes().then(|| description.written_keys(database, words));
        if !self.select(database)? {
            return Ok(Err("the server lacks its database"));
        }
        match written {
            Some(keys) => self.write(words, keys).map(Ok),
            None => Ok(Ok(self.call(words)?)),
        }
    }

    fn write(
        &mut self,
        words: &Words,
        mut keys: Vec<(usize, Vec<u8>)>,
    ) -> Result<Reply, ServerError> {
        self.writes += 1;
        if self.writes.is_multiple_of(WRITES_PER_CHECK)
            && self.used_memory()?.saturating_sub(self.initial_memory) > MAX_GROWTH
        {
            return Err(ServerError::TooMuchMemory);
        }
        // They are noted first, since a write may take effect though its reply never comes.
        keys.retain(|key| self.own_keys.insert(key.clone()));
        let reply = self.call(words)?;
        match &reply {
            Reply::Error(error) => {
                keys.iter().for_each(|key| _ = self.own_keys.remove(key));
                let error = visible(error);
                if is_setup_error(&error) {
                    self.refusal = Some(error.into());
                }
            }
            _ => self.has_written = true,
        }
        Ok(reply)
    }

    pub(super) fn has_written_key(&self, database: usize, name: &[u8]) -> bool {
        self.own_keys.contains(&(database, name.to_vec()))
    }

    pub(super) fn require_empty(&mut self) -> Result<(), ServerError> {
        let counted = self.counted_databases()?;
        let database = match counted.first() {
            Some(&first) => Some(first),
            None => self.database_with_keys(counted)?,
        };
        database.map_or(Ok(()), |database| Err(ServerError::NotEmpty(database)))
    }

    /// Deletes the keys that the page has written. FLUSHALL is often disabled, and would also take
    /// another client's keys, and what is not a key.
    pub(super) fn delete_own_keys(&mut self) -> Result<(), ServerError> {
        let mut keys = Vec::from_iter(self.own_keys.iter().cloned());
        keys.sort_unstable();
        for key in keys {
            if self.select(key.0)? {
                self.own(&[b"DEL", &key.1])?;
            }
            self.own_keys.remove(&key);
        }
        Ok(())
    }

    /// Ends a page whose keys are deleted. Fails if the server could not check it: it took none of
    /// its writes, or something else was writing too.
    pub(super) fn end_page(&mut self) -> Result<(), ServerError> {
        let has_written = std::mem::take(&mut self.has_written);
        if let Some(refusal) = self.refusal.take().filter(|_| !has_written) {
            return Err(ServerError::RefusesWrites(refusal));
        }
        let counted = self.counted_databases()?;
        self.database_with_keys(counted)?
            .map_or(Ok(()), |index| Err(ServerError::SharedServer(index)))
    }

    /// The first database in which SCAN finds a key. Those that INFO has `counted` only tell where
    /// else to look, since some servers count their keys only now and then.
    fn database_with_keys(&mut self, counted: Vec<usize>) -> Result<Option<usize>, ServerError> {
        let beyond = counted.into_iter().filter(|&index| index >= DATABASES);
        for database in (0..DATABASES).chain(beyond) {
            if self.select(database)? && self.scan_finds_a_key()? {
                return Ok(Some(database));
            }
        }
        Ok(None)
    }

    fn scan_finds_a_key(&mut self) -> Result<bool, ServerError> {
        let mut cursor = b"0".to_vec();
        loop {
            let page = parts(&self.own(&[b"SCAN", &cursor, b"COUNT", b"1000"])?);
            let [Reply::Bulk(next), keys] = &page[..] else {
                return Err(ServerError::Unusable("SCAN".into(), "no cursor".into()));
            };
            let has_keys = !parts(keys).is_empty();
            if has_keys || next == b"0" {
                return Ok(has_keys);
            }
            cursor.clone_from(next);
        }
    }

    /// The databases for which INFO counts keys.
    fn counted_databases(&mut self) -> Result<Vec<usize>, ServerError> {
        let info = self.info()?;
        if !info.lines().any(|line| line.eq_ignore_ascii_case("# keyspace")) {
            return Err(ServerError::Unusable("INFO".into(), "no section on keys".into()));
        }
        let database = |line: &str| {
            let (index, counts) = line.strip_prefix("db")?.split_once(":keys=")?;
            index.parse().ok().filter(|_| counts.split(',').next() != Some("0"))
        };
        Ok(info.lines().filter_map(database).collect())
    }

    /// 0 if the server does not tell.
    fn used_memory(&mut self) -> Result<usize, ServerError> {
        let bytes = |line: &str| line.strip_prefix("used_memory:")?.parse().ok();
        Ok(self.info()?.lines().find_map(bytes).unwrap_or(0))
    }

    fn info(&mut self) -> Result<String, ServerError> {
        Ok(String::from_utf8_lossy(text(&self.own(&[b"INFO"])?).unwrap_or_default()).into_owned())
    }

    /// Returns whether the server has the database.
    fn select(&mut self, database: usize) -> Result<bool, ServerError> {
        let words = Words::select(database);
        Ok(self.remote.session().database == database || !self.call(&words)?.has_error())
    }

    /// Runs one of replay's own commands, which must succeed.
    fn own(&mut self, words: &[&[u8]]) -> Result<Reply, ServerError> {
        match self.call(&Words::of(words))? {
            Reply::Error(error) => {
                Err(ServerError::Unusable(visible(words[0]).into(), visible(&error).into()))
            }
            reply => Ok(reply),
        }
    }

    fn call(&mut self, words: &Words) -> Result<Reply, BackendError> {
        self.remote.send(words);
        self.remote.receive()
    }
}
