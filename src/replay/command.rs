//! `setsh replay`: finds the pages, checks and fixes each, and prints the result.

use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::diagnostic;
use super::fix::{self, Scope};
use super::report::{Finding, Report};
use super::server::Server;
use super::tally::Tally;
use crate::backend::AddressOptions;
use crate::judge::{Fix, Skip, Verdict};
use crate::pages::{MAX_PAGE_BYTES, Refusal};
use crate::reply::Color;
use crate::reply::format::json;
use crate::syntax::visible;
use crate::system::files::atomic::Target;
use crate::system::files::input::{self, Found, is_stdin};
use crate::system::outcome::Outcome;
use crate::system::path::report_name;
use crate::system::terminal::{When, print_error};

/// How much of a file in a folder tells whether it is text.
const HEAD: u64 = 8192;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("fixing").multiple(true))]
// The shell's group conflicts with options that replay does not have.
#[command(mut_group("remote", |_| clap::ArgGroup::new("remote").multiple(true)))]
pub(crate) struct Options {
    /// Pages, folders of pages, or - for stdin
    #[arg(required_unless_present = "host", value_name = "PATH", value_hint = clap::ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Print one JSON object a line for each command
    #[arg(long)]
    json: bool,
    /// Rewrite wrong replies in place, where that is safe
    #[arg(long, group = "fixing")]
    fix: bool,
    /// Print what --fix would change as a unified diff, and write nothing
    #[arg(long, group = "fixing", conflicts_with = "json")]
    diff: bool,
    /// With --fix or --diff, also make the edits that a person should read
    #[arg(long, requires = "fixing")]
    unsafe_fixes: bool,
    /// Also fail on a warning
    #[arg(long)]
    deny_warnings: bool,
    /// Also fail on a warning, and on any reply that is given or skipped
    #[arg(long)]
    strict: bool,
    /// Explain each given and skipped command
    #[arg(short, long)]
    verbose: bool,
    /// When to use colour
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: When,
    /// Succeed even if no page has a transcript, as a commit hook must
    #[arg(long)]
    allow_none: bool,
    #[command(flatten, next_help_heading = "An empty, throwaway server for what the engine lacks")]
    server: AddressOptions,
}

impl Options {
    /// `-h` names a host, unless it stands alone or no page follows.
    pub(crate) fn asks_for_help(&self) -> bool {
        self.server.asks_for_help() || self.paths.is_empty()
    }
}

#[derive(Serialize)]
struct Record<'a> {
    file: &'a str,
    line: usize,
    end_line: usize,
    command: &'a str,
    verdict: String,
    reason: &'a str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    doubt: bool,
}

pub(crate) fn run(options: Options) -> Outcome {
    if options.fix && !options.diff && options.paths.iter().any(|path| is_stdin(path)) {
        print_error("--fix rewrites files in place, so it cannot take - for stdin");
        return Outcome::Unable;
    }
    let server = match Server::connect(&options.server) {
        Ok(server) => server,
        Err(error) => return Outcome::unable(error),
    };
    // Under `--diff`, stdout has the diff alone, so that it can go to `patch`.
    let (color, out): (_, Box<dyn Write>) = match options.diff {
        true => (options.color.color(&io::stderr()), Box::new(io::stderr())),
        false => (options.color.color(&io::stdout()), Box::new(io::stdout().lock())),
    };
    let out = BufWriter::new(out);
    let (options, tally, outcome) = (&options, Tally::default(), Outcome::Success);
    let mut run = Run { options, color, out, tally, unsafe_fixes: 0, server, outcome };
    match options.paths.iter().try_for_each(|path| run.expand(path)).and_then(|()| run.finish()) {
        Ok(()) => run.outcome,
        failed => Outcome::of_output(failed),
    }
}

/// Its methods fail only if `out` cannot be written. A page's own errors are printed, and the run
/// continues.
struct Run<'a, W> {
    options: &'a Options,
    color: Color,
    out: W,
    tally: Tally,
    /// How many more replies `--unsafe-fixes` would rewrite.
    unsafe_fixes: usize,
    server: Option<Server>,
    outcome: Outcome,
}

