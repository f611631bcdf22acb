//! Prefetches for lookups in many different sets, such as those of a script's next lines.
//!
//! A lookup in a table has three cache misses: the slot, the entry and the bytes. Taking a whole
//! batch through each step overlaps them.

use super::container::{Repr, Set};
use super::index::{hash_integer, hash_text, prefetch};
use super::large::Layout;
use super::member::parse_integer;
use super::store::Store;
use super::table::{BATCH, Table};

impl Set {
    /// Brings into the cache what the first few of these lookups will read.
    pub(crate) fn prefetch<'a>(lookups: impl Iterator<Item = (&'a Self, &'a [u8])>) {
        let mut large_sets = Vec::with_capacity(BATCH);
        for (set, member) in lookups.take(BATCH) {
            match &set.0 {
                Repr::Small(small) => small.prefetch(),
                Repr::Large(large) => {
                    // A layout is larger than a cache line, so both its ends are prefetched.
                    let layout = std::slice::from_ref(&large.layout);
                    prefetch(layout, 0);
                    prefetch(layout, 1);
                    large_sets.push((&large.layout, member));
                }
            }
        }
        let (mut strings, mut integers) = (Vec::with_capacity(BATCH), Vec::new());
        for (layout, member) in large_sets {
            match layout {
                Layout::Strings(table) => strings.push(start_lookup(table, hash_text(member))),
                Layout::Sparse(table) => integers.extend(
                    parse_integer(member).map(|value| start_lookup(table, hash_integer(value))),
                ),
                // A bitmap lookup has at most one cache miss.
                Layout::Dense(_) => {}
            }
        }
        prefetch_in_steps(&mut strings);
        prefetch_in_steps(&mut integers);
    }
}

/// A table, a hash, and room for the position that the hash leads to.
type Lookup<'a, S> = (&'a Table<S>, u32, Option<usize>);

/// Prefetches the slot.
#[inline]
pub(super) fn start_lookup<S: Store>(table: &Table<S>, hash: u32) -> Lookup<'_, S> {
    table.prefetch_slot(hash);
    (table, hash, None)
}

/// Prefetches the entries and then the bytes. For an absent item those are at the end of the store,
/// where it may be added.
pub(super) fn prefetch_in_steps<S: Store>(lookups: &mut [Lookup<'_, S>]) {
    for (table, hash, position) in &mut *lookups {
        *position = table.guess(*hash);
        table.store().prefetch_entry(position.unwrap_or(table.len()));
    }
    for (table, _, position) in lookups {
        table.store().prefetch_content(position.unwrap_or(table.len()));
    }
}
