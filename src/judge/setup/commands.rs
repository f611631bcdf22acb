//! Spells the difference between two states of a key as commands.

use crate::engine::{command, rebuild};
use crate::judge::model::NOW;
use crate::judge::{ANY_DEADLINE, Key, World};
use crate::syntax::Words;
use crate::value::{Patch, Type, Value};

pub(super) fn delete(key: &Key) -> Words {
    command("DEL", &key.name, [])
}

/// The commands that give `key` in `typed` what it has in `judged`. With `is_unsure`, they do not
/// rely on what it holds now.
pub(super) fn to_match(key: &Key, typed: &World, judged: &World, is_unsure: bool) -> Vec<Words> {
    let (had, deadline) = (typed.value(key), typed.deadline(key));
    let Some(wanted) = judged.value(key) else { return Vec::from_iter(had.map(|_| delete(key))) };
    let edit = had.filter(|_| !is_unsure).and_then(|had| edit(key, had, wanted));
    let has_deadline = edit.is_some() && deadline.is_some();
    let mut commands = edit.unwrap_or_else(|| {
        let must_delete = had.is_some() && wanted.kind() != Type::Text;
        must_delete.then(|| delete(key)).into_iter().chain(build(key, wanted)).collect()
    });
    match judged.deadline(key) {
        None if has_deadline => commands.push(command("PERSIST", &key.name, [])),
        Some(deadline) if !has_deadline && deadline != ANY_DEADLINE => {
            let seconds = (deadline - NOW).unsigned_abs().div_ceil(1000).to_string();
            commands.push(command("EXPIRE", &key.name, [seconds.as_bytes()]));
        }
        _ => {}
    }
    commands
}

pub(super) fn build(key: &Key, value: &Value) -> Vec<Words> {
    let mut commands = Vec::new();
    rebuild(&key.name, value, None, |words| commands.push(words));
    commands
}

/// Adds members or removes them, where only one of the two is needed.
fn edit(key: &Key, had: &Value, wanted: &Value) -> Option<Vec<Words>> {
    if had.same_as(wanted) {
        return Some(Vec::new());
    }
    let remove = match had.kind() {
        _ if had.kind() != wanted.kind() => return None,
        Type::Set => "SREM",
        Type::Hash => "HDEL",
        Type::SortedSet => "ZREM",
        Type::Text | Type::List => return None,
    };
    let (mut extra, mut missing) = (Words::default(), Vec::new());
    had.visit(usize::MAX, |member| extra.extend((!wanted.holds(member)).then_some(member)));
    wanted.visit(usize::MAX, |member| {
        let detail = wanted.detail(member);
        missing.extend((had.detail(member) != detail).then(|| (member.into(), detail)));
    });
    if missing.is_empty() {
        return Some(vec![command(remove, &key.name, extra.iter())]);
    }
    let mut added = Value::empty(wanted.kind());
    added.apply(&Patch::Members(missing));
    extra.is_empty().then(|| build(key, &added))
}
