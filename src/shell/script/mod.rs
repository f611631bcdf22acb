//! Runs scripts: one from a stream, such as stdin, and those that `:source` names.

mod fast_lane;
mod lines;
mod run;
mod source;

pub(crate) use run::run;
