//! Scripts, single commands, exit codes and limits.

use std::io::Write;
use std::process::{Command, Stdio};

use crate::support::{Conversation, Folder, feed, numbered, run, setsh, utf16};

#[test]
fn words_after_the_name_of_a_command_are_never_options() {
    assert_eq!(run(&["SADD", "k", "--raw", "-h", "replay", "--", "a b"], "").ok(), "(integer) 5\n");
    assert_eq!(run(&["--raw", "ECHO", "\"as is\""], "").ok(), "\"as is\"\n");
}

#[test]
fn an_error_reply_or_a_refused_line_exits_1_after_the_rest_has_run() {
    for (bad, printed) in [
        ("SCARD", "(error) ERR wrong number of arguments for 'scard' command"),
        ("ECHO 'a", "Invalid argument(s)"),
    ] {
        let ran = run(&[], format!("{bad}\nPING"));
        assert_eq!((ran.code, ran.out), (1, format!("{printed}\nPONG\n")));
        let stopped = run(&["-e"], format!("PING\n{bad}\nPING"));
        assert_eq!((stopped.code, stopped.out), (1, format!("PONG\n{printed}\n")));
        assert!(stopped.err.contains("line 2: stopped"), "{}", stopped.err);
    }
    assert_eq!(run(&[], "SET s v\nMULTI\nSCARD s\nEXEC").code, 1);
}

#[test]
fn a_mistake_in_the_options_exits_2() {
    run(&["--nope"], "").unable(&["--nope"]);
    run(&["--raw", "--json", "PING"], "").unable(&["--raw", "--json"]);
    run(&["-n", "16", "PING"], "").unable(&["database 16"]);
    run(&["--raw", "serve"], "").unable(&["setsh serve [OPTIONS]"]);
}

#[test]
fn a_refused_line_is_located_in_characters() {
    assert_eq!(
        run(&[], "PING\nredis> SADD 猫 \"a\"b\n").err,
        "setsh: line 2, column 18: a closing quote must be followed by a space\n"
    );
}

#[test]
fn comments_marks_prompts_and_apostrophes_do_what_people_mean() {
    let ran = run(
        &[],
        "\u{feff}# a note\r\nredis> SADD ann's a b\r\n\r\n127.0.0.1:6379> SADD bo's b\r\nSDIFF ann's bo's",
    );
    assert_eq!((ran.code, &*ran.out, &*ran.err), (0, "(integer) 2\n(integer) 1\n1) \"a\"\n", ""));
}

#[test]
fn what_redis_cli_misreads_silently_is_run_the_same_with_advice() {
    for (script, printed, advice) in [
        ("SADD k a # note", "(integer) 3\n", "a comment needs a line of its own"),
        ("SADD k dogs' cats'", "(integer) 1\n", "two apostrophes"),
        ("SADD k “a b”", "(integer) 2\n", "curly quotes"),
        ("# note\rPING\r", "", "a carriage return"),
        ("SADD k a\0b c", "(integer) 1\n", "a NUL byte ends the line"),
        ("SADD k a\rSADD k b\r", "(integer) 4\n", "a carriage return"),
    ] {
        let ran = run(&[], format!("\n{script}\n"));
        assert!(ran.err.starts_with("setsh: line 2: ") && ran.err.contains(advice), "{}", ran.err);
        assert_eq!(ran.ok(), printed);
    }
    assert_eq!(run(&[], "SADD k #rust \"#\" \"a\rb\"\r\n").err, "");
}

#[test]
fn what_comes_along_from_a_page_or_a_terminal_is_named() {
    for (line, cause) in [
        ("SADD\u{a0}k\u{a0}a", "no-break space"),
        ("\u{a0}\u{a0}SCARD k", "no-break space"),
        ("SADD k a\u{202f}b", "no-break space"),
        ("SADD k \"a\"\u{a0}\"b\"", "no-break space"),
        (":calc a\u{a0}-\u{a0}b", "no-break space"),
        ("\u{200b}PING", "zero-width space"),
        ("\x1b[1;32mredis>\x1b[0m PING", "colour codes"),
        ("SADD k a\x1b[0m", "colour codes"),
        ("^[[32mPING", "colour codes"),
    ] {
        let err = run(&[], format!("PING\n{line}\n")).err;
        assert!(
            err.matches(cause).count() == 1 && err.contains("line 2") && !err.contains("HELP"),
            "{line}: {err}"
        );
    }
    assert!(run(&[], b"SCARD\xa0k").err.contains("no-break space"));
    assert_eq!(run(&[], "SADD k \"a\u{a0}b\" \u{e0} \u{a9}").err, "");
}

