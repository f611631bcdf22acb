//! Gives each command of a page its verdict: strict inside an example, lenient between examples.
//!
//! The `model` holds what the page has established about each key, `start` searches for how an
//! example begins, and the `rules` say whether Redis could give a reply. An `example` is run a
//! `step` at a time; docs/development.md follows one reply through.

mod assess;
mod call;
mod cause;
mod confidence;
mod equality;
mod errors;
mod example;
mod footprint;
mod misspelling;
mod mistake;
mod model;
mod partition;
mod plan;
mod repair;
mod rules;
mod ruling;
mod session;
mod setup;
mod skip;
mod start;
mod step;
mod transaction;
mod verdict;

use hashbrown::{HashMap, HashSet};

use crate::pages::{Doubt, Example, MARKER, Page, Place, Reading, Refusal, Step};
use assess::{Lineage, assess};
pub(crate) use call::Key;
use confidence::Confidence;
pub(crate) use confidence::Fix;
use equality::strings;
pub(crate) use equality::{displays, is_reordering, items};
pub(crate) use errors::{is_argument_error, is_setup_error};
use footprint::{Footprint, Support, may_be_newer_syntax};
use misspelling::{is_near, is_typo, with_corrected_name};
pub(crate) use mistake::named;
use mistake::{Variant, is_polled, missing_write, reject, set_claim, variants};
use model::{
    ANY_DEADLINE, Budget, Certainty, Claim, Entry, Mark, Note, RUNS_PER_STEP, SPARE_STEPS, World,
    weight,
};
pub(crate) use plan::plan;
use rules::judge_call;
use ruling::{Basis, Likelihood, Slip};
pub(crate) use ruling::{Mistake, Ruling};
use session::{Purpose, ScanProgress, Session};
pub(crate) use setup::{Chance, Rehearsal, Rehearsed, RehearsedExample, Write};
pub(crate) use skip::Skip;
use start::{Alternative, Pasts, Search};
use step::judge_step;
use transaction::Transaction;
pub use verdict::Verdict;
pub(crate) use {call::Call, model::makes_huge_string, plan::Planned};

const MAX_RUNS: usize = 256;

pub(crate) struct Judge {
    world: World,
    database: usize,
    pasts: Pasts,
    /// The keys that examples have named since the last heading.
    in_section: HashSet<Key>,
    /// For each `given` reply that contradicts what the page had built, its ruling otherwise.
    disputed: HashMap<Place, Ruling>,
    /// Those that a later example has sided against.
    refuted: HashSet<Place>,
    lineage: Lineage,
    /// How many more steps the search may run.
    allowance: usize,
}

impl Judge {
    pub(crate) fn new(page: &str) -> Self {
        Self {
            world: World::new(Budget::for_page(page.len())),
            database: 0,
            pasts: Pasts::default(),
            in_section: HashSet::new(),
            disputed: HashMap::new(),
            refuted: HashSet::new(),
            lineage: Lineage::default(),
            allowance: SPARE_STEPS,
        }
    }

    /// A ruling for each step. Examples must come in the page's order, and `finish` after the last.
    pub(crate) fn judge(&mut self, example: &Example) -> Result<Vec<Ruling>, Refusal> {
        self.judge_and(example, |_, _, _| ()).map(|(rulings, ())| rulings)
    }

    /// Like `judge`, and also works out the example's setup. `is_typed` tells, by the index of a
    /// step, whether the learner types it.
    pub(crate) fn rehearse(
        &mut self,
        example: &Example,
        is_typed: impl Fn(usize) -> bool,
        rehearsal: &mut Rehearsal,
    ) -> Result<(Vec<Ruling>, RehearsedExample), Refusal> {
        let rehearsed = self.judge_and(example, |judged, plan, rulings| {
            let readings = chosen_readings(example, rulings).into_iter().enumerate();
            let typed = readings.map(|(index, reading)| is_typed(index).then_some(reading));
            rehearsal.example(judged, plan, rulings, typed)
        })?;
        if rehearsal.is_overrun() {
            return Err(Refusal::TooCostly { line: example.steps[0].readings[0].place.line });
        }
        Ok(rehearsed)
    }

