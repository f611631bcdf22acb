//! The English catalogue. The help on a command is in its row of the command table.

use super::message::Difference;
use super::message::Message::{self, *};
use crate::syntax::half_width;

pub(super) fn text(message: Message<'_>) -> String {
    match message {
        // A lesson.
        HowToFollow => "Enter runs the command at the prompt; edit it, or type another in its place. :next, :back and :steps move about, and Ctrl-D leaves. Nothing is kept.".into(),
        Step { number, count, title } => format!("Step {number} of {count}: {title}"),
        Assumes => "The page assumes this, so setsh has run it:".into(),
        SetupBegins => "Setup, which the page assumes:".into(),
        SetupEnds => "End of setup.".into(),
        Withheld { line } => format!("not run, as it acts on files or on the shell itself: {line}"),
        Differs { shown, why } => difference(shown, why),
        OwnChangesUndone => "your own changes are undone, so that the step starts from the page's data".into(),
        ChooseStep => ":steps with a number goes to that step".into(),
        NoSuchStep { count } => format!("the steps are numbered from 1 to {count}"),
        LessonEnds => "that was the last example; the data is yours to play with, and :steps lists the steps".into(),
        NoLesson => "setsh follow PAGE opens a page as a lesson, and setsh follow the tour".into(),

        // HELP.
        HelpFooter => "HELP SINTER explains one command, and HELP @hash lists a family. Tab completes commands, keys and members, and Ctrl-R searches the history.".into(),
        ShellLabel => "Shell".into(),
        ReplyLabel => "Reply".into(),
        ComplexityLabel => "Complexity".into(),
        SinceLabel => "Since".into(),
        ExampleLabel => "Example".into(),
        NoSuchFamily { name } => format!("setsh's engine has no family {name}"),

        // The prompt, its hints and the pager.
        Greeting { version, data } => format!("setsh {version}. Type HELP for the commands. {data}"),
        ShortGreeting { data } => format!("Type HELP. {data}"),
        TourHint => "For a tour of sets, run: setsh follow".into(),
        DataNotKeptSeeDb => "Data is not kept (see --db).".into(),
        DataNotKept => "Data is not kept.".into(),
        DataKeptIn { path } => format!("Data is kept in {path}."),
        DataKept => "Data is kept.".into(),
        DataOn { address } => format!("Data is on {address}."),
        DataOnServer => "Data is on the server.".into(),
        Loaded { key, count } => format!("{key}: {count} loaded"),
        HistoryNotKept { error } => format!("the history is not kept: {error}"),
        LineNotUtf8 => "that line was not UTF-8; type other bytes as \"\\xff\"".into(),
        ConfirmFlushAll { address } => format!("Delete all keys in every database on {address}? [y/N] "),
        ConfirmFlush { database, address } => format!("Delete all keys in database {database} on {address}? [y/N] "),
        NothingDeleted => "nothing was deleted".into(),
        OpenQuoteHint => "open quote".into(),
        TextAfterQuoteHint => "text after quote".into(),
        UnknownCommandHint => "unknown command".into(),
        UnimplementedHint => "not in setsh".into(),
        PagerQuestion { shown, total } => format!("-- {shown} of {total}: Space for more, a for all, q to stop --"),
        ShortPagerQuestion { shown, total } => format!("{shown} of {total}: Space, a(ll), q(uit)"),
        ShortestPagerQuestion => "Space, a, q".into(),
        PagerStopped { shown, total } => format!("({shown} of {total} shown)"),

        // Advice on an error reply.
        Usage { syntax } => format!("usage: {syntax}"),
        UnquotedValue { syntax } => format!("a value with spaces needs quotes; usage: {syntax}"),
        DidYouMean { name } => format!("did you mean {name}?"),
        SeeHelp => "HELP lists the commands".into(),
        CommandInQuotes => "the command and its arguments are one word here; leave out the quotes around them".into(),
        RunAsScript { file } => format!("to run a script: setsh < {file}"),
        Unimplemented { name } => format!("{name} is a Redis command that setsh's engine lacks; -u URL runs it on a real Redis"),
        NeverWaits { name, plain } => format!("setsh's engine never waits, so it lacks {name}; {plain} pops without waiting, and -u URL reaches a real Redis"),
        NoHelpOnServerCommand { name } => format!("{name} is a Redis command, but HELP covers only those of setsh's engine"),
        WrongType { key, found } => format!("{key} holds a {}", type_name(found)),
        WrongTypeInsteadOf { key, found, wanted } => format!("{key} holds a {}, not a {}", type_name(found), type_name(wanted)),
        NotSuchNumber { key } => format!("{key} does not hold such a number"),
        BoundNeedsBracket => "a name needs [ or ( in front, to include it or not; - and + are no bounds".into(),
        PastMaxMemory => "setsh is past its --max-memory; remove some data, or start with a higher limit".into(),
        KeyOnAnotherNode => "the key is on another node; -c follows it there, but a transaction stays with its first or its watched keys".into(),
        CrossSlot => "only set algebra works across slots, with -c and outside MULTI; keys with the same {tag} share a slot".into(),
        PasswordNeeded => "give the password in REDISCLI_AUTH, or with AUTH".into(),

        // Advice on the text of a line.
        BadQuote(error) => error.to_string(),
        CurlyQuotes => "curly quotes are ordinary letters; only \" and ' quote".into(),
        FullWidthQuotes => "full-width quotes are ordinary letters; only \" and ' quote".into(),
        JoinedByApostrophes => "two apostrophes were read as quotes, as in redis-cli, and joined the words between them; write \"dogs'\" for a word with one".into(),
        CommentAfterCommand => "# and the words after it were taken as arguments; a comment needs a line of its own".into(),
        NulEndsLine => "a NUL byte ends the line, as in redis-cli; write \"\\x00\" for one, and save UTF-16 with a byte-order mark".into(),
        LoneCarriageReturn => "a carriage return without a line feed does not end a line; end lines with LF or CRLF".into(),
        ColorCodes => "the line has colour codes (escape sequences) in it, as text from a terminal may; remove them, or copy it as plain text".into(),
        NoBreakSpace => "the line has a no-break space (U+00A0 or the like), as text from a web page may; it does not separate words, so replace it with a plain space".into(),
        ZeroWidthSpace => "the line has a zero-width space (U+200B), as text from a web page may; remove it".into(),
        FullWidthSpace => "the line has a full-width space (U+3000), as a Chinese input method types it; it does not separate words, so replace it with a plain space".into(),
        FullWidthComma { comma } => format!("the line has a full-width comma ({comma}), as a Chinese input method types it; it does not separate words, so replace it with a plain space"),
        FullWidthCharacters { word } => format!("{word} has full-width characters, as a Chinese input method types them, and is not the same as {}", half_width(word)),

        // Set expressions.
        OperandMissing => "a key or an @file is missing here".into(),
        OperatorMissing => "an operator is missing: |, &, - or ^, with a space on each side".into(),
        OperatorNeedsSpaces => "an operator needs a space on each side".into(),
        MixedOperators => "different operators need parentheses, as in a - (b | c)".into(),
        ParenthesisNeverClosed => "this parenthesis is never closed".into(),
        ParenthesisClosesNothing => "this parenthesis closes nothing".into(),
        NestedTooDeep { limit } => format!("parentheses nest deeper than the limit of {limit}"),
        ParenthesisInKey => "only any( and all( take a pattern; a key with a parenthesis needs quotes".into(),
        QuoteInsideName => "a quote goes around a whole name".into(),
        MisplacedAssignment => "only one key, at the start, can be assigned to".into(),
        FileNameMissing => "the file's name must follow the @ at once".into(),
        ColumnNameMissing => "the column's name is missing".into(),
        PatternMissing => "a pattern is missing, as in any(seen:*)".into(),
        SeveralPatterns => "any( and all( take one pattern".into(),
        NoSetMatches { pattern } => format!("no set matches {pattern}, so it counts as empty"),
        MissingKey { key, advice } => format!("there is no key {key}, so it counts as empty; {advice}"),
        WriteAsFile { name } => format!("for the file, write @{name}"),
        FileTakenAsKey { name, expression } => format!("{name} is a file, but was taken as a key, which does not exist; to read files: setsh :calc {expression}"),
        MembersWithoutRow { count, file } => match count { 1 => format!("1 member of the result has no row in {file}"), _ => format!("{count} members of the result have no row in {file}") },

        // Members that nearly match.
        DifferInCase { own, here, other, there } => format!("{own} in {here} and {other} in {there} differ only in letter case; --ignore-case makes them equal"),
        DifferInAccentForm { own, here, other, there } => format!("{own} in {here} and {other} in {there} differ only in letter case or the Unicode form of an accent; --ignore-case makes them equal"),
        KeyNotFolded { member, key } => format!("--ignore-case folds only files, so {member} in the key {key} matches nothing in them; :save the key to a file and compare that"),

        // `:save` and `:venn`.
        NotReadAsSet { key } => format!("{key} could not be read as a set"),
        LoadWithExact { member } => format!("load the file with --exact to get members such as {member} back"),
        SavedEmptyFile { key } => format!("there is no key {key}, so the file is empty"),
        OnlyIn { name } => format!("{name} only"),
        SizeAfterName { count } => format!(": {count} member{}", if count == 1 { "" } else { "s" }),

        // Options and scripts.
        OptionAfterCommand { option } => format!("{option} was taken as an argument; options go before the command"),
        KeyNotLoaded { key } => format!("{key} was not loaded and does not exist, so it counts as an empty set"),
        NoServerNamed => "no server or --db file is named, so this runs on an empty engine and keeps nothing; -p 6379 reaches a local Redis".into(),
        RepeatNeedsCommand => "-r repeats only a command that is given as arguments".into(),
        BadRepeatCount => "a command is repeated 1 or more times, as in 3 SPOP key".into(),
        LineTooLong => "the line is longer than the limit of 64 MiB, and none of it was run".into(),
        ScriptEndedInMulti => "the script ended inside MULTI, so the queued commands were not run".into(),
        InputEndedInMulti => "the input ended inside MULTI, so the queued commands were not run".into(),
        AtColumn { column, advice } => format!("column {column}: {advice}"),
        AtLineAndColumn { line, column, advice } => format!("line {line}, column {column}: {advice}"),

        // A paste.
        LeftOut { lines, comments } => left_out(lines, comments),
        LeftOutReply => "left out the example's reply".into(),
        TagTakenAsArgument => "took a word with # for an argument, though it may begin a comment".into(),
        DatabaseIgnored => "used the selected database, not the one that the example names".into(),
        NothingWasRun { refusal } => format!("nothing was run: {refusal}"),
        BetweenNotices => "; ".into(),

        // Running a line.
        AtLine { line, advice } => format!("line {line}: {advice}"),
        LineFailed => "this line failed".into(),
        StoppedAtFirstError => "stopped at the first error, as -e asks".into(),
        Interrupted => "interrupted".into(),
    }
}

