//! Builds HELP, and the command reference in `docs/`, from the command table.

use unicode_width::UnicodeWidthStr;

use super::table::{self, Builtin};
use crate::backend::DataLocation;
use crate::engine::{Client, Command, Engine, FAMILIES, Family, find_command, find_implemented};
use crate::reply::{Color, Reply, Tone};
use crate::shell::language::{CommandHelp, Language, Message};
use crate::shell::{Halt, Printer, advice};
use crate::syntax::{Line, split, visible};
use crate::system::files::Files;

pub(crate) fn run(
    arguments: &[&[u8]],
    location: DataLocation<'_>,
    files: &dyn Files,
    printer: &mut Printer,
) -> Result<(), Halt> {
    let language = printer.language;
    let writer = |width, color| HelpWriter { width, color, language };
    let overview = |width, color| writer(width, color).overview();
    let Some(&topic) = arguments.first() else { return printer.page(overview) };
    if let Some(command) = find_implemented(topic) {
        return printer.page(|width, color| writer(width, color).command(command));
    }
    if let Some(builtin) = table::lookup(topic).or_else(|| table::lookup(&[b":", topic].concat())) {
        return printer.page(|width, color| writer(width, color).builtin(builtin));
    }
    if let Some(family) = family(topic) {
        return printer.page(|width, color| writer(width, color).family(family));
    }
    // The other groups that redis-cli knows, such as `@stream`, are not here.
    if topic.starts_with(b"@") {
        printer.page(overview)?;
        return printer.say(Message::NoSuchFamily { name: &visible(topic) });
    }
    let advice = match find_command(topic) {
        Some(command) => advice::for_unimplemented(command, location, language),
        None => advice::for_unknown(topic, location, files, language),
    };
    printer.reject(Reply::error(format_args!("ERR no help for '{}'", visible(topic))), Some(advice))
}

/// A family is named by Redis's name for it or by its title in any language, with or without the `@`.
fn family(topic: &[u8]) -> Option<&'static Family> {
    let plain = |name: &str| name.to_lowercase().replace(['@', '-', '_', ' '], "");
    let topic = plain(&String::from_utf8_lossy(topic)).replace("zset", "sortedset");
    FAMILIES.iter().find(|family| {
        let titles = Language::ALL.map(|language| language.family_title(family));
        topic == plain(family.name) || titles.into_iter().any(|title| topic == plain(title))
    })
}

struct HelpWriter {
    width: usize,
    color: Color,
    language: Language,
}

impl HelpWriter {
    /// The sets in full, and a line for each other family, so that it all fits a screen.
    fn overview(&self) -> String {
        const COLUMN: usize = 14;
        const LINE: usize = 80 - COLUMN;
        let mut text = String::new();
        for (index, family) in FAMILIES.iter().enumerate() {
            let mut names =
                family.commands().map(|command| command.name).collect::<Vec<_>>().join(" ");
            if index > 0 && names.len() > LINE {
                let more = format!(" ... HELP @{}", family.name);
                names.truncate(names[..=LINE - more.len()].rfind(' ').unwrap_or(0));
                names += &more;
            }
            text += &self.labelled(self.language.family_title(family), &names, COLUMN);
        }
        let own: Vec<_> = table::ALL.iter().map(|builtin| builtin.name).collect();
        text += &self.labelled(&Message::ShellLabel.text(self.language), &own.join(" "), COLUMN);
        let footer = Message::HelpFooter.text(self.language);
        format!("{text}\n{}\n", textwrap::fill(&footer, self.language.wrapping(self.width)))
    }

    /// How each command of a family is written.
    fn family(&self, family: &Family) -> String {
        let line = |command: &Command| {
            let text = self.fill(&table::syntax(command.name, command.params), "", "    ");
            let arguments = text.strip_prefix(command.name).unwrap_or_default();
            format!("{}{arguments}\n", Tone::Command.paint(command.name, self.color))
        };
        Tone::Heading.paint(self.language.family_title(family), self.color)
            + "\n"
            + &family.commands().map(line).collect::<String>()
    }

    fn command(&self, command: &Command) -> String {
        let (color, language) = (self.color, self.language);
        let CommandHelp { summary, reply, complexity } = language.command_help(command);
        let facts = [
            (Message::ReplyLabel, reply),
            (Message::ComplexityLabel, complexity),
            (Message::SinceLabel, &format!("Redis {}", command.since)),
        ];
        let mut text = self.heading(&table::syntax(command.name, command.params), summary) + "\n";
        text.extend(facts.map(|(label, fact)| self.labelled(&label.text(language), fact, 12)));
        text +=
            &format!("\n{}\n", Tone::Heading.paint(&Message::ExampleLabel.text(language), color));
        for line in example(command).lines() {
            let line = line
                .strip_prefix(PROMPT)
                .map_or_else(|| line.to_owned(), |typed| Tone::Faint.paint(PROMPT, color) + typed);
            text += &format!("  {line}\n");
        }
        text
    }

    fn builtin(&self, builtin: &Builtin) -> String {
        let summary = self.language.builtin_summary(builtin.name, builtin.summary);
        self.heading(&table::syntax(builtin.name, builtin.params), summary)
    }

    fn heading(&self, syntax: &str, summary: &str) -> String {
        let syntax = Tone::Command.paint(&self.fill(syntax, "", "    "), self.color);
        format!("{syntax}\n{}\n", self.fill(summary, "", ""))
    }

