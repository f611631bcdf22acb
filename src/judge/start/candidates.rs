//! Lists the contents that each key of an example may start with, and groups the keys that commands
//! join.

use hashbrown::HashMap;
use indexmap::IndexMap;

use crate::engine::{Change, ConnectionEffect, DATABASES, ReplyType, Reveals, Role};
use crate::judge::partition::Partition;
use crate::judge::{Call, Certainty, Entry, Key, Note, Planned, World, displays};
use crate::pages::Shown;
use crate::reply::Reply;
use crate::value::Type;

/// The weight beyond which a value is too large to keep as an alternative.
const MAX_ALTERNATIVE_WEIGHT: u64 = 128;

/// What a key would hold under another start that explained an earlier example equally well.
#[derive(Clone)]
pub(crate) struct Alternative {
    pub(super) entry: Entry,
    pub(super) note: Note,
}

impl Alternative {
    /// What the key holds now, unless that is nothing, or too large to keep.
    pub(crate) fn of(world: &World, key: &Key) -> Option<Self> {
        (world.weight(key) <= MAX_ALTERNATIVE_WEIGHT).then_some(())?;
        Some(Self { entry: world.entry(key)?, note: world.note(key)?.clone() })
    }
}

/// What the last example that named a key says of it, beyond what it holds.
#[derive(Default)]
pub(crate) struct Past {
    pub(crate) alternatives: Vec<Alternative>,
    /// What it would hold had the example not assumed other data, which may be the mistake.
    pub(super) overruled: Option<Alternative>,
    /// It was taken to be missing at first, though other contents would have done as well.
    pub(super) is_guessed: bool,
}

pub(crate) type Pasts = HashMap<Key, Past>;

pub(super) enum Start {
    /// What the page left; for a key that it never showed, anything.
    Previous,
    Alternative(Box<Alternative>),
    Nothing,
    Anything,
}

pub(super) struct Variable {
    pub(super) key: Key,
    /// The likeliest first.
    pub(super) starts: Vec<Start>,
    /// The key's contents are unknown so far.
    pub(super) is_open: bool,
    /// The example begins by listing a key that the page has built.
    pub(super) is_relisted: bool,
    /// The index of the step that first names the key.
    pub(super) first_use: usize,
}

impl Variable {
    /// The index of such a start, or else of the likeliest.
    pub(super) fn choice(&self, is_wanted: fn(&Start) -> bool) -> usize {
        self.starts.iter().position(is_wanted).unwrap_or(0)
    }

    /// Whether that start takes the key to hold other data than the page has left in it.
    pub(super) fn overrules_page(&self, choice: usize, world: &World) -> bool {
        matches!(self.starts[choice], Start::Anything) && world.value(&self.key).is_some()
    }

