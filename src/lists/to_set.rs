//! Reads files into in-memory sets, two at a time where that is faster.

use super::error::ListError;
use super::options::{ReadOptions, Source};
use super::reader::{Reader, Report};
use super::table::Batch;
use crate::engine::{CommandError, Limits};
use crate::system::files::Files;
use crate::value::set::{Set, parallel};

#[derive(Clone, Copy)]
pub(crate) struct SetSpec<'a> {
    pub(crate) source: &'a Source,
    /// What the progress bar shows.
    pub(crate) label: &'a [u8],
    /// If given, members outside this set are dropped as they are read, and take no memory.
    pub(crate) keep_only: Option<&'a Set>,
}

pub(crate) struct LoadedSet {
    /// An error if they are more than a limit allows.
    pub(crate) members: Result<Set, CommandError>,
    pub(crate) report: Report,
}

/// Reads one or two files, and keeps their order. Two files on disk are read side by side; a pipe
/// may never end, so it is not begun after a failure.
pub(crate) fn read_sets(
    files: &dyn Files,
    specs: &[SetSpec<'_>],
    options: ReadOptions,
    limits: Limits,
) -> Vec<Result<LoadedSet, ListError>> {
    let run = |spec: &SetSpec<'_>, use_thread| read_set(files, *spec, use_thread, options, limits);
    if let [first, second] = specs
        && let Some((one, other)) = first.source.size(files).zip(second.source.size(files))
    {
        let members = usize::try_from(one.min(other) / 16).unwrap_or(usize::MAX);
        // Only a file twice the size of the other gets a read-ahead thread as well.
        let (earlier, later) = parallel::join(
            members,
            || run(first, one / 2 > other),
            || run(second, other / 2 > one),
        );
        return vec![earlier, later];
    }
    let mut results = Vec::new();
    for spec in specs {
        if results.iter().all(Result::is_ok) {
            results.push(run(spec, true));
        }
    }
    results
}

fn read_set(
    files: &dyn Files,
    spec: SetSpec<'_>,
    use_thread: bool,
    options: ReadOptions,
    limits: Limits,
) -> Result<LoadedSet, ListError> {
    let mut reader = Reader::open(files, spec.source, spec.label, options, use_thread)?;
    let mut set = Set::default();
    while let Some(Batch { members, progress, .. }) = reader.next_batch()? {
        let added = limits.check_memory().and_then(|()| {
            Ok(match spec.keep_only {
                Some(keep_only) => set.insert_all(keep_only.filter(members.iter()).into_iter())?,
                None => set.insert_all(members.iter())?,
            })
        });
        if let Err(error) = added {
            return Ok(LoadedSet { members: Err(error), report: Report::default() });
        }
        // Growing an index by doubling would insert every member about twice.
        if let Some(progress) = progress.filter(|_| limits.memory.is_none()) {
            set.reserve(members.len(), (set.len() as f64 / progress) as usize);
        }
    }
    set.shrink_to_fit();
    Ok(LoadedSet { members: Ok(set), report: reader.into_report() })
}
