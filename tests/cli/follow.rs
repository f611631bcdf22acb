//! `setsh follow`, in a terminal and in a pipe.

use crate::support::terminal::Terminal;
use crate::support::{Folder, feed, numbered, run, setsh};

/// Its draw is from 500 members, and its last count is wrong.
fn tutorial() -> String {
    let hat = numbered("", 0..500);
    format!(
        "# Pets\n\n## Looking\n\nList them with `SMEMBERS`.\n\n```\nredis> SMEMBERS pets\n1) \"cat\"\n2) \"dog\"\n\
        redis> SCARD pets\n(integer) 2\n```\n\n## Drawing\n\n```\nredis> SADD hat{hat}\n(integer) 500\n\
        redis> SPOP hat\n\"7\"\n```\n\n## Counting\n\n```\nredis> SADD pets cat cat\n(integer) 1\n\
        redis> SCARD pets\n(integer) 3\n```\n"
    )
}

/// Waits until the line at the prompt is `line`, which a hint may follow.
#[track_caller]
fn offered<'a>(terminal: &'a mut Terminal, line: &str) -> &'a mut Terminal {
    terminal.waits_for(|terminal| {
        let column = usize::from(terminal.screen().cursor_position().1);
        terminal.line().get(..column) == Some(&format!("setsh> {line}"))
    });
    terminal
}

fn open(folder: &Folder) -> Terminal {
    Terminal::sized(
        setsh(&["follow", "--seed", "1", &folder.write("pets.md", tutorial())]),
        100,
        80,
    )
}

#[test]
fn a_page_is_followed_to_its_end_with_a_detour_a_step_back_a_pick_and_a_mistake() {
    let folder = Folder::new();
    let terminal = &mut open(&folder);
    offered(terminal, "SMEMBERS pets")
        .shows("Step 1 of 3: Looking\n\nList them with SMEMBERS.\n")
        .shows("The page assumes this, so setsh has run it:\n  SADD pets cat dog\n");
    offered(terminal.press("\r"), "SCARD pets").shows("1) \"cat\"\n2) \"dog\"\nsetsh>");

    // What is typed takes the place of the offered line, which then comes again.
    terminal.press("SADD pets emu\r").shows("setsh> SADD pets emu\n(integer) 1\n");
    offered(offered(terminal, "SCARD pets").press("\r"), ":next")
        .shows("(integer) 3\nthe page shows (integer) 2: you changed the data\n");
    terminal.press("\r").shows("Step 2 of 3: Drawing");
    offered(terminal.press(":back\r"), "SMEMBERS pets");
    offered(offered(terminal.press("\r"), "SCARD pets").press("\r"), ":next")
        .shows("setsh> SCARD pets\n(integer) 2\nsetsh> :next");

    terminal.press("\r").waits_for(|terminal| terminal.line().contains(" 499"));
    offered(offered(terminal.press("\r"), "SPOP hat").press("\r"), ":next")
        .shows("the page shows \"7\": the pick is random\n");
    offered(terminal.press("\r"), "SADD pets cat cat").shows("has run it:\n  DEL pets\n");
    offered(terminal.press("\r"), "SCARD pets").press("\r").shows_line("setsh>");
    terminal.shows("(integer) 1\nthe page shows (integer) 3: a mistake in the page (");
    terminal.shows("that was the last example");
    assert_eq!(terminal.press("\x04").exit_code(), Some(0));
}

#[test]
fn an_offered_line_can_be_edited_extended_dropped_pasted_over_or_left() {
    let folder = Folder::new();
    let terminal = &mut open(&folder);
    offered(offered(terminal, "SMEMBERS pets").press("\x7f\x7fn"), "SMEMBERS pen");
    offered(terminal.press("\x03"), "SMEMBERS pets").shows("^C\n");
    offered(terminal.press(" x"), "SMEMBERS pets x").press("\r").shows("wrong number of arguments");
    offered(terminal, "SMEMBERS pets").press("\x1b[200~SADD\ta 猫\rSCARD a\x1b[201~");
    terminal.waits_for(|terminal| terminal.line() == "SCARD a");
    terminal.press("\r").shows("setsh> SCARD a\n(integer) 1\n");
    offered(terminal, "SMEMBERS pets").press("\r");
    assert_eq!(offered(terminal, "SCARD pets").press("\x04").exit_code(), Some(0));
}

