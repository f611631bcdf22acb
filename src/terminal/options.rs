//! The shell's command-line options.

use std::ffi::{OsStr, OsString};

use clap::builder::{OsStringValueParser, TypedValueParser};

use super::language_option::LanguageOption;
use super::list_options::ListOptions;
use super::modes::options::Modes;
use crate::backend::{AddressOptions, StoreOptions};
use crate::lists::Source;
use crate::system::files::{Disk, FileOption};
use crate::system::terminal::When;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// Words after the command's name are never options
    #[arg(trailing_var_arg = true, hide = true)]
    pub(crate) command: Vec<OsString>,
    /// Stop at the first error
    #[arg(short = 'e', hide = true)]
    pub(super) stop_at_error: bool,
    /// Start in this database
    #[arg(short = 'n', value_name = "DB", hide = true)]
    pub(super) database: Option<usize>,
    #[command(flatten)]
    pub(super) files: FileOption,
    #[command(flatten)]
    pub(super) store: StoreOptions,

    /// One bare value a line
    #[arg(long, group = "form", overrides_with = "no_raw", help_heading = "Output")]
    pub(super) raw: bool,
    /// One JSON value a reply
    #[arg(long, group = "form", help_heading = "Output")]
    pub(super) json: bool,
    /// One value a row
    #[arg(long, group = "form", help_heading = "Output")]
    pub(super) csv: bool,
    /// Whole rows of the first table in a :calc
    #[arg(long, group = "form", conflicts_with_all = ["echo", "sort", "between_values", "after_reply", "scan", "pipe"], help_heading = "Output")]
    pub(super) rows: bool,
    /// redis-cli's name for what setsh does anyway
    #[arg(long, group = "form", hide = true)]
    pub(super) no_raw: bool,
    #[arg(short = 'd', value_name = "TEXT", hide = true, allow_hyphen_values = true)]
    pub(super) between_values: Option<OsString>,
    #[arg(short = 'D', value_name = "TEXT", hide = true, allow_hyphen_values = true)]
    pub(super) after_reply: Option<OsString>,
    /// Print each command behind its prompt, as a transcript
    #[arg(long, conflicts_with_all = ["raw", "json", "csv", "between_values", "after_reply"], help_heading = "Output")]
    pub(super) echo: bool,
    /// List members in natural order
    #[arg(long, help_heading = "Output")]
    pub(super) sort: bool,
    /// auto, always or never
    #[arg(long, value_name = "WHEN", hide_possible_values = true, help_heading = "Output")]
    pub(super) color: Option<When>,
    /// Show 猫 as text: auto, always or never
    #[arg(long, value_name = "WHEN", hide_possible_values = true, help_heading = "Output")]
    pub(super) unicode: Option<When>,
    #[command(flatten)]
    pub(super) language: LanguageOption,

    /// Add one member a line (- is stdin)
    #[arg(long, value_name = "KEY=FILE", help_heading = "Lists", value_parser = OsStringValueParser::new().try_map(|text| list(&text)))]
    load: Vec<(Vec<u8>, Source)>,
    /// Add a column of a CSV or TSV file
    #[arg(long, value_name = "KEY=FILE:COLUMN", help_heading = "Lists", value_parser = OsStringValueParser::new().try_map(|text| column(&text)))]
    load_column: Vec<(Vec<u8>, Source)>,
    #[command(flatten, next_help_heading = "Lists")]
    pub(super) lists: ListOptions,

    #[command(flatten, next_help_heading = "A real Redis")]
    pub(super) server: AddressOptions,
    #[command(flatten)]
    pub(super) modes: Modes,
}

impl Options {
    pub(crate) fn asks_for_help(&self) -> bool {
        self.server.asks_for_help()
    }

    pub(super) fn loads(&self) -> Vec<&(Vec<u8>, Source)> {
        self.load.iter().chain(&self.load_column).collect()
    }
}

fn list(text: &OsStr) -> Result<(Vec<u8>, Source), &'static str> {
    let (key, file) =
        key_and_file(text).ok_or("it needs a key, = and a file, as in paid=paid.txt")?;
    Ok((key, Source::new(&Disk, file, None)))
}

fn column(text: &OsStr) -> Result<(Vec<u8>, Source), &'static str> {
    key_and_file(text)
        .map(|(key, typed)| (key, Source::of_file_or_column(&Disk, typed)))
        .filter(|(_, request)| !request.columns.is_empty())
        .ok_or("it needs a key, =, a file, : and a column, as in all=users.csv:email")
}

fn key_and_file(text: &OsStr) -> Option<(Vec<u8>, &[u8])> {
    let mut parts = text.as_encoded_bytes().splitn(2, |&byte| byte == b'=');
    Some((parts.next()?.to_vec(), parts.next().filter(|file| !file.is_empty())?))
}
