//! The storage behind a hash table: strings in an arena, or integers in a vector.

use super::index::{hash_integer, prefetch};

pub(super) trait Store: Clone + Default + Sync + 'static {
    type Item<'a>: Copy;

    fn hash(item: Self::Item<'_>) -> u32;
    fn len(&self) -> usize;
    fn get(&self, position: usize) -> Self::Item<'_>;
    fn equals_at(&self, position: usize, item: Self::Item<'_>) -> bool;
    fn hash_at(&self, position: usize) -> u32;
    fn has_room_for(&self, item: Self::Item<'_>) -> bool;
    /// The bytes of text that `count` of its items take on average.
    fn bytes_for(&self, count: usize) -> usize;
    /// Makes room for `count` more items, with `bytes` of text.
    fn reserve(&mut self, count: usize, bytes: usize);
    fn push(&mut self, item: Self::Item<'_>, hash: u32);
    fn swap_remove(&mut self, position: usize);
    fn shrink_to_fit(&mut self);
    /// `position` may be that of the next item to be pushed.
    fn prefetch_entry(&self, position: usize);
    /// Prefetches whatever the entry points at, or will point at.
    fn prefetch_content(&self, position: usize);
}

/// Integers are rehashed each time, which is cheaper than storing their hashes.
impl Store for Vec<i64> {
    type Item<'a> = i64;

    #[inline]
    fn hash(value: i64) -> u32 {
        hash_integer(value)
    }

    #[inline]
    fn len(&self) -> usize {
        self.len()
    }

    #[inline]
    fn get(&self, position: usize) -> i64 {
        self[position]
    }

    #[inline]
    fn equals_at(&self, position: usize, value: i64) -> bool {
        self[position] == value
    }

    #[inline]
    fn hash_at(&self, position: usize) -> u32 {
        hash_integer(self[position])
    }

    fn has_room_for(&self, _: i64) -> bool {
        true
    }

    fn bytes_for(&self, _: usize) -> usize {
        0
    }

    fn reserve(&mut self, count: usize, _: usize) {
        self.reserve(count);
    }

    #[inline]
    fn push(&mut self, value: i64, _: u32) {
        self.push(value);
    }

    fn swap_remove(&mut self, position: usize) {
        self.swap_remove(position);
    }

    fn shrink_to_fit(&mut self) {
        self.shrink_to_fit();
    }

    #[inline]
    fn prefetch_entry(&self, position: usize) {
        prefetch(self, position);
    }

    fn prefetch_content(&self, _: usize) {}
}
