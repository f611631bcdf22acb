//! `--pipe`: sends RESP commands from stdin, and shows only the error replies.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, ErrorKind};

use crate::reply::Reply;
use crate::resp::request::{Decoder, Framing, ProtocolError, is_frame_header};
use crate::shell::{Halt, Message, Shell};
use crate::syntax::{Words, visible};
use crate::system::encoding::stream;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
const CHUNK_BYTES: usize = 256 * 1024;
/// Redis's own limit on a command that has not arrived whole.
const MAX_COMMAND_BYTES: usize = 1 << 30;

struct Pipe<'a> {
    shell: &'a mut Shell,
    outstanding: u64,
    replies: u64,
    errors: u64,
}

/// The three lines of output are redis-cli's, which scripts look for.
pub(crate) fn run(shell: &mut Shell) -> Result<(), Halt> {
    let mut pipe = Pipe { shell, outstanding: 0, replies: 0, errors: 0 };
    let transferred = pipe.transfer();
    let Pipe { shell, replies, errors, .. } = pipe;
    if transferred.is_ok() {
        shell.printer.text("All data transferred. Waiting for the last reply...\n")?;
        shell.printer.text("Last reply received from server.\n")?;
    }
    shell.printer.text(&format!("errors: {errors}, replies: {replies}\n"))?;
    if transferred.is_ok() && shell.backend.session().in_transaction {
        shell.printer.say(Message::InputEndedInMulti)?;
    }
    transferred
}

impl Pipe<'_> {
    fn transfer(&mut self) -> Result<(), Halt> {
        let mut input = BufReader::with_capacity(
            CHUNK_BYTES,
            stream::script(io::stdin()).map_err(Halt::Input)?,
        );
        let mut decoder = Decoder::default();
        // How many bytes are read, and where the present command began.
        let (mut offset, mut start) = (0, 0);
        loop {
            let chunk = match input.fill_buf() {
                Ok([]) => break,
                Ok(chunk) => chunk,
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Err(error) => return Err(Halt::Input(error)),
            };
            let (mut rest, length) = (chunk, chunk.len());
            // A byte-order mark, which may come in pieces.
            if offset == start && offset < BYTE_ORDER_MARK.len() {
                start +=
                    BYTE_ORDER_MARK[offset..].iter().zip(rest).take_while(|(a, b)| a == b).count();
                rest = &rest[start - offset..];
            }
            offset += length;
            while !rest.is_empty() {
                match decoder.feed(&mut rest, MAX_COMMAND_BYTES) {
                    // Redis would go on, and run the frame's data as inline commands.
                    Ok(Some(Framing::Inline))
                        if decoder.words().get(0).is_some_and(is_frame_header) =>
                    {
                        let cause = "it is a stray part of a frame, or a snapshot";
                        return self.print_pending().and(Err(damaged(start, cause)));
                    }
                    Ok(Some(_)) => {
                        start = offset - rest.len();
                        self.send(decoder.words())?;
                    }
                    Ok(None) => {}
                    Err(error @ (ProtocolError::Count | ProtocolError::Length)) => {
                        let cause = format!("{error}, which must be digits and then CRLF");
                        return self.print_pending().and(Err(damaged(start, cause)));
                    }
                    Err(error) => return self.print_pending().and(Err(damaged(start, error))),
                }
            }
            input.consume(length);
            // The next read may wait.
            self.print_pending()?;
        }
        // As in redis-cli, the last inline command needs no line end.
        if decoder.is_in_line() {
            decoder
                .feed(&mut &b"\n"[..], MAX_COMMAND_BYTES)
                .map_err(|error| damaged(start, error))?;
            self.send(decoder.words())?;
        }
        self.print_pending()?;
        if decoder.is_between_commands() {
            Ok(())
        } else {
            Err(damaged(start, "the input ends inside it"))
        }
    }

    fn send(&mut self, words: &Words) -> Result<(), Halt> {
        if words.is_empty() {
            return Ok(());
        }
        self.shell.backend.send(words);
        self.outstanding += 1;
        if self.shell.printer.stop_at_error || self.shell.backend.is_full() {
            self.print_pending()
        } else {
            Ok(())
        }
    }

    fn print_pending(&mut self) -> Result<(), Halt> {
        for _ in 0..std::mem::take(&mut self.outstanding) {
            let reply = match self.shell.backend.receive() {
                Err(error) if error.is_shutdown => continue,
                received => received?,
            };
            self.replies += 1;
            if let Some(notice) = self.shell.backend.take_notice() {
                self.shell.printer.advise(notice)?;
            }
            self.report(&reply)?;
        }
        Ok(())
    }

    /// An error inside the reply to EXEC counts too.
    fn report(&mut self, reply: &Reply) -> Result<(), Halt> {
        match reply {
            Reply::Error(text) => {
                self.errors += 1;
                self.shell.printer.message(&visible(text))?;
                self.shell.printer.failed()
            }
            Reply::Array(replies) => replies.iter().try_for_each(|reply| self.report(reply)),
            _ => Ok(()),
        }
    }
}

fn damaged(offset: usize, cause: impl Display) -> Halt {
    let reason = format!("{cause}; the commands before it were sent, and none after");
    Halt::Setup(format!("read the command at offset {offset}"), reason)
}
