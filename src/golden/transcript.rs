//! The format of a test file: commands behind a prompt, their output, and free text between them.
//!
//! A line of output that would read as anything else, or looks like a command, is escaped by a bar in front, and one that ends
//! in a space by a bar at its end too, which keeps editors from trimming it.

use std::ops::Range;

use crate::engine::find_implemented;
use crate::shell::builtins;
use crate::syntax::prompt_length;

const BAR: u8 = b'|';

/// A line of the file.
#[derive(Clone)]
pub(super) struct Line<'a> {
    /// From 1.
    pub(super) number: u64,
    /// In the file, with the line's end.
    pub(super) span: Range<usize>,
    /// A command without its prompt, or output without its escape.
    pub(super) text: &'a [u8],
    /// It stands where output does, but may be a command whose prompt is missing or mistyped.
    pub(super) may_be_command: bool,
}

pub(super) struct Step<'a> {
    pub(super) command: Line<'a>,
    pub(super) expected: Vec<Line<'a>>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Malformed {
    #[error(
        "line {0} is output, but no command comes before it; a command needs `setsh> ` at the very start of its line, and a comment `#`"
    )]
    OutputWithoutCommand(u64),
    #[error("line {0} marks a merge conflict")]
    Conflict(u64),
}

enum Kind<'a> {
    /// A comment or a blank line.
    Free,
    Conflict,
    Command(&'a [u8]),
    Output(&'a [u8]),
}

impl<'a> Kind<'a> {
    fn of(line: &'a [u8]) -> Self {
        if let Some(escaped) = line.strip_prefix(&[BAR]) {
            let text = escaped.strip_prefix(b" ").unwrap_or(escaped);
            return Self::Output(text.strip_suffix(&[BAR]).unwrap_or(text));
        }
        if line.starts_with(b"<<<<<<<") || line.starts_with(b">>>>>>>") {
            return Self::Conflict;
        }
        match (line.trim_ascii_start().first(), prompt_length(line)) {
            (None | Some(b'#'), _) => Self::Free,
            (_, Some(length)) => Self::Command(line[length..].trim_ascii_start()),
            (_, None) => Self::Output(line),
        }
    }
}

pub(super) fn parse(file: &[u8]) -> Result<Vec<Step<'_>>, Malformed> {
    let body = file.strip_prefix("\u{feff}".as_bytes()).unwrap_or(file);
    let (mut steps, mut start) = (Vec::<Step<'_>>::new(), file.len() - body.len());
    for (line, number) in body.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        let span = start..start + line.len();
        start = span.end;
        match Kind::of(&line[..line.len() - line_end(line).len()]) {
            Kind::Free => {}
            Kind::Conflict => return Err(Malformed::Conflict(number)),
            Kind::Command(text) => steps.push(Step {
                command: Line { number, span, text, may_be_command: false },
                expected: Vec::new(),
            }),
            Kind::Output(text) => {
                let step = steps.last_mut().ok_or(Malformed::OutputWithoutCommand(number))?;
                let may_be_command = line[0] != BAR && looks_like_command(text);
                step.expected.push(Line { number, span, text, may_be_command });
            }
        }
    }
    Ok(steps)
}

/// Whether a command's name comes first, or after something like a prompt. A small word alone may be
/// a reply, as `set` is that of TYPE.
fn looks_like_command(line: &[u8]) -> bool {
    let begins_with_name = |text: &[u8]| {
        let (text, name) =
            (text.trim_ascii(), text.trim_ascii().split(|&byte| byte == b' ').next());
        let is_known = |name| find_implemented(name).is_some() || builtins::lookup(name).is_some();
        name.is_some_and(is_known) && !text.iter().all(u8::is_ascii_lowercase)
    };
    let mark = line.iter().take_while(|&&byte| byte != b'"').position(|&byte| byte == b'>');
    begins_with_name(line) || mark.is_some_and(|at| begins_with_name(&line[at + 1..]))
}

/// What `text` ends in: a line feed, perhaps after a carriage return, or nothing.
pub(super) fn line_end(text: &[u8]) -> &'static [u8] {
    [&b"\r\n"[..], b"\n"].into_iter().find(|end| text.ends_with(end)).unwrap_or_default()
}

/// A line of output as the file must have it.
pub(super) fn escaped(output: &str) -> String {
    let is_plain = matches!(Kind::of(output.as_bytes()), Kind::Output(text) if text.len() == output.len())
        && !looks_like_command(output.as_bytes());
    match output.chars().last() {
        None => "|".to_owned(),
        Some(last) if last.is_whitespace() || (last == '|' && !is_plain) => format!("| {output}|"),
        Some(_) if is_plain => output.to_owned(),
        Some(_) => format!("| {output}"),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_line_of_output_reads_back_as_itself(output in "(setsh> |PING|<{7}|[|# >a猫]){0,6}") {
            let line = escaped(&output);
            prop_assert!(matches!(Kind::of(line.as_bytes()), Kind::Output(text) if text == output.as_bytes()));
            prop_assert_eq!(line.trim_end(), &line);
        }
    }
}
