//! The order of a sorted set: a B+ tree that counts the entries below each child, and so converts
//! between a member and its rank in logarithmic time.
//!
//! The time of a search goes to cache misses, which is why the tree is our own. All that a search
//! reads above the leaves takes 16 bytes for each leaf, and so stays in the cache. The leaves share
//! one vector, which can lie on huge pages, and a leaf is prefetched whole: one wait for memory.

#[cfg(test)]
mod tests;

use std::ops::Range;

use super::bytes::Bytes;
use super::set::prefetch;

/// A leaf or a branch splits when it reaches this many entries or children.
const MAX_WIDTH: usize = 32;
/// With fewer than this, it merges with a neighbour if the two fit in one.
const MIN_WIDTH: usize = MAX_WIDTH / 4;
/// The tree is rebuilt, to give memory back, when its leaves have this many slots for each entry.
const MAX_SLOTS_PER_ENTRY: usize = 6;

/// Ordered by score, then by member. A score is never NaN, and its two zeros are equal.
#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    pub(super) score: f64,
    pub(super) member: Bytes,
}

/// Holds fewer than 2^32 entries.
#[derive(Clone, Debug, Default)]
pub(super) struct RankTree {
    leaves: Leaves,
    /// `None` while the only leaf is number 0.
    root: Option<Box<Branch>>,
    len: u32,
}

/// Leaf `n` has the `MAX_WIDTH` slots from `n * MAX_WIDTH` on, and its parent knows how many are in
/// use. The first leaf gets its slots as it needs them, so that a small set stays small.
#[derive(Clone, Debug, Default)]
struct Leaves {
    slots: Vec<Entry>,
    free: Vec<u32>,
}

/// Child `i` has a lower bound, made of `children[i].score` and `members[i]`: its entries are not
/// below that, and those of the children before it are. A first child repeats the bound of its
/// parent, which a search has no need to read.
#[derive(Clone, Debug)]
struct Branch {
    children: Vec<Child>,
    members: Vec<Bytes>,
    /// One for each child, or none if the children are leaves.
    branches: Vec<Branch>,
}

#[derive(Clone, Copy, Debug)]
struct Child {
    score: f64,
    /// The number of entries in it or below it.
    len: u32,
    /// Its number, if it is a leaf.
    leaf: u32,
}

impl RankTree {
    /// How many entries come before this score and member, which need not be here.
    pub(super) fn rank(&self, score: f64, member: &[u8]) -> usize {
        let (mut before, mut child, mut next) = (0, self.whole(), self.root.as_deref());
        while let Some(branch) = next {
            let at = branch.search(score, member);
            before += total_len(&branch.children[..at]);
            (child, next) = (branch.children[at], branch.branches.get(at));
        }
        before as usize + self.leaves.search(child, score, member)
    }

    /// The ranks must exist.
    pub(super) fn range(&self, mut ranks: Range<usize>) -> impl Iterator<Item = &Entry> {
        let slices = std::iter::from_fn(move || {
            let rest = (!ranks.is_empty()).then(|| self.rest_of_leaf(ranks.start))?;
            let slice = &rest[..rest.len().min(ranks.len())];
            ranks.start += slice.len();
            Some(slice)
        });
        slices.flatten()
    }

    /// The entry must be new.
    pub(super) fn insert(&mut self, score: f64, member: &[u8]) {
        let mut whole = self.whole();
        let split_at = match &mut self.root {
            Some(root) => root.insert(&mut self.leaves, score, member),
            None => self.leaves.insert(whole, score, member),
        };
        self.len += 1;
        if let Some(split_at) = split_at {
            whole.len += 1;
            let branches = self.root.take().into_iter().map(|root| *root).collect();
            let root = Branch { children: vec![whole], members: vec![Bytes::new()], branches };
            self.root.insert(Box::new(root)).split_child(&mut self.leaves, 0, split_at);
        }
    }

    /// The rank must exist.
    pub(super) fn remove(&mut self, rank: usize) -> Entry {
        let whole = self.whole();
        self.len -= 1;
        let Some(root) = &mut self.root else { return self.leaves.remove(whole, rank) };
        let removed = root.remove(&mut self.leaves, rank);
        if self.leaves.slots.len() / MAX_SLOTS_PER_ENTRY > self.len as usize {
            let old = std::mem::take(self);
            old.range(0..old.len as usize).for_each(|kept| self.insert(kept.score, &kept.member));
        }
        removed
    }

    /// The whole tree, as if it were the child of a branch.
    fn whole(&self) -> Child {
        Child { score: f64::NEG_INFINITY, len: self.len, leaf: 0 }
    }

    /// The entries from `rank` to the end of its leaf.
    fn rest_of_leaf(&self, mut rank: usize) -> &[Entry] {
        let (mut child, mut next) = (self.whole(), self.root.as_deref());
        while let Some(branch) = next {
            let at;
            (at, rank) = branch.locate(rank);
            (child, next) = (branch.children[at], branch.branches.get(at));
        }
        &self.leaves.slots[child.slots()][rank..]
    }
}

impl Branch {
    /// The child in which this score and member belong.
    #[inline]
    fn search(&self, score: f64, member: &[u8]) -> usize {
        let (children, members) = (&self.children[1..], &self.members[1..]);
        let below = children.iter().filter(|child| child.score < score).count();
        let ties = children[below..].iter().take_while(|child| child.score == score).count();
        below + members[below..below + ties].partition_point(|bound| bound[..] <= *member)
    }

