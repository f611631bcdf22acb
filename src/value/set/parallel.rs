//! Runs large operations on two threads. No result depends on which thread did which part.

use std::ops::Range;
use std::panic::resume_unwind;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

/// From this many members on, a second thread saves more than it costs to start.
const MIN_PARALLEL_LEN: usize = 1 << 15;

/// Members that a thread takes at a time. Small, so that a busy core does not delay the result.
pub(super) const CHUNK: usize = 1 << 12;

/// Runs two jobs, in parallel if `members` is large enough.
///
/// A new thread may wait for a core until the scheduler's next tick, some milliseconds later. So an
/// operation should join few times, and give its longer job to `first`, which starts at once.
pub(crate) fn join<A, B: Send>(
    members: usize,
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if members < MIN_PARALLEL_LEN {
        return (first(), second());
    }
    // Whichever thread is free first takes it, which is this one if no other can be started.
    let second = Mutex::new(Some(second));
    let take_second = || second.lock().ok().and_then(|mut job| job.take()).map(|job| job());
    thread::scope(|scope| {
        let other = thread::Builder::new().spawn_scoped(scope, take_second);
        let first = first();
        let joined = || other.ok()?.join().unwrap_or_else(|panic| resume_unwind(panic));
        (first, take_second().or_else(joined).expect("one of the threads has run the job"))
    })
}

/// Does `work` on ranges that cover `0..len`, each starting at a multiple of 64.
pub(super) fn for_each_chunk(len: usize, work: impl Fn(Range<usize>) + Sync) {
    let next = AtomicUsize::new(0);
    let take_chunks = || {
        let starts = std::iter::repeat_with(|| next.fetch_add(CHUNK, Ordering::Relaxed));
        starts
            .take_while(|&start| start < len)
            .for_each(|start| work(start..len.min(start + CHUNK)));
    };
    join(len, take_chunks, take_chunks);
}
