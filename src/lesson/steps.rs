//! The parts of a lesson. All their text is escaped, so that it can be printed as it is.

use super::difference::PageReply;
use crate::judge::Write;

/// A page as a series of steps, one for each example. It has at least one.
pub struct Lesson {
    /// The page's own title, or else its name.
    pub title: String,
    /// In the order of the page.
    pub steps: Vec<Step>,
}

/// An example, with the text that leads to it.
pub struct Step {
    /// Its headings, or else its first command.
    pub title: String,
    /// The text since the heading, or since the example before.
    pub text: Vec<Passage>,
    /// There is at least one.
    pub commands: Vec<StepCommand>,
    /// The text after it, if another section or the end of the page comes before the next example.
    pub afterword: Vec<Passage>,
    /// The database that is selected when it begins.
    pub(super) database: usize,
    /// What the step changes. Those of the steps before it make the data that it starts from.
    pub(super) writes: Vec<Write>,
    /// Ends a transaction or a WATCH that it leaves open.
    pub(super) closing: Option<String>,
}

/// A part of the text of a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Passage {
    /// A heading below those of the step's title.
    Heading(String),
    /// Backticks in it mark code.
    Paragraph(String),
    /// Lines that are shown as they are.
    Code(String),
}

/// One of the page's commands.
pub struct StepCommand {
    /// As it is typed at the prompt.
    pub line: String,
    /// The commands that make true what the page assumes here.
    pub setup: Vec<String>,
    /// The page's comments above it and beside it.
    pub comments: Vec<String>,
    /// It is only shown, since it would reach a file or act on the shell itself.
    pub is_withheld: bool,
    /// The selected database when it is typed, and whether a transaction is open.
    pub(super) connection: (usize, bool),
    pub(super) reply: Option<PageReply>,
}
