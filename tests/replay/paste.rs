//! A paste at the prompt runs what replay reads, and plain commands as they are.

use std::fs;
use std::io::sink;
use std::path::Path;

use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_xoshiro::Xoshiro256PlusPlus as Random;
use setsh::frontend::{Host, Language, MemoryFiles, Sandbox, Source};
use setsh::replay::{Verdict, check};

use crate::{files, project};

fn sandbox() -> Sandbox {
    let host = Host {
        output: Box::new(sink()),
        messages: Box::new(sink()),
        width: || 80,
        language: Language::English,
        clock: || 0,
        sleep: None,
    };
    Sandbox::restore(host, MemoryFiles::default(), 1, usize::MAX, &[]).unwrap()
}

fn read(sandbox: &mut Sandbox, text: &str, source: Source) -> (Vec<String>, String) {
    let found = sandbox.read(text, source);
    (found.commands.into_iter().map(|it| it.line).collect(), found.notice.unwrap_or_default())
}

pub fn pasted(text: &str) -> Vec<String> {
    read(&mut sandbox(), text, Source::Pasted).0
}

#[track_caller]
fn runs(text: &str, expected: &str) {
    assert_eq!(pasted(text).join("; "), expected, "{text}");
}

/// The blocks between fences, or without fences the paragraphs and the whole page.
fn blocks(page: &str) -> Vec<&str> {
    match page.contains("```") {
        true => {
            page.split("```").map(|it| it.split_once('\n').map_or(it, |(_, rest)| rest)).collect()
        }
        false => page.split("\n\n").chain([page]).collect(),
    }
}

/// Pastes each block of the pages in `folder` that holds an example, and returns their number. It
/// must run the commands that replay lists, and besides them only lines that may be a setup.
pub fn check_pasted_blocks(folder: &Path) -> usize {
    let name_and_key = |command: &str| {
        String::from_iter(command.split_whitespace().take(2)).replace(['"', '\''], "")
    };
    let mut count = 0;
    for path in
        files(folder).into_iter().filter(|path| path.extension().is_some_and(|it| it != "tsv"))
    {
        let page = fs::read_to_string(&path).unwrap();
        for block in blocks(&page) {
            let Ok(report) = check("block", block) else { continue };
            let mut listed =
                report.findings().iter().map(|it| name_and_key(it.command())).peekable();
            for command in pasted(block) {
                let is_setup = || block.lines().any(|line| line.contains(&command));
                let is_listed = listed.next_if_eq(&name_and_key(&command)).is_some();
                let is_call = command.split(' ').next().is_some_and(|name| !is_unknown(name));
                assert!(is_listed || (is_call && is_setup()), "{command} ran in\n{block}");
            }
            assert_eq!(listed.next(), None, "{block}");
            count += 1;
        }
    }
    count
}

fn is_unknown(name: &str) -> bool {
    let page = format!("redis> {name}\n(error) ERR unknown command\n");
    check("page", page).unwrap().findings()[0].verdict() == Verdict::Ok
}

#[test]
fn a_pasted_block_runs_the_commands_that_replay_finds_in_it() {
    let folders = ["replay/forms", "replay/pages", "replay/golden", "conformance"];
    let count: usize =
        folders.iter().map(|it| check_pasted_blocks(&project("tests").join(it))).sum();
    assert!(count > 100, "{count}");
}

#[test]
fn indents_and_a_lost_first_prompt_change_nothing() {
    for path in files(&project("tests/conformance")) {
        let page = fs::read_to_string(path).unwrap();
        let commands = Vec::from_iter(page.lines().filter_map(|line| line.strip_prefix("redis> ")));
        let indented = page.replace('\n', "\n    ");
        for text in [&page, &indented, &indented["redis> ".len()..], &format!("\t{indented}")] {
            assert_eq!(pasted(text), commands, "{text}");
        }
    }
}

#[test]
fn replies_comments_and_prose_are_left_out() {
    runs(
        "redis> SADD t a b   #two of them\n(integer) 2\nredis> SADD t c //one more",
        "SADD t a b; SADD t c",
    );
    runs("SADD t a b => 2\nSADD t c => 1", "SADD t a b; SADD t c");
    runs("SADD t a b => 2", "SADD t a b");
    runs("Add one:\nSADD t a\n(integer) 1\nSADD adds it to the set.\nThat is all", "SADD t a");
    runs(
        r#"So: redis> SADD t "a" (integer) 1 redis> SMEMBERS t 1) "a" and more"#,
        r#"SADD t "a"; SMEMBERS t"#,
    );
    runs("pfadd h a (integer) 1 pfcount h (integer) 1", "pfadd h a");
    runs("FLUSHALL\n\nredis> DBSIZE\n(integer) 0\n# DEL t\n", "DBSIZE");
    runs("SCARD t\n(integer) 0\nTo start again, run redis-cli FLUSHALL", "SCARD t");
    runs("SCARD KEY\n\n> SCARD t\n(integer) 3", "SCARD t");
    runs("SPOP t\nredis> SPOP t\n\"a\"", "SPOP t");
    runs("(integer) 2\n", "");
}

#[test]
fn commands_without_a_prompt_or_a_reply_run_as_the_setup() {
    runs("SADD a x\nredis> SADD b y", "SADD a x; SADD b y");
    runs("SET key value\nGET key\n\"value\"", "SET key value; GET key");
    runs("MULTI\nSADD a x  # queued\nEXEC\n1) (integer) 1", "MULTI; SADD a x; EXEC");
}

