//! setsh.exe under Wine, driven from this Linux program. `.ci/windows` prepares both.

mod console;
mod files;
mod journal;
mod network;
mod streams;

use std::process::Command;
use std::sync::LazyLock;

use crate::support::{Conversation, Folder, Ran, feed};

fn variable(name: &str) -> String {
    std::env::var(name)
        .unwrap_or_else(|_| panic!("{name} is not set; run: eval \"$(.ci/windows)\""))
}

/// A program of Wine's, with nothing of the user's environment that setsh would read.
fn in_prefix(program: &str) -> Command {
    let mut command = Command::new(program);
    command.env_clear().envs(["PATH", "HOME"].map(|name| (name, variable(name))));
    // Wine decodes arguments and file names by the locale.
    command.envs([("WINEDEBUG", "-all"), ("LC_ALL", "C.UTF-8")]);
    command.env("WINEPREFIX", variable("SETSH_WINEPREFIX"));
    command
}

/// A Windows program.
pub fn wine(program: &str, args: &[&str]) -> Command {
    // Wine's services would inherit the pipes of the first test, and keep them open. So they start
    // here, under a server that ends a minute after the last program.
    static STARTED: LazyLock<()> = LazyLock::new(|| {
        let line = "exec </dev/null >/dev/null 2>&1; wineserver -p60; wine hostname";
        assert!(in_prefix("sh").args(["-c", line]).status().unwrap().success());
    });
    LazyLock::force(&STARTED);
    let mut command = in_prefix("wine");
    command.arg(program).args(args);
    command
}

fn exe(args: &[&str]) -> Command {
    wine(&variable("SETSH_EXE"), args)
}

fn exe_in(folder: &Folder, args: &[&str]) -> Command {
    let mut command = exe(args);
    command.current_dir(folder.root());
    command
}

fn run_in(folder: &Folder, args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    feed(&mut exe_in(folder, args), input)
}

/// Runs a batch file in `folder`, without colours. That folder is also `%LOCALAPPDATA%`, which Wine
/// would replace if it came from outside.
fn cmd(folder: &Folder, lines: &str) -> Command {
    let program = format!("\"{}\"", windows_path(&variable("SETSH_EXE")));
    let batch: String = format!("@echo off\nset LOCALAPPDATA=%CD%\n{lines}\n")
        .split_inclusive(char::is_whitespace)
        .map(|word| match word.trim_end() {
            "setsh" => word.replace("setsh", &program),
            _ => word.to_owned(),
        })
        .collect();
    folder.write("run.bat", batch.replace('\n', "\r\n"));
    let mut command = wine("cmd", &["/c", "run.bat"]);
    command.current_dir(folder.root()).env("NO_COLOR", "1");
    command
}

/// Wine shows the root folder as drive Z.
fn windows_path(path: &str) -> String {
    format!("Z:{}", path.replace('/', "\\"))
}

/// What other programs may do with a file while one has it open.
#[derive(Clone, Copy)]
enum Sharing {
    /// As Excel opens a CSV file.
    Read = 1,
    /// As a viewer of logs, or a backup, opens a file.
    ReadAndWrite = 3,
}

/// Another Windows program, which has the file open until it is dropped.
struct Holder(Option<Conversation>);

impl Holder {
    fn of(path: &str, sharing: Sharing) -> Self {
        let args = [windows_path(path), (sharing as u8).to_string()];
        let mut holder = Conversation::spawn(wine("hold_open", &[]).args(args));
        assert_eq!(holder.say(""), "held");
        Self(Some(holder))
    }
}

impl Drop for Holder {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            finish(self.0.take().unwrap());
        }
    }
}

/// Closes a program's input, and waits for it to succeed.
fn finish(Conversation { mut process, input, .. }: Conversation) {
    drop(input);
    assert_eq!(process.0.wait().unwrap().code(), Some(0));
}

#[test]
#[ignore = "needs Wine and mingw"]
fn the_program_needs_no_dll_that_windows_lacks() {
    const OWN: &str = "advapi32 api-ms-win-core-synch-l1-2-0 bcrypt bcryptprimitives crypt32 gdi32 \
        kernel32 msvcrt ncrypt ntdll secur32 shell32 user32 userenv ws2_32";
    let mut objdump = Command::new("x86_64-w64-mingw32-objdump");
    let headers = feed(objdump.args(["-p", &variable("SETSH_EXE")]), "").ok().to_lowercase();
    let imports =
        Vec::from_iter(headers.lines().filter_map(|line| line.trim().strip_prefix("dll name: ")));
    assert!(imports.contains(&"kernel32.dll"));
    for import in imports {
        assert!(OWN.split(' ').any(|name| import == format!("{name}.dll")), "{import}");
    }
}
