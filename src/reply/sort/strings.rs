//! Sorts many strings into natural order, on two cores.
//!
//! Comparing two strings by [`natural_order`] is slow, and a million take twenty comparisons each.
//! So each gets a 64-bit sort key from its first characters. Strings with equal keys get new ones
//! from what follows their common prefix.

use super::natural_order::natural_order;
use super::prefix_key::sort_key;
use crate::syntax::Words;
use crate::value::set::parallel::join;
use crate::value::set::prefetch;

/// Up to this many strings are compared as they are.
const SMALL_SORT: usize = 8;
/// How often strings get new keys, which bounds the work on those that differ only far in.
const MAX_ROUNDS: usize = 16;
/// How many strings ahead of its copying one is prefetched.
const LOOKAHEAD: usize = 32;

/// A string's sort key, and its position in the buffer. Sorting moves these, so they are small.
#[derive(Clone, Copy)]
struct Item {
    key: u64,
    start: u32,
    len: u32,
}

pub(crate) fn sorted(words: &Words) -> Words {
    let (sorter, count) = (Sorter(words.bytes()), words.len());
    if count <= SMALL_SORT || u32::try_from(words.byte_len()).is_err() {
        let mut texts = Vec::from_iter(words.iter());
        texts.sort_unstable_by(|a, b| natural_order(a, b));
        return texts.into_iter().collect();
    }
    let mut end = 0;
    let mut items = Vec::from_iter(words.iter().map(|word| {
        let (start, len) = (end, word.len() as u32);
        end += len;
        Item { key: 0, start, len }
    }));
    let skipped = sorter.common_prefix(&items, 0);
    let (low, high) = items.split_at_mut(count / 2);
    join(count, || sorter.set_keys(low, skipped), || sorter.set_keys(high, skipped));
    // The halves are split between two different keys, so each can be finished on its own.
    let middle = items.select_nth_unstable_by_key(count / 2, |item| item.key).1.key;
    let mut split = count / 2;
    for index in (0..split).rev() {
        if items[index].key == middle {
            split -= 1;
            items.swap(index, split);
        }
    }
    let (low, high) = items.split_at_mut(split);
    let (mut bytes, mut ends) = (vec![0; words.byte_len()], vec![0; count]);
    let low_len = low.iter().map(|item| item.len as usize).sum();
    let ((low_bytes, high_bytes), (low_ends, high_ends)) =
        (bytes.split_at_mut(low_len), ends.split_at_mut(split));
    let finish = |items: &mut [Item], bytes: &mut [u8], ends: &mut [usize], before| {
        sorter.sort(items, skipped, MAX_ROUNDS);
        sorter.copy_out(items, bytes, ends, before);
    };
    join(
        count,
        || finish(low, low_bytes, low_ends, 0),
        || finish(high, high_bytes, high_ends, low_len),
    );
    Words::from_parts(bytes, ends)
}

/// The strings end to end.
struct Sorter<'a>(&'a [u8]);

impl Sorter<'_> {
    #[inline]
    fn text(&self, item: &Item) -> &[u8] {
        &self.0[item.start as usize..][..item.len as usize]
    }

    fn set_keys(&self, items: &mut [Item], skipped: usize) {
        items.iter_mut().for_each(|item| item.key = sort_key(self.text(item), skipped));
    }

    /// The keys were computed after `skipped` bytes.
    fn sort(&self, items: &mut [Item], skipped: usize, rounds: usize) {
        items.sort_unstable_by_key(|item| item.key);
        for tied in items.chunk_by_mut(|a, b| a.key == b.key).filter(|tied| tied.len() > 1) {
            let shared = if tied.len() > SMALL_SORT && rounds > 0 {
                self.common_prefix(tied, skipped)
            } else {
                0
            };
            if shared > skipped {
                self.set_keys(tied, shared);
                self.sort(tied, shared, rounds - 1);
            } else {
                tied.sort_unstable_by(|a, b| natural_order(self.text(a), self.text(b)));
            }
        }
    }

    /// Fills `bytes` with the strings of `items`, and `ends` with where each ends in a buffer that
    /// has `before` other bytes first.
    fn copy_out(&self, items: &[Item], bytes: &mut [u8], ends: &mut [usize], before: usize) {
        let mut done = 0;
        for (index, (item, end)) in items.iter().zip(ends).enumerate() {
            if let Some(later) = items.get(index + LOOKAHEAD) {
                prefetch(self.0, later.start as usize);
                prefetch(self.0, (later.start + later.len) as usize);
            }
            bytes[done..][..item.len as usize].copy_from_slice(self.text(item));
            done += item.len as usize;
            *end = before + done;
        }
    }

    /// How many bytes can be skipped in all items, given that `known` can. They are the same but
    /// for letter case, and end neither inside a number nor after its sign.
    fn common_prefix(&self, items: &[Item], known: usize) -> usize {
        let mut shared = &self.text(&items[0])[known..];
        for item in items {
            let pairs = shared.iter().zip(&self.text(item)[known..]);
            shared = &shared[..pairs.take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count()];
            if shared.is_empty() {
                break;
            }
        }
        let length =
            shared.iter().rposition(|byte| !byte.is_ascii_digit()).map_or(0, |last| last + 1);
        if known == 0 && shared[..length] == *b"-" { 0 } else { known + length }
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::IndexedRandom;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn it_gives_the_order_that_comparing_does() {
        let mut rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let pieces = [
            "-",
            "0",
            "00",
            "1",
            "9",
            "999",
            "1000",
            "9999999999999999999",
            "12345678901234567890",
            "a",
            "A",
            "z",
            "/",
            ":",
            "\0",
            "é",
            "user:name:",
            "USER:name:",
        ];
        for round in 0..300 {
            let count = if round == 0 { 40_000 } else { rng.random_range(0..300) };
            let mut some = |most| -> String {
                (0..rng.random_range(0..=most)).map(|_| *pieces.choose(&mut rng).unwrap()).collect()
            };
            let start = some(2);
            let mut texts: Vec<String> = (0..count)
                .map(|_| start.clone() + &some(1 + round % 5 + 4 * usize::from(round == 0)))
                .collect();
            let quickly = sorted(&texts.iter().collect());
            texts.sort_by(|a, b| natural_order(a.as_bytes(), b.as_bytes()));
            assert!(quickly == texts.iter().collect(), "round {round}, after {start:?}");
        }
    }
}
