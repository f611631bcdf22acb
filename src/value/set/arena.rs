//! Stores byte strings end to end in one allocation, addressed by position.

use super::index::{hash_text, prefetch};
use super::member::bytes_eq;
use super::store::Store;

/// The most live bytes in a set. Compaction keeps the dead bytes fewer, so offsets fit in 32 bits.
pub(super) const MAX_BYTES: usize = (1 << 31) - 1;

/// A length below this takes one byte. This byte says that four bytes of length follow.
const LONG: u8 = u8::MAX;

/// The bytes that `text` takes in an arena.
#[inline]
pub(super) fn stored_size(text: &[u8]) -> usize {
    text.len() + if text.len() < usize::from(LONG) { 1 } else { 5 }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Arena<E = Hashed> {
    entries: Vec<E>,
    /// Each string after its length.
    bytes: Vec<u8>,
    /// How many of `bytes` belong to removed strings.
    dead: usize,
}

/// What an arena keeps for each string, in eight bytes.
pub(super) trait Entry: Copy + Default + Send + Sync + 'static {
    const MAX_BYTES: usize;

    fn new(offset: usize, hash: u32) -> Self;
    fn offset(self) -> usize;
    fn hash(self) -> Option<u32>;
}

/// For set members: the hash is stored, so that set operations never rehash.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Hashed {
    offset: u32,
    hash: u32,
}

impl Entry for Hashed {
    const MAX_BYTES: usize = MAX_BYTES;

    fn new(offset: usize, hash: u32) -> Self {
        Self { offset: offset as u32, hash }
    }

    fn offset(self) -> usize {
        self.offset as usize
    }

    fn hash(self) -> Option<u32> {
        Some(self.hash)
    }
}

/// For keys: a bare offset, which sets no limit on their bytes.
impl Entry for usize {
    const MAX_BYTES: usize = usize::MAX;

    fn new(offset: usize, _: u32) -> Self {
        offset
    }

    fn offset(self) -> usize {
        self
    }

    fn hash(self) -> Option<u32> {
        None
    }
}

impl<E: Entry> Arena<E> {
    pub(super) fn live_bytes(&self) -> usize {
        self.bytes.len() - self.dead
    }

    pub(super) fn move_to_end(&mut self, position: usize) {
        self.entries[position..].rotate_left(1);
    }

    /// Positions stay as they are, so a scan in progress notices nothing.
    fn compact(&mut self) {
        let mut compact = Self::default();
        compact.entries.reserve_exact(self.len());
        compact.bytes.reserve_exact(self.live_bytes());
        for position in 0..self.len() {
            if position + 16 < self.len() {
                self.prefetch_content(position + 16);
            }
            compact.push(self.get(position), self.hash_at(position));
        }
        *self = compact;
    }
}

impl<E: Entry> Store for Arena<E> {
    type Item<'a> = &'a [u8];

    #[inline]
    fn hash(text: &[u8]) -> u32 {
        hash_text(text)
    }

    #[inline]
    fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    fn get(&self, position: usize) -> &[u8] {
        let offset = self.entries[position].offset();
        match self.bytes[offset..] {
            [LONG, a, b, c, d, ref text @ ..] => &text[..u32::from_le_bytes([a, b, c, d]) as usize],
            [length, ref text @ ..] => &text[..usize::from(length)],
            [] => unreachable!("every entry points at a length"),
        }
    }

    #[inline(always)]
    fn equals_at(&self, position: usize, text: &[u8]) -> bool {
        bytes_eq(self.get(position), text)
    }

    #[inline]
    fn hash_at(&self, position: usize) -> u32 {
        self.entries[position].hash().unwrap_or_else(|| hash_text(self.get(position)))
    }

    #[inline]
    fn has_room_for(&self, text: &[u8]) -> bool {
        self.live_bytes() + stored_size(text) <= E::MAX_BYTES
    }

    fn bytes_for(&self, count: usize) -> usize {
        self.live_bytes().div_ceil(self.len().max(1)).saturating_mul(count).min(E::MAX_BYTES)
    }

    fn reserve(&mut self, count: usize, bytes: usize) {
        self.entries.reserve(count);
        self.bytes.reserve(bytes);
    }

    #[inline(always)]
    fn push(&mut self, text: &[u8], hash: u32) {
        self.entries.push(E::new(self.bytes.len(), hash));
        if text.len() < usize::from(LONG) {
            self.bytes.push(text.len() as u8);
        } else {
            self.bytes.push(LONG);
            self.bytes.extend((text.len() as u32).to_le_bytes());
        }
        self.bytes.extend_from_slice(text);
    }

    fn swap_remove(&mut self, position: usize) {
        self.dead += stored_size(self.get(position));
        self.entries.swap_remove(position);
        if self.dead > self.live_bytes() {
            self.compact();
        }
    }

    fn shrink_to_fit(&mut self) {
        self.entries.shrink_to_fit();
        self.bytes.shrink_to_fit();
    }

    #[inline]
    fn prefetch_entry(&self, position: usize) {
        prefetch(&self.entries, position);
    }

    #[inline]
    fn prefetch_content(&self, position: usize) {
        // A string of ordinary length may straddle two cache lines.
        let offset = self.entries.get(position).map_or(self.bytes.len(), |entry| entry.offset());
        prefetch(&self.bytes, offset);
        prefetch(&self.bytes, offset + 24);
    }
}
