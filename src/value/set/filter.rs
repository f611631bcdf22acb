//! The inner loops of intersection and difference: filters a set by whether its members are in all
//! of some other sets, or in none of them.

use std::cmp::Reverse;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use super::arena::{Arena, Hashed};
use super::batch_lookup::{BatchLookup, find_integers, layout};
use super::bitmap::{Bitmap, all_ones, count_ones, ones, width};
use super::container::{Repr, Set};
use super::index::hash_text;
use super::large::{Large, Layout};
use super::member::Member;
use super::parallel::{CHUNK, for_each_chunk};
use super::small::Small;
use super::store::Store;
use super::table::{BATCH, SetFull, Table};

/// Near a limit, batches shrink to this.
const MIN_BATCH: usize = 8;

/// Below this limit, as many members are tried on one thread first.
const LOW_LIMIT: usize = 1 << 14;

/// Words of a bitmap that pass all the other sets together, while they are in the cache.
const STRIDE: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    InAll,
    InNone,
}

#[derive(Clone, Copy)]
pub(super) struct Filter<'a> {
    keep: Keep,
    others: &'a [&'a Set],
}

impl Filter<'_> {
    fn passes(self, member: Member<'_>) -> bool {
        self.others.iter().all(|other| other.contains_member(member) == (self.keep == Keep::InAll))
    }

    /// Visits the members of `base` that pass, in their order.
    pub(super) fn walk(self, base: &Small, mut visit: impl FnMut(Member<'_>)) {
        if self.others.iter().all(|other| layout(other).is_none()) || base.len() < MIN_BATCH {
            return base.walk(|member| {
                if self.passes(member) {
                    visit(member);
                }
            });
        }
        // Lookups in a large set miss the cache, so it pays to copy the members and batch them.
        let (mut integers, mut texts) = (Vec::new(), Arena::<Hashed>::default());
        base.walk(|member| match member {
            Member::Integer(value) => integers.push(value),
            Member::Text(text) => texts.push(text, hash_text(text)),
        });
        let bits = if integers.is_empty() {
            self.select_bits(&texts)
        } else {
            self.select_bits(&integers)
        };
        all_ones(&bits).for_each(|position| visit(base.nth(position)));
    }

    /// The members of `base` that pass, in their order.
    pub(super) fn collect(self, base: &Large) -> Result<Large, SetFull> {
        Ok(base.with_layout(match &base.layout {
            Layout::Strings(table) => Layout::Strings(self.select(table)?),
            Layout::Sparse(table) => Layout::Sparse(self.select(table)?),
            Layout::Dense(bitmap) => {
                let span = self.span(bitmap);
                let mut words = vec![0; width(&span)];
                for (first, words) in span.clone().step_by(STRIDE).zip(words.chunks_mut(STRIDE)) {
                    self.filter_words(bitmap, first, words);
                }
                Layout::Dense(Bitmap::new(span.start, words))
            }
        }))
    }

    /// How many members of `base` pass, looking no further once there are `limit`.
    pub(super) fn count(self, base: &Set, limit: usize) -> usize {
        let mut count = 0;
        let layout = match &base.0 {
            Repr::Large(large) => &large.layout,
            Repr::Small(small) if limit < small.len() => {
                let members = (0..small.len()).map(|position| small.nth(position));
                return members.filter(|&member| self.passes(member)).take(limit).count();
            }
            Repr::Small(small) => {
                self.walk(small, |_| count += 1);
                return count;
            }
        };
        match layout {
            Layout::Strings(table) => count = self.count_in(table.store(), limit),
            Layout::Sparse(table) => count = self.count_in(table.store(), limit),
            Layout::Dense(bitmap) => {
                let (span, mut words) = (self.span(bitmap), [0; STRIDE]);
                let mut first = span.start;
                while first < span.end && count < limit {
                    // A word holds up to 64 members, so a low limit needs less than a whole stride.
                    let stride =
                        STRIDE.min(width(&(first..span.end))).min((limit - count).div_ceil(8));
                    self.filter_words(bitmap, first, &mut words[..stride]);
                    count += count_ones(&words[..stride]);
                    first += stride as i64;
                }
            }
        }
        count.min(limit)
    }

    /// A bit for each position in `store`, set if its member passes.
    pub(super) fn select_bits(self, store: &impl BatchLookup) -> Vec<u64> {
        let bits: Vec<_> = (0..store.len().div_ceil(BATCH)).map(|_| AtomicU64::new(0)).collect();
        for_each_chunk(store.len(), |chunk| {
            let bits = bits[chunk.start / BATCH..].iter();
            self.filter_range(store, chunk, |passed| {
                bits.zip(passed).for_each(|(to, &word)| to.store(word, Ordering::Relaxed));
            });
        });
        bits.into_iter().map(AtomicU64::into_inner).collect()
    }

    fn select<S: BatchLookup>(self, table: &Table<S>) -> Result<Table<S>, SetFull> {
        let mut selected = Table::default();
        selected.append(table, &self.select_bits(table.store()))?;
        Ok(selected)
    }

    fn count_in(self, store: &impl BatchLookup, limit: usize) -> usize {
        let count = AtomicUsize::new(0);
        let count_up = |Range { mut start, end }| {
            let (before, mut found) = (count.load(Ordering::Relaxed), 0);
            while start < end && before + found < limit {
                let wanted = (limit - before - found).clamp(MIN_BATCH, CHUNK);
                self.filter_range(store, start..end.min(start + wanted), |passed| {
                    found += count_ones(passed)
                });
                start += wanted;
            }
            count.fetch_add(found, Ordering::Relaxed);
        };
        // A low limit is usually reached before a second thread could start.
        let serial = if limit < LOW_LIMIT { store.len().min(LOW_LIMIT) } else { 0 };
        count_up(0..serial);
        if count.load(Ordering::Relaxed) < limit {
            for_each_chunk(store.len() - serial, |chunk| {
                count_up(serial + chunk.start..serial + chunk.end)
            });
        }
        count.into_inner()
    }

    /// Passes `take` a bit for each of at most [`CHUNK`] positions, set if its member passes.
    #[inline]
    fn filter_range(
        self,
        store: &impl BatchLookup,
        range: Range<usize>,
        take: impl FnOnce(&[u64]),
    ) {
        // Zeroing the buffers for a whole chunk would take longer than a few lookups.
        if range.len() <= BATCH {
            take(&self.filter_batch::<1>(store, range));
        } else {
            take(
                &self.filter_batch::<{ CHUNK / 64 }>(store, range.clone())
                    [..range.len().div_ceil(64)],
            );
        }
    }

    fn filter_batch<const WORDS: usize>(
        self,
        store: &impl BatchLookup,
        range: Range<usize>,
    ) -> [u64; WORDS] {
        let beyond = |word: usize| (64 * word + 64).saturating_sub(range.len()) as u32;
        let mut passing = std::array::from_fn(|word| u64::MAX.unbounded_shr(beyond(word)));
        let mut buffer = [[0; 64]; WORDS];
        let (buffer, mut count) = (buffer.as_flattened_mut(), range.len());
        buffer.iter_mut().zip(range.clone()).for_each(|(slot, position)| *slot = position as u32);
        for (index, other) in self.others.iter().enumerate() {
            if index > 0 {
                count = 0;
                all_ones(&passing).for_each(|bit| {
                    buffer[count] = (range.start + bit) as u32;
                    count += 1;
                });
            }
            if count == 0 {
                break;
            }
            let mut found = [0; WORDS];
            store.look_up(&buffer[..count], other, &mut found);
            if count == range.len() {
                passing
                    .iter_mut()
                    .zip(found)
                    .for_each(|(word, found)| *word &= !self.failed(found));
            } else {
                for (number, &position) in buffer[..count].iter().enumerate() {
                    let (bit, failed) =
                        (position as usize - range.start, self.failed(found[number / 64]));
                    passing[bit / 64] ^= (failed >> (number % 64) & 1) << (bit % 64);
                }
            }
        }
        passing
    }

    fn failed(self, found: u64) -> u64 {
        if self.keep == Keep::InAll { !found } else { found }
    }

    /// The words of `base` in which a member may pass.
    fn span(self, base: &Bitmap) -> Range<i64> {
        let bounds = self.others.iter().filter_map(|other| match layout(other) {
            Some(Layout::Dense(other)) if self.keep == Keep::InAll => Some(other.span()),
            _ => None,
        });
        bounds.fold(base.span(), |a, b| a.start.max(b.start)..a.end.min(b.end))
    }

    /// Fills `words`, which start at `first` and lie within [`Self::span`], with what passes.
    fn filter_words(self, base: &Bitmap, first: i64, words: &mut [u64]) {
        base.merge_into(first, words, |_, own| own);
        for other in self.others {
            match (layout(other), self.keep) {
                (Some(Layout::Dense(other)), Keep::InAll) => {
                    other.merge_into(first, words, |a, b| a & b)
                }
                (Some(Layout::Dense(other)), Keep::InNone) => {
                    other.merge_into(first, words, |a, b| a & !b)
                }
                _ => self.filter_bits(first, words, other),
            }
        }
    }

    /// Clears the bits whose values do not pass `other`, a set that is no bitmap.
    fn filter_bits(self, first: i64, words: &mut [u64], other: &Set) {
        let (mut batch, mut next) = ([0; 2 * BATCH], 0);
        while next < words.len() {
            let mut count = 0;
            while count < BATCH && next < words.len() {
                for bit in ones(words[next]) {
                    batch[count] = (first + next as i64) << 6 | bit as i64;
                    count += 1;
                }
                next += 1;
            }
            for values in batch[..count].chunks(BATCH) {
                let mut found = [0];
                find_integers(values.len(), |number| values[number], other, &mut found);
                let failed = self.failed(found[0]);
                for (number, value) in values.iter().enumerate() {
                    words[((value >> 6) - first) as usize] ^=
                        (failed >> number & 1) << (value & 63);
                }
            }
        }
    }
}

/// Without the empty ones.
pub(super) fn largest_first<'a>(sets: &[&'a Set]) -> Vec<&'a Set> {
    let mut sets: Vec<_> = sets.iter().copied().filter(|set| !set.is_empty()).collect();
    sets.sort_by_key(|set| Reverse(set.len()));
    sets
}

pub(super) fn total_len(sets: &[&Set]) -> usize {
    sets.iter().map(|set| set.len()).sum()
}

pub(super) fn in_all<'a>(others: &'a [&'a Set]) -> Filter<'a> {
    Filter { keep: Keep::InAll, others }
}

pub(super) fn in_none<'a>(others: &'a [&'a Set]) -> Filter<'a> {
    Filter { keep: Keep::InNone, others }
}
