//! The text of a step, and what a page may not do.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use setsh::frontend::{Lesson, Passage};
use setsh::replay::Refusal;

use crate::{Session, lesson, page};

const EXAMPLE: &str = "redis> SADD s a\n(integer) 1\n";

fn paragraph(text: &str) -> Passage {
    Passage::Paragraph(text.to_owned())
}

#[test]
fn a_step_has_the_headings_and_the_text_that_lead_to_it_in_each_format() {
    for page in [
        format!(
            "---\nweight: 3\n---\n# Sets\n\n## Adding\n\nUse **`SADD`** to\n[add](https://example.org/a) one.\n\n```\n{EXAMPLE}```\n"
        ),
        format!(
            "Sets\n====\n\n.. _adding:\n\nAdding\n------\n\nUse ``SADD`` to\nadd one.\n\n::\n\n{EXAMPLE}"
        ),
        format!(
            "<h1>Sets</h1><h2>Adding</h2>\n<p>Use `SADD` to <a href=\"a\">add</a> one.</p>\n<pre>{EXAMPLE}</pre>"
        ),
    ] {
        let lesson = lesson(&page);
        assert_eq!((&*lesson.title, &*lesson.steps[0].title), ("Sets", "Adding"), "{page}");
        assert_eq!(lesson.steps[0].text, [paragraph("Use `SADD` to add one.")], "{page}");
    }
}

#[test]
fn the_end_of_another_section_does_not_lead_to_a_step_which_keeps_the_headings_above_it() {
    let page = format!(
        "## Sets\n### One\n```\n{EXAMPLE}```\nAfterword.\n### Two\n中文没有\n空格。\n- a\n- b\n```\n{EXAMPLE}```\nAgain:\n```\n{EXAMPLE}```\n"
    );
    let steps = lesson(&page).steps;
    let titles = Vec::from_iter(steps.iter().map(|step| &*step.title));
    assert_eq!(titles, ["Sets › One", "Sets › Two", "Sets › Two"]);
    assert_eq!(steps[1].text, [paragraph("中文没有空格。\n- a\n- b")]);
    assert_eq!(steps[2].text, [paragraph("Again:")]);
}

#[test]
fn the_end_of_a_section_follows_its_last_command() {
    let page = format!(
        "## One\n```\n{EXAMPLE}```\nThat was one.\n## Two\n```\nredis> PING\nPONG\n```\nBye.\n## Links\nNone."
    );
    let printed = Session::on(&page).finish();
    assert!(
        printed.contains("(integer) 1\n\nThat was one.\n")
            && printed.contains("PONG\n\nBye.\nthat was"),
        "{printed}"
    );
}

#[test]
fn tags_and_entities_go_but_a_placeholder_stays() {
    let page = format!(
        "## Sets <small>new</small>\n\nUse <key> &lt;&#8195;`&lt;`<img src=\"a\">\n+ a\u{ad}b\n\n{EXAMPLE}"
    );
    let step = &lesson(&page).steps[0];
    assert_eq!(
        (&*step.title, &step.text[..]),
        ("Sets new", &[paragraph("Use <key> < `&lt;`\n+ ab")][..])
    );
}

#[test]
fn comments_stay_with_their_commands_and_a_line_of_syntax_is_text() {
    let page = "> SISMEMBER key member\n\nFor example:\n\n```\n# first\nredis> SADD s a\n(integer) 1\n# then\nredis> SCARD s  # how many\n(integer) 1\n```\n";
    let [step] = &lesson(page).steps[..] else { panic!("one step") };
    assert_eq!(step.text, [paragraph("SISMEMBER key member"), paragraph("For example:")]);
    let comments = Vec::from_iter(step.commands.iter().map(|it| it.comments.join("|")));
    assert_eq!(comments, ["# first", "# then|# how many"]);
}

#[test]
fn of_a_long_text_only_the_end_is_shown() {
    for filler in ["word ", "word\n\n"] {
        let steps = lesson(&format!("{}the end\n\n{EXAMPLE}", filler.repeat(5000))).steps;
        let text = format!("{:?}", steps[0].text);
        assert!(text.len() < 2000 && text.contains('…') && text.contains("the end"), "{text}");
    }
}

