//! The shell behind the page's prompt, with its answers as JSON.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use serde_json::{Value, json};
use setsh::frontend::{
    BackupUpdate, Caveat, Choice, Diagram, EnteredCommand, EnteredText, Flow, Host, KeySummary,
    Language, Learner, Lesson, MemoryFiles, Progress, Region, Sandbox, Source, View,
};

use crate::screen::{Printed, Stream};
use crate::{imports, lesson};

/// What CLEAR prints.
const CLEAR_SCREEN: &str = "\x1b[H\x1b[2J";

thread_local! {
    static COLUMNS: Cell<usize> = const { Cell::new(80) };
}

pub(crate) struct Session {
    sandbox: Sandbox,
    files: MemoryFiles,
    printed: Rc<RefCell<Printed>>,
    language: Language,
    /// Until a lesson is opened, the panel shows the first step of this.
    tour: OnceCell<Lesson>,
    learner: Option<Learner>,
}

impl Session {
    /// `None` if the backup is damaged.
    pub(crate) fn restore(seed: u64, data_limit: usize, backup: &[u8]) -> Option<Self> {
        let (files, printed) = (MemoryFiles::default(), Rc::default());
        let host = Host {
            output: Box::new(Stream::Replies(Rc::clone(&printed))),
            messages: Box::new(Stream::Messages(Rc::clone(&printed))),
            width: || COLUMNS.get(),
            language: Language::English,
            clock: imports::now,
            sleep: Some(imports::sleep),
        };
        let sandbox = Sandbox::restore(host, files.clone(), seed, data_limit, backup)?;
        let (language, tour, learner) = Default::default();
        Some(Self { sandbox, files, printed, language, tour, learner })
    }

    pub(crate) fn prompt(&self) -> String {
        self.sandbox.interactive.prompt()
    }

    pub(crate) fn commands(&mut self, text: &str, is_pasted: bool) -> Value {
        let source = if is_pasted { Source::Pasted } else { Source::Typed };
        let EnteredText { commands, notice } =
            if self.learner.as_ref().is_some_and(|learner| learner.offers(text)) {
                EnteredText { commands: vec![self.sandbox.command(text.to_owned())], notice: None }
            } else {
                self.sandbox.read(text, source)
            };
        let has_move = commands.iter().any(|command| Learner::is_move(&command.line));
        let commands = Value::from_iter(commands.into_iter().map(command));
        json!({ "commands": commands, "notice": notice, "hasMove": has_move })
    }

    pub(crate) fn set_language(&mut self, language: Language) -> Value {
        self.sandbox.interactive.set_language(language);
        (self.language, self.tour) = (language, OnceCell::new());
        json!({})
    }

    /// `page` has a name and contents; without it, the lesson is the tour. No data changes yet.
    pub(crate) fn open_lesson(&mut self, page: Option<(&str, &[u8])>, progress: Progress) -> Value {
        match page
            .map_or_else(|| Ok(Lesson::tour(self.language)), |(name, page)| Lesson::of(name, page))
        {
            Ok(lesson) => {
                let learner = self.learner.insert(Learner::new(lesson, View::Panel, progress));
                json!({ "progress": lesson::progress(learner.progress()) })
            }
            Err(refusal) => json!({ "refusal": refusal.to_string() }),
        }
    }

    pub(crate) fn panel(&self) -> Value {
        let learner = self.learner.as_ref();
        let progress = learner.map(Learner::progress).unwrap_or_default();
        lesson::panel(self.lesson(), progress, learner.and_then(Learner::offer))
    }

    /// Answers as `commands` does.
    pub(crate) fn rest_of_step(&self) -> Value {
        let progress = self.learner.as_ref().map(Learner::progress);
        let lines = lesson::rest_of_step(self.lesson(), progress).into_iter();
        let commands = Value::from_iter(lines.map(|line| command(self.sandbox.command(line))));
        json!({ "commands": commands, "notice": null, "hasMove": true })
    }

    fn lesson(&self) -> &Lesson {
        let tour = || self.tour.get_or_init(|| Lesson::tour(self.language));
        self.learner.as_ref().map_or_else(tour, Learner::lesson)
    }

    pub(crate) fn run(&mut self, line: &str, columns: usize) -> Value {
        COLUMNS.set(columns);
        let flow = match &mut self.learner {
            Some(learner) => learner.run_in(&mut self.sandbox, line),
            None => self.sandbox.run(line),
        };
        let update = self.sandbox.update_backup(imports::backup);
        let printed = self.printed.take();
        let reply = String::from_utf8_lossy(&printed.reply);
        let clears = reply.starts_with(CLEAR_SCREEN);
        json!({
            "reply": if clears { "" } else { &reply },
            "lines": printed.lines,
            "isCut": printed.is_cut,
            "advice": String::from_utf8_lossy(&printed.advice),
            "option": printed.option,
            "prompt": self.prompt(),
            "clears": clears,
            "quits": flow == Flow::Quit,
            "progress": self.learner.as_ref().map(|learner| lesson::progress(learner.progress())),
            "replacesBackup": update == BackupUpdate::Replace,
        })
    }

    pub(crate) fn assist(&self, line: &str) -> Value {
        let shell = &self.sandbox.interactive;
        json!({ "colored": shell.highlight(line), "hint": shell.hint(line) })
    }

    /// The text comes and goes in parts, since JavaScript counts offsets in other units.
    pub(crate) fn complete(&mut self, before: &str, after: &str) -> Value {
        let text = [before, after].concat();
        let found = self.sandbox.interactive.complete(&text, before.len());
        let choice =
            |Choice { label, replacement }| json!({ "label": label, "replacement": replacement });
        json!({
            "before": text[..found.span.start],
            "replacement": found.replacement,
            "after": text[found.span.end..],
            "choices": Value::from_iter(found.choices.into_iter().map(choice)),
            "hasMore": found.has_more,
        })
    }

    pub(crate) fn picture(&mut self) -> Value {
        let keys = self.sandbox.keys();
        json!({
            "database": keys.database,
            "keyCount": keys.count,
            "keys": Value::from_iter(keys.listed.into_iter().map(key)),
            "diagram": self.sandbox.diagram().map(diagram),
        })
    }

    pub(crate) fn add_file(&self, name: &str, contents: &[u8]) -> Value {
        self.files.insert(name, contents);
        json!({ "operand": Sandbox::operand_for(name) })
    }

    pub(crate) fn remove_file(&self, name: &str) -> Value {
        self.files.remove(name);
        json!({})
    }
}

fn command(EnteredCommand { line, echo, is_secret }: EnteredCommand) -> Value {
    json!({ "line": line, "echo": echo, "isSecret": is_secret })
}

fn key(KeySummary { name, type_name, size, elements, seconds_left }: KeySummary) -> Value {
    json!({
        "name": name,
        "type": type_name,
        "size": size,
        "elements": elements,
        "secondsLeft": seconds_left,
    })
}

fn diagram(Diagram { formula, names, regions, caveat }: Diagram) -> Value {
    let region = |Region { sets, count, members, is_in_result }| json!({ "sets": sets, "count": count, "members": members, "isInResult": is_in_result });
    let regions = Value::from_iter(regions.into_iter().map(region));
    let caveat = caveat.map(|caveat| match caveat {
        Caveat::Limited(limit) => json!({ "kind": "limited", "limit": limit }),
        Caveat::Replaced(key) => json!({ "kind": "replaced", "key": key }),
        Caveat::Outdated { key, formula } => {
            json!({ "kind": "outdated", "key": key, "formula": formula })
        }
    });
    json!({ "formula": formula, "names": names, "regions": regions, "caveat": caveat })
}
