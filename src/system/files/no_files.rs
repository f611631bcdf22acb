//! `--no-files`, under which the shell's commands can neither use a file nor learn of one.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::disk::Disk;
use super::interface::{FileKind, Files, OpenFile, SaveTarget};

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct FileOption {
    /// Refuse :load, :save, :source and @file
    #[arg(long)]
    no_files: bool,
}

impl FileOption {
    /// The files that commands may use.
    pub(crate) fn allowed(&self) -> Arc<dyn Files> {
        if self.no_files { Arc::new(NoFiles) } else { Arc::new(Disk) }
    }
}

struct NoFiles;

fn refusal() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "--no-files forbids it")
}

impl Files for NoFiles {
    fn resolve(&self, typed: &[u8]) -> PathBuf {
        String::from_utf8_lossy(typed).into_owned().into()
    }

    fn kind(&self, _path: &Path) -> Option<FileKind> {
        None
    }

    fn names_in(&self, _folder: &Path) -> Vec<Vec<u8>> {
        Vec::new()
    }

    fn open(&self, _path: &Path, _label: &[u8]) -> io::Result<OpenFile> {
        Err(refusal())
    }

    fn prepare_save(&self, _path: &Path) -> io::Result<SaveTarget> {
        Err(refusal())
    }
}
