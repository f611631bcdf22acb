//! `setsh test`

use std::fs;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Folder, Ran, feed, numbered, setsh, utf16};

const SEED_TEST: &str = "\
# The seed data has two admins.
setsh> :source seed.redis
(integer) 2
setsh> EXPIRE admins 60
(integer) 1
setsh> :sleep 61
setsh> EXISTS admins
(integer) 0
";

/// A folder with these files, and a folder `tests` in it.
fn project(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    fs::create_dir(folder.path("tests")).unwrap();
    files.iter().for_each(|(name, text)| drop(folder.write(name, text)));
    folder
}

fn test(folder: &Folder, args: &[&str]) -> Ran {
    feed(setsh(&[&["test"], args].concat()).current_dir(folder.root()), "")
}

/// The file after `--update`, which must then pass, and stay as it is.
#[track_caller]
fn updated(text: impl AsRef<[u8]>) -> Vec<u8> {
    let folder = Folder::new();
    let path = folder.write("a.setsh", text);
    test(&folder, &["--update", "."]).ok();
    let written = fs::read(&path).unwrap();
    test(&folder, &["."]).ok();
    assert!(!test(&folder, &["--update", "."]).ok().contains("updated"));
    assert_eq!(fs::read(path).unwrap(), written);
    written
}

#[track_caller]
fn assert_updates(old: &str, new: &str) {
    assert_eq!(String::from_utf8(updated(old)).unwrap(), new);
}

#[test]
fn a_test_guards_the_script_that_it_sources() {
    let folder =
        project(&[("tests/seed.setsh", SEED_TEST), ("tests/seed.redis", "SADD admins ann bo")]);
    assert_eq!(test(&folder, &["tests"]).ok(), "4 commands in 1 file: 4 passed, 0 failed\n");

    folder.write("tests/seed.redis", "SADD admins ann\nSADD");
    let ran = test(&folder, &["tests"]);
    let report = "\
tests/seed.setsh:2: :source seed.redis
- (integer) 2
+ (integer) 1
+ (error) ERR wrong number of arguments for 'sadd' command
note: the first difference is in the reply to line 1 of seed.redis
note: seed.redis: line 2: usage: SADD key member [member ...]

4 commands in 1 file: 3 passed, 1 failed
";
    assert_eq!((ran.code, &*ran.out), (1, report));
}

#[test]
fn every_file_and_command_runs_whatever_fails_before_it() {
    let folder = project(&[
        (
            "a.setsh",
            "setsh> SADD k x\nsetsh> :source gone.redis\nsetsh> QUIT\nsetsh> SCARD k\n(integer) 1\n",
        ),
        ("b.setsh", "PING\n"),
        ("tests/c.setsh", "setsh> DBSIZE\n(integer) 0\n"),
        ("notes.txt", "setsh> PING\n"),
    ]);
    let ran = test(&folder, &["."]);
    assert!(ran.out.starts_with("./a.setsh:1: SADD k x\n+ (integer) 1\n"), "{}", ran.out);
    assert!(ran.out.ends_with("5 commands in 2 files: 3 passed, 2 failed\n"), "{}", ran.out);
    ran.unable(&["a.setsh:2: cannot run gone.redis", "b.setsh: line 1 is output"]);
}

#[test]
fn a_path_without_a_test_or_that_cannot_be_read_is_an_error() {
    let folder = project(&[("good.setsh", "setsh> PING\nPONG\n"), ("empty.setsh", "# Later.\n")]);
    test(&folder, &["good.setsh", "tests"]).unable(&["tests has no test"]);
    test(&folder, &["empty.setsh"]).unable(&["empty.setsh has no test"]);
    test(&folder, &["gone.setsh", "good.setsh"]).unable(&["cannot read gone.setsh"]);
    test(&folder, &["--update", "-"]).unable(&["stdin"]);
}

