//! A step of an example as a learner types it, and what rehearsing it finds.

use std::borrow::Cow;

use crate::engine::ConnectionEffect;
use crate::judge::{Call, Planned, Ruling, Verdict};
use crate::pages::{Reading, Shown};
use crate::reply::Reply;
use crate::syntax::Words;

/// A step as the learner types it, which may differ from how the judge ran it.
pub(super) struct Typed<'a> {
    pub(super) call: Call<'a>,
    /// The shell sends it to the engine.
    pub(super) is_sent: bool,
    /// The page's reply, unless it is a mistake.
    pub(super) shown: Option<&'a Shown>,
    /// In the place of a mistake, the reply that the judge gives.
    pub(super) corrected: Option<&'a Reply>,
    /// The judge has accepted the page's reply.
    pub(super) is_accepted: bool,
}

impl<'a> Typed<'a> {
    pub(super) fn new(
        planned: &Planned<'a>,
        ruling: &'a Ruling,
        typed: Option<&'a Reading>,
    ) -> Self {
        let reading = typed.unwrap_or(planned.call().reading);
        let database = planned.call().database;
        Self {
            call: Call::new(reading, Cow::Borrowed(&reading.words), database, None),
            is_sent: typed.is_some() && reading.refused.is_none(),
            shown: planned.step.reply.as_ref().filter(|_| ruling.mistakes.is_empty()),
            corrected: ruling.reply.as_ref().filter(|_| !ruling.mistakes.is_empty()),
            is_accepted: matches!(ruling.verdict, Verdict::Ok | Verdict::Given),
        }
    }

    /// Whether there is a reply to aim for.
    pub(super) fn has_target(&self) -> bool {
        self.is_sent && (self.shown.is_some() || self.corrected.is_some())
    }

    /// The part of the page's reply for each of the commands that this step executes.
    pub(super) fn shown_parts(&self, count: usize) -> Vec<Option<&'a Shown>> {
        let is_exec = self.call.connection_effect() == ConnectionEffect::Exec;
        let parts = self.shown.map(|shown| if is_exec { shown.values() } else { vec![shown] });
        let parts = parts.filter(|parts| parts.len() == count);
        parts.map_or(vec![None; count], |parts| parts.into_iter().map(Some).collect())
    }

    /// Whether the engine accepts its name and the number of its words, and so would queue it.
    pub(super) fn is_valid(&self) -> bool {
        self.is_sent && self.call.is(|command| command.takes(self.call.words().len()))
    }
}

/// Commands that the page leaves out.
#[derive(Clone)]
pub(super) struct Addition {
    /// The index of the step that they come before.
    pub(super) before: usize,
    pub(super) database: usize,
    pub(super) commands: Vec<Words>,
}

/// A step of a lesson.
pub(crate) struct Rehearsed {
    /// The commands to run before it.
    pub(crate) setup: Vec<Words>,
    /// It gives the page's reply, apart from chance.
    pub(crate) is_reproduced: bool,
    pub(crate) chance: Chance,
    /// The state of the connection when it is typed.
    pub(crate) database: usize,
    pub(crate) in_transaction: bool,
}

/// What a reply depends on, besides the commands before it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Chance {
    pub(crate) order: bool,
    pub(crate) pick: bool,
    /// How a scan is cut into pages.
    pub(crate) scan: bool,
    /// The reply is a time.
    pub(crate) clock: bool,
    /// A random pop has changed one of its keys.
    pub(crate) earlier_pick: bool,
    /// One of its keys may have expired.
    pub(crate) expiry: bool,
}

/// A command that changes the data.
pub(crate) struct Write {
    pub(crate) database: usize,
    pub(crate) words: Words,
    pub(crate) times: u64,
}
