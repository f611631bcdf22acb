//! `Words`: a list of byte strings, stored in two allocations however many there are.

use std::fmt;

use crate::value::set::{Listing, Set, prefetch};

/// The words of a command, or the members of a reply.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Words {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Words {
    pub(crate) fn of(words: &[&[u8]]) -> Self {
        words.iter().collect()
    }

    /// The command that selects a database.
    pub(crate) fn select(database: impl ToString) -> Self {
        Self::from_iter(["SELECT", &database.to_string()])
    }

    /// An empty list with room for a short page of a range, which then needs no reallocation.
    pub(crate) fn for_page() -> Self {
        Self { bytes: Vec::with_capacity(256), ends: Vec::with_capacity(16) }
    }

    /// `ends` tells where in `bytes` each word ends.
    pub(crate) fn from_parts(bytes: Vec<u8>, ends: Vec<usize>) -> Self {
        debug_assert!(ends.is_sorted() && ends.last().copied().unwrap_or(0) == bytes.len());
        Self { bytes, ends }
    }

    /// The members of `set`, about `count` at a time.
    pub(crate) fn pages(set: &Set, count: usize) -> impl Iterator<Item = Self> {
        let mut cursor = (!set.is_empty()).then_some(0);
        std::iter::from_fn(move || {
            let mut page = Self::default();
            cursor = Some(set.scan(cursor?, count, |member| page.push(member)))
                .filter(|&next| next != 0);
            Some(page)
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The length of all words together.
    pub(crate) fn byte_len(&self) -> usize {
        self.bytes.len()
    }

    /// All words end to end, for work that need not tell them apart.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> Option<&[u8]> {
        let end = *self.ends.get(index)?;
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Some(&self.bytes[start..end])
    }

    /// Prefetches the first words into this core's cache; another core has written them.
    #[inline]
    pub(crate) fn prefetch(&self) {
        prefetch(&self.bytes, 0);
        prefetch(&self.ends, 0);
    }

    /// Whether the first word is `name`, in any letter case.
    #[inline]
    pub(crate) fn is_named(&self, name: &str) -> bool {
        self.get(0).is_some_and(|first| first.eq_ignore_ascii_case(name.as_bytes()))
    }

    #[inline]
    pub(crate) fn iter(&self) -> Iter<'_> {
        Iter { bytes: &self.bytes, ends: self.ends.iter(), start: 0 }
    }

    #[inline]
    pub(crate) fn push(&mut self, word: &[u8]) {
        self.append(word);
        self.end_word();
    }

    /// `push` for the first `len` bytes of `text`. A short word is copied without a `memcpy` call.
    #[inline(always)]
    pub(crate) fn push_start(&mut self, text: &[u8], len: usize) {
        match text.first_chunk::<32>() {
            Some(&bytes) if len <= bytes.len() => self.append_short(bytes, len),
            _ => self.append(&text[..len]),
        }
        self.end_word();
    }

    /// Adds bytes to a word that `end_word` will complete.
    #[inline]
    pub(crate) fn append(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    /// `append` for the first `len` of a few bytes, copied without a `memcpy` call.
    #[inline]
    pub(super) fn append_short<const N: usize>(&mut self, bytes: [u8; N], len: usize) {
        let end = self.bytes.len() + len;
        self.bytes.extend_from_slice(&bytes);
        self.bytes.truncate(end);
    }

    #[inline]
    pub(crate) fn end_word(&mut self) {
        self.ends.push(self.bytes.len());
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
        self.ends.clear();
    }
}

impl<T: AsRef<[u8]>> Extend<T> for Words {
    fn extend<I: IntoIterator<Item = T>>(&mut self, words: I) {
        for word in words {
            self.push(word.as_ref());
        }
    }
}

impl<T: AsRef<[u8]>> FromIterator<T> for Words {
    fn from_iter<I: IntoIterator<Item = T>>(words: I) -> Self {
        let mut all = Self::default();
        all.extend(words);
        all
    }
}

impl Listing for Words {
    fn reserve(&mut self, count: usize, bytes: usize) {
        self.bytes.reserve(bytes);
        self.ends.reserve(count);
    }

    #[inline]
    fn push(&mut self, member: &[u8]) {
        self.push(member);
    }
}

/// The members, in the order that the set lists them.
impl From<&Set> for Words {
    fn from(set: &Set) -> Self {
        let mut members = Self::default();
        set.list(&mut members);
        members
    }
}

impl fmt::Debug for Words {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.iter().map(|word| word.escape_ascii().to_string())).finish()
    }
}

#[derive(Clone)]
pub(crate) struct Iter<'a> {
    bytes: &'a [u8],
    ends: std::slice::Iter<'a, usize>,
    start: usize,
}

impl<'a> Iterator for Iter<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        let end = *self.ends.next()?;
        Some(&self.bytes[std::mem::replace(&mut self.start, end)..end])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.ends.size_hint()
    }
}

impl ExactSizeIterator for Iter<'_> {}
