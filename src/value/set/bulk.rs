//! Bulk lookups and capacity hints, for loading the members of a file into a set.

use super::batch_lookup::find_texts;
use super::bitmap::all_ones;
use super::container::{Repr, Set};
use super::index::hash_text;
use super::large::Layout;

impl Set {
    /// Those of `members` that are in the set.
    pub(crate) fn filter<'a>(&self, members: impl Iterator<Item = &'a [u8]>) -> Vec<&'a [u8]> {
        let members = Vec::from_iter(members);
        let mut found = vec![0; members.len().div_ceil(64)];
        find_texts(members.len(), |at| hash_text(members[at]), |at| members[at], self, &mut found);
        all_ones(&found).map(|at| members[at]).collect()
    }

    /// If the `next` members could outgrow the index, makes room towards the `likely` total.
    pub(crate) fn reserve(&mut self, next: usize, likely: usize) {
        match self.layout_mut() {
            Some(Layout::Strings(table)) => table.reserve(next, likely),
            Some(Layout::Sparse(table)) => table.reserve(next, likely),
            _ => {}
        }
    }

    /// Frees capacity that was reserved and not used.
    pub(crate) fn shrink_to_fit(&mut self) {
        match self.layout_mut() {
            Some(Layout::Strings(table)) => table.shrink_to_fit(),
            Some(Layout::Sparse(table)) => table.shrink_to_fit(),
            _ => {}
        }
    }

    fn layout_mut(&mut self) -> Option<&mut Layout> {
        match &mut self.0 {
            Repr::Large(large) => Some(&mut large.layout),
            Repr::Small(_) => None,
        }
    }
}