#[test]
fn an_update_that_would_lose_a_command_or_a_true_reply_changes_nothing() {
    for (text, cause) in [
        (
            "setsh> :load k gone.txt\n(integer) 3\nsetsh> SCARD k\n(integer) 3\n",
            "line 1 could not run",
        ),
        ("setsh> PING\nSADD k x\n", "line 2 looks like a command"),
        ("setsh> PING\nPONG\nDBSIZE\n", "line 3 looks like a command"),
        ("setsh> PING\n setsh> SCARD k\n", "line 2 looks like a command"),
        ("setsh> PING\nsetsh > :source a\n", "line 2 looks like a command"),
        (
            "setsh> PING\n<<<<<<< HEAD\nPONG\n=======\n>>>>>>> other\n",
            "line 2 marks a merge conflict",
        ),
    ] {
        let folder = project(&[("a.setsh", text)]);
        test(&folder, &["--update", "."]).unable(&[cause]);
        assert_eq!(fs::read_to_string(folder.path("a.setsh")).unwrap(), text);
    }
    let help = String::from_utf8(updated("setsh> HELP SADD\n")).unwrap();
    assert_updates(&help.replace("HELP SADD", "TYPE k"), "setsh> TYPE k\nnone\n");
    assert_updates("setsh> TYPE k\nset\n", "setsh> TYPE k\nnone\n");
}

#[test]
fn a_difference_among_equal_replies_is_traced_to_its_line_of_the_script() {
    let script = String::from_iter((0..50).map(|n| format!("# note\nSADD k {n}\n")));
    let outer = "HELP SADD\n:source inner.redis\n";
    let folder = project(&[
        ("a.setsh", "setsh> :source outer.redis\n"),
        ("outer.redis", outer),
        ("inner.redis", &script),
    ]);
    test(&folder, &["--update", "."]).ok();
    folder.write("inner.redis", script.replace("k 30", "k 29"));
    assert!(test(&folder, &["."]).out.contains("in the reply to line 62 of inner.redis\n"));
}

#[test]
fn in_a_folder_a_link_is_run_and_an_empty_file_is_named() {
    let folder =
        project(&[("real", "setsh> PING\nWRONG\n"), ("tests/empty.setsh", "# setsh> PING\n")]);
    std::os::unix::fs::symlink("../real", folder.path("tests/link.setsh")).unwrap();
    let ran = test(&folder, &["tests"]);
    assert!(ran.code == 1 && ran.err.contains("empty.setsh has no command"), "{ran:?}");
}

#[test]
fn a_test_cannot_use_files_under_no_files() {
    let folder = project(&[("a.setsh", SEED_TEST), ("seed.redis", "SADD admins ann bo")]);
    test(&folder, &["--no-files", "."]).unable(&["--no-files forbids it"]);
}

#[test]
fn an_update_changes_only_the_lines_that_differ() {
    assert_updates(
        "\u{feff}# Pets\r\nsetsh> SADD p c b a \r\n\r\n  # all\nredis[0]>SMEMBERS p\n1) \"a\"\n# lost\n2) \"x\"\r\n3) \"c\"\n4) \"d\"\n# End",
        "\u{feff}# Pets\r\nsetsh> SADD p c b a \r\n(integer) 3\r\n\r\n  # all\nredis[0]>SMEMBERS p\n1) \"a\"\n# lost\n2) \"b\"\n3) \"c\"\n# End",
    );
    assert_updates("#\r\nsetsh> TIME", "#\r\nsetsh> TIME\r\n1) \"1767225600\"\r\n2) \"0\"");
    let wide = |text: &str| utf16(&format!("\u{feff}{text}"), u16::to_le_bytes);
    assert_eq!(updated(wide("setsh> ECHO 猫\r\n")), wide("setsh> ECHO 猫\r\n\"猫\"\r\n"));
}

#[test]
fn output_that_looks_like_free_text_or_ends_in_a_space_is_escaped() {
    let text = String::from_utf8(updated("setsh> :venn \"|\" b\nsetsh> NOPE\n")).unwrap();
    assert!(text.contains("\n| |: 0 members\nb: 0 members\n|\n"), "{text}");
    assert!(
        text.ends_with("\n| (error) ERR unknown command 'NOPE', with args beginning with: |\n")
    );
}

#[test]
fn a_reply_that_passes_is_left_as_it_is_written() {
    let text = "setsh> ECHO 猫\n\"\\xe7\\x8c\\xab\"\nsetsh> NOPE\n(error) ERR unknown command 'NOPE', with args beginning with: \n";
    assert_updates(text, text);
}

