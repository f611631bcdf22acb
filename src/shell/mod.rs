//! The shell: turns a typed line into printed output, hints and completions.
//!
//! It knows no terminal, argument parser or operating system. A front end hands it a [`Host`] to
//! write to, the files that it may read, and a back end.

pub(crate) mod advice;
pub(crate) mod builtins;
mod echo;
mod halt;
mod host;
mod interactive;
mod language;
mod loader;
mod paste;
mod printer;
mod runner;
mod sandbox;
pub(crate) mod script;
mod sort_replies;

pub(crate) use halt::Halt;
pub use host::Host;
pub use interactive::complete::{Choice, Completion};
pub(crate) use interactive::history_filter::is_kept_in_history;
pub use interactive::session::{Flow, Interactive};
pub use language::Language;
pub(crate) use language::{Difference, Message};
pub(crate) use loader::Loader;
pub use paste::Source;
pub(crate) use paste::{Entered, TypedLines};
pub(crate) use printer::{Format, Printer, Render};
pub(crate) use runner::Shell;
pub use sandbox::{
    Caveat, Diagram, EnteredCommand, EnteredText, KeySummary, Keys, Region, Sandbox,
};
