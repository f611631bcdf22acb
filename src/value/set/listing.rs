//! Copies members out of a set into a list, which is told beforehand how much room they need.

use super::arena::Arena;
use super::batch_lookup::layout;
use super::bitmap::{all_ones, count_ones};
use super::container::Set;
use super::large::Layout;
use super::store::Store;

pub(crate) trait Listing {
    /// Makes room for `count` more members, with about `bytes` of text. A large list that grows
    /// by steps spends a third of its time on page faults.
    fn reserve(&mut self, count: usize, bytes: usize);
    fn push(&mut self, member: &[u8]);
}

impl Set {
    /// Adds all members, in the order of [`Self::for_each`].
    pub(crate) fn list(&self, listing: &mut impl Listing) {
        let bytes = match layout(self) {
            Some(Layout::Strings(table)) => table.store().live_bytes(),
            _ => self.len(),
        };
        listing.reserve(self.len(), bytes);
        self.for_each(|member| listing.push(member));
    }
}

/// Adds the members of `arena` whose positions have their bit set in `selected`.
pub(super) fn list_selected(arena: &Arena, selected: &[u64], listing: &mut impl Listing) {
    let count = count_ones(selected);
    listing.reserve(count, arena.bytes_for(count));
    all_ones(selected).for_each(|position| listing.push(arena.get(position)));
}
