//! Lists the shell's own commands, with their arguments and help texts.

use crate::engine::{Param, Progress, Role};
use crate::syntax::Words;

pub(crate) struct Builtin {
    pub(crate) name: &'static str,
    pub(crate) params: &'static [Param],
    pub(crate) summary: &'static str,
    pub(crate) action: Action,
}

/// Each gets at least the required arguments, and no more than the parameters accept.
#[derive(Clone, Copy)]
pub(crate) enum Action {
    Calc,
    Load,
    Save,
    Venn,
    /// The shell runs this itself, since it runs more lines.
    Source,
    Sleep,
    /// A lesson takes these before the shell sees them.
    Lesson(Move),
    Help,
    Clear,
    Quit,
}

#[derive(Clone, Copy)]
pub(crate) enum Move {
    Next,
    Back,
    Steps,
}

const FILE: Param = Param::One("file", Role::Path);

pub(crate) static ALL: [Builtin; 13] = [
    Builtin {
        name: ":calc",
        params: &[Param::One("expression", Role::Text)],
        summary: "Lists the members of a set expression, such as paid - (trial | banned). An operand is a key, @FILE, @FILE:COLUMN, @FILE:COLUMN+COLUMN, any(GLOB) or all(GLOB) for the union or intersection of the matching sets, or an expression in parentheses. The operators are | (in either), & (in both), - (in the first only) and ^ (in just one), each with spaces around it; different ones need parentheses. With KEY = in front, it stores the result and replies with its size.",
        action: Action::Calc,
    },
    Builtin {
        name: ":load",
        params: &[Param::One("key", Role::ChangedKey), FILE, Param::Optional("column", Role::Text)],
        summary: "Adds the lines of a file to a set, or one column of a CSV or TSV file, given by its header or its number. Replies how many members were new.",
        action: Action::Load,
    },
    Builtin {
        name: ":save",
        params: &[Param::One("key", Role::Key), FILE],
        summary: "Writes a set to a file, one member a line, replacing the file in one step. Replies how many members it wrote.",
        action: Action::Save,
    },
    Builtin {
        name: ":venn",
        params: &[Param::One("key", Role::Key), Param::Many("key", Role::Key)],
        summary: "Draws how two to five sets overlap: for each region its count, a bar and a few members.",
        action: Action::Venn,
    },
    Builtin {
        name: ":source",
        params: &[FILE],
        summary: "Runs a script, and prints its replies. The paths in it are relative to it.",
        action: Action::Source,
    },
    Builtin {
        name: ":sleep",
        params: &[Param::One("seconds", Role::Number)],
        summary: "Waits, until Ctrl-C at most. Under setsh test, it moves the clock at once.",
        action: Action::Sleep,
    },
    Builtin {
        name: ":next",
        params: &[],
        summary: "In a lesson, goes to the next step, and restores the data that it starts from.",
        action: Action::Lesson(Move::Next),
    },
    Builtin {
        name: ":back",
        params: &[],
        summary: "In a lesson, goes to the step before, and restores the data that it starts from.",
        action: Action::Lesson(Move::Back),
    },
    Builtin {
        name: ":steps",
        params: &[Param::Optional("number", Role::Number)],
        summary: "In a lesson, lists the steps. With a number, goes to that step, or starts it again.",
        action: Action::Lesson(Move::Steps),
    },
    Builtin {
        name: "HELP",
        params: &[Param::Optional("command", Role::Topic)],
        summary: "Lists the commands, or explains one.",
        action: Action::Help,
    },
    Builtin { name: "CLEAR", params: &[], summary: "Clears the screen.", action: Action::Clear },
    Builtin {
        name: "QUIT",
        params: &[],
        summary: "Leaves the shell, as Ctrl-D does.",
        action: Action::Quit,
    },
    Builtin { name: "EXIT", params: &[], summary: "Another name for QUIT.", action: Action::Quit },
];

#[inline]
pub(crate) fn lookup(name: &[u8]) -> Option<&'static Builtin> {
    let name = if name == b"?" { b"HELP" } else { name };
    ALL.iter().find(|builtin| name.eq_ignore_ascii_case(builtin.name.as_bytes()))
}

/// Any name that starts with a colon is the shell's, even an unknown one.
#[inline]
pub(crate) fn is_shell_command(words: &Words) -> bool {
    words.get(0).is_some_and(|name| name.starts_with(b":") || lookup(name).is_some())
}

/// Whether `name` is followed by an expression, which is not split as other words are.
pub(crate) fn takes_expression(name: &[u8]) -> bool {
    name.starts_with(b":")
        && lookup(name).is_some_and(|builtin| matches!(builtin.action, Action::Calc))
}

pub(crate) fn draws_venn(name: &[u8]) -> bool {
    lookup(name).is_some_and(|builtin| matches!(builtin.action, Action::Venn))
}

/// The file of a `:source` that has just that argument.
pub(crate) fn file_to_source(words: &Words) -> Option<&[u8]> {
    let is_source = matches!(lookup(words.get(0)?)?.action, Action::Source);
    words.get(1).filter(|_| is_source && words.len() == 2)
}

pub(crate) fn lesson_move(words: &Words) -> Option<Move> {
    match lookup(words.get(0)?)?.action {
        Action::Lesson(to) => Some(to),
        _ => None,
    }
}

/// Such as `SPOP key [count]`.
pub(crate) fn syntax(name: &str, params: &[Param]) -> String {
    format!("{name} {}", Progress::new(params)).trim_end().to_owned()
}
