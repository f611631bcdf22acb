//! What a lesson adds to a page, and the data that each step starts from.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use setsh::Engine;
use setsh::frontend::Lesson;
use setsh::replay::{Verdict, check};

use crate::{Session, lesson, page};

/// The commands of the last step, with `+` before those that the lesson adds.
fn last_step(examples: &[&str]) -> Vec<String> {
    let lesson = lesson(&page(examples));
    let commands = lesson.steps.last().unwrap().commands.iter();
    let lines = commands.flat_map(|command| {
        command.setup.iter().map(|line| format!("+{line}")).chain([command.line.clone()])
    });
    lines.collect()
}

const TWO_PETS: &str = "> SADD pets cat dog\n(integer) 2";

#[test]
fn an_example_that_goes_on_from_the_last_needs_nothing() {
    assert_eq!(last_step(&[TWO_PETS, "> SCARD pets\n(integer) 2"]), ["SCARD pets"]);
}

#[test]
fn keys_that_are_fresh_again_are_deleted_in_one_command() {
    let both = "> SADD a 1\n(integer) 1\n> SADD b 1\n(integer) 1";
    assert_eq!(last_step(&[both, both]), ["+DEL a b", "SADD a 1", "SADD b 1"]);
}

#[test]
fn a_listing_is_made_true_by_the_smallest_change() {
    for (listing, setup) in [
        ("1) \"cat\"\n2) \"dog\"\n3) \"emu\"", &["+SADD pets emu"][..]),
        ("1) \"cat\"", &["+SREM pets dog"]),
        ("1) \"cat\"\n2) \"a hen\"", &["+DEL pets", "+SADD pets cat \"a hen\""]),
    ] {
        let lines = last_step(&[TWO_PETS, &format!("> SMEMBERS pets\n{listing}")]);
        assert_eq!(lines, [setup, &["SMEMBERS pets"]].concat());
    }
}

#[test]
fn data_of_every_type_is_made_before_the_example_begins() {
    let example = "> GET s\n\"x\"\n> LRANGE l 0 -1\n1) \"a\"\n2) \"b\"\n> HGETALL h\n1) \"f\"\n2) \"v\"\n\
        > ZRANGE z 0 -1 WITHSCORES\n1) \"m\"\n2) \"1.5\"\n> INCRBY n 5\n(integer) 12";
    let setup = ["+SET s x", "+RPUSH l a b", "+HSET h f v", "+ZADD z 1.5 m", "+SET n 7", "GET s"];
    assert_eq!(last_step(&[example])[..6], setup);
}

#[test]
fn a_key_that_expires_on_the_page_is_deleted_where_it_does() {
    let lines = last_step(&["> SET k v EX 5\nOK\n> GET k\n\"v\"\n> GET k\n(nil)"]);
    assert_eq!(lines, ["SET k v EX 5", "GET k", "+DEL k", "GET k"]);
}

#[test]
fn a_key_does_not_expire_before_a_reply_that_is_a_mistake() {
    let lines = last_step(&["> SET k v EX 5\nOK\n> TTL k\n(integer) 4986\n> GET k\n(nil)"]);
    assert_eq!(lines, ["SET k v EX 5", "TTL k", "+DEL k", "GET k"]);
}

#[test]
fn a_mistake_gets_the_data_that_its_reason_speaks_of() {
    assert_eq!(last_step(&[TWO_PETS, "> SADD pets cat dog\n(integer) 3"])[0], "+DEL pets");
}

