//! The real file system, with a progress bar for long reads.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read};
use std::path::{Path, PathBuf, is_separator};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::atomic::Target;
use super::interface::{FileKind, Files, OpenFile, SaveTarget};
use super::stamp::Stamp;
use crate::syntax::visible;
use crate::system::interrupt::{self, Interrupted};
use crate::system::platform::file::{
    check_path, open_input, path_from_bytes, try_lock, wait_for_input,
};
use crate::system::platform::stdio;

/// A load that is over sooner shows no bar.
const QUIET_TIME: Duration = Duration::from_millis(200);

pub(crate) struct Disk;

impl Files for Disk {
    /// No POSIX shell has expanded a `~/` at the prompt, or after `KEY=` in most of them.
    fn resolve(&self, typed: &[u8]) -> PathBuf {
        match typed {
            [b'~', slash, rest @ ..]
                if is_separator(char::from(*slash))
                    && let Some(home) = std::env::home_dir() =>
            {
                home.join(path_from_bytes(rest))
            }
            _ => path_from_bytes(typed),
        }
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let found = check_path(path).and_then(|()| path.metadata()).ok()?;
        Some(if found.is_file() {
            FileKind::Regular { size: found.len() }
        } else {
            FileKind::Other
        })
    }

    fn names_in(&self, folder: &Path) -> Vec<Vec<u8>> {
        let name = |entry: fs::DirEntry| {
            let slash = entry.path().is_dir().then_some(b'/');
            entry.file_name().into_encoded_bytes().into_iter().chain(slash).collect()
        };
        fs::read_dir(folder).into_iter().flatten().flatten().map(name).collect()
    }

    fn open(&self, path: &Path, label: &[u8]) -> io::Result<OpenFile> {
        let is_stdin = path == Path::new("-");
        if is_stdin && stdio::is_wide_input() {
            let reader = Box::new(io::stdin());
            return Ok(OpenFile { reader, size: None, progress_bar: Box::new(()) });
        }
        check_path(path)?;
        let file = if is_stdin { stdio::duplicate(io::stdin()) } else { open_input(path) }?;
        let size = Stamp::of(&file).ok().filter(|found| found.is_file).map(|found| found.length);
        let (bar, quiet_until) = (bar(label, size), Some(Instant::now() + QUIET_TIME));
        let reader = Box::new(ProgressReader { file, bar: bar.clone(), quiet_until });
        Ok(OpenFile { reader, size, progress_bar: Box::new(ClearOnDrop(bar)) })
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    fn prepare_save(&self, path: &Path) -> io::Result<SaveTarget> {
        check_path(path)?;
        let target = Target::at(path);
        let is_locked = |file: File| matches!(try_lock(&file), Err(TryLockError::WouldBlock));
        if path.is_file() && File::open(path).is_ok_and(is_locked) {
            return Err(io::Error::other("it is locked, as the file of a running --db is"));
        }
        let has_contents = target.has_contents();
        Ok(SaveTarget { has_contents, write: Box::new(move |bytes| target.write(bytes)) })
    }
}

struct ClearOnDrop(ProgressBar);

impl Drop for ClearOnDrop {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

fn bar(label: &[u8], size: Option<u64>) -> ProgressBar {
    let template = if size.is_some() {
        "{msg} {wide_bar} {percent:>3}% of {total_bytes}"
    } else {
        "{msg} {spinner} {bytes}"
    };
    ProgressBar::with_draw_target(size, ProgressDrawTarget::hidden())
        .with_style(ProgressStyle::with_template(template).expect("the template is well formed"))
        .with_message(format!("loading {}", visible(label)))
}

/// Shows progress, and lets Ctrl-C end the wait for a pipe.
struct ProgressReader {
    file: File,
    bar: ProgressBar,
    quiet_until: Option<Instant>,
}

impl Read for ProgressReader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while !wait_for_input(&self.file) {
            if interrupt::is_pending() {
                return Err(io::Error::other(Interrupted));
            }
        }
        let length = self.file.read(out)?;
        if self.quiet_until.take_if(|time| *time <= Instant::now()).is_some() {
            // A row for each file that is being read, and none unless stderr is a terminal.
            static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);
            BARS.add(self.bar.clone());
        }
        self.bar.inc(length as u64);
        Ok(length)
    }
}
