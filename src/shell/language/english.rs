//! The English catalogue. The help on a command is in its row of the command table.

use super::message::Difference;
use super::message::Message::{self, *};

pub(super) fn text(message: Message<'_>) -> String {
    match message {
        // A lesson.
        HowToFollow => "Enter runs the command at the prompt; edit it, or type another in its place. :next, :back and :steps move about, and Ctrl-D leaves. Nothing is kept.".into(),
        Step { number, count, title } => format!("Step {number} of {count}: {title}"),
        Assumes => "The page assumes this, so setsh has run it:".into(),
        SetupBegins => "Setup, which the page assumes:".into(),
        SetupEnds => "End of setup.".into(),
        Withheld { line } => format!("not run, since a page may not use files or steer the shell: {line}"),
        Differs { shown, why } => difference(shown, why),
        OwnChangesUndone => "your own changes are undone, so that the step starts from the page's data".into(),
        ChooseStep => ":steps with a number goes to that step".into(),
        NoSuchStep { count } => format!("the steps are numbered from 1 to {count}"),
        LessonEnds => "that was the last example; the data is yours to play with, and :steps lists the steps".into(),
        NoLesson => "setsh follow PAGE opens a page as a lesson, and setsh follow the tour".into(),

        // Running a line.
        AtLine { line, advice } => format!("line {line}: {advice}"),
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
        Difference::OnPurpose => "its author has marked the example as not to be checked",
        Difference::UnseenData => "that comes from data which the page never shows",
        Difference::Unclear => "the page leaves unclear what was typed, or what it answered",
        Difference::Server => "that comes from another server, version or client",
    };
    format!("the page shows {shown}: {why}")
}
