//! One numbered database. Every change goes through here, so that an emptied key is removed, WATCH
//! notices and the change is logged for the journal, whatever the command.

use hashbrown::HashMap;

use super::change_log::{self, ChangeLog, Outcome};
use super::deadlines::Deadlines;
use crate::engine::error::CommandError;
use crate::syntax::Words;
use crate::value::set::{Operation, Set};
use crate::value::{Container, Dictionary, Text, Value};

pub(crate) const DATABASES: usize = 16;

/// Named here because `rand`'s `StdRng` may change in any release, and `--seed` must not.
pub(crate) type SeededRng = rand_xoshiro::Xoshiro256PlusPlus;

/// Up to this many elements or bytes, a key is logged whole where that is safer than its change.
pub(crate) const MAX_LOGGED_WHOLE: usize = 128;

#[derive(Default)]
pub(crate) struct Database {
    keys: Dictionary<Value>,
    deadlines: Deadlines,
    watches: HashMap<Box<[u8]>, Watch>,
    /// Changes not yet collected, while they are being recorded.
    changes: Option<Vec<Words>>,
    needs_rewrite: bool,
    /// The position at which to look first for a key. A wrong hint only costs one comparison.
    pub(crate) position_hint: Option<usize>,
}

#[derive(Default)]
struct Watch {
    watchers: usize,
    version: u64,
}

impl Database {
    pub(crate) fn len(&self) -> usize {
        self.keys.len()
    }

    #[inline]
    pub(crate) fn get(&self, key: &[u8]) -> Option<&Value> {
        self.keys.get_hinted(key, self.position_hint)
    }

    /// `None` for a missing key, and an error for one of another type.
    #[inline]
    pub(crate) fn read<T: Container>(&self, key: &[u8]) -> Result<Option<&T>, CommandError> {
        self.get(key).map(|value| T::of(value).ok_or(CommandError::WrongType)).transpose()
    }

    #[inline]
    pub(crate) fn set(&self, key: &[u8]) -> Result<Option<&Set>, CommandError> {
        self.read(key)
    }

    pub(crate) fn text(&self, key: &[u8]) -> Result<Option<&[u8]>, CommandError> {
        Ok(self.read::<Text>(key)?.map(|text| &text[..]))
    }

    /// Prefetches what these commands will read, and stores the likely positions of their keys in
    /// `hints`. Most commands name a key and then a member or a field; in those on a sorted set the
    /// member comes last, after any score. For other commands the prefetch is harmless.
    pub(crate) fn prefetch(&self, commands: &[Words], hints: &mut [Option<usize>]) {
        for (words, hint) in commands.iter().zip(&mut *hints) {
            *hint = words.get(1).and_then(|key| self.keys.guess(key));
        }
        Value::prefetch(commands.iter().zip(hints).filter_map(|(words, hint)| {
            let value = self.keys.guessed_value((*hint)?);
            let member = if let Value::SortedSet(_) = value { words.len() - 1 } else { 2 };
            Some((value, words.get(member)?))
        }));
    }

    pub(crate) fn keys(&self) -> &Dictionary<Value> {
        &self.keys
    }

    pub(crate) fn entries(&self) -> impl Iterator<Item = (&[u8], &Value)> {
        self.keys.iter()
    }

    pub(crate) fn deadline(&self, key: &[u8]) -> Option<i64> {
        self.deadlines.get(key)
    }

    #[inline]
    pub(crate) fn deadline_count(&self) -> usize {
        self.deadlines.len()
    }

