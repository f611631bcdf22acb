//! Keeps a page from running for ever or filling the memory.
//!
//! Both are counted in weight: one for a member or a key, and one more for each 32 bytes of it.
//! Counting rather than timing gives the same answer on every machine.

/// The search for a start, and that for a lesson's setup, may each run every step of a page this many
/// times on average, which keeps time linear.
pub(crate) const RUNS_PER_STEP: usize = 8;
/// And this many steps besides, so that a short page is searched thoroughly.
pub(crate) const SPARE_STEPS: usize = 200_000;

const BYTES_PER_UNIT: u64 = 32;

pub(crate) fn weight(count: usize, longest: usize) -> u64 {
    (count as u64).saturating_mul(1 + longest as u64 / BYTES_PER_UNIT)
}

pub(crate) struct Budget {
    work: u64,
    /// The work that the search for a start leaves for the verdicts.
    reserve: u64,
    room: u64,
    /// The weight of the copies and corrected replies that are alive.
    pub(crate) held: u64,
    overrun: bool,
}

impl Budget {
    /// A few seconds and a few hundred megabytes, and more for a longer page.
    pub(crate) fn for_page(bytes: usize) -> Self {
        let bytes = bytes as u64;
        let work = 50_000_000 + 32 * bytes;
        Self { work, reserve: work / 2, room: 8_000_000 + bytes / 2, held: 0, overrun: false }
    }

    /// Pays in advance for work that may allocate as much as it visits. Once this has failed it
    /// always does.
    pub(crate) fn spend(&mut self, weight: u64) -> bool {
        self.overrun |= weight > self.work || self.held.saturating_add(weight) > self.room;
        self.work = self.work.saturating_sub(weight);
        !self.overrun
    }

    pub(crate) fn work_left(&self) -> u64 {
        self.work
    }

    /// Whether this much work would still leave the reserve.
    pub(crate) fn can_spare(&self, weight: u64) -> bool {
        !self.overrun && self.work.saturating_sub(weight) >= self.reserve
    }

    pub(crate) fn is_low(&self) -> bool {
        self.work < self.reserve
    }

    pub(crate) fn is_overrun(&self) -> bool {
        self.overrun
    }
}
