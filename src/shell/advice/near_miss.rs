//! Suggests `--ignore-case` when compared files have members that differ only in case or accents.
//!
//! Reading a file keeps a sample of its members with a capital or a combining accent. Those and their
//! likely other spellings are looked up on both sides, so the cost does not grow with the files.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::backend::{Backend, Operator, Scan, Term};
use crate::engine::{Reveals, Role, find_implemented};
use crate::lists::{fold, other_spellings};
use crate::shell::language::{Language, Message};
use crate::syntax::{Charset, Words, quote};
use crate::value::set::{Operation, Set};

/// How many pairs of operands one command may look at, and how many keys keep their samples.
const MAX_PAIRS: usize = 16;
const MAX_KEYS: usize = 64;

/// The samples of the files that were loaded into keys.
#[derive(Default)]
pub(crate) struct Samples {
    by_key: HashMap<Vec<u8>, Words>,
    /// The commands that were checked since the last load, so that a script checks each once.
    compared: BTreeSet<Vec<Vec<u8>>>,
    has_members: bool,
    /// Under `--ignore-case` the samples are spellings that the keys no longer have.
    are_folded: bool,
}

impl Samples {
    pub(crate) fn new(are_folded: bool) -> Self {
        Self { are_folded, ..Self::default() }
    }

    pub(crate) fn keep(&mut self, key: &[u8], fold_sample: Words) {
        if self.by_key.len() < MAX_KEYS {
            self.has_members |= self.are_folded || !fold_sample.is_empty();
            let kept = self.by_key.entry(key.to_vec()).or_default();
            *kept = if fold_sample.is_empty() { std::mem::take(kept) } else { fold_sample };
            self.compared.clear();
        }
    }

    pub(crate) fn all(&self) -> impl Iterator<Item = &Words> {
        self.by_key.values()
    }

    /// The keys and the operation of a command that compares loaded keys for the first time.
    #[inline]
    pub(crate) fn comparison(&self, words: &Words) -> Option<(Operation, Vec<Vec<u8>>)> {
        if !self.has_members || self.compared.len() >= MAX_KEYS {
            return None;
        }
        let command = find_implemented(words.get(0)?)?;
        let Reveals::Algebra(operation @ (Operation::Intersection | Operation::Difference)) =
            command.reveals
        else {
            return None;
        };
        let keys: Vec<_> = command
            .keys(words)
            .filter(|(_, role)| *role == Role::Key)
            .map(|(key, _)| key.to_vec())
            .collect();
        let is_new =
            keys.iter().any(|key| self.by_key.contains_key(key)) && !self.compared.contains(&keys);
        is_new.then_some((operation, keys))
    }

