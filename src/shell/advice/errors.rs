//! Advice on an error reply: the usage, the command that was meant, or the key of the wrong type.

use super::input::for_pasted;
use super::{full_width, suggest};
use crate::backend::{Backend, DataLocation};
use crate::engine::{
    Command, ConnectionEffect, KeyScope, ReplyType, Role, all_commands, find_command,
    find_implemented, implemented_commands,
};
use crate::reply::Reply;
use crate::shell::builtins;
use crate::shell::language::{Language, Message};
use crate::syntax::{Charset, Words, parse_integer, quote};
use crate::system::files::Files;
use crate::value::Type;

/// Whether the data is still as the failed command saw it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Data {
    Current,
    Changed,
}

const MAX_KEYS_CHECKED: usize = 100;

/// Advice on a command given as arguments. `loaded` are the keys of `--load` and `--load-column`.
pub(crate) fn for_arguments(
    words: &Words,
    loaded: &[&[u8]],
    backend: &mut dyn Backend,
    language: Language,
) -> Option<String> {
    const OPTIONS: [&str; 9] = [
        "--raw",
        "--json",
        "--csv",
        "--sort",
        "--db",
        "--load",
        "--load-column",
        "--seed",
        "--ignore-case",
    ];
    if let Some(option) =
        OPTIONS.iter().find(|option| words.iter().any(|word| word == option.as_bytes()))
    {
        return Some(Message::OptionAfterCommand { option }.text(language));
    }
    // The user's own shell has removed any quotes. A word with a space must have had them.
    let unquoted = words.iter().map(|word| (word, if word.contains(&b' ') { &[] } else { word }));
    if let Some(slip) = full_width::in_arguments(words.get(0)?, unquoted.skip(1)) {
        return Some(slip.text(language));
    }
    let command = find_implemented(words.get(0)?).filter(|_| !loaded.is_empty())?;
    let mut read = command
        .roles(words.iter().skip(1))
        .filter(|(key, role)| *role == Some(Role::Key) && !loaded.contains(key));
    let (key, _) = read.find(|(key, _)| is_missing(key, backend))?;
    Some(Message::KeyNotLoaded { key: &quote(key, Charset::Unicode) }.text(language))
}

pub(crate) fn for_error(
    words: &Words,
    reply: &Reply,
    backend: &mut dyn Backend,
    files: &dyn Files,
    data: Data,
    language: Language,
) -> Option<String> {
    let Reply::Error(error) = reply else { return None };
    let says = |start: &str| error.starts_with(start.as_bytes());
    let name = words.get(0)?;
    if says("ERR unknown command") {
        return Some(match find_command(name) {
            Some(command)
                if command.is_implemented()
                    || matches!(backend.location(), DataLocation::Server(_)) =>
            {
                return None;
            }
            Some(command) => for_unimplemented(command, backend.location(), language),
            None => for_unknown(name, backend.location(), files, language),
        });
    }
    if says("MOVED ") || says("ASK ") {
        return Some(Message::KeyOnAnotherNode.text(language));
    }
    if says("CROSSSLOT ") {
        return Some(Message::CrossSlot.text(language));
    }
    if says("NOAUTH ") {
        return Some(Message::PasswordNeeded.text(language));
    }
    if says("WRONGTYPE ") && data == Data::Current {
        return for_wrong_type(words, backend, language);
    }
    if says("OOM ") && !matches!(backend.location(), DataLocation::Server(_)) {
        return Some(Message::PastMaxMemory.text(language));
    }
    if says("ERR min or max not valid string") {
        return Some(Message::BoundNeedsBracket.text(language));
    }
    let command = find_implemented(name)?;
    let roles = || command.roles(words.iter().skip(1));
    // If every argument that should be a number is one, the value is what is not.
    let mut numbers = roles().filter(|(_, role)| *role == Some(Role::Number));
    if says("ERR value is not a")
        && command.key_type == Some(Type::Text)
        && matches!(command.reply_type, ReplyType::Integer | ReplyType::Text)
        && numbers.all(|(word, _)| parse_integer(word).is_some())
        && let Some((key, Role::ChangedKey)) = command.keys(words).next()
    {
        return Some(Message::NotSuchNumber { key: &quote(key, Charset::Unicode) }.text(language));
    }
    let mut after_text = roles().skip_while(|(_, role)| *role != Some(Role::Text)).skip(1);
    let is_unquoted = command.key_type == Some(Type::Text)
        && after_text.next().is_some_and(|(_, role)| role.is_none());
    let misused = [
        "ERR wrong number of arguments",
        "ERR syntax error",
        "ERR unknown subcommand",
        "ERR value is",
        "ERR numkeys",
        "ERR Number of keys",
    ];
    if !misused.iter().any(|start| says(start)) {
        return None;
    }
    let syntax = &builtins::syntax(command.name, command.params);
    let advice =
        if is_unquoted { Message::UnquotedValue { syntax } } else { Message::Usage { syntax } };
    Some(advice.text(language))
}