    /// A label in a column of its own, or above the text if the terminal is narrow.
    fn labelled(&self, label: &str, text: &str, column: usize) -> String {
        const NARROW: usize = 50;
        let painted = Tone::Heading.paint(label, self.color);
        if self.width < NARROW {
            return format!("{painted}\n{}\n", self.fill(text, "  ", "  "));
        }
        let indent = " ".repeat(column);
        format!("{painted}{}\n", &self.fill(text, &indent, &indent)[label.width()..])
    }

    fn fill(&self, text: &str, first: &str, rest: &str) -> String {
        self.language.fill(text, self.width, first, rest)
    }
}

const PROMPT: &str = "setsh> ";

/// The row's example with the replies that the engine gives, so that they cannot go stale.
fn example(command: &Command) -> String {
    const SOME_TIME: i64 = 1_800_000_000_000;
    let (mut engine, mut client, mut line) =
        (Engine::new(0, || SOME_TIME), Client::default(), Line::default());
    let step = |typed: &str| {
        split(typed.as_bytes(), &mut line).expect("examples are well quoted");
        format!("{PROMPT}{typed}\n{}\n", engine.execute(&mut client, &line.words))
    };
    command.example.lines().map(step).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn writer(width: usize, language: Language) -> HelpWriter {
        HelpWriter { width, color: Color::Off, language }
    }

    fn prose(text: &str) -> String {
        Language::English.fill(&text.replace('*', "\\*"), 110, "", "")
    }

    fn family_page(family: &Family) -> String {
        let section = |command: &Command| {
            let Command { name, reply, complexity, since, .. } = command;
            let facts =
                format!("- Reply: {reply}\n- Complexity: {complexity}\n- Since Redis {since}");
            format!(
                "\n## {name}\n\n`{}`\n\n{}\n\n{}\n\n```\n{}```\n",
                table::syntax(name, command.params),
                prose(command.summary),
                facts.replace('*', "\\*"),
                example(command)
            )
        };
        format!("# {}\n{}", family.title, family.commands().map(section).collect::<String>())
    }

    fn index_page() -> String {
        let mut page = String::from(
            "# Commands\n\nThese pages are made from the command table, as `HELP` is. Each example starts on an empty database.\n\n| Family | Commands |\n|---|---|\n",
        );
        for family in FAMILIES {
            let names: Vec<_> = family.commands().map(|command| command.name).collect();
            page += &format!(
                "| [{}](commands/{}.md) | {} |\n",
                family.title,
                family.name,
                names.join(" ")
            );
        }
        page += "\nThe engine has no scripts, pub/sub, streams, geo, HyperLogLog, modules, blocking waits, expiry of fields or\nreplication, and no BITFIELD, LCS, DUMP, RESTORE or SWAPDB. [`-u`](remote.md) runs such commands on a real Redis.\n";
        page += "\n## Shell\n\nThe shell runs these itself, so neither a page nor a socket can reach them.\n";
        for Builtin { name, params, summary, .. } in &table::ALL {
            page += &format!(
                "\n### {name}\n\n`{}`\n\n{}\n",
                table::syntax(name, params),
                prose(summary)
            );
        }
        page
    }

    #[test]
    fn the_command_reference_is_current() {
        let families =
            FAMILIES.iter().map(|one| (format!("commands/{}", one.name), family_page(one)));
        for (name, page) in families.chain([("commands".into(), index_page())]) {
            let path = format!("{}/docs/{name}.md", env!("CARGO_MANIFEST_DIR"));
            if std::env::var_os("UPDATE_DOCS").is_some() {
                std::fs::write(&path, &page).unwrap();
            }
            let is_current = std::fs::read_to_string(&path).unwrap() == page;
            assert!(is_current, "docs/{name}.md is stale; run UPDATE_DOCS=1 cargo test");
        }
    }

    #[test]
    fn the_overview_fits_a_screen_with_every_set_command_and_a_way_to_the_rest() {
        let text = writer(80, Language::English).overview();
        assert!(text.starts_with("Sets") && text.lines().count() < 23, "{text}");
        assert!(FAMILIES[0].commands().all(|command| text.contains(command.name)));
        for one in FAMILIES {
            let is_whole = one.commands().all(|command| text.contains(command.name));
            assert!(is_whole || text.contains(&format!("HELP @{}\n", one.name)), "{text}");
        }
        for topic in ["@sorted-set", "@sorted_set", "@ZSET", "sorted sets", "有序集合"] {
            assert_eq!(family(topic.as_bytes()).unwrap().name, "sorted-set");
        }
    }

    #[test]
    fn no_example_fails_and_all_help_fits_a_narrow_terminal() {
        for command in crate::engine::implemented_commands() {
            assert!(!example(command).contains("(error)"), "{}", command.name);
            let text = writer(40, Language::English).command(command);
            let (prose, _) = text.split_once("Example").unwrap();
            assert!(prose.lines().all(|line| line.len() <= 40), "{prose}");
        }
    }

    #[test]
    fn chinese_help_fits_its_width_and_no_line_begins_with_punctuation() {
        for width in [40, 57, 80] {
            let writer = writer(width, Language::Chinese);
            let commands = crate::engine::implemented_commands().map(|one| writer.command(one));
            let own = table::ALL.iter().map(|builtin| writer.builtin(builtin));
            for text in commands.chain(own).chain([writer.overview()]) {
                for line in text.lines().take_while(|&line| line != "示例") {
                    let is_stranded =
                        line.trim_start().starts_with(['，', '。', '、', '；', '：', '）']);
                    assert!(line.width() <= width && !is_stranded, "{text}");
                }
            }
        }
    }
}
