//! Models what the page has established about each key: a private engine, a note on how far each
//! key in it can be trusted, and an undo log.

mod budget;
mod claim;
mod cost;
mod execute;
mod undo;
mod world;

pub(super) use budget::{Budget, RUNS_PER_STEP, SPARE_STEPS, weight};
pub(super) use claim::Claim;
pub(crate) use cost::makes_huge_string;
pub(super) use world::{ANY_DEADLINE, Certainty, Entry, Mark, NOW, Note, World};
