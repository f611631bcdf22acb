//! Finds the starts that explain an example best, by running it and rewinding.
//!
//! Groups of keys do not affect each other, so one run tries a combination for each of them. A
//! small group tries all its combinations; a large one changes a key at a time.

use super::candidates::{Alternative, Groups, Past, Pasts, Start, Variable};
use crate::judge::{Key, Planned, Purpose, Ruling, Verdict, World, example};
use crate::pages::Place;

/// A group that is wholly explained stops after this many runs, which look for alternatives.
const RUNS_FOR_ALTERNATIVES: usize = 6;
/// This many runs are made even when the budget is low.
const MIN_RUNS: usize = 3;
const MAX_ALTERNATIVES: usize = 2;

/// Lower is better. Compared in order: the number of mistakes, that of the listings which are
/// trusted over what the page built, how early the first mistake comes, the number of unchecked
/// replies, and the size of the mistakes.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    mistakes: usize,
    trusted_listings: usize,
    steps_since_mistake: usize,
    unchecked: usize,
    /// A member that stands in the place of another counts once.
    members_in_dispute: usize,
}

impl Cost {
    fn add(&mut self, ruling: &Ruling) {
        self.unchecked += usize::from(ruling.answered && ruling.verdict != Verdict::Ok);
        // A loose reply only breaks a tie.
        let mistakes = || ruling.mistakes.iter().filter(|mistake| !mistake.shown.may_be_prose());
        self.mistakes += mistakes().count();
        self.steps_since_mistake += usize::from(self.mistakes > 0);
        self.members_in_dispute +=
            mistakes().map(|mistake| mistake.extra.len().max(mistake.missing.len())).sum::<usize>();
    }
}

/// The search of one group. A combination is an index into the starts of each variable.
#[derive(Default)]
pub(crate) struct Search<'a> {
    variables: &'a [Variable],
    best: Vec<usize>,
    cost: Option<Cost>,
    /// For each variable, how it ended in the runs that were as good as the best, that one first.
    endings: Vec<Vec<Option<Alternative>>>,
    /// For each variable, the fewest mistakes of a run in which it did not start from nothing.
    if_inherited: Vec<Option<usize>>,
    /// For each open variable, the same of a run at whose end it could still hold anything.
    if_unknown: Vec<Option<usize>>,
    /// For each variable, the lowest cost of a run in which it did not start from an alternative.
    without_alternative: Vec<Option<Cost>>,
    /// For each variable, how it ended when it first continued from what the page left.
    continued: Vec<Option<Alternative>>,
    /// `None` if there are too many to try them all.
    combinations: Option<usize>,
    /// Each variable with each of its starts.
    changes: Vec<(usize, usize)>,
}

/// Runs the example at most `most_runs` times, and leaves the world as it was.
pub(crate) fn search<'a>(
    world: &mut World,
    plan: &[Planned<'_>],
    groups: &'a Groups,
    most_runs: usize,
) -> (Vec<Search<'a>>, usize) {
    let mut searches: Vec<Search<'_>> =
        groups.variables.iter().map(|variables| Search::new(variables, most_runs)).collect();
    for run in 0..most_runs {
        let proposals: Vec<Option<Vec<usize>>> =
            searches.iter().map(|search| search.propose(run)).collect();
        let is_spent = world.budget.is_overrun() || (world.budget.is_low() && run >= MIN_RUNS);
        if proposals.iter().all(Option::is_none) || is_spent {
            return (searches, run);
        }
        let before = world.mark();
        for (search, proposal) in searches.iter().zip(&proposals) {
            search.apply(proposal.as_ref().unwrap_or(&search.best), world, plan);
        }
        let mut costs = vec![Cost::default(); searches.len()];
        example::run(world, plan, Purpose::Search, |step, ruling| {
            groups.of_step[step].into_iter().for_each(|group| costs[group].add(&ruling))
        });
        for ((search, proposal), cost) in searches.iter_mut().zip(proposals).zip(costs) {
            proposal.into_iter().for_each(|proposal| search.consider(proposal, cost, world));
        }
        world.rewind(before);
    }
    (searches, most_runs)
}

