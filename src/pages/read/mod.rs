//! Finds the examples in a page's plain text. No file format is parsed: a command is known by its
//! prompt or its reply, wherever it is.
//!
//! From the bottom up: `text` parses a line, `command` what is typed on it, `cut` splits a page
//! into lines, and `reply` parses what answers a command. `step` joins a command to its reply, and
//! `examples` the steps to each other.

mod answer;
mod batch;
mod client;
mod command;
mod comments;
mod cut;
mod examples;
mod plausibility;
mod prose;
mod reply;
mod single_lines;
mod step;
mod text;
mod unread;

use command::command_line::CommandLine;
pub(crate) use command::command_line::Prompt;
use command::{lookalike, prompt, readings};
use cut::lines::Lines;
pub(crate) use examples::Examples;
pub(crate) use prose::{Block, Prose};
use reply::first::{self, Expected};
use reply::nesting::{self, TooDeep};
use reply::remark::{Position, Remarks};
use reply::shape::Shape;
use reply::{below, numbered};
pub(crate) use single_lines::{TypedText, is_fence, is_output, typed_texts};
use text::line::{Beside, Column, Line};
use text::outline::{Outline, Region};
use text::vocabulary::Vocabulary;
use text::{marks, value};
