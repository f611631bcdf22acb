//! Every file in `tests/conformance` is a transcript that the shell must print exactly.

use std::fs;
use std::process::Command;

use crate::support::{feed, setsh};

const FOLDER: &str = "tests/conformance";

#[test]
fn the_shell_prints_each_transcript() {
    assert_prints_each_transcript(setsh);
}

pub fn assert_prints_each_transcript(program: fn(&[&str]) -> Command) {
    let report = feed(&mut program(&["test", FOLDER]), "").ok();
    assert!(report.contains(" 0 failed"), "{report}");

    // `setsh test` sorts replies, and takes either spelling of `猫`. In the other files those count.
    let paths = fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().unwrap() != "setsh") {
        let text = fs::read_to_string(&path).unwrap();
        let (commands, replies): (Vec<_>, Vec<_>) =
            text.split_inclusive('\n').partition(|line| line.starts_with("redis> "));
        assert_eq!(feed(&mut program(&[]), commands.concat()).out, replies.concat(), "{path:?}");
    }
}
