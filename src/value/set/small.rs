//! Small sets, and Redis's rules for when an intset or a listpack converts to another encoding.

use super::index::prefetch;
use super::member::{Member, parse_integer};
use super::small_buffer::SmallBuffer;
use super::{intset, listpack};

/// How Redis would store a set with the same history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Intset,
    Listpack,
    Hashtable,
}

impl Encoding {
    /// The word that `OBJECT ENCODING` answers.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Intset => "intset",
            Self::Listpack => "listpack",
            Self::Hashtable => "hashtable",
        }
    }
}

/// The first byte tells which of the two layouts follows. One type for both keeps a set at three
/// words.
#[derive(Clone, Debug)]
pub(super) struct Small(SmallBuffer);

/// The member is new, and only a hashtable can take it.
pub(super) struct NeedsHashtable;

impl Default for Small {
    fn default() -> Self {
        Self(intset::new())
    }
}

impl Small {
    /// More than any small set's members take in an arena.
    pub(super) const MAX_TEXT_BYTES: usize = 16 << 10;

    /// An empty set that keeps integers, too, in the order they come.
    pub(super) fn listpack() -> Self {
        Self(listpack::new())
    }

    pub(super) fn encoding(&self) -> Encoding {
        if self.is_intset() { Encoding::Intset } else { Encoding::Listpack }
    }

    pub(super) fn len(&self) -> usize {
        if self.is_intset() { intset::len(&self.0) } else { listpack::len(&self.0) }
    }

    /// How many members this layout holds. An empty set takes its layout from its `first` member.
    pub(super) fn max_members(&self, first: &[u8]) -> usize {
        if self.is_intset() && (self.len() > 0 || parse_integer(first).is_some()) {
            intset::MAX_MEMBERS
        } else {
            listpack::MAX_MEMBERS
        }
    }

    pub(super) fn contains(&self, member: Member<'_>) -> bool {
        self.position(member).is_some()
    }

    pub(super) fn insert(&mut self, member: Member<'_>) -> Result<bool, NeedsHashtable> {
        if self.is_intset()
            && let Some(value) = member.integer()
        {
            let Err(position) = intset::search(&self.0, value) else {
                return Ok(false);
            };
            if self.len() == intset::MAX_MEMBERS {
                return Err(NeedsHashtable);
            }
            intset::insert_at(&mut self.0, position, value);
            return Ok(true);
        }
        member.with_text(|text| self.insert_text(text))
    }

    /// An empty set in the same layout.
    pub(super) fn empty_like(&self) -> Self {
        if self.is_intset() { Self::default() } else { Self::listpack() }
    }

    /// Adds the next member of a set in the same layout, with no need to search.
    pub(super) fn push(&mut self, member: Member<'_>) {
        let end = self.len();
        match member {
            Member::Integer(value) => intset::insert_at(&mut self.0, end, value),
            Member::Text(text) => listpack::push(&mut self.0, text),
        }
    }

    pub(super) fn remove(&mut self, member: Member<'_>) -> bool {
        let position = self.position(member);
        position.map(|position| self.remove_nth(position)).is_some()
    }

    pub(super) fn remove_nth(&mut self, position: usize) {
        if self.is_intset() {
            intset::remove_at(&mut self.0, position);
        } else {
            listpack::remove_at(&mut self.0, position);
        }
    }

    pub(super) fn nth(&self, position: usize) -> Member<'_> {
        if self.is_intset() {
            Member::Integer(intset::nth(&self.0, position))
        } else {
            Member::Text(listpack::nth(&self.0, position))
        }
    }

    pub(super) fn walk(&self, visit: impl FnMut(Member<'_>)) {
        if self.is_intset() {
            let values = (0..self.len()).map(|position| intset::nth(&self.0, position));
            values.map(Member::Integer).for_each(visit);
        } else {
            listpack::members(&self.0).map(Member::Text).for_each(visit);
        }
    }

    /// Reads no byte of the set, since that would stall on the cache miss.
    pub(super) fn prefetch(&self) {
        (0..self.0.len()).step_by(64).take(4).for_each(|at| prefetch(&self.0, at));
    }

    fn is_intset(&self) -> bool {
        intset::is_intset(&self.0)
    }

    fn position(&self, member: Member<'_>) -> Option<usize> {
        if self.is_intset() {
            intset::search(&self.0, member.integer()?).ok()
        } else {
            member.with_text(|text| listpack::search(&self.0, text))
        }
    }

    fn insert_text(&mut self, text: &[u8]) -> Result<bool, NeedsHashtable> {
        if !self.is_intset() && listpack::search(&self.0, text).is_some() {
            return Ok(false);
        }
        if self.len() >= listpack::MAX_MEMBERS || text.len() > listpack::MAX_MEMBER_BYTES {
            return Err(NeedsHashtable);
        }
        if self.is_intset() {
            let integers = std::mem::replace(self, Self::listpack());
            integers.walk(|member| member.with_text(|text| listpack::push(&mut self.0, text)));
        }
        listpack::push(&mut self.0, text);
        Ok(true)
    }
}
