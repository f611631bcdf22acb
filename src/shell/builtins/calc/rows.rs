//! Prints the whole rows of an expression's first table, for `--rows`.
//!
//! The table is read once, and never held as a set. A row's key is in the table by definition, so
//! the other operands alone decide whether it is in the result. That makes a pipe as good as a file.

use super::files::FileOperands;
use super::operands::Operands;
use super::parser::{Expression, Statement};
use crate::backend::expression::{self, RowFilter};
use crate::backend::{Backend, EvalError, Term};
use crate::lists::{ReadOptions, Reader, Report, Source, other_spellings};
use crate::shell::halt::Halt;
use crate::shell::language::Message;
use crate::shell::loader::{Loader, print_notices};
use crate::shell::printer::Printer;
use crate::syntax::Words;
use crate::value::set::Set;

/// Why the statement has no rows to print.
pub(super) fn refusal(statement: &Statement, files: &FileOperands<'_>) -> Option<&'static str> {
    match (&statement.destination, files.streamed_table()) {
        (Some(_), _) => Some("ERR --rows prints rows, so the expression cannot assign to a key"),
        (_, None) => Some("ERR --rows needs a table in the expression, such as @users.csv:email"),
        _ => None,
    }
}

/// Afterwards the table's operand has the few members that the notice about letter case asks for.
pub(super) fn print(
    expression: &Expression,
    operands: &mut Operands<'_>,
    backend: &mut dyn Backend,
    loader: &mut Loader,
    printer: &mut Printer,
) -> Result<Result<(), EvalError>, Halt> {
    let table = operands.files.streamed_table().expect("`refusal` has found a table");
    loader.claim_stdin(&table.source, printer)?;
    let samples = operands.files.fold_samples().chain(loader.samples.all()).flat_map(Words::iter);
    let spellings: Words =
        samples.filter(|_| !loader.options.ignore_case).flat_map(other_spellings).collect();
    let mut stream = Stream { source: &table.source, loader, printer };
    let streamed = stream.run(operands.term(expression), &table.members, &spellings, backend);
    match streamed {
        Ok((seen, report)) => {
            let table = operands.files.streamed_table_mut().expect("it was there above");
            table.fold_sample = report.fold_sample;
            Ok(table.keep_sample(seen, loader.options.ignore_case).map_err(Into::into))
        }
        Err(Failure::Eval(error)) => Ok(Err(error)),
        Err(Failure::Halt(halt)) => Err(halt),
    }
}

enum Failure {
    Eval(EvalError),
    Halt(Halt),
}

fn eval(error: impl Into<EvalError>) -> Failure {
    Failure::Eval(error.into())
}

fn halt(error: impl Into<Halt>) -> Failure {
    Failure::Halt(error.into())
}

struct Stream<'a> {
    source: &'a Source,
    loader: &'a Loader,
    printer: &'a mut Printer,
}

impl Stream<'_> {
    /// `table` is the empty set that stands for the table in `term`. Returns those of `spellings`
    /// that the table has.
    fn run(
        &mut self,
        term: Term<'_>,
        table: &Set,
        spellings: &Words,
        backend: &mut dyn Backend,
    ) -> Result<(Set, Report), Failure> {
        let Self { source, loader, printer } = self;
        // On the engine, `any(GLOB)` is worked out once, so that a row costs one lookup.
        let (mut term, is_embedded) = (term, backend.engine().is_some());
        let chains = if is_embedded { term.chains_of_keys() } else { Vec::new() };
        let built = chains.iter().map(|chain| expression::build(backend, chain, usize::MAX));
        let built: Vec<Set> = built.collect::<Result<_, _>>().map_err(eval)?;
        chains.into_iter().zip(&built).for_each(|(chain, set)| *chain = Term::Local(set));

        // The result, were the table empty. What is left after its keys go has no row.
        let mut rowless = expression::build(backend, &term, usize::MAX).map_err(eval)?;
        let mut filter = RowFilter::new(backend, &term, table).map_err(eval)?;
        let (mut watched, mut seen) = (Set::default(), Set::default());
        watched.insert_all(spellings.iter()).map_err(eval)?;

        let (name, options) =
            (source.to_string(), ReadOptions { keeps_rows: true, ..loader.options });
        let mut reader =
            Reader::open(&*loader.files, source, name.as_bytes(), options, true).map_err(halt)?;
        while let Some(batch) = reader.next_batch().map_err(halt)? {
            printer.check_interrupt().map_err(halt)?;
            let is_in = filter.contains_each(&batch.members).map_err(eval)?;
            let rows = batch.rows.iter().zip(is_in).filter_map(|(row, is_in)| is_in.then_some(row));
            batch.header.iter().chain(rows).try_for_each(|row| printer.row(row)).map_err(halt)?;
            let among = |set: &Set| {
                if set.is_empty() { Vec::new() } else { set.filter(batch.members.iter()) }
            };
            among(&rowless).into_iter().for_each(|member| _ = rowless.remove(member));
            seen.insert_all(among(&watched).into_iter()).map_err(eval)?;
        }
        let report = reader.into_report();
        print_notices(source, &report, printer).map_err(halt)?;
        if !rowless.is_empty() {
            printer
                .say(Message::MembersWithoutRow { count: rowless.len(), file: &name })
                .map_err(halt)?;
        }
        Ok((seen, report))
    }
}