#[test]
fn elements_that_a_reply_names_are_put_in_but_none_is_made_up() {
    for (example, setup) in [
        ("> HGET u name\n\"Ann\"", "+HSET u name Ann"),
        ("> SISMEMBER s a\n(integer) 1", "+SADD s a"),
        ("> SPOP s\n\"a\"", "+SADD s a"),
        ("> LPOP l\n\"a\"", "+RPUSH l a"),
        ("> ZSCORE z m\n\"2.5\"", "+ZADD z 2.5 m"),
        ("> ZRANGE z 0 -1\n1) \"b\"\n2) \"a\"", "+ZADD z 1 b 2 a"),
        ("> ZREVRANGE z 0 -1\n1) \"a\"\n2) \"b\"", "+ZADD z 1 b 2 a"),
        ("> SCARD s\n(integer) 1", "SCARD s"),
    ] {
        assert_eq!(last_step(&[example])[0], setup);
    }
}

#[test]
fn keys_that_a_listing_of_keys_lacks_are_deleted() {
    let lines = last_step(&[TWO_PETS, "> SET a 1\nOK\n> KEYS *\n1) \"a\""]);
    assert_eq!(lines, ["+DEL pets", "SET a 1", "KEYS *"]);
    let lines = last_step(&[TWO_PETS, "> SET a 1\nOK\n> DBSIZE\n(integer) 1"]);
    assert_eq!(lines, ["+DEL pets", "SET a 1", "DBSIZE"]);
}

#[test]
fn the_database_of_the_prompt_is_selected() {
    let lines = last_step(&[TWO_PETS, "127.0.0.1:6379[3]> SADD pets cat\n(integer) 1"]);
    assert_eq!(lines, ["+SELECT 3", "SADD pets cat"]);
}

#[test]
fn what_a_transaction_assumes_comes_before_it() {
    let example =
        "> MULTI\nOK\n> SADD pets cat\nQUEUED\n> GET s\nQUEUED\n> EXEC\n1) (integer) 1\n2) \"x\"";
    assert_eq!(last_step(&[TWO_PETS, example])[..3], ["+DEL pets", "+SET s x", "MULTI"]);
}

#[test]
fn what_a_blocking_pop_would_have_done_is_made_up_for() {
    let example =
        "> RPUSH l a b\n(integer) 2\n> BLPOP l 0\n1) \"l\"\n2) \"a\"\n> LLEN l\n(integer) 1";
    assert_eq!(last_step(&[example])[2..], ["+DEL l", "+RPUSH l b", "LLEN l"]);
}

#[test]
fn after_a_random_pop_the_set_is_rebuilt_only_if_its_members_matter() {
    let draw = "> SADD hat a b c\n(integer) 3\n> SPOP hat\n\"a\"";
    assert_eq!(last_step(&[draw, "> SCARD hat\n(integer) 2"]), ["SCARD hat"]);
    for example in [
        "> SMEMBERS hat\n1) \"b\"\n2) \"c\"",
        "> SADD hat a\n(integer) 1\n> SISMEMBER hat b\n(integer) 1",
    ] {
        assert_eq!(last_step(&[draw, example])[..2], ["+DEL hat", "+SADD hat b c"]);
    }
}

#[test]
fn going_to_a_step_restores_its_data_and_its_connection() {
    let mut session = Session::on(&page(&[
        "> SADD hat a b c\n(integer) 3\n> SPOP hat\n\"a\"\n> SELECT 2\nOK\n> SET n 1\nOK\n> 2 INCR n",
        "> GET n\n\"3\"",
    ]));
    for _ in 0..2 {
        for line in ["SET mine 1", "SELECT 5", "MULTI"] {
            session.run(line);
        }
        assert!(session.run(":steps 2").contains("your own changes are undone"));
        assert_eq!(session.sandbox.interactive.prompt(), "setsh[2]> ");
        assert!(session.press_enter().starts_with("\"3\"\n"));
        session.run("SELECT 0");
        assert_eq!(session.run("KEYS *"), "1) \"hat\"");
        assert_eq!(session.run("SMEMBERS hat"), "1) \"b\"\n2) \"c\"");
    }
    session.run(":back");
    assert_eq!(session.run("DBSIZE"), "(integer) 0");
}

