//! Runs `:calc`, which lists or stores the value of a set expression over keys and files.

mod files;
pub(crate) mod lexer;
pub(crate) mod missing_keys;
mod operands;
pub(crate) mod parser;
mod rows;

use crate::backend::{Backend, EvalError, expression};
use crate::lists::Source;
use crate::reply::Reply;
use crate::shell::advice::{self, near_miss};
use crate::shell::halt::Halt;
use crate::shell::language::Message;
use crate::shell::loader::Loader;
use crate::shell::printer::{Format, Printer};
use crate::syntax::{Charset, Words, quote};
use crate::system::files::Files;
use files::FileOperands;
use lexer::SyntaxError;
use operands::Operands;

pub(crate) fn run(
    arguments: &[&[u8]],
    backend: &mut dyn Backend,
    loader: &mut Loader,
    printer: &mut Printer,
) -> Result<(), Halt> {
    if backend.session().in_transaction {
        return printer.answer(&Reply::error("ERR :calc inside MULTI is not allowed"));
    }
    let text = join_arguments(arguments, &*loader.files);
    let language = printer.language;
    let full_width = missing_keys::advice_for_full_width(&text, backend, &*loader.files);
    let statement = match parser::parse(&text) {
        Ok(statement) => statement,
        Err(error) => return print_syntax_error(printer, &text, &error, full_width),
    };
    let expression = &statement.expression;
    let files = FileOperands::new(expression, &*loader.files, loader.prints_rows);
    if let Some(refusal) = rows::refusal(&statement, &files).filter(|_| loader.prints_rows) {
        return printer.answer(&Reply::error(refusal));
    }
    let mut operands = match Operands::fetch(files, expression, backend, loader, printer) {
        Ok(Ok(operands)) => operands,
        Ok(Err(error)) => return printer.answer(&error),
        Err(halt) => return full_width.map_or(Ok(()), |advice| printer.say(advice)).and(Err(halt)),
    };
    let rows = loader
        .prints_rows
        .then(|| rows::print(expression, &mut operands, backend, loader, printer));
    let rows = rows.transpose()?;
    // An assignment may replace an operand, so the operands are looked at first.
    let key_advice = full_width.map(|advice| advice.text(language)).or_else(|| {
        missing_keys::advice_for_expression(expression, backend, &*loader.files, language)
    });
    let mut search = near_miss::Search::new(&loader.samples, backend, language);
    operands.leaves(expression, &mut |operator, leaves| search.compare(operator, leaves));
    let notice = key_advice.or(search.notice);

    let term = operands.term(expression);
    let reply = match (rows, &statement.destination) {
        (Some(printed), _) => printed.map(|()| None),
        (None, Some(key)) => expression::store(backend, key, &term).map(Some),
        (None, None) => expression::list(backend, &term).map(Reply::Members).map(Some),
    };
    match reply {
        Ok(None) => {}
        // An empty line would be one line too many for `wc` and `xargs`.
        Ok(Some(Reply::Members(members)))
            if members.is_empty() && printer.format == Format::Raw => {}
        Ok(Some(mut reply)) => {
            if printer.sorts {
                reply.sort();
            }
            printer.answer(&reply)?;
        }
        Err(EvalError::Refused(error, key)) => {
            // The advice is that for the same error from a command on that key.
            let words = Words::of(&[b"SCARD", &key.unwrap_or_default()]);
            let advice = advice::for_error(
                &words,
                &error,
                backend,
                &*loader.files,
                advice::Data::Current,
                language,
            );
            return printer.reject(error, advice);
        }
        Err(EvalError::Interrupted) => return Err(Halt::Interrupted),
        Err(EvalError::Backend(error)) => return Err(error.into()),
    }
    notice.map_or(Ok(()), |notice| printer.advise(notice))
}

/// Undoes what the user's own shell did: splitting the expression, and unquoting a file's name.
fn join_arguments(arguments: &[&[u8]], files: &dyn Files) -> Vec<u8> {
    // In the only argument, spaces after a column are those of the expression.
    let is_one_name = |name: &[u8]| {
        let path = Source::of_file_or_column(files, name).path;
        files.kind(&path).is_some() && (arguments.len() > 1 || path.to_string_lossy().contains(' '))
    };
    let requoted = arguments.iter().map(|&word| match word.strip_prefix(b"@") {
        Some(name) if name.contains(&b' ') && is_one_name(name) => {
            format!("@{}", quote(name, Charset::Ascii)).into_bytes()
        }
        _ => word.to_vec(),
    });
    requoted.collect::<Vec<_>>().join(&b' ')
}

fn print_syntax_error(
    printer: &mut Printer,
    text: &[u8],
    &SyntaxError(cause, at): &SyntaxError,
    full_width: Option<Message<'_>>,
) -> Result<(), Halt> {
    printer.reply(&Reply::error("ERR syntax error"))?;
    let (before, after) = text.split_at(at);
    let cause = cause.text(printer.language);
    let lines = advice::caret(before, after.trim_ascii_end(), &cause, (printer.width)());
    lines.into_iter().try_for_each(|line| printer.advise(line))?;
    advice::for_pasted(text).or(full_width).map_or(Ok(()), |advice| printer.say(advice))?;
    printer.failed()
}
