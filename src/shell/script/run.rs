//! Runs a script from a stream, in constant memory.

use std::io::Read;

use super::fast_lane;
use super::lines::{LineKind, LineReader};
use crate::shell::{Halt, Message, Shell};
use crate::syntax::INVALID_ARGUMENTS;
use crate::system::encoding::stream;
use crate::system::read_ahead::ReadAhead;

pub(crate) fn run(shell: &mut Shell, input: impl Read + Send + 'static) -> Result<(), Halt> {
    run_lines(shell, input)?;
    if shell.backend.session().in_transaction {
        let advice = Message::ScriptEndedInMulti.text(shell.printer.language);
        shell.printer.advise_at(None, advice)?;
    }
    Ok(())
}

pub(super) fn run_lines(shell: &mut Shell, input: impl Read + Send + 'static) -> Result<(), Halt> {
    let input = stream::script(input).map_err(Halt::Input)?;
    let has_lane = fast_lane::is_open(shell);
    let (mut chunks, mut number) = (ReadAhead::new(LineReader::new(input, has_lane), true), 1);
    // Whoever writes the script may be waiting for these replies.
    while let Some(chunk) =
        chunks.next(|| shell.print_pending().and_then(|()| shell.printer.flush()))?
    {
        let mut done = 0;
        while let Some(&kind) = chunk.kinds.get(done) {
            shell.printer.line_number = Some(number);
            shell.printer.check_interrupt()?;
            if let Some(watch) = &mut shell.on_sourced_line {
                shell.printer.flush()?;
                watch(shell.printer.source_name.as_deref().unwrap_or_default(), number);
            }
            let (kinds, lines) = (&chunk.kinds[done..], &chunk.lines[done..]);
            let count = match kind {
                LineKind::Command => {
                    let run = kinds
                        .iter()
                        .take(fast_lane::BATCH_COMMANDS)
                        .take_while(|&&kind| kind == LineKind::Command);
                    let (now, later) = lines.split_at(run.count());
                    fast_lane::run(shell, now, later, number)?
                }
                LineKind::Unsplit => {
                    shell.run_line(lines[0].get(0).unwrap_or_default()).map(|()| 1)?
                }
                LineKind::TooLong => {
                    shell.refuse(INVALID_ARGUMENTS, Message::LineTooLong).map(|()| 1)?
                }
            };
            (done, number) = (done + count, number + count as u64);
        }
        if let Some(error) = chunk.error.take() {
            return shell.print_pending().and(Err(Halt::Input(error)));
        }
    }
    shell.print_pending()
}
