//! A hash index from 32-bit hashes to positions in a dense vector.
//!
//! Slots come in groups that are searched at once, without a branch. A hash starts at its home
//! group and goes on to the next only if that one is full. With 2^k slots, a slot holds the top
//! bits of the hash above k bits of position, so a search for an absent member rarely reads
//! anything else. The index is our own because no hash table crate lets a caller prefetch.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::quality::RandomState;

use super::bitmap::ones;

/// One secret seed for the process: a hash stored in one set is good in every other, and members
/// cannot be chosen to collide.
static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);

const EMPTY: u32 = 0;
/// Set in every hash, and so in every slot that is in use. No hash matches an empty slot.
const USED: u32 = 1 << 31;
const GROUP: usize = 8;

#[inline]
pub(super) fn hash_text(text: &[u8]) -> u32 {
    let mut hasher = SEED.build_hasher();
    hasher.write(text);
    hasher.finish() as u32 | USED
}

#[inline]
pub(super) fn hash_integer(value: i64) -> u32 {
    SEED.hash_one(value) as u32 | USED
}

/// Starts to load `items[at]`, so that the cache misses of a batch overlap. It targets the L2
/// cache, which can have more loads outstanding than L1.
#[inline]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    // Any address may be prefetched, so `at` needs no bounds check.
    let item = items.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch changes no state, and SSE is part of every x86-64.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(item.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: a prefetch changes no state.
    unsafe {
        std::arch::asm!("prfm pldl2keep, [{}]", in(reg) item, options(nostack, readonly));
    }
    #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
    let _ = item;
}

/// Aligned so as never to straddle two cache lines.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
struct Group([u32; GROUP]);

impl Group {
    /// The slots that equal `value` in the bits of `mask`, one bit each.
    #[cfg(target_arch = "x86_64")]
    #[inline]
    fn matching(&self, value: u32, mask: u32) -> u32 {
        use std::arch::x86_64::*;
        // SAFETY: SSE2 is part of every x86-64, and any 32 bytes are two vectors.
        unsafe {
            let (value, mask) =
                (_mm_set1_epi32((value & mask) as i32), _mm_set1_epi32(mask as i32));
            let [low, high] = std::mem::transmute::<[u32; GROUP], [__m128i; 2]>(self.0);
            let equal = |half| _mm_cmpeq_epi32(_mm_and_si128(half, mask), value);
            let words = _mm_packs_epi32(equal(low), equal(high));
            _mm_movemask_epi8(_mm_packs_epi16(words, _mm_setzero_si128())) as u32
        }
    }

    #[cfg(not(target_arch = "x86_64"))]
    #[inline]
    fn matching(&self, value: u32, mask: u32) -> u32 {
        let equal = |lane: usize| u32::from((self.0[lane] ^ value) & mask == 0) << lane;
        (0..GROUP).map(equal).sum()
    }