impl<'a> Search<'a> {
    fn new(variables: &'a [Variable], most_runs: usize) -> Self {
        let combinations = variables.iter().try_fold(1, |count: usize, variable| {
            Some(count * variable.starts.len()).filter(|&count| count <= most_runs)
        });
        let open = (0..variables.len())
            .filter(|&at| combinations.is_none() && variables[at].starts.len() > 1);
        let choices = |at: usize| (0..variables[at].starts.len()).map(move |choice| (at, choice));
        let changes = open.flat_map(choices).collect();
        let (best, unset) = (vec![0; variables.len()], vec![None; variables.len()]);
        let (if_inherited, if_unknown, continued) = (unset.clone(), unset, vec![None; best.len()]);
        let without_alternative = vec![None; best.len()];
        let untried =
            Self { if_inherited, if_unknown, without_alternative, continued, ..Self::default() };
        Self { variables, best, combinations, changes, ..untried }
    }

    fn propose(&self, run: usize) -> Option<Vec<usize>> {
        if self.combinations == Some(1)
            || (run >= RUNS_FOR_ALTERNATIVES && self.cost == Some(Cost::default()))
        {
            return None;
        }
        let Some(combinations) = self.combinations else { return self.propose_change(run) };
        let digits = self.variables.iter().scan(run, |rest, variable| {
            let choice = *rest % variable.starts.len();
            *rest /= variable.starts.len();
            Some(choice)
        });
        (run < combinations).then(|| digits.collect())
    }

    /// Tries the likeliest starts, then empty unknown keys, then each kind of start for all keys,
    /// then every single change twice.
    fn propose_change(&self, run: usize) -> Option<Vec<usize>> {
        let all = |is_wanted: fn(&Start) -> bool| {
            self.variables.iter().map(|variable| variable.choice(is_wanted)).collect()
        };
        let is_nothing = |start: &Start| matches!(start, Start::Nothing);
        let nothing_if_open = |it: &Variable| if it.is_open { it.choice(is_nothing) } else { 0 };
        match run {
            0 => Some(self.best.clone()),
            1 => Some(self.variables.iter().map(nothing_if_open).collect()),
            2 => Some(all(is_nothing)),
            3 => Some(all(|start| matches!(start, Start::Previous))),
            4 => Some(all(|start| matches!(start, Start::Anything))),
            _ => {
                let (turn, count) = (run - 5, self.changes.len());
                let (variable, choice) = (turn < 2 * count).then(|| self.changes[turn % count])?;
                let mut changed = self.best.clone();
                changed[variable] = choice;
                Some(changed)
            }
        }
    }

    fn consider(&mut self, combination: Vec<usize>, mut cost: Cost, world: &World) {
        let is_trusted = |&(variable, &choice): &(&Variable, &usize)| {
            variable.is_relisted && matches!(variable.starts[choice], Start::Anything)
        };
        cost.trusted_listings = self.variables.iter().zip(&combination).filter(is_trusted).count();
        for (index, (variable, &choice)) in self.variables.iter().zip(&combination).enumerate() {
            if matches!(variable.starts[choice], Start::Previous) && self.continued[index].is_none()
            {
                self.continued[index] = Alternative::of(world, &variable.key);
            }
            let lower = |fewest: &mut Option<usize>| {
                *fewest = fewest.iter().copied().chain([cost.mistakes]).min()
            };
            if !matches!(variable.starts[choice], Start::Nothing) {
                lower(&mut self.if_inherited[index]);
            }
            if !matches!(variable.starts[choice], Start::Alternative(_)) {
                let lowest = &mut self.without_alternative[index];
                *lowest = Some(lowest.map_or(cost, |lowest| lowest.min(cost)));
            }
            if variable.is_open && world.is_unknown(&variable.key) {
                lower(&mut self.if_unknown[index]);
            }
        }
        if self.cost.is_none_or(|best| cost < best) {
            (self.best, self.cost, self.endings) =
                (combination, Some(cost), vec![Vec::new(); self.variables.len()]);
        } else if self.cost != Some(cost) {
            return;
        }
        for (variable, endings) in self.variables.iter().zip(&mut self.endings) {
            let key = &variable.key;
            let ending = Alternative::of(world, key);
            let is_new = |new: &Alternative| {
                !endings.iter().flatten().any(|old| old.entry.value.same_as(&new.entry.value))
            };
            if endings.is_empty()
                || (endings.len() <= MAX_ALTERNATIVES && ending.as_ref().is_some_and(is_new))
            {
                endings.push(ending);
            }
        }
    }

