//! SINTER, SUNION and SDIFF, with their STORE and CARD forms.

use super::*;
use crate::engine::Database;
use crate::value::set::Operation::{self, Difference, Intersection, Union};
use crate::value::set::Set;

const LISTING: Command = Command {
    arity: -2,
    params: &[KEYS],
    reply_type: ReplyType::List,
    variation: Variation::Order,
    ..READ_SET
};

const STORING: Command =
    Command { arity: -3, params: &[DESTINATION, KEYS], reply_type: ReplyType::Count, ..WRITE_SET };

pub(in crate::engine) const COMMANDS: &[Command] = &[
    Command {
        name: "SINTER",
        reveals: Reveals::Algebra(Intersection),
        complexity: "O(N*M) for M sets, the smallest of which has N members",
        summary: "Lists what is in every one of the sets. A missing key is an empty set.",
        reply: "The members, in no promised order.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSINTER ann bo",
        handler: Some(|cx, args| list(Intersection, cx, args)),
        ..LISTING
    },
    Command {
        name: "SUNION",
        reveals: Reveals::Algebra(Union),
        complexity: "O(N) for N members in all the sets",
        summary: "Lists what is in at least one of the sets.",
        reply: "The members, in no promised order.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSUNION ann bo",
        handler: Some(|cx, args| list(Union, cx, args)),
        ..LISTING
    },
    Command {
        name: "SDIFF",
        reveals: Reveals::Algebra(Difference),
        complexity: "O(N) for N members in all the sets",
        summary: "Lists what is in the first set and in none of the others.",
        reply: "The members, in no promised order.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSDIFF ann bo",
        handler: Some(|cx, args| list(Difference, cx, args)),
        ..LISTING
    },
    Command {
        name: "SINTERSTORE",
        reveals: Reveals::Algebra(Intersection),
        complexity: "O(N*M) for M sets, the smallest of which has N members",
        summary: "Stores what SINTER would list, replacing whatever the destination held.",
        reply: "The size of the result. An empty result removes the destination.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSINTERSTORE both ann bo\nSMEMBERS both",
        handler: Some(|cx, args| store(Intersection, cx, args)),
        ..STORING
    },
    Command {
        name: "SUNIONSTORE",
        reveals: Reveals::Algebra(Union),
        complexity: "O(N) for N members in all the sets",
        summary: "Stores what SUNION would list, replacing whatever the destination held.",
        reply: "The size of the result. An empty result removes the destination.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSUNIONSTORE menu ann bo",
        handler: Some(|cx, args| store(Union, cx, args)),
        ..STORING
    },
    Command {
        name: "SDIFFSTORE",
        reveals: Reveals::Algebra(Difference),
        complexity: "O(N) for N members in all the sets",
        summary: "Stores what SDIFF would list, replacing whatever the destination held.",
        reply: "The size of the result. An empty result removes the destination.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSDIFFSTORE own ann bo\nSMEMBERS own",
        handler: Some(|cx, args| store(Difference, cx, args)),
        ..STORING
    },
    Command {
        name: "SINTERCARD",
        arity: -3,
        params: &[KEY_COUNT, KEYS, LIMIT],
        reply_type: ReplyType::Count,
        reveals: Reveals::Algebra(Intersection),
        since: "7.0.0",
        complexity: "O(N*M) for M sets, the smallest of which has N members",
        summary: "Counts what SINTER would list, and stops at the limit.",
        reply: "The count, but at most the limit. LIMIT 0 is no limit.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSINTERCARD 2 ann bo",
        handler: Some(|cx, args| count(Intersection, cx, args)),
        ..READ_SET
    },
    Command {
        name: "SUNIONCARD",
        arity: -3,
        params: &[KEY_COUNT, KEYS, Param::Choice(&[Keyword::flag("APPROX")]), LIMIT],
        reply_type: ReplyType::Count,
        reveals: Reveals::Algebra(Union),
        since: "8.10.0",
        complexity: "O(N) for N members in all the sets",
        summary: "Counts what SUNION would list, and stops at the limit. APPROX allows an estimate, but setsh answers exactly.",
        reply: "The count, but at most the limit. LIMIT 0 is no limit.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSUNIONCARD 2 ann bo\nSUNIONCARD 2 ann bo LIMIT 2",
        handler: Some(|cx, args| count(Union, cx, args)),
        ..READ_SET
    },
    Command {
        name: "SDIFFCARD",
        arity: -3,
        params: &[KEY_COUNT, KEYS, LIMIT],
        reply_type: ReplyType::Count,
        reveals: Reveals::Algebra(Difference),
        since: "8.10.0",
        complexity: "O(N) for N members in all the sets",
        summary: "Counts what SDIFF would list, and stops at the limit.",
        reply: "The count, but at most the limit. LIMIT 0 is no limit.",
        example: "SADD ann tea jam\nSADD bo jam pie\nSDIFFCARD 2 ann bo",
        handler: Some(|cx, args| count(Difference, cx, args)),
        ..READ_SET
    },
];

fn list(operation: Operation, cx: &mut Context<'_>, args: Args<'_>) -> Answer {
    let (empty, mut members) = (Set::default(), Words::default());
    operation.list(&operands(cx.db(), args.rest(), &empty)?, &mut members)?;
    Ok(Reply::Members(members))
}

fn store(operation: Operation, cx: &mut Context<'_>, mut args: Args<'_>) -> Answer {
    let (destination, empty) = (args.next()?, Set::default());
    let result = operation.build(&operands(cx.db(), args.rest(), &empty)?)?;
    let size = result.len();
    cx.db().put(destination, Value::Set(result), None);
    Ok(size.into())
}

fn count(operation: Operation, cx: &mut Context<'_>, mut args: Args<'_>) -> Answer {
    let key_count = args.at_least(1, NO_KEYS)?;
    if key_count > args.remaining() {
        return Err(CommandError::Other("Number of keys can't be greater than number of args"));
    }
    let keys: Vec<&[u8]> = args.take(key_count).collect();
    let mut limit = 0;
    while let Some(keyword) = args.keyword() {
        match keyword {
            Ok("LIMIT") => limit = args.at_least(0, NEGATIVE_LIMIT)?,
            Ok("APPROX") => {}
            _ => return Err(CommandError::Syntax),
        }
    }
    let (empty, limit) = (Set::default(), if limit == 0 { usize::MAX } else { limit });
    Ok(operation.count(&operands(cx.db(), keys, &empty)?, limit)?.into())
}

/// Every key's type is checked, even after a missing one has decided the result.
fn operands<'a, 'k>(
    db: &'a Database,
    keys: impl IntoIterator<Item = &'k [u8]>,
    empty: &'a Set,
) -> Result<Vec<&'a Set>, CommandError> {
    keys.into_iter().map(|key| Ok(db.set(key)?.unwrap_or(empty))).collect()
}
