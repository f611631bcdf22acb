//! The fast path for a script's ordinary commands on the engine in memory.
//!
//! Such lines are split on the thread that reads them, and run in batches that take the engine's
//! lock once and prefetch their keys together. That halves the time of a long script on sets.
//! Any other line goes through [`Shell::run_line`], and what is printed is the same either way.

use crate::engine::find_implemented;
use crate::shell::{Halt, Shell, advice};
use crate::syntax::{self, Line, Words, split_plain};

pub(super) const BATCH_COMMANDS: usize = 64;

/// The lane skips the journal, `--sort` and `--echo`.
pub(super) fn is_open(shell: &mut Shell) -> bool {
    shell.backend.engine().is_some_and(|engine| !engine.store.has_journal())
        && !shell.printer.sorts
        && !shell.echoes
}

/// Splits `text` into `words`, and tells whether they are a command of the engine's that draws no
/// advice. Such a line is no comment, and has no prompt or repeat count. `line` is a spare buffer.
#[inline]
pub(super) fn split(text: &[u8], words: &mut Words, line: &mut Line) -> bool {
    let is_split = split_plain(text, words) || {
        let is_quiet = syntax::split(text, line).is_ok() && advice::for_line(text, line).is_none();
        std::mem::swap(words, &mut line.words);
        is_quiet
    };
    is_split && words.get(0).and_then(find_implemented).is_some()
}

/// Runs some of `commands`, which begin at line `first`, and tells how many. `later` come next.
pub(super) fn run(
    shell: &mut Shell,
    commands: &[Words],
    later: &[Words],
    first: u64,
) -> Result<usize, Halt> {
    later.iter().take(commands.len()).for_each(Words::prefetch);
    shell.print_pending()?;
    // The first comparison of two loaded files takes the slow path, which looks for near misses.
    let count = commands
        .iter()
        .take_while(|words| shell.loader.samples.comparison(words).is_none())
        .count();
    if count == 0 {
        return shell.run_command(commands[0].clone()).map(|()| 1);
    }
    let mut engine = shell.backend.engine().expect("the lane is open");
    let mut places = [None; BATCH_COMMANDS];
    engine.prefetch(&commands[..count], &mut places);
    for (index, words) in commands[..count].iter().enumerate() {
        let reply = engine.execute(words, places[index]);
        shell.printer.reply(&reply)?;
        if reply.has_error() {
            // Advice looks at the data, so the lock is given up.
            drop(engine);
            shell.advise_on_error(
                words,
                &reply,
                Some(first + index as u64),
                advice::Data::Current,
            )?;
            return Ok(index + 1);
        }
    }
    Ok(count)
}