    /// The notice for what [`Self::comparison`] has found.
    pub(crate) fn notice(
        &mut self,
        (operation, keys): (Operation, Vec<Vec<u8>>),
        backend: &mut dyn Backend,
        language: Language,
    ) -> Option<String> {
        let sides: Vec<_> = keys.iter().map(|key| vec![Operand::Key(key)]).collect();
        let mut search = Search::new(self, backend, language);
        search.compare(Operator::Plain(operation), &sides);
        let notice = search.notice;
        self.compared.insert(keys);
        notice
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Operand<'a> {
    Key(&'a [u8]),
    File { name: &'a str, members: &'a Set, fold_sample: &'a Words },
}

impl<'a> Operand<'a> {
    fn term(self) -> Term<'a> {
        match self {
            Self::Key(key) => Term::Key(key),
            Self::File { members, .. } => Term::Local(members),
        }
    }

    fn name(self) -> String {
        match self {
            Self::Key(key) => quote(key, Charset::Unicode),
            Self::File { name, .. } => name.to_owned(),
        }
    }

    /// `None` if its members did not come from a file.
    fn sample(self, samples: &'a Samples) -> Option<&'a Words> {
        match self {
            Self::Key(key) => samples.by_key.get(key),
            Self::File { fold_sample, .. } => Some(fold_sample),
        }
    }
}

pub(crate) struct Search<'a> {
    samples: &'a Samples,
    backend: &'a mut dyn Backend,
    language: Language,
    pairs_left: usize,
    pub(crate) notice: Option<String>,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        samples: &'a Samples,
        backend: &'a mut dyn Backend,
        language: Language,
    ) -> Self {
        Self { samples, backend, language, pairs_left: MAX_PAIRS, notice: None }
    }

    /// Checks each key and file in the first operand against those in the others.
    pub(crate) fn compare(&mut self, operator: Operator, operands: &[Vec<Operand<'_>>]) {
        let Some((first, others)) = operands.split_first() else { return };
        let pairs =
            first.iter().flat_map(|left| others.iter().flatten().map(move |right| [*left, *right]));
        for pair in pairs.take(self.pairs_left) {
            if self.notice.is_none() {
                self.pairs_left -= 1;
                self.notice =
                    self.near_miss(pair, operator != Operator::Plain(Operation::Difference));
            }
        }
    }

    /// A member that folding would change, in a key that is compared with a folded file. It is
    /// looked for among the file's own spellings, and on the key's first page.
    fn unfolded_key(&mut self, key: &[u8], sample: &Words) -> Option<String> {
        let has = Term::Key(key).contains_each(sample, self.backend).ok()?;
        let page = Scan::new(Some(key), b"*").next_page(self.backend).ok()?.ok()?;
        let shared = sample.iter().zip(has).filter_map(|(member, has)| has.then_some(member));
        let member = shared.chain(page.iter()).find(|member| fold(member) != *member)?;
        let [member, key] = [member, key].map(|name| quote(name, Charset::Unicode));
        Some(Message::KeyNotFolded { member: &member, key: &key }.text(self.language))
    }

    /// A member of the left side that the right has only in another spelling, or the reverse too.
    /// An error reply is ignored here, since the command itself will report it.
    fn near_miss(&mut self, sides: [Operand<'_>; 2], both_ways: bool) -> Option<String> {
        let samples = sides.map(|side| side.sample(self.samples));
        if self.samples.are_folded {
            return match (sides, samples) {
                ([Operand::Key(key), _], [None, Some(sample)])
                | ([_, Operand::Key(key)], [Some(sample), None]) => self.unfolded_key(key, sample),
                _ => None,
            };
        }
        let mut spellings = BTreeMap::<Vec<u8>, BTreeSet<Vec<u8>>>::new();
        for member in samples.iter().flatten().flat_map(|sample| sample.iter()) {
            // The option folds only files, so it helps against another key only if that is folded.
            let others =
                if samples.contains(&None) { vec![fold(member)] } else { other_spellings(member) };
            spellings
                .entry(fold(member))
                .or_default()
                .extend(others.into_iter().chain([member.to_vec()]));
        }
        let asked: Words = spellings.values().flatten().collect();
        let [left, right] = sides.map(|side| side.term().contains_each(&asked, self.backend).ok());
        let mut answers = left?.into_iter().zip(right?).map(<[bool; 2]>::from);
        spellings.values().find_map(|group| {
            let group: Vec<_> = group.iter().zip(&mut answers).collect();
            [(0, 1), (1, 0)].into_iter().take(1 + usize::from(both_ways)).find_map(
                |(here, there)| {
                    let (own, _) = group.iter().find(|(_, has)| has[here] && !has[there])?;
                    let (other, _) = group.iter().find(|(_, has)| has[there])?;
                    Some(notice((own, sides[here]), (other, sides[there]), self.language))
                },
            )
        })
    }
}

fn notice(
    (own, here): (&[u8], Operand<'_>),
    (other, there): (&[u8], Operand<'_>),
    language: Language,
) -> String {
    let lowercase = |member| String::from_utf8_lossy(member).to_lowercase();
    let is_only_case = lowercase(own) == lowercase(other);
    // Two forms of an accent look the same, unless their bytes are shown.
    let charset = if is_only_case { Charset::Unicode } else { Charset::Ascii };
    let (own, other) = (&quote(own, charset), &quote(other, charset));
    let (here, there) = (&here.name(), &there.name());
    let notice = match is_only_case {
        true => Message::DifferInCase { own, here, other, there },
        false => Message::DifferInAccentForm { own, here, other, there },
    };
    notice.text(language)
}
