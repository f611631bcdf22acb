//! `:source`, `:sleep` and `--no-files`.

use std::fs;

use crate::support::terminal::Terminal;
use crate::support::{Folder, Ran, feed, run, setsh, utf16};

fn run_in(folder: &Folder, args: &[&str], input: &str) -> Ran {
    feed(setsh(args).current_dir(folder.root()), input)
}

#[test]
fn a_script_runs_with_its_paths_relative_to_it_and_leaves_its_state() {
    let folder = Folder::new();
    fs::create_dir(folder.path("db")).unwrap();
    folder.write("db/pets.txt", "cat\ndog\n");
    folder.write(
        "db/inner.redis",
        utf16("\u{feff}SELECT 2\r\n:load pets pets.txt\r\nQUIT\r\nPING", u16::to_le_bytes),
    );
    folder.write("db/seed.redis", "# Pets\n:source inner.redis\nMULTI\n");
    let ran = run_in(&folder, &["--echo"], ":source db/seed.redis\nSCARD pets\nEXEC\n");
    let transcript = "setsh> :source db/seed.redis\nOK\n(integer) 2\nOK\nsetsh[2](TX)> SCARD pets\nQUEUED\n\
        setsh[2](TX)> EXEC\n1) (integer) 2\n";
    assert_eq!((&*ran.err.clone(), &*ran.ok()), ("", transcript));
}

#[test]
fn what_a_script_writes_is_in_the_journal() {
    let folder = Folder::new();
    folder.write("seed.redis", "SADD pets cat\n");
    run_in(&folder, &["--db", "pets.db", ":source", "seed.redis"], "").ok();
    assert_eq!(run_in(&folder, &["--db", "pets.db", "SCARD", "pets"], "").ok(), "(integer) 1\n");
}

#[test]
fn each_error_names_the_file_and_the_line() {
    let folder = Folder::new();
    folder.write("a.redis", "PING\nSADD\nEXEC\nECHO \"\n:source b.redis\nPING\n");
    folder.write("b.redis", "\n:load k gone.txt\n");
    let ran = run_in(&folder, &[], "EXEC\n:source a.redis\n");
    assert_eq!(ran.out.matches("PONG").count(), 1);
    assert_eq!(ran.err.lines().count(), 4, "{}", ran.err);
    ran.unable(&[
        "a.redis: line 2: usage: SADD",
        "a.redis: line 3: this line failed",
        "a.redis: line 4, column 6:",
        "stopped at line 2: a.redis: line 5: b.redis: line 2: cannot load gone.txt",
    ]);
    let stopped = run_in(&folder, &["-e"], ":source a.redis\nECHO later\n");
    assert!(stopped.code == 1 && stopped.out.lines().count() == 2, "{}", stopped.out);
}

#[test]
fn a_circle_is_refused_by_whatever_path_but_a_file_may_run_twice() {
    let folder = Folder::new();
    folder.write("a.redis", "INCR n\n:source ./link.redis\n");
    std::os::unix::fs::symlink("a.redis", folder.path("link.redis")).unwrap();
    let ran = run_in(&folder, &[":source", "a.redis"], "");
    assert_eq!(ran.out, "(integer) 1\n");
    ran.unable(&["a.redis: line 2: cannot run ./link.redis", "circle"]);

    (0..40).for_each(|n| drop(folder.write(&n.to_string(), format!(":source {}\n", n + 1))));
    run_in(&folder, &[":source", "0"], "").unable(&["limit of 32"]);
    folder.write("once.redis", "INCR n");
    assert!(run_in(&folder, &[], "2 :source once.redis").ok().ends_with("(integer) 2\n"));
}

#[test]
fn at_the_prompt_an_error_names_its_place_and_ctrl_c_ends_a_sleep_and_its_script() {
    let folder = Folder::new();
    let script = folder.write("a.redis", "SADD\nECHO asleep\n:sleep 1000\nECHO awake\n");
    let mut terminal = Terminal::sized(setsh(&[]), 200, 24).at("setsh>");
    terminal
        .press(&format!(":source {script}\r"))
        .shows("a.redis: line 1: usage")
        .shows("\"asleep\"");
    terminal.press_now("\x03").shows("interrupted").shows_line("setsh>");
    terminal.enter("SADD").shows("\nusage: SADD");
    assert!(!terminal.text().contains("awake"));
}

#[test]
fn a_sleep_lets_a_key_expire_and_takes_only_seconds() {
    assert_eq!(run(&[], "SET k v PX 30\n:sleep 0.06\nGET k\n").ok(), "OK\n(nil)\n");
    for seconds in ["-1", "soon", "nan", "1e99"] {
        assert!(run(&[":sleep", seconds], "").out.starts_with("(error) ERR :sleep takes"));
    }
}

#[test]
fn no_files_refuses_every_use_of_a_file_but_those_of_the_options() {
    let folder = Folder::new();
    folder.write("list", "PING\n");
    for line in
        [":load k list", ":save own out", ":source list", ":calc own | @list", ":calc @list:1"]
    {
        run_in(&folder, &["--no-files", "--load", "own=list"], line)
            .unable(&["--no-files forbids it"]);
    }
    run_in(&folder, &["--no-files", ":calc", "@-"], "a\n").unable(&["--no-files forbids it"]);
    assert!(!folder.root().join("out").exists());
    assert_eq!(
        run_in(&folder, &["--no-files", "--load", "own=list"], ":calc own").ok(),
        "1) \"PING\"\n"
    );
    assert!(
        run_in(&folder, &["follow", "--no-files"], ":source list\n").err.contains("forbids it")
    );
}