    /// Changes a value in place. `edit` gets an empty one for a missing key, tells the log what it
    /// did, and fails only before it has changed anything.
    #[inline]
    pub(crate) fn edit<T: Container, R>(
        &mut self,
        key: &[u8],
        edit: impl FnOnce(&mut T, &mut ChangeLog<'_>) -> Result<R, CommandError>,
    ) -> Result<R, CommandError> {
        let mut log =
            ChangeLog { key, changes: self.changes.as_mut(), outcome: Outcome::Unchanged };
        let (result, is_emptied) = match self.keys.get_hinted_mut(key, self.position_hint) {
            Some(value) => {
                let container = T::of_mut(value).ok_or(CommandError::WrongType)?;
                (edit(container, &mut log)?, value.len() == 0)
            }
            None => {
                let mut container = T::default();
                let result = edit(&mut container, &mut log)?;
                if log.outcome != Outcome::Unchanged {
                    self.keys.insert(key, container.into());
                }
                (result, false)
            }
        };
        match log.outcome {
            Outcome::Unchanged => {}
            _ if is_emptied => drop(self.remove(key)),
            outcome => {
                self.needs_rewrite |= outcome == Outcome::NeedsKey && self.deadline(key).is_some();
                self.log_growth(key, |_| {});
            }
        }
        Ok(result)
    }

    /// Adds all members or none, and returns how many were new.
    #[inline]
    pub(crate) fn add_members<'a>(
        &mut self,
        key: &'a [u8],
        members: impl ExactSizeIterator<Item = &'a [u8]> + Clone,
    ) -> Result<usize, CommandError> {
        let added = match self.read_mut::<Set>(key)? {
            Some(set) => set.insert_all(members.clone())?,
            None => {
                let mut set = Set::default();
                let added = set.insert_all(members.clone())?;
                if added > 0 {
                    self.keys.insert(key, Value::Set(set));
                }
                added
            }
        };
        if added > 0 {
            self.log_growth(key, |changes| changes.push(change_log::command("SADD", key, members)));
        }
        Ok(added)
    }

    /// `add_members` for members that were gathered in a set of their own.
    pub(crate) fn add_set(&mut self, key: &[u8], members: Set) -> Result<usize, CommandError> {
        let Some(set) = self.read_mut::<Set>(key)? else {
            let added = members.len();
            self.put(key, Value::Set(members), None);
            return Ok(added);
        };
        let new = Operation::Difference.build(&[&members, set])?;
        if set.insert_all(Words::from(&new).iter())? > 0 {
            self.log_growth(key, |changes| change_log::add(key, &new, |words| changes.push(words)));
        }
        Ok(new.len())
    }

