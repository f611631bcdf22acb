//! Finds the setup of one example: proposes commands wherever a reply differs, and keeps only those
//! without which a reply of the page would be lost.

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::remedies::{Remedy, from_judge, from_reply};
use super::run::Run;
use super::step::{Addition, Typed};
use crate::engine::{Command, KeyScope};
use crate::judge::{Call, Key, Mark, Planned, Purpose, World, example};
use crate::syntax::Words;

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
        let wanted = self.steps.iter().filter(|it| it.has_target()).count();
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
        let given = steps.filter(|(typed, gives)| *gives && typed.has_target());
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
            commands: run.catch_up(key, judged),
        };
        let mut setup: Vec<Addition> = keys.into_iter().map(at_start).collect();
        setup.iter().for_each(|addition| run.add(addition));

        let mut settled = Settled::default();
        example::run_and_watch(judged, plan, Purpose::Verdicts, |index, _, judged| {
            let (typed, executed) = (&steps[index], Vec::from_iter(run.executed(index)));
            let (additions, is_relied_on) = mend_step(&mut run, typed, index, judged, &settled);
            setup.extend(additions);
            executed.iter().for_each(|typed| settled.follow(&typed.call, index, is_relied_on));
            // The judge has run a command that the learner cannot: a misspelt one, or a blocking pop.
            let is_left_out = !typed.is_sent || typed.call.command().is_none();
            if is_left_out && index + 1 < steps.len() && !run.is_in_transaction() {
                for key in plan[index].call().written_keys().filter(|key| !judged.is_unknown(key)) {
                    let commands = run.catch_up(key, judged);
                    setup.push(Addition { before: index + 1, database: key.database, commands });
                    run.add(&setup[setup.len() - 1]);
                }
                settled.follow(plan[index].call(), index, false);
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

/// Types a step, after the first of the remedies that makes its reply come, if it needs one. Also
/// returns whether later remedies must leave the data of this step as it is.
fn mend_step(
    run: &mut Run<'_>,
    typed: &Typed<'_>,
    index: usize,
    judged: &World,
    settled: &Settled,
) -> (Vec<Addition>, bool) {
    let (before, executed) = (run.mark(), Vec::from_iter(run.executed(index)));
    let gives = run.step(index);
    if gives || !typed.has_target() {
        return (Vec::new(), gives);
    }
    run.rewind(before);
    let parts = Vec::from_iter(executed.iter().zip(typed.shown_parts(executed.len())));
    let as_judged = [false, true].map(|was_missing| {
        let remedies = |&(typed, shown): &(&&Typed<'_>, _)| {
            from_judge(&typed.call, shown, run, judged, was_missing)
        };
        (Vec::from_iter(parts.iter().flat_map(remedies)), true)
    });
    let hinted = match parts[..] {
        [(Typed { call, .. }, Some(shown))] => from_reply(call, shown, run.world, judged),
        _ => Vec::new(),
    };
    // A listing further on may show the whole of what one reply only hints at.
    let hinted = hinted.into_iter().map(|remedy| (vec![remedy], false));
    for (remedies, is_relied_on) in as_judged.into_iter().chain(hinted) {
        let additions = Vec::from_iter(remedies.into_iter().map(|it| settled.place(it)));
        additions.iter().for_each(|addition| run.add(addition));
        if run.step(index) {
            return (additions, is_relied_on);
        }
        run.rewind(before);
    }
    run.step(index);
    (Vec::new(), typed.corrected.is_some())
}

/// For each key, the steps that rely on what it has held so far. A change may come right after
/// them, so that it mostly comes before the whole example.
#[derive(Default)]
struct Settled {
    /// The index after the last such step.
    keys: HashMap<Key, usize>,
    /// That after the last step that names the key at all.
    named: HashMap<Key, usize>,
    all_keys: usize,
}

impl Settled {
    fn place(&self, (key, commands): Remedy) -> Addition {
        // A key that is only deleted has expired, which it does as late as it can.
        let only_deletes = commands.iter().all(|words| words.is_named("DEL"));
        let until = if only_deletes { &self.named } else { &self.keys }.get(&key).copied();
        Addition { before: until.unwrap_or(0).max(self.all_keys), database: key.database, commands }
    }

    fn follow(&mut self, call: &Call<'_>, index: usize, is_relied_on: bool) {
        let keys = call.written_keys().chain(call.inputs().filter(|_| is_relied_on));
        self.keys.extend(keys.map(|key| (key.clone(), index + 1)));
        self.named.extend(call.keys.iter().map(|(key, _)| (key.clone(), index + 1)));
        let is_wide = matches!(call.command(), Some(row) if row.key_scope != KeyScope::Named);
        if is_wide && (is_relied_on || call.is(Command::writes)) {
            self.all_keys = index + 1;
        }
    }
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
