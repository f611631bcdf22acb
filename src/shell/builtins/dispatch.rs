//! Checks the arguments of one of the shell's own commands, and runs it.

use super::table::{self, Action};
use super::{calc, help, load, save, sleep, venn};
use crate::backend::Backend;
use crate::engine::{CommandError, Param, Progress};
use crate::shell::{Halt, Loader, Message, Printer, advice};
use crate::syntax::Words;

pub(crate) fn run(
    words: &Words,
    backend: &mut dyn Backend,
    loader: &mut Loader,
    printer: &mut Printer,
) -> Result<(), Halt> {
    let name = words.get(0).unwrap_or_default();
    let Some(builtin) = table::lookup(name) else {
        let advice =
            advice::for_unknown(name, backend.location(), &*loader.files, printer.language);
        return printer.reject(CommandError::unknown_command(words), Some(advice));
    };
    let arguments: Vec<&[u8]> = words.iter().skip(1).collect();
    let mut progress = Progress::new(builtin.params);
    let required =
        builtin.params.iter().filter(|param| !matches!(param, Param::Optional(..))).count();
    // redis-cli's own commands ignore extra words.
    let lenient = !name.starts_with(b":");
    let fits = table::takes_expression(name)
        || arguments.iter().all(|word| progress.accept(word).is_some());
    if lenient || (arguments.len() >= required && fits) {
        return match builtin.action {
            Action::Calc => calc::run(&arguments, backend, loader, printer),
            Action::Load => load::run(&arguments, backend, loader, printer),
            Action::Save => save::run(&arguments, backend, &*loader.files, printer),
            Action::Venn => venn::run(&arguments, backend, printer),
            Action::Source => unreachable!("the shell takes a :source that fits"),
            Action::Sleep => sleep::run(arguments[0], backend, printer),
            Action::Lesson(_) => {
                let advice = Message::NoLesson.text(printer.language);
                printer.reject(CommandError::Other("no lesson is open"), Some(advice))
            }
            Action::Help => help::run(&arguments, backend.location(), &*loader.files, printer),
            Action::Clear => printer.clear(),
            Action::Quit => Err(Halt::Finished),
        };
    }
    let usage = Message::Usage { syntax: &table::syntax(builtin.name, builtin.params) };
    printer.reject(CommandError::Arity(builtin.name.to_owned()), Some(usage.text(printer.language)))
}
