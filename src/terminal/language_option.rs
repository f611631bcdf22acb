//! `--lang`, and the language to use without it.

use crate::shell::Language;
use crate::system::terminal::message_locale;

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct LanguageOption {
    /// Help and advice in en or zh (中文)
    #[arg(long, value_parser = ["en", "zh"], hide_possible_values = true, help_heading = "Output")]
    lang: Option<String>,
}

impl LanguageOption {
    /// The language that the option names, or else that of the user's locale.
    pub(crate) fn resolve(&self) -> Language {
        let tag = self.lang.clone().or_else(message_locale);
        tag.map_or(Language::English, |tag| Language::from_tag(&tag))
    }
}
