//! `:sleep`: lets time pass.

use std::time::Duration;

use crate::backend::Backend;
use crate::reply::Reply;
use crate::shell::{Halt, Printer};
use crate::syntax::parse_seconds;

/// Ctrl-C is looked for this often.
const SLICE: Duration = Duration::from_millis(50);

pub(super) fn run(
    seconds: &[u8],
    backend: &mut dyn Backend,
    printer: &mut Printer,
) -> Result<(), Halt> {
    let Some(mut left) = parse_seconds(seconds) else {
        return printer
            .answer(&Reply::error("ERR :sleep takes a number of seconds, such as 5 or 0.2"));
    };
    let Some(sleep) = printer.sleep else {
        backend.engine().into_iter().for_each(|mut engine| engine.advance_clock(left));
        return Ok(());
    };
    printer.flush()?;
    while !left.is_zero() {
        printer.check_interrupt()?;
        sleep(left.min(SLICE));
        left = left.saturating_sub(SLICE);
    }
    Ok(())
}
