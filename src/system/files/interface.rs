//! The `Files` trait, through which the shell makes every access to a file.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub(crate) trait Files: Send + Sync {
    /// The path that the user means by `typed`.
    fn resolve(&self, typed: &[u8]) -> PathBuf;

    /// `None` if nothing is there.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// The names in a folder, with a `/` after those of folders.
    fn names_in(&self, folder: &Path) -> Vec<Vec<u8>>;

    /// The path `-` is standard input. A progress bar shows `label`.
    fn open(&self, path: &Path, label: &[u8]) -> io::Result<OpenFile>;

    /// Fails if the file must not be replaced. Nothing is written yet.
    fn prepare_save(&self, path: &Path) -> io::Result<SaveTarget>;

    /// The same for all the paths that lead to one file.
    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn is_file(&self, path: &Path) -> bool {
        matches!(self.kind(path), Some(FileKind::Regular { .. }))
    }
}

pub(crate) enum FileKind {
    Regular {
        size: u64,
    },
    /// A folder, a pipe or a device.
    Other,
}

pub(crate) struct OpenFile {
    pub(crate) reader: Box<dyn Read + Send>,
    /// In bytes, if it is a regular file.
    pub(crate) size: Option<u64>,
    /// Dropping this removes the progress bar, even while another thread still has `reader`.
    pub(crate) progress_bar: Box<dyn Send>,
}

pub(crate) struct SaveTarget {
    pub(crate) has_contents: bool,
    pub(crate) write: WriteWhole,
}

/// Replaces the file in one step.
type WriteWhole = Box<dyn FnOnce(&[u8]) -> io::Result<()>>;
