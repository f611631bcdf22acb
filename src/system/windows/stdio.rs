//! The standard streams and the console on Windows.
//!
//! A console takes and gives UTF-16, which only `Stdin`, `Stdout` and `Stderr` convert. Through a
//! plain handle its text would be in the local code page. Pipes and files get bytes, as on Unix.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::os::windows::io::{AsHandle, IntoRawHandle};
use std::sync::LazyLock;

use winapi_util::{HandleRef, console};
use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;
use windows_sys::Win32::Globalization::GetUserDefaultUILanguage;
use windows_sys::Win32::System::Console::{
    ENABLE_ECHO_INPUT, ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_PROCESSING,
    STD_INPUT_HANDLE, SetStdHandle,
};

use super::file::has_code;

pub(crate) fn duplicate(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// A console takes only UTF-8, which is all that setsh writes to a terminal.
pub(crate) fn output() -> io::Result<Box<dyn Write>> {
    Ok(match console::mode(HandleRef::stdout()) {
        Ok(_) => Box::new(io::stdout()),
        Err(_) => Box::new(duplicate(io::stdout())?),
    })
}

pub(crate) fn is_closed_pipe(error: &io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe || has_code(error, ERROR_PIPE_NOT_CONNECTED)
}

/// The first call turns them on. A console in its legacy mode refuses.
pub(crate) fn supports_escapes() -> bool {
    static ENABLED: LazyLock<bool> = LazyLock::new(|| {
        let flags = ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING;
        [HandleRef::stdout(), HandleRef::stderr()].iter().all(|stream| {
            let Ok(mode) = console::mode(stream) else { return true };
            console::set_mode(stream, mode | flags).is_ok()
        })
    });
    *ENABLED
}

/// Only for a console: the reader of a pipe may take UTF-8 for text in the local code page.
pub(crate) fn display_language() -> Option<String> {
    const PRIMARY_LANGUAGE: u16 = 0x3ff;
    const CHINESE: u16 = 0x04;
    // SAFETY: the call takes no arguments, and only reads a setting.
    let is_chinese = unsafe { GetUserDefaultUILanguage() } & PRIMARY_LANGUAGE == CHINESE;
    (is_chinese && io::stdout().is_terminal() && io::stderr().is_terminal()).then(|| "zh".into())
}

pub(crate) fn is_wide_input() -> bool {
    console::mode(HandleRef::stdin()).is_ok()
}

/// The pager reads keys from the process's standard input, so the console becomes that.
pub(crate) fn attach_keyboard() {
    if !io::stdin().is_terminal()
        && let Ok(keyboard) = File::options().read(true).write(true).open("CONIN$")
    {
        // SAFETY: the handle is open, and is never closed.
        unsafe { SetStdHandle(STD_INPUT_HANDLE, keyboard.into_raw_handle()) };
    }
}

pub(crate) fn without_echo<T>(read: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let stdin = HandleRef::stdin();
    let shown = console::mode(&stdin)?;
    console::set_mode(&stdin, shown & !ENABLE_ECHO_INPUT)?;
    let result = read();
    console::set_mode(&stdin, shown)?;
    let _ = io::stderr().write_all(b"\n");
    result
}
