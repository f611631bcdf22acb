//! The Venn diagram of a command on two or three sets: its regions, and those of its result.

use std::borrow::Cow;

use super::formula::{Formula, Operand};
use super::keys::label;
use crate::backend::Operator;
use crate::engine::{Database, Limits, Reveals, Role, find_implemented};
use crate::lists::{SetSpec, read_sets};
use crate::shell::Loader;
use crate::shell::builtins::calc::parser::{Expression, parse};
use crate::shell::builtins::{self, venn};
use crate::syntax::{Words, visible};
use crate::value::set::{Operation, Set};

/// Of one region.
const MAX_MEMBERS: usize = 7;

/// Two or three sets, as circles.
#[derive(Clone, Debug)]
pub struct Diagram {
    /// Such as `a ∩ b` or `both = a ∩ b`. `None` if no result is lit, as for `:venn`.
    pub formula: Option<String>,
    /// Of the keys and files.
    pub names: Vec<String>,
    /// All of them, the empty ones too.
    pub regions: Vec<Region>,
    /// What must be said with it, lest it contradict the reply or the data.
    pub caveat: Option<Caveat>,
}

/// How a diagram differs from the command's reply, or from the data.
#[derive(Clone, Debug, PartialEq)]
pub enum Caveat {
    /// LIMIT stops the count at this number, short of the result's size.
    Limited(usize),
    /// The result has replaced this operand, which is drawn as it was before.
    Replaced(String),
    /// The stored result no longer equals its formula, so nothing is lit.
    Outdated {
        /// The destination.
        key: String,
        /// What was stored in it.
        formula: String,
    },
}

/// The members that are in some of the sets and in none of the others.
#[derive(Clone, Debug)]
pub struct Region {
    /// Bit N is set if they are in set N.
    pub sets: usize,
    /// How many there are.
    pub count: usize,
    /// The first few in natural order.
    pub members: Vec<String>,
    /// Whether they are in the command's result.
    pub is_in_result: bool,
}

/// What a command asks of its sets.
pub(super) struct Comparison {
    operands: Vec<Operand>,
    formula: Option<Formula>,
    destination: Option<Vec<u8>>,
    limit: Option<usize>,
}

impl Comparison {
    /// `None` unless `words` are set algebra or `:venn`, on two or three different keys.
    pub(super) fn of_command(words: &Words, database: &Database) -> Option<Self> {
        let key = |key: &[u8]| Expression::Key(key.to_vec());
        let name = words.get(0)?;
        if builtins::draws_venn(name) {
            let keys = words.iter().skip(1).map(key).collect();
            let all = Expression::Chain(Operator::Plain(Operation::Union), keys);
            return Some(Self { formula: None, ..Self::new(&all, None, database)? });
        }
        let command = find_implemented(name)?;
        let Reveals::Algebra(operation) = command.reveals else { return None };
        let with_role =
            |wanted| command.keys(words).filter(move |&(_, role)| role == wanted).map(|key| key.0);
        let keys = with_role(Role::Key).map(key).collect();
        let destination = with_role(Role::Destination).next().map(<[u8]>::to_vec);
        let expression = Expression::Chain(Operator::Plain(operation), keys);
        let &(last_key, _) = command.key_places(words).last()?;
        let limit = limit(words.iter().skip(last_key + 1));
        Some(Self { limit, ..Self::new(&expression, destination, database)? })
    }

    /// The same for what follows `:calc`.
    pub(super) fn of_expression(text: &[u8], database: &Database) -> Option<Self> {
        let statement = parse(text).ok()?;
        Self::new(&statement.expression, statement.destination, database)
    }

    fn new(
        expression: &Expression,
        destination: Option<Vec<u8>>,
        database: &Database,
    ) -> Option<Self> {
        let mut operands = Vec::new();
        let formula = Some(Formula::new(expression, &mut operands, database)?);
        (operands.len() > 1).then_some(Self { operands, formula, destination, limit: None })
    }

    pub(super) fn names_key(&self, key: &[u8]) -> bool {
        self.destination.as_deref() == Some(key) || self.reads_key(key)
    }

