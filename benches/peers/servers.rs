//! The three servers, each a fresh process on a Unix socket of its own.

use std::env;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::Result;
use crate::report::Samples;
use crate::resp::{Batch, Client};

/// The build to measure: cargo's own, unless SETSH_PROGRAM names another, such as the package's.
pub fn setsh() -> Command {
    Command::new(env::var_os("SETSH_PROGRAM").unwrap_or(env!("CARGO_BIN_EXE_setsh").into()))
}

const PEERS: [&str; 2] = ["SETSH_REDIS_SERVER", "SETSH_VALKEY_SERVER"];

pub struct Server {
    pub socket: PathBuf,
    client: Client,
    process: Process,
    _folder: TempDir,
}

/// Ends its process when dropped.
struct Process(Child);

/// setsh, Redis and Valkey, in that order.
pub struct Field(pub [Server; 3]);

/// What the replies of the three servers must have in common.
#[derive(Clone, Copy)]
pub enum Agree {
    Exactly,
    /// The same lines in any order.
    Unordered,
    /// As many lines, for random replies.
    InShape,
}

impl Server {
    pub fn setsh() -> Result<Self> {
        Self::start(setsh().args(["serve", "--socket"]))
    }

    fn peer(variable: &str) -> Result<Self> {
        Self::start(peer(variable)?.args(["--save", "", "--port", "0", "--unixsocket"]))
    }

    fn start(command: &mut Command) -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let socket = folder.path().join("socket");
        command.arg(&socket).current_dir(&folder);
        let process = Process(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn()?);
        for _ in 0..1000 {
            if let Ok(stream) = UnixStream::connect(&socket) {
                let mut server =
                    Self { socket, client: Client::new(stream), process, _folder: folder };
                server.send(&Batch::of(["PING"]))?;
                return Ok(server);
            }
            thread::sleep(Duration::from_millis(10));
        }
        Err(format!("{command:?} did not listen within ten seconds").into())
    }

    pub fn send(&mut self, batch: &Batch) -> Result<Vec<u8>> {
        Ok(self.client.send(batch)?)
    }

    /// Valkey frees what DEL and FLUSHALL remove on another thread, which would take a core from
    /// the program that is timed next.
    fn wait_for_lazy_free(&mut self) -> Result {
        for _ in 0..6000 {
            let info = String::from_utf8(self.send(&Batch::of(["INFO memory"]))?)?;
            if info.lines().any(|line| line == "lazyfree_pending_objects:0") {
                return Ok(());
            }
            thread::sleep(Duration::from_millis(10));
        }
        Err("a peer was still freeing memory after a minute".into())
    }

    /// On Linux this leaves out the pages of the program's code, which come in as they are first
    /// run and do not grow with the data.
    pub fn resident_bytes(&self) -> Result<f64> {
        let pid = self.process.0.id().to_string();
        let status = std::fs::read_to_string(format!("/proc/{pid}/status")).unwrap_or_default();
        let kibibytes = match status.lines().find_map(|line| line.strip_prefix("RssAnon:")) {
            Some(figure) => figure.replace("kB", ""),
            None => output(Command::new("ps").args(["-o", "rss=", "-p", &pid]))?,
        };
        Ok(kibibytes.trim().parse::<f64>()? * 1024.0)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

impl Field {
    pub fn start() -> Result<Self> {
        Ok(Self([Server::setsh()?, Server::peer(PEERS[0])?, Server::peer(PEERS[1])?]))
    }

    /// Sends the batch to each server in turn, and returns the replies that they agree on, once
    /// all are idle again.
    pub fn send(&mut self, batch: &Batch) -> Result<Vec<u8>> {
        let replies = self.time(batch, Agree::Exactly, &mut Default::default())?;
        self.0[1..].iter_mut().try_for_each(Server::wait_for_lazy_free)?;
        Ok(replies)
    }

    /// Adds each server's seconds for the batch to `samples`, and returns setsh's replies.
    pub fn time(
        &mut self,
        batch: &Batch,
        agree: Agree,
        samples: &mut [Samples; 3],
    ) -> Result<Vec<u8>> {
        let mut answers = Vec::new();
        for (server, samples) in self.0.iter_mut().zip(samples) {
            let start = Instant::now();
            answers.push(server.send(batch)?);
            samples.push(start.elapsed().as_secs_f64());
        }
        let refused = answers[0].starts_with(b"-");
        if refused || !answers[1..].iter().all(|peer| agree.holds(&answers[0], peer)) {
            let opening =
                |bytes: &Vec<u8>| bytes[..bytes.len().min(200)].escape_ascii().to_string();
            let answers: Vec<_> = answers.iter().map(opening).collect();
            return Err(format!(
                "to {}, setsh, Redis and Valkey answer {answers:#?}",
                opening(&batch.bytes)
            )
            .into());
        }
        Ok(answers.swap_remove(0))
    }

    pub fn resident_bytes(&self) -> Result<[f64; 3]> {
        let [setsh, redis, valkey] = self.0.each_ref().map(Server::resident_bytes);
        Ok([setsh?, redis?, valkey?])
    }
}

impl Agree {
    fn holds(self, ours: &[u8], theirs: &[u8]) -> bool {
        match self {
            Self::Exactly => ours == theirs,
            Self::Unordered => sorted_lines(ours) == sorted_lines(theirs),
            Self::InShape => lines(ours).count() == lines(theirs).count(),
        }
    }
}

fn lines(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|&byte| byte == b'\n')
}

pub fn sorted_lines(bytes: &[u8]) -> Vec<&[u8]> {
    let mut lines: Vec<_> = lines(bytes).collect();
    lines.sort_unstable();
    lines
}

pub fn print_versions() -> Result {
    for mut program in [setsh(), peer(PEERS[0])?, peer(PEERS[1])?] {
        println!("- {}", output(program.arg("--version"))?.trim());
    }
    println!("- {} cores", thread::available_parallelism()?);
    Ok(())
}

/// What a program prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(
            format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into()
        );
    }
    Ok(String::from_utf8(output.stdout)?)
}

pub fn peer(variable: &str) -> Result<Command> {
    let advice = || {
        format!(
            "{variable} is not set; `.ci/peers --bench` installs the peers and prints its value"
        )
    };
    Ok(Command::new(env::var_os(variable).ok_or_else(advice)?))
}