impl<W: Write> Run<'_, W> {
    fn expand(&mut self, argument: &Path) -> io::Result<()> {
        input::find(argument).try_for_each(|found| match found {
            Ok(Found { is_link: true, .. }) => Ok(()),
            Ok(Found { path, in_folder, .. }) => self.page(&path, in_folder),
            Err(error) => self.fail(error),
        })
    }

    fn page(&mut self, path: &Path, in_folder: bool) -> io::Result<()> {
        if self.server.as_ref().is_some_and(Server::has_stopped) {
            return Ok(());
        }
        let name = report_name(path);
        // Noted before reading, so that a page which is saved meanwhile is not overwritten.
        let target = (self.options.fix && !self.options.diff).then(|| Target::at(path));
        let bytes = match read(path, in_folder) {
            Ok(bytes) => bytes,
            Err(error) => return self.fail(format_args!("cannot read {name}: {error}")),
        };
        let mut report = match Report::of(&name, &bytes) {
            Ok(report) => report,
            Err(refusal) => return self.fail(format_args!("{name}: {refusal}")),
        };
        let guess = report.page.guessed_encoding();
        if let Some(encoding) = guess.filter(|_| !report.findings().is_empty()) {
            self.advise(format_args!("{name}: not UTF-8; guessed the encoding {encoding}"))?;
        }
        if self.options.diff {
            self.diff(&report, &bytes)?;
        } else if let Some(target) = target {
            report = self.fix(&target, report, &bytes)?;
        }
        if let Some(Err(error)) = self.server.as_mut().map(|server| server.check(&mut report)) {
            self.fail(format_args!("{name}: {error}"))?;
        }
        if self.scope() == Scope::Safe {
            self.unsafe_fixes += fix::count_unsafe(&report);
        }
        self.tally.add_unread(&name, &report.unread);
        report.findings().iter().try_for_each(|finding| self.show(&report, finding))
    }

    fn scope(&self) -> Scope {
        if self.options.unsafe_fixes { Scope::All } else { Scope::Safe }
    }

    /// Returns the report on the fixed page.
    fn fix(&mut self, target: &Target, mut report: Report, bytes: &[u8]) -> io::Result<Report> {
        let name = report.name.clone();
        if let Some(fixed) = fix::fix(&report, bytes, self.scope()) {
            if let Err(error) = target.write(&fixed.bytes) {
                self.fail(format_args!("cannot write {name}: {error}"))?;
                return Ok(report);
            }
            for line in fixed.lines {
                self.advise(format_args!("{name}:{line}: fixed the reply"))?;
            }
            report = fixed.report;
        }
        self.name_what_is_left(&report)?;
        Ok(report)
    }

    fn diff(&mut self, report: &Report, bytes: &[u8]) -> io::Result<()> {
        let Some(fixed) = fix::fix(report, bytes, self.scope()) else {
            return self.name_what_is_left(report);
        };
        self.out.flush()?;
        let (name, mut out) = (visible(report.name.as_bytes()), io::stdout().lock());
        let mut diff = Vec::new();
        // A patch needs the very bytes. A terminal needs text, and no patch applies to UTF-16.
        if out.is_terminal() || bytes.contains(&0) {
            let (old, new) = (report.page.source(), fixed.report.page.source());
            fix::diff::write(&name, old.as_bytes(), new.as_bytes(), &mut diff)?;
            let lines = String::from_utf8_lossy(&diff).replace('\t', "    ");
            lines.lines().try_for_each(|line| writeln!(out, "{}", visible(line.as_bytes())))?;
        } else {
            fix::diff::write(&name, bytes, &fixed.bytes, &mut out)?;
        }
        out.flush()?;
        self.name_what_is_left(&fixed.report)
    }

    fn name_what_is_left(&mut self, report: &Report) -> io::Result<()> {
        for finding in report.findings() {
            let why = match finding.ruling.new_mistakes().map(|it| it.confidence.fix).max() {
                None => continue,
                Some(Fix::Never(why)) => why.to_owned(),
                Some(Fix::Unsafe(why)) if self.scope() == Scope::Safe => {
                    format!("{why}, so the fix is unsafe")
                }
                Some(_) => "it cannot be rewritten safely".to_owned(),
            };
            self.advise(format_args!("{}:{}: left the reply: {why}", report.name, finding.line()))?;
        }
        Ok(())
    }

    fn show(&mut self, report: &Report, finding: &Finding) -> io::Result<()> {
        self.tally.add(&finding.ruling);
        let (verdict, doubt) = (finding.verdict(), finding.is_warning());
        let is_unchecked = matches!(verdict, Verdict::Given | Verdict::Skipped);
        let is_shown = finding.ruling.answered && finding.ruling.skip != Some(Skip::Prose);
        let is_too_lax = self.options.strict && is_unchecked && is_shown;
        if verdict == Verdict::Wrong || is_too_lax || (self.options.deny_warnings && doubt) {
            self.outcome = self.outcome.max(Outcome::Wrong);
        }
        let (file, line, command) = (&report.name, finding.line(), finding.command());
        let reason = &finding.ruling.reason;
        if self.options.json {
            let (end_line, verdict) = (finding.end_line, verdict.to_string());
            let record = Record { file, line, end_line, command, verdict, reason, doubt };
            json::write_line(&record, &mut self.out)
        } else if verdict == Verdict::Wrong || doubt {
            let text = diagnostic::mistakes(file, &report.page, &finding.ruling, self.color);
            self.out.write_all(text.as_bytes())
        } else if is_too_lax || (self.options.verbose && verdict != Verdict::Ok) {
            let text = format!("{file}:{line}: {verdict}: {command:.100}: {reason}");
            writeln!(self.out, "{}", visible(text.as_bytes()))
        } else {
            Ok(())
        }
    }

    fn finish(&mut self) -> io::Result<()> {
        if !self.options.json {
            write!(self.out, "{}", self.tally)?;
            self.server.iter().try_for_each(|server| writeln!(self.out, "{server}"))?;
            if let count @ 1.. = self.unsafe_fixes {
                let s = if count == 1 { "" } else { "es" };
                writeln!(self.out, "{count} unsafe fix{s} can be made with --fix --unsafe-fixes.")?;
            }
        }
        let is_empty = self.tally.commands() == 0 && self.outcome == Outcome::Success;
        if is_empty && !self.options.allow_none {
            return self.fail(Refusal::NoTranscript);
        }
        self.out.flush()
    }

    fn advise(&mut self, message: impl std::fmt::Display) -> io::Result<()> {
        self.out.flush()?;
        print_error(message);
        Ok(())
    }

    fn fail(&mut self, message: impl std::fmt::Display) -> io::Result<()> {
        self.outcome = Outcome::Unable;
        self.advise(message)
    }
}

/// Reads at most one byte past the limit. With `text_only`, a binary file is empty.
fn read(path: &Path, text_only: bool) -> io::Result<Vec<u8>> {
    let mut input = input::open(path, MAX_PAGE_BYTES)?;
    let mut bytes = Vec::new();
    input.by_ref().take(HEAD).read_to_end(&mut bytes)?;
    if text_only && crate::system::encoding::is_binary(&bytes) {
        return Ok(Vec::new());
    }
    input.read_to_end(&mut bytes)?;
    Ok(bytes)
}
