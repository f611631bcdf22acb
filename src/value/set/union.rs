//! Set union: copies the largest set and adds the members of the others.

use super::batch_lookup::layout;
use super::bitmap::{Bitmap, covering, width};
use super::container::{Repr, Set};
use super::filter::{in_none, largest_first, total_len};
use super::intset;
use super::large::{Large, Layout, is_dense};
use super::parallel::join;
use super::table::{BATCH, MAX_MEMBERS, SetFull};

/// Up to this many sets, a union is counted by lookups in the sets before, and never built.
const FEW_SETS: usize = 4;

/// Stops adding sets once there are `enough` members.
pub(super) fn union(sets: &[&Set], enough: usize) -> Result<Set, SetFull> {
    let sorted = largest_first(sets);
    // The new members of the second set, which are looked up while the largest is copied.
    let mut looked_up = None;
    let (mut result, rest) = match sorted.split_first() {
        Some((largest, rest)) if largest.len() > intset::MAX_MEMBERS => {
            let (dense, others): (Vec<_>, _) = sorted.iter().partition(|set| bitmap(set).is_some());
            match bitmap(largest).and_then(|_| dense_union(&dense)) {
                Some(result) => (result, others),
                None => {
                    let look_up = || rest.first().map(|next| new_members(largest, next));
                    let copy;
                    (looked_up, copy) = join(largest.len(), look_up, || (*largest).clone());
                    (copy, rest.to_vec())
                }
            }
        }
        // The result may be small, and then its order follows from the order of the sets.
        _ => (Set::default(), sets.to_vec()),
    };
    for set in rest {
        if result.len() < enough {
            let new = looked_up.take().unwrap_or_else(|| new_members(&result, set));
            merge(&mut result, set, &new)?;
        }
    }
    Ok(result)
}

fn bitmap(set: &Set) -> Option<&Bitmap> {
    match layout(set) {
        Some(Layout::Dense(bitmap)) => Some(bitmap),
        _ => None,
    }
}

/// The union of bitmaps, the largest first, if they lie close enough to make one.
fn dense_union(sets: &[&Set]) -> Option<Set> {
    let bitmaps = sets.iter().filter_map(|set| bitmap(set));
    let span = bitmaps.clone().map(Bitmap::occupied).reduce(covering)?;
    let Repr::Large(largest) = &sets[0].0 else { return None };
    if total_len(sets) > MAX_MEMBERS || !is_dense(&span, 2 * total_len(sets)) {
        return None;
    }
    let mut words = vec![0; width(&span)];
    for bitmap in bitmaps {
        bitmap.merge_into(span.start, &mut words, |a, b| a | b);
    }
    Some(largest.with_layout(Layout::Dense(Bitmap::new(span.start, words))).into())
}

/// Between tables of one kind, a bit for each position in `other`, set if `set` lacks that member.
fn new_members(set: &Set, other: &Set) -> Vec<u64> {
    match (layout(set), layout(other)) {
        (Some(Layout::Strings(_)), Some(Layout::Strings(from))) => {
            in_none(&[set]).select_bits(from.store())
        }
        (Some(Layout::Sparse(_)), Some(Layout::Sparse(from))) => {
            in_none(&[set]).select_bits(from.store())
        }
        _ => Vec::new(),
    }
}

/// Adds the members of `other` to `set`, given their [`new_members`], which are not hashed again.
fn merge(set: &mut Set, other: &Set, new: &[u64]) -> Result<(), SetFull> {
    match (&mut set.0, &other.0) {
        (Repr::Large(large), Repr::Large(other)) => match (&mut large.layout, &other.layout) {
            (Layout::Strings(table), Layout::Strings(from)) => table.append(from, new),
            (Layout::Sparse(table), Layout::Sparse(from)) => table.append(from, new),
            (_, Layout::Strings(from)) => large.insert_all(from.items()),
            (_, Layout::Sparse(from)) => insert_integers(large, from.items()),
            (_, Layout::Dense(from)) => insert_integers(large, from.values()),
        },
        _ => {
            let mut outcome = Ok(true);
            other.walk(|member| outcome = outcome.and_then(|_| set.insert_member(member)));
            outcome.map(drop)
        }
    }
}

fn insert_integers(large: &mut Large, values: impl Iterator<Item = i64>) -> Result<(), SetFull> {
    let mut batch = Vec::with_capacity(BATCH);
    for value in values {
        batch.push(value);
        if batch.len() == BATCH {
            large.insert_integers(&batch)?;
            batch.clear();
        }
    }
    large.insert_integers(&batch)
}

pub(super) fn count_union(sets: &[&Set], limit: usize) -> Result<usize, SetFull> {
    let sets = largest_first(sets);
    let mut count = sets.first().map_or(0, |largest| largest.len());
    if count < limit && sets.len() > FEW_SETS {
        return Ok(union(&sets, limit)?.len().min(limit));
    }
    for (before, set) in sets.iter().enumerate().skip(1) {
        if count < limit {
            count += in_none(&sets[..before]).count(set, limit - count);
        }
    }
    Ok(count.min(limit))
}
