//! Changes a lesson's data without printing anything: for a setup, and to restore a step's start.

use super::steps::Step;
use crate::backend::DataLocation;
use crate::shell::{Halt, Interactive};
use crate::syntax::Words;

/// Runs a command without showing it or its reply.
pub(super) fn run_quietly(shell: &mut Interactive, words: &Words) -> Result<(), Halt> {
    let backend = &mut shell.shell.backend;
    assert!(matches!(backend.location(), DataLocation::Memory), "a lesson has its own engine");
    backend.send(words);
    Ok(backend.receive().map(drop)?)
}

/// Leaves a fresh connection to `database`, and the data that the `earlier` steps make.
pub(super) fn restore(
    shell: &mut Interactive,
    earlier: &[Step],
    database: usize,
) -> Result<(), Halt> {
    for name in ["DISCARD", "UNWATCH", "FLUSHALL"] {
        run_quietly(shell, &Words::from_iter([name]))?;
    }
    for write in earlier.iter().flat_map(|step| &step.writes) {
        run_quietly(shell, &Words::select(write.database))?;
        (0..write.times).try_for_each(|_| run_quietly(shell, &write.words))?;
    }
    run_quietly(shell, &Words::select(database))
}