    /// Calls `then` while the world can still be rewound to the start of the example.
    fn judge_and<T>(
        &mut self,
        example: &Example,
        then: impl FnOnce((&mut World, Mark), &[Planned<'_>], &[Ruling]) -> T,
    ) -> Result<(Vec<Ruling>, T), Refusal> {
        let plan = plan(example, &mut self.database);
        if example.after_heading {
            self.in_section = HashSet::new();
        }
        let groups = start::groups(&plan, &self.world, |key| {
            (self.pasts.remove(key).unwrap_or_default(), self.in_section.insert(key.clone()))
        });

        // A long command counts as several steps.
        let reply_bytes = |step: &Step| step.reply.as_ref().map_or(0, |reply| reply.span.len());
        let weight =
            |it: &Planned<'_>| 1 + it.call().words().len() / 16 + reply_bytes(it.step) / 128;
        let length: usize = plan.iter().map(weight).sum();
        self.allowance += RUNS_PER_STEP * length;
        let (searches, runs) =
            start::search(&mut self.world, &plan, &groups, MAX_RUNS.min(self.allowance / length));
        self.allowance -= runs * length;
        // Commands that show no reply at all may be a mere illustration, which nobody ran.
        let is_silent = plan.iter().all(|planned| planned.step.reply.is_none());
        let written =
            plan.iter().filter(|_| is_silent).flat_map(|planned| planned.call().written_keys());
        let untouched = |key: &Key| Some((key.clone(), Alternative::of(&self.world, key)?));
        let untouched: Vec<_> =
            written.collect::<HashSet<_>>().into_iter().filter_map(untouched).collect();
        let inherited = searches.iter().flat_map(|it| it.inherited(&self.world, &plan)).collect();
        let if_continued = self.run_without_overruling(&searches, &plan);
        for search in searches {
            self.refuted.extend(search.refuted());
            search.settle(&mut self.world, &plan, &mut self.pasts);
        }
        for (key, alternative) in untouched {
            self.pasts.entry(key).or_default().alternatives.push(alternative);
        }

        let start = self.world.mark();
        let mut rulings = self.verdicts(&plan);
        for (ruling, otherwise) in rulings.iter().zip(if_continued) {
            let contradicts =
                ruling.verdict == Verdict::Given && otherwise.verdict == Verdict::Wrong;
            if contradicts && !example.exempt {
                self.disputed.insert(ruling.place, otherwise);
            }
        }
        assess::trace(&plan, &inherited, |place| self.disputed.contains_key(&place), &mut rulings);
        self.lineage.follow(&plan, &inherited, &mut rulings);
        if self.world.budget.is_overrun() {
            self.world.commit();
            return Err(Refusal::TooCostly { line: plan[0].call().place().line });
        }
        let result = then((&mut self.world, start), &plan, &rulings);
        self.world.commit();
        for ruling in rulings.iter_mut().filter(|_| example.exempt) {
            let reason = format!("the example is marked `{MARKER}`");
            let other_readings = std::mem::take(&mut ruling.other_readings);
            let exempt = Ruling::skipped(Skip::Exempt, reason).at(ruling.place, false);
            *ruling = Ruling { other_readings, ..exempt };
        }
        Ok((rulings, result))
    }

    /// Runs the example from its chosen start, and leaves the world at its end.
    fn verdicts(&mut self, plan: &[Planned<'_>]) -> Vec<Ruling> {
        let (world, mut rulings) = (&mut self.world, Vec::with_capacity(plan.len()));
        let (start, work) = (world.mark(), world.budget.work_left());
        example::run(world, plan, Purpose::Verdicts, |_, ruling| rulings.push(ruling));
        // Looking for causes takes two more runs, and must not use up the budget.
        let is_affordable = world.budget.can_spare(2 * (work - world.budget.work_left()));
        if is_affordable && cause::has_firm_mistake(&rulings) {
            world.rewind(start);
            cause::mark_repeats(world, plan, &mut rulings, &mut self.allowance);
            world.rewind(start);
            example::run(world, plan, Purpose::Verdicts, |_, _| {});
        }
        rulings
    }

    /// The rulings if the example went on from the page's data; none if it does so anyway.
    fn run_without_overruling(
        &mut self,
        searches: &[Search<'_>],
        plan: &[Planned<'_>],
    ) -> Vec<Ruling> {
        let mut rulings = Vec::new();
        if !self.world.budget.is_low()
            && searches.iter().any(|search| search.overrules_page(&self.world))
        {
            let before = self.world.mark();
            searches.iter().for_each(|it| it.apply_without_overruling(&mut self.world, plan));
            example::run(&mut self.world, plan, Purpose::Verdicts, |_, ruling| {
                rulings.push(ruling)
            });
            self.world.rewind(before);
        }
        rulings
    }

    /// Settles what only the whole page can tell. `rulings` are all of its rulings, in order, and
    /// `is_read_whole` says that no part of a transcript was left unread.
    pub(crate) fn finish(
        mut self,
        page: &Page,
        mut rulings: Vec<&mut Ruling>,
        is_read_whole: bool,
    ) {
        for ruling in rulings.iter_mut().filter(|it| self.refuted.contains(&it.place)) {
            if let Some(otherwise) = self.disputed.remove(&ruling.place) {
                **ruling = otherwise.with_doubt(Some(Doubt::EarlierExample));
            }
        }
        let shows_all_data = is_read_whole
            && rulings
                .iter()
                .all(|it| it.verdict != Verdict::Given && it.skip != Some(Skip::UnknownContents));
        assess(page, rulings, &mut self.lineage, shows_all_data);
    }
}

/// For each step, the reading that its reply bears out, or else the likeliest.
pub(crate) fn chosen_readings<'a>(example: &'a Example, rulings: &[Ruling]) -> Vec<&'a Reading> {
    let others: HashMap<usize, usize> =
        rulings.iter().flat_map(|it| &it.other_readings).copied().collect();
    let chosen = |step: &'a Step| {
        &step.readings[others.get(&step.readings[0].place.start).copied().unwrap_or(0)]
    };
    example.steps.iter().map(chosen).collect()
}
