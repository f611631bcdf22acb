//! Recognises text that begins like a command and may be none: a sentence, a synopsis, or another
//! program's line. A marked reply overrules all of these signs, which then only raise a doubt. The
//! word lists never do more than that, since any word may be a key.

use std::borrow::Cow;

use super::command_line::{CommandLine, Prompt};
use crate::engine::{self, Command};
use crate::pages::read::text::marks::is_among;
use crate::pages::read::{marks, value};
use crate::syntax::Words;

const FUNCTION_WORDS: &str = "the is are was will to of if with and or that this for in when \
    from command commands returns return adds removes can which then";
const PARAMETERS: &str =
    "key member value source destination count pattern cursor seconds field element key_name";

/// No English word or other program has such a name: others have ECHO, SORT and APPEND, but none
/// has SADD or HGET.
pub(crate) fn is_distinctive(command: &Command) -> bool {
    command.key_type.is_some() && !is_among(command.name, "get set append")
}

/// Whether the first word of `text` could be a command's name.
pub(crate) fn is_name(text: &str) -> bool {
    let name = text.split_whitespace().next().unwrap_or(text);
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c))
}

/// Whether the text is shaped like a command at all, unlike a comment or a quoted reply.
pub(crate) fn may_be_command(typed: &CommandLine<'_>) -> bool {
    let Some(name) = typed.command.split_whitespace().next() else { return false };
    if typed.prompt == Prompt::Own {
        // redis-cli answers these itself.
        let is_the_clients = is_among(name, "help exit clear connect redis-cli redis-server");
        return !marks::starts_comment(name) && !marks::is_ellipsis(name) && !is_the_clients;
    }
    is_name(name) && !value::is_status(name)
}

/// `Set the key`, `mysql> select 1;`, `GET /index.html` or a script's `echo`.
pub(crate) fn is_other_language(typed: &CommandLine<'_>) -> bool {
    let mut words = typed.command.split_whitespace();
    let (name, first) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    let is_capitalized =
        name.starts_with(char::is_uppercase) && name.chars().skip(1).all(char::is_lowercase);
    let is_ours = engine::find_implemented(name.as_bytes()).is_some_and(is_distinctive);
    let is_script = first.starts_with('-') || words.any(|word| word == "|");
    let is_foreign = !typed.in_shell
        && (is_script
            || (typed.prompt == Prompt::None
                && (name == "echo" || first.starts_with('/') || first.contains("://"))));
    let is_statement = typed.command.ends_with(';') && !(typed.prompt == Prompt::None && is_ours);
    typed.prompt != Prompt::Own && (is_statement || (!is_ours && (is_capitalized || is_foreign)))
}

/// The first arguments, less those with a space in them, which were in quotes.
fn unquoted_arguments(words: &Words) -> impl Iterator<Item = Cow<'_, str>> {
    words.iter().skip(1).take(32).map(String::from_utf8_lossy).filter(|word| !word.contains(' '))
}

/// `SADD returns 1 if the member is new.`
pub(crate) fn has_sentence_marks(words: &Words) -> bool {
    let ends_sentence = |last: &[u8]| matches!(last, [.., b'.' | b':']) && !last.contains(&b' ');
    unquoted_arguments(words).any(|word| word.contains(['，', '。', '：', '`']))
        || words.iter().skip(1).last().is_some_and(ends_sentence)
}

/// `SADD key member [member ...]` or `GET <key>`: how a command is written, rather than a use of it.
pub(crate) fn has_synopsis_marks(words: &Words) -> bool {
    let arguments = || words.iter().skip(1).map(String::from_utf8_lossy);
    // `[a` alone is a bound of a range of members.
    let has_brackets = arguments().any(|word| word.starts_with('['))
        && arguments().any(|word| word.ends_with(']'));
    has_brackets
        || arguments()
            .any(|word| word.starts_with('<') || word.contains("...") || word.contains('…'))
}

/// Whether a line is written like a sentence, a synopsis or another language, whatever its words.
pub(crate) fn is_lookalike(typed: &CommandLine<'_>, words: &Words) -> bool {
    is_other_language(typed) || has_sentence_marks(words) || has_synopsis_marks(words)
}

/// `SADD adds to the set` or `SADD key member`: the arguments read like a sentence or a synopsis.
pub(crate) fn has_prose_words(words: &Words) -> bool {
    let is_function_word = |word: &Cow<'_, str>| is_among(word, FUNCTION_WORDS);
    let arguments = || words.iter().skip(1).map(String::from_utf8_lossy);
    let is_parameter =
        |word: &str| is_among(word.trim_end_matches(|c: char| c.is_ascii_digit()), PARAMETERS);
    arguments().next().is_some_and(|key| is_function_word(&key))
        || unquoted_arguments(words).filter(is_function_word).count() > 1
        || (arguments().all(|word| is_parameter(&word))
            && arguments().any(|word| word.ends_with(char::is_alphabetic)))
}

/// Whether `name` is one typo away from a command of the engine.
pub(crate) fn is_misspelt(name: &str) -> bool {
    let is_one_case = !name.contains(char::is_lowercase) || !name.contains(char::is_uppercase);
    let candidates = engine::implemented_commands().filter(|command| is_distinctive(command));
    let candidates = candidates.map(|command| (command.name, ()));
    (4..20).contains(&name.len())
        && is_one_case
        && is_name(name)
        && engine::nearest_name(name, candidates, 1).is_some_and(|(edits, ())| edits == 1)
}