#[test]
fn a_command_in_a_comment_runs_only_if_all_of_them_are() {
    for comment in [
        "# redis> FLUSHALL",
        "# FLUSHALL\n# OK",
        "// DEL t  # 1",
        "# or: redis> FLUSHALL",
        "# setsh> :save t t",
    ] {
        runs(&format!("redis> PING\nPONG\n{comment}"), "PING");
        runs(&format!("{comment}\nSCARD t\n(integer) 0"), "SCARD t");
    }
    runs("# redis> SADD t a\n# (integer) 1\n# redis> SCARD t", "SADD t a; SCARD t");
}

#[test]
fn markup_in_a_string_is_a_value() {
    for command in
        [r#"SET k "<p>Hello</p>""#, r#"SET k "<span>a</span> &quot;""#, r"SET k 'C:\_tmp'"]
    {
        runs(&format!("redis> {command}\nOK"), command);
    }
}

#[test]
fn the_reply_tells_a_tag_from_a_comment() {
    runs("redis> SADD t a #rust\n(integer) 2", "SADD t a #rust");
    runs("redis> SADD t a #rust\n(integer) 1", "SADD t a");
    runs("> MULTI\nOK\n> SADD t a #one\nQUEUED\n> EXEC\n1) (integer) 1", "MULTI; SADD t a; EXEC");
    runs("redis> 999999999 SADD t a #one\n(integer) 1", "999999999 SADD t a #one");
}

#[test]
fn shell_lines_and_wrapped_commands_run_with_the_words_that_redis_got() {
    runs(
        "$ redis-cli -p 6380 sadd t tabby\\ cat 'o'\"ld\"\n(integer) 2",
        r#"sadd t "tabby cat" old"#,
    );
    runs("$ redis-cli smembers t | wc -l\n$ redis-cli sadd t '>' > log", "smembers t; sadd t >");
    runs("> sadd t a\n  b c\n  (integer) 3", "sadd t a b c");
    runs("redis> SADD t “tabby cat”\n(integer) 1", r#"SADD t "tabby cat""#);
}

#[test]
fn the_shells_own_commands_and_typos_run_behind_a_prompt() {
    let text = "setsh> :calc a - ( b | c )  # the rest\n1) \"x\"\nsetsh> help sadd\nsetsh> SMEMBRS a\nsetsh> QUIT";
    runs(text, ":calc a - ( b | c ); help sadd; SMEMBRS a; QUIT");
    runs(
        ":load k k.txt\n(integer) 1\n> :venn j k\n> clear the set first\nexit",
        ":load k k.txt; :venn j k",
    );
}

#[test]
fn plain_commands_run_as_if_typed() {
    const LINES: &[&str] = &[
        "SADD t a #tag",
        "SADD t a # note",
        "SMEMBRS t",
        "SCARD t",
        "3 SPOP t",
        "SPOP t \"2\"",
        "GET k",
        "SET key value",
        "MSET a 1 OK 2",
        "\"SET\"  \"a\" \"1\"",
        "RPUSH log redis-cli get x",
        "ECHO redis> PING",
        "SADD t \"open",
        "JSON.GET doc",
        "# Cleanup",
        "# 1. Add some members",
        "# $ redis-cli FLUSHALL",
        ":calc a & b",
        "HELP",
        "hello there",
    ];
    let mut random = Random::seed_from_u64(1);
    for _ in 0..500 {
        let mut lines = Vec::from_iter(LINES.sample(&mut random, 5).copied());
        lines.push("PING");
        let (commands, notice) = read(&mut sandbox(), &lines.join("\n"), Source::Pasted);
        assert_eq!(
            (commands, &*notice),
            (Vec::from_iter(lines.iter().map(|&it| it.to_owned())), "")
        );
    }
    runs("```\nSADD t a\nSMEMBRS t\n```", "SADD t a; SMEMBRS t");
}

#[test]
fn what_follows_a_typed_command_is_its_arguments() {
    for text in ["SADD t a => 1", "SADD t a => 1\nSCARD t # 3", "# redis> FLUSHALL", "OK"] {
        assert_eq!(read(&mut sandbox(), text, Source::Typed).0.join("\n"), text);
    }
}

#[test]
fn an_example_that_arrives_a_line_at_a_time_loses_its_replies() {
    let lines = "redis> TYPE t  # which\nset\nredis> TYPE h\nhash\nredis> SMEMBERS t\n1) \"a\"\n2) \"b\"\n```\nredis> GET k\n\"exit\"\nping\nOK";
    let mut sandbox = sandbox();
    let ran = lines.lines().flat_map(|line| read(&mut sandbox, line, Source::Typed).0);
    assert_eq!(Vec::from_iter(ran), ["TYPE t", "TYPE h", "SMEMBERS t", "GET k", "ping", "OK"]);
}

#[test]
fn one_line_says_what_was_left_out() {
    let too_deep = format!("redis> GET a\n{}\"x\"", "1) ".repeat(40));
    for (text, notice) in [
        ("redis> PING\nredis> PING", ""),
        ("redis> PING\nPONG", "left out 1 line that is not a command"),
        ("Two:\n\n> sadd t a\n  b\n  (integer) 2", "left out 2 lines that are not commands"),
        ("SCARD t => 1\nSCARD u => 2", "left out the text after 2 commands"),
        (
            "> SCARD t # all\n1",
            "left out 1 line that is not a command, and the text after 1 command",
        ),
        (
            "> SADD t a #two more",
            "took a word with # for an argument, though it may begin a comment",
        ),
        (
            "$ redis-cli -n 2 DEL t",
            "used the selected database, not the one that the example names",
        ),
        ("a:6379> SELECT 2\na:6379[2]> DEL t", ""),
        (&too_deep, "nothing was run: the reply to line 1 is nested deeper than the limit of 32"),
    ] {
        assert_eq!(read(&mut sandbox(), text, Source::Pasted).1, notice, "{text}");
    }
}