pub(crate) fn for_unimplemented(
    command: &Command,
    location: DataLocation<'_>,
    language: Language,
) -> String {
    let name = command.name;
    // A blocking pop is named after its plain form.
    let plain = find_implemented(&name.as_bytes()[1..])
        .filter(|_| command.connection_effect == ConnectionEffect::Block);
    let advice = match location {
        DataLocation::Server(_) => Message::NoHelpOnServerCommand { name },
        _ if let Some(plain) = plain => Message::NeverWaits { name, plain: plain.name },
        _ => Message::Unimplemented { name },
    };
    advice.text(language)
}

/// Advice on an unknown command name, such as the command that was probably meant.
pub(crate) fn for_unknown(
    name: &[u8],
    location: DataLocation<'_>,
    files: &dyn Files,
    language: Language,
) -> String {
    let advice =
        if let Some(advice) = for_pasted(name).or_else(|| full_width::in_command_name(name)) {
            advice
        } else if name.contains(&b' ') {
            Message::CommandInQuotes
        } else if name.contains(&b'.') && files.is_file(&files.resolve(name)) {
            Message::RunAsScript { file: &quote(name, Charset::Unicode) }
        } else {
            suggest::command(name, names(location))
                .map_or(Message::SeeHelp, |name| Message::DidYouMean { name })
        };
    advice.text(language)
}

/// Every command that can be run where the data is.
pub(crate) fn names(location: DataLocation<'_>) -> impl Iterator<Item = &'static str> {
    let on_server = matches!(location, DataLocation::Server(_));
    let others = all_commands()
        .filter(|command| !command.is_implemented())
        .map(|command| command.name)
        .filter(move |&name| on_server && name != "QUIT");
    implemented_commands()
        .map(|command| command.name)
        .chain(builtins::ALL.iter().map(|builtin| builtin.name))
        .chain(others)
}

/// Finds the key that WRONGTYPE is about.
fn for_wrong_type(words: &Words, backend: &mut dyn Backend, language: Language) -> Option<String> {
    let command = find_command(words.get(0)?)?;
    let wanted = command.key_type.map(|kind| kind.name());
    // Of the commands that take several types, all take sets and sorted sets, and SORT lists too.
    let fits = |found: &str| match (wanted, found) {
        (_, "none") => true,
        (None, "set" | "zset") => command.is_implemented(),
        (None, "list") => command.key_scope == KeyScope::Patterns,
        _ => wanted == Some(found),
    };
    let read = command.keys(words).filter(|(_, role)| *role != Role::Destination);
    read.take(MAX_KEYS_CHECKED).find_map(|(key, _)| {
        let Ok(Reply::Status(found)) = backend.ask(&Words::of(&[b"TYPE", key])) else {
            return None;
        };
        let (key, found) = (&quote(key, Charset::Unicode), &*found);
        let advice = match wanted {
            _ if fits(found) => return None,
            Some(wanted) => Message::WrongTypeInsteadOf { key, found, wanted },
            None => Message::WrongType { key, found },
        };
        Some(advice.text(language))
    })
}

pub(crate) fn is_missing(key: &[u8], backend: &mut dyn Backend) -> bool {
    backend.ask(&Words::of(&[b"EXISTS", key])).is_ok_and(|found| found == Reply::Integer(0))
}
