//! Compares replies, leaving out what is up to chance.

use crate::engine::{Change, Reveals, Variation};
use crate::judge::{Call, displays, is_reordering, strings};
use crate::pages::Shown;
use crate::reply::Reply;

/// Whether the reply depends on which members a set has, and not only on how many.
pub(super) fn depends_on_members(call: &Call<'_>) -> bool {
    !matches!(call.reveals(), Reveals::Size | Reveals::Existence | Reveals::Deadline)
        && !call.is_random()
        && !matches!(call.change(), Change::Deletes | Change::Renames | Change::Deadline(_))
}

pub(super) fn is_same_but_for_chance(call: &Call<'_>, shown: &Shown, reply: &Reply) -> bool {
    displays(shown, reply)
        || match (call.command().map(|command| command.variation), reply) {
            (Some(Variation::Order), _) => is_reordering(shown, reply, call.lists_pairs()),
            (Some(Variation::ScanPage), _) => is_reordering(shown, reply, false),
            (Some(Variation::Time | Variation::Date), Reply::Integer(own)) => {
                *own >= 0 && shown.integer().is_some_and(|time| time >= 0)
            }
            _ => false,
        }
}

/// The same for two replies of the engine.
pub(super) fn is_same_reply(call: &Call<'_>, one: &Reply, other: &Reply) -> bool {
    let sorted = |reply: &Reply| {
        let mut items = Vec::from_iter(strings(reply).iter().map(<[u8]>::to_vec));
        items.sort_unstable();
        items
    };
    let is_unordered = call.is(|command| command.variation == Variation::Order);
    one == other || (is_unordered && !other.has_error() && sorted(one) == sorted(other))
}
