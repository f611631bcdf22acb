//! Shows a long reply a screenful at a time, and finds the width of the terminal.

use std::io::{self, Write};

use console::{Key, Term};
use unicode_width::UnicodeWidthStr;

use crate::reply::{Color, Tone};
use crate::shell::{Halt, Language, Message, Render};
use crate::system::interrupt;
use crate::system::platform::stdio;
use crate::system::terminal::variable;

/// A reply of up to this many values is left to the terminal's own scrollback.
const MAX_UNPAGED_VALUES: usize = 200;
/// Small enough that Ctrl-C takes effect at once.
const CHUNK_BYTES: usize = 4096;

/// The columns that text for people should fit in.
pub(crate) fn width() -> usize {
    let asked = || variable("COLUMNS")?.parse().ok();
    Term::stdout()
        .size_checked()
        .map(|(_, columns)| usize::from(columns))
        .or_else(asked)
        .unwrap_or(80)
        .clamp(20, 200)
}

/// Prints a reply that has this many values.
pub(super) fn show(
    values: usize,
    color: Color,
    language: Language,
    render: Render<'_>,
) -> Result<(), Halt> {
    let mut screen = Screen::new(stdio::output().map_err(Halt::Output)?, values, color, language);
    let written = render(&mut screen).and_then(|()| screen.flush());
    screen.finish(written)
}

struct Screen {
    output: Box<dyn Write>,
    values: usize,
    color: Color,
    language: Language,
    buffer: Vec<u8>,
    /// Where the line being written begins in `buffer`.
    line_start: usize,
    lines: usize,
    /// Rows to fill before the next question; `None` if there will be none.
    rows_left: Option<usize>,
    /// How the command ends, if the user has stopped its reply.
    stopped: Option<Result<(), Halt>>,
}

impl Screen {
    fn new(output: Box<dyn Write>, values: usize, color: Color, language: Language) -> Self {
        let rows_left = (values > MAX_UNPAGED_VALUES).then(page_rows);
        Self {
            output,
            values,
            color,
            language,
            buffer: Vec::new(),
            line_start: 0,
            lines: 0,
            rows_left,
            stopped: None,
        }
    }

    /// Tells a stop by the user from a failure to write.
    fn finish(mut self, written: io::Result<()>) -> Result<(), Halt> {
        if self.color == Color::On && matches!(self.stopped, Some(Err(_))) {
            self.output.write_all(nu_ansi_term::ansi::RESET.as_bytes()).map_err(Halt::Output)?;
        }
        self.stopped.unwrap_or(written.map_err(Halt::Output))
    }

    fn stop(&mut self, how: Result<(), Halt>) -> io::Result<()> {
        self.stopped = Some(how);
        Err(io::Error::other("stopped"))
    }

    fn ask(&mut self) -> io::Result<()> {
        self.flush()?;
        stdio::attach_keyboard();
        let (terminal, shown, total) = (Term::stdout(), self.lines, self.values);
        let questions = [
            Message::PagerQuestion { shown, total },
            Message::ShortPagerQuestion { shown, total },
            Message::ShortestPagerQuestion,
        ]
        .map(|question| question.text(self.language));
        let question =
            questions.iter().find(|question| question.width() < width()).unwrap_or(&questions[2]);
        terminal.write_str(&Tone::Advice.paint(question, self.color))?;
        let key = terminal.read_key_raw();
        terminal.clear_line()?;
        self.rows_left = match key? {
            Key::Char(' ') | Key::PageDown => Some(page_rows()),
            Key::Enter | Key::ArrowDown => Some(1),
            Key::Char('a' | 'A') => None,
            _ => {
                let note = Message::PagerStopped { shown, total }.text(self.language);
                terminal.write_line(&Tone::Faint.paint(&note, self.color))?;
                return self.stop(Ok(()));
            }
        };
        Ok(())
    }
}

/// Leaves a row for the command and one for the question.
fn page_rows() -> usize {
    usize::from(Term::stdout().size().0).saturating_sub(2).max(1)
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.rows_left == Some(0) {
            self.ask()?;
        }
        let bytes = &bytes[..bytes.len().min(CHUNK_BYTES)];
        let bytes = memchr::memchr(b'\n', bytes).map_or(bytes, |end| &bytes[..=end]);
        self.buffer.extend_from_slice(bytes);
        if bytes.ends_with(b"\n") {
            if let Some(rows_left) = &mut self.rows_left {
                let columns = console::measure_text_width(
                    String::from_utf8_lossy(&self.buffer[self.line_start..]).trim_end(),
                );
                *rows_left = rows_left.saturating_sub(
                    columns.div_ceil(usize::from(Term::stdout().size().1).max(1)).max(1),
                );
            }
            self.lines += 1;
            self.line_start = self.buffer.len();
        }
        if self.buffer.len() >= CHUNK_BYTES
            && (bytes.ends_with(b"\n") || self.buffer.len() >= 4 * CHUNK_BYTES)
        {
            self.flush()?;
            // A short reply never gets here: its command has run, so it is shown.
            if interrupt::is_pending() {
                self.stop(Err(Halt::Interrupted))?;
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.write_all(&self.buffer)?;
        self.buffer.clear();
        self.line_start = 0;
        self.output.flush()
    }
}