    #[inline]
    fn free(&self) -> u32 {
        self.matching(EMPTY, USED)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Index {
    /// A power of two of them, with at most three quarters of the slots in use.
    groups: Vec<Group>,
}

impl Default for Index {
    fn default() -> Self {
        Self::with_room(0)
    }
}

impl Index {
    pub(super) fn with_room(len: usize) -> Self {
        let groups = len.div_ceil(GROUP / 4 * 3).next_power_of_two();
        let groups = vec![Group([EMPTY; GROUP]); groups];
        Self { groups }
    }

    #[inline]
    pub(super) fn has_room(&self, len: usize) -> bool {
        len <= self.slots() / 4 * 3
    }

    /// Far enough below [`Self::has_room`] that a set near either bound is not indexed again and
    /// again.
    pub(super) fn should_shrink(&self, len: usize) -> bool {
        len < self.slots() / 8
    }

    #[inline]
    pub(super) fn prefetch(&self, hash: u32) {
        prefetch(&self.groups, self.home(hash));
    }

    /// The slot and position of the first entry with this hash that `accept`s, or else a free
    /// slot where such an entry belongs.
    #[inline(always)]
    pub(super) fn find(
        &self,
        hash: u32,
        mut accept: impl FnMut(usize) -> bool,
    ) -> Result<(usize, usize), usize> {
        let mut at = self.home(hash);
        loop {
            let group = &self.groups[at];
            for lane in ones(group.matching(hash, !self.mask()).into()) {
                let position = self.position(group.0[lane % GROUP]);
                if accept(position) {
                    return Ok((at * GROUP + lane, position));
                }
            }
            let free = group.free();
            if free != 0 {
                return Err(at * GROUP + free.trailing_zeros() as usize);
            }
            at = self.next(at);
        }
    }

    /// Checks only the home group, without a branch: whether the hash may be present, and if so
    /// the position to try first. Prefetches the next group if a search may have to go on there.
    #[inline]
    pub(super) fn peek(&self, hash: u32) -> (bool, usize) {
        const LAST: usize = GROUP - 1;
        let home = self.home(hash);
        let group = &self.groups[home];
        // Without a match the last slot decides, since a group that lacks it is not full.
        let lane = (group.matching(hash, !self.mask()) | 1 << LAST).trailing_zeros() as usize;
        prefetch(&self.groups, home + usize::from(group.0[LAST] != EMPTY));
        let content = group.0[lane];
        (content != EMPTY, (content & self.mask()).wrapping_sub(1) as usize)
    }

    #[inline]
    pub(super) fn set_slot(&mut self, slot: usize, hash: u32, position: usize) {
        *self.slot(slot) = (hash & !self.mask()) | (position as u32 + 1);
    }

    /// Inserts new positions from `first` on, which have these hashes. There must be room.
    pub(super) fn extend(&mut self, first: usize, hashes: impl Iterator<Item = u32>) {
        // Each hash is inserted this many steps after its group is prefetched.
        const LOOKAHEAD: usize = 32;
        let (mut pending, mut end) = ([0; LOOKAHEAD], first);
        hashes.for_each(|hash| {
            self.prefetch(hash);
            let oldest = std::mem::replace(&mut pending[end % LOOKAHEAD], hash);
            if end >= first + LOOKAHEAD {
                self.insert_new(oldest, end - LOOKAHEAD);
            }
            end += 1;
        });
        for position in end.saturating_sub(LOOKAHEAD).max(first)..end {
            self.insert_new(pending[position % LOOKAHEAD], position);
        }
    }

    #[inline]
    fn insert_new(&mut self, hash: u32, position: usize) {
        let mut at = self.home(hash);
        while self.groups[at].free() == 0 {
            at = self.next(at);
        }
        let lane = self.groups[at].free().trailing_zeros() as usize;
        self.set_slot(at * GROUP + lane, hash, position);
    }

    /// Frees a slot. If its group was full, an entry that went past it moves back, so that no
    /// search stops short.
    pub(super) fn clear_slot(&mut self, mut hole: usize, hash_at: impl Fn(usize) -> u32) {
        let distance = |from: usize, to: usize, groups: usize| to.wrapping_sub(from) & (groups - 1);
        let (groups, mut at) = (self.groups.len(), hole / GROUP);
        let mut full = self.groups[at].free() == 0;
        *self.slot(hole) = EMPTY;
        while full {
            at = self.next(at);
            let Group(contents) = self.groups[at];
            full = !contents.contains(&EMPTY);
            let went_past = |&content: &u32| {
                let home = || self.home(hash_at(self.position(content)));
                content != EMPTY
                    && distance(home(), at, groups) >= distance(hole / GROUP, at, groups)
            };
            if let Some(lane) = contents.iter().position(went_past) {
                *self.slot(hole) = contents[lane];
                hole = at * GROUP + lane;
                *self.slot(hole) = EMPTY;
            }
        }
    }

    /// Lowers by one every position above `gap`.
    pub(super) fn close_gap(&mut self, gap: usize) {
        let mask = self.mask();
        for content in self.groups.iter_mut().flat_map(|group| &mut group.0) {
            *content -= u32::from(*content & mask > gap as u32 + 1);
        }
    }

    #[inline]
    fn slots(&self) -> usize {
        self.groups.len() * GROUP
    }

    #[inline]
    fn slot(&mut self, slot: usize) -> &mut u32 {
        &mut self.groups[slot / GROUP].0[slot % GROUP]
    }

    /// The bits of a slot that hold the position.
    #[inline]
    fn mask(&self) -> u32 {
        self.slots() as u32 - 1
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        hash as usize & (self.groups.len() - 1)
    }

    #[inline]
    fn next(&self, group: usize) -> usize {
        (group + 1) & (self.groups.len() - 1)
    }

    #[inline]
    fn position(&self, content: u32) -> usize {
        (content & self.mask()) as usize - 1
    }
}