fn difference(shown: &str, why: Difference<'_>) -> String {
    let why = match why {
        Difference::Order => return "the page has another order; Redis promises none here".into(),
        Difference::Mistake(reason) => &format!("a mistake in the page ({reason})"),
        Difference::PossibleMistake(reason) => &format!("perhaps a mistake in the page ({reason})"),
        Difference::Pick => "the pick is random",
        Difference::EarlierPick => "an earlier random pick took other members",
        Difference::Scan => "each server cuts a scan into pages in its own way",
        Difference::Time => "the reply depends on the time",
        Difference::Expiry => "time has passed, and a key has expired",
        Difference::Lacking => "setsh lacks this command, or this form of it",
        Difference::OwnCommand => "you changed the command",
        Difference::OwnData => "you changed the data",
        Difference::OwnConnection => {
            "the selected database, or the state of MULTI, is not the page's; :steps with this step's number starts it again"
        }
        Difference::OtherDataOrVersion => "its author had other data, or another version of Redis",
        Difference::OnPurpose => "its author has marked the example as not to be checked",
        Difference::UnseenData => "that depends on data which the page never shows",
        Difference::Unclear => "the page leaves unclear what was typed, or what it answered",
        Difference::Server => "that comes from another server, version or client",
    };
    format!("the page shows {shown}: {why}")
}

fn type_name(name: &str) -> &str {
    if name == "zset" { "sorted set" } else { name }
}

fn left_out(lines: usize, comments: usize) -> String {
    let lines = match lines {
        0 => None,
        1 => Some("1 line that is not a command".to_owned()),
        count => Some(format!("{count} lines that are not commands")),
    };
    let comments = match comments {
        0 => None,
        1 => Some("the text after 1 command".to_owned()),
        count => Some(format!("the text after {count} commands")),
    };
    format!("left out {}", Vec::from_iter(lines.into_iter().chain(comments)).join(", and "))
}
