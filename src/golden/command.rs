//! `setsh test`: finds the files, runs and updates each, and prints the result.

use std::fmt::Display;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8};

use super::compare::{Change, changes, first_difference};
use super::report::{Tally, difference};
use super::session::{MAX_BYTES, Session};
use super::transcript::{Step, parse};
use super::update::Update;
use crate::reply::Color;
use crate::syntax::visible;
use crate::system::encoding::{self, Detected};
use crate::system::files::atomic::Target;
use crate::system::files::input::{self, Found, is_stdin};
use crate::system::files::{FileOption, InFolder};
use crate::system::outcome::Outcome;
use crate::system::path::report_name;
use crate::system::terminal::{When, print_error};

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// Transcripts, or folders of *.setsh files
    #[arg(required = true, value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Write what was printed into the files
    #[arg(long)]
    update: bool,
    #[command(flatten)]
    files: FileOption,
    /// auto, always or never
    #[arg(long, value_name = "WHEN", hide_possible_values = true)]
    color: Option<When>,
}

pub(crate) fn run(options: &Options) -> Outcome {
    if options.update && options.paths.iter().any(|path| is_stdin(path)) {
        return Outcome::unable("--update rewrites files in place, so it cannot take - for stdin");
    }
    let color = options.color.unwrap_or_default().color(&io::stdout());
    let out = BufWriter::new(io::stdout().lock());
    let mut run = Run {
        options,
        color,
        out,
        written: Ok(()),
        tally: Tally::default(),
        outcome: Outcome::Success,
    };
    options.paths.iter().for_each(|path| run.argument(path));
    if run.tally.commands() > 0 {
        run.print(&format!("{}\n", run.tally));
    }
    run.flush();
    let differs = if run.tally.failed > 0 { Outcome::Wrong } else { Outcome::Success };
    run.outcome.max(differs).max(Outcome::of_output(run.written))
}

/// An error in one file is printed, and the run goes on. So it does if the report cannot be written,
/// since the exit code must still tell whether the tests pass.
struct Run<'a, W> {
    options: &'a Options,
    color: Color,
    out: W,
    written: io::Result<()>,
    tally: Tally,
    outcome: Outcome,
}

impl<W: Write> Run<'_, W> {
    fn argument(&mut self, argument: &Path) {
        let (commands, mut has_error) = (self.tally.commands(), false);
        let is_test =
            |it: &Found| !it.in_folder || it.path.extension().is_some_and(|it| it == "setsh");
        for found in input::find(argument).filter(|found| found.as_ref().ok().is_none_or(is_test)) {
            if let Err(error) = found.and_then(|found| self.file(&found.path)) {
                self.fail(error);
                has_error = true;
            }
        }
        if self.tally.commands() == commands && !has_error {
            let wanted =
                if argument.is_dir() { "a *.setsh file with a command" } else { "a command" };
            self.fail(format_args!(
                "{} has no test; it needs {wanted} behind `setsh> `",
                report_name(argument)
            ));
        }
    }

    fn file(&mut self, path: &Path) -> Result<(), String> {
        let name = visible(report_name(path).as_bytes()).into_owned();
        // Noted before reading, so that a file which is saved meanwhile is not overwritten.
        let target = self.options.update.then(|| Target::at(path));
        let (text, wide) = read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
        let steps = parse(&text).map_err(|error| format!("{name}: {error}"))?;
        if steps.is_empty() {
            self.flush();
            print_error(format_args!("{name} has no command"));
            return Ok(());
        }
        self.tally.files += 1;
        let mut update = Update::of(&text);
        let (differing, obstacle) = self.steps(path, &name, &steps, &mut update);
        let Some((target, new)) = target.zip(update.finish()) else {
            self.tally.failed += differing;
            return Ok(());
        };
        let written =
            obstacle.map_or_else(|| write(&target, new, wide), |why| Err(io::Error::other(why)));
        match written {
            Ok(()) => self.tally.updated += differing,
            Err(_) => self.tally.failed += differing,
        }
        written.map_err(|error| format!("{name} was not updated: {error}"))
    }

    /// Runs a file's commands. Returns how many printed something else than it has, and the first
    /// reason not to record that.
    fn steps(
        &mut self,
        path: &Path,
        name: &str,
        steps: &[Step<'_>],
        update: &mut Update<'_>,
    ) -> (usize, Option<String>) {
        let mut session = Session::new(Arc::new(InFolder::of(path, self.options.files.allowed())));
        let (mut differing, mut obstacle) = (0, None);
        for Step { command, expected } in steps {
            let printed = match session.run(command) {
                Ok(printed) => printed,
                Err(halt) => {
                    self.fail(format_args!("{name}:{}: {halt}", command.number));
                    self.tally.failed += 1;
                    obstacle.get_or_insert(format!("line {} could not run", command.number));
                    continue;
                }
            };
            let Some(changes) = changes(expected, &printed.output) else {
                self.tally.passed += 1;
                continue;
            };
            let origin = printed.origin(first_difference(expected, &printed.output));
            let origin = origin.map(|(script, line)| {
                format!(
                    "the first difference is in the reply to line {line} of {}",
                    visible(script.as_bytes())
                )
            });
            let lost = changes.iter().find_map(Change::lost_command).map(|line| {
                format!("line {line} looks like a command; begin it with `setsh> `, or remove it")
            });
            let notes = Vec::from_iter(lost.iter().cloned().chain(origin).chain(printed.messages));
            self.print(&difference(name, command, &changes, &notes, self.color));
            update.apply(command, &changes);
            (differing, obstacle) = (differing + 1, obstacle.or(lost));
        }
        (differing, obstacle)
    }

    fn print(&mut self, text: &str) {
        if self.written.is_ok() {
            self.written = self.out.write_all(text.as_bytes());
        }
    }

    fn flush(&mut self) {
        if self.written.is_ok() {
            self.written = self.out.flush();
        }
    }

    fn fail(&mut self, message: impl Display) {
        self.flush();
        print_error(message);
        self.outcome = Outcome::Unable;
    }
}

/// The file's bytes as they are; or, if it is UTF-16 with a byte-order mark, in UTF-8 and with that
/// encoding.
fn read(path: &Path) -> io::Result<(Vec<u8>, Option<Detected>)> {
    let mut bytes = Vec::new();
    input::open(path, MAX_BYTES)?.read_to_end(&mut bytes)?;
    if bytes.len() > MAX_BYTES {
        return Err(io::Error::other("it is larger than the limit of 64 MiB"));
    }
    if Encoding::for_bom(&bytes).is_none_or(|(encoding, _)| encoding == UTF_8) {
        return Ok((bytes, None));
    }
    let (text, wide) = encoding::decode(&bytes);
    if wide.encode(&text).is_none_or(|again| again != bytes) {
        return Err(io::Error::other("its byte-order mark says UTF-16, but it is not"));
    }
    Ok((text.into_bytes(), Some(wide)))
}

fn write(target: &Target, text: Vec<u8>, wide: Option<Detected>) -> io::Result<()> {
    let encoded = wide.and_then(|wide| wide.encode(&String::from_utf8_lossy(&text)));
    let bytes = encoded.unwrap_or(text);
    if bytes.len() > MAX_BYTES {
        return Err(io::Error::other("it would grow past the limit of 64 MiB"));
    }
    target.write(&bytes)
}