/// A folder with `tests/varying.setsh`, whose commands would print otherwise in each run of a script,
/// and the text of that file.
pub fn record_varying_commands() -> (Folder, String) {
    let commands = format!(
        "SADD big{}\nSADD other{}\nSPOP big 3\nSRANDMEMBER big -2\nSSCAN big 0 COUNT 3\nSINTERSTORE both big other\n\
        SPOP both\nMSET{}\nSCAN 0 COUNT 3\nRANDOMKEY\nPEXPIRE big 1500\n:sleep 0.4\nPTTL big\nTTL big\nTIME\n\
        :calc @users.csv:email - other\n:venn big other\nHELP :venn\n:source more/seed.redis\n",
        numbered("m", 0..600),
        numbered("m", 300..900),
        numbered("k", 0..400),
    );
    let text = String::from_iter(commands.lines().map(|line| format!("setsh> {line}\n")));
    let folder = project(&[
        ("tests/varying.setsh", &text),
        ("tests/users.csv", "id,email\n1,猫@example.org\n2,m301\n"),
    ]);
    fs::create_dir(folder.path("tests/more")).unwrap();
    folder.write("tests/more/seed.redis", ":load ids ../users.csv id\r\nSPOP ids\r\n");
    test(&folder, &["--update", "tests"]).ok();
    let recorded = fs::read_to_string(folder.path("tests/varying.setsh")).unwrap();
    assert!(
        recorded.contains("PTTL big\n(integer) 1100\n")
            && recorded.contains("1) \"猫@example.org\"\nsetsh>")
    );
    (folder, recorded)
}

#[test]
fn picks_times_and_scans_are_the_same_in_every_run_and_environment() {
    let (folder, _) = record_varying_commands();
    for columns in 20..50 {
        let mut command = setsh(&["test", &folder.path("tests")]);
        command
            .env("LANG", "zh_CN.UTF-8")
            .env("TZ", "Asia/Tokyo")
            .env("COLUMNS", columns.to_string());
        feed(&mut command, "").ok();
    }
}

/// Files outlive releases, so the seed, the clock and the way of picking must stay.
#[test]
fn a_file_that_was_recorded_earlier_still_passes() {
    let text = "setsh> SADD s 1 2 3 4 5 6 7 8 9\n(integer) 9\nsetsh> SPOP s 2\n1) \"3\"\n2) \"5\"\nsetsh> TIME\n1) \"1767225600\"\n2) \"0\"\n";
    assert_updates(text, text);
}

fn line() -> impl Strategy<Value = Vec<u8>> {
    const PIECES: [&[u8]; 14] = [
        b"a",
        b" ",
        b"#",
        b"|",
        b">",
        b"setsh> ",
        b"\\n",
        b"\\r",
        b"\\x00",
        b"\\xff",
        b"\xff",
        b"\x1b[2J",
        "猫".as_bytes(),
        "\u{3000}".as_bytes(),
    ];
    const FORMS: &str = "SADD a %,SADD b % %,SADD % %,SMEMBERS a,SPOP a,:venn a b,:venn % %,:calc % | a,KEYS *,HELP,\
        HELP SADD,HELP %,% %,ECHO %,SET % %,INCR %,MULTI,EXEC,SELECT 1,CLEAR,2 PING %,\"";
    let word = prop::collection::vec(prop::sample::select(&PIECES[..]), 0..4)
        .prop_map(|pieces| [&b"\""[..], &pieces.concat(), b"\""].concat());
    let command = (prop::sample::select(Vec::from_iter(FORMS.split(','))), [word.clone(), word]);
    let command = command.prop_map(|(form, words)| {
        let mut words = words.iter();
        let fill = |byte| if byte == b'%' { words.next().unwrap().clone() } else { vec![byte] };
        format!("setsh> {form}").bytes().flat_map(fill).collect()
    });
    let other = prop::sample::select(vec!["", " ", "# note", "(integer) 1", "|", "stale"]);
    prop_oneof![3 => command, 1 => other.prop_map(Vec::from)]
}

proptest! {
    #![proptest_config(Config { cases: 60, rng_seed: RngSeed::Fixed(28), failure_persistence: None, ..Config::default() })]

    #[test]
    fn an_updated_file_passes_and_has_kept_its_commands_and_free_text(
        lines in prop::collection::vec((line(), prop::sample::select(vec!["\n", "\r\n"])), 0..40),
    ) {
        let lines = lines.iter().flat_map(|(line, end)| [line, end.as_bytes()].concat());
        let old = Vec::from_iter(b"setsh> PING\n".iter().copied().chain(lines));
        let kept = |text: &[u8]| -> Vec<Vec<u8>> {
            let is_kept = |line: &&[u8]| line.starts_with(b"setsh> ") || matches!(line.trim_ascii(), b"" | b"# note");
            text.split_inclusive(|&byte| byte == b'\n').filter(is_kept).map(Vec::from).collect()
        };
        prop_assert_eq!(kept(&updated(&old)), kept(&old));
    }
}
