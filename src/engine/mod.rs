//! The in-memory Redis engine: the keyspace, per-client state and the commands. It does no I/O; the
//! clock and the random seed are passed in.

mod args;
mod client;
mod commands;
mod context;
mod dispatch;
mod error;
mod keyspace;
mod numbers;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use client::Client;
pub(crate) use dispatch::{Engine, Exec};
pub(crate) use error::CommandError;
pub(crate) use keyspace::change_log::{command, rebuild};
pub(crate) use keyspace::database::{DATABASES, Database};
pub(crate) use keyspace::limits::{Limits, MAX_RANDOM_PICKS, MAX_STRING_BYTES};
pub(crate) use numbers::floats::with_score;
pub(crate) use table::attributes::*;
pub(crate) use table::command::Command;
pub(crate) use table::lookup::{
    FAMILIES, Family, all_commands, find_command, find_implemented, find_subcommand,
    implemented_commands,
};
pub(crate) use table::nearest::nearest_name;
pub(crate) use table::params::{Param, Progress, Role};
