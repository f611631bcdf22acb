//! Advice on the characters that a Chinese input method types.

use crate::support::{Folder, feed, run, setsh};

#[track_caller]
fn assert_advises(lines: &[&str], advice: &str) {
    for line in lines {
        let err = run(&[], line).err;
        assert_eq!(err.matches(advice).count(), 1, "{line}: {err}");
    }
}

#[test]
fn a_full_width_space_is_named() {
    let lines = [
        "SADD\u{3000}pets\u{3000}cat",
        "SADD\u{3000}宠物\u{3000}猫",
        "\u{3000}PING",
        "SADD k 猫\u{3000}狗",
        "SADD k\u{3000}\"a b\"",
        "SADD k \"a\"\u{3000}\"b\"",
        "2 RPUSH l 猫\u{3000}狗",
        "SET k v\u{3000}EX\u{3000}10",
        ":calc a\u{3000}&\u{3000}b",
        ":calc \"a\"\u{3000}& b",
    ];
    assert_advises(&lines, "full-width space (U+3000)");
}

#[test]
fn a_full_width_comma_is_named() {
    let lines = [
        "SADD k a，b",
        "SADD k 猫、狗",
        "SADD k，a",
        "SADD，k，猫",
        "SADD k \"a\"，\"b\"",
        "LRANGE l 0，-1",
        "RPUSH l a，b",
        ":venn a，b",
    ];
    assert_advises(&lines, "full-width comma");
}

#[test]
fn quotes_that_do_not_quote_are_named() {
    let lines = ["SADD k “a b”", "SET k ‘a b’", "SADD k ＂a＂", "SADD k \"a”", ":calc “a”"];
    assert_advises(&lines, "quotes are ordinary letters");
}

#[test]
fn other_full_width_characters_are_shown_beside_their_plain_form() {
    for (line, plain) in [
        ("GET user：1", "user:1"),
        ("GET 用户：张三", "用户:张三"),
        ("SADD online 用户：1", "用户:1"),
        ("SADD k 【a】", "[a]"),
        ("KEYS 用户＊", "用户*"),
        ("EXPIRE k １０", "10"),
        ("SET n １０", "10"),
        ("SET k v ＮＸ", "NX"),
        ("ZADD z 3。5 a", "3.5"),
        ("ZRANGEBYSCORE z （1 5", "(1"),
        ("ZRANGEBYLEX z 【a +", "[a"),
        ("ＳＡＤＤ k a", "SADD"),
        ("HELP ＳＡＤＤ", "SADD"),
        ("：calc a", ":calc"),
        (":calc （a | b） & c", "(a"),
        (":calc a ｜ b", "|"),
        (":calc (a | b）", "b)"),
    ] {
        assert_advises(&[line], &format!("is not the same as {plain}\n"));
    }
}

#[test]
fn the_line_still_runs_as_it_was_typed() {
    let ran = run(&["--raw"], "SADD k a，b\nSMEMBERS k");
    assert_eq!((ran.code, &*ran.out), (0, "1\na，b\n"));
}

#[test]
fn a_single_command_gets_the_same_advice() {
    assert!(run(&["SADD", "k", "a，b"], "").err.contains("full-width comma"));
    assert_eq!(run(&["SADD", "k", "a， b"], "").err, "");
}

#[test]
fn a_full_width_colon_before_a_column_is_named_unless_the_file_has_it() {
    let folder = Folder::new();
    folder.write("a.csv", "id,name\n1,ann\n");
    folder.write("名单（1）.txt", "ann\n");
    let calc = |expression| feed(setsh(&[":calc", expression]).current_dir(folder.root()), "");
    calc("@a.csv：name").unable(&["is not the same as @a.csv:name"]);
    assert_eq!(calc("@名单（1）.txt").err, "");
}

#[test]
fn quoted_text_and_ordinary_chinese_punctuation_draw_no_advice() {
    let script = "SADD k \"a，b\" 'c\u{3000}d' \"“e”\"
        SADD \"user：1\" 猫 ねこ
        :calc user：1 | \"user：2\"
        SET greeting 你好，世界！
        SET title 第一章\u{3000}开始
        SET note 注意：Redis（内存数据库）
        HSET h 简介 你好，世界
        RPUSH log 你好，世界 错误：404
        SADD films 流浪地球：飞跃 北京（首都） 《三体》
        ECHO 你好，世界";
    let ran = run(&[], script);
    assert_eq!((ran.code, &*ran.err), (0, ""));
}

#[test]
fn chinese_prose_is_not_blamed_on_its_punctuation() {
    let lines =
        ["向集合添加成员，返回个数。", "SADD：向集合添加成员", "1、添加", "\u{3000}\u{3000}集合"];
    assert_advises(&lines, "HELP lists the commands");
}