#[test]
fn a_page_cannot_reach_a_file_or_steer_the_shell() {
    for line in [
        ":load k secret.txt",
        ":LOAD k secret.txt",
        "\":load\" k secret.txt",
        "\"\\x3aload\" k secret.txt",
        "2 :load k secret.txt",
        "> :load k secret.txt",
        ":calc @secret.txt",
        ":calc k = s | @secret.txt",
        ":save s out.txt",
        ":source secret.txt",
        ":back",
        "QUIT",
    ] {
        let example = format!(
            "setsh> SADD s a\n(integer) 1\nsetsh> {line}\n(integer) 1\nsetsh> SUNION k s\n1) \"a\""
        );
        let printed = Session::on(&page(&[&example])).finish();
        assert!(printed.contains("not run, as it acts"), "{line}: {printed}");
        assert!(!printed.contains("swordfish") && printed.contains("1) \"a\""), "{printed}");
    }
}

#[test]
fn the_learner_may_use_files_and_a_page_may_calculate() {
    let mut session =
        Session::on(&page(&["setsh> SADD s a\n(integer) 1\nsetsh> :calc s | t\n1) \"a\""]));
    assert_eq!(session.run(":calc @secret.txt"), "1) \"swordfish\"");
    session.press_enter();
    assert!(session.press_enter().starts_with("1) \"a\"\n"));
}

#[test]
fn a_page_without_an_example_or_past_a_limit_is_refused() {
    let refusal = |page: &str| Lesson::of("page", page.as_bytes()).err();
    assert_eq!(refusal("# Sets\n\nThey hold members.\n"), Some(Refusal::NoTranscript));
    let endless = refusal("redis> 999999999999 INCR n\n(integer) 1\n");
    assert!(matches!(endless, Some(Refusal::TooCostly { line: 1, .. })));
}

#[test]
fn moving_past_either_end_or_to_no_step_is_harmless() {
    let mut session = Session::on(&page(&[EXAMPLE, "redis> SCARD s\n(integer) 1"]));
    assert!(session.run(":back").contains("Step 1 of 2: Part 0"));
    for line in [":steps 0", ":steps 3", ":steps x"] {
        assert_eq!(session.run(line), "the steps are numbered from 1 to 2");
    }
    assert!(session.run(":next 2").starts_with("(error) ERR wrong number of arguments"));
    session.run(":NEXT");
    assert!(session.run(":next").starts_with("that was the last example"));
    assert!(session.run(":steps").starts_with("  1  Part 0  SADD s a\n> 2  Part 1  SCARD s\n"));
}

const PIECES: &str = "\n|\n\n|\r|```\n|# |## |===\n|---\n|<h2>|</h2>|<pre>|</pre>|- |redis> |redis[2]> |> |\
    SADD s |SPOP s|SMEMBERS s|INCR n|KEYS *|MULTI|EXEC|WATCH s|SELECT 1|2 |:load |(integer) 1|1) |OK|QUEUED|\
    \"|'|`|**|[a](|![|)|\\|猫|a| |\t|\x1b]0;x\x07|\x1b[2J|\u{202e}|\u{85}|\0";

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(27), failure_persistence: None, ..Config::default() })]

    #[test]
    fn any_page_can_be_followed_to_its_end_and_its_text_stays_text(
        pieces in prop::collection::vec(prop::sample::select(Vec::from_iter(PIECES.split('|'))), 0..60),
    ) {
        let page = pieces.concat() + "\n\n" + EXAMPLE;
        let Ok(lesson) = Lesson::of("\x07", page.as_bytes()) else { return Ok(()) };
        let mut texts = vec![lesson.title.clone()];
        for step in &lesson.steps {
            texts.push(step.title.clone());
            for Passage::Heading(text) | Passage::Paragraph(text) | Passage::Code(text) in step.text.iter().chain(&step.afterword) {
                texts.extend(text.split('\n').map(str::to_owned));
            }
            for command in &step.commands {
                texts.extend([&command.line].into_iter().chain(&command.setup).chain(&command.comments).cloned());
            }
        }
        texts.extend(Session::with_seed(lesson, 1).finish().split('\n').map(str::to_owned));
        for text in texts {
            prop_assert!(!text.contains(|c: char| c.is_control() || c == '\u{202e}'), "{text:?}");
        }
    }
}