    /// Returns how many of the members were there.
    #[inline]
    pub(crate) fn remove_members<'a>(
        &mut self,
        key: &'a [u8],
        members: impl Iterator<Item = &'a [u8]> + Clone,
    ) -> Result<usize, CommandError> {
        let Some(set) = self.read_mut::<Set>(key)? else { return Ok(0) };
        let removed = members.clone().filter(|member| set.remove(member)).count();
        if set.is_empty() {
            self.remove(key);
        } else if removed > 0 {
            self.log_change(key, |changes| changes.push(change_log::command("SREM", key, members)));
        }
        Ok(removed)
    }

    pub(crate) fn pop_members(
        &mut self,
        key: &[u8],
        count: usize,
        rng: &mut SeededRng,
    ) -> Result<Words, CommandError> {
        let mut popped = Words::default();
        let Some(set) = self.read_mut::<Set>(key)? else { return Ok(popped) };
        set.pop(rng, count, |member| popped.push(member));
        if set.is_empty() {
            self.remove(key);
        } else if !popped.is_empty() {
            self.log_change(key, |changes| {
                changes.push(change_log::command("SREM", key, popped.iter()))
            });
        }
        Ok(popped)
    }

    /// Replaces whatever the key held, and its deadline. An empty value removes the key.
    pub(crate) fn put(&mut self, key: &[u8], value: Value, deadline: Option<i64>) {
        if value.len() == 0 {
            self.remove(key);
            return;
        }
        self.insert(key, value);
        self.deadlines.replace(key, deadline);
        self.log_replacement(key);
    }

    pub(crate) fn remove(&mut self, key: &[u8]) -> Option<Value> {
        let value = self.keys.remove(key)?;
        self.deadlines.replace(key, None);
        self.log_change(key, |changes| changes.push(change_log::command("DEL", key, [])));
        Some(value)
    }

    /// Moves a key to a different name, deadline and all.
    pub(crate) fn rename(&mut self, from: &[u8], to: &[u8]) {
        let Some(value) = self.keys.remove(from) else { return };
        let deadline = self.deadlines.replace(from, None);
        self.insert(to, value);
        self.deadlines.replace(to, deadline);
        self.log_change(to, |_| {});
        self.log_change(from, |changes| changes.extend(change_log::rename(from, to, deadline)));
    }

    pub(crate) fn set_deadline(&mut self, key: &[u8], deadline: Option<i64>) {
        let size = match self.get(key) {
            Some(Value::Text(text)) => text.len(),
            Some(value) => value.len(),
            None => return,
        };
        // A real Redis that loads the journal after the old deadline drops the key at that
        // deadline's record. Logging the whole key again fixes that, but costs too much for a large
        // one.
        let old = self.deadlines.replace(key, deadline);
        let postponed = old.is_some_and(|old| deadline.is_none_or(|new| new > old));
        if postponed && size <= MAX_LOGGED_WHOLE {
            self.log_replacement(key);
        } else {
            self.needs_rewrite |= postponed;
            self.log_change(key, |changes| changes.push(change_log::deadline(key, deadline)));
        }
    }

    /// Whether the journal needs a rewrite, since a real Redis would misread it after a deadline: a
    /// large key's deadline was postponed, or a logged change needs its key. The journal clears
    /// this.
    pub(crate) fn needs_rewrite(&mut self) -> &mut bool {
        &mut self.needs_rewrite
    }

    pub(crate) fn expire(&mut self, now: i64) {
        while let Some(key) = self.deadlines.first_expired(now) {
            self.remove(&key);
        }
    }

    pub(crate) fn clear(&mut self) {
        let keys = std::mem::take(&mut self.keys);
        self.deadlines = Deadlines::default();
        for (key, watch) in &mut self.watches {
            watch.version += u64::from(keys.get(key).is_some());
        }
        if let Some(changes) = self.changes.as_mut().filter(|_| keys.len() > 0) {
            changes.push(Words::of(&[b"FLUSHDB"]));
        }
    }

    /// Returns the key's version, which every change to the key raises.
    pub(crate) fn watch(&mut self, key: &[u8]) -> u64 {
        let watch = self.watches.entry(key.into()).or_default();
        watch.watchers += 1;
        watch.version
    }

    /// The version of a key that is being watched.
    pub(crate) fn version(&self, key: &[u8]) -> Option<u64> {
        self.watches.get(key).map(|watch| watch.version)
    }

    /// Undoes one `watch`, and returns the key's version.
    pub(crate) fn unwatch(&mut self, key: &[u8]) -> Option<u64> {
        let watch = self.watches.get_mut(key)?;
        watch.watchers -= 1;
        let version = watch.version;
        if watch.watchers == 0 {
            self.watches.remove(key);
        }
        Some(version)
    }

    /// While this is `Some`, every change is appended to it.
    pub(crate) fn change_log(&mut self) -> &mut Option<Vec<Words>> {
        &mut self.changes
    }

    /// Emits the commands that build this database from an empty one.
    pub(crate) fn snapshot(&self, mut emit: impl FnMut(Words)) {
        for (key, value) in self.entries() {
            change_log::rebuild(key, value, self.deadline(key), &mut emit);
        }
    }

    #[inline]
    fn read_mut<T: Container>(&mut self, key: &[u8]) -> Result<Option<&mut T>, CommandError> {
        let value = self.keys.get_hinted_mut(key, self.position_hint);
        value.map(|value| T::of_mut(value).ok_or(CommandError::WrongType)).transpose()
    }

    fn insert(&mut self, key: &[u8], mut value: Value) {
        if matches!(value, Value::Hash(_) | Value::SortedSet(_))
            && let Some(old) = self.keys.get(key)
        {
            value.invalidate_cursors(old);
        }
        self.keys.insert(key, value);
    }

    #[inline]
    fn log_change(&mut self, key: &[u8], record: impl FnOnce(&mut Vec<Words>)) {
        if let Some(watch) = self.watches.get_mut(key) {
            watch.version += 1;
        }
        if let Some(changes) = &mut self.changes {
            record(changes);
        }
    }

    /// The deadline is recorded again, or adding to a key that has expired by then would revive it.
    #[inline]
    fn log_growth(&mut self, key: &[u8], record: impl FnOnce(&mut Vec<Words>)) {
        self.log_change(key, record);
        if let Some(changes) = &mut self.changes
            && let Some(deadline) = self.deadlines.get(key)
        {
            changes.push(change_log::deadline(key, Some(deadline)));
        }
    }

    fn log_replacement(&mut self, key: &[u8]) {
        self.log_change(key, |_| {});
        if let Some(changes) = &mut self.changes
            && let Some(value) = self.keys.get(key)
        {
            if !matches!(value, Value::Text(_)) {
                changes.push(change_log::command("DEL", key, []));
            }
            change_log::rebuild(key, value, self.deadlines.get(key), |words| changes.push(words));
        }
    }
}
