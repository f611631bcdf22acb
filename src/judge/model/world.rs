//! The private engine, with what is known of each key, and an undo log.

use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;

use super::budget::{Budget, weight};
use super::claim::Claim;
use crate::engine::{DATABASES, Database, Engine};
use crate::judge::{Call, Key};
use crate::pages::Place;
use crate::value::{Patch, Type, Value};

/// The engine's clock is fixed in 2001, so that any date on a page is in the future.
pub(crate) const NOW: i64 = 1_000_000_000_000;

/// The deadline of a key that may have any.
pub(crate) const ANY_DEADLINE: i64 = i64::MAX / 2;

/// The cost of reading one note.
pub(super) const NOTE_WEIGHT: u64 = 8;

type Notes = IndexMap<Arc<[u8]>, Note, foldhash::fast::RandomState>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Certainty {
    /// The engine has what the page's commands made, which may be nothing.
    Known,
    /// The engine has what a listing showed, which says nothing of an expiry.
    Given,
    /// The engine has the likeliest contents. They can confirm a reply, but not prove it wrong.
    Guessed,
    /// Taken to be missing, for as long as this example lasts.
    Assumed,
    /// May hold anything; the engine has nothing.
    Unknown,
    /// Unknown, and a client may be waiting to take what is added next.
    Awaited,
}

/// A key without a note is one that the page never showed.
#[derive(Clone)]
pub(crate) struct Note {
    pub(crate) certainty: Certainty,
    /// The command that last changed the key, or what is known of it.
    pub(crate) place: Place,
    /// An upper bound on the length of an element.
    pub(crate) longest: usize,
    /// An upper bound on the size of all elements together.
    pub(crate) bytes: usize,
    pub(crate) claim: Option<Rc<Claim>>,
}

impl Note {
    pub(crate) fn new(certainty: Certainty, place: Place) -> Self {
        Self { certainty, place, longest: 0, bytes: 0, claim: None }
    }
}

#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) value: Value,
    pub(crate) deadline: Option<i64>,
}

/// A patch for a value that may have vanished with its last element, and its deadline with it.
pub(super) struct Part {
    pub(super) kind: Type,
    pub(super) patch: Patch,
    pub(super) deadline: Option<i64>,
}

pub(super) enum Undo {
    /// With the weight that is freed when this is dropped.
    Entry(Key, Option<Box<Entry>>, u64),
    Part(Key, Box<Part>),
    Note(Key, Option<Note>),
    Flushed([bool; DATABASES]),
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub(super) undo_log: usize,
    held: u64,
}

pub(crate) struct World {
    pub(super) engine: Engine,
    pub(super) notes: [Notes; DATABASES],
    /// Emptied in this example, so that a key without a note is missing.
    flushed: [bool; DATABASES],
    pub(super) undo_log: Vec<Undo>,
    pub(crate) budget: Budget,
    /// An upper bound on the length of any element so far.
    pub(super) longest_of_all: usize,
}

impl World {
    pub(crate) fn new(budget: Budget) -> Self {
        let (notes, flushed, undo_log, longest_of_all) = Default::default();
        Self { engine: Engine::new(0, || NOW), notes, flushed, undo_log, budget, longest_of_all }
    }

    pub(crate) fn database(&self, index: usize) -> &Database {
        &self.engine.databases()[index]
    }

    pub(crate) fn notes(&self, database: usize) -> &Notes {
        &self.notes[database]
    }

    pub(crate) fn is_flushed(&self, database: usize) -> bool {
        self.flushed[database]
    }

    pub(crate) fn note(&self, key: &Key) -> Option<&Note> {
        self.notes[key.database].get(&key.name)
    }

    pub(crate) fn is_unknown(&self, key: &Key) -> bool {
        self.note(key).map_or(!self.flushed[key.database], |note| {
            matches!(note.certainty, Certainty::Unknown | Certainty::Awaited)
        })
    }

    pub(crate) fn has_certainty(&self, key: &Key, certainty: Certainty) -> bool {
        self.note(key).is_some_and(|note| note.certainty == certainty)
    }

    pub(crate) fn value(&self, key: &Key) -> Option<&Value> {
        self.database(key.database).get(&key.name)
    }

    pub(crate) fn holds(&self, key: &Key, member: &[u8]) -> bool {
        self.value(key).is_some_and(|value| value.holds(member))
    }

    pub(crate) fn len(&self, key: &Key) -> usize {
        self.value(key).map_or(0, Value::len)
    }

    /// Whether the key is there, and of the type that the command takes.
    pub(crate) fn fits(&self, key: &Key, call: &Call<'_>) -> bool {
        self.value(key)
            .is_some_and(|value| call.is(|command| command.key_type == Some(value.kind())))
    }

    pub(crate) fn deadline(&self, key: &Key) -> Option<i64> {
        self.database(key.database).deadline(&key.name)
    }

    pub(crate) fn entry(&self, key: &Key) -> Option<Entry> {
        self.value(key).map(|value| Entry { value: value.clone(), deadline: self.deadline(key) })
    }

    pub(crate) fn weight(&self, key: &Key) -> u64 {
        self.len(key) as u64 + weight(1, self.bytes(key)) - 1
    }

