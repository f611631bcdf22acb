//! Runs the README's examples.

use std::fs;
use std::process::Command;

use crate::support::server::Served;
use crate::support::{Folder, Ran, feed, setsh};

pub const README: &str = include_str!("../../README.md");

/// A folder with the files that the README's examples name.
fn sample_files(docs: &str) -> Folder {
    let folder = Folder::new();
    folder.write("users.csv", "name,email\nAnn,ann@example.org\n小波,bo@example.org\n");
    folder.write("paid.txt", "ann@example.org\n");
    folder.write("script.txt", "SADD pets cat 猫\nSMEMBERS pets\n");
    folder.write("script.setsh", "setsh> :source script.txt\n");
    folder.write("a.csv", "id,name\n1,tea\n2,jam\n");
    folder.write("b.csv", "id\n2\n");
    folder.write("a.txt", "tea\njam\n");
    folder.write("b.txt.gz", feed(&mut Command::new("gzip"), "jam\npie\n").bytes);
    feed(Command::new("cp").args(["-r", docs]).arg(folder.root()), "").ok();
    folder
}

/// Runs the words after `setsh`, with any `<` and `>` among them.
fn run_example(program: &dyn Fn(&[&str]) -> Command, words: &[String], folder: &Folder) -> Ran {
    let file_after = |sign| words.iter().skip_while(|word| *word != sign).nth(1);
    let args = words.iter().map(String::as_str).take_while(|word| !["<", ">"].contains(word));
    let input = file_after("<").map(|name| fs::read(folder.path(name)).unwrap());
    let mut command = program(&Vec::from_iter(args));
    let ran = feed(command.current_dir(folder.root()), input.unwrap_or("PING\n".into()));
    file_after(">").map(|name| folder.write(name, &ran.bytes));
    ran
}

/// Each example must succeed, and print what the checkout's own build prints.
pub fn check_readme_examples(program: &dyn Fn(&[&str]) -> Command, root: &str) {
    let folders = [(); 2].map(|()| sample_files(&format!("{root}/docs")));
    // In place of the README's ports, which may be somebody else's.
    let server = Served::spawn(&mut program(&["serve", "--port", "0"]));
    let examples = README.lines().filter_map(|line| line.strip_prefix("setsh "));
    let examples = Vec::from_iter(examples.filter(|line| line.contains("  #")));
    assert!(examples.len() >= 8);
    for example in examples.into_iter().filter(|example| !example.starts_with("serve")) {
        let mut words = shlex::split(example).unwrap();
        words.iter_mut().filter(|word| word.contains("://")).for_each(|url| *url = server.url());
        let printed = run_example(program, &words, &folders[0]).ok();
        assert!(!printed.is_empty(), "{example}");
        assert_eq!(printed, run_example(&setsh, &words, &folders[1]).ok(), "{example}");
    }
    let report = feed(&mut program(&["replay", "--strict", "-"]), README).ok();
    assert!(report.contains(" 0 wrong"), "{report}");
}

#[test]
#[ignore = "needs gzip and cp"]
fn the_examples_of_the_readme_succeed() {
    check_readme_examples(&setsh, env!("CARGO_MANIFEST_DIR"));
}
