//! The prompt, as it shows on the screen of a terminal.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use vt100::Color::{Default, Idx};

use crate::support::terminal::Terminal;
use crate::support::{Folder, numbered, run, setsh};

const CLEAR_LINE: &str = "\x15";

/// A terminal in which `big` has the members `m0` to `m{count - 1}`.
fn with_big_set(count: usize) -> Terminal {
    let folder = Folder::new();
    Terminal::open(&[
        "--load",
        &format!("big={}", folder.write("big", numbered("m", 0..count).replace(' ', "\n"))),
    ])
}

#[test]
fn the_prompt_shows_the_database_and_the_transaction() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("SELECT 3").shows_line("setsh[3]>");
    terminal.enter("MULTI").shows_line("setsh[3](TX)>");
    terminal.enter("SELECT 0").enter("EXEC").shows_line("setsh>");
    assert_eq!(terminal.enter("NOPE").press("\x04").exit_code(), Some(0));
}

#[test]
fn the_first_line_of_greeting_says_whether_the_data_is_kept() {
    let folder = Folder::new();
    for (args, words) in
        [(&[][..], "Data is not kept"), (&["--db", &folder.path("db")], "Data is kept")]
    {
        for columns in [80, 40] {
            let rows = Terminal::sized(setsh(args), columns, 24).at("setsh>").rows();
            assert!(
                rows[0].contains("HELP")
                    && rows[0].contains(words)
                    && rows[1..3].contains(&"setsh>".to_owned()),
                "{rows:?}"
            );
        }
    }
}

#[test]
fn tab_completes_by_the_role_of_the_word() {
    let folder = Folder::new();
    fs::create_dir(folder.path("my lists")).unwrap();
    folder.write("my lists/paid.txt", "");
    let mut command = setsh(&[]);
    command.current_dir(folder.root());
    let mut terminal = Terminal::sized(command, 80, 24).at("setsh>");
    terminal
        .enter("SADD fruit apple \"blood orange\" \"blood plum\" 苹果 苹婆 a*b")
        .enter("SADD veg leek")
        .enter("HSET vet name nancy")
        .enter("ZADD votes 7 ann")
        .enter("SADD \"k\\x1b\" x");
    for (keys, line) in [
        ("smem\t", "smembers key"),
        ("SMEM\tfr\t", "SMEMBERS fruit"),
        ("2 SPO\t", "2 SPOP key [count]"),
        ("sscan veg 0 m\t", "sscan veg 0 match pattern [COUNT count]"),
        ("OBJECT \t", "OBJECT ENCODING key"),
        ("SREM veg \t", "SREM veg leek [member ...]"),
        ("SMOVE fruit v\tap\t", "SMOVE fruit veg apple"),
        ("SISMEMBER fruit bl\to\t", "SISMEMBER fruit \"blood orange\""),
        ("SISMEMBER fruit 苹\t果\t", "SISMEMBER fruit 苹果"),
        ("SISMEMBER fruit a*\t", "SISMEMBER fruit a*b"),
        ("SCARD k\t", "SCARD \"k\\x1b\""),
        ("HGET v\tn\t", "HGET vet name"),
        ("ZADD v\t1 \t", "ZADD votes 1 ann [score member ...]"),
        ("LMOVE a b l\t", "LMOVE a b left LEFT|RIGHT"),
        ("HELP @h\t", "HELP @hash"),
        ("help sinterc\t", "help sintercard"),
        (":lo\tk my\t\t", ":load k \"my lists/paid.txt\" [column]"),
    ] {
        terminal.press(keys).shows_line(&format!("setsh> {line}"));
        terminal.press(CLEAR_LINE).shows_line("setsh>");
    }
    terminal.enter("MULTI").press("SCARD v\t").shows_line("setsh(TX)> SCARD veg");
    terminal.press(CLEAR_LINE).enter("EXEC").shows("(empty list or set)");
}

