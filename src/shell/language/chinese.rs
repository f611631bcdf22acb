//! The Chinese catalogue.

use super::message::Difference;
use super::message::Message::{self, *};

pub(super) fn text(message: Message<'_>) -> String {
    match message {
        // A lesson.
        HowToFollow => "按回车运行提示符后的命令；可以先修改，也可以直接输入别的命令。用 :next、:back 和 :steps 切换步骤，按 Ctrl-D 退出。数据不会保存。".into(),
        Step { number, count, title } => format!("第 {number} 步（共 {count} 步）：{title}"),
        Assumes => "原文默认已有这些准备，setsh 已替你运行：".into(),
        SetupBegins => "准备数据（原文默认已有）：".into(),
        SetupEnds => "准备结束。".into(),
        Withheld { line } => format!("原文不能读写文件或操控 shell，这一行没有运行：{line}"),
        Differs { shown, why } => difference(shown, why),
        OwnChangesUndone => "你自己做的改动已撤销，这一步从原文的数据开始".into(),
        ChooseStep => "在 :steps 后面加上编号，就能跳到那一步".into(),
        NoSuchStep { count } => format!("步骤的编号是 1 到 {count}"),
        LessonEnds => "这是最后一个示例；数据还在，可以随意尝试，:steps 会列出所有步骤".into(),
        NoLesson => "用 setsh follow 文件名 跟着一篇教程学习，或用 setsh follow 打开入门教程".into(),

        // Running a line.
        AtLine { line, advice } => format!("第 {line} 行：{advice}"),
        StoppedAtFirstError => "按 -e 的要求，遇到第一个错误就停止了".into(),
        Interrupted => "已中断".into(),
    }
}

fn difference(shown: &str, why: Difference<'_>) -> String {
    let why = match why {
        Difference::Order => return "原文的顺序不同；Redis 不保证这里的顺序".into(),
        Difference::Mistake(reason) => &format!("原文有误（{reason}）"),
        Difference::PossibleMistake(reason) => &format!("原文可能有误（{reason}）"),
        Difference::Pick => "结果是随机抽取的",
        Difference::EarlierPick => "前面随机取走的成员不一样",
        Difference::Scan => "扫描如何分页，因服务器而异",
        Difference::Time => "这个回复随时间变化",
        Difference::Expiry => "时间到了，有键已经过期",
        Difference::Lacking => "setsh 没有这个命令，或不支持这种写法",
        Difference::OwnCommand => "你改动了命令",
        Difference::OwnData => "你改动了数据",
        Difference::OnPurpose => "作者标明了这个示例不必核对",
        Difference::UnseenData => "它来自原文没有给出的数据",
        Difference::Unclear => "从原文看不清输入了什么，或回复是什么",
        Difference::Server => "它来自别的服务器、版本或客户端",
    };
    format!("原文是 {shown}：{why}")
}
