//! The commands that the shell runs itself: HELP, `:calc`, `:load`, `:save`, `:venn` and a few more.

pub(crate) mod calc;
mod dispatch;
mod fetch;
mod help;
pub(crate) mod load;
mod save;
mod sleep;
mod table;
pub(super) mod venn;

pub(super) use dispatch::run;
pub(super) use table::{ALL, draws_venn, file_to_source, takes_expression};
pub(crate) use table::{Action, Move, is_shell_command, lesson_move, lookup, syntax};
