//! Types an example into a model, on one connection, and tells which of the page's replies come.

use std::borrow::Cow;
use std::ops::Range;

use hashbrown::HashSet;

use crate::engine::{
    Change, Command, ConnectionEffect, DATABASES, KeyScope, Reveals, Variation, command,
};
use crate::judge::{
    Call, Certainty, Key, Planned, Ruling, Verdict, World, displays, is_reordering,
    makes_huge_string, strings,
};
use crate::pages::{Reading, Shown};
use crate::reply::Reply;
use crate::syntax::Words;

/// A step as the learner types it, which may differ from how the judge ran it.
pub(super) struct Typed<'a> {
    pub(super) call: Call<'a>,
    /// The shell sends it to the engine.
    pub(super) is_sent: bool,
    /// The page's reply, unless it is a mistake.
    pub(super) shown: Option<&'a Shown>,
    /// The judge has accepted that reply.
    pub(super) is_accepted: bool,
}

impl<'a> Typed<'a> {
    pub(super) fn new(planned: &Planned<'a>, ruling: &Ruling, typed: Option<&'a Reading>) -> Self {
        let reading = typed.unwrap_or(planned.call().reading);
        let database = planned.call().database;
        Self {
            call: Call::new(reading, Cow::Borrowed(&reading.words), database, None),
            is_sent: typed.is_some() && reading.refused.is_none(),
            shown: planned.step.reply.as_ref().filter(|_| ruling.mistakes.is_empty()),
            is_accepted: matches!(ruling.verdict, Verdict::Ok | Verdict::Given),
        }
    }

    /// Whether the engine accepts its name and the number of its words, and so would queue it.
    fn is_valid(&self) -> bool {
        self.is_sent && self.call.is(|command| command.takes(self.call.words().len()))
    }
}

/// Commands that the page leaves out.
#[derive(Clone)]
pub(super) struct Addition {
    /// The index of the step that they come before.
    pub(super) before: usize,
    pub(super) database: usize,
    pub(super) commands: Vec<Words>,
}

/// A step of a lesson.
#[derive(Default)]
pub(crate) struct Rehearsed {
    /// The commands to run before it.
    pub(crate) setup: Vec<Words>,
    /// It gives the page's reply, apart from chance.
    pub(crate) is_reproduced: bool,
    pub(crate) chance: Chance,
}

/// What a reply depends on, besides the commands before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Chance {
    pub(crate) order: bool,
    pub(crate) pick: bool,
    /// How a scan is cut into pages.
    pub(crate) scan: bool,
    /// The reply is a time.
    pub(crate) clock: bool,
    /// A random pop has changed one of its keys.
    pub(crate) earlier_pick: bool,
    /// One of its keys may have expired.
    pub(crate) expiry: bool,
}

/// A command that changes the data.
pub(crate) struct Write {
    pub(crate) database: usize,
    pub(crate) words: Words,
    pub(crate) times: u64,
}

/// The state of the connection, as indices of steps, so that it can be copied and put back.
#[derive(Clone, Copy, Default)]
pub(super) struct Connection {
    database: usize,
    multi: Option<usize>,
    first_watch: Option<usize>,
}

impl Connection {
    pub(super) fn is_in_transaction(self) -> bool {
        self.multi.is_some()
    }
}

pub(super) struct Run<'a> {
    pub(super) world: &'a mut World,
    pub(super) connection: Connection,
    steps: &'a [Typed<'a>],
    /// The keys whose contents follow from a random pop in this example.
    picked: HashSet<Key>,
    /// Kept only by `record`.
    writes: Option<Vec<Write>>,
}

impl<'a> Run<'a> {
    pub(super) fn new(world: &'a mut World, steps: &'a [Typed<'a>], database: usize) -> Self {
        let connection = Connection { database, ..Connection::default() };
        Self { world, connection, steps, picked: HashSet::new(), writes: None }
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
            let chance = self.chance(index);
            Rehearsed { setup, chance, is_reproduced: self.step(index) }
        };
        (0..count).map(step).collect()
    }

    pub(super) fn closing(&self) -> Option<Words> {
        let Connection { multi, first_watch, .. } = self.connection;
        let name = multi.map(|_| "DISCARD").or(first_watch.map(|_| "UNWATCH"));
        name.map(|name| Words::from_iter([name]))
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
        let replies = typed.shown.map(|it| if is_open { it.values() } else { vec![it] });
        let replies = replies.filter(|replies| replies.len() == executed.len());
        let shown = |at: usize| replies.as_ref().map(|replies| replies[at]);
        let gives = |(at, typed): (usize, &&Typed<'_>)| self.repeat(&typed.call, shown(at));
        executed.iter().enumerate().map(gives).filter(|&gives| !gives).count() == 0
    }

    /// Whether a random pop of an earlier example has decided what the key holds.
    pub(super) fn is_unsure(&self, key: &Key) -> bool {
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
        Some(Words::from_iter(["SELECT", &database.to_string()]))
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
        !is_unsure && shown.is_some_and(|shown| is_same_but_for_chance(call, shown, &reply))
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

/// Whether the reply depends on which members a set has, and not only on how many.
fn depends_on_members(call: &Call<'_>) -> bool {
    !matches!(call.reveals(), Reveals::Size | Reveals::Existence | Reveals::Deadline)
        && !call.is_random()
        && !matches!(call.change(), Change::Deletes | Change::Renames | Change::Deadline(_))
}

fn is_same_but_for_chance(call: &Call<'_>, shown: &Shown, reply: &Reply) -> bool {
    displays(shown, reply)
        || match (call.command().map(|command| command.variation), reply) {
            (Some(Variation::Order), _) => is_reordering(shown, reply, call.lists_pairs()),
            (Some(Variation::ScanPage), _) => is_reordering(shown, reply, false),
            (Some(Variation::Time | Variation::Date), Reply::Integer(own)) => {
                *own >= 0 && shown.integer().is_some_and(|time| time >= 0)
            }
            _ => false,
        }
}
