//! Says why the learner's reply is not the one that the page shows.

use super::escape::shortened;
use super::trust::command_words;
use crate::engine::find_implemented;
use crate::judge::{Chance, Rehearsed, Ruling, Skip, Verdict, displays, is_reordering};
use crate::pages::{Content, Shown, Spelling};
use crate::reply::Reply;
use crate::shell::{Difference, builtins};
use crate::syntax::visible;

const MAX_SUMMARY_CHARS: usize = 48;

/// The reply that a page shows, and what is known of it before the learner comes to it.
pub(super) struct PageReply {
    shown: Shown,
    chance: Chance,
    lists_pairs: bool,
    standing: Standing,
}

enum Standing {
    /// The lesson gives this reply, apart from chance.
    Reproduced,
    /// With replay's reason.
    Mistake(String),
    Warning(String),
    Lacking,
    /// Replay has not checked it, for this reason, or the lesson cannot bring it about.
    Other(Option<Skip>),
}

/// What the learner has done differently from the page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum OwnChange {
    None,
    /// An earlier line has changed one of the command's keys.
    Data,
    /// Another database is selected, or a transaction is open where the page has none, or not open.
    Connection,
    Command,
}

impl PageReply {
    pub(super) fn new(shown: &Shown, line: &str, ruling: &Ruling, rehearsed: &Rehearsed) -> Self {
        let words = command_words(line);
        let command = words.get(0).and_then(find_implemented);
        let is_lacking = command.is_none() || ruling.skip == Some(Skip::Lacking);
        let reason = || visible(ruling.reason.as_bytes()).into_owned();
        let standing = match (ruling.verdict, ruling.skip) {
            (Verdict::Wrong, _) | (_, Some(Skip::Repeats)) => Standing::Mistake(reason()),
            (_, Some(Skip::Warning)) => Standing::Warning(reason()),
            _ if builtins::is_shell_command(&words) => Standing::Other(None),
            _ if is_lacking => Standing::Lacking,
            _ if rehearsed.is_reproduced => Standing::Reproduced,
            (_, skip) => Standing::Other(skip),
        };
        let lists_pairs = command.is_some_and(|command| command.lists_pairs(&words));
        Self { shown: shown.clone(), chance: rehearsed.chance, lists_pairs, standing }
    }

    /// `None` if `reply` is the page's.
    pub(super) fn difference(&self, reply: &Reply, own: OwnChange) -> Option<Difference<'_>> {
        let chance = self.chance;
        if displays(&self.shown, reply) {
            return None;
        }
        let is_reordered = chance.order && is_reordering(&self.shown, reply, self.lists_pairs);
        Some(match &self.standing {
            _ if own == OwnChange::Command && !is_reordered => Difference::OwnCommand,
            _ if own == OwnChange::Connection && !is_reordered => Difference::OwnConnection,
            Standing::Mistake(reason) => Difference::Mistake(reason),
            Standing::Warning(reason) => Difference::PossibleMistake(reason),
            _ if is_reordered => Difference::Order,
            Standing::Lacking => Difference::Lacking,
            Standing::Other(Some(Skip::UnknownContents)) => Difference::UnseenData,
            Standing::Other(Some(Skip::Unclear)) => Difference::Unclear,
            Standing::Other(Some(Skip::Exempt)) => Difference::OnPurpose,
            Standing::Other(Some(Skip::Server)) => Difference::Server,
            _ if own == OwnChange::Data => Difference::OwnData,
            _ if chance.pick => Difference::Pick,
            Standing::Reproduced if chance.clock => Difference::Time,
            _ if chance.earlier_pick => Difference::EarlierPick,
            Standing::Reproduced if chance.expiry => Difference::Expiry,
            Standing::Reproduced => Difference::OwnData,
            Standing::Other(_) if chance.scan => Difference::Scan,
            Standing::Other(_) => Difference::OtherDataOrVersion,
        })
    }

    pub(super) fn is_error(&self) -> bool {
        self.shown.is_error()
    }

    /// The page's reply on part of a line.
    pub(super) fn summary(&self) -> String {
        shortened(&summary(&self.shown), MAX_SUMMARY_CHARS)
    }
}

fn summary(shown: &Shown) -> String {
    match &shown.content {
        Content::Integer(number) => format!("(integer) {number}"),
        Content::Text(text, Spelling::Quoted) => format!("\"{}\"", String::from_utf8_lossy(text)),
        Content::Text(text, _) => String::from_utf8_lossy(text).into_owned(),
        Content::Nil => "(nil)".to_owned(),
        Content::Error(text) => format!("(error) {text}"),
        Content::List(_) if shown.is_nothing() => "(empty list or set)".to_owned(),
        Content::List(list) => {
            let item = |(index, item)| format!("{}) {}", index + 1, summary(item));
            Vec::from_iter(list.values().take(MAX_SUMMARY_CHARS).enumerate().map(item)).join(" ")
        }
    }
}
