//! Runs an example once, from the state that the world is in.

use hashbrown::{HashMap, HashSet};

use super::{
    Likelihood, Mistake, Planned, Purpose, Ruling, Session, Slip, Transaction, World, judge_step,
    named,
};
use crate::engine::{CommandError, DATABASES};

/// Hands a ruling for each step to `take`, up to the one that overruns the budget.
pub(super) fn run(
    world: &mut World,
    plan: &[Planned<'_>],
    purpose: Purpose,
    mut take: impl FnMut(usize, Ruling),
) {
    run_and_watch(world, plan, purpose, |index, ruling, _| take(index, ruling));
}

/// Like `run`, and `take` also sees the world after the step.
pub(super) fn run_and_watch(
    world: &mut World,
    plan: &[Planned<'_>],
    purpose: Purpose,
    mut take: impl FnMut(usize, Ruling, &World),
) {
    let mut session = Session { world, plan, purpose, at: 0, scans: HashMap::new() };
    let mut transaction = Transaction::default();
    let mut copied = HashSet::new();
    for (index, planned) in plan.iter().enumerate() {
        session.at = index;
        let before = session.world.mark();
        let ruling = transaction
            .step(&mut session, planned)
            .unwrap_or_else(|| judge_step(&mut session, planned, planned.step.reply.as_ref()));
        let misspelt = misspelt_name(planned).map(Ruling::from);
        take(
            index,
            misspelt.map_or(ruling, |it| it.at(planned.call().place(), true)),
            session.world,
        );
        if planned.step.before_ellipsis {
            session.world.forget_writes(planned.call());
            session.world.set_flushed(0..DATABASES, false);
        }
        session.world.drop_redundant_copies(before, &mut copied);
        if session.world.budget.is_overrun() {
            return;
        }
    }
    transaction.abandon(&mut session);
}

/// The step has run as the command that was meant, so that what follows is still checked.
fn misspelt_name(planned: &Planned<'_>) -> Option<Mistake> {
    let (call, shown) = (planned.call(), planned.step.reply.as_ref()?);
    let name = planned.misspelt_name()?;
    let mut mistake = Mistake::new(format!("Redis has no command {}", named(&[name])), shown);
    mistake.expected = Some(CommandError::unknown_command(&call.reading.words).into());
    let note = format!("the command may be a slip for {}", call.name());
    mistake.slip = Some(Slip { note, likelihood: Likelihood::High });
    Some(mistake)
}
