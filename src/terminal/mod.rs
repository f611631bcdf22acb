//! The shell in a terminal or a pipe: the prompt, a script on stdin, one command, and redis-cli's modes.

pub(crate) mod follow;
mod language_option;
mod list_options;
mod modes;
mod open;
mod options;
mod pager;
mod prompt;

use std::borrow::Cow;
use std::io::{self, IsTerminal};

use crate::backend::DataLocation;
use crate::reply::Reply;
use crate::shell::builtins::{calc, load};
use crate::shell::{Halt, Interactive, Message, Shell, advice, script};
use crate::syntax::{Words, visible};
use crate::system::clock;
use crate::system::outcome::Outcome;
pub(crate) use options::Options;

/// The key of each `--load`, and its reply.
type Loaded<'a> = Vec<(Cow<'a, str>, Reply)>;

pub(crate) fn run(options: &Options) -> Outcome {
    let mut shell = match open::shell(options) {
        Ok(shell) => shell,
        Err(halt) => return Outcome::unable(halt),
    };
    let worked = match work(&mut shell, options) {
        Ok(Some(loaded)) => {
            let mut session = Interactive::new(shell, clock::now);
            let worked = prompt::run(&mut session, &loaded);
            shell = session.shell;
            worked
        }
        done => done.map(drop),
    };
    let flushed = shell.printer.flush();
    let outcome = match worked.and(flushed) {
        Ok(()) | Err(Halt::Finished) if shell.printer.has_failed() => Outcome::Wrong,
        Ok(()) | Err(Halt::Finished) => Outcome::Success,
        Err(Halt::Output(error)) => Outcome::of_output(Err(error)),
        Err(halt)
            if let Some(line) = shell.printer.line_number.filter(|_| halt.is_about_line()) =>
        {
            Outcome::unable(format_args!("stopped at line {line}: {halt}"))
        }
        Err(halt) => Outcome::unable(halt),
    };
    shell.backend.close().map_or_else(Outcome::unable, |()| outcome)
}

/// Loads the lists and does the job that the options name. If that job is the prompt, it is left
/// to the caller, which gets the replies to the loads.
fn work<'a>(shell: &mut Shell, options: &'a Options) -> Result<Option<Loaded<'a>>, Halt> {
    if options.rows
        && options.command.first().is_some_and(|name| !name.eq_ignore_ascii_case(":calc"))
    {
        let why = "--rows needs a table in a :calc, as in :calc '@users.csv:email - @paid.txt'";
        return Err(Halt::Setup("print rows".into(), why.into()));
    }
    if let Some(database) =
        options.database.filter(|&database| database != shell.backend.session().database)
    {
        shell.backend.send(&Words::select(database));
        succeeded(shell.backend.receive()?, || format!("select database {database}"))?;
    }
    let requests = options.loads();
    let from_stdin = requests.iter().filter(|(_, request)| request.is_stdin()).count();
    if from_stdin + usize::from(options.modes.reads_stdin()) > 1 {
        return Err(Halt::Setup("load".into(), "stdin can be read only once".into()));
    }
    let mut loaded = Vec::new();
    load::each(
        &requests,
        &mut *shell.backend,
        &mut shell.loader,
        &mut shell.printer,
        |_, index, reply| {
            let (key, request) = (visible(&requests[index].0), &requests[index].1);
            let added = succeeded(reply, || format!("load {request} into {key}"))?;
            loaded.push((key, added));
            Ok(())
        },
    )?;
    // Only now, since the lists that the options name are the user's own choice.
    shell.loader.files = options.files.allowed();
    // The same options would make redis-cli use 127.0.0.1:6379, which the user may expect here.
    let keeps_nothing =
        matches!(shell.backend.location(), DataLocation::Memory) && loaded.is_empty();
    if keeps_nothing && (options.modes.scan || options.modes.pipe) {
        shell.printer.say(Message::NoServerNamed)?;
    }
    if options.modes.scan {
        return modes::scan::run(shell, options).map(|()| None);
    }
    if options.modes.pipe {
        return modes::pipe::run(shell).map(|()| None);
    }
    if !options.command.is_empty() {
        let words = modes::stdin_argument::words(&options.command, &options.modes)?;
        let keys: Vec<&[u8]> = requests.iter().map(|(key, _)| &key[..]).collect();
        let language = shell.printer.language;
        let advice = calc::missing_keys::advice_for_command(
            &words,
            &mut *shell.backend,
            &*shell.loader.files,
            language,
        )
        .or_else(|| advice::for_arguments(&words, &keys, &mut *shell.backend, language));
        modes::repeat::run(shell, words, &options.modes)?;
        return advice.map_or(Ok(()), |advice| shell.printer.advise(advice)).map(|()| None);
    }
    if options.modes.repeat.is_some() {
        shell.printer.say(Message::RepeatNeedsCommand)?;
    }
    // A list that came through a pipe has used stdin up, and the prompt takes the terminal.
    if io::stdin().is_terminal() || (from_stdin > 0 && io::stdout().is_terminal()) {
        return Ok(Some(loaded));
    }
    if let Some(interval) = options.modes.interval {
        script::run(
            shell,
            modes::repeat::DelayedLines::new(io::BufReader::new(io::stdin()), interval),
        )?;
    } else {
        script::run(shell, io::stdin())?;
    }
    Ok(None)
}

fn succeeded(reply: Reply, job: impl FnOnce() -> String) -> Result<Reply, Halt> {
    match reply {
        Reply::Error(text) => Err(Halt::Setup(job(), visible(&text).into_owned())),
        reply => Ok(reply),
    }
}