#[test]
fn a_page_cannot_hide_a_shell_command_behind_a_second_prompt() {
    let folder = Folder::new();
    let line = format!(">>> :save s {}", folder.path("out"));
    let page = folder.write("page.md", format!("redis> {line}\n(integer) 1\nredis> PING\nPONG\n"));
    let terminal = &mut Terminal::sized(setsh(&["follow", &page]), 200, 24);
    offered(offered(terminal, &line).press("\r"), "PING").shows("unknown command");
    assert!(!folder.root().join("out").exists());
}

#[test]
fn the_plain_prompt_points_to_the_tour_and_has_no_steps() {
    let mut terminal = Terminal::open(&[]);
    assert!(terminal.text().contains("setsh follow"));
    terminal.enter(":next").shows("(error) ERR no lesson is open\nsetsh follow PAGE opens");
}

#[test]
fn in_a_pipe_an_empty_line_is_enter() {
    let ran = run(&["follow", "--step", "4"], "\n\nSCARD ann\n\n");
    assert!(ran.out.contains("Step 4 of 11: Friends in common"), "{}", ran.out);
    assert!(ran.ok().ends_with("(integer) 4\n(integer) 3\n(integer) 4\n1) \"eli\"\n2) \"fay\"\n"));
}

#[test]
fn the_tour_and_the_lines_of_a_lesson_follow_the_language() {
    let by_option = run(&["follow", "--lang", "zh"], "SADD 文章:1 x\n");
    assert!(by_option.out.contains("第 1 步（共 11 步）") && by_option.out.contains("标签"));
    assert!(by_option.err.contains("原文的结果是 (integer) 3：你改动了命令"), "{}", by_option.err);
    let by_locale = feed(setsh(&["follow"]).env("LANG", "zh_CN.UTF-8"), "SADD 文章:1 x\n");
    assert_eq!(by_locale.out, by_option.out);
}

#[test]
fn the_script_marks_its_setup_and_keeps_the_page_s_own_text_from_running() {
    let page = "## Sets\n\nSome text.\rFLUSHALL now\x1b[2J\x0b.\n\n```\nsetsh> SMEMBERS s\n1) \"a\\n:save\"\n\
        setsh> :save s out.txt\n(integer) 1\nsetsh> MULTI\nOK\n```\n\nMore.\n\n## Next\n\n```\nsetsh> PING\nPONG\n```\n";
    let script = run(&["follow", "--script", "-"], page).ok();
    let expected = r#"# stdin

# Step 1 of 2: Sets
#
# Some text. FLUSHALL now\x1b[2J\x0b.
# Setup, which the page assumes:
SADD s "a\n:save"
# End of setup.
SMEMBERS s
# not run, as it acts on files or on the shell itself: :save s out.txt
MULTI
#
# More.

# Step 2 of 2: Next
# Setup, which the page assumes:
DISCARD
# End of setup.
PING
"#;
    assert_eq!(script, expected);
}

#[test]
fn a_lesson_takes_no_file_of_data_and_no_server() {
    for options in [&["--db", "pets.db"][..], &["-u", "unix:///nowhere"]] {
        run(&[&["follow"], options].concat(), "").unable(&["unexpected argument"]);
        run(&[options, &["follow"]].concat(), "").unable(&["options go after the tool's name"]);
    }
}

#[test]
fn a_page_that_cannot_be_followed_is_refused_with_the_cause() {
    let folder = Folder::new();
    let empty = folder.write("empty.md", "# Nothing here\n");
    run(&["follow", &empty], "").unable(&["empty.md", "no Redis transcript"]);
    run(&["follow", &folder.path("missing.md")], "").unable(&["cannot read", "missing.md"]);
    run(&["follow", "https://example.invalid/sets"], "").unable(&["save the page as a file"]);
    run(&["follow", "--step", "12"], "").unable(&["from 1 to 11"]);
}
