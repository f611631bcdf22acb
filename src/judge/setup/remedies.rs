//! Proposes commands for a step whose reply is not the page's.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::commands::{build, delete};
use super::run::Run;
use crate::engine::{KeyScope, ReplyType, Reveals, Role, command};
use crate::judge::{Call, Key, World, strings};
use crate::pages::Shown;
use crate::reply::Reply;
use crate::syntax::{Words, glob};
use crate::value::{End, Patch, Type, Value};

/// Commands on one key.
pub(super) type Remedy = (Key, Vec<Words>);

/// What gives the learner the data on which the judge has just run `call`. Of a key that the call
/// writes, that data is gone. But the judge departs from the commands only where a key has expired
/// or turns out to be missing, which `was_missing` supposes.
pub(super) fn from_judge(
    call: &Call<'_>,
    shown: Option<&Shown>,
    run: &mut Run<'_>,
    judged: &World,
    was_missing: bool,
) -> Vec<Remedy> {
    if call.is(|command| command.key_scope == KeyScope::Database && !command.writes()) {
        return shown.map(|it| listed_keys(call, it, run, judged)).unwrap_or_default();
    }
    if let (Reveals::Outcome, Some(key), Some(shown)) = (call.reveals(), call.key(), shown) {
        let start = counter_start(call, key, shown, run.world);
        return Vec::from_iter(start.map(|words| (key.clone(), vec![words])));
    }
    let written = HashSet::<&Key>::from_iter(call.written_keys());
    let remedy = |key: &Key| {
        let commands = if written.contains(key) {
            Vec::from_iter((was_missing && run.world.value(key).is_some()).then(|| delete(key)))
        } else if judged.is_unknown(key) {
            Vec::new()
        } else {
            run.catch_up(key, judged)
        };
        (key.clone(), commands)
    };
    IndexSet::<&Key>::from_iter(call.inputs()).into_iter().map(remedy).collect()
}

/// For a key that the judge knows nothing of: each way to fill it with the elements that the command
/// and its reply name. A count names none, so no element is made up.
pub(super) fn from_reply(
    call: &Call<'_>,
    shown: &Shown,
    typed: &World,
    judged: &World,
) -> Vec<Remedy> {
    let mut inputs = call.inputs();
    let key = inputs.next().filter(|key| inputs.next().is_none() && judged.is_unknown(key));
    let Some((key, kind)) = key.zip(call.key_type()) else { return Vec::new() };
    let members = Words::from_iter(call.arguments(Role::Member));
    let is_count = call
        .is(|it| matches!(it.reply_type, ReplyType::Count | ReplyType::Integer | ReplyType::Flag));
    let listed = Words::from_iter(shown.words().iter().filter(|_| !is_count && !call.is_scan()));
    let paired = |firsts: &Words, seconds: &Words| -> Words {
        firsts.iter().zip(seconds.iter()).flat_map(<[_; 2]>::from).collect()
    };
    let mut contents = vec![paired(&members, &listed), members, listed.clone()];
    if kind == Type::SortedSet && !call.lists_pairs() {
        // The scores are not shown, so any will do that give this order.
        let ranks = || (1..=listed.len()).map(|rank| rank.to_string());
        contents = vec![
            contents.remove(0),
            paired(&listed, &ranks().collect()),
            paired(&listed, &ranks().rev().collect()),
        ];
    } else if kind == Type::Set {
        contents.remove(0);
    }
    let remedies = contents.iter().filter(|words| !words.is_empty()).flat_map(|words| {
        let mut value = Value::empty(kind);
        let added = Patch::adding(kind, End::Right, words.iter()).map(|patch| {
            value.apply(&patch);
            build(key, &value)
        });
        let replaced = added.clone().filter(|_| typed.value(key).is_some());
        [added, replaced.map(|added| [vec![delete(key)], added].concat())]
    });
    remedies.flatten().map(|commands| (key.clone(), commands)).collect()
}

/// Makes the database hold just the keys that KEYS, SCAN, RANDOMKEY or DBSIZE has found.
fn listed_keys(call: &Call<'_>, shown: &Shown, run: &mut Run<'_>, judged: &World) -> Vec<Remedy> {
    let (database, typed) = (call.database, &*run.world);
    let names = [typed, judged].into_iter().flat_map(|world| world.database(database).entries());
    let names = names.map(|(name, _)| name).filter(|name| glob::matches(call.pattern(), name));
    let keys: IndexSet<Key> = names.map(|name| Key { database, name: name.into() }).collect();
    let words = shown.words();
    let listed: HashSet<&[u8]> = words.iter().map(|word| &word[..]).collect();
    // A count that leaves some of the judge's keys out is of those that were changed last.
    let mut newest = Vec::from_iter(keys.iter().filter(|key| judged.value(key).is_some()));
    newest.sort_by_key(|key| std::cmp::Reverse(judged.note(key).map(|note| note.place.start)));
    newest.truncate(shown.integer().and_then(|count| count.try_into().ok()).unwrap_or(0));
    let newest = HashSet::<&Key>::from_iter(newest);
    let is_count = call.is(|command| command.reply_type == ReplyType::Count);
    let remedy = |key: &Key| {
        let is_wanted = if is_count { newest.contains(key) } else { listed.contains(&*key.name) };
        match (is_wanted, run.world.value(key).is_some()) {
            (true, false) => Some((key.clone(), run.catch_up(key, judged))),
            (false, true) => Some((key.clone(), vec![delete(key)])),
            _ => None,
        }
    };
    keys.iter().filter_map(remedy).collect()
}

/// The SET after which an increment gives the shown sum.
fn counter_start(call: &Call<'_>, key: &Key, shown: &Shown, world: &mut World) -> Option<Words> {
    let before = world.mark();
    world.replace(key, None, None);
    let from_zero = world.execute(call);
    world.rewind(before);
    let float = |text: &[u8]| str::from_utf8(text).ok()?.parse::<f64>().ok();
    let start = match from_zero {
        Reply::Integer(step) => shown.integer()?.checked_sub(step)?.to_string(),
        step => (float(shown.text()?)? - float(strings(&step).get(0)?)?).to_string(),
    };
    Some(command("SET", &key.name, [start.as_bytes()]))
}
