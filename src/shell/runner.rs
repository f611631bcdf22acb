//! `Shell`: runs a line or a command on the back end and prints the reply, with advice if it failed.

use std::path::PathBuf;

use super::halt::Halt;
use super::interactive::history_filter;
use super::interactive::prompt_text::prompt_text;
use super::language::Message;
use super::loader::Loader;
use super::printer::Printer;
use super::sort_replies::{Sorter, sort};
use super::{advice, builtins, echo};
use crate::backend::{Backend, DataLocation};
use crate::engine::{Change, KeyScope, find_subcommand};
use crate::reply::Reply;
use crate::resp::request::is_frame_header;
use crate::syntax::{
    INVALID_ARGUMENTS, Line, SplitError, Words, command_start, quote_all, repeat_count, split,
};

/// A buffer that a long command has grown past this is not kept for reuse.
const MAX_REUSED_BYTES: usize = 4096;

type LineWatcher = Box<dyn FnMut(&str, u64)>;

pub(crate) struct Shell {
    pub(crate) backend: Box<dyn Backend>,
    pub(crate) printer: Printer,
    pub(crate) loader: Loader,
    /// `--echo`
    pub(crate) echoes: bool,
    /// Asks a yes-or-no question before a server is emptied, if a person is there to answer.
    pub(crate) confirm: Option<fn(&str) -> bool>,
    /// Is told the file and the number of each line that `:source` is about to run, once all earlier
    /// output has been written.
    pub(crate) on_sourced_line: Option<LineWatcher>,
    /// The files that `:source` is running, outermost first.
    pub(super) sources: Vec<PathBuf>,
    queued_sorters: Vec<Sorter>,
    line: Line,
    /// The first `outstanding` are commands that await their replies; the rest are spare buffers.
    sent: Vec<(Words, Option<u64>)>,
    outstanding: usize,
}

impl Shell {
    pub(crate) fn new(backend: Box<dyn Backend>, printer: Printer, loader: Loader) -> Self {
        Self {
            backend,
            printer,
            loader,
            echoes: false,
            confirm: None,
            on_sourced_line: None,
            sources: Vec::new(),
            queued_sorters: Vec::new(),
            line: Line::default(),
            sent: Vec::new(),
            outstanding: 0,
        }
    }

    /// Runs a line as typed. Its reply may wait until `print_pending`.
    pub(crate) fn run_line(&mut self, text: &[u8]) -> Result<(), Halt> {
        let Some(start) = command_start(text) else {
            let has_lone_return = text.trim_ascii_end().contains(&b'\r');
            return if has_lone_return {
                self.print_pending().and_then(|()| self.printer.say(Message::LoneCarriageReturn))
            } else {
                Ok(())
            };
        };
        if is_frame_header(&text[start..]) {
            return self.print_pending().and(Err(Halt::Protocol));
        }
        if self.echoes && !self.printer.at_prompt {
            self.print_pending()?;
            echo::line(&text[start..], self.printer.style.charset)
                .map_or(Ok(()), |line| self.echo(&line))?;
        }
        let advice = match split(&text[start..], &mut self.line) {
            _ if keep_expression_whole(&text[start..], &mut self.line) => None,
            Ok(()) => advice::for_line(&text[start..], &self.line),
            Err(error) => return self.refuse_quote(text, start, error),
        };
        match repeat_count(&self.line.words) {
            None => self.dispatch()?,
            Some(Err(bad)) => self.refuse(&bad.to_string(), Message::BadRepeatCount)?,
            Some(Ok(times)) => {
                let words: Words = self.line.words.iter().skip(1).collect();
                for _ in 0..times {
                    self.printer.check_interrupt()?;
                    self.line.words.clone_from(&words);
                    self.dispatch()?;
                }
            }
        }
        advice.map_or(Ok(()), |advice| self.print_pending().and_then(|()| self.printer.say(advice)))
    }

    /// Runs a line, and returns the first of the replies that it has printed.
    pub(crate) fn run_and_keep_replies(&mut self, line: &str) -> Result<Vec<Reply>, Halt> {
        self.printer.kept_replies = Some(Vec::new());
        let result = self.run_line(line.as_bytes()).and_then(|()| self.print_pending());
        let replies = self.printer.kept_replies.take();
        result.map(|()| replies.unwrap_or_default())
    }

    pub(crate) fn run_command(&mut self, words: Words) -> Result<(), Halt> {
        if self.echoes {
            self.echo(&quote_all(&words, self.printer.style.charset))?;
        }
        self.line.words = words;
        self.dispatch()?;
        self.print_pending()
    }

    /// Receives and prints the replies to all commands that have been sent.
    #[inline]
    pub(crate) fn print_pending(&mut self) -> Result<(), Halt> {
        let count = std::mem::take(&mut self.outstanding);
        for index in 0..count {
            let (words, line_number) = &mut self.sent[index];
            let mut reply = match self.backend.receive() {
                Err(error) if error.is_shutdown => continue,
                received => received.inspect_err(|_| self.printer.line_number = *line_number)?,
            };
            if self.printer.sorts {
                sort(words, &mut reply, &mut self.queued_sorters);
            }
            self.printer.reply(&reply)?;
            if let Some(notice) = self.backend.take_notice() {
                self.printer.advise_at(*line_number, notice)?;
            }
            if reply.has_error() {
                // Once later commands have run, the data no longer tells why this one failed.
                let data =
                    if index + 1 == count { advice::Data::Current } else { advice::Data::Changed };
                let (words, line) = (std::mem::take(words), *line_number);
                self.advise_on_error(&words, &reply, line, data)?;
            }
            if self.sent[index].0.byte_len() > MAX_REUSED_BYTES {
                self.sent[index].0 = Words::default();
            }
        }
        Ok(())
    }

