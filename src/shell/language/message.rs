//! `Message`: names each text, and holds what is put into it.

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Message<'a> {
    // Running a line.
    AtLine { line: u64, advice: &'a str },
    StoppedAtFirstError,
    Interrupted,
}
