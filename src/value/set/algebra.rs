//! Chooses the strategy for an intersection, a union or a difference, and gives the result Redis's
//! encoding and order.

use super::batch_lookup::layout;
use super::bitmap::{all_ones, count_ones};
use super::container::{Repr, Set};
use super::filter::{Filter, in_all, in_none, largest_first, total_len};
use super::intset;
use super::large::Layout;
use super::listing::{Listing, list_selected};
use super::small::{Encoding, Small};
use super::store::Store;
use super::table::SetFull;
use super::union::{count_union, union};

/// Removing a member costs about as much as this many lookups in a batch.
const REMOVAL_COST: usize = 8;

/// A missing key is passed as an empty set, and the same set may come twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Intersection,
    Union,
    Difference,
}

impl Operation {
    /// The result, as a STORE command leaves it.
    pub(crate) fn build(self, sets: &[&Set]) -> Result<Set, SetFull> {
        let Some((first, rest)) = sets.split_first() else {
            return Ok(Set::default());
        };
        let (mut result, base) = match self {
            Self::Intersection => (stored_intersection(sets)?, smallest_first(sets)[0]),
            Self::Union => {
                (union(sets, usize::MAX)?, *largest_first(sets).first().unwrap_or(first))
            }
            Self::Difference => (difference(first, rest)?, *first),
        };
        result.invalidate_cursors(sets.iter().copied().filter(|&set| !std::ptr::eq(set, base)));
        Ok(result)
    }

    /// Adds the members of the result to `listing`.
    pub(crate) fn list(self, sets: &[&Set], listing: &mut impl Listing) -> Result<(), SetFull> {
        let sorted = if self == Self::Intersection { smallest_first(sets) } else { sets.to_vec() };
        let large_text = sorted.split_first().and_then(|(base, others)| match layout(base) {
            Some(Layout::Strings(table)) if base.len() > intset::MAX_MEMBERS => {
                Some((base, table, others))
            }
            _ => None,
        });
        // A result that is filtered from a large table of strings is listed directly, with no
        // index.
        match (self, large_text) {
            (Self::Intersection, Some((_, table, others))) => {
                list_selected(table.store(), &in_all(others).select_bits(table.store()), listing)
            }
            (Self::Difference, Some((base, table, others)))
                if !removal_is_cheaper(base, others) =>
            {
                let (store, passed) = (table.store(), in_none(others).select_bits(table.store()));
                if count_ones(&passed) > intset::MAX_MEMBERS {
                    list_selected(store, &passed, listing);
                } else {
                    // A short result lists as the small set that Redis would gather it in.
                    let mut result = Set::default();
                    all_ones(&passed).try_for_each(|at| result.insert(store.get(at)).map(drop))?;
                    result.list(listing);
                }
            }
            (Self::Intersection, _) => intersection(sets)?.list(listing),
            _ => self.build(sets)?.list(listing),
        }
        Ok(())
    }

    /// The size of the result, or `limit` as soon as that is reached.
    pub(crate) fn count(self, sets: &[&Set], limit: usize) -> Result<usize, SetFull> {
        let Some((&first, rest)) = sets.split_first() else {
            return Ok(0);
        };
        match self {
            Self::Intersection => {
                let sets = smallest_first(sets);
                Ok(in_all(&sets[1..]).count(sets[0], limit))
            }
            Self::Union => count_union(sets, limit),
            Self::Difference => {
                let others = largest_first(rest);
                if first.len().saturating_sub(total_len(&others)) >= limit {
                    Ok(limit)
                } else if is_one_of(first, &others) {
                    Ok(0)
                } else if removal_is_cheaper(first, &others) {
                    let taken = in_all(&[first]).count(&union(&others, usize::MAX)?, usize::MAX);
                    Ok((first.len() - taken).min(limit))
                } else {
                    Ok(in_none(&others).count(first, limit))
                }
            }
        }
    }
}

