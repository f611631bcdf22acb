//! `Halt`, the error type that ends a script or a command early.

use std::io;

use crate::backend::BackendError;
use crate::lists::{Cause, ListError};

/// Why the shell stops before the end of its input. At the prompt, most only end the command.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Halt {
    /// QUIT, or the first error under `-e`.
    #[error("stopped")]
    Finished,
    #[error("interrupted")]
    Interrupted,
    #[error("cannot write the output: {0}")]
    Output(io::Error),
    #[error("cannot read the input: {0}")]
    Input(io::Error),
    #[error(transparent)]
    Backend(#[from] BackendError),
    #[error(transparent)]
    List(Box<ListError>),
    #[error(
        "this is Redis's protocol or a snapshot, not a script, so nothing more is run; --pipe loads the protocol"
    )]
    Protocol,
    /// One of the others, in a file that `:source` runs.
    #[error("{name}: line {line}: {halt}")]
    InSource { name: String, line: u64, halt: Box<Halt> },
    /// An error reply to something that the options asked for.
    #[error("cannot {0}: {1}")]
    Setup(String, String),
}

impl From<ListError> for Halt {
    fn from(error: ListError) -> Self {
        match error.cause {
            Cause::Interrupted => Self::Interrupted,
            _ => Self::List(error.into()),
        }
    }
}

impl Halt {
    /// Whether the line that was running has caused it, so that its message should name that line.
    pub(crate) fn is_about_line(&self) -> bool {
        matches!(self, Self::Backend(_) | Self::List(_) | Self::Protocol | Self::InSource { .. })
    }
}
