//! Defines `Call`: a parsed command with its database, its keys and the role of each argument.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::{Footprint, Skip, Support};
use crate::engine::{
    self, Change, Command, ConnectionEffect, DATABASES, KeyScope, ReplyType, Reveals, Role,
    Variation,
};
use crate::pages::{Place, Reading, Shown};
use crate::syntax::{Charset, Words, parse_integer, quote};
use crate::value::Type;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    pub(crate) database: usize,
    pub(crate) name: Arc<[u8]>,
}

impl std::fmt::Display for Key {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "`{:.80}`", quote(&self.name[..self.name.len().min(320)], Charset::Unicode))
    }
}

pub(crate) struct Call<'a> {
    pub(crate) reading: &'a Reading,
    /// The reading's words, or a corrected or alternative command.
    words: Cow<'a, Words>,
    pub(crate) database: usize,
    pub(super) support: Support,
    pub(crate) keys: Vec<(Key, Role)>,
    /// It may change keys that it does not name.
    pub(crate) writes_any_key: bool,
}

impl<'a> Call<'a> {
    pub(super) fn new(
        reading: &'a Reading,
        words: Cow<'a, Words>,
        database: usize,
        unclear: Option<&'static str>,
    ) -> Self {
        let Footprint { support, keys, writes_any_key } = Footprint::of(&words, unclear);
        let key = |name: &[u8]| Key { database, name: name.into() };
        let keys = keys.into_iter().map(|(name, role)| (key(name), role)).collect();
        let mut call = Self { reading, words, database, support, keys, writes_any_key };
        call.place_last_key();
        if database >= DATABASES {
            call.support = Support::Unsupported(Skip::Lacking, "setsh has only 16 databases");
            call.keys.clear();
        }
        call
    }

    /// MOVE and COPY may name another database for what they write.
    fn place_last_key(&mut self) {
        let target = self.command().and_then(|command| command.target_database(self.words()));
        // MOVE changes its key in both databases.
        let moves = self.change() == Change::Renames;
        if let Some(database) = target.filter(|&index| index < DATABASES)
            && let Some((key, role)) =
                if moves { self.keys.first().cloned() } else { self.keys.pop() }
        {
            self.keys.push((Key { database, ..key }, role));
        }
    }

    /// Another command in the place of this one.
    pub(super) fn with_words(&self, words: Words) -> Self {
        Self::new(self.reading, Cow::Owned(words), self.database, None)
    }

    pub(crate) fn words(&self) -> &Words {
        &self.words
    }

    pub(super) fn place(&self) -> Place {
        self.reading.place
    }

