//! Parses a span of time.

use std::time::Duration;

/// Such as `5` or `0.2`.
pub(crate) fn parse_seconds(word: &[u8]) -> Option<Duration> {
    Duration::try_from_secs_f64(str::from_utf8(word).ok()?.parse().ok()?).ok()
}