    /// Follows an error reply to the given line of a script with advice.
    pub(crate) fn advise_on_error(
        &mut self,
        words: &Words,
        reply: &Reply,
        line: Option<u64>,
        data: advice::Data,
    ) -> Result<(), Halt> {
        let current = std::mem::replace(&mut self.printer.line_number, line);
        if let Some(advice) = advice::for_error(
            words,
            reply,
            &mut *self.backend,
            &*self.loader.files,
            data,
            self.printer.language,
        ) {
            self.printer.advise(advice)?;
        }
        self.printer.failed()?;
        self.printer.line_number = current;
        Ok(())
    }

    /// Reports a line that cannot be run.
    pub(crate) fn refuse(&mut self, refusal: &str, cause: Message<'_>) -> Result<(), Halt> {
        self.print_pending()?;
        self.printer.refusal(refusal)?;
        self.printer.say(cause)?;
        self.printer.failed()
    }

    /// Runs the words in `self.line`.
    #[inline]
    fn dispatch(&mut self) -> Result<(), Halt> {
        let words = &self.line.words;
        if words.is_empty() {
            return Ok(());
        }
        if builtins::is_shell_command(words) {
            let words = words.clone();
            self.print_pending()?;
            return match builtins::file_to_source(&words) {
                Some(file) => self.source(file),
                None => {
                    builtins::run(&words, &mut *self.backend, &mut self.loader, &mut self.printer)
                }
            };
        }
        if self.confirm.is_some_and(|confirm| {
            self.flush_question().is_some_and(|question| !confirm(&question))
        }) {
            return self.printer.say(Message::NothingDeleted);
        }
        if let Some(comparison) = self.loader.samples.comparison(words) {
            // The keys are looked at first, since the command may replace one of them.
            self.print_pending()?;
            let notice =
                self.loader.samples.notice(comparison, &mut *self.backend, self.printer.language);
            self.send().and_then(|()| self.print_pending())?;
            return notice.map_or(Ok(()), |notice| self.printer.advise(notice));
        }
        self.send()
    }

    fn echo(&mut self, command: &str) -> Result<(), Halt> {
        self.printer.text(&format!("{}{command}\n", prompt_text(&*self.backend)))
    }

    /// What to ask first, if the words in `self.line` would empty a database on a server.
    fn flush_question(&self) -> Option<String> {
        let DataLocation::Server(address) = self.backend.location() else { return None };
        let command = find_subcommand(&self.line.words)?;
        let (address, database) = (&address.to_string(), self.backend.session().database);
        let question = match (command.change, command.key_scope) {
            (Change::Deletes, KeyScope::Everything) => Message::ConfirmFlushAll { address },
            (Change::Deletes, KeyScope::Database) => Message::ConfirmFlush { database, address },
            _ => return None,
        };
        Some(question.text(self.printer.language))
    }

    #[inline]
    fn send(&mut self) -> Result<(), Halt> {
        self.backend.send(&self.line.words);
        if self.outstanding == self.sent.len() {
            self.sent.push(Default::default());
        }
        let (spare, line_number) = &mut self.sent[self.outstanding];
        std::mem::swap(spare, &mut self.line.words);
        *line_number = self.printer.line_number;
        self.outstanding += 1;
        if self.printer.stop_at_error || self.printer.at_prompt || self.backend.is_full() {
            self.print_pending()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn refuse_quote(&mut self, text: &[u8], start: usize, error: SplitError) -> Result<(), Halt> {
        self.print_pending()?;
        self.printer.refusal(INVALID_ARGUMENTS)?;
        let (before, after) = text.split_at(start + error.offset());
        let column =
            String::from_utf8_lossy(before).trim_start_matches('\u{feff}').chars().count() + 1;
        let language = self.printer.language;
        let cause = &Message::BadQuote(error).text(language);
        match self.printer.line_number {
            Some(line) => {
                let advice = Message::AtLineAndColumn { line, column, advice: cause };
                self.printer.advise_at(None, advice.text(language))?
            }
            None if history_filter::is_secret(&self.line.words) => {
                self.printer.say(Message::AtColumn { column, advice: cause })?
            }
            None => advice::caret(before, after, cause, (self.printer.width)())
                .iter()
                .try_for_each(|line| self.printer.advise(line))?,
        }
        let advice = advice::for_pasted(text)
            .or_else(|| advice::full_width::near_quote(&text[start..], error));
        advice.map_or(Ok(()), |advice| self.printer.say(advice))?;
        self.printer.failed()
    }
}

/// If the command takes an expression, the rest of `text` becomes its one argument.
fn keep_expression_whole(text: &[u8], line: &mut Line) -> bool {
    let name = usize::from(repeat_count(&line.words).is_some());
    let takes_one = line.words.get(name).is_some_and(builtins::takes_expression);
    if takes_one {
        let expression =
            Some(text[line.spans[name].end..].trim_ascii()).filter(|rest| !rest.is_empty());
        line.words = line.words.iter().take(name + 1).chain(expression).collect();
    }
    takes_one
}
