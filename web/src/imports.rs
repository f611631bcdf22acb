//! The functions that `page/worker.ts` supplies. Each copies the bytes that it is given.

use std::time::Duration;

mod page {
    #[link(wasm_import_module = "page")]
    unsafe extern "C" {
        pub(super) safe fn now() -> f64;
        // They cannot write, and a bad range would only make them throw.
        pub(super) safe fn answer(bytes: *const u8, length: usize);
        pub(super) safe fn backup(bytes: *const u8, length: usize);
        pub(super) safe fn panicked(bytes: *const u8, length: usize);
    }
}

/// Milliseconds since the Unix epoch.
pub(crate) fn now() -> i64 {
    page::now() as i64
}

/// A worker cannot block without shared memory, which a page on a disk does not get.
pub(crate) fn sleep(time: Duration) {
    let end = page::now() + time.as_secs_f64() * 1000.0;
    while page::now() < end {}
}

pub(crate) fn answer(json: &[u8]) {
    page::answer(json.as_ptr(), json.len());
}

/// A part of the backup, which goes to the page with the next answer.
pub(crate) fn backup(part: &[u8]) {
    page::backup(part.as_ptr(), part.len());
}

pub(crate) fn panicked(message: &[u8]) {
    page::panicked(message.as_ptr(), message.len());
}
