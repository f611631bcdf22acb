//! What a person at a prompt gets: hints, colours, completion and history.

mod calc_hints;
mod columns;
pub(super) mod complete;
pub(super) mod hints;
pub(super) mod history_filter;
pub(super) mod prompt_text;
pub(super) mod session;
mod word_bounds;
