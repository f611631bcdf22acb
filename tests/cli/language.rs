//! The choice of language, and what it changes.

use crate::support::terminal::Terminal;
use crate::support::{feed, run, setsh};

#[test]
fn the_option_chooses_the_language_and_else_the_locale_does() {
    const ENGLISH: &str = "setsh: line 1: did you mean SREM?\n";
    const CHINESE: &str = "setsh: 第 1 行：你是不是想用 SREM？\n";
    for (options, variables, advice) in [
        (&[][..], "", ENGLISH),
        (&["--lang", "zh"], "", CHINESE),
        (&["--lang", "en"], "LC_ALL=zh_CN.UTF-8", ENGLISH),
        (&[], "LANG=zh_CN.UTF-8", CHINESE),
        (&[], "LANG=zh", CHINESE),
        (&[], "LANG=zh-Hans", CHINESE),
        (&[], "LANG=zh_TW", CHINESE),
        (&[], "LANG=zu_ZA.UTF-8", ENGLISH),
        (&[], "LC_ALL=C LC_MESSAGES=zh_CN.UTF-8", ENGLISH),
        (&[], "LC_ALL= LC_MESSAGES=zh_CN.utf8 LANG=en_US.UTF-8", CHINESE),
        (&[], "LC_MESSAGES=en_US.UTF-8 LANG=zh_CN.UTF-8", ENGLISH),
        (&[], "LANG=zh_CN.GBK", ENGLISH),
        (&[], "LC_CTYPE=zh_CN.GB18030 LANG=zh_CN.UTF-8", ENGLISH),
    ] {
        let pairs = variables.split_whitespace().map(|pair| pair.split_once('=').unwrap());
        assert_eq!(feed(setsh(options).envs(pairs), "SDEL k a").err, advice, "{variables}");
    }
    run(&["--lang", "fr"], "").unable(&["--lang"]);
}

#[test]
fn replies_and_error_replies_are_the_same_in_chinese() {
    let script =
        "SADD k a\nGET k\nSMOVE k\nSDEL k a\nSINTER k j\nSADD \"k\n:calc k &\nHELP nothing";
    let (english, chinese) = (run(&[], script), run(&["--lang", "zh"], script));
    assert_eq!((chinese.code, chinese.out), (english.code, english.out));
    for advice in [
        "第 2 行：k 的类型是集合（set），不是字符串（string）",
        "第 3 行：用法：SMOVE source destination member",
        "第 6 行第 6 列：这个引号没有闭合",
        "^ 这里缺少一个键或 @文件",
    ] {
        assert!(chinese.err.contains(advice), "{}", chinese.err);
    }
}

#[test]
fn chinese_help_aligns_its_labels_by_their_width() {
    let help = |topic| run(&["--lang", "zh"], format!("HELP {topic}")).ok();
    let facts = "返回        个数；键不存在时为 0。\n复杂度      O(1)\n起始版本    Redis 1.0.0\n";
    assert!(help("SCARD").contains(facts), "{}", help("SCARD"));
    assert!(help("").contains("\n有序集合      ZADD "), "{}", help(""));
    assert!(help("哈希").starts_with("哈希\nHSET "));
    assert_eq!(help("clear"), "CLEAR\n清屏。\n");
}

#[test]
fn the_prompt_greets_in_chinese_within_its_width() {
    for (columns, greeting) in [(80, "数据不会保存（见 --db）。"), (40, "数据不会保存。")]
    {
        let rows = Terminal::sized(setsh(&["--lang", "zh"]), columns, 24).at("setsh>").rows();
        assert!(rows[0].ends_with(&format!("输入 HELP 查看命令。{greeting}")), "{rows:?}");
    }
}