fn command() -> impl Strategy<Value = String> {
    const FORMS: &str = "SADD s$ % %,SADD s$ %,SREM s$ %,SMEMBERS s$,SMEMBERS s$,SCARD s$,SISMEMBER s$ %,\
        SMOVE s$ s$ %,SINTER s$ s$,SUNIONSTORE s$ s$ s$,DEL s$,SET t$ 7,GET t$,INCR t$,EXISTS t$,\
        RPUSH l$ % %,LPOP l$,LRANGE l$ 0 -1,HSET h$ % %,HGETALL h$,ZADD z$ $ %,\
        ZRANGE z$ 0 -1 WITHSCORES";
    let forms = Vec::from_iter(FORMS.split(','));
    (prop::sample::select(forms), any::<[u8; 16]>()).prop_map(|(form, dice)| {
        let fill = |(c, die): (char, &u8)| match c {
            '$' => char::from(b'1' + die % 2),
            '%' => char::from(b'a' + die % 4),
            _ => c,
        };
        form.chars().zip(dice.iter().cycle()).map(fill).collect()
    })
}

/// The printed lines of a reply without their numbers, sorted.
fn unordered(reply: &str) -> Vec<String> {
    let mut lines =
        Vec::from_iter(reply.lines().map(|line| line.rsplit(") ").next().unwrap().into()));
    lines.sort();
    lines
}

/// The replies to the page's commands, with all of the setup but the line numbered `left_out`.
fn replies(lesson: &Lesson, left_out: Option<usize>) -> Vec<Vec<String>> {
    let (mut engine, mut number) = (Engine::new(), 0);
    let commands = lesson.steps.iter().flat_map(|step| &step.commands);
    let replies = commands.map(|command| {
        for line in &command.setup {
            if Some(number) != left_out {
                engine.execute(line.split(' '));
            }
            number += 1;
        }
        unordered(&engine.execute(command.line.split(' ')).to_string())
    });
    replies.collect()
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(27), failure_persistence: None, ..Config::default() })]

    /// The page is a true session, less the commands between its examples.
    #[test]
    fn every_accepted_reply_comes_and_no_added_command_is_needless(
        parts in prop::collection::vec((prop::collection::vec(command(), 0..5), prop::collection::vec(command(), 1..7)), 1..5),
    ) {
        let (mut engine, mut examples, mut shown) = (Engine::new(), Vec::new(), Vec::new());
        for (hidden, typed) in &parts {
            hidden.iter().for_each(|line| drop(engine.execute(line.split(' '))));
            let step = |line: &String| {
                let reply = engine.execute(line.split(' ')).to_string();
                shown.push(unordered(&reply));
                format!("redis> {line}\n{reply}")
            };
            examples.push(Vec::from_iter(typed.iter().map(step)).join("\n"));
        }
        let page = page(&Vec::from_iter(examples.iter().map(String::as_str)));
        let (lesson, report) = (lesson(&page), check("page", &page).unwrap());
        let all = replies(&lesson, None);
        // Where the hidden commands make a reply look wrong, the lesson aims for replay's.
        for (finding, shown) in report.findings().iter().zip(&mut shown) {
            *shown = finding.reply().map_or(shown.clone(), |reply| unordered(&reply));
        }
        for ((finding, reply), shown) in report.findings().iter().zip(&all).zip(&shown) {
            let is_accepted = matches!(finding.verdict(), Verdict::Ok | Verdict::Given);
            prop_assert!(!is_accepted || reply == shown, "line {} of\n{page}", finding.line());
        }
        let commands = lesson.steps.iter().flat_map(|step| &step.commands);
        for left_out in 0..commands.map(|command| command.setup.len()).sum() {
            let fewer = replies(&lesson, Some(left_out));
            let loses_reply = (0..all.len()).any(|at| all[at] == shown[at] && fewer[at] != shown[at]);
            prop_assert!(loses_reply, "added command {left_out} of\n{page}");
        }
    }
}
