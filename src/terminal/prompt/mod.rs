//! The interactive prompt in a terminal. rustyline is used in this folder, and nowhere else.

mod history_file;
mod keys;
mod line_helper;
pub(super) mod question;

use std::borrow::Cow;
use std::cell::RefCell;
use std::io;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Editor, Event, EventHandler};
use unicode_width::UnicodeWidthStr;

use super::pager;
use crate::backend::DataLocation;
use crate::lesson::Learner;
use crate::reply::{Reply, Tone};
use crate::shell::{Entered, Halt, Interactive, Message, Shell, is_kept_in_history};
use crate::syntax::visible;
use crate::system::interrupt;
use keys::{Ending, KeyWatcher};
use line_helper::LineHelper;
use question::config;

/// `loaded` has the reply to each `--load`.
pub(crate) fn run(session: &mut Interactive, loaded: &[(Cow<'_, str>, Reply)]) -> Result<(), Halt> {
    greet(&mut session.shell, loaded)?;
    edit_lines(session, None)
}

/// Reads lines and runs them until the user leaves. A `learner` offers each line, and follows it.
pub(super) fn edit_lines(
    session: &mut Interactive,
    mut learner: Option<&mut Learner>,
) -> Result<(), Halt> {
    interrupt::catch().map_err(Halt::Input)?;
    session.shell.printer.pager = Some(pager::show);
    let session = RefCell::new(session);
    let mut editor =
        Editor::<LineHelper<'_, '_>, FileHistory>::with_config(config().map_err(unreadable)?)
            .map_err(unreadable)?;
    let keys = KeyWatcher::default();
    editor.set_helper(Some(LineHelper::new(&session, keys.clone())));
    editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(keys.clone())));
    let mut history_file = history_file::create().or_else(|error| {
        let printer = &mut session.borrow_mut().shell.printer;
        printer.say(Message::HistoryNotKept { error: &error.to_string() }).map(|()| None)
    })?;
    if let Some(file) = &history_file {
        // A history that cannot be read is no reason to refuse a prompt.
        let _ = editor.load_history(file);
    }
    loop {
        interrupt::clear();
        let prompt = session.borrow().prompt();
        let offer = learner.as_ref().and_then(|learner| learner.offer());
        keys.begin_line(offer.is_some());
        let read = editor.readline_with_initial(&prompt, (offer.unwrap_or_default(), ""));
        let text = match read {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => return Ok(()),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                session.borrow_mut().shell.printer.say(Message::LineNotUtf8)?;
                continue;
            }
            Err(error) => return Err(unreadable(error)),
        };
        // A signal that came while the prompt was waiting is not about this line.
        interrupt::clear();
        let session = &mut **session.borrow_mut();
        let source = match keys.ending() {
            Ending::Entered(source) => source,
            Ending::Cancelled => {
                session.shell.printer.message("^C")?;
                continue;
            }
            Ending::Left => return Ok(()),
        };
        let entered = if learner.as_ref().is_some_and(|learner| learner.offers(&text)) {
            Entered { commands: vec![text], ..Entered::default() }
        } else {
            session.read(&text, source)
        };
        for line in entered.commands.iter().filter(|line| is_kept_in_history(line)) {
            editor.add_history_entry(line).map_err(unreadable)?;
        }
        if let Some(Err(error)) = history_file.as_ref().map(|file| editor.append_history(file)) {
            session.shell.printer.say(Message::HistoryNotKept { error: &error.to_string() })?;
            history_file = None;
        }
        match &mut learner {
            Some(learner) => learner.run(session, &entered)?,
            None => session.run(&entered)?,
        }
    }
}

fn unreadable(error: ReadlineError) -> Halt {
    Halt::Input(io::Error::other(error))
}

fn greet(shell: &mut Shell, loaded: &[(Cow<'_, str>, Reply)]) -> Result<(), Halt> {
    let (data, briefly) = match shell.backend.location() {
        DataLocation::Memory => (Message::DataNotKeptSeeDb, Message::DataNotKept),
        DataLocation::File(path) => {
            (Message::DataKeptIn { path: &path.display().to_string() }, Message::DataKept)
        }
        DataLocation::Server(address) => {
            (Message::DataOn { address: &address.to_string() }, Message::DataOnServer)
        }
    };
    let language = shell.printer.language;
    let (data, briefly) = (&data.text(language), &briefly.text(language));
    let greetings = [
        Message::Greeting { version: env!("CARGO_PKG_VERSION"), data },
        Message::ShortGreeting { data },
        Message::ShortGreeting { data: briefly },
    ]
    .map(|greeting| greeting.text(language));
    let mut lines = vec![
        greetings
            .iter()
            .find(|text| text.width() <= pager::width())
            .unwrap_or(&greetings[2])
            .clone(),
    ];
    if matches!(shell.backend.location(), DataLocation::Memory) && loaded.is_empty() {
        lines.push(Message::TourHint.text(language));
    }
    for (key, reply) in loaded {
        if let &Reply::Integer(count) = reply {
            lines.push(Message::Loaded { key, count }.text(language));
        }
    }
    let color = shell.printer.style.color;
    lines.iter().try_for_each(|line| {
        shell.printer.message(&Tone::Faint.paint(&visible(line.as_bytes()), color))
    })
}
