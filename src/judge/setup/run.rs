//! Types an example into a model, on one connection, and tells which of the page's replies come.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashSet;

use super::commands::to_match;
use super::compare::{depends_on_members, is_same_but_for_chance, is_same_reply};
use super::step::{Addition, Chance, Rehearsed, Typed, Write};
use crate::engine::{Change, Command, ConnectionEffect, DATABASES, KeyScope, Variation, command};
use crate::judge::{
    Call, Certainty, Key, Mark, World, displays, makes_huge_string, strings, weight,
};
use crate::pages::Shown;
use crate::reply::Reply;
use crate::syntax::Words;

/// The state of the connection, as indices of steps, so that it can be copied and put back.
#[derive(Clone, Copy, Default)]
pub(super) struct Connection {
    database: usize,
    multi: Option<usize>,
    first_watch: Option<usize>,
}

pub(super) struct Run<'a> {
    pub(super) world: &'a mut World,
    connection: Connection,
    steps: &'a [Typed<'a>],
    /// The keys whose contents follow from a random pop in this example.
    picked: HashSet<Key>,
    last_reply: Reply,
    /// Kept only by `record`.
    writes: Option<Vec<Write>>,
}

impl<'a> Run<'a> {
    pub(super) fn new(world: &'a mut World, steps: &'a [Typed<'a>], database: usize) -> Self {
        let connection = Connection { database, ..Connection::default() };
        Self {
            world,
            connection,
            steps,
            picked: HashSet::new(),
            last_reply: Reply::Nil,
            writes: None,
        }
    }

    /// For each step, whether it gives the page's reply. `setup` is in the order of the steps.
    pub(super) fn all(&mut self, setup: &[Addition]) -> Vec<bool> {
        let (mut setup, count) = (setup.iter().peekable(), self.steps.len());
        let step = |index| {
            while let Some(addition) = setup.next_if(|it| it.before == index) {
                self.add(addition);
            }
            self.step(index)
        };
        (0..count).map(step).collect()
    }

    /// Like `all`, for the run that the lesson is made from.
    pub(super) fn record(&mut self, setup: &[Addition]) -> Vec<Rehearsed> {
        self.writes = Some(Vec::new());
        let (mut additions, count) = (setup.iter().peekable(), self.steps.len());
        let step = |index| {
            let (typed, mut setup): (&Typed<'_>, _) = (&self.steps[index], Vec::new());
            while let Some(addition) = additions.next_if(|it| it.before == index) {
                setup.extend(self.select(addition.database));
                setup.extend(addition.commands.iter().cloned());
                self.add(addition);
            }
            if typed.is_sent && typed.call.connection_effect() != ConnectionEffect::Select {
                setup.extend(self.select(typed.call.database));
            }
            let (chance, database) = (self.chance(index), self.database());
            let in_transaction = self.is_in_transaction();
            Rehearsed { setup, chance, database, in_transaction, is_reproduced: self.step(index) }
        };
        (0..count).map(step).collect()
    }

    pub(super) fn closing(&self) -> Option<Words> {
        let Connection { multi, first_watch, .. } = self.connection;
        let name = multi.map(|_| "DISCARD").or(first_watch.map(|_| "UNWATCH"));
        name.map(|name| Words::from_iter([name]))
    }

    pub(super) fn is_in_transaction(&self) -> bool {
        self.connection.multi.is_some()
    }

    pub(super) fn mark(&self) -> (Mark, Connection) {
        (self.world.mark(), self.connection)
    }

    pub(super) fn rewind(&mut self, (mark, connection): (Mark, Connection)) {
        self.world.rewind(mark);
        self.connection = connection;
    }

    /// The commands that give a key what it has in `judged`; none if the budget is too low to compare.
    pub(super) fn catch_up(&mut self, key: &Key, judged: &World) -> Vec<Words> {
        let weight = self.world.weight(key) + judged.weight(key);
        if !self.world.budget.can_spare(weight) || !self.world.budget.spend(weight) {
            return Vec::new();
        }
        to_match(key, self.world, judged, self.is_unsure(key))
    }

    pub(super) fn database(&self) -> usize {
        self.connection.database
    }

    pub(super) fn into_writes(self) -> Vec<Write> {
        self.writes.unwrap_or_default()
    }

    pub(super) fn add(&mut self, addition: &Addition) {
        let reading = self.steps[addition.before].call.reading;
        for words in &addition.commands {
            // Unlike the page's own commands, these may hold more than the page does.
            let size = weight(words.len(), words.byte_len() / words.len());
            self.world.budget.spend(size);
            self.world.budget.held += size;
            self.execute(&Call::new(reading, Cow::Borrowed(words), addition.database, None), None);
        }
    }

    /// The steps that the engine executes when this one is typed next: none in a transaction, and
    /// at its EXEC all that were queued.
    pub(super) fn executed(&self, index: usize) -> impl Iterator<Item = &'a Typed<'a>> + use<'a> {
        let range = match (self.connection.multi, self.effect(index)) {
            (Some(multi), ConnectionEffect::Exec) if self.may_commit(multi..index) => multi..index,
            (Some(_), _) => 0..0,
            (None, _) => index..index + 1,
        };
        let runs = |it: &&Typed<'_>| it.is_valid() && !it.call.connection_effect().skips_queue();
        self.steps[range].iter().filter(runs)
    }

    /// Types a step, and returns whether the page's reply comes.
    pub(super) fn step(&mut self, index: usize) -> bool {
        let (typed, effect) = (&self.steps[index], self.effect(index));
        let executed: Vec<&Typed<'_>> = self.executed(index).collect();
        let connection = &mut self.connection;
        let is_open = connection.multi.is_some();
        match effect {
            ConnectionEffect::Multi if !is_open => connection.multi = Some(index),
            ConnectionEffect::Watch if !is_open => {
                connection.first_watch = connection.first_watch.or(Some(index))
            }
            ConnectionEffect::Unwatch if !is_open => connection.first_watch = None,
            ConnectionEffect::Exec | ConnectionEffect::Discard if is_open => {
                (connection.multi, connection.first_watch) = (None, None)
            }
            _ => {}
        }
        // No data decides the reply of a step that executes nothing.
        if executed.is_empty() {
            return typed.is_accepted && typed.call.command().is_some();
        }
        let parts = executed.iter().zip(typed.shown_parts(executed.len()));
        let missed = parts.filter(|(typed, shown)| !self.repeat(&typed.call, *shown)).count();
        match typed.corrected.filter(|_| !is_open) {
            Some(corrected) => is_same_reply(&typed.call, corrected, &self.last_reply),
            None => missed == 0,
        }
    }

    /// Whether a random pop of an earlier example has decided what the key holds.
    fn is_unsure(&self, key: &Key) -> bool {
        self.follows_pick(key) && !self.picked.contains(key)
    }

    fn follows_pick(&self, key: &Key) -> bool {
        self.world.has_certainty(key, Certainty::Guessed)
    }

    fn effect(&self, index: usize) -> ConnectionEffect {
        let typed = &self.steps[index];
        if typed.is_valid() { typed.call.connection_effect() } else { ConnectionEffect::Nothing }
    }

    /// A transaction fails if a command was refused, or if a watched key was written before MULTI.
    fn may_commit(&self, queued: Range<usize>) -> bool {
        let since_watch = self.connection.first_watch.unwrap_or(queued.start)..queued.start;
        let mut watched = HashSet::new();
        for Typed { call, .. } in self.steps[since_watch].iter().filter(|it| it.is_valid()) {
            if call.connection_effect() == ConnectionEffect::Watch {
                watched.extend(call.keys.iter().map(|(key, _)| key));
            } else if call.written_keys().any(|key| watched.contains(key)) {
                return false;
            }
        }
        self.steps[queued].iter().all(|typed| typed.is_valid() || !typed.is_sent)
    }

    fn select(&mut self, database: usize) -> Option<Words> {
        let Connection { database: selected, multi, .. } = &mut self.connection;
        if *selected == database || database >= DATABASES || multi.is_some() {
            return None;
        }
        *selected = database;
        Some(Words::select(database))
    }

    fn chance(&self, index: usize) -> Chance {
        let mut chance = Chance::default();
        for Typed { call, .. } in self.executed(index) {
            match call.command().map(|command| command.variation) {
                Some(Variation::Order) => chance.order = true,
                Some(Variation::ScanPage) => (chance.order, chance.scan) = (true, true),
                Some(Variation::Pick) => chance.pick = true,
                Some(Variation::Time | Variation::Date) => chance.clock = true,
                _ => {}
            }
            chance.earlier_pick |=
                depends_on_members(call) && call.inputs().any(|key| self.follows_pick(key));
            chance.expiry |= call.inputs().any(|key| self.world.deadline(key).is_some())
                || (call.is(|command| command.key_scope == KeyScope::Database)
                    && self.world.database(call.database).deadline_count() > 0);
        }
        chance
    }

    fn repeat(&mut self, call: &Call<'_>, shown: Option<&Shown>) -> bool {
        let times = call.reading.times;
        if times == 1 {
            return self.execute(call, shown);
        }
        let replies = shown.map(Shown::values).filter(|replies| replies.len() as u64 == times);
        let shown = |at: u64| replies.as_ref().map(|replies| replies[at as usize]);
        self.world.pay_for_repeats(call)
            && (0..times).filter(|&at| !self.execute(call, shown(at))).count() == 0
    }

    fn execute(&mut self, call: &Call<'_>, shown: Option<&Shown>) -> bool {
        self.last_reply = Reply::error("not run");
        if makes_huge_string(call) || call.command().is_none() {
            return false;
        }
        let is_unsure = depends_on_members(call) && call.inputs().any(|key| self.is_unsure(key));
        if call.is_random() || call.inputs().any(|key| self.picked.contains(key)) {
            self.picked.extend(call.written_keys().cloned());
        }
        let before = self.world.mark();
        let reply = self.world.execute(call);
        if reply.has_error() {
            return shown.is_some_and(|shown| displays(shown, &reply));
        }
        if let Some(key) = call.key().filter(|_| call.is_random()) {
            self.world.rewind(before);
            return self.pick(call, key, shown, &reply);
        }
        if call.connection_effect() == ConnectionEffect::Select {
            self.connection.database = call.number(1).unwrap_or(0) as usize;
        }
        if call.is(Command::writes) {
            self.note_write(call.database, call.words());
        }
        let gives = shown.is_some_and(|shown| is_same_but_for_chance(call, shown, &reply));
        self.last_reply = reply;
        gives && !is_unsure
    }

    /// Makes the page's picks, if they are possible, and otherwise those of the engine's `reply`.
    fn pick(&mut self, call: &Call<'_>, key: &Key, shown: Option<&Shown>, reply: &Reply) -> bool {
        let own = strings(reply);
        let is_possible = |picks: &Words| {
            let mut members = picks.iter().step_by(1 + usize::from(call.lists_pairs()));
            picks.len() == own.len() && members.all(|member| self.world.holds(key, member))
        };
        let shown = shown.filter(|shown| !shown.is_error());
        let picks = shown.map(|shown| shown.words().iter().collect()).filter(is_possible);
        if call.change() == Change::Pops && !own.is_empty() {
            let popped = picks.as_ref().unwrap_or(&own);
            self.world.pop(key, call, popped);
            self.note_write(key.database, &command("SREM", &key.name, popped.iter()));
            match self.world.value(key) {
                Some(_) => self.world.distrust(key, call.place()),
                None => self.world.annotate(key, None),
            }
        }
        picks.is_some()
    }

    fn note_write(&mut self, database: usize, words: &Words) {
        let Some(writes) = &mut self.writes else { return };
        match writes.last_mut().filter(|last| last.database == database && last.words == *words) {
            Some(last) => last.times += 1,
            None => writes.push(Write { database, words: words.clone(), times: 1 }),
        }
    }
}
