//! The hash table of a large set: members at dense positions `0..len` in insertion order.
//!
//! A removal moves the last member into the gap, so a member's position only ever falls. Order
//! never depends on the hash, and a uniform pick is one random position.

use super::bitmap::{all_ones, count_ones};
use super::index::Index;
use super::parallel::join;
use super::store::Store;

/// The most members that a set holds.
pub(super) const MAX_MEMBERS: usize = 1 << 30;

/// The set would pass 2^30 members or 2 GiB of member bytes, and was left as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SetFull;

/// How many members are parsed or formatted at a time, one for each bit of a word.
pub(super) const BATCH: usize = 64;

/// How many members ahead of its use a cache line is prefetched.
const LOOKAHEAD: usize = 32;

/// The first members tell little of the repeats further on, so an index gets room for at most this
/// many times the members that it has.
const MAX_GROWTH: usize = 24;

/// A vector that is given this many bytes at once lies on a huge page, and spares 500 page faults.
const HUGE_PAGE: usize = 2 << 20;

#[derive(Clone, Debug, Default)]
pub(super) struct Table<S> {
    store: S,
    index: Index,
}

impl<S: Store> Table<S> {
    /// Indexes items that are known to differ.
    pub(super) fn from_distinct(store: S) -> Self {
        let index = Index::default();
        let mut table = Self { store, index };
        table.reindex(table.len());
        table
    }

    pub(super) fn store(&self) -> &S {
        &self.store
    }

    pub(super) fn len(&self) -> usize {
        self.store.len()
    }

