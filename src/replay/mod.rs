//! Checks the Redis examples in a page, as `setsh replay` does.
//!
//! ```
//! let page = "redis> SADD pets cat dog\n(integer) 2\nredis> SCARD pets\n(integer) 2\n";
//! let report = setsh::replay::check("pets.md", page)?;
//! assert!(report.passed() && report.checked() > 0, "{report}");
//! # Ok::<(), setsh::replay::Refusal>(())
//! ```

// `pages` reads a page and `judge` rules on it. The findings make a `report`, which `diagnostic`
// shows and `fix` acts on. `command` is the front end.
#[cfg(feature = "cli")]
mod command;
mod diagnostic;
#[cfg(feature = "cli")]
mod fix;
mod report;
#[cfg(feature = "cli")]
mod server;
mod tally;

#[cfg(feature = "cli")]
pub(crate) use command::{Options, run};
pub use report::{Finding, Report};

pub use crate::judge::Verdict;
pub use crate::pages::Refusal;

/// Replays `page`, which may be in any encoding. `name` stands for it in the report.
///
/// # Errors
///
/// If the page has no Redis commands, or is beyond one of the limits.
pub fn check(name: &str, page: impl AsRef<[u8]>) -> Result<Report, Refusal> {
    let report = Report::of(name, page.as_ref())?;
    if report.findings().is_empty() { Err(Refusal::NoTranscript) } else { Ok(report) }
}
