//! Finds and opens the files that paths on the command line name, where `-` is stdin.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::system::platform::file::expand_wildcards;

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Gives at most one byte past `limit`, which is enough to tell that the input is too long.
pub(crate) fn open(path: &Path, limit: usize) -> io::Result<impl Read> {
    let input: Box<dyn Read> =
        if is_stdin(path) { Box::new(io::stdin().lock()) } else { Box::new(File::open(path)?) };
    Ok(input.take(limit as u64 + 1))
}

/// A file that a path on the command line stands for.
pub(crate) struct Found {
    pub(crate) path: PathBuf,
    /// It lies in a folder that was named, and was not named itself.
    pub(crate) in_folder: bool,
    /// There it is a symbolic link, which may lead to anything or to nothing.
    pub(crate) is_link: bool,
}

/// The file itself, or all below a folder by name, but for hidden files and those that git ignores.
/// An error is a message.
pub(crate) fn find(argument: &Path) -> Box<dyn Iterator<Item = Result<Found, String>>> {
    match expand_wildcards(argument) {
        Ok(paths) => Box::new(paths.into_iter().flat_map(walk)),
        Err(error) => {
            Box::new([Err(format!("cannot read {}: {error}", argument.display()))].into_iter())
        }
    }
}

fn walk(path: PathBuf) -> Box<dyn Iterator<Item = Result<Found, String>>> {
    if is_stdin(&path) || !path.is_dir() {
        return Box::new([Ok(Found { path, in_folder: false, is_link: false })].into_iter());
    }
    let entries =
        ignore::WalkBuilder::new(path).require_git(false).sort_by_file_name(Ord::cmp).build();
    Box::new(entries.filter_map(|entry| match entry {
        Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file() || kind.is_symlink()) => {
            let is_link = entry.path_is_symlink();
            Some(Ok(Found { path: entry.into_path(), in_folder: true, is_link }))
        }
        Ok(_) => None,
        Err(error) => Some(Err(error.to_string())),
    }))
}
