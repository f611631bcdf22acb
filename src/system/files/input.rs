//! Opens a path from the command line, where `-` is stdin.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

pub(crate) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// Gives at most one byte past `limit`, which is enough to tell that the input is too long.
pub(crate) fn open(path: &Path, limit: usize) -> io::Result<impl Read> {
    let input: Box<dyn Read> =
        if is_stdin(path) { Box::new(io::stdin().lock()) } else { Box::new(File::open(path)?) };
    Ok(input.take(limit as u64 + 1))
}
