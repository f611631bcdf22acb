//! `setsh test`: runs transcripts through the shell, and compares what it prints, exactly.
//!
//! `transcript` parses a file, `session` runs its commands, and `compare` finds the lines that differ,
//! which `report` shows and `update` writes. `command` is the front end.

mod command;
mod compare;
mod report;
mod session;
mod transcript;
mod update;

pub(crate) use command::{Options, run};