    pub(super) fn apply(&self, choice: usize, world: &mut World, plan: &[Planned<'_>]) {
        let key = &self.key;
        let assumed = Note::new(Certainty::Assumed, plan[self.first_use].call().place());
        match &self.starts[choice] {
            Start::Previous => {}
            Start::Alternative(other) => {
                world.replace(key, Some(other.entry.clone()), Some(other.note.clone()))
            }
            Start::Nothing => world.replace(key, None, Some(assumed)),
            Start::Anything => world.replace(key, None, None),
        }
    }
}

/// Keys that commands join, and so the steps that depend on them. Groups do not affect each other.
pub(crate) struct Groups {
    pub(super) variables: Vec<Vec<Variable>>,
    /// The group of each step that names a key.
    pub(super) of_step: Vec<Option<usize>>,
}

/// `past` gives the past of a key, and whether no example under this heading has named it.
pub(crate) fn groups(
    plan: &[Planned<'_>],
    world: &World,
    mut past: impl FnMut(&Key) -> (Past, bool),
) -> Groups {
    let mut first_uses: IndexMap<&Key, (usize, Role)> = IndexMap::new();
    let mut listed_first: HashMap<&Key, bool> = HashMap::new();
    let mut joined = Partition::default();
    let mut key_of_step = Vec::new();
    // The reply of EXEC joins all that was queued.
    let mut transaction: Option<Option<usize>> = None;
    let mut first_flush = usize::MAX;
    for (index, planned) in plan.iter().enumerate() {
        let call = planned.call();
        let mut anchor = transaction.flatten();
        // A read that cannot be judged does not count as a first use that rules out a listing.
        let is_judged = planned.step.reply.is_some()
            && call.inputs().all(|key| !world.is_unknown(key) || first_uses.contains_key(key));
        let lists =
            |it: &Shown| call.lists_all(it) || (it.is_elided() && call.reveals() == Reveals::Whole);
        for (key, role) in &call.keys {
            if is_judged || *role != Role::Key {
                listed_first
                    .entry(key)
                    .or_insert_with(|| planned.step.reply.as_ref().is_some_and(lists));
            }
            let entry = first_uses.entry(key);
            let id = entry.index();
            // A queued command may never run, so it cannot be trusted to replace its key.
            let role = if transaction.is_some() { Role::ChangedKey } else { *role };
            let (first_use, first_role) = entry.or_insert((index, role));
            // A command may read the key that it stores into.
            if *first_use == index && *first_role != role {
                *first_role = Role::ChangedKey;
            }
            joined.join(id, *anchor.get_or_insert(id));
        }
        key_of_step.push(anchor);
        let succeeds = planned.step.reply.as_ref().is_some_and(|reply| displays(reply, &Reply::OK));
        if succeeds && call.flushed_databases().len() == DATABASES {
            first_flush = first_flush.min(index);
        }
        transaction = match call.connection_effect() {
            ConnectionEffect::Multi => Some(None),
            ConnectionEffect::Exec | ConnectionEffect::Discard => None,
            _ => transaction.map(|_| anchor),
        };
    }
    let mut by_root: IndexMap<usize, Vec<Variable>> = IndexMap::new();
    for (id, (&key, &(first_use, role))) in first_uses.iter().enumerate() {
        let first = &plan[first_use];
        let (Past { mut alternatives, overruled, is_guessed }, is_distant) = past(key);
        let is_listed = listed_first.get(key) == Some(&true);
        alternatives.extend(overruled.filter(|_| !is_listed));
        let mut starts = starts(key, role, first, world);
        if let Some(left) = starts.iter().position(|start| matches!(start, Start::Previous))
            && role != Role::Destination
        {
            let others = alternatives.into_iter().map(Box::new).map(Start::Alternative);
            starts.splice(left + 1..left + 1, others);
        }
        let is_weak = is_distant || is_guessed;
        // Prose often adds to a collection, but seldom replaces a string that the page has just set.
        let is_string = first.call().key_type() == Some(Type::Text);
        let is_binding = is_string && world.has_certainty(key, Certainty::Known);
        if !world.is_unknown(key)
            && ((is_listed && !is_binding)
                || may_follow_setup(key, role, first.call(), world, is_weak))
        {
            starts.push(Start::Anything);
        }
        // What a key held before everything was flushed makes no difference.
        starts.truncate(if first_use > first_flush { 1 } else { usize::MAX });
        let (key, is_open) = (key.clone(), is_guessed || world.is_unknown(key));
        let is_relisted = is_listed && world.value(&key).is_some();
        let variable = Variable { key, starts, is_open, is_relisted, first_use };
        by_root.entry(joined.root(id)).or_default().push(variable);
    }
    let of_step =
        key_of_step.into_iter().map(|id| by_root.get_index_of(&joined.root(id?))).collect();
    Groups { variables: by_root.into_values().collect(), of_step }
}

fn starts(key: &Key, role: Role, first: &Planned<'_>, world: &World) -> Vec<Start> {
    let call = first.call();
    if role == Role::Destination && !first.step.reply.as_ref().is_some_and(Shown::is_error) {
        return vec![Start::Previous];
    }
    let succeeds = first.step.reply.as_ref().is_some_and(|reply| !reply.is_error());
    let is_unseen = world.is_unknown(key) && world.note(key).is_none();
    // What succeeds on a key of another type shows that the key was cleared in between.
    if (is_unseen && call.builds()) || (succeeds && has_other_type(key, call, world)) {
        return vec![Start::Nothing];
    }
    let mut starts = vec![Start::Previous];
    if world.is_unknown(key) || world.value(key).is_some() {
        // An example that adds an existing member most likely starts from an empty key.
        let starts_afresh = call.builds()
            && (has_other_type(key, call, world)
                || call.arguments(Role::Member).any(|member| world.holds(key, member)));
        starts.insert(if starts_afresh { 0 } else { starts.len() }, Start::Nothing);
    }
    starts
}

fn has_other_type(key: &Key, call: &Call<'_>, world: &World) -> bool {
    call.is(|command| {
        command.key_type.is_some()
            && (command.reply_type != ReplyType::Texts || command.key_type == Some(Type::Hash))
    }) && call.inputs().any(|input| input == key)
        && world.value(key).is_some()
        && !world.fits(key, call)
}

/// Whether the first use of a key may follow a setup that the page leaves out: little is known of
/// it, or it deletes the key, asks for its expiry, takes it for another type, or is a general
/// command on a key that the page had removed.
fn may_follow_setup(key: &Key, role: Role, first: &Call<'_>, world: &World, is_weak: bool) -> bool {
    let Some(command) = first.command() else { return true };
    let is_general = command.key_type.is_none_or(|kind| kind == Type::Text);
    role != Role::Destination
        && !first.builds()
        && (is_weak
            || command.change == Change::Deletes
            || command.reveals == Reveals::Deadline
            || has_other_type(key, first, world)
            || (is_general && world.value(key).is_none()))
}
