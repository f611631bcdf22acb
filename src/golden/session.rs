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
}

/// What one command has printed, as lines in which nothing is invisible.
pub(super) struct Printed {
    pub(super) output: Vec<String>,
    /// Advice and notices, which are not compared.
    pub(super) messages: Vec<String>,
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
        Self { shell, output, messages }
    }

    /// Fails for what would end a script, such as a file that cannot be read.
    pub(super) fn run(&mut self, command: &Line<'_>) -> Result<Printed, Halt> {
        let shell = &mut self.shell;
        shell.printer.line_number = Some(command.number);
        let ran = shell.run_line(command.text).and_then(|()| shell.print_pending());
        let flushed = shell.printer.flush();
        let printed =
            Printed { output: self.output.take_lines(), messages: self.messages.take_lines() };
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
