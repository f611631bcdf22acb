//! The line that says why a reply is not the page's.

use setsh::frontend::{Language, Lesson};

use crate::{NOW, Session, lesson, page};

fn explanations(printed: &str) -> Vec<&str> {
    printed.lines().filter(|line| line.starts_with("the page ")).collect()
}

#[track_caller]
fn explains(example: &str, expected: &str) {
    assert_eq!(explanations(&Session::on(&page(&[example])).finish()), [expected]);
}

#[test]
fn each_cause_on_the_page_has_its_line() {
    explains(
        "> SADD s a b\n(integer) 2\n> SMEMBERS s\n1) \"b\"\n2) \"a\"",
        "the page has another order; Redis promises none here",
    );
    explains(
        "> SET k v EX 60\nOK\n> TTL k\n(integer) 57",
        "the page shows (integer) 57: the reply depends on the time",
    );
    explains(
        "> XLEN log\n(integer) 3",
        "the page shows (integer) 3: setsh lacks this command, or this form of it",
    );
    explains(
        "> SCARD visitors\n(integer) 9000",
        "the page shows (integer) 9000: that depends on data which the page never shows",
    );
    explains(
        "> SADD s a b\n(integer) 2\n> SSCAN s 0 COUNT 1\n1) \"2\"\n2) 1) \"a\"",
        "the page shows 1) \"2\" 2) 1) \"a\": each server cuts a scan into pages in its own way",
    );
    explains(
        "> SADD s a\n(integer) 1\n> OBJECT ENCODING s\n\"hashtable\"",
        "the page shows \"hashtable\": its author had other data, or another version of Redis",
    );
}

#[test]
fn a_mistake_has_the_reason_that_replay_gives() {
    let example = "> SADD s a a\n(integer) 2";
    let report = setsh::replay::check("page", example).unwrap().to_string();
    let reason = report.lines().next().unwrap().strip_prefix("error: ").unwrap();
    explains(example, &format!("the page shows (integer) 2: a mistake in the page ({reason})"));
}

#[test]
fn a_list_in_the_wrong_order_is_a_mistake_and_not_another_order() {
    let page = page(&["> RPUSH l a b\n(integer) 2\n> LRANGE l 0 -1\n1) \"b\"\n2) \"a\""]);
    assert!(explanations(&Session::on(&page).finish())[0].contains("a mistake in the page"));
}

#[test]
fn a_random_pick_explains_its_own_reply_and_those_that_follow_from_it() {
    let page = page(&[
        "> SADD s a b\n(integer) 2\n> SPOP s\n\"a\"\n> SCARD s\n(integer) 1\n> SMEMBERS s\n1) \"b\"",
    ]);
    let runs = Vec::from_iter((0..20).map(|seed| Session::with_seed(lesson(&page), seed).finish()));
    let mut outcomes = Vec::from_iter(runs.iter().map(|printed| explanations(printed)));
    outcomes.sort();
    outcomes.dedup();
    let unlucky = [
        "the page shows \"a\": the pick is random",
        "the page shows 1) \"b\": an earlier random pick took other members",
    ];
    assert_eq!(outcomes, [&[][..], &unlucky]);
}

#[test]
fn a_slow_learner_is_told_that_a_key_has_expired() {
    let mut session = Session::on(&page(&["> SET k v EX 5\nOK\n> GET k\n\"v\""]));
    session.press_enter();
    session.run("SET unrelated 1");
    NOW.set(NOW.get() + 6000);
    assert!(session.press_enter().contains("\"v\": time has passed, and a key has expired"));
}

#[test]
fn an_edit_stands_for_the_command_and_a_detour_does_not() {
    let example = "> SADD s a b\n(integer) 2\n> SUNIONSTORE t s\n(integer) 2\n> EXPIRE t 60\n(integer) 1\n> SCARD t\n(integer) 2";
    let mut session = Session::on(&page(&[example]));
    assert_eq!(session.run("SADD other a"), "(integer) 1");
    assert_eq!(session.learner.offer(), Some("SADD s a b"));
    let edited = session.run("sadd s a b c");
    assert_eq!(edited, "(integer) 3\nthe page shows (integer) 2: you changed the command");
    let changed = "the page shows (integer) 2: you changed the data";
    assert_eq!(explanations(&session.finish()), [changed, changed]);
}

#[test]
fn an_edit_that_fails_leaves_the_command_on_offer() {
    let mut session = Session::on(&page(&["> SADD s a\n(integer) 1"]));
    assert!(explanations(&session.run("SADD s")).is_empty());
    assert_eq!(session.learner.offer(), Some("SADD s a"));
}

#[test]
fn another_database_or_an_open_transaction_is_not_blamed_on_the_data() {
    for detour in ["SELECT 3", "MULTI"] {
        let mut session = Session::on(&page(&["> SMEMBERS s\n1) \"a\""]));
        session.run(detour);
        assert!(session.press_enter().contains("the selected database, or the state of MULTI"));
    }
}

#[test]
fn a_line_that_the_page_shows_refused_needs_no_explanation() {
    let printed = Session::on(&page(&["redis> SET k \"a\"b\nInvalid argument(s)"])).finish();
    assert!(
        printed.contains("Invalid argument(s)") && explanations(&printed).is_empty(),
        "{printed}"
    );
}

#[test]
fn the_tour_has_as_many_steps_in_every_language_and_only_its_picks_differ() {
    for language in [Language::English, Language::Chinese] {
        let tour = Lesson::tour(language);
        assert_eq!(tour.steps.len(), 11);
        assert!(tour.steps.iter().flat_map(|step| &step.commands).all(|it| it.setup.is_empty()));
        let printed = Session::with_seed(tour, 1).finish();
        assert!(explanations(&printed).iter().all(|line| line.contains("random")), "{printed}");
    }
}
