//! Works out a lesson's setup: the commands that someone who types a page's commands in order must
//! add, to get the page's replies.
//!
//! The judge takes an example to start from whatever explains it. A [`Rehearsal`] is a second model,
//! which assumes nothing: `run` types the example into it. Where a reply differs, `search` tries
//! the `remedies`, mostly `commands` that spell the difference between the two models, and drops again
//! whatever no reply needs.

mod commands;
mod compare;
mod remedies;
mod run;
mod search;
mod step;

use super::{Budget, Mark, Planned, RUNS_PER_STEP, Ruling, SPARE_STEPS, World};
use crate::engine::DATABASES;
use crate::pages::Reading;
use crate::syntax::Words;
use run::Run;
use search::Search;
use step::Typed;
pub(crate) use step::{Chance, Rehearsed, Write};

/// The data of someone who has typed every example so far, with its setup.
pub(crate) struct Rehearsal {
    world: World,
    database: usize,
    /// How many more steps the search may run.
    allowance: usize,
}

/// An example as a lesson runs it.
pub(crate) struct RehearsedExample {
    /// The database that is selected when it begins.
    pub(crate) database: usize,
    /// One for each step.
    pub(crate) steps: Vec<Rehearsed>,
    /// All that it changes, with its setup and with the page's random picks.
    pub(crate) writes: Vec<Write>,
    /// The command that ends a transaction or a WATCH which it leaves open.
    pub(crate) closing: Option<Words>,
}

impl Rehearsal {
    pub(crate) fn new(page: &str) -> Self {
        let world = World::new(Budget::for_page(page.len()));
        Self { world, database: 0, allowance: SPARE_STEPS }
    }

    pub(super) fn is_overrun(&self) -> bool {
        self.world.budget.is_overrun()
    }

    /// `judged` is at the end of the example, which it began at `start`, and is left there.
    /// `typed` has the reading of each step that the learner types.
    pub(super) fn example<'a>(
        &mut self,
        (judged, start): (&mut World, Mark),
        plan: &'a [Planned<'a>],
        rulings: &'a [Ruling],
        typed: impl Iterator<Item = Option<&'a Reading>>,
    ) -> RehearsedExample {
        let steps = plan.iter().zip(rulings).zip(typed);
        let steps: Vec<Typed<'_>> =
            steps.map(|((planned, ruling), typed)| Typed::new(planned, ruling, typed)).collect();
        self.world.set_flushed(0..DATABASES, true);
        self.allowance += RUNS_PER_STEP * steps.len();
        let (world, database) = (&mut self.world, self.database);
        let mut search = Search { world, steps: &steps, database, allowance: &mut self.allowance };
        let setup = search.setup((judged, start), plan);

        let mut run = Run::new(&mut self.world, &steps, database);
        let steps = run.record(&setup);
        let closing = run.closing();
        self.database = run.database();
        let writes = run.into_writes();
        self.world.commit();
        RehearsedExample { database, steps, writes, closing }
    }
}
