//! Writes replies as `redis-cli --raw` does: one bare value a line.

use std::borrow::Cow;
use std::io::{self, Write};

use super::text::Reader;
use crate::reply::Reply;

/// What `-d` and `-D` put between the values of a reply, and after it.
pub(crate) struct Delimiters {
    pub(crate) between: Cow<'static, [u8]>,
    pub(crate) after: Cow<'static, [u8]>,
}

pub(crate) const LINES: Delimiters =
    Delimiters { between: Cow::Borrowed(b"\n"), after: Cow::Borrowed(b"\n") };

pub(crate) fn write(
    reply: &Reply,
    reader: Reader,
    delimiters: &Delimiters,
    out: &mut impl Write,
) -> io::Result<()> {
    value(reply, reader, &delimiters.between, out)?;
    match reply {
        Reply::Verbatim(text) if text.ends_with(b"\n") => Ok(()),
        _ => out.write_all(&delimiters.after),
    }
}

fn value<W: Write>(reply: &Reply, reader: Reader, between: &[u8], out: &mut W) -> io::Result<()> {
    match reply {
        Reply::Nil | Reply::NilArray => Ok(()),
        Reply::Integer(number) => out.write_all(itoa::Buffer::new().format(*number).as_bytes()),
        Reply::Boolean(yes) => write!(out, "({yes})"),
        Reply::Status(text) => reader.write(text.as_bytes(), out),
        Reply::Double(text) => reader.write(text.as_bytes(), out),
        Reply::Bulk(bytes) | Reply::Verbatim(bytes) => reader.write(bytes, out),
        Reply::Error(text) => {
            reader.write(text, out)?;
            out.write_all(b"\n")
        }
        Reply::List(items) | Reply::Members(items) => {
            lines(items.iter(), between, out, |item, out| reader.write(item, out))
        }
        Reply::Array(items) | Reply::Set(items) => {
            lines(items, between, out, |item, out| value(item, reader, between, out))
        }
        Reply::Map(pairs) => lines(pairs, between, out, |(key, item), out| {
            value(key, reader, between, out)?;
            out.write_all(b" ")?;
            value(item, reader, between, out)
        }),
    }
}

fn lines<T, W: Write>(
    items: impl IntoIterator<Item = T>,
    between: &[u8],
    out: &mut W,
    write_item: impl Fn(T, &mut W) -> io::Result<()>,
) -> io::Result<()> {
    for (index, item) in items.into_iter().enumerate() {
        match between {
            _ if index == 0 => {}
            // A copy of fixed length needs no `memcpy` call.
            &[byte] => out.write_all(&[byte])?,
            _ => out.write_all(between)?,
        }
        write_item(item, out)?;
    }
    Ok(())
}
