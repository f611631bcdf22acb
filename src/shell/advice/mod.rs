//! Advice: one line that says what to do about an error, or about input that may not do what it
//! seems to.

mod errors;
pub(super) mod full_width;
mod input;
pub(super) mod near_miss;
mod suggest;

pub(crate) use errors::{Data, for_arguments};
pub(super) use errors::{for_error, for_unimplemented, for_unknown, is_missing, names};
pub(crate) use input::for_line;
pub(super) use input::{caret, for_pasted};