    /// The child that holds `rank`, and the rank within that child.
    #[inline]
    fn locate(&self, mut rank: usize) -> (usize, usize) {
        let mut at = 0;
        while let Some(rest) = rank.checked_sub(self.children[at].len as usize) {
            (at, rank) = (at + 1, rest);
        }
        (at, rank)
    }

    /// If that fills this branch, returns where the caller must split it.
    fn insert(&mut self, leaves: &mut Leaves, score: f64, member: &[u8]) -> Option<usize> {
        let at = self.search(score, member);
        let split_at = match self.branches.get_mut(at) {
            Some(branch) => branch.insert(leaves, score, member),
            None => leaves.insert(self.children[at], score, member),
        };
        self.children[at].len += 1;
        self.split_child(leaves, at, split_at?);
        (self.children.len() == MAX_WIDTH).then_some(MAX_WIDTH / 2)
    }

    fn remove(&mut self, leaves: &mut Leaves, rank: usize) -> Entry {
        let (at, rank) = self.locate(rank);
        let removed = match self.branches.get_mut(at) {
            Some(branch) => branch.remove(leaves, rank),
            None => leaves.remove(self.children[at], rank),
        };
        self.children[at].len -= 1;
        let left = at.saturating_sub(1);
        if self.width_of(at) < MIN_WIDTH
            && self.children.len() > 1
            && self.width_of(left) + self.width_of(left + 1) < MAX_WIDTH
        {
            self.merge_children(leaves, left);
        }
        removed
    }

    fn width_of(&self, at: usize) -> usize {
        self.branches.get(at).map_or(self.children[at].len as usize, |branch| branch.children.len())
    }

    fn split_child(&mut self, leaves: &mut Leaves, at: usize, split_at: usize) {
        let (child, member);
        if let Some(left) = self.branches.get_mut(at) {
            let right = Self {
                children: left.children.split_off(split_at),
                members: left.members.split_off(split_at),
                branches: left.branches.split_off(split_at.min(left.branches.len())),
            };
            child = Child { len: total_len(&right.children), ..right.children[0] };
            member = right.members[0].clone();
            self.branches.insert(at + 1, right);
        } else {
            let (moved, leaf) = (self.children[at].slots().start + split_at, leaves.allocate());
            let Entry { score, member: first } = leaves.slots[moved].clone();
            (child, member) = (Child { score, len: (MAX_WIDTH - split_at) as u32, leaf }, first);
            leaves.swap(child.slots(), moved);
        }
        self.children[at].len -= child.len;
        self.children.insert(at + 1, child);
        self.members.insert(at + 1, member);
    }

    /// Merges the child after `at` into it.
    fn merge_children(&mut self, leaves: &mut Leaves, at: usize) {
        let child = self.children.remove(at + 1);
        self.members.remove(at + 1);
        if self.branches.is_empty() {
            leaves.swap(child.slots(), self.children[at].slots().end);
            leaves.free.push(child.leaf);
        } else {
            let (right, left) = (self.branches.remove(at + 1), &mut self.branches[at]);
            left.children.extend(right.children);
            left.members.extend(right.members);
            left.branches.extend(right.branches);
        }
        self.children[at].len += child.len;
    }
}

impl Child {
    /// The slots that a leaf has in use.
    #[inline]
    fn slots(self) -> Range<usize> {
        let start = self.leaf as usize * MAX_WIDTH;
        start..start + self.len as usize
    }
}

impl Leaves {
    /// How many entries of `leaf` come before this score and member.
    #[inline]
    fn search(&self, leaf: Child, score: f64, member: &[u8]) -> usize {
        let entries = &self.slots[leaf.slots()];
        // Two entries fill a cache line.
        (0..entries.len()).step_by(2).for_each(|at| prefetch(entries, at));
        entries.partition_point(|entry| {
            if entry.score == score { entry.member[..] < *member } else { entry.score < score }
        })
    }

    /// If that fills the leaf, returns where the caller must split it. Scores that only rise or
    /// only fall, such as times, leave the leaves behind them three quarters full.
    fn insert(&mut self, leaf: Child, score: f64, member: &[u8]) -> Option<usize> {
        let (at, Range { start, end }) = (self.search(leaf, score, member), leaf.slots());
        if end == self.slots.len() {
            self.slots.push(Entry::default());
        }
        self.slots[start + at..=end].rotate_right(1);
        self.slots[start + at] = Entry { score, member: Bytes::from_slice(member) };
        (end + 1 - start == MAX_WIDTH).then_some(match at {
            0 => MIN_WIDTH,
            _ if start + at == end => MAX_WIDTH - MIN_WIDTH,
            _ => MAX_WIDTH / 2,
        })
    }

    fn remove(&mut self, leaf: Child, at: usize) -> Entry {
        let rest = &mut self.slots[leaf.slots()][at..];
        let removed = std::mem::take(&mut rest[0]);
        rest.rotate_left(1);
        removed
    }

    fn allocate(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.slots.resize_with(self.slots.len() + MAX_WIDTH, Entry::default);
            (self.slots.len() / MAX_WIDTH - 1) as u32
        })
    }

    /// Swaps these slots with as many from `other` on.
    fn swap(&mut self, slots: Range<usize>, other: usize) {
        slots.zip(other..).for_each(|(a, b)| self.slots.swap(a, b));
    }
}

fn total_len(children: &[Child]) -> u32 {
    children.iter().map(|child| child.len).sum()
}
