//! Splits a line into words, and quotes words, as redis-cli does.

mod full_width;
pub(crate) mod glob;
mod line_start;
mod prompt;
mod quote;
mod seconds;
mod split;
mod split_plain;
mod words;

pub(crate) use crate::value::set::parse_integer;
pub(crate) use full_width::{ascii_form, half_width};
pub(crate) use line_start::{c_number, command_start, repeat_count};
pub(crate) use prompt::{PRODUCTS, Product, Prompt, prompt_length};
pub(crate) use quote::{Charset, closing_quote, escape, is_printable, quote, quote_all, visible};
pub(crate) use seconds::parse_seconds;
pub(crate) use split::{INVALID_ARGUMENTS, Line, SplitError, split, unquote};
pub(crate) use split_plain::split_plain;
pub(crate) use words::{Iter, Words};
