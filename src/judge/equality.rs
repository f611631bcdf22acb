//! Decides whether a shown reply equals a real one, allowing for how clients and versions print it.

use std::borrow::Cow;

use super::errors::errors_agree;
use crate::pages::{Content, Shown};
use crate::reply::Reply;
use crate::syntax::Words;

/// The items of a list, or `None` for any other reply.
pub(crate) fn items(reply: &Reply) -> Option<Cow<'_, [Reply]>> {
    match reply {
        Reply::Array(items) => Some(items.into()),
        Reply::List(items) | Reply::Members(items) => Some(items.iter().map(Reply::from).collect()),
        _ => None,
    }
}

/// Every string in a reply, at any depth.
pub(super) fn strings(reply: &Reply) -> Words {
    match reply {
        Reply::Bulk(text) => Words::of(&[text]),
        Reply::List(items) | Reply::Members(items) => items.clone(),
        Reply::Array(items) => items.iter().fold(Words::default(), |mut all, item| {
            all.extend(strings(item).iter());
            all
        }),
        _ => Words::default(),
    }
}

/// Order counts here. Where it is free, `nearest` has put the reply in the page's order.
pub(crate) fn displays(shown: &Shown, reply: &Reply) -> bool {
    match reply {
        Reply::Integer(number) => shown.integer() == Some(*number),
        Reply::Bulk(text) => {
            shown.text().is_some_and(|shown| shown == text || is_same_sum(shown, text))
        }
        Reply::Status(status) => {
            shown.text().is_some_and(|text| text.eq_ignore_ascii_case(status.as_bytes()))
        }
        Reply::Nil | Reply::NilArray => shown.is_nothing(),
        Reply::Error(error) => {
            shown.error().is_some_and(|text| errors_agree(text, &String::from_utf8_lossy(error)))
        }
        // Raw output has no nesting.
        Reply::Array(parts)
            if !shown.list().is_some_and(|list| list.is_numbered())
                && parts.iter().any(|part| items(part).is_some()) =>
        {
            displays(shown, &Reply::List(strings(reply)))
        }
        _ => items(reply).is_some_and(|items| displays_items(shown, &items)),
    }
}

/// Floats are added in more or fewer bits on other machines, and then differ in their last digits.
fn is_same_sum(one: &[u8], other: &[u8]) -> bool {
    let number = |text: &[u8]| str::from_utf8(text).ok()?.parse::<f64>().ok();
    let has_many_decimals = |text: &[u8]| text.len() > 15 && text.contains(&b'.');
    let is_close = |(one, other): (f64, f64)| (one - other).abs() <= other.abs() * 1e-15;
    (has_many_decimals(one) || has_many_decimals(other))
        && number(one).zip(number(other)).is_some_and(is_close)
}

fn displays_items(shown: &Shown, items: &[Reply]) -> bool {
    let values = shown.values();
    let mut items = items.iter();
    match &shown.content {
        Content::List(list) if list.elided => {
            values.iter().all(|value| items.any(|item| displays(value, item)))
        }
        Content::List(_) | Content::Nil | Content::Text(..) => {
            values.len() == items.len()
                && values.iter().zip(items).all(|(value, item)| displays(value, item))
        }
        Content::Integer(_) | Content::Error(_) => false,
    }
}

/// Whether the page lists the strings and numbers of `reply` in some order, or, with an ellipsis,
/// some of them. With `in_pairs`, each field stays with its value.
pub(crate) fn is_reordering(shown: &Shown, reply: &Reply, in_pairs: bool) -> bool {
    fn flatten(reply: &Reply, words: &mut Vec<Vec<u8>>) {
        match reply {
            Reply::Array(items) => items.iter().for_each(|item| flatten(item, words)),
            Reply::Integer(number) => words.push(number.to_string().into()),
            Reply::Status(status) => words.push(status.as_bytes().into()),
            _ => words.extend(strings(reply).iter().map(<[u8]>::to_vec)),
        }
    }
    fn sorted(words: &[Vec<u8>], in_pairs: bool) -> Vec<&[Vec<u8>]> {
        let mut parts: Vec<_> = words.chunks(1 + usize::from(in_pairs)).collect();
        parts.sort_unstable();
        parts
    }
    let mut own = Vec::new();
    flatten(reply, &mut own);
    let listed: Vec<Vec<u8>> = shown.words().into_iter().map(Cow::into_owned).collect();
    let (own, listed) = (sorted(&own, in_pairs), sorted(&listed, in_pairs));
    let is_part = || shown.is_elided() && listed.iter().all(|it| own.binary_search(it).is_ok());
    !shown.is_error() && !reply.has_error() && (own == listed || is_part())
}
