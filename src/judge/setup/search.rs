//! Finds the setup of one example: proposes commands wherever a reply differs, and keeps only those
//! without which a reply of the page would be lost.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;

use super::commands::{delete, to_match};
use super::run::{Addition, Run, Typed};
use crate::engine::{Command, KeyScope, ReplyType, Reveals, command};
use crate::judge::model::Mark;
use crate::judge::{Call, Key, Planned, Purpose, World, example, strings};
use crate::pages::Shown;
use crate::reply::Reply;
use crate::syntax::{Words, glob};

pub(super) struct Search<'a> {
    /// The learner's data before the example. The search leaves it so.
    pub(super) world: &'a mut World,
    pub(super) steps: &'a [Typed<'a>],
    pub(super) database: usize,
    pub(super) allowance: &'a mut usize,
}

/// Higher is better: how many of the replies that the judge accepts come, and how many in all.
type Score = (usize, usize);

impl Search<'_> {
    /// In the order of the steps.
    pub(super) fn setup(
        &mut self,
        (judged, start): (&mut World, Mark),
        plan: &[Planned<'_>],
    ) -> Vec<Addition> {
        let wanted = self.steps.iter().filter(|it| it.is_sent && it.shown.is_some()).count();
        let without = self.score(&[]);
        if without.1 == wanted {
            return Vec::new();
        }
        judged.rewind(start);
        let mut setup = self.propose(judged, plan);
        setup.sort_by_key(|addition| addition.before);
        let score = self.score(&setup);
        if score <= without {
            return Vec::new();
        }
        self.drop_needless(&mut setup, score);
        join_deletions(setup)
    }

    fn score(&mut self, setup: &[Addition]) -> Score {
        let before = self.world.mark();
        let reproduced = Run::new(self.world, self.steps, self.database).all(setup);
        self.world.rewind(before);
        let steps = self.steps.iter().zip(reproduced);
        let given = steps.filter(|(typed, gives)| *gives && typed.is_sent && typed.shown.is_some());
        given.fold((0, 0), |(accepted, all), (it, _)| {
            (accepted + usize::from(it.is_accepted), all + 1)
        })
    }

    /// Runs the judge through the example again, and the learner beside it.
    fn propose(&mut self, judged: &mut World, plan: &[Planned<'_>]) -> Vec<Addition> {
        let (steps, before) = (self.steps, self.world.mark());
        let mut run = Run::new(self.world, steps, self.database);
        let keys = steps.iter().flat_map(|typed| &typed.call.keys).map(|(key, _)| key);
        let keys: IndexSet<&Key> = keys.filter(|key| !judged.is_unknown(key)).collect();
        let at_start = |key: &Key| Addition {
            before: 0,
            database: key.database,
            commands: to_match(key, run.world, judged, run.is_unsure(key)),
        };
        let mut setup: Vec<Addition> = keys.into_iter().map(at_start).collect();
        setup.iter().for_each(|addition| run.add(addition));

        let mut settled = Settled::default();
        example::run_and_watch(judged, plan, Purpose::Verdicts, |index, _, judged| {
            let (typed, executed) = (&steps[index], Vec::from_iter(run.executed(index)));
            let (mark, connection) = (run.world.mark(), run.connection);
            let mut gives = run.step(index);
            if !gives && typed.shown.is_some() {
                run.world.rewind(mark);
                run.connection = connection;
                for Typed { call, .. } in &executed {
                    let shown = typed.shown.filter(|_| executed.len() == 1);
                    for (key, commands) in remedies(call, shown, &mut run, judged) {
                        let (before, database) = (settled.until(&key), key.database);
                        setup.push(Addition { before, database, commands });
                        run.add(&setup[setup.len() - 1]);
                    }
                }
                gives = run.step(index);
            }
            executed.iter().for_each(|typed| settled.follow(&typed.call, index, gives));
            // The judge has run a command that the learner cannot: a misspelt one, or a blocking pop.
            let is_left_out = !typed.is_sent || typed.call.command().is_none();
            if is_left_out && index + 1 < steps.len() && !run.connection.is_in_transaction() {
                for key in plan[index].call().written_keys().filter(|key| !judged.is_unknown(key)) {
                    let commands = to_match(key, run.world, judged, false);
                    setup.push(Addition { before: index + 1, database: key.database, commands });
                    run.add(&setup[setup.len() - 1]);
                    settled.keys.insert(key.clone(), index + 1);
                }
            }
        });
        self.world.rewind(before);
        setup.retain(|addition| !addition.commands.is_empty());
        setup
    }

    /// Tries to do without each addition, and then without each command of one.
    fn drop_needless(&mut self, setup: &mut Vec<Addition>, mut best: Score) {
        for index in (0..setup.len()).rev() {
            let all = setup[index].commands.clone();
            let parts = (0..all.len()).rev().filter(|_| all.len() > 1).map(|at| at..at + 1);
            for dropped in std::iter::once(0..all.len()).chain(parts) {
                let cost = self.steps.len() + setup.len();
                if *self.allowance < cost || self.world.budget.is_low() {
                    return;
                }
                *self.allowance -= cost;
                let kept = setup[index].commands.clone();
                setup[index].commands.drain(dropped);
                let score = self.score(setup);
                if score < best {
                    setup[index].commands = kept;
                    continue;
                }
                best = score;
                if setup[index].commands.is_empty() {
                    setup.remove(index);
                    break;
                }
            }
        }
    }
}

/// For each key, the steps that rely on what it has held so far. A change may come right after
/// them, so that it mostly comes before the whole example.
#[derive(Default)]
struct Settled {
    keys: HashMap<Key, usize>,
    all_keys: usize,
}

impl Settled {
    /// The index of the first step that does not rely on it.
    fn until(&self, key: &Key) -> usize {
        self.keys.get(key).copied().unwrap_or(0).max(self.all_keys)
    }

    fn follow(&mut self, call: &Call<'_>, index: usize, gives_reply: bool) {
        let keys = call.written_keys().chain(call.inputs().filter(|_| gives_reply));
        self.keys.extend(keys.map(|key| (key.clone(), index + 1)));
        let is_wide = matches!(call.command(), Some(row) if row.key_scope != KeyScope::Named);
        if is_wide && (gives_reply || call.is(Command::writes)) {
            self.all_keys = index + 1;
        }
    }
}

/// What may make `call` give the page's reply. The judge has run it, and the learner has not.
fn remedies(
    call: &Call<'_>,
    shown: Option<&Shown>,
    run: &mut Run<'_>,
    judged: &World,
) -> Vec<(Key, Vec<Words>)> {
    let matching = |key: &Key| (key.clone(), to_match(key, run.world, judged, run.is_unsure(key)));
    if call.is(|command| command.key_scope == KeyScope::Database && !command.writes()) {
        return shown.map(|it| listed_keys(call, it, run.world, judged)).unwrap_or_default();
    }
    if !call.is(Command::writes) {
        let inputs: IndexSet<&Key> = call.inputs().filter(|key| !judged.is_unknown(key)).collect();
        return inputs.into_iter().map(matching).collect();
    }
    if let (Reveals::Outcome, Some(key), Some(shown)) = (call.reveals(), call.key(), shown) {
        return Vec::from_iter(
            counter_start(call, key, shown, run.world).map(|words| (key.clone(), vec![words])),
        );
    }
    // The judge's data from before the write is gone, but it departs from the commands only where
    // a key has expired or turns out to be missing.
    let present = call.inputs().filter(|key| run.world.value(key).is_some());
    IndexSet::<&Key>::from_iter(present)
        .into_iter()
        .map(|key| (key.clone(), vec![delete(key)]))
        .collect()
}

/// Makes the database hold just the keys that KEYS, SCAN, RANDOMKEY or DBSIZE has found.
fn listed_keys(
    call: &Call<'_>,
    shown: &Shown,
    typed: &World,
    judged: &World,
) -> Vec<(Key, Vec<Words>)> {
    let database = call.database;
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
        match (is_wanted, typed.value(key).is_some()) {
            (true, false) => Some((key.clone(), to_match(key, typed, judged, false))),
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

/// One DEL does for all the keys that are deleted at one place, and comes first.
fn join_deletions(setup: Vec<Addition>) -> Vec<Addition> {
    let is_together = |a: &Addition, b: &Addition| (a.before, a.database) == (b.before, b.database);
    let join = |additions: &[Addition]| {
        let (mut deleted, mut rest) = (IndexSet::new(), Vec::<Words>::new());
        for words in additions.iter().flat_map(|addition| &addition.commands) {
            if words.is_named("DEL") {
                deleted.extend(words.get(1));
            } else {
                rest.push(words.clone());
            }
        }
        let deletion = (!deleted.is_empty()).then(|| [&b"DEL"[..]].into_iter().chain(deleted));
        let commands = deletion.map(Words::from_iter).into_iter().chain(rest).collect();
        Addition { commands, ..additions[0].clone() }
    };
    setup.chunk_by(is_together).map(join).collect()
}
