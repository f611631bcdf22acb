//! The Chinese catalogue. The help on commands is in `chinese_help.tsv`.

use super::message::Difference;
use super::message::Message::{self, *};
use crate::syntax::{SplitError, half_width};

pub(super) fn text(message: Message<'_>) -> String {
    match message {
        // A lesson.
        HowToFollow => "按回车运行提示符后的命令；可以先修改，也可以直接输入别的命令。用 :next、:back 和 :steps 切换步骤，按 Ctrl-D 退出。数据不会保存。".into(),
        Step { number, count, title } => format!("第 {number} 步（共 {count} 步）：{title}"),
        Assumes => "原文假定了以下前提，setsh 已替你运行：".into(),
        SetupBegins => "准备数据（原文假定的前提）：".into(),
        SetupEnds => "准备结束。".into(),
        Withheld { line } => format!("这一行涉及文件或 setsh 本身，所以只显示、不运行：{line}"),
        Differs { shown, why } => difference(shown, why),
        OwnChangesUndone => "你自己做的改动已撤销，这一步从原文的数据开始".into(),
        ChooseStep => "在 :steps 后面加上编号，就能跳到那一步".into(),
        NoSuchStep { count } => format!("步骤的编号是 1 到 {count}"),
        LessonEnds => "这是最后一个示例；数据还在，可以随意尝试，:steps 会列出所有步骤".into(),
        NoLesson => "用 setsh follow 文件名 跟着一篇教程学习，或用 setsh follow 打开入门教程".into(),

        // HELP.
        HelpFooter => "HELP SINTER 讲解一条命令，HELP @hash 列出一类命令。按 Tab 补全命令、键和成员，按 Ctrl-R 搜索历史记录。".into(),
        ShellLabel => "setsh 自带".into(),
        ReplyLabel => "返回".into(),
        ComplexityLabel => "复杂度".into(),
        SinceLabel => "起始版本".into(),
        ExampleLabel => "示例".into(),
        NoSuchFamily { name } => format!("setsh 的引擎里没有 {name} 这一类命令"),

        // The prompt, its hints and the pager.
        Greeting { version, data } => format!("setsh {version}。输入 HELP 查看命令。{data}"),
        ShortGreeting { data } => format!("输入 HELP 查看命令。{data}"),
        TourHint => "想跟着入门教程学，请运行 setsh follow".into(),
        DataNotKeptSeeDb => "数据不会保存（见 --db）。".into(),
        DataNotKept => "数据不会保存。".into(),
        DataKeptIn { path } => format!("数据保存在 {path}。"),
        DataKept => "数据会保存。".into(),
        DataOn { address } => format!("数据在 {address} 上。"),
        DataOnServer => "数据在服务器上。".into(),
        Loaded { key, count } => format!("{key}：已载入 {count} 个成员"),
        HistoryNotKept { error } => format!("历史记录不会保存：{error}"),
        LineNotUtf8 => "这一行不是 UTF-8 编码；其他字节请写成 \"\\xff\" 这样的形式".into(),
        ConfirmFlushAll { address } => format!("要删除 {address} 上所有数据库里的全部键吗？[y/N] "),
        ConfirmFlush { database, address } => format!("要删除 {address} 上 {database} 号数据库里的全部键吗？[y/N] "),
        NothingDeleted => "没有删除任何数据".into(),
        OpenQuoteHint => "引号未闭合".into(),
        TextAfterQuoteHint => "引号后缺空格".into(),
        UnknownCommandHint => "未知命令".into(),
        UnimplementedHint => "setsh 不支持".into(),
        PagerQuestion { shown, total } => format!("-- {shown}/{total}：按空格继续，a 显示全部，q 停止 --"),
        ShortPagerQuestion { shown, total } => format!("{shown}/{total}：空格继续，a 全部，q 停止"),
        ShortestPagerQuestion => "空格、a、q".into(),
        PagerStopped { shown, total } => format!("（共 {total} 项，已显示 {shown} 项）"),

        // Advice on an error reply.
        Usage { syntax } => format!("用法：{syntax}"),
        UnquotedValue { syntax } => format!("带空格的值要加引号；用法：{syntax}"),
        DidYouMean { name } => format!("你是不是想用 {name}？"),
        SeeHelp => "输入 HELP 可以查看所有命令".into(),
        CommandInQuotes => "命令和参数被引号连成了一个词；请去掉外面的引号".into(),
        RunAsScript { file } => format!("运行脚本的写法是：setsh < {file}"),
        Unimplemented { name } => format!("{name} 是 Redis 命令，但 setsh 的引擎不支持；用 -u URL 连上真正的 Redis 就能运行"),
        NeverWaits { name, plain } => format!("setsh 的引擎不会阻塞等待，所以没有 {name}；可以改用不等待的 {plain}，或者用 -u URL 连接真正的 Redis"),
        NoHelpOnServerCommand { name } => format!("{name} 是 Redis 命令，但 HELP 只讲解 setsh 引擎支持的命令"),
        WrongType { key, found } => format!("{key} 的类型是{}", type_name(found)),
        WrongTypeInsteadOf { key, found, wanted } => format!("{key} 的类型是{}，不是{}", type_name(found), type_name(wanted)),
        NotSuchNumber { key } => format!("{key} 里存的不是这条命令能计算的数"),
        BoundNeedsBracket => "名字前面要加 [（包含它）或 (（不包含它）；- 和 + 表示不设边界".into(),
        PastMaxMemory => "setsh 占用的内存超过了 --max-memory；请删掉一些数据，或者调高上限后重新启动".into(),
        KeyOnAnotherNode => "这个键在另一个节点上；加上 -c 会自动转过去，但事务只能留在第一个键或被监视的键所在的节点".into(),
        CrossSlot => "只有集合运算可以跨槽，而且要加 -c，不能在 MULTI 里；带有相同 {tag} 的键在同一个槽里".into(),
        PasswordNeeded => "请用环境变量 REDISCLI_AUTH 或 AUTH 命令提供密码".into(),

        // Advice on the text of a line.
        BadQuote(SplitError::OpenQuote(_)) => "这个引号没有闭合".into(),
        BadQuote(SplitError::TextAfterQuote(_)) => "引号闭合之后必须跟一个空格".into(),
        CurlyQuotes => "中文引号只是普通字符，起不到引号的作用；请改用英文的 \" 或 '".into(),
        FullWidthQuotes => "全角引号只是普通字符，起不到引号的作用；请改用半角的 \" 或 '".into(),
        JoinedByApostrophes => "和 redis-cli 一样，两个撇号被当成了一对引号，中间的词连成了一个；带撇号的词请写成 \"dogs'\"".into(),
        CommentAfterCommand => "# 和它后面的词都被当成了参数；注释要单独写一行".into(),
        NulEndsLine => "和 redis-cli 一样，一行读到 NUL 字节就结束了；这个字节请写成 \"\\x00\"，UTF-16 文件保存时要带 BOM".into(),
        LoneCarriageReturn => "单独的回车符（CR）不算换行；请用 LF 或 CRLF 换行".into(),
        ColorCodes => "这一行里有颜色代码（转义序列），可能是从终端复制来的；请删掉它们，或者按纯文本重新复制".into(),
        NoBreakSpace => "这一行里有不换行空格（U+00A0 之类），可能是从网页复制来的；它不能分隔参数，请换成普通空格".into(),
        ZeroWidthSpace => "这一行里有零宽空格（U+200B），可能是从网页复制来的；请删掉它".into(),
        FullWidthSpace => "这一行里有中文输入法打出的全角空格（U+3000）；它不能分隔参数，请换成半角空格".into(),
        FullWidthComma { comma } => { let name = if comma == '、' { "顿号" } else { "逗号" }; format!("全角{name}不能分隔参数，它两边的内容会连成一个词；请换成半角空格") },
        FullWidthCharacters { word } => format!("{word} 里有中文输入法打出的全角字符，和半角的 {} 不是一回事", half_width(word)),

        // Set expressions.
        OperandMissing => "这里缺少一个键或 @文件".into(),
        OperatorMissing => "缺少运算符：|、&、- 或 ^，两边各留一个空格".into(),
        OperatorNeedsSpaces => "运算符两边都要有空格".into(),
        MixedOperators => "混用不同的运算符时要加括号，例如 a - (b | c)".into(),
        ParenthesisNeverClosed => "这个括号没有闭合".into(),
        ParenthesisClosesNothing => "这个右括号没有对应的左括号".into(),
        NestedTooDeep { limit } => format!("括号嵌套超过了 {limit} 层的上限"),
        ParenthesisInKey => "只有 any( 和 all( 后面能跟模式；带括号的键要加引号".into(),
        QuoteInsideName => "引号要把整个名字括起来".into(),
        MisplacedAssignment => "只能给写在开头的一个键赋值".into(),
        FileNameMissing => "@ 后面要紧跟文件名".into(),
        ColumnNameMissing => "缺少列名".into(),
        PatternMissing => "缺少模式，写法如 any(seen:*)".into(),
        SeveralPatterns => "any( 和 all( 里只能写一个模式".into(),
        NoSetMatches { pattern } => format!("没有集合能匹配 {pattern}，所以按空集计算"),
        MissingKey { key, advice } => format!("键 {key} 不存在，所以按空集计算；{advice}"),
        WriteAsFile { name } => format!("如果指的是文件，请写成 @{name}"),
        FileTakenAsKey { name, expression } => format!("{name} 是文件，却被当成了键，而这个键并不存在；要读取文件，请用：setsh :calc {expression}"),
        MembersWithoutRow { count, file } => format!("结果中有 {count} 个成员在 {file} 里没有对应的行"),

        // Members that nearly match.
        DifferInCase { own, here, other, there } => format!("{here} 里的 {own} 和 {there} 里的 {other} 只有大小写不同；加上 --ignore-case 就算作相同"),
        DifferInAccentForm { own, here, other, there } => format!("{here} 里的 {own} 和 {there} 里的 {other} 只有大小写或重音符号的 Unicode 形式不同；加上 --ignore-case 就算作相同"),
        KeyNotFolded { member, key } => format!("--ignore-case 只对文件起作用，所以键 {key} 里的 {member} 在文件里匹配不到；请先用 :save 把这个键存成文件再比较"),

        // `:save` and `:venn`.
        NotReadAsSet { key } => format!("无法把 {key} 当作集合读取"),
        LoadWithExact { member } => format!("载入这个文件时要加 --exact，才能原样读回 {member} 这样的成员"),
        SavedEmptyFile { key } => format!("键 {key} 不存在，所以文件是空的"),
        OnlyIn { name } => format!("仅 {name}"),
        SizeAfterName { count } => format!("：{count} 个成员"),

        // Options and scripts.
        OptionAfterCommand { option } => format!("{option} 被当成了命令的参数；选项要写在命令前面"),
        KeyNotLoaded { key } => format!("{key} 没有载入过，也不存在，所以按空集计算"),
        NoServerNamed => "没有指定服务器或 --db 文件，所以这次在空的引擎上运行，数据也不会保存；连接本机的 Redis 请加 -p 6379".into(),
        RepeatNeedsCommand => "-r 只能重复写在命令行参数里的命令".into(),
        BadRepeatCount => "重复次数至少是 1，例如 3 SPOP key".into(),
        LineTooLong => "这一行超过了 64 MiB 的上限，整行都没有运行".into(),
        ScriptEndedInMulti => "脚本结束时 MULTI 还没有提交，所以排队的命令没有运行".into(),
        InputEndedInMulti => "输入结束时 MULTI 还没有提交，所以排队的命令没有运行".into(),
        AtColumn { column, advice } => format!("第 {column} 列：{advice}"),
        AtLineAndColumn { line, column, advice } => format!("第 {line} 行第 {column} 列：{advice}"),

        // A paste.
        LeftOut { lines, comments: 0 } => format!("略过了 {lines} 行不是命令的文字"),
        LeftOut { lines: 0, comments } => format!("略过了 {comments} 条命令后面的文字"),
        LeftOut { lines, comments } => format!("略过了 {lines} 行不是命令的文字，以及 {comments} 条命令后面的文字"),
        LeftOutReply => "略过了示例里的回复".into(),
        TagTakenAsArgument => "带 # 的词被当成了参数，但它也可能是注释的开头".into(),
        DatabaseIgnored => "用的是当前选中的数据库，不是示例里写的那个".into(),
        NothingWasRun { refusal } => format!("没有运行任何命令：{refusal}"),
        BetweenNotices => "；".into(),

        // Running a line.
        AtLine { line, advice } => format!("第 {line} 行：{advice}"),
        LineFailed => "这一行出错了".into(),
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
        Difference::OwnConnection => {
            "当前的数据库或 MULTI 事务的状态和原文不同；用 :steps 加上这一步的编号可以重来"
        }
        Difference::OtherDataOrVersion => "作者当时的数据或 Redis 版本不一样",
        Difference::OnPurpose => "作者标明了这个示例不必核对",
        Difference::UnseenData => "它取决于原文没有给出的数据",
        Difference::Unclear => "从原文看不清输入了什么，或回复是什么",
        Difference::Server => "它来自别的服务器、版本或客户端",
    };
    format!("原文的结果是 {shown}：{why}")
}

/// With Redis's own name beside it, which is what TYPE replies.
fn type_name(name: &str) -> String {
    let chinese = match name {
        "set" => "集合",
        "zset" => "有序集合",
        "string" => "字符串",
        "hash" => "哈希",
        "list" => "列表",
        _ => return format!(" {name}"),
    };
    format!("{chinese}（{name}）")
}