#[test]
fn tab_inside_a_word_replaces_all_of_it() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("SADD pets cat").press("SMEMB pets").press(&"\x1b[D".repeat(7));
    terminal.press("\t").shows_line("setsh> SMEMBERS pets");
}

#[test]
fn tab_lists_a_few_of_very_many_and_still_finds_the_one() {
    let mut terminal = with_big_set(10_000);
    terminal.press("SISMEMBER big m\t").shows("...").shows_line("setsh> SISMEMBER big m");
    terminal.press("9999\tx").shows_line("setsh> SISMEMBER big m9999 x");
}

#[test]
fn a_dim_hint_shows_what_is_still_to_come() {
    let mut terminal = Terminal::open(&[]);
    terminal.press("SMOVE fruit ").shows_line("setsh> SMOVE fruit destination member");
    assert!(terminal.cell("destination").dim() && !terminal.cell("fruit").dim());
    terminal.press("\x1b[C").enter("b c").shows("setsh> SMOVE fruit b c\n(integer) 0");
    terminal.enter("SPOP k").shows("setsh> SPOP k\n(nil)");
}

#[test]
fn the_line_is_coloured_while_typed_and_replies_by_kind() {
    let mut terminal = Terminal::open(&[]);
    terminal.press("SADD k \"op").shows("(open quote)");
    assert_eq!(
        ["SADD", "k ", "\"op"].map(|word| terminal.cell(word).fgcolor()),
        [Idx(4), Idx(6), Idx(1)]
    );
    terminal.press(CLEAR_LINE).press("SADX").shows("(unknown command)");
    assert_eq!(terminal.cell("SADX").fgcolor(), Idx(1));
    terminal.enter("").enter("SADD k a").enter("SMEMBERS k");
    assert_eq!(
        ["(error)", "(integer)", "\"a\""].map(|word| terminal.cell(word).fgcolor()),
        [Idx(1), Idx(5), Idx(2)]
    );
}

#[test]
fn no_color_and_the_option_are_obeyed() {
    for (args, no_color, coloured) in [
        (&[][..], "1", false),
        (&["--color", "never"], "", false),
        (&["--color", "always"], "1", true),
    ] {
        let mut command = setsh(args);
        command.env("NO_COLOR", no_color);
        let mut terminal = Terminal::sized(command, 80, 24).at("setsh>");
        terminal.enter("SADD k a").enter("SAD").press("SADD ").shows("key member");
        let painted = ["SADD k", "(integer)", "did you", "key member"]
            .map(|text| terminal.cell(text))
            .map(|cell| cell.fgcolor() != Default || cell.dim());
        assert_eq!(painted, [coloured; 4], "{args:?}");
    }
}

#[test]
fn wide_text_reads_as_text_and_controls_never_reach_the_terminal() {
    let mut terminal = Terminal::open(&[]);
    terminal.press("ECHO 猫咪\x1b[D小").shows_line("setsh> ECHO 猫小咪");
    terminal.waits_for(|terminal| terminal.screen().cursor_position() == (2, 16));
    terminal.enter("").shows("\n\"猫小咪\"");
    terminal.enter("ECHO \"\\x1b[2J\\xe2\\x80\\xae\"").shows("\n\"\\x1b[2J\\xe2\\x80\\xae\"");
    terminal.enter("NOPE \"\\x1b[2J\"").shows("beginning with: '\\x1b[2J'").shows("猫小咪");
    Terminal::open(&["--unicode", "never"]).enter("ECHO 猫").shows("\"\\xe7\\x8c\\xab\"");
    Terminal::open(&["--raw"]).enter("ECHO \"\\x1b[2J\"").shows("\n\\x1b[2J");
}

#[test]
fn advice_follows_the_error() {
    let mut terminal = Terminal::open(&[]);
    terminal.enter("SMEMBRS k").shows("'k'\ndid you mean SMEMBERS?\n");
    terminal
        .enter("SADD 猫 \"a b")
        .shows("Invalid argument(s)\nSADD 猫 \"a b\n        ^ this quote is never closed\n");
}

