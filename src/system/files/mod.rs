//! The files that the shell reads and writes: on disk, or handed over in memory.

#[cfg(feature = "cli")]
pub(crate) mod atomic;
#[cfg(feature = "cli")]
mod disk;
mod in_folder;
#[cfg(feature = "cli")]
pub(crate) mod input;
mod interface;
mod memory;
#[cfg(feature = "cli")]
mod no_files;
#[cfg(feature = "cli")]
pub(crate) mod stamp;

#[cfg(feature = "cli")]
pub(crate) use disk::Disk;
pub(crate) use in_folder::InFolder;
pub(crate) use interface::{FileKind, Files};
pub use memory::MemoryFiles;
#[cfg(feature = "cli")]
pub(crate) use no_files::FileOption;
