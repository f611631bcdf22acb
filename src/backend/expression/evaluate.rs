//! Lists or stores the value of a set expression: directly on the engine, or by scans on a server.

use std::borrow::Cow;

use super::paged;
use super::term::{EvalError, Operator, Term};
use crate::backend::interface::{Backend, LoadMode};
use crate::engine::Database;
use crate::reply::Reply;
use crate::syntax::Words;
use crate::value::set::Set;

type Result<T> = std::result::Result<T, EvalError>;

/// The value of `term`. The work may stop once that has `limit` members.
pub(crate) fn build(backend: &mut dyn Backend, term: &Term<'_>, limit: usize) -> Result<Set> {
    match with_local_database(backend, term, |database| Ok(compute(term, database)?.into_owned())) {
        Some(result) => result,
        None => paged::build(backend, term, limit),
    }
}

/// The members of `term`, in the order that a set command would list them.
pub(crate) fn list(backend: &mut dyn Backend, term: &Term<'_>) -> Result<Words> {
    let listed = with_local_database(backend, term, |database| {
        let Term::Chain(Operator::Plain(operation), terms) = term else {
            return Ok(Words::from(&*compute(term, database)?));
        };
        let (sets, mut members) = (compute_all(terms, database)?, Words::default());
        operation.list(&borrowed(&sets), &mut members)?;
        Ok(members)
    });
    listed.unwrap_or_else(|| Ok(Words::from(&paged::build(backend, term, usize::MAX)?)))
}

/// Replaces the key by the value of `term`, whole or not at all, and replies with its size.
pub(crate) fn store(backend: &mut dyn Backend, key: &[u8], term: &Term<'_>) -> Result<Reply> {
    let result = build(backend, term, usize::MAX)?;
    let mut load = backend.load(key, LoadMode::Replace)?;
    load.add_set(result)?;
    Ok(load.commit()?)
}

/// Does `work` if every operand is in this process.
fn with_local_database<T>(
    backend: &mut dyn Backend,
    term: &Term<'_>,
    work: impl FnOnce(&Database) -> T,
) -> Option<T> {
    match backend.engine() {
        Some(mut engine) => Some(work(engine.database())),
        None => term.keys().is_empty().then(|| work(&Database::default())),
    }
}

fn compute<'a>(term: &Term<'a>, database: &'a Database) -> Result<Cow<'a, Set>> {
    Ok(match term {
        Term::Local(set) => Cow::Borrowed(set),
        Term::Key(key) => match database.set(key) {
            Ok(set) => set.map(Cow::Borrowed).unwrap_or_default(),
            Err(error) => return Err(EvalError::Refused(error.into(), Some(key.to_vec()))),
        },
        Term::Chain(operator, terms) => {
            Cow::Owned(operator.build(&borrowed(&compute_all(terms, database)?))?)
        }
    })
}

fn compute_all<'a>(terms: &[Term<'a>], database: &'a Database) -> Result<Vec<Cow<'a, Set>>> {
    terms.iter().map(|term| compute(term, database)).collect()
}

fn borrowed<'a>(sets: &'a [Cow<'_, Set>]) -> Vec<&'a Set> {
    sets.iter().map(|set| &**set).collect()
}