    fn reads_key(&self, key: &[u8]) -> bool {
        self.operands.iter().any(|operand| matches!(operand, Operand::Key(own) if own == key))
    }

    /// Whether it can be drawn again after the command, cheaply and with the same meaning.
    pub(super) fn can_follow_changes(&self) -> bool {
        self.operands.iter().all(|operand| matches!(operand, Operand::Key(_)))
            && !self.replaces_operand()
    }

    pub(super) fn replaces_operand(&self) -> bool {
        self.destination.as_ref().is_some_and(|key| self.reads_key(key))
    }

    /// `None` if a key holds another type, or a file cannot be read.
    ///
    /// Call it after the command if it [can follow changes](Self::can_follow_changes), else before.
    pub(super) fn draw(
        &self,
        database: &Database,
        loader: &Loader,
        limits: Limits,
    ) -> Option<Diagram> {
        let (mut names, mut sets) = (Vec::new(), Vec::<Cow<'_, Set>>::new());
        for operand in &self.operands {
            match operand {
                Operand::Key(key) => {
                    names.push(label(key));
                    sets.push(database.set(key).ok()?.map(Cow::Borrowed).unwrap_or_default());
                }
                Operand::File(file) => {
                    let columns: Vec<_> = file.columns.iter().map(|name| &*name.text).collect();
                    let colon = if columns.is_empty() { "" } else { ":" };
                    let name = format!("@{}{colon}{}", visible(&file.name), columns.join("+"));
                    names.push(label(name.as_bytes()));
                    let source = &file.source(&*loader.files);
                    let spec = SetSpec { source, label: &file.name, keep_only: None };
                    let mut read = read_sets(&*loader.files, &[spec], loader.options, limits);
                    sets.push(Cow::Owned(read.pop()?.ok()?.members.ok()?));
                }
            }
        }
        let sets: Vec<&Set> = sets.iter().map(|set| &**set).collect();
        let regions = venn::regions(&sets, MAX_MEMBERS);
        let caveat = self.caveat(&names, &sets, &regions, database);
        let lit =
            self.formula.as_ref().filter(|_| !matches!(caveat, Some(Caveat::Outdated { .. })));
        let region = |region: venn::Region| Region {
            sets: region.sets,
            count: region.count,
            members: region.samples.iter().map(|member| label(member)).collect(),
            is_in_result: lit.is_some_and(|formula| formula.holds(region.sets)),
        };
        let regions = regions.into_iter().map(region).collect();
        let formula = lit.map(|formula| match &self.destination {
            Some(key) => format!("{} = {}", label(key), formula.text(&names)),
            None => formula.text(&names),
        });
        Some(Diagram { formula, names, regions, caveat })
    }

    fn caveat(
        &self,
        names: &[String],
        sets: &[&Set],
        regions: &[venn::Region],
        database: &Database,
    ) -> Option<Caveat> {
        let formula = self.formula.as_ref()?;
        let result = regions.iter().filter(|region| formula.holds(region.sets));
        let size = result.map(|region| region.count).sum();
        let Some(key) = &self.destination else {
            return self.limit.filter(|&limit| limit < size).map(Caveat::Limited);
        };
        if !self.can_follow_changes() {
            return self.replaces_operand().then(|| Caveat::Replaced(label(key)));
        }
        let is_current = match database.set(key) {
            Ok(Some(stored)) => stored.len() == size && formula.includes(stored, sets),
            Ok(None) => size == 0,
            Err(_) => false,
        };
        (!is_current).then(|| Caveat::Outdated { key: label(key), formula: formula.text(names) })
    }
}

/// The LIMIT among a command's options. The last one counts, and 0 is no limit.
fn limit<'a>(mut options: impl Iterator<Item = &'a [u8]>) -> Option<usize> {
    let mut limit = 0;
    while options.any(|word| word.eq_ignore_ascii_case(b"LIMIT")) {
        limit = str::from_utf8(options.next()?).ok()?.parse().unwrap_or(usize::MAX);
    }
    (limit > 0).then_some(limit)
}
