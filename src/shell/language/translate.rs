//! `Language`, and the choice of the catalogue for it.

use super::message::Message;
use super::{chinese, english};

/// The language of help and advice. Replies are the same in all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Language {
    /// English.
    #[default]
    English,
    /// Simplified Chinese.
    Chinese,
}

impl Language {
    pub(crate) const ALL: [Self; 2] = [Self::English, Self::Chinese];

    /// The language for a locale or a language tag, such as `zh_CN.UTF-8` or `zh-Hans`. It is
    /// English for any that has no catalogue.
    pub fn from_tag(tag: &str) -> Self {
        let code = tag.split(['_', '-', '.', '@']).next().unwrap_or_default();
        if code.eq_ignore_ascii_case("zh") { Self::Chinese } else { Self::English }
    }
}

impl Message<'_> {
    pub(crate) fn text(self, language: Language) -> String {
        match language {
            Language::English => english::text(self),
            Language::Chinese => chinese::text(self),
        }
    }
}