#[test]
fn help_lists_and_explains_within_40_columns() {
    let mut terminal = Terminal::sized(setsh(&[]), 40, 70).at("setsh>");
    terminal.enter("HELP").shows("SINTERCARD").shows(":venn");
    terminal
        .enter("help sinter")
        .shows("SINTER key [key ...]\nLists what is in")
        .shows("Redis 1.0.0")
        .shows("O(N*M)")
        .shows("1) \"jam\"");
    terminal
        .enter("SADD some-long-key-name x")
        .enter(":venn some-long-key-name b")
        .shows("A only  1  █");
    assert!((0..70).all(|row| !terminal.screen().row_wrapped(row)), "{}", terminal.text());
    terminal.enter("CLEAR");
    assert_eq!(terminal.text(), "setsh>");
}

#[test]
fn history_is_shared_private_searchable_and_free_of_passwords() {
    let state = Folder::new();
    let open = || {
        let mut command = setsh(&[]);
        command.env("XDG_STATE_HOME", state.root());
        Terminal::sized(command, 80, 24).at("setsh>")
    };
    let (mut first, mut second) = (open(), open());
    first.enter("SADD one a");
    second
        .enter("SADD two b")
        .enter("AUTH hunter2")
        .enter("auht hunter2")
        .enter("2 hello 3 auth u \"hunter2")
        .enter("CONFIG SET requirepass hunter2");
    first.enter("SADD three c");
    let file = state.path("setsh/history");
    assert_eq!(fs::read_to_string(&file).unwrap(), "#V2\nSADD one a\nSADD two b\nSADD three c\n");
    assert_eq!(fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
    let mut third = open();
    third.press("\x1b[A").shows("setsh> SADD three c");
    third.press(CLEAR_LINE).press("\x12two").shows("SADD two b");
}

#[test]
fn a_paste_runs_line_by_line_and_an_example_runs_its_commands() {
    let example = "```\r127.0.0.1:6379> SADD k a b  # it's two\r(integer) 2\rredis> SORT k ALPHA\r1) \"a\"\r2) \"b\"\r```\r";
    for (open, close) in [("\x1b[200~", "\x1b[201~\r"), ("", "")] {
        let mut terminal = Terminal::sized(setsh(&[]), 80, 60).at("setsh>");
        terminal
            .press(&format!("{open}SADD j x\rSADD j x y z\r{close}"))
            .shows("(integer) 1\nsetsh> SADD j x y z\n(integer) 2");
        terminal
            .press(&format!(
                "{open}{}{close}SUNIONCARD 2 j k\r",
                &example[if open.is_empty() { 4 } else { 0 }..]
            ))
            .shows("(integer) 5");
        assert!(!terminal.text().contains("(error)"), "{}", terminal.text());
    }
}

#[test]
fn a_pasted_example_of_any_form_stores_no_reply_and_no_comment() {
    let flattened =
        r#"redis> SADD t "a" "b" (integer) 2 redis> SADD t c (integer) 1 redis> SPOP u (nil)"#;
    for (example, notice) in [
        ("redis> SADD t a b   #two\r(integer) 2\rredis> SADD t c //one\r(integer) 1", "2 lines"),
        ("SADD t a b => 2\rSADD t c => 1", "the text after 2 commands"),
        ("SADD t a b c => 3", "the text after 1 command"),
        (flattened, "the text after 3 commands"),
        ("SADD t a b\r(integer) 2\rredis> SADD t c\r(integer) 1", "2 lines"),
    ] {
        let mut terminal = Terminal::sized(setsh(&[]), 120, 40).at("setsh>");
        terminal
            .press(&format!("\x1b[200~{example}\x1b[201~\r"))
            .shows(&format!("left out {notice}"));
        terminal.enter("SORT t ALPHA").shows("1) \"a\"\n2) \"b\"\n3) \"c\"\nsetsh>");
        terminal.enter("SADD typed a => 1").shows("=> 1\n(integer) 3");
    }
}

#[test]
fn ctrl_c_drops_a_line_or_stops_a_repeat_and_keeps_the_data() {
    let mut terminal = Terminal::open(&[]);
    terminal
        .enter("SADD k a")
        .press("DEL k\x03PING\r")
        .shows("setsh> DEL k\n^C\nsetsh> PING\nPONG");
    terminal.press("999999999999 PING\r").shows("PONG\nPONG");
    terminal.press_now("\x03").shows("interrupted").shows_line("setsh>");
    terminal.enter("SMEMBERS k").shows("1) \"a\"");
}

#[test]
fn a_long_listing_is_paged_and_can_be_stopped() {
    let mut terminal = with_big_set(100_000);
    terminal
        .press("SMEMBERS big\r")
        .shows("setsh> SMEMBERS big\n     1) ")
        .shows("-- 22 of 100000");
    terminal.press(" ").shows("-- 44 of 100000");
    terminal.press("q").shows("(44 of 100000 shown)").shows_line("setsh>");
    terminal.press("SMEMBERS big\r").shows("-- 22 of 100000");
    terminal.press("\x03").shows_line("setsh>");
    terminal.press("SRANDMEMBER big -1000000\r").shows("-- 22 of 1000000");
    terminal.press("a").waits_for(|terminal| !terminal.text().contains(" 22) "));
    terminal.press_now("\x03").shows("interrupted").shows_line("setsh>");
    terminal.enter("SCARD big").shows("(integer) 100000");
}

#[test]
fn a_slow_load_shows_progress_and_a_failed_one_keeps_the_prompt() {
    let folder = Folder::new();
    let pipe = folder.path("pipe");
    rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, rustix::fs::Mode::RWXU).unwrap();
    let mut terminal = Terminal::open(&[]);
    terminal.enter("SADD k a").press(&format!(":load k {pipe}\r"));
    let writer = fs::File::create(&pipe).unwrap();
    let write = |bytes: &[u8]| std::io::Write::write_all(&mut &writer, bytes).unwrap();
    terminal.waits_for(|terminal| {
        write(b"member\n");
        terminal.text().contains("loading k")
    });
    write(b"\xff\n");
    drop(writer);
    terminal.shows("--encoding").shows_line("setsh>");
    assert!(!terminal.text().contains("loading k"));
    terminal.press(&format!(":load k {pipe}\r")).shows_line("");
    // A writer can open the pipe without waiting only once the load has it open.
    let writer = std::cell::OnceCell::new();
    let flags = rustix::fs::OFlags::WRONLY | rustix::fs::OFlags::NONBLOCK;
    terminal.waits_for(|_| {
        rustix::fs::open(&pipe, flags, rustix::fs::Mode::empty())
            .is_ok_and(|open| writer.set(open).is_ok())
    });
    terminal.press_now("\x03").shows("interrupted").shows_line("setsh>");
    terminal.enter("SMEMBERS k").shows("1) \"a\"\nsetsh>");
}

#[test]
fn what_is_typed_at_the_prompt_is_kept_with_db() {
    let folder = Folder::new();
    let db = ["--db", &folder.path("db")];
    Terminal::open(&db).enter("SADD k a b");
    assert_eq!(run(&db, "SCARD k").ok(), "(integer) 2\n");
}

#[test]
fn ctrl_c_in_a_long_list_of_completions_drops_no_later_line() {
    let members: String = (0..55).map(|n| format!(" {n:02}-{}", "x".repeat(45))).collect();
    let folder = Folder::new();
    let list = format!("k={}", folder.write("list", members.replace(' ', "\n")));
    let mut terminal = Terminal::open(&["--load", &list]);
    terminal.press("SREM k \t").shows("--More--");
    terminal.press("\x03q\x15SCARD k\r").shows("(integer) 55");
}