    fn apply(&self, combination: &[usize], world: &mut World, plan: &[Planned<'_>]) {
        let choices = self.variables.iter().zip(combination);
        choices.for_each(|(variable, &choice)| variable.apply(choice, world, plan));
    }

    /// The keys that an earlier example named, but for those that this one builds anew: any other
    /// start gives more mistakes.
    pub(crate) fn inherited(&self, world: &World, plan: &[Planned<'_>]) -> Vec<Key> {
        let fewest = self.cost.map_or(0, |cost| cost.mistakes);
        let choices = self.variables.iter().zip(&self.best).zip(&self.if_inherited);
        let inherited = choices.filter_map(|((variable, &choice), if_inherited)| {
            let is_rebuilt = matches!(variable.starts[choice], Start::Nothing)
                && plan[variable.first_use].call().builds()
                && if_inherited.is_none_or(|mistakes| mistakes > fewest);
            (world.note(&variable.key).is_some() && !is_rebuilt).then(|| variable.key.clone())
        });
        inherited.collect()
    }

    /// Whether the best combination takes some key to hold other data than the page has left in it.
    pub(crate) fn overrules_page(&self, world: &World) -> bool {
        let mut choices = self.variables.iter().zip(&self.best);
        choices.any(|(variable, &choice)| variable.overrules_page(choice, world))
    }

    /// Starts the keys from the best combination, but for those on which that overrules the page.
    pub(crate) fn apply_without_overruling(&self, world: &mut World, plan: &[Planned<'_>]) {
        for (variable, &choice) in self.variables.iter().zip(&self.best) {
            if !variable.overrules_page(choice, world) {
                variable.apply(choice, world, plan);
            }
        }
    }

    /// The earlier replies that this example sides against: it is best explained if they were wrong.
    pub(crate) fn refuted(&self) -> impl Iterator<Item = Place> {
        let choices = self.variables.iter().zip(&self.best).zip(&self.without_alternative);
        choices.filter_map(|((variable, &choice), &otherwise)| match &variable.starts[choice] {
            Start::Alternative(other) if otherwise > self.cost => {
                Some(other.note.claim.as_ref()?.place)
            }
            _ => None,
        })
    }

    /// Starts the keys from the best combination, and records what else they may end as.
    pub(crate) fn settle(mut self, world: &mut World, plan: &[Planned<'_>], pasts: &mut Pasts) {
        self.apply(&self.best, world, plan);
        for (index, (variable, endings)) in self.variables.iter().zip(self.endings).enumerate() {
            let alternatives = endings.into_iter().skip(1).flatten().collect();
            let is_overruled = matches!(variable.starts[self.best[index]], Start::Anything);
            let overruled = self.continued[index].take().filter(|_| is_overruled);
            let is_guessed = self.if_unknown[index] == self.cost.map(|cost| cost.mistakes);
            pasts.insert(variable.key.clone(), Past { alternatives, overruled, is_guessed });
        }
    }
}
