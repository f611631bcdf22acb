//! The library as a Rust test uses it.

use std::time::Duration;

use setsh::replay::{Verdict, check};
use setsh::{Engine, Reply};

#[test]
fn a_stopped_clock_moves_only_when_it_is_told_to() {
    let mut engine = Engine::with_stopped_clock(1);
    engine.execute_line("SET k v PX 1500");
    engine.advance_clock(Duration::from_millis(400));
    assert_eq!(engine.execute_line("PTTL k"), Reply::Integer(1100));
    assert_eq!(engine.execute_line("TIME").to_string(), "1) \"1767225600\"\n2) \"400000\"");
    for _ in 0..2 {
        engine.advance_clock(Duration::MAX);
    }
    assert!(engine.execute_line("GET k").is_nil());
    assert_eq!(engine.execute_line("SET k v EX 5"), Reply::Status("OK".into()));
}

#[test]
fn a_running_clock_can_be_put_ahead() {
    let mut engine = Engine::new();
    engine.execute_line("SET k v EX 1000");
    engine.advance_clock(Duration::from_secs(1001));
    assert_eq!(engine.execute_line("EXISTS k").as_integer(), Some(0));
}

#[test]
fn a_line_is_split_as_the_shell_splits_it() {
    let mut engine = Engine::new();
    engine.execute_line(r#"redis> RPUSH l "a b" '\n' "\xff""#);
    let reply = engine.execute_line("LRANGE l 0 -1");
    let items = reply.as_array().unwrap();
    assert_eq!(Vec::from_iter(items.iter().map(Reply::as_str)), [Some("a b"), Some("\\n"), None]);
    assert_eq!(items[2].as_bytes(), Some(&b"\xff"[..]));
    assert_eq!(engine.execute_line("ECHO \"a").as_error(), Some("Invalid argument(s)"));
    assert!(engine.execute_line("# nothing").as_error().is_some());
    assert_eq!(
        (reply.as_integer(), reply.as_str(), reply.as_error(), reply.is_nil()),
        (None, None, None, false)
    );
}

#[test]
fn a_report_crosses_threads_and_tells_what_it_checked() {
    let page = "redis> SADD s a\n(integer) 1\nredis> SMEMBERS s\n1) \"a\"\n2) \"b\"\nredis> XLEN log\n(integer) 3\n";
    let report = std::thread::spawn(move || check("page", page).unwrap()).join().unwrap();
    let wrong = &report.findings()[1];
    assert_eq!(
        (report.checked(), wrong.verdict(), wrong.line(), wrong.end_line()),
        (2, Verdict::Wrong, 3, 5)
    );
    assert!(report.to_string().contains(wrong.reason()));
    assert!(format!("{wrong:?}").contains("SMEMBERS s"));

    let skipped = check("page", "redis> XLEN log\n(integer) 3\n").unwrap();
    assert!(skipped.passed() && skipped.checked() == 0);
}
