//! A set expression on at most three operands: its text, and which regions it covers.

use crate::backend::Operator;
use crate::engine::Database;
use crate::shell::builtins::calc::lexer::FileName;
use crate::shell::builtins::calc::parser::Expression;
use crate::syntax::glob;
use crate::value::Type;
use crate::value::set::{Operation, Set};

const MAX_SETS: usize = 3;

#[derive(PartialEq)]
pub(super) enum Operand {
    Key(Vec<u8>),
    File(FileName),
}

/// A set expression, with each operand as its number in the diagram.
pub(super) enum Formula {
    Operand(usize),
    Chain(Operator, Vec<Formula>),
}

impl Formula {
    /// Adds new operands to `operands`. `None` if they are too many.
    pub(super) fn new(
        expression: &Expression,
        operands: &mut Vec<Operand>,
        database: &Database,
    ) -> Option<Self> {
        let mut number = |operand: Operand| {
            let known = operands.iter().position(|known| *known == operand);
            let index = known.unwrap_or(operands.len());
            operands.extend(known.is_none().then_some(operand));
            (index < MAX_SETS).then_some(Self::Operand(index))
        };
        match expression {
            Expression::Key(key) => number(Operand::Key(key.clone())),
            Expression::File(file) => number(Operand::File(file.clone())),
            Expression::Glob(operator, pattern) => {
                let sets = database.entries().filter(|(_, value)| value.kind() == Type::Set);
                let keys = sets.filter(|(key, _)| glob::matches(pattern, key));
                let parts = keys.map(|(key, _)| number(Operand::Key(key.to_vec())));
                Some(Self::Chain(*operator, parts.collect::<Option<_>>()?))
            }
            Expression::Chain(operator, parts) => {
                let parts = parts.iter().map(|part| Self::new(part, operands, database));
                Some(Self::Chain(*operator, parts.collect::<Option<_>>()?))
            }
        }
    }

    /// Whether its value has the members of the region with these bits.
    pub(super) fn holds(&self, sets: usize) -> bool {
        match self {
            Self::Operand(index) => sets >> index & 1 == 1,
            Self::Chain(operator, parts) => {
                let combine = |left: bool, right: bool| match operator {
                    Operator::Plain(Operation::Intersection) => left && right,
                    Operator::Plain(Operation::Union) => left || right,
                    Operator::Plain(Operation::Difference) => left && !right,
                    Operator::Symmetric => left != right,
                };
                parts.iter().map(|part| part.holds(sets)).reduce(combine).unwrap_or(false)
            }
        }
    }

    /// Whether its value on `sets` has every member of `subset`.
    pub(super) fn includes(&self, subset: &Set, sets: &[&Set]) -> bool {
        let mut has_all = true;
        subset.for_each(|member| {
            let inside = (0..sets.len()).filter(|&index| sets[index].contains(member));
            has_all &= self.holds(inside.map(|index| 1 << index).sum());
        });
        has_all
    }

    pub(super) fn text(&self, names: &[String]) -> String {
        const MAX_PARTS: usize = 8;
        let (operator, parts) = match self {
            Self::Operand(index) => return names[*index].clone(),
            Self::Chain(_, parts) if parts.is_empty() => return "∅".to_owned(),
            Self::Chain(operator, parts) => (operator, parts),
        };
        let sign = match operator {
            Operator::Plain(Operation::Intersection) => " ∩ ",
            Operator::Plain(Operation::Union) => " ∪ ",
            Operator::Plain(Operation::Difference) => " − ",
            Operator::Symmetric => " △ ",
        };
        let part = |part: &Self| match part {
            Self::Chain(_, inner) if inner.len() > 1 => format!("({})", part.text(names)),
            _ => part.text(names),
        };
        let rest = (parts.len() > MAX_PARTS).then(|| "…".to_owned());
        parts.iter().take(MAX_PARTS).map(part).chain(rest).collect::<Vec<_>>().join(sign)
    }
}