#[test]
fn a_long_script_keeps_its_order_and_its_line_numbers() {
    let filler = numbered("SADD k m", 0..60_000).replace(" S", "\nS");
    let ran = run(&["-e", "--raw"], format!("# start{filler}\nSCARD k\nSCARD{filler}"));
    assert!(ran.out == "1\n".repeat(60_000) + "60000\n");
    assert!(ran.err.contains("line 60003: stopped"), "{}", ran.err);
}

#[test]
fn keys_that_move_while_a_batch_runs_are_still_found() {
    let setup = "SADD a 1\nSADD b 1 2\nSADD c 1 2 3\n# a new batch\n";
    let moves = "DEL a\nSCARD c\nSCARD a\nSADD a 1\nSCARD b\nSELECT 1\nSCARD c\nSADD c 1";
    assert_eq!(run(&["--raw"], [setup, moves].concat()).ok(), "1\n2\n3\n1\n3\n0\n1\n2\nOK\n0\n1\n");
}

#[test]
fn utf16_with_a_mark_is_decoded_and_other_bytes_pass() {
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(run(&["--raw"], utf16("\u{feff}ECHO 猫🐈\r\nPING", unit)).ok(), "猫🐈\nPONG\n");
    }
    let cut = run(&[], [utf16("\u{feff}PING\nPING", u16::to_le_bytes), vec![0]].concat());
    assert_eq!(cut.out, "PONG\n");
    cut.unable(&["line 2", "UTF-16LE"]);
    assert_eq!(run(&[], b"ECHO caf\xe9").ok(), "\"caf\\xe9\"\n");
}

#[test]
fn a_script_that_ends_inside_multi_is_told_so() {
    assert!(run(&[], "MULTI\nSADD k a\n").err.contains("ended inside MULTI"));
}

#[test]
fn a_bad_repeat_count_is_refused_and_quit_ends_the_script() {
    let ran = run(&[], "-1 PING\n\"\" PING\n99999999999999999999 PING\nquit\nPING");
    assert_eq!(
        (ran.code, ran.out),
        (1, "Invalid redis-cli repeat command option value.\n".repeat(3))
    );
}

