//! The help on commands and families in each language. The English text is in the command table, and
//! the Chinese in `chinese_help.tsv`, under the same names.

use super::translate::Language;
use crate::engine::{Command, Family};

pub(crate) struct CommandHelp {
    pub(crate) summary: &'static str,
    pub(crate) reply: &'static str,
    pub(crate) complexity: &'static str,
}

impl Language {
    pub(crate) fn command_help(self, command: &Command) -> CommandHelp {
        let english = [command.summary, command.reply, command.complexity];
        let [summary, reply, complexity] = self.help_entry(command.name).unwrap_or(english);
        CommandHelp { summary, reply, complexity }
    }

    pub(crate) fn family_title(self, family: &Family) -> &'static str {
        self.help_entry(&format!("@{}", family.name)).map_or(family.title, |[title]| title)
    }

    /// The summary of one of the shell's own commands.
    pub(crate) fn builtin_summary(self, name: &str, english: &'static str) -> &'static str {
        self.help_entry(name).map_or(english, |[summary]| summary)
    }

    /// The texts that take the place of the English ones.
    fn help_entry<const N: usize>(self, name: &str) -> Option<[&'static str; N]> {
        let (_, texts) = match self {
            Self::English => return None,
            Self::Chinese => chinese_entries().find(|(own, _)| *own == name)?,
        };
        texts.split('\t').collect::<Vec<_>>().try_into().ok()
    }
}

/// Each name, with the rest of its row.
fn chinese_entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    include_str!("chinese_help.tsv").lines().filter_map(|row| row.split_once('\t'))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{FAMILIES, implemented_commands};
    use crate::shell::builtins;

    #[test]
    fn the_chinese_help_has_one_entry_for_each_family_and_command_and_no_other() {
        let families = FAMILIES.iter().map(|family| (format!("@{}", family.name), 1));
        let commands = implemented_commands().map(|command| (command.name.to_owned(), 3));
        let own = builtins::ALL.iter().map(|builtin| (builtin.name.to_owned(), 1));
        let mut entries: Vec<_> = chinese_entries().collect();
        for (name, columns) in families.chain(commands).chain(own) {
            let found = entries.iter().position(|(own, _)| *own == name);
            let (_, texts) = entries.remove(found.unwrap_or_else(|| panic!("{name} has no entry")));
            let texts: Vec<_> = texts.split('\t').collect();
            assert_eq!(texts.len(), columns, "{name}");
            assert!(!texts[0].is_ascii() && !texts.contains(&""), "{name}");
        }
        assert_eq!(entries, [], "these entries are stale or repeated");
    }

    #[test]
    fn a_complexity_has_the_same_formula_in_both_languages() {
        let formula = |text: &'static str| Some(text.split_once("O(")?.1.split_once(')')?.0);
        for command in implemented_commands() {
            let chinese = Language::Chinese.command_help(command).complexity;
            assert_eq!(formula(chinese), formula(command.complexity), "{}", command.name);
        }
    }
}
