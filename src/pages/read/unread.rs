//! Counts the lines that look like a part of a transcript and that no step accounts for, so that
//! the report can name them.

use super::command::shell::{self, Invocation};
use super::cut::flattened::{string_length, tails};
use super::step::ParsedStep;
use super::{Line, Prompt, Region, numbered, prompt, readings};
use crate::engine;

/// Only redis-cli prints these.
const REPLY_STARTS: &str = "(integer) ,(nil),(error) ,(empty array),(empty list or set),(double) ";

#[derive(Default)]
pub(crate) struct Unread {
    /// The page offset at which each line ends, in order.
    pub(crate) line_ends: Vec<usize>,
    above: Above,
}

/// What the last line with text was.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Above {
    #[default]
    Other,
    /// It may be a command, whether or not setsh knows it.
    Command,
    /// A command at Redis's own prompt, or its output, with no reply read. More output may follow.
    Session,
}

/// What was left over of some lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Leftover {
    /// A command that may have changed the data.
    Command,
    Other,
}

impl Unread {
    /// Processes a line that is neither a command nor a reply.
    pub(super) fn pass(&mut self, line: Line<'_>) -> Leftover {
        if line.is_blank() || line.is_fence() {
            if self.above == Above::Session {
                self.above = Above::Command;
            }
            return Leftover::Other;
        }
        let in_code = line.region == Region::Code;
        let client = shell::invocation(line).filter(|it| in_code || it.is_prompted);
        // setsh's own commands begin with a colon, and a reply may have slipped behind a prompt.
        let behind_prompt = prompt::after_own(line.body).map(|text| line.part(text));
        let is_in_transcript = line.flattened || self.above != Above::Other;
        // Behind an option that setsh does not know, it is unclear where the command begins.
        let names_command = |client: Invocation<'_>| {
            client.has_options() && client.arguments.split(' ').any(readings::is_known)
        };
        let has_command = (is_in_transcript && has_inner_command(line.text))
            || (client.is_some_and(names_command) && shell::find(line).is_none())
            || prompt::has_command_behind_prompt(line)
            || behind_prompt.is_some_and(|typed| typed.body.starts_with(':'));
        let is_output = self.above == Above::Session
            && !line.flattened
            && !line.is_comment("")
            && !line.is_cli_notice()
            && !line.is_ellipsis()
            && !line.margin.contains(['$', '%'])
            && prompt::find(line).is_none_or(|typed| typed.command.len() == line.body.len())
            && client.is_none();
        if has_command || (is_output && in_code) || self.is_reply(behind_prompt.unwrap_or(line)) {
            self.line_ends.push(line.end());
        }
        let name = line.body.split(' ').next().unwrap_or_default();
        let may_be_name = name.len() > 2
            && name.bytes().all(|byte| byte.is_ascii_uppercase() || byte == b'.')
            && !line.is_comment("");
        self.above = match client {
            Some(client) if client.is_prompted => Above::Session,
            _ if is_output => Above::Session,
            _ if may_be_name => Above::Command,
            _ => Above::Other,
        };
        if has_command { Leftover::Command } else { Leftover::Other }
    }

    fn is_reply(&self, line: Line<'_>) -> bool {
        let in_code = line.region == Region::Code;
        // Other programs print `OK`, a number or a string too, so these need a command above them.
        // The protocol puts a mark before each, as in `+OK` and `:7`.
        let unmarked = line.body.strip_prefix(|c: char| c.is_ascii_punctuation());
        let texts = unmarked.map(|rest| line.part(rest)).into_iter().chain([line]);
        let mut values = texts.map(numbered::read).filter(|it| it.is_cli_output || it.is_number());
        let is_item =
            line.body.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(") \"");
        is_item
            || REPLY_STARTS.split(',').any(|start| line.body.starts_with(start))
            || (in_code && line.body.contains("(integer) "))
            || (in_code && self.above != Above::Other && values.next().is_some())
    }

    /// Processes a command. `lines` are its own, and those that were taken for its reply.
    pub(super) fn command<'a>(
        &mut self,
        found: &ParsedStep<'_>,
        lines: impl Iterator<Item = Line<'a>>,
    ) -> Leftover {
        let reply = found.step.reply.as_ref();
        // The reply may be above its command.
        let start = reply.filter(|it| !it.is_prose()).map_or(usize::MAX, |it| it.span.start);
        self.line_ends.truncate(self.line_ends.partition_point(|&end| end <= start));
        self.above = match found.prompt {
            Prompt::Own if reply.is_none_or(|reply| reply.may_be_prose()) => Above::Session,
            _ if reply.is_none_or(|reply| reply.is_prose()) => Above::Command,
            _ => Above::Other,
        };
        let (mut leftover, command) = (Leftover::Other, found.step.readings[0].place);
        for line in lines {
            let is_own = line.start <= command.start;
            let text = if is_own {
                &line.body[(command.start - line.start).min(line.body.len())..]
            } else {
                line.body
            };
            if has_inner_command(text) {
                self.line_ends.push(line.end());
                leftover = Leftover::Command;
            } else if reply.is_none() && !is_own {
                // Lines may have been taken for raw output, and then found to be no single reply.
                self.pass(line);
            }
        }
        leftover
    }
}

/// Whether a prompt and a command on a key appear anywhere in `text`, outside quotes.
fn has_inner_command(text: &str) -> bool {
    let is_command = |tail: &str| {
        // A prompt may be glued to the string before it.
        let tail = &tail[string_length(tail)..];
        let name = prompt::after_any(tail).and_then(|command| command.split_once(' '));
        let command = name.and_then(|(name, _)| engine::find_implemented(name.as_bytes()));
        command.is_some_and(|command| command.arity.abs() > 1)
    };
    text.contains('>') && tails(text).any(is_command)
}
