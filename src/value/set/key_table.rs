//! The hash table of a large set, reused for the keys of a `Dictionary`.

use super::arena::Arena;
use super::index::hash_text;
use super::prefetch::{prefetch_in_steps, start_lookup};
use super::store::Store;
use super::table::Table;

/// Distinct byte strings at positions `0..len`, with no allocation for each.
#[derive(Clone, Default)]
pub(crate) struct KeyTable(Table<Arena<usize>>);

impl KeyTable {
    #[inline]
    pub(crate) fn position(&self, name: &[u8]) -> Option<usize> {
        self.0.position(name)
    }

    /// With a correct hint, the processor need not wait for the hash lookup.
    #[inline]
    pub(crate) fn position_hinted(&self, name: &[u8], hint: Option<usize>) -> Option<usize> {
        match hint {
            Some(at) if at < self.0.len() && self.0.store().equals_at(at, name) => Some(at),
            _ => self.position(name),
        }
    }

    /// The likely position of `name`, from the index alone. Prefetches the entry there.
    #[inline]
    pub(crate) fn guess(&self, name: &[u8]) -> Option<usize> {
        self.0.guess(hash_text(name)).inspect(|&position| self.0.store().prefetch_entry(position))
    }

    #[inline]
    pub(crate) fn prefetch_nth(&self, position: usize) {
        self.0.store().prefetch_content(position);
    }

    pub(crate) fn nth(&self, position: usize) -> &[u8] {
        self.0.store().get(position)
    }

    /// The position of `name`, or `None` if it was not here and is now the last.
    #[inline]
    pub(crate) fn find_or_insert(&mut self, name: &[u8]) -> Option<usize> {
        self.0.find_or_insert(name).expect("whoever adds a name has made sure of room")
    }

    /// Prefetches what these lookups will read, and returns their likely positions.
    pub(crate) fn prefetch<'a>(
        lookups: impl Iterator<Item = (&'a Self, &'a [u8])>,
    ) -> impl Iterator<Item = Option<usize>> {
        let mut lookups =
            Vec::from_iter(lookups.map(|(keys, key)| start_lookup(&keys.0, hash_text(key))));
        prefetch_in_steps(&mut lookups);
        lookups.into_iter().map(|(_, _, position)| position)
    }

    /// Keeps the order of the other keys, in O(n).
    pub(crate) fn remove(&mut self, position: usize) {
        self.0.move_to_end(position, |arena| arena.move_to_end(position));
        self.0.remove_nth(self.0.len() - 1);
    }

    /// Moves the last name into the gap.
    pub(crate) fn swap_remove(&mut self, position: usize) {
        self.0.remove_nth(position);
    }
}
