//! The texts that the shell itself shows to people, in one catalogue for each language.
//!
//! A new text is a variant of [`Message`] and an arm in each catalogue; without the arms it does not
//! compile. Replies and error replies are Redis's, and are not here.

mod chinese;
mod english;
mod help_text;
mod message;
mod translate;
mod wrap;

pub(crate) use help_text::CommandHelp;
pub(crate) use message::{Difference, Message};
pub use translate::Language;
