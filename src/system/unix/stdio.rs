//! The standard streams and the terminal on Unix.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;

use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};

/// A standard stream as an unbuffered file, which shares its offset.
pub(crate) fn duplicate(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

/// Stdout, without `Stdout`'s flush at every line end.
pub(crate) fn output() -> io::Result<Box<dyn Write>> {
    Ok(Box::new(duplicate(io::stdout())?))
}

/// Whether a write has failed because its reader is gone.
pub(crate) fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

/// Whether a terminal on stdout or stderr takes ANSI escape sequences.
pub(crate) fn supports_escapes() -> bool {
    true
}

/// The tag of the language that the system shows its own texts in, where no locale variable says so.
pub(crate) fn display_language() -> Option<String> {
    None
}

/// Whether stdin is a terminal that only `Stdin` reads as UTF-8, and a duplicate does not.
pub(crate) fn is_wide_input() -> bool {
    false
}

/// Lets the pager read keys though stdin was a pipe. Here it opens `/dev/tty` by itself.
pub(crate) fn attach_keyboard() {}

/// Runs `read` while the terminal on stdin shows nothing that is typed but the line end.
pub(crate) fn without_echo<T>(read: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let stdin = io::stdin();
    let shown = tcgetattr(&stdin)?;
    let mut hidden = shown.clone();
    hidden.local_modes = (shown.local_modes - LocalModes::ECHO) | LocalModes::ECHONL;
    tcsetattr(&stdin, OptionalActions::Now, &hidden)?;
    let result = read();
    tcsetattr(&stdin, OptionalActions::Now, &shown)?;
    result
}
