//! Estimates what a command will cost of the budget.

use super::budget::weight;
use super::undo::{copies_values, write_offset};
use super::world::{NOTE_WEIGHT, World};
use crate::engine::{Change, KeyScope, MAX_RANDOM_PICKS, MAX_STRING_BYTES, Role, Visits};
use crate::judge::{Call, Key};
use crate::syntax::parse_integer;
use crate::value::Type;

/// In bytes. Pages set far bits to show that Redis can, and have no need of such a string.
const MAX_PADDED_BYTES: usize = 1 << 20;

/// The weight of running a command once more.
const REPEAT_WEIGHT: u64 = 16;

impl World {
    /// Whether the budget allows the repeats of a line such as `3 SPOP k`.
    pub(crate) fn pay_for_repeats(&mut self, call: &Call<'_>) -> bool {
        let each = REPEAT_WEIGHT + call.words().byte_len() as u64;
        self.budget.spend(call.reading.times.saturating_mul(each))
    }

    /// An upper bound on the weight that a command visits or copies.
    pub(super) fn cost(&self, call: &Call<'_>) -> u64 {
        let Some(command) = call.command() else { return 0 };
        let patterns: u64 =
            call.arguments(Role::Pattern).map(|pattern| 1 + pattern.len() as u64 / 16).sum();
        let some = |key: &Key, count: u64| {
            weight(count.try_into().unwrap_or(usize::MAX), self.longest_in(call, key))
        };
        let whole = |key| {
            if call.reads_by_pattern() { some(key, self.len(key) as u64) } else { self.weight(key) }
        };
        let all = || call.keys.iter().map(|(key, _)| whole(key)).sum();
        let count = call.number(2).unwrap_or(1);
        let visited = match (command.visits, call.key()) {
            _ if copies_values(call) => all(),
            // The zero padding is charged after the command has run.
            (Visits::Offset { .. }, _) => 0,
            _ if matches!(command.change, Change::Deadline(_)) => 0,
            _ if command.key_scope == KeyScope::Database => self.notes[call.database]
                .keys()
                .map(|name| NOTE_WEIGHT + weight(1, name.len()))
                .sum(),
            // The same long value may be asked for, or saved, once for each argument.
            (Visits::Arguments, Some(key)) if command.key_type == Some(Type::Hash) => {
                let values = call.arguments(Role::Member).filter(|field| self.holds(key, field));
                some(key, values.count() as u64)
            }
            (Visits::Arguments, _) => 0,
            (Visits::Count, Some(key)) if call.is_scan() => {
                let count = call.option("COUNT").and_then(parse_integer).unwrap_or(0);
                some(key, count.unsigned_abs().max(512)).min(all())
            }
            (Visits::Count, Some(key))
                if count < 0
                    && count.unsigned_abs() <= MAX_RANDOM_PICKS
                    && !command.writes()
                    && self.fits(key, call) =>
            {
                some(key, count.unsigned_abs())
            }
            (Visits::Count, Some(key)) => some(key, count.unsigned_abs()).min(all()),
            _ => all(),
        };
        visited.saturating_mul(patterns.max(1))
    }

    /// No element that the command takes from this key, or finds by way of it, is longer.
    pub(super) fn longest_in(&self, call: &Call<'_>, key: &Key) -> usize {
        if call.reads_by_pattern() { self.longest_of_all } else { self.longest(key) }
    }
}

pub(crate) fn makes_huge_string(call: &Call<'_>) -> bool {
    write_offset(call).is_some_and(|bytes| (MAX_PADDED_BYTES..MAX_STRING_BYTES).contains(&bytes))
}
