//! A redis-cli style shell with a Redis set engine inside.
//!
//! The library offers an [`Engine`] that runs commands, the [`Reply`] that it gives, and
//! [`replay`], which checks the Redis examples in a page.
//!
//! ```
//! let mut engine = setsh::Engine::new();
//! assert_eq!(engine.execute(["SADD", "pets", "cat", "dog"]), setsh::Reply::Integer(2));
//! assert_eq!(engine.execute(["SMEMBERS", "pets"]).to_string(), "1) \"cat\"\n2) \"dog\"");
//! ```
//!
//! The default feature `cli` adds the program. With `default-features = false` the library is the
//! same, and needs no terminal, network, argument parser or C compiler.

// The lower rooms hold some things for the program alone. The default build finds what nobody uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The program's entry point, and the library's public types.
#[cfg(feature = "cli")]
mod cli;
mod library;

// The front ends; none knows another.
#[cfg(feature = "cli")]
mod golden;
pub mod replay;
#[cfg(feature = "cli")]
mod serve;
#[cfg(feature = "cli")]
mod terminal;

// The layers below them. `tests/layout.rs` has their order.
#[cfg(feature = "shell")]
mod backend;
mod engine;
mod judge;
#[cfg(feature = "shell")]
mod lesson;
#[cfg(feature = "shell")]
mod lists;
mod pages;
mod reply;
mod resp;
#[cfg(feature = "shell")]
mod shell;
mod syntax;
mod system;
mod value;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main;
pub use library::{Engine, Reply};
#[cfg(feature = "shell")]
#[doc(hidden)]
pub use system::meter::Metered;

/// The shell for setsh's own front ends, such as its web page. It may change in any release.
#[cfg(feature = "shell")]
#[doc(hidden)]
pub mod frontend {
    pub use crate::backend::BackupUpdate;
    pub use crate::lesson::{Learner, Lesson, Passage, Progress, Step, StepCommand, View};
    pub use crate::shell::{
        Caveat, Choice, Completion, Diagram, EnteredCommand, EnteredText, Flow, Host, Interactive,
        KeySummary, Keys, Language, Region, Sandbox, Source,
    };
    pub use crate::system::files::MemoryFiles;
}
