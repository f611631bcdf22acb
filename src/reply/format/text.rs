//! Writes replies in the default format, such as `(integer) 1`, as redis-cli does at a terminal.

use std::fmt;
use std::io::{self, Write};

use crate::reply::{Color, Reply, Tone};
use crate::syntax::{Charset, escape, visible};

/// The default is what redis-cli prints, byte for byte.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    pub(crate) color: Color,
    pub(crate) charset: Charset,
    pub(crate) reader: Reader,
}

/// Who reads the output. Text that redis-cli leaves unquoted is escaped for a terminal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Reader {
    #[default]
    Program,
    Terminal,
}

impl Reader {
    /// Writes text that has no quotes around it, and keeps its line ends.
    #[inline]
    pub(crate) fn write(self, text: &[u8], out: &mut impl Write) -> io::Result<()> {
        if self == Self::Program {
            return out.write_all(text);
        }
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            let body =
                line.strip_suffix(b"\r\n").or_else(|| line.strip_suffix(b"\n")).unwrap_or(line);
            out.write_all(visible(body).as_bytes())?;
            out.write_all(&line[body.len()..])?;
        }
        Ok(())
    }
}

/// A table, since copying a line right after changing one of its bytes stalls the processor.
static DIGIT_REPLIES: [[u8; 12]; 10] = {
    let (mut lines, mut digit) = ([*b"(integer) 0\n"; 10], 0);
    while digit < lines.len() {
        lines[digit][10] += digit as u8;
        digit += 1;
    }
    lines
};

#[inline]
pub(crate) fn write(reply: &Reply, style: Style, out: &mut impl Write) -> io::Result<()> {
    // Most replies to a long script are one digit, and a copy of fixed length needs no `memcpy` call.
    if let (&Reply::Integer(digit @ 0..10), Color::Off) = (reply, style.color) {
        return out.write_all(&DIGIT_REPLIES[digit as usize]);
    }
    let mut layout = Layout { style, out };
    layout.reply(reply, 0)?;
    match reply {
        Reply::Verbatim(text) if text.ends_with(b"\n") => Ok(()),
        _ => layout.out.write_all(b"\n"),
    }
}

/// redis-cli's layout, without the last line end.
impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        write(self, Style::default(), &mut text).map_err(|_| fmt::Error)?;
        text.pop();
        f.write_str(&String::from_utf8_lossy(&text))
    }
}

/// Whether a value of a map takes several lines, and so begins on a new one.
fn is_multiline(reply: &Reply) -> bool {
    match reply {
        Reply::Array(items) | Reply::Set(items) => {
            items.len() > 1 || items.iter().any(is_multiline)
        }
        Reply::Map(pairs) => pairs.len() > 1 || pairs.iter().any(|(_, value)| is_multiline(value)),
        _ => reply.value_count() > 1,
    }
}

struct Layout<'a, W> {
    style: Style,
    out: &'a mut W,
}

impl<W: Write> Layout<'_, W> {
    /// Writes `reply` from the current column, which is `indent`, and leaves its last line open.
    fn reply(&mut self, reply: &Reply, indent: usize) -> io::Result<()> {
        match reply {
            Reply::Integer(number) => Tone::Number.around(self.style.color, self.out, |out| {
                out.write_all(b"(integer) ")?;
                out.write_all(itoa::Buffer::new().format(*number).as_bytes())
            }),
            Reply::Status(text) => self.unquoted(Tone::Status, "", text.as_bytes()),
            Reply::Error(text) => self.unquoted(Tone::Error, "(error) ", text),
            Reply::Double(text) => self.unquoted(Tone::Number, "(double) ", text.as_bytes()),
            Reply::Boolean(yes) => {
                self.unquoted(Tone::Number, if *yes { "(true)" } else { "(false)" }, b"")
            }
            Reply::Nil | Reply::NilArray => self.unquoted(Tone::Faint, "(nil)", b""),
            Reply::Verbatim(text) => self.style.reader.write(text, self.out),
            Reply::Bulk(bytes) => self.quoted(bytes),
            Reply::List(items) | Reply::Members(items) => {
                self.numbered(items.iter(), b") ", indent, |layout, item, _| layout.quoted(item))
            }
            Reply::Array(items) => self.numbered(items.iter(), b") ", indent, Self::reply),
            Reply::Set(items) => self.numbered(items.iter(), b"~ ", indent, Self::reply),
            Reply::Map(pairs) if pairs.is_empty() => {
                self.unquoted(Tone::Faint, "(empty hash)", b"")
            }
            Reply::Map(pairs) => {
                self.numbered(pairs.iter(), b"# ", indent, |layout, (key, value), indent| {
                    layout.reply(key, indent)?;
                    layout.out.write_all(b" => ")?;
                    if is_multiline(value) {
                        layout.new_line(indent)?;
                    }
                    layout.reply(value, indent)
                })
            }
        }
    }

    fn numbered<T>(
        &mut self,
        items: impl ExactSizeIterator<Item = T>,
        mark: &[u8; 2],
        indent: usize,
        write_item: impl Fn(&mut Self, T, usize) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut digits = itoa::Buffer::new();
        let width = match items.len() {
            0 => return self.unquoted(Tone::Faint, "(empty list or set)", b""),
            count => digits.format(count).len(),
        };
        for (index, item) in items.enumerate() {
            if index > 0 {
                self.new_line(indent)?;
            }
            let number = digits.format(index + 1);
            self.pad(width - number.len())?;
            Tone::Faint.around(self.style.color, self.out, |out| {
                out.write_all(number.as_bytes())?;
                out.write_all(mark)
            })?;
            write_item(self, item, indent + width + mark.len())?;
        }
        Ok(())
    }

    fn quoted(&mut self, bytes: &[u8]) -> io::Result<()> {
        Tone::Text.around(self.style.color, self.out, |out| {
            out.write_all(b"\"")?;
            escape(bytes, self.style.charset, out)?;
            out.write_all(b"\"")
        })
    }

    fn unquoted(&mut self, tone: Tone, label: &str, text: &[u8]) -> io::Result<()> {
        tone.around(self.style.color, self.out, |out| {
            out.write_all(label.as_bytes())?;
            self.style.reader.write(text, out)
        })
    }

    fn new_line(&mut self, indent: usize) -> io::Result<()> {
        self.out.write_all(b"\n")?;
        self.pad(indent)
    }

    fn pad(&mut self, spaces: usize) -> io::Result<()> {
        (0..spaces).try_for_each(|_| self.out.write_all(b" "))
    }
}
