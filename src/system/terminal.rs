//! Decides on colour, Unicode and the locale from the options and the environment, and prints errors to stderr.

use std::env;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use super::platform::stdio::{display_language, supports_escapes};
use crate::reply::Color;
use crate::syntax::{Charset, visible};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum When {
    #[default]
    Auto,
    Always,
    Never,
}

impl When {
    /// `auto` means a terminal that is not `dumb`, and no `NO_COLOR`.
    pub(crate) fn color(self, stream: &impl IsTerminal) -> Color {
        let wanted = variable("NO_COLOR").is_none() && variable("TERM").as_deref() != Some("dumb");
        if self.decide(wanted && stream.is_terminal() && supports_escapes()) {
            Color::On
        } else {
            Color::Off
        }
    }

    /// `auto` means a terminal, unless the locale names an encoding other than UTF-8.
    pub(crate) fn charset(self, stream: &impl IsTerminal) -> Charset {
        let utf8 = locale("LC_CTYPE").is_none_or(|locale| allows_utf8(&locale));
        if self.decide(utf8 && stream.is_terminal()) { Charset::Unicode } else { Charset::Ascii }
    }

    fn decide(self, auto: bool) -> bool {
        self == Self::Always || (self == Self::Auto && auto)
    }
}

/// The locale or language tag that the user wants messages in. `None` if the locale names an
/// encoding other than UTF-8, since only ASCII is then sure to be readable.
pub(crate) fn message_locale() -> Option<String> {
    let messages = locale("LC_MESSAGES").or_else(display_language)?;
    // The terminal's encoding is that of LC_CTYPE.
    let characters = locale("LC_CTYPE").unwrap_or_else(|| messages.clone());
    allows_utf8(&characters).then_some(messages)
}

/// The locale for a category such as `LC_CTYPE`, by the order of POSIX.
fn locale(category: &str) -> Option<String> {
    ["LC_ALL", category, "LANG"].into_iter().find_map(variable)
}

fn allows_utf8(locale: &str) -> bool {
    locale.split_once('.').is_none_or(|(_, encoding)| encoding.to_lowercase().starts_with("utf"))
}

/// An environment variable that is set and not empty.
pub(crate) fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.is_empty())
}

/// Writes one line to stderr, with control characters escaped. Unlike `eprintln!`, it does not
/// panic when stderr is closed.
pub(crate) fn print_error(message: impl Display) {
    let line = format!("setsh: {}\n", visible(message.to_string().as_bytes()));
    let _ = io::stderr().write_all(line.as_bytes());
}
