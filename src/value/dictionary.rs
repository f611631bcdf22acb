//! An insertion-ordered hash map from byte strings, whose order is independent of the hash seed. It
//! holds the keys of a database, the fields of a hash and the members of a sorted set.

use std::fmt;
use std::ops::Range;

use super::set::{KeyTable, prefetch};

/// Callers check this limit before they insert.
pub(crate) const MAX_ENTRIES: usize = 1 << 30;

/// Positions are dense, and a new name takes the last. A removal moves the last entry into the
/// gap, so a scan that walks the positions downward misses no entry that stays.
#[derive(Clone)]
pub(crate) struct Dictionary<V> {
    names: KeyTable,
    /// At the positions of their names.
    values: Vec<V>,
    /// Tells this dictionary's cursors from those of the one that it replaced.
    generation: u16,
}

impl<V> Dictionary<V> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub(crate) fn get(&self, name: &[u8]) -> Option<&V> {
        self.values.get(self.names.position(name)?)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, name: &[u8]) -> Option<&mut V> {
        self.values.get_mut(self.names.position(name)?)
    }

    /// Like `get`, but tries the position `hint` first, which may be wrong.
    #[inline]
    pub(crate) fn get_hinted(&self, name: &[u8], hint: Option<usize>) -> Option<&V> {
        self.values.get(self.names.position_hinted(name, hint)?)
    }

    #[inline]
    pub(crate) fn get_hinted_mut(&mut self, name: &[u8], hint: Option<usize>) -> Option<&mut V> {
        self.values.get_mut(self.names.position_hinted(name, hint)?)
    }

    /// The likely position of `name`, from the index alone. Prefetches the value there.
    #[inline]
    pub(crate) fn guess(&self, name: &[u8]) -> Option<usize> {
        self.names.guess(name).inspect(|&position| prefetch(&self.values, position))
    }

    /// Prefetches what these lookups will read, so that their cache misses overlap.
    pub(super) fn prefetch(lookups: &[(&Self, &[u8])]) {
        let positions = KeyTable::prefetch(lookups.iter().map(|&(map, name)| (&map.names, name)));
        for ((map, _), position) in lookups.iter().zip(positions) {
            position.inspect(|&position| prefetch(&map.values, position));
        }
    }

    /// Prefetches the name as well, which a lookup with this position as its hint will compare.
    #[inline]
    pub(crate) fn guessed_value(&self, position: usize) -> &V {
        self.names.prefetch_nth(position);
        &self.values[position]
    }

    /// The position must be below `len`.
    pub(crate) fn nth(&self, position: usize) -> (&[u8], &V) {
        (self.names.nth(position), &self.values[position])
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&[u8], &V)> {
        (0..self.len()).map(|position| self.nth(position))
    }

    /// Returns the value that it replaces, whose position it takes.
    #[inline]
    pub(crate) fn insert(&mut self, name: &[u8], value: V) -> Option<V> {
        if let Some(position) = self.names.find_or_insert(name) {
            return Some(std::mem::replace(&mut self.values[position], value));
        }
        self.values.push(value);
        None
    }

    pub(crate) fn remove(&mut self, name: &[u8]) -> Option<V> {
        let position = self.names.position(name)?;
        self.names.swap_remove(position);
        let value = self.values.swap_remove(position);
        if self.values.capacity() > 64.max(self.len() * 4) {
            self.values.shrink_to(self.len() * 2);
        }
        Some(value)
    }

    /// Like `remove`, but keeps the order of the others, in O(n).
    pub(super) fn remove_in_order(&mut self, name: &[u8]) -> Option<V> {
        let position = self.names.position(name)?;
        self.names.remove(position);
        Some(self.values.remove(position))
    }

    /// The positions of a scan's next page, and the next cursor. A cursor is the generation, above
    /// 32 bits that count the positions still to visit; one from another generation starts over.
    pub(crate) fn page(&self, cursor: u64, count: usize) -> (Range<usize>, u64) {
        let generation = u64::from(self.generation);
        let remaining =
            (cursor != 0 && cursor >> 32 == generation).then_some(cursor as u32 as usize);
        let end = remaining.unwrap_or(usize::MAX).min(self.len());
        let start = end.saturating_sub(count.max(1));
        (start..end, if start == 0 { 0 } else { generation << 32 | start as u64 })
    }

    pub(super) fn invalidate_cursors(&mut self, old: &Self) {
        self.generation = old.generation.wrapping_add(1);
    }
}

impl<V> Default for Dictionary<V> {
    fn default() -> Self {
        Self { names: KeyTable::default(), values: Vec::new(), generation: 0 }
    }
}

impl<V: fmt::Debug> fmt::Debug for Dictionary<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.iter().map(|(name, value)| (name.escape_ascii().to_string(), value));
        f.debug_map().entries(entries).finish()
    }
}
