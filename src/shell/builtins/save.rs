//! `:save`: writes a set to a file, one member a line.

use super::fetch::fetch_set;
use crate::backend::Backend;
use crate::lists::{Cause, trim};
use crate::reply::sorted;
use crate::shell::{Halt, Message, Printer};
use crate::syntax::{Charset, Words, quote};
use crate::system::files::Files;

pub(crate) fn run(
    arguments: &[&[u8]],
    backend: &mut dyn Backend,
    files: &dyn Files,
    printer: &mut Printer,
) -> Result<(), Halt> {
    let (key, path) = (arguments[0], files.resolve(arguments[1]));
    let name = quote(key, Charset::Unicode);
    let fail = |fault: Cause| Halt::from(fault.during("save", &path));
    let target = files.prepare_save(&path).map_err(|error| fail(Cause::Io(error)))?;
    let Some(set) = fetch_set(key, backend, printer)? else { return Ok(()) };
    // A mistyped key must not cost the user a list.
    if set.is_empty() && target.has_contents {
        return Err(fail(Cause::NoKey(name)));
    }
    let words = Words::from(&set);
    let words = if printer.sorts { sorted(&words) } else { words };
    let members: Vec<&[u8]> = words.iter().collect();
    if let Some(member) = members.iter().find(|member| member.contains(&b'\n')) {
        return Err(fail(Cause::LineBreak(quote(member, Charset::Unicode))));
    }
    printer.flush()?;
    let mut text = members.join(&b'\n');
    text.extend(members.last().map(|_| b'\n'));
    (target.write)(&text).map_err(|error| fail(Cause::Io(error)))?;
    printer.answer(&members.len().into())?;
    match members.iter().find(|member| !survives_loading(member)) {
        Some(member) => {
            printer.say(Message::LoadWithExact { member: &quote(member, Charset::Unicode) })
        }
        None if members.is_empty() => printer.say(Message::SavedEmptyFile { key: &name }),
        None => Ok(()),
    }
}

fn survives_loading(member: &[u8]) -> bool {
    !member.is_empty()
        && trim(member) == member
        && str::from_utf8(member).is_ok_and(|text| !text.contains(['\r', '\0']))
}
