//! `Interactive`: the shell at a prompt, as the terminal and the web page both drive it.

use std::sync::Arc;

use super::complete::{Completion, complete_at, complete_last_word};
use super::hints::Analysis;
use super::history_filter::is_kept_in_history;
use super::prompt_text::prompt_text;
use crate::backend::{Embedded, Store};
use crate::engine::Engine;
use crate::lists::ReadOptions;
use crate::reply::format::text::{Reader, Style};
use crate::reply::{Color, Tone};
use crate::resp::Protocol;
use crate::shell::paste::{Entered, Paste, Source};
use crate::shell::{Halt, Host, Language, Loader, Message, Printer, Shell, advice};
use crate::syntax::{Charset, visible};
use crate::system::files::MemoryFiles;
use crate::system::interrupt;

/// A shell at a prompt. The front end edits the line, and asks here for everything else.
pub struct Interactive {
    pub(crate) shell: Shell,
    /// The commands that can be run on the back end.
    names: Vec<&'static str>,
    paste: Paste,
    clock: fn() -> i64,
}

/// Whether the prompt goes on after a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    /// It waits for the next line.
    Continue,
    /// The user has typed QUIT, or the output cannot be written.
    Quit,
}

impl Interactive {
    /// A shell on an empty engine, in colour, which can read `files` and nothing else.
    pub fn in_memory(host: Host, files: MemoryFiles, seed: u64) -> Self {
        Self::on_store(Store::new(Engine::new(seed, host.clock), None), host, files)
    }

    pub(crate) fn on_store(store: Store, host: Host, files: MemoryFiles) -> Self {
        let (backend, clock) = (Embedded::new(store, None, Protocol::Resp2), host.clock);
        let style = Style { color: Color::On, charset: Charset::Unicode, reader: Reader::Terminal };
        let loader = Loader::new(Arc::new(files), ReadOptions::default());
        Self::new(Shell::new(Box::new(backend), Printer::new(host, style), loader), clock)
    }

    pub(crate) fn new(mut shell: Shell, clock: fn() -> i64) -> Self {
        shell.printer.at_prompt = true;
        let names = advice::names(shell.backend.location()).collect();
        Self { shell, names, paste: Paste::default(), clock }
    }

    /// Changes the language of help, hints and advice.
    pub fn set_language(&mut self, language: Language) {
        self.shell.printer.language = language;
    }

    /// Such as `setsh> `, without colour.
    pub fn prompt(&self) -> String {
        prompt_text(&*self.shell.backend)
    }

    /// What may follow the line, or what is wrong with it.
    pub fn hint(&self, line: &str) -> Option<String> {
        Analysis::of(line, &self.names).hint(self.shell.printer.language)
    }

    /// The line in colour, and exactly as wide as it was.
    pub fn highlight(&self, line: &str) -> String {
        Analysis::of(line, &self.names).highlighted(self.shell.printer.style.color)
    }

    /// What Tab does to `text`, with the cursor at this byte offset.
    pub fn complete(&mut self, text: &str, cursor: usize) -> Completion {
        let Shell { backend, loader, printer, .. } = &mut self.shell;
        let charset = printer.style.charset;
        complete_at(text, cursor, |typed| {
            complete_last_word(typed, &self.names, &mut **backend, loader, self.clock, charset)
        })
    }

    /// Runs a typed line or several pasted ones, and writes the replies to the host.
    pub fn enter(&mut self, text: &str) -> Flow {
        let entered =
            self.read(text, if text.contains('\n') { Source::Pasted } else { Source::Typed });
        self.run(&entered).map_or(Flow::Quit, |()| Flow::Continue)
    }

    /// Finds the commands in `text`. A pasted example has replies and prose too.
    pub(crate) fn read(&mut self, text: &str, source: Source) -> Entered {
        self.paste.read(text, source, self.shell.printer.language)
    }

    /// Runs the commands, and says what was left out. It fails only if the prompt must end.
    pub(crate) fn run(&mut self, entered: &Entered) -> Result<(), Halt> {
        self.run_with(entered, Self::run_line)
    }

    /// Like `run`, with `run_line` in the place of the shell's own way to run a line.
    pub(crate) fn run_with(
        &mut self,
        entered: &Entered,
        mut run_line: impl FnMut(&mut Self, &str) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let result = entered.commands.iter().try_for_each(|line| {
            self.announce(line, entered.echoes).and_then(|()| run_line(self, line))
        });
        let printer = &mut self.shell.printer;
        if interrupt::is_pending() {
            // The terminal has echoed ^C in the middle of a line.
            printer.message("")?;
        }
        match result {
            Ok(()) => {}
            Err(halt @ (Halt::Finished | Halt::Output(_))) => return Err(halt),
            Err(Halt::Interrupted) => printer.say(Message::Interrupted)?,
            Err(halt) => printer.failure(&halt)?,
        }
        entered.notice.iter().try_for_each(|notice| printer.advise(notice))?;
        printer.flush()
    }

    pub(crate) fn run_line(&mut self, line: &str) -> Result<(), Halt> {
        self.shell.run_line(line.as_bytes())
    }

    fn announce(&mut self, line: &str, echoes: bool) -> Result<(), Halt> {
        self.shell.printer.check_interrupt()?;
        if echoes && is_kept_in_history(line) {
            let echo = format!("{}{}", self.prompt(), visible(line.as_bytes()));
            let printer = &mut self.shell.printer;
            printer.message(&Tone::Faint.paint(&echo, printer.style.color))?;
        }
        Ok(())
    }
}