impl Set {
    /// Adds the members to `small`, an empty set, in their order, and becomes it if they all fit.
    pub(super) fn convert_to_small(&mut self, mut small: Small) {
        if self.encoding() == Encoding::Intset && small.encoding() == Encoding::Intset {
            return;
        }
        let mut fits = self.len() <= intset::MAX_MEMBERS;
        if fits {
            self.walk(|member| fits = fits && small.insert(member).is_ok());
        }
        if self.is_empty() {
            *self = Self::default();
        } else if fits {
            *self = small.into();
        }
    }
}

/// Walks the smallest set, whose order the result keeps.
fn intersection(sets: &[&Set]) -> Result<Set, SetFull> {
    match smallest_first(sets).split_first() {
        Some((smallest, others)) => filtered(smallest, in_all(others)),
        None => Ok(Set::default()),
    }
}

/// Redis adds what passes to an empty listpack, and makes that an intset if in the end it can be.
fn stored_intersection(sets: &[&Set]) -> Result<Set, SetFull> {
    let mut result = intersection(sets)?;
    let mut integers = result.len() <= intset::MAX_MEMBERS;
    if integers {
        result.walk(|member| integers &= member.integer().is_some());
    }
    if integers {
        result.convert_to_small(Small::default());
    } else if result.encoding() == Encoding::Hashtable {
        result.convert_to_small(Small::listpack());
    }
    Ok(result)
}

/// Redis adds what passes to an empty intset. When many small sets are taken from a large one,
/// it adds all of that one and then removes, so the result has the encoding of the whole.
fn difference(first: &Set, rest: &[&Set]) -> Result<Set, SetFull> {
    let others = largest_first(rest);
    if is_one_of(first, &others) {
        return Ok(Set::default());
    }
    let redis_removes = first.len() * (1 + others.len()) / 2 > first.len() + total_len(&others);
    if redis_removes && first.len() <= intset::MAX_MEMBERS {
        let mut whole = first.clone();
        whole.convert_to_small(Small::default());
        return Ok(without(whole, &others));
    }
    let mut result = if removal_is_cheaper(first, &others) {
        without(first.clone(), &others)
    } else {
        filtered(first, in_none(&others))?
    };
    if !redis_removes || result.is_empty() {
        result.convert_to_small(Small::default());
    }
    Ok(result)
}

/// The members of `base` that pass, in their order and in the encoding of `base`.
fn filtered(base: &Set, filter: Filter<'_>) -> Result<Set, SetFull> {
    match &base.0 {
        Repr::Large(large) => filter.collect(large).map(Set::from),
        Repr::Small(small) => {
            let mut passed = small.empty_like();
            filter.walk(small, |member| passed.push(member));
            Ok(passed.into())
        }
    }
}

fn without(mut set: Set, others: &[&Set]) -> Set {
    for other in others {
        other.walk(|member| _ = set.remove_member(member));
    }
    set
}

/// Whether to copy `first` and remove the others' members, rather than look each of its members up
/// in each of them. Two bitmaps are always combined a word at a time.
fn removal_is_cheaper(first: &Set, others: &[&Set]) -> bool {
    let is_bitmap = |set| matches!(layout(set), Some(Layout::Dense(_)));
    let lookups = others.iter().map(|other| match is_bitmap(first) && is_bitmap(other) {
        true => first.len() / 64,
        false => first.len(),
    });
    total_len(others) * REMOVAL_COST < lookups.sum()
}

/// Without repeats of the smallest, in which every lookup would succeed.
fn smallest_first<'a>(sets: &[&'a Set]) -> Vec<&'a Set> {
    let mut sets = sets.to_vec();
    sets.sort_by_key(|set| set.len());
    sets.dedup_by(|a, b| std::ptr::eq(*a, *b));
    sets
}

fn is_one_of(set: &Set, others: &[&Set]) -> bool {
    others.iter().any(|&other| std::ptr::eq(set, other))
}
