//! `setsh follow --script`: running what it prints gives the page's replies.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use setsh::replay::{Verdict, check};

use crate::support::server::Redis;
use crate::support::{replies, run, setsh, unordered};

/// Their replies, and those on a set that SPOP has changed in the same step, are left to chance.
const BY_CHANCE: [&str; 10] = [
    "SPOP",
    "SRANDMEMBER",
    "HRANDFIELD",
    "ZRANDMEMBER",
    "RANDOMKEY",
    "TTL",
    "PTTL",
    "EXPIRETIME",
    "PEXPIRETIME",
    "TIME",
];

#[derive(Debug, Default)]
struct Tally {
    own_commands: usize,
    added_commands: usize,
    /// The replies that replay accepts and that are not left to chance.
    accepted: usize,
    missed: Vec<String>,
}

struct ScriptLine {
    text: String,
    is_setup: bool,
    is_by_chance: bool,
}

fn script_lines(page: &Path) -> Vec<ScriptLine> {
    let script = run(&["follow", "--script", page.to_str().unwrap()], "").ok();
    let (mut lines, mut is_setup, mut popped) = (Vec::new(), false, HashSet::<&str>::new());
    for line in script.lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        match line {
            "# Setup, which the page assumes:" => is_setup = true,
            "# End of setup." => is_setup = false,
            "" => popped.clear(),
            _ if line.starts_with('#') => {}
            _ => {
                let is_by_chance = BY_CHANCE.contains(&&*words[0].to_uppercase())
                    || words.iter().any(|word| popped.contains(word));
                popped.extend(words.get(1).filter(|_| words[0].eq_ignore_ascii_case("SPOP")));
                lines.push(ScriptLine { text: line.to_owned(), is_setup, is_by_chance });
            }
        }
    }
    lines
}

/// A command's letters and digits, which quoting it anew leaves as they are.
fn letters(command: &str) -> String {
    command.chars().filter(char::is_ascii_alphanumeric).collect()
}

/// `shell` are the options of the setsh that runs each script.
fn tally(pages: &[PathBuf], shell: &[&str]) -> Tally {
    let mut tally = Tally::default();
    for page in pages {
        let Ok(report) = check("page", fs::read(page).unwrap()) else { continue };
        let lines = script_lines(page);
        let texts = ["FLUSHALL"].into_iter().chain(lines.iter().map(|line| &*line.text));
        let printed = replies(&mut setsh(shell), &Vec::from_iter(texts));
        let own = Vec::from_iter(lines.iter().zip(&printed[1..]).filter(|(it, _)| !it.is_setup));
        tally.own_commands += own.len();
        tally.added_commands += lines.len() - own.len();
        let mut next = 0;
        for finding in report.findings() {
            let is_same = |at: &usize| letters(&own[*at].0.text) == letters(finding.command());
            let found = (next..own.len()).find(is_same).inspect(|at| next = at + 1);
            let found = found.map(|at| own[at]);
            let is_accepted = matches!(finding.verdict(), Verdict::Ok | Verdict::Given);
            if !is_accepted || found.is_some_and(|(line, _)| line.is_by_chance) {
                continue;
            }
            tally.accepted += 1;
            let (wanted, got) = (finding.reply().unwrap(), found.map_or("", |(_, reply)| reply));
            if unordered(&wanted) != unordered(got) {
                let place = format!("{}:{}", page.display(), finding.line());
                tally.missed.push(format!("{place}: {}: {wanted:?}, {got:?}", finding.command()));
            }
        }
    }
    tally
}

fn pages(folder: &str) -> Vec<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_none_or(|ending| ending != "tsv")).collect()
}

#[track_caller]
fn check_all_come(tally: Tally) {
    println!("{tally:#?}");
    assert!(tally.accepted > 200 && tally.missed.is_empty());
    assert!(tally.added_commands * 100 <= tally.own_commands * 30);
}

#[test]
fn the_scripts_of_the_golden_pages_give_every_reply() {
    check_all_come(tally(&pages("tests/replay/golden"), &[]));
}

#[test]
#[ignore = "needs Redis 8.2"]
fn they_give_the_same_on_a_real_redis() {
    let redis = Redis::start(&[]);
    check_all_come(tally(
        &pages("tests/replay/golden"),
        &["-u", &format!("unix://{}", redis.socket)],
    ));
}

mod shared {
    use super::*;

    #[test]
    #[ignore = "needs ../shared and Redis 8.2"]
    fn the_scripts_of_the_reference_pages_give_every_reply() {
        let pages = pages("../shared/reference-docs");
        check_all_come(tally(&pages, &[]));
        let redis = Redis::start(&[]);
        check_all_come(tally(&pages, &["-u", &format!("unix://{}", redis.socket)]));
    }

    /// `SETSH_PAGES` names another folder to measure.
    #[test]
    #[ignore = "needs ../shared"]
    fn the_scripts_of_public_pages_give_nearly_every_reply() {
        let folder = std::env::var("SETSH_PAGES").unwrap_or("../shared/documents".into());
        let tally = tally(&pages(&folder), &[]);
        println!("{tally:#?}");
        assert!(tally.accepted > 500 && tally.missed.len() * 100 <= tally.accepted * 3);
        assert!(tally.added_commands * 100 <= tally.own_commands * 30);
    }
}
