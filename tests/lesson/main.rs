//! Lessons, followed in memory.

mod differences;
mod reading;
mod setup;

use std::cell::{Cell, RefCell};
use std::io::{self, Write};
use std::rc::Rc;

use setsh::frontend::{Host, Language, Learner, Lesson, MemoryFiles, Progress, Sandbox, View};

thread_local! {
    static NOW: Cell<i64> = const { Cell::new(1_800_000_000_000) };
}

#[derive(Clone, Default)]
struct Screen(Rc<RefCell<Vec<u8>>>);

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn lesson(page: &str) -> Lesson {
    Lesson::of("page", page.as_bytes()).unwrap()
}

/// Each text is an example, under a heading of its own.
fn page(examples: &[&str]) -> String {
    let section = |(index, text)| format!("## Part {index}\n\n```\n{text}\n```\n\n");
    examples.iter().enumerate().map(section).collect()
}

/// A learner at the first step.
struct Session {
    sandbox: Sandbox,
    learner: Learner,
    screen: Screen,
    /// What the first step began with.
    opening: String,
}

impl Session {
    fn on(page: &str) -> Self {
        Self::with_seed(lesson(page), 1)
    }

    fn with_seed(lesson: Lesson, seed: u64) -> Self {
        let (screen, files) = (Screen::default(), MemoryFiles::default());
        files.insert("secret.txt", b"swordfish\n");
        let (output, messages) = (Box::new(screen.clone()), Box::new(screen.clone()));
        let language = Language::English;
        let host =
            Host { output, messages, width: || 200, language, clock: || NOW.get(), sleep: None };
        let sandbox = Sandbox::restore(host, files, seed, usize::MAX, b"").unwrap();
        let learner = Learner::new(lesson, View::Inline, Progress::default());
        let mut session = Self { sandbox, learner, screen, opening: String::new() };
        session.opening = session.run(":steps 1");
        session
    }

    /// What the line prints, without colours.
    fn run(&mut self, line: &str) -> String {
        self.learner.run_in(&mut self.sandbox, line);
        let printed = String::from_utf8(self.screen.0.take()).unwrap();
        console::strip_ansi_codes(&printed).trim_end().to_owned()
    }

    fn press_enter(&mut self) -> String {
        let offer = self.learner.offer().unwrap().to_owned();
        self.run(&offer)
    }

    /// All that is printed if the learner only presses Enter.
    fn finish(mut self) -> String {
        let mut printed = self.opening.clone();
        while self.learner.offer().is_some() {
            let before = self.learner.progress();
            printed += &format!("\n{}", self.press_enter());
            assert_ne!(self.learner.progress(), before, "{printed}");
        }
        printed
    }
}
