//! Files whose paths are relative to the folder of a script. Messages still name them as it does.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::interface::{FileKind, Files, OpenFile, SaveTarget};

pub(crate) struct InFolder {
    folder: PathBuf,
    files: Arc<dyn Files>,
}

impl InFolder {
    /// For the script at this path among `files`.
    pub(crate) fn of(script: &Path, files: Arc<dyn Files>) -> Self {
        Self { folder: script.parent().unwrap_or(Path::new("")).to_owned(), files }
    }
}

impl Files for InFolder {
    fn resolve(&self, typed: &[u8]) -> PathBuf {
        self.files.resolve(typed)
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        self.files.kind(&self.folder.join(path))
    }

    fn names_in(&self, folder: &Path) -> Vec<Vec<u8>> {
        self.files.names_in(&self.folder.join(folder))
    }

    fn open(&self, path: &Path, label: &[u8]) -> io::Result<OpenFile> {
        self.files.open(&self.folder.join(path), label)
    }

    fn prepare_save(&self, path: &Path) -> io::Result<SaveTarget> {
        self.files.prepare_save(&self.folder.join(path))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.files.identity(&self.folder.join(path))
    }
}
