//! Arguments, scripts, pipes and output on Windows.

use std::io::BufRead;
use std::process::Stdio;

use super::{cmd, exe, exe_in, run_in};
use crate::conformance::assert_prints_each_transcript;
use crate::support::server::Served;
use crate::support::{Conversation, Folder, feed, numbered, run, setsh, utf16};

#[test]
#[ignore = "needs Wine"]
fn the_shell_prints_each_conformance_transcript() {
    assert_prints_each_transcript(exe);
}

#[test]
#[ignore = "needs Wine"]
fn a_golden_test_that_was_recorded_on_linux_passes_and_is_recorded_alike() {
    let (folder, recorded) = crate::golden::record_varying_commands();
    assert!(run_in(&folder, &["test", "."], "").ok().contains(" 0 failed"));
    let commands = recorded.split_inclusive('\n').filter(|line| line.starts_with("setsh> "));
    let path = folder.write("tests/varying.setsh", String::from_iter(commands));
    run_in(&folder, &["test", "--update", "tests\\*.setsh"], "").ok();
    assert_eq!(std::fs::read_to_string(path).unwrap(), recorded);
}

#[test]
#[ignore = "needs Wine"]
fn every_output_form_has_the_same_bytes_as_on_linux() {
    let script = format!(
        "SADD a 猫 \"x\\r\\ny\" \"\\xff\\x1a\\x00\"\nSADD b 猫{}\nSMEMBERS a\n:calc a ^ b\n:venn a b\n\
         ZADD z 0.1 a 1e300 b\nZRANGE z 0 -1 WITHSCORES\nINCRBYFLOAT f 1.1e-7\nSMEMBER a\nHELP SADD\n",
        numbered("m", 0..2000)
    );
    for form in ["--no-raw", "--raw", "--json", "--csv", "--echo", "--color=always"] {
        let args = [form, "--sort"];
        let (here, there) = (run(&args, &script), feed(&mut exe(&args), &script));
        assert!(here.out.contains("m1999") && here.code == 1);
        assert_eq!(
            (there.code, there.bytes, there.err),
            (here.code, here.bytes, here.err),
            "{form}"
        );
    }
    for args in
        [&["--help"][..], &["replay", "--help"], &["--nonsense"], &["completions", "powershell"]]
    {
        let (here, there) = (run(args, ""), feed(&mut exe(args), ""));
        assert!((here.out.clone() + &here.err).contains("setsh"));
        assert_eq!((there.code, there.out, there.err), (here.code, here.out, here.err), "{args:?}");
    }
}

#[test]
#[ignore = "needs Wine"]
fn arguments_in_any_script_arrive_as_utf8_and_wildcards_stay() {
    let folder = Folder::new();
    folder.write("a.txt", "");
    for word in ["猫 🐈", "*", r#"a\"b\"#] {
        assert_eq!(run_in(&folder, &["--raw", "ECHO", word], "").ok(), format!("{word}\n"));
    }
}

#[test]
#[ignore = "needs Wine"]
fn what_powershell_pipes_and_redirects_is_read_as_a_script_and_as_a_list() {
    let folder = Folder::new();
    let encodings = |text: &str| {
        let marked = format!("\u{feff}{text}");
        [text.as_bytes().to_vec(), utf16(&marked, u16::to_le_bytes), marked.into_bytes()]
    };
    for script in encodings("SADD k 猫\r\nSMEMBERS k\r\n") {
        assert_eq!(run_in(&folder, &["--raw"], script).ok(), "1\n猫\n");
    }
    for list in encodings("猫\r\ndog\r\n") {
        folder.write("list.txt", &list);
        assert_eq!(run_in(&folder, &["--raw", ":calc", "@- & @list.txt"], list).ok(), "猫\ndog\n");
    }
}

#[test]
#[ignore = "needs Wine"]
fn the_manuals_examples_run_in_cmd_through_windows_own_pipes() {
    let folder = Folder::new();
    folder.write("users.csv", "name,email\r\nAnn,a@x.org\r\nBo,b@x.org\r\n");
    folder.write("paid.txt", "a@x.org\r\n");
    folder.write("script.txt", "SADD pets cat\r\n");
    let manual = include_str!("../../../docs/windows.md");
    let (_, examples) = manual.split_once("```bat\n").unwrap();
    let ran = feed(&mut cmd(&folder, examples.split_once("```").unwrap().0), "");
    assert_eq!(ran.err, "");
    assert!(ran.out.starts_with("b@x.org\n(integer) 1\n(integer) 2\na@x.org\n"), "{}", ran.out);
    assert!(ran.ok().contains("1 passed"));
}

#[test]
#[ignore = "needs Wine"]
fn a_closed_pipe_is_a_quiet_success() {
    let folder = Folder::new();
    let mut command = exe_in(&folder, &["-r", "-1", "PING"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let first = std::io::BufReader::new(child.stdout.take().unwrap()).lines().next();
    assert_eq!(first.unwrap().unwrap(), "PONG");
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
#[ignore = "needs Wine"]
fn a_reply_comes_before_the_next_line_is_sent() {
    let mut shell = Conversation::spawn(&mut exe(&[]));
    assert_eq!([shell.say("SADD k a"), shell.say("SADD k a")], ["(integer) 1", "(integer) 0"]);
}

#[test]
#[ignore = "needs Wine"]
fn askpass_takes_one_line_of_a_pipe_and_leaves_the_script() {
    let server = Served::spawn(setsh(&["serve", "--port", "0"]).env("SETSH_PASSWORD", "密码"));
    let mut shell = exe(&["-p", server.port(), "--askpass"]);
    assert_eq!(feed(&mut shell, "密码\r\nPING\r\n").ok(), "PONG\n");
}