    pub(crate) fn command(&self) -> Option<&'static Command> {
        if let Support::Implemented(command) = self.support { Some(command) } else { None }
    }

    /// Whether the engine can run the command, and its row passes `test`.
    pub(super) fn is(&self, test: impl FnOnce(&Command) -> bool) -> bool {
        self.command().is_some_and(test)
    }

    /// The command's name, corrected if it is misspelt.
    pub(crate) fn name(&self) -> &'static str {
        let written = self.reading.words.get(0).and_then(engine::find_command);
        written.or(self.command()).map_or("", |command| command.name)
    }

    pub(crate) fn change(&self) -> Change {
        self.command().map_or(Change::Other, |command| command.change)
    }

    pub(super) fn reveals(&self) -> Reveals {
        self.command().map_or(Reveals::Nothing, |command| command.reveals)
    }

    pub(super) fn key_type(&self) -> Option<Type> {
        self.command()?.key_type
    }

    pub(crate) fn connection_effect(&self) -> ConnectionEffect {
        self.command().map_or(ConnectionEffect::Nothing, |command| command.connection_effect)
    }

    pub(super) fn key(&self) -> Option<&Key> {
        self.keys.first().map(|(key, _)| key)
    }

    pub(crate) fn written_keys(&self) -> impl Iterator<Item = &Key> {
        self.keys.iter().filter(|(_, role)| *role != Role::Key).map(|(key, _)| key)
    }

    /// The keys whose contents decide the reply.
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Key> {
        // Where an element goes has no bearing on which one it is.
        let moves = self.change() == Change::Moves
            || self.is(|command| {
                command.key_type == Some(Type::List) && command.reply_type == ReplyType::Text
            });
        let count = if moves { 1 } else { usize::MAX };
        let read = self.keys.iter().filter(|(_, role)| *role != Role::Destination);
        read.take(count).map(|(key, _)| key)
    }

    pub(super) fn arguments(&self, wanted: Role) -> impl Iterator<Item = &[u8]> {
        let words = self.words();
        let roles =
            self.command().into_iter().flat_map(move |command| command.roles(words.iter().skip(1)));
        roles.filter(move |&(_, role)| role == Some(wanted)).map(|(word, _)| word)
    }

    pub(super) fn number(&self, index: usize) -> Option<i64> {
        self.words().get(index).and_then(parse_integer)
    }

    /// The word after the last use of a keyword such as `COUNT`.
    pub(super) fn option(&self, keyword: &str) -> Option<&[u8]> {
        self.command()?.option(self.words(), keyword)
    }

    pub(super) fn has_option(&self, keyword: &str) -> bool {
        self.is(|command| command.has_option(self.words(), keyword))
    }

    /// The pattern of KEYS or MATCH.
    pub(super) fn pattern(&self) -> &[u8] {
        self.arguments(Role::Pattern).last().unwrap_or(b"*")
    }

    /// Whether the reply shows every element of the command's one key.
    pub(super) fn lists_all(&self, shown: &Shown) -> bool {
        let words = self.words();
        let count = || (shown.words().len() / (1 + usize::from(self.lists_pairs()))) as i64;
        let bound = |at| str::from_utf8(words.get(at)?).ok()?.parse::<f64>().ok();
        let is_narrowed =
            || ["BYSCORE", "BYLEX", "LIMIT"].iter().any(|option| self.has_option(option));
        let is_all = match self.reveals() {
            Reveals::Whole if self.is_scan() => {
                self.number(2) == Some(0)
                    && self.pattern() == b"*"
                    && shown.words().first().is_some_and(|cursor| **cursor == *b"0")
            }
            Reveals::Whole | Reveals::Algebra(_) if words.len() == 2 => true,
            Reveals::Whole => {
                self.number(2) == Some(0)
                    && !is_narrowed()
                    && self.number(3).is_some_and(|stop| stop == -1 || stop >= count())
            }
            // Bounds in the wrong order select nothing.
            Reveals::ScoreRange => {
                [2, 3].into_iter().all(|at| bound(at).is_some_and(f64::is_infinite))
                    && !is_narrowed()
                    && count() > 0
            }
            _ => false,
        };
        is_all && !shown.is_elided()
    }

    /// Whether the reply shows the key's whole value, with the scores or the fields' values.
    pub(super) fn shows_value(&self, shown: &Shown) -> bool {
        let has_details =
            |kind| self.lists_pairs() || !matches!(kind, Type::Hash | Type::SortedSet);
        self.key_type().is_some_and(has_details)
            && (self.reveals() == Reveals::Outcome || self.lists_all(shown))
    }

    /// Empty unless the command is FLUSHDB or FLUSHALL.
    pub(crate) fn flushed_databases(&self) -> Range<usize> {
        match self.command().map(|command| (command.change, command.key_scope)) {
            Some((Change::Deletes, KeyScope::Everything)) => 0..DATABASES,
            Some((Change::Deletes, KeyScope::Database)) => self.database..self.database + 1,
            _ => 0..0,
        }
    }

    pub(super) fn lists_pairs(&self) -> bool {
        self.is(|command| command.lists_pairs(self.words()))
    }

    /// Whether this is a plain SADD, HSET, push or ZADD, whose key is taken to be new at first use.
    /// An increment or a conditional addition is meant for existing data.
    pub(super) fn builds(&self) -> bool {
        use ReplyType::{Count, Status, Varies};
        matches!(self.change(), Change::Adds | Change::Pushes(_))
            && self.key_type() != Some(Type::Text)
            && self.is(|command| matches!(command.reply_type, Count | Status | Varies))
            && self.arguments(Role::Keyword).next().is_none()
    }

    pub(super) fn pops(&self) -> bool {
        matches!(self.change(), Change::Pops | Change::PopsAt(_))
    }

    pub(super) fn reads_by_pattern(&self) -> bool {
        self.is(|command| command.key_scope == KeyScope::Patterns)
            && self.arguments(Role::Pattern).any(|pattern| pattern.contains(&b'*'))
    }

    pub(super) fn is_random(&self) -> bool {
        self.is(|command| command.variation == Variation::Pick)
    }

    pub(super) fn is_scan(&self) -> bool {
        self.is(|command| command.variation == Variation::ScanPage)
    }
}
