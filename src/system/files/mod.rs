//! The files that the shell reads and writes: on disk, or handed over in memory.

#[cfg(feature = "cli")]
pub(crate) mod atomic;
#[cfg(feature = "cli")]
mod disk;
#[cfg(feature = "cli")]
pub(crate) mod input;
mod interface;
mod memory;
#[cfg(feature = "cli")]
pub(crate) mod stamp;

#[cfg(feature = "cli")]
pub(crate) use disk::Disk;
pub(crate) use interface::{FileKind, Files};
pub use memory::MemoryFiles;
