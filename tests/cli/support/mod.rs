//! Running setsh as a user would: in a pipe, in a terminal, or beside a server.

pub mod cluster;
pub mod forwarder;
pub mod mock;
pub mod server;
pub mod terminal;

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

pub const SETSH: &str = env!("CARGO_BIN_EXE_setsh");

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub bytes: Vec<u8>,
    pub out: String,
    pub err: String,
}

impl Ran {
    /// The output of a run that went well.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.code, 0, "{}{}", self.out, self.err);
        self.out
    }

    /// Checks that the job could not be done, and that the message has each of the parts.
    #[track_caller]
    pub fn unable(self, parts: &[&str]) {
        assert_eq!(self.code, 2, "{}{}", self.out, self.err);
        assert!(parts.iter().all(|part| self.err.contains(part)), "{parts:?} in {}", self.err);
    }
}

pub fn setsh(args: &[&str]) -> Command {
    let mut command = isolated(SETSH);
    command.args(args);
    command
}

/// A program without the user's settings that setsh would read, such as the locale.
pub fn isolated(program: &str) -> Command {
    let mut command = Command::new(program);
    for name in [
        "NO_COLOR",
        "COLUMNS",
        "REDISCLI_AUTH",
        "VALKEYCLI_AUTH",
        "SETSH_PASSWORD",
        "LC_ALL",
        "LC_CTYPE",
        "LC_MESSAGES",
        "LANG",
    ] {
        command.env_remove(name);
    }
    command.env_remove("REDISCLI_HISTFILE").env_remove("VALKEYCLI_HISTFILE");
    command
}

/// setsh on a disk that has room for a few kilobytes.
pub fn with_little_room(args: &[&str]) -> Command {
    let mut command = isolated("sh");
    command.args(["-c", "ulimit -f 8; exec \"$0\" \"$@\"", SETSH]).args(args);
    command
}

pub fn run(args: &[&str], input: impl AsRef<[u8]>) -> Ran {
    feed(&mut setsh(args), input)
}

pub fn feed(command: &mut Command, input: impl AsRef<[u8]>) -> Ran {
    let spawned =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child = spawned.unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [out, err] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    Ran { code: output.status.code().unwrap_or(-1), bytes: output.stdout, out, err }
}

/// A folder that is removed with its files.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> String {
        self.root().join(name).to_str().unwrap().to_owned()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }
}

/// A process that ends with the test.
pub struct Process(pub Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// setsh on a pair of pipes that stay open.
pub struct Conversation {
    pub process: Process,
    pub input: ChildStdin,
    pub output: BufReader<ChildStdout>,
}

impl Conversation {
    pub fn start(args: &[&str]) -> Self {
        Self::spawn(&mut setsh(args))
    }

    pub fn spawn(command: &mut Command) -> Self {
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let (input, output) =
            (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
        Self { process: Process(child), input, output }
    }

    pub fn say(&mut self, line: &str) -> String {
        writeln!(self.input, "{line}").unwrap();
        let mut reply = String::new();
        self.output.read_line(&mut reply).unwrap();
        reply.trim_end().to_owned()
    }
}

/// Waits for something that should happen at once; the deadline only keeps a failure from hanging.
pub fn eventually(mut holds: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !holds() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    true
}

/// ` prefix0 prefix1 …`, for the numbers in `range`.
pub fn numbered(prefix: &str, range: std::ops::Range<usize>) -> String {
    range.map(|n| format!(" {prefix}{n}")).collect()
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// A line that both shells refuse without sending anything, even inside MULTI, and its answer.
const DIVIDER: (&str, &str) = ("0 PING\n", "Invalid redis-cli repeat command option value.\n");

/// What a shell prints for each of the lines.
pub fn replies(shell: &mut Command, lines: &[impl AsRef<[u8]>]) -> Vec<String> {
    let script: Vec<u8> = lines
        .iter()
        .flat_map(|line| [line.as_ref(), b"\n", DIVIDER.0.as_bytes()].concat())
        .collect();
    // One character a byte, so that nothing is lost in a comparison.
    let printed: String = feed(shell, script).bytes.into_iter().map(char::from).collect();
    let replies: Vec<String> = printed.split_terminator(DIVIDER.1).map(str::to_owned).collect();
    assert_eq!(replies.len(), lines.len(), "the last reply was {:?}", replies.last());
    replies
}

/// The lines of a reply without their numbers, sorted.
pub fn unordered(reply: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = reply
        .lines()
        .map(|line| line.trim_start_matches(|c: char| c.is_ascii_digit() || " )".contains(c)))
        .collect();
    lines.sort_unstable();
    lines
}