    pub(super) fn items(&self) -> impl Iterator<Item = S::Item<'_>> {
        (0..self.len()).map(|position| self.store.get(position))
    }

    #[inline]
    pub(super) fn contains(&self, item: S::Item<'_>) -> bool {
        self.find(item, S::hash(item)).is_ok()
    }

    #[inline]
    pub(super) fn position(&self, item: S::Item<'_>) -> Option<usize> {
        self.find(item, S::hash(item)).ok().map(|(_, position)| position)
    }

    #[inline]
    pub(super) fn insert(&mut self, item: S::Item<'_>) -> Result<bool, SetFull> {
        self.find_or_insert(item).map(|found| found.is_none())
    }

    /// The position of `item`, or `None` if it was not here and is now the last.
    #[inline]
    pub(super) fn find_or_insert(&mut self, item: S::Item<'_>) -> Result<Option<usize>, SetFull> {
        self.insert_hashed(item, S::hash(item))
    }

    /// Each item is inserted a few steps after its slot is prefetched.
    pub(super) fn insert_all<'a>(
        &mut self,
        items: impl Iterator<Item = S::Item<'a>>,
    ) -> Result<(), SetFull> {
        let (mut pending, mut count) = ([None; LOOKAHEAD], 0);
        for item in items {
            let hash = S::hash(item);
            self.index.prefetch(hash);
            if let Some((item, hash)) = pending[count % LOOKAHEAD].replace((item, hash)) {
                self.insert_hashed(item, hash)?;
            }
            count += 1;
        }
        let rest = (count.saturating_sub(LOOKAHEAD)..count)
            .filter_map(|oldest| pending[oldest % LOOKAHEAD]);
        rest.into_iter().try_for_each(|(item, hash)| self.insert_hashed(item, hash).map(drop))
    }

    /// See [`super::Set::reserve`].
    pub(super) fn reserve(&mut self, next: usize, likely: usize) {
        let room = likely.min(self.len().saturating_mul(MAX_GROWTH)).min(MAX_MEMBERS);
        if !self.index.has_room(self.len() + next) && !self.index.has_room(room) {
            self.reindex(room);
            // The store grows without copying, and needs only a start: an item is a word or more.
            let more = likely.min(HUGE_PAGE / size_of::<u64>()).saturating_sub(self.len());
            self.store.reserve(more, self.store.bytes_for(more).min(HUGE_PAGE));
        }
    }

    pub(super) fn shrink_to_fit(&mut self) {
        if self.index.has_room(2 * self.len().max(1)) {
            self.store.shrink_to_fit();
            self.reindex(self.len());
        }
    }

    pub(super) fn remove(&mut self, item: S::Item<'_>) -> bool {
        let found = self.find(item, S::hash(item));
        found.map(|(slot, position)| self.remove_at(slot, position)).is_ok()
    }

    pub(super) fn remove_nth(&mut self, position: usize) {
        self.remove_at(self.slot_of(position), position);
    }

    /// Sets a bit in `found` for each of `count` items that is here. `item` and `hash` give them
    /// by number.
    ///
    /// A lookup has three cache misses: the slot, the entry and the bytes. Each step of a loop
    /// prefetches for later items, so memory is kept busy while an earlier one is worked on. There
    /// are two loops so that neither has a branch on whether an item is here.
    #[inline]
    pub(super) fn contains_each<'a>(
        &self,
        count: usize,
        hash: impl Fn(usize) -> u32,
        item: impl Fn(usize) -> S::Item<'a>,
        found: &mut [u64],
    ) {
        let hashes = Vec::from_iter((0..count).map(hash));
        // The number and the likely position of each item that the index may have.
        let (mut candidates, mut len) = (vec![(0, 0); count], 0);
        hashes.iter().take(LOOKAHEAD).for_each(|&hash| self.index.prefetch(hash));
        for (number, &hash) in hashes.iter().enumerate() {
            hashes.get(number + LOOKAHEAD).inspect(|&&later| self.index.prefetch(later));
            let (possible, position) = self.index.peek(hash);
            candidates[len] = (number as u32, position as u32);
            len += usize::from(possible);
        }
        let candidates = &candidates[..len];
        for step in 0..len + 2 * LOOKAHEAD {
            let behind = |steps: usize| candidates.get(step.wrapping_sub(steps));
            if let Some(&(_, position)) = behind(0) {
                self.store.prefetch_entry(position as usize);
            }
            if let Some(&(_, position)) = behind(LOOKAHEAD) {
                self.store.prefetch_content(position as usize);
            }
            if let Some(&(number, position)) = behind(2 * LOOKAHEAD) {
                let (number, item) = (number as usize, item(number as usize));
                let here = self.store.equals_at(position as usize, item)
                    || self.contains_hashed(item, hashes[number]);
                found[number / 64] |= u64::from(here) << (number % 64);
            }
        }
    }

    /// For the few items that are not where [`Self::guess`] says. Kept out of their loop.
    #[cold]
    #[inline(never)]
    fn contains_hashed(&self, item: S::Item<'_>, hash: u32) -> bool {
        self.find(item, hash).is_ok()
    }

    #[inline]
    pub(super) fn prefetch_slot(&self, hash: u32) {
        self.index.prefetch(hash);
    }

    /// Where a member with this hash probably is.
    #[inline]
    pub(super) fn guess(&self, hash: u32) -> Option<usize> {
        let (possible, position) = self.index.peek(hash);
        possible.then_some(position)
    }

    /// Adds the members of `other` whose positions have their bit set in `selected`, none of which
    /// is here yet. After an error the table must be dropped.
    pub(super) fn append(&mut self, other: &Self, selected: &[u64]) -> Result<(), SetFull> {
        let (before, count) = (self.len(), count_ones(selected));
        if before + count > MAX_MEMBERS {
            return Err(SetFull);
        }
        let (Self { store, index }, from) = (&mut *self, &other.store);
        // An index that is outgrown needs the hashes of the members that are here already.
        let outgrown = !index.has_room(before + count);
        let kept: Vec<u32> =
            (0..if outgrown { before } else { 0 }).map(|at| store.hash_at(at)).collect();
        let copy = || {
            store.reserve(count, from.bytes_for(count));
            all_ones(selected).try_for_each(|position| {
                let item = from.get(position);
                store
                    .has_room_for(item)
                    .then(|| store.push(item, from.hash_at(position)))
                    .ok_or(SetFull)
            })
        };
        join(count, copy, || {
            if outgrown {
                *index = Index::with_room(before + count);
                index.extend(0, kept.into_iter());
            }
            index.extend(before, all_ones(selected).map(|position| from.hash_at(position)));
        })
        .0
    }

    #[inline(always)]
    fn find(&self, item: S::Item<'_>, hash: u32) -> Result<(usize, usize), usize> {
        self.index.find(
            hash,
            #[inline(always)]
            |position| self.store.equals_at(position, item),
        )
    }

    #[inline(always)]
    fn insert_hashed(&mut self, item: S::Item<'_>, hash: u32) -> Result<Option<usize>, SetFull> {
        let slot = match self.find(item, hash) {
            Ok((_, position)) => return Ok(Some(position)),
            Err(slot) => slot,
        };
        let position = self.len();
        if position == MAX_MEMBERS || !self.store.has_room_for(item) {
            return Err(SetFull);
        }
        self.store.push(item, hash);
        if self.index.has_room(position + 1) {
            self.index.set_slot(slot, hash, position);
        } else {
            self.reindex(position + 1);
        }
        Ok(None)
    }

    /// Makes an item the last, and keeps the order of the others. `rotate` does so to the store.
    pub(super) fn move_to_end(&mut self, position: usize, rotate: impl FnOnce(&mut S)) {
        let (slot, hash) = (self.slot_of(position), self.store.hash_at(position));
        self.index.close_gap(position);
        self.index.set_slot(slot, hash, self.len() - 1);
        rotate(&mut self.store);
    }

    fn slot_of(&self, position: usize) -> usize {
        let found = self.index.find(self.store.hash_at(position), |at| at == position);
        found.expect("every position is indexed").0
    }

    fn remove_at(&mut self, slot: usize, position: usize) {
        let last = self.len() - 1;
        self.index.prefetch(self.store.hash_at(last));
        self.index.clear_slot(slot, |position| self.store.hash_at(position));
        if position != last {
            self.index.set_slot(self.slot_of(last), self.store.hash_at(last), position);
        }
        self.store.swap_remove(position);
        if self.index.should_shrink(last) {
            self.store.shrink_to_fit();
            self.reindex(last);
        }
    }

    #[cold]
    fn reindex(&mut self, room: usize) {
        // The old index goes first, so that the two are never in memory together.
        self.index = Index::default();
        self.index = Index::with_room(room);
        self.index.extend(0, (0..self.len()).map(|position| self.store.hash_at(position)));
    }
}
