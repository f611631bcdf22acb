//! `Message`: names each text, and holds what is put into it.

use crate::syntax::SplitError;

/// A key, member or file in a message is quoted already. A type is named as TYPE names it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Message<'a> {
    // A lesson.
    HowToFollow,
    Step { number: usize, count: usize, title: &'a str },
    Assumes,
    SetupBegins,
    SetupEnds,
    Withheld { line: &'a str },
    Differs { shown: &'a str, why: Difference<'a> },
    OwnChangesUndone,
    ChooseStep,
    NoSuchStep { count: usize },
    LessonEnds,
    NoLesson,

    // HELP.
    HelpFooter,
    ShellLabel,
    ReplyLabel,
    ComplexityLabel,
    SinceLabel,
    ExampleLabel,
    NoSuchFamily { name: &'a str },

    // The prompt, its hints and the pager.
    Greeting { version: &'a str, data: &'a str },
    ShortGreeting { data: &'a str },
    TourHint,
    DataNotKeptSeeDb,
    DataNotKept,
    DataKeptIn { path: &'a str },
    DataKept,
    DataOn { address: &'a str },
    DataOnServer,
    Loaded { key: &'a str, count: i64 },
    HistoryNotKept { error: &'a str },
    LineNotUtf8,
    ConfirmFlushAll { address: &'a str },
    ConfirmFlush { database: usize, address: &'a str },
    NothingDeleted,
    OpenQuoteHint,
    TextAfterQuoteHint,
    UnknownCommandHint,
    UnimplementedHint,
    PagerQuestion { shown: usize, total: usize },
    ShortPagerQuestion { shown: usize, total: usize },
    ShortestPagerQuestion,
    PagerStopped { shown: usize, total: usize },

    // Advice on an error reply.
    Usage { syntax: &'a str },
    UnquotedValue { syntax: &'a str },
    DidYouMean { name: &'a str },
    SeeHelp,
    CommandInQuotes,
    RunAsScript { file: &'a str },
    Unimplemented { name: &'a str },
    NeverWaits { name: &'a str, plain: &'a str },
    NoHelpOnServerCommand { name: &'a str },
    WrongType { key: &'a str, found: &'a str },
    WrongTypeInsteadOf { key: &'a str, found: &'a str, wanted: &'a str },
    NotSuchNumber { key: &'a str },
    BoundNeedsBracket,
    PastMaxMemory,
    KeyOnAnotherNode,
    CrossSlot,
    PasswordNeeded,

    // Advice on the text of a line.
    BadQuote(SplitError),
    CurlyQuotes,
    FullWidthQuotes,
    JoinedByApostrophes,
    CommentAfterCommand,
    NulEndsLine,
    LoneCarriageReturn,
    ColorCodes,
    NoBreakSpace,
    ZeroWidthSpace,
    FullWidthSpace,
    FullWidthComma { comma: char },
    FullWidthCharacters { word: &'a str },

    // Set expressions.
    OperandMissing,
    OperatorMissing,
    OperatorNeedsSpaces,
    MixedOperators,
    ParenthesisNeverClosed,
    ParenthesisClosesNothing,
    NestedTooDeep { limit: usize },
    ParenthesisInKey,
    QuoteInsideName,
    MisplacedAssignment,
    FileNameMissing,
    ColumnNameMissing,
    PatternMissing,
    SeveralPatterns,
    NoSetMatches { pattern: &'a str },
    MissingKey { key: &'a str, advice: &'a str },
    WriteAsFile { name: &'a str },
    FileTakenAsKey { name: &'a str, expression: &'a str },
    MembersWithoutRow { count: usize, file: &'a str },

    // Members that nearly match.
    DifferInCase { own: &'a str, here: &'a str, other: &'a str, there: &'a str },
    DifferInAccentForm { own: &'a str, here: &'a str, other: &'a str, there: &'a str },
    KeyNotFolded { member: &'a str, key: &'a str },

    // `:save` and `:venn`.
    NotReadAsSet { key: &'a str },
    LoadWithExact { member: &'a str },
    SavedEmptyFile { key: &'a str },
    OnlyIn { name: &'a str },
    SizeAfterName { count: usize },

    // Options and scripts.
    OptionAfterCommand { option: &'a str },
    KeyNotLoaded { key: &'a str },
    NoServerNamed,
    RepeatNeedsCommand,
    BadRepeatCount,
    LineTooLong,
    ScriptEndedInMulti,
    InputEndedInMulti,
    AtColumn { column: usize, advice: &'a str },
    AtLineAndColumn { line: u64, column: usize, advice: &'a str },

    // A paste.
    LeftOut { lines: usize, comments: usize },
    LeftOutReply,
    TagTakenAsArgument,
    DatabaseIgnored,
    NothingWasRun { refusal: &'a str },
    BetweenNotices,

    // Running a line.
    AtLine { line: u64, advice: &'a str },
    LineFailed,
    StoppedAtFirstError,
    Interrupted,
}

/// Why a reply in a lesson is not the one that the page shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Difference<'a> {
    Order,
    Pick,
    EarlierPick,
    Scan,
    Time,
    Expiry,
    Lacking,
    OwnCommand,
    OwnData,
    OwnConnection,
    /// With replay's reason, which is in English.
    Mistake(&'a str),
    PossibleMistake(&'a str),
    OnPurpose,
    UnseenData,
    Unclear,
    Server,
    OtherDataOrVersion,
}