    pub(super) fn bytes(&self, key: &Key) -> usize {
        match self.value(key) {
            Some(Value::Text(text)) => text.len(),
            // A field and its value may both be of the longest.
            _ => self
                .note(key)
                .map_or(0, |note| note.bytes.min(note.longest.saturating_mul(2 * self.len(key)))),
        }
    }

    pub(super) fn longest(&self, key: &Key) -> usize {
        match self.value(key) {
            Some(Value::Text(text)) => text.len(),
            _ => self.note(key).map_or(0, |note| note.longest),
        }
    }

    pub(crate) fn annotate(&mut self, key: &Key, note: Option<Note>) {
        let former = self.swap_note(key, note);
        self.undo_log.push(Undo::Note(key.clone(), former));
        self.longest_of_all = self.longest_of_all.max(self.longest(key));
    }

    pub(crate) fn replace(&mut self, key: &Key, entry: Option<Entry>, note: Option<Note>) {
        let former = self.swap_entry(key, entry);
        self.undo_log.push(Undo::Entry(key.clone(), former.map(Box::new), 0));
        self.annotate(key, note);
    }

    pub(crate) fn forget(&mut self, key: &Key, place: Place) {
        self.replace(key, None, Some(Note::new(Certainty::Unknown, place)));
    }

    /// Lowers the key's certainty to `Guessed`, unless it is unknown.
    pub(crate) fn distrust(&mut self, key: &Key, place: Place) {
        if !self.is_unknown(key) {
            let note = self.note(key).cloned().unwrap_or(Note::new(Certainty::Guessed, place));
            self.annotate(key, Some(Note { certainty: Certainty::Guessed, ..note }));
        }
    }

    /// Forgets whatever `call` may have changed.
    pub(crate) fn forget_writes(&mut self, call: &Call<'_>) {
        call.written_keys().for_each(|key| self.forget(key, call.place()));
        if call.writes_any_key {
            self.set_flushed(0..DATABASES, false);
            let mut keys = self.noted_keys(0..DATABASES);
            keys.retain(|key| !self.is_unknown(key));
            keys.iter().for_each(|key| self.forget(key, call.place()));
        }
    }

    pub(crate) fn set_flushed(&mut self, databases: Range<usize>, flushed: bool) {
        self.undo_log.push(Undo::Flushed(self.flushed));
        self.flushed[databases].fill(flushed);
    }

    /// Whether the budget allows a look at every key of a database.
    pub(crate) fn pay_for_notes(&mut self, database: usize) -> bool {
        self.budget.spend(self.notes[database].len() as u64 * NOTE_WEIGHT)
    }

    pub(super) fn noted_keys(&mut self, databases: Range<usize>) -> Vec<Key> {
        let paid: Vec<usize> = databases.filter(|&database| self.pay_for_notes(database)).collect();
        let keys = |database: usize| {
            self.notes[database].keys().cloned().map(move |name| Key { database, name })
        };
        paid.into_iter().flat_map(keys).collect()
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { undo_log: self.undo_log.len(), held: self.budget.held }
    }

    pub(crate) fn rewind(&mut self, mark: Mark) {
        self.budget.held = mark.held;
        while self.undo_log.len() > mark.undo_log
            && let Some(undo) = self.undo_log.pop()
        {
            match undo {
                Undo::Entry(key, entry, _) => drop(self.swap_entry(&key, entry.map(|it| *it))),
                Undo::Note(key, note) => drop(self.swap_note(&key, note)),
                Undo::Flushed(flushed) => self.flushed = flushed,
                Undo::Part(key, part) => self.patch(&key, &part),
            }
        }
    }

    /// Ends an example: keeps its changes, and drops the notes of keys that were only assumed
    /// missing.
    pub(crate) fn commit(&mut self) {
        self.flushed = [false; DATABASES];
        for undo in std::mem::take(&mut self.undo_log) {
            match undo {
                Undo::Entry(_, _, weight) => {
                    self.budget.held = self.budget.held.saturating_sub(weight)
                }
                Undo::Note(key, _) if self.has_certainty(&key, Certainty::Assumed) => {
                    drop(self.swap_note(&key, None))
                }
                _ => {}
            }
        }
    }

    pub(super) fn patch(&mut self, key: &Key, part: &Part) {
        let former = self.swap_entry(key, None);
        let mut value = former.map_or_else(|| Value::empty(part.kind), |entry| entry.value);
        value.apply(&part.patch);
        self.swap_entry(key, Some(Entry { value, deadline: part.deadline }));
    }

    fn swap_note(&mut self, key: &Key, note: Option<Note>) -> Option<Note> {
        let notes = &mut self.notes[key.database];
        match note {
            Some(note) => notes.insert(key.name.clone(), note),
            None => notes.swap_remove(&key.name),
        }
    }

    fn swap_entry(&mut self, key: &Key, entry: Option<Entry>) -> Option<Entry> {
        let database = &mut self.engine.databases_mut()[key.database];
        let deadline = database.deadline(&key.name);
        let former = database.remove(&key.name).map(|value| Entry { value, deadline });
        if let Some(entry) = entry {
            database.put(&key.name, entry.value, entry.deadline);
        }
        former
    }
}
