//! `Message`: names each text, and holds what is put into it.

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

    // Running a line.
    AtLine { line: u64, advice: &'a str },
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
    /// With replay's reason, which is in English.
    Mistake(&'a str),
    PossibleMistake(&'a str),
    OnPurpose,
    UnseenData,
    Unclear,
    Server,
}
