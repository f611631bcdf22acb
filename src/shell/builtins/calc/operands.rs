//! Resolves an expression's operands: reads its files and finds the keys that match its globs.

use std::collections::{BTreeSet, HashMap};

use super::files::{File, FileOperands};
use super::parser::Expression;
use crate::backend::{Backend, Operator, Scan, Term};
use crate::reply::Reply;
use crate::shell::advice::near_miss::Operand;
use crate::shell::halt::Halt;
use crate::shell::language::Message;
use crate::shell::loader::Loader;
use crate::shell::printer::Printer;
use crate::syntax::{Charset, quote};
use crate::value::Type;
use crate::value::set::Operation;

/// Each file is read once, and each pattern matched once, however often it is named.
pub(super) struct Operands<'e> {
    pub(super) files: FileOperands<'e>,
    matches: HashMap<&'e [u8], BTreeSet<Vec<u8>>>,
}

impl<'e> Operands<'e> {
    /// The inner error is an error reply, which the caller prints.
    pub(super) fn fetch(
        mut files: FileOperands<'e>,
        expression: &'e Expression,
        backend: &mut dyn Backend,
        loader: &mut Loader,
        printer: &mut Printer,
    ) -> Result<Result<Self, Reply>, Halt> {
        let mut matches = HashMap::new();
        if let Err(error) = files.read(backend, loader, printer)? {
            return Ok(Err(error));
        }
        for part in expression.subexpressions() {
            if let Expression::Glob(_, pattern) = part
                && !matches.contains_key(&pattern[..])
            {
                match matching_sets(pattern, backend, printer)? {
                    Ok(keys) => matches.insert(&pattern[..], keys),
                    Err(error) => return Ok(Err(error)),
                };
            }
        }
        Ok(Ok(Self { files, matches }))
    }

    pub(super) fn term(&'e self, expression: &'e Expression) -> Term<'e> {
        match expression {
            Expression::Key(key) => Term::Key(key),
            Expression::File(name) => Term::Local(&self.files.get(name).members),
            Expression::Glob(operator, pattern) => Term::Chain(
                *operator,
                self.matches[&pattern[..]].iter().map(|key| Term::Key(key)).collect(),
            ),
            Expression::Chain(operator, operands) => {
                Term::Chain(*operator, operands.iter().map(|operand| self.term(operand)).collect())
            }
        }
    }

    /// The keys and files of an expression. Whenever it compares two of its operands, theirs are
    /// given to `compare`.
    pub(super) fn leaves(
        &'e self,
        expression: &'e Expression,
        compare: &mut impl FnMut(Operator, &[Vec<Operand<'e>>]),
    ) -> Vec<Operand<'e>> {
        match expression {
            Expression::Key(key) => vec![Operand::Key(key)],
            Expression::File(name) => {
                let File { name, members, fold_sample, .. } = self.files.get(name);
                vec![Operand::File { name, members, fold_sample }]
            }
            Expression::Glob(..) => Vec::new(),
            Expression::Chain(operator, operands) => {
                let leaves: Vec<_> =
                    operands.iter().map(|operand| self.leaves(operand, compare)).collect();
                if *operator != Operator::Plain(Operation::Union) {
                    compare(*operator, &leaves);
                }
                leaves.concat()
            }
        }
    }
}

/// Keys of other types are skipped, since a pattern cannot tell them apart.
fn matching_sets(
    pattern: &[u8],
    backend: &mut dyn Backend,
    printer: &mut Printer,
) -> Result<Result<BTreeSet<Vec<u8>>, Reply>, Halt> {
    let (mut scan, mut sets) = (Scan::new(None, pattern), BTreeSet::new());
    scan.kind = Some(Type::Set);
    while !scan.is_over() {
        printer.check_interrupt()?;
        match scan.next_page(backend)? {
            Ok(page) => sets.extend(page.iter().map(<[u8]>::to_vec)),
            Err(error) => return Ok(Err(error)),
        }
    }
    if sets.is_empty() {
        printer.say(Message::NoSetMatches { pattern: &quote(pattern, Charset::Unicode) })?;
    }
    Ok(Ok(sets))
}
