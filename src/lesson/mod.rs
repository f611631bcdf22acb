//! Turns a page into a lesson, and takes a learner through it.
//!
//! `read` makes a step of each example, with the text that `lead` finds for it and the setup that the
//! judge works out. A `learner` goes through the steps at a prompt, where `difference` says why a
//! reply is not the page's. `script` prints them all. Like the shell, this knows no terminal.

mod data;
mod difference;
mod escape;
mod lead;
mod learner;
mod print;
mod read;
mod script;
mod steps;
mod trust;

pub use learner::{Learner, Progress, View};
pub(crate) use script::script;
pub use steps::{Lesson, Passage, Step, StepCommand};
