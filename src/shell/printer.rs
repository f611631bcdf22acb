//! Prints replies in the chosen format and advice about them, and records whether any failed.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::time::Duration;

use super::halt::Halt;
use super::host::Host;
use super::language::{Language, Message};
use crate::reply::format::text::{Reader, Style};
use crate::reply::format::{csv, json, raw, text};
use crate::reply::{Color, Reply, Tone};
use crate::resp::Protocol;
use crate::resp::response::as_received;
use crate::syntax::visible;
use crate::system::interrupt;

const BUFFER_BYTES: usize = 128 * 1024;
/// Of one line, which may repeat its command without end.
const MAX_KEPT_REPLIES: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Format {
    Text,
    Raw,
    Json,
    Csv,
}

/// Writes one reply to the writer that it is given.
pub(crate) type Render<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Shows a reply that has this many values, a screenful at a time.
type Pager = fn(usize, Color, Language, Render<'_>) -> Result<(), Halt>;

pub(crate) struct Printer {
    pub(crate) format: Format,
    pub(crate) style: Style,
    pub(crate) advice_color: Color,
    pub(crate) language: Language,
    pub(crate) delimiters: raw::Delimiters,
    /// Under `-3` the engine's replies print as a RESP3 server's would.
    pub(crate) as_resp3: bool,
    /// `--sort`
    pub(crate) sorts: bool,
    /// `-e`
    pub(crate) stop_at_error: bool,
    pub(crate) pager: Option<Pager>,
    /// At the prompt, an error fails nothing, and advice needs no program name.
    pub(crate) at_prompt: bool,
    /// The line of the script that is being run.
    pub(crate) line_number: Option<u64>,
    /// The name of that script, if `:source` runs it.
    pub(super) source_name: Option<String>,
    /// Whether advice has named that line.
    pub(super) is_line_named: bool,
    /// How many commands have failed, at the prompt too.
    pub(super) failures: u64,
    /// Copies of the replies, while someone wants them.
    pub(super) kept_replies: Option<Vec<Reply>>,
    pub(super) width: fn() -> usize,
    pub(super) sleep: Option<fn(Duration)>,
    out: BufWriter<Box<dyn Write>>,
    messages: Box<dyn Write>,
}

impl Printer {
    pub(crate) fn new(host: Host, style: Style) -> Self {
        Self {
            format: Format::Text,
            style,
            advice_color: style.color,
            language: host.language,
            delimiters: raw::LINES,
            as_resp3: false,
            sorts: false,
            stop_at_error: false,
            pager: None,
            at_prompt: false,
            line_number: None,
            source_name: None,
            is_line_named: false,
            sleep: host.sleep,
            failures: 0,
            kept_replies: None,
            width: host.width,
            out: BufWriter::with_capacity(BUFFER_BYTES, host.output),
            messages: host.messages,
        }
    }

    /// Prints a reply that the shell has made itself, and counts it as a failure if it is an error.
    pub(crate) fn answer(&mut self, reply: &Reply) -> Result<(), Halt> {
        self.reply(reply)?;
        if reply.has_error() { self.failed() } else { Ok(()) }
    }

    /// Prints an error reply of the shell's own, and what to try.
    pub(crate) fn reject(
        &mut self,
        error: impl Into<Reply>,
        advice: Option<String>,
    ) -> Result<(), Halt> {
        self.reply(&error.into())?;
        advice.map_or(Ok(()), |advice| self.advise(advice))?;
        self.failed()
    }

    /// Whether the run has failed. An error at the prompt does not fail it.
    pub(crate) fn has_failed(&self) -> bool {
        self.failures > 0 && !self.at_prompt
    }

    /// Records that a command has failed. Under `-e` that ends the run.
    pub(crate) fn failed(&mut self) -> Result<(), Halt> {
        self.failures += 1;
        if self.source_name.is_some() && !self.is_line_named {
            self.say(Message::LineFailed)?;
        }
        self.is_line_named = false;
        if self.at_prompt || !self.stop_at_error {
            return Ok(());
        }
        if self.line_number.is_some() {
            self.say(Message::StoppedAtFirstError)?;
        }
        Err(Halt::Finished)
    }

    #[inline]
    pub(crate) fn reply(&mut self, reply: &Reply) -> Result<(), Halt> {
        self.keep(reply);
        self.is_line_named = false;
        if self.as_resp3 {
            self.print(&as_received(reply, Protocol::Resp3))
        } else {
            self.print(reply)
        }
    }

    #[inline]
    fn keep(&mut self, reply: &Reply) {
        if let Some(kept) = self.kept_replies.as_mut().filter(|it| it.len() < MAX_KEPT_REPLIES) {
            kept.push(reply.clone());
        }
    }

    #[inline]
    fn print(&mut self, reply: &Reply) -> Result<(), Halt> {
        let (format, style) = (self.format, self.style);
        match reply {
            Reply::Error(text) if matches!(format, Format::Raw | Format::Csv) => {
                self.message(&visible(text))
            }
            _ if let Some(pager) = self.pager.filter(|_| style.reader == Reader::Terminal) => {
                self.flush()?;
                pager(reply.value_count(), style.color, self.language, &|mut screen| {
                    render(reply, format, style, &self.delimiters, &mut screen)
                })
            }
            _ => {
                render(reply, format, style, &self.delimiters, &mut self.out).map_err(Halt::Output)
            }
        }
    }

    /// Reports a line that was never sent, without `(error)`, as redis-cli does.
    pub(crate) fn refusal(&mut self, text: &str) -> Result<(), Halt> {
        match self.format {
            Format::Text => {
                self.keep(&Reply::error(text));
                self.text(&(Tone::Error.paint(text, self.style.color) + "\n"))
            }
            _ => self.reply(&Reply::error(text)),
        }
    }

    /// Prints text of the shell's own, which `compose` lays out for a width and may colour.
    pub(crate) fn page(
        &mut self,
        compose: impl FnOnce(usize, Color) -> String,
    ) -> Result<(), Halt> {
        match self.format {
            Format::Text => self.text(&compose((self.width)(), self.style.color)),
            _ => self.reply(&Reply::Verbatim(compose((self.width)(), Color::Off).into_bytes())),
        }
    }

    /// Prints a paragraph, which is escaped already, among the replies.
    pub(crate) fn prose(&mut self, tone: Tone, text: &str) -> Result<(), Halt> {
        let language = Language::of_text(text);
        self.page(|width, color| tone.paint(&language.fill(text, width, "", ""), color) + "\n")
    }

    /// `text` is written as it is, so whatever in it came from the user must be escaped already.
    pub(crate) fn text(&mut self, text: &str) -> Result<(), Halt> {
        self.out.write_all(text.as_bytes()).map_err(Halt::Output)
    }

    /// A row of a table, with its line end. On a terminal its control characters are escaped.
    #[inline]
    pub(crate) fn row(&mut self, row: &[u8]) -> Result<(), Halt> {
        let (reader, out) = (self.style.reader, &mut self.out);
        match row.strip_suffix(b"\r").filter(|_| reader == Reader::Terminal) {
            Some(cells) => reader.write(&[cells, b"\n"].concat(), out),
            None => reader.write(row, out),
        }
        .map_err(Halt::Output)
    }

    pub(crate) fn clear(&mut self) -> Result<(), Halt> {
        if self.format == Format::Text || self.at_prompt {
            self.text("\x1b[H\x1b[2J")
        } else {
            Ok(())
        }
    }

    /// Advice about the current command, in the user's language.
    pub(crate) fn say(&mut self, message: Message<'_>) -> Result<(), Halt> {
        self.advise(message.text(self.language))
    }

    /// Advice about the current command that is worded already.
    pub(crate) fn advise(&mut self, advice: impl Display) -> Result<(), Halt> {
        self.advise_at(self.line_number, advice)
    }

    /// Advice about the given line of a script, or about none.
    pub(crate) fn advise_at(
        &mut self,
        line: Option<u64>,
        advice: impl Display,
    ) -> Result<(), Halt> {
        let mut text = advice.to_string();
        if let Some(line) = line {
            text = Message::AtLine { line, advice: &text }.text(self.language);
        }
        if let Some(name) = &self.source_name {
            (text, self.is_line_named) = (format!("{name}: {text}"), true);
        }
        if self.at_prompt {
            return self.paragraph(Tone::Advice, text);
        }
        self.message(&format!("setsh: {}", visible(text.as_bytes())))
    }

    /// Prints an error that would end a script, but at the prompt ends only the command.
    pub(crate) fn failure(&mut self, halt: &Halt) -> Result<(), Halt> {
        self.paragraph(Tone::Error, halt)
    }

    fn paragraph(&mut self, tone: Tone, text: impl Display) -> Result<(), Halt> {
        let text = text.to_string();
        let text = self.language.fill(&visible(text.as_bytes()), (self.width)(), "", "");
        self.message(&tone.paint(&text, self.advice_color))
    }

    pub(crate) fn flush(&mut self) -> Result<(), Halt> {
        self.out.flush().map_err(Halt::Output)
    }

    /// Writes a line, which is escaped already, beside the replies: in a terminal, to stderr.
    pub(crate) fn message(&mut self, line: &str) -> Result<(), Halt> {
        self.flush()?;
        // There is nowhere left to report that messages cannot be written.
        let _ = self.messages.write_all(format!("{line}\n").as_bytes());
        Ok(())
    }

    /// Fails once Ctrl-C has been pressed at the prompt.
    #[inline]
    pub(crate) fn check_interrupt(&self) -> Result<(), Halt> {
        if self.at_prompt && interrupt::is_pending() { Err(Halt::Interrupted) } else { Ok(()) }
    }
}

#[inline]
fn render(
    reply: &Reply,
    format: Format,
    style: Style,
    delimiters: &raw::Delimiters,
    out: &mut impl Write,
) -> io::Result<()> {
    match format {
        Format::Text => text::write(reply, style, out),
        Format::Raw => raw::write(reply, style.reader, delimiters, out),
        Format::Json => json::write(reply, out),
        Format::Csv => csv::write(reply, style.reader, out),
    }
}
