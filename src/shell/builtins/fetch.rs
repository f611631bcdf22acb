//! Copies a set from any back end, for `:venn` and `:save`.

use crate::backend::{Backend, Scan};
use crate::engine::CommandError;
use crate::shell::{Halt, Message, Printer};
use crate::syntax::{Charset, quote};
use crate::value::set::Set;

/// `None` after an error reply, which has been printed.
pub(super) fn fetch_set(
    key: &[u8],
    backend: &mut dyn Backend,
    printer: &mut Printer,
) -> Result<Option<Set>, Halt> {
    let (mut scan, mut set) = (Scan::new(Some(key), b"*"), Set::default());
    while !scan.is_over() {
        printer.check_interrupt()?;
        let added = scan.next_page(backend)?.and_then(|page| {
            set.insert_all(page.iter()).map_err(|full| CommandError::from(full).into())
        });
        if let Err(error) = added {
            let advice =
                Message::NotReadAsSet { key: &quote(key, Charset::Unicode) }.text(printer.language);
            return printer.reject(error, Some(advice)).map(|()| None);
        }
    }
    Ok(Some(set))
}
