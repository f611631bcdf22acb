//! Builds a shell from the command-line options, on the standard streams and the disk.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::sync::Arc;

use super::options::Options;
use super::pager;
use super::prompt::question;
use crate::backend::{Backend, BackendError, Cluster, Embedded, Remote};
use crate::reply::format::raw;
use crate::reply::format::text::{Reader, Style};
use crate::resp::Protocol;
use crate::shell::{Format, Halt, Host, Loader, Printer, Shell};
use crate::system::clock;
use crate::system::files::Disk;
use crate::system::platform::stdio;
use crate::system::terminal::print_error;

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

fn printer(options: &Options) -> io::Result<Printer> {
    let (stdout, color) = (io::stdout(), options.color.unwrap_or_default());
    let style = Style {
        color: color.color(&stdout),
        charset: options.unicode.unwrap_or_default().charset(&stdout),
        // A transcript is text, whatever bytes an error quotes.
        reader: if stdout.is_terminal() || options.echo {
            Reader::Terminal
        } else {
            Reader::Program
        },
    };
    let output = stdio::output()?;
    let host = Host {
        output,
        messages: Box::new(io::stderr()),
        width: pager::width,
        language: options.language.resolve(),
        clock: clock::now,
    };
    let mut printer = Printer::new(host, style);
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
    printer.advice_color = color.color(&io::stderr());
    (printer.sorts, printer.stop_at_error) = (options.sort, options.stop_at_error);
    Ok(printer)
}