#[test]
fn another_program_can_converse_through_pipes() {
    let mut shell = Conversation::start(&[]);
    assert_eq!(shell.say("SADD k a"), "(integer) 1");
    // The reply is owed even though the next line has begun to arrive.
    shell.input.write_all(b"SCARD k\nSISMEMBER").unwrap();
    assert_eq!(shell.say(" k b"), "(integer) 1");
    assert_eq!(shell.say(""), "(integer) 0");
    // The end comes although the input is still open, and being read.
    assert_eq!(shell.say("QUIT"), "");
    assert!(shell.process.0.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_is_a_quiet_0() {
    let mut child = setsh(&[])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    child.stdin.take().unwrap().write_all(b"999999999999 PING\n").unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn a_seed_fixes_the_picks_in_every_release() {
    let script = format!(
        "SADD k{}\nSPOP k\nSRANDMEMBER k -2\nSADD j{}\nSPOP j 2\nRANDOMKEY",
        numbered("m", 0..20),
        numbered("m", 0..500)
    );
    assert_eq!(
        run(&["--raw", "--seed", "7"], &script).ok(),
        "20\nm1\nm4\nm14\n500\nm213\nm480\nk\n"
    );
    assert_ne!(run(&["--seed", "7"], &script).out, run(&["--seed", "8"], &script).out);
    assert_ne!(run(&[], &script).out, run(&[], &script).out);
}

#[test]
fn a_line_past_64_mib_is_refused_and_the_script_goes_on() {
    let ran = run(&[], format!("SADD k {}\nEXISTS k\n", "x".repeat(64 << 20)));
    assert_eq!((ran.code, &*ran.out), (1, "Invalid argument(s)\n(integer) 0\n"));
    assert!(ran.err.contains("line 1") && ran.err.contains("64 MiB"), "{}", ran.err);
}

#[test]
fn repeated_picks_past_their_limits_are_refused() {
    let ran = run(
        &[],
        format!(
            "SADD k {}\nSRANDMEMBER k -10000001\nSRANDMEMBER k -20000\nSRANDMEMBER no -10000001",
            "x".repeat(60_000)
        ),
    );
    let lines: Vec<&str> = ran.out.lines().collect();
    assert!(lines[1].contains("10000000 picks") && lines[2].contains("1 GiB"), "{lines:?}");
    assert_eq!(lines[3], "(empty list or set)");
}

#[test]
#[ignore = "needs 3 GiB of memory"]
fn the_reads_of_a_transaction_stop_at_1_gib_of_replies_and_its_writes_still_run() {
    let mut engine = setsh::Engine::new();
    engine.execute([&b"SET"[..], b"s", &vec![0; 600 << 20]]);
    for words in [&["MULTI"][..], &["GET", "s"], &["GET", "s"], &["GET", "s"], &["DEL", "s"]] {
        engine.execute(words);
    }
    let setsh::Reply::Array(replies) = engine.execute(["EXEC"]) else { panic!("EXEC failed") };
    assert!(
        matches!(&replies[2..], [setsh::Reply::Error(error), setsh::Reply::Integer(1)] if error.contains("1 GiB"))
    );
}

#[test]
fn each_kind_of_error_has_its_line_of_advice() {
    for (line, advice) in [
        ("smembrs k", "did you mean SMEMBERS?"),
        (":vnen a b", "did you mean :venn?"),
        ("SDEL k a", "did you mean SREM?"),
        ("SLEN k", "did you mean SCARD?"),
        ("向集合添加成员", "HELP lists the commands"),
        ("frobnicate", "HELP lists the commands"),
        ("SMOVE a", "usage: SMOVE source destination member"),
        (":save k", "usage: :save key file"),
        ("SINTER k \"s\\n\"", "\"s\\n\" holds a string, not a set"),
        ("GET k", "k holds a set, not a string"),
        (
            "pfadd z a",
            "PFADD is a Redis command that setsh's engine lacks; -u URL runs it on a real Redis",
        ),
        (
            "BRPOP l 1",
            "setsh's engine never waits, so it lacks BRPOP; RPOP pops without waiting, and -u URL reaches a real Redis",
        ),
        ("INCRBY \"s\\n\" 2", "\"s\\n\" does not hold such a number"),
        ("INCRBY \"s\\n\" two", "usage: INCRBY key increment"),
        ("APPEND j a b", "a value with spaces needs quotes; usage: APPEND key value"),
        (
            "ZLEXCOUNT z a b",
            "a name needs [ or ( in front, to include it or not; - and + are no bounds",
        ),
        ("HELP @hsah", "setsh's engine has no family @hsah"),
        ("HELP sintr", "did you mean SINTER?"),
    ] {
        assert_eq!(
            run(&[], format!("SADD k a\nSET \"s\\n\" v\n{line}")).err,
            format!("setsh: line 3: {advice}\n")
        );
    }
}

#[test]
fn help_is_short_and_has_examples() {
    let help = run(&["--help"], "").ok();
    assert!(help.contains("Examples:") && help.lines().count() <= 61, "{help}");
    assert_eq!(run(&["-h"], "").ok(), help);
}

#[test]
#[ignore = "needs bash, zsh and fish"]
fn each_shell_accepts_its_completions() {
    let folder = Folder::new();
    let [bash, zsh, fish] = ["bash", "zsh", "fish"]
        .map(|shell| folder.write(shell, run(&["completions", shell], "").ok()));
    let ask = |shell: &str, script: String| {
        feed(Command::new(shell).args(["-c", &script]).env("HOME", folder.root()), "").ok()
    };
    assert_eq!(
        ask(
            "bash",
            format!(
                "source {bash}; COMP_WORDS=(setsh --load-c); COMP_CWORD=1; _setsh setsh --load-c setsh; echo $COMPREPLY"
            )
        ),
        "--load-column\n"
    );
    assert_eq!(
        ask("zsh", format!("autoload compinit; compinit -u; source {zsh}; echo $_comps[setsh]")),
        "_setsh\n"
    );
    assert!(
        ask("fish", format!("source {fish}; complete -C 'setsh repl'")).starts_with("replay\t")
    );
}

#[test]
fn the_examples_in_the_manual_and_in_help_are_true() {
    let root = env!("CARGO_MANIFEST_DIR");
    for page in ["README.md", "docs/commands", "docs/shell.md"] {
        run(&["replay", "--strict", &format!("{root}/{page}")], "").ok();
    }
}
