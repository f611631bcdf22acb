//! `setsh follow`: a page as a lesson at the prompt, or as a script.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use super::language_option::LanguageOption;
use super::{open, prompt};
use crate::lesson::{Learner, Lesson, Progress, View, script};
use crate::pages::MAX_PAGE_BYTES;
use crate::reply::Tone;
use crate::shell::{Entered, Halt, Interactive, Language, Message};
use crate::system::clock;
use crate::system::files::FileOption;
use crate::system::files::input::{self, is_stdin};
use crate::system::outcome::Outcome;
use crate::system::platform::stdio;
use crate::system::terminal::{When, variable};

#[derive(clap::Args)]
#[group(skip)]
pub(crate) struct Options {
    /// A page with Redis examples, or - for stdin; without one, a tour of sets
    #[arg(value_hint = clap::ValueHint::FilePath)]
    page: Option<PathBuf>,
    /// Print the whole lesson as a script
    #[arg(long)]
    script: bool,
    /// Begin at this step
    #[arg(
        long,
        value_name = "N",
        default_value_t = 1,
        hide_default_value = true,
        conflicts_with = "script"
    )]
    step: usize,
    /// Make random picks repeatable
    #[arg(long, value_name = "N", conflicts_with = "script")]
    seed: Option<u64>,
    #[command(flatten)]
    files: FileOption,
    /// auto, always or never
    #[arg(long, value_name = "WHEN", hide_possible_values = true, help_heading = "Output")]
    color: Option<When>,
    #[command(flatten)]
    language: LanguageOption,
}

pub(crate) fn run(options: &Options) -> Outcome {
    let language = options.language.resolve();
    let lesson = match options.page.as_deref().map(read) {
        Some(Ok(lesson)) => lesson,
        Some(Err(reason)) => return Outcome::unable(reason),
        None => Lesson::tour(language),
    };
    if options.script {
        let script = script(&lesson, language);
        return Outcome::of_output(stdio::output().and_then(|mut output| {
            output.write_all(script.as_bytes()).and_then(|()| output.flush())
        }));
    }
    let count = lesson.steps.len();
    if !(1..=count).contains(&options.step) {
        return Outcome::unable(Message::NoSuchStep { count }.text(language));
    }
    match follow(lesson, options, language) {
        Ok(()) | Err(Halt::Finished) => Outcome::Success,
        Err(Halt::Output(error)) => Outcome::of_output(Err(error)),
        Err(halt) => Outcome::unable(halt),
    }
}

fn read(path: &Path) -> Result<Lesson, String> {
    let name = if is_stdin(path) { "stdin".into() } else { path.to_string_lossy() };
    let mut page = Vec::new();
    input::open(path, MAX_PAGE_BYTES).and_then(|mut input| input.read_to_end(&mut page)).map_err(
        |error| {
            let is_address = name.starts_with("http://") || name.starts_with("https://");
            let advice = if is_address { "; save the page as a file first" } else { "" };
            format!("cannot read {name}: {error}{advice}")
        },
    )?;
    Lesson::of(&name, &page).map_err(|refusal| format!("cannot follow {name}: {refusal}"))
}

fn follow(lesson: Lesson, options: &Options, language: Language) -> Result<(), Halt> {
    let seed = options.seed.unwrap_or_else(clock::fresh_seed);
    let color = options.color.unwrap_or_default();
    let shell = open::private_shell(seed, options.files.allowed(), color, language)?;
    let mut session = Interactive::new(shell, clock::now);
    let printer = &mut session.shell.printer;
    printer.prose(Tone::Heading, &lesson.title)?;
    printer.prose(Tone::Faint, &Message::HowToFollow.text(language))?;
    let mut learner = Learner::new(lesson, View::Inline, Progress::default());
    learner.go_to(&mut session, options.step - 1)?;
    // A page that came through a pipe has used stdin up, and the prompt takes the terminal.
    let has_used_stdin = options.page.as_deref().is_some_and(is_stdin);
    let has_terminal = io::stdin().is_terminal() || (has_used_stdin && io::stdout().is_terminal());
    // A dumb terminal cannot have a line ready to edit.
    if has_terminal && variable("TERM").is_none_or(|name| name != "dumb") {
        prompt::edit_lines(&mut session, Some(&mut learner))
    } else {
        follow_piped_lines(&mut session, &mut learner)
    }
}

/// Without a terminal, each line of stdin is what the learner types, and an empty one is Enter.
fn follow_piped_lines(session: &mut Interactive, learner: &mut Learner) -> Result<(), Halt> {
    for line in io::stdin().lock().split(b'\n') {
        let line = String::from_utf8_lossy(&line.map_err(Halt::Input)?).trim().to_owned();
        let line = if line.is_empty() { learner.offer().map(str::to_owned) } else { Some(line) };
        let Some(line) = line else { break };
        learner.run(session, &Entered { commands: vec![line], notice: None, echoes: true })?;
    }
    Ok(())
}
