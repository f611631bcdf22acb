//! The set container, with intersection, union and difference.
//!
//! A set is `Small` while Redis would encode it as an intset or a listpack, and then lists its
//! members in Redis's order. Redis's hashtable is `Large`, which has three layouts of its own.

mod algebra;
mod arena;
mod batch_lookup;
mod bitmap;
mod bulk;
mod container;
mod filter;
mod generation;
mod index;
mod intset;
mod key_table;
mod large;
mod listing;
mod listpack;
mod member;
pub(crate) mod parallel;
mod prefetch;
mod random;
mod scan;
mod small;
mod small_buffer;
mod store;
mod table;
#[cfg(test)]
mod tests;
mod union;

pub(crate) use algebra::Operation;
pub(crate) use container::Set;
pub(crate) use index::prefetch;
pub(crate) use key_table::KeyTable;
pub(crate) use listing::Listing;
pub(crate) use member::parse_integer;
pub(crate) use random::{random_below, shuffled_prefix};
pub(crate) use table::SetFull;
