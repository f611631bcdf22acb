//! Runs the commands of one file on a shell that prints the same in every run and on every system.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;

use super::transcript::Line;
use crate::backend::{Embedded, Store};
use crate::engine::Engine;
use crate::lists::ReadOptions;
use crate::reply::Color;
use crate::reply::format::text::{Reader, Style};
use crate::resp::Protocol;
use crate::shell::{Halt, Host, Language, Loader, Printer, Shell};
use crate::syntax::{Charset, visible};
use crate::system::clock;
use crate::system::files::Files;

/// Of a test file, and so of what one command may print.
pub(super) const MAX_BYTES: usize = 64 << 20;
/// Recorded picks depend on it.
const SEED: u64 = 0;

pub(super) struct Session {
    shell: Shell,
    output: Buffer,
    messages: Buffer,
    origins: Rc<RefCell<Vec<Origin>>>,
}

/// A line of a script that `:source` has run.
struct Origin {
    /// Where its output begins, in bytes.
    offset: usize,
    script: String,
    line: u64,
}

/// What one command has printed, as lines in which nothing is invisible.
pub(super) struct Printed {
    pub(super) output: Vec<String>,
    /// Advice and notices, which are not compared.
    pub(super) messages: Vec<String>,
    /// Each with the index of its first line of output.
    origins: Vec<(usize, Origin)>,
}

impl Printed {
    /// The script, and the line in it, that printed the line of output with this index.
    pub(super) fn origin(&self, index: usize) -> Option<(&str, u64)> {
        let (_, origin) = self.origins.iter().rfind(|(first, _)| *first <= index)?;
        (index < self.output.len()).then_some((&origin.script, origin.line))
    }
}

impl Session {
    pub(super) fn new(files: Arc<dyn Files>) -> Self {
        let (output, messages) = (Buffer::default(), Buffer::default());
        let host = Host {
            output: Box::new(output.clone()),
            messages: Box::new(messages.clone()),
            width: || 80,
            language: Language::English,
            clock: clock::stopped,
            sleep: None,
        };
        let style =
            Style { color: Color::Off, charset: Charset::Unicode, reader: Reader::Terminal };
        let store = Store::new(Engine::new(SEED, host.clock), None);
        let backend = Box::new(Embedded::new(store, None, Protocol::Resp2));
        let loader = Loader::new(files, ReadOptions::default());
        let mut shell = Shell::new(backend, Printer::new(host, style), loader);
        shell.printer.sorts = true;
        let origins = Rc::<RefCell<Vec<Origin>>>::default();
        let (noted, printed) = (Rc::clone(&origins), output.clone());
        shell.on_sourced_line = Some(Box::new(move |script, line| {
            let (mut noted, offset) = (noted.borrow_mut(), printed.0.borrow().len());
            // The line before has printed nothing.
            noted.pop_if(|last| last.offset == offset);
            noted.push(Origin { offset, script: script.to_owned(), line });
        }));
        Self { shell, output, messages, origins }
    }

    /// Fails for what would end a script, such as a file that cannot be read.
    pub(super) fn run(&mut self, command: &Line<'_>) -> Result<Printed, Halt> {
        let shell = &mut self.shell;
        shell.printer.line_number = Some(command.number);
        let ran = shell.run_line(command.text).and_then(|()| shell.print_pending());
        let flushed = shell.printer.flush();
        let origins = self.output.with_line_indices(self.origins.take());
        let (output, messages) = (self.output.take_lines(), self.messages.take_lines());
        let printed = Printed { output, messages, origins };
        if flushed.is_err() {
            // What the printer still holds must not pass for the next command's output.
            _ = shell.printer.flush();
            self.output.take_lines();
        }
        match ran.and(flushed) {
            Ok(()) | Err(Halt::Finished) => Ok(printed),
            Err(halt) => Err(halt),
        }
    }
}

#[derive(Clone, Default)]
struct Buffer(Rc<RefCell<Vec<u8>>>);

impl Buffer {
    fn with_line_indices(&self, origins: Vec<Origin>) -> Vec<(usize, Origin)> {
        let (text, mut index, mut counted) = (self.0.borrow(), 0, 0);
        let with_index = |origin: Origin| {
            index += memchr::memchr_iter(b'\n', &text[counted..origin.offset]).count();
            counted = origin.offset;
            (index, origin)
        };
        origins.into_iter().map(with_index).collect()
    }

    fn take_lines(&self) -> Vec<String> {
        let text = self.0.take();
        let lines = text.split_inclusive(|&byte| byte == b'\n');
        lines.map(|line| visible(line.strip_suffix(b"\n").unwrap_or(line)).into_owned()).collect()
    }
}

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut text = self.0.borrow_mut();
        if text.len() + bytes.len() > MAX_BYTES {
            return Err(io::Error::other("it is longer than the limit of 64 MiB"));
        }
        text.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
