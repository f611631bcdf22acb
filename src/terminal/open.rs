//! Builds a shell from the command-line options, on the standard streams and the disk.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::sync::Arc;

use super::options::Options;
use super::pager;
use super::prompt::question;
use crate::backend::{Backend, BackendError, Cluster, Embedded, Remote, Store};
use crate::engine::Engine;
use crate::lists::ReadOptions;
use crate::reply::format::raw;
use crate::reply::format::text::{Reader, Style};
use crate::resp::Protocol;
use crate::shell::{Format, Halt, Host, Language, Loader, Printer, Shell};
use crate::system::clock;
use crate::system::files::{Disk, Files};
use crate::system::platform::stdio;
use crate::system::terminal::{When, print_error};

pub(super) fn shell(options: &Options) -> Result<Shell, Halt> {
    let mut printer = printer(options).map_err(Halt::Output)?;
    let address = options.server.address(options.database, options.modes.reply_limit());
    let backend: Box<dyn Backend> = match address.map_err(BackendError::from)? {
        Some(address) if options.server.cluster => Cluster::connect(address)?,
        Some(address) => Box::new(Remote::connect(address)?),
        None => {
            printer.as_resp3 = options.server.resp3;
            let protocol = if printer.as_resp3 { Protocol::Resp3 } else { Protocol::Resp2 };
            let store = options.store.open(print_error)?;
            Box::new(Embedded::new(store, options.store.db.clone(), protocol))
        }
    };
    let mut shell =
        Shell::new(backend, printer, Loader::new(Arc::new(Disk), options.lists.read_options()));
    shell.echoes = options.echo;
    shell.loader.prints_rows = options.rows;
    shell.confirm = io::stdin().is_terminal().then_some(question::confirm);
    Ok(shell)
}

/// A shell on an empty engine that nothing else reaches, for a person to read.
pub(super) fn private_shell(
    seed: u64,
    files: Arc<dyn Files>,
    color: When,
    language: Language,
) -> Result<Shell, Halt> {
    let unicode = if io::stdout().is_terminal() { When::Auto } else { When::Always };
    let mut printer = text_printer(color, unicode, language).map_err(Halt::Output)?;
    printer.style.reader = Reader::Terminal;
    let store = Store::new(Engine::new(seed, clock::now), None);
    let backend = Box::new(Embedded::new(store, None, Protocol::Resp2));
    Ok(Shell::new(backend, printer, Loader::new(files, ReadOptions::default())))
}

fn text_printer(color: When, unicode: When, language: Language) -> io::Result<Printer> {
    let stdout = io::stdout();
    let style = Style {
        color: color.color(&stdout),
        charset: unicode.charset(&stdout),
        reader: if stdout.is_terminal() { Reader::Terminal } else { Reader::Program },
    };
    let (output, messages) = (stdio::output()?, Box::new(io::stderr()));
    let host = Host {
        output,
        messages,
        width: pager::width,
        language,
        clock: clock::now,
        sleep: Some(std::thread::sleep),
    };
    let mut printer = Printer::new(host, style);
    printer.advice_color = color.color(&io::stderr());
    Ok(printer)
}

fn printer(options: &Options) -> io::Result<Printer> {
    let (color, unicode) = (options.color.unwrap_or_default(), options.unicode.unwrap_or_default());
    let mut printer = text_printer(color, unicode, options.language.resolve())?;
    // A transcript is text, whatever bytes an error quotes.
    if options.echo {
        printer.style.reader = Reader::Terminal;
    }
    // Raw output sends errors to stderr, which keeps them out of the table that `--rows` writes.
    let formats = [
        (options.raw || options.rows, Format::Raw),
        (options.json, Format::Json),
        (options.csv, Format::Csv),
    ];
    let is_delimited = options.between_values.is_some() || options.after_reply.is_some();
    printer.format = formats
        .into_iter()
        .find_map(|(chosen, format)| chosen.then_some(format))
        .unwrap_or(if is_delimited && !options.no_raw { Format::Raw } else { Format::Text });
    let delimiter = |text: &Option<OsString>| Some(text.clone()?.into_encoded_bytes().into());
    printer.delimiters = raw::Delimiters {
        between: delimiter(&options.between_values).unwrap_or(raw::LINES.between),
        after: delimiter(&options.after_reply).unwrap_or(raw::LINES.after),
    };
    (printer.sorts, printer.stop_at_error) = (options.sort, options.stop_at_error);
    Ok(printer)
}
