//! The clock and the random seed that are passed to an engine.

use std::time::{SystemTime, UNIX_EPOCH};

/// Milliseconds since the Unix epoch.
pub(crate) fn now() -> i64 {
    SystemTime::now()
        .duration_since(UNIX_EPOCH)
        .map_or(0, |time| i64::try_from(time.as_millis()).unwrap_or(i64::MAX))
}

/// A clock that always shows the start of 2026, in UTC. Recorded tests depend on this time.
pub(crate) fn stopped() -> i64 {
    1_767_225_600_000
}

pub(crate) fn fresh_seed() -> u64 {
    getrandom::u64().unwrap_or_else(|_| now().cast_unsigned())
}
