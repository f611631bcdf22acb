//! `Sandbox`: runs one command at a time, and keeps the backup and the picture up to date.

use super::diagram::{Comparison, Diagram};
use super::keys::{self, Keys, MAX_KEYS};
use crate::backend::{Backup, BackupUpdate};
use crate::engine::{Engine, Reveals, find_implemented};
use crate::shell::builtins::calc::lexer::spell;
use crate::shell::interactive::hints::Analysis;
use crate::shell::paste::{Entered, Source};
use crate::shell::{Flow, Halt, Host, Interactive, Shell, builtins, is_kept_in_history};
use crate::syntax::{Charset, Words, visible};
use crate::system::files::MemoryFiles;
use crate::system::meter;

const IN_PROCESS: &str = "a sandbox runs on the embedded engine";

/// A shell whose front end may end it at any moment, and start another from its backup.
pub struct Sandbox {
    /// For the prompt, hints and completion. Commands go through [`Sandbox::run`].
    pub interactive: Interactive,
    backup: Backup,
    clock: fn() -> i64,
    /// The keys that commands have named, the latest first.
    recent_keys: Vec<Vec<u8>>,
    drawing: Option<Drawing>,
}

enum Drawing {
    /// It follows the data, until a command names only other keys or selects another database.
    Live(Comparison),
    /// The sets as the last command found them.
    Fixed(Diagram),
}

/// What was found in typed or pasted text.
#[derive(Debug)]
pub struct EnteredText {
    /// The commands to run, in order.
    pub commands: Vec<EnteredCommand>,
    /// Says what was left out, if anything was.
    pub notice: Option<String>,
}

/// A command in typed or pasted text.
#[derive(Debug)]
pub struct EnteredCommand {
    /// What to run.
    pub line: String,
    /// What to show: the line in colour, with invisible characters escaped.
    pub echo: String,
    /// It may hold a password, so it must not be stored.
    pub is_secret: bool,
}

impl Sandbox {
    /// A shell on the data in `saved`, which is empty for a new session. `None` if it is damaged.
    ///
    /// `max_memory` is like `--max-memory`, and needs a `Metered` allocator.
    pub fn restore(
        host: Host,
        files: MemoryFiles,
        seed: u64,
        max_memory: usize,
        saved: &[u8],
    ) -> Option<Self> {
        let (backup, clock, used) = (Backup::default(), host.clock, meter::start());
        let mut store = backup.restore(Engine::new(seed, clock), saved)?;
        store.engine().limits().memory = Some((used, max_memory));
        let mut interactive = Interactive::on_store(store, host, files);
        let select = Words::select(backup.database());
        interactive.shell.backend.engine().expect(IN_PROCESS).execute(&select, None);
        Some(Self { interactive, backup, clock, recent_keys: Vec::new(), drawing: None })
    }

    /// How `:calc` names the file.
    pub fn operand_for(file: &str) -> String {
        format!("@{}", spell(file.as_bytes(), Charset::Unicode))
    }

    /// Finds the commands in `text`. A pasted example has replies and prose too.
    pub fn read(&mut self, text: &str, source: Source) -> EnteredText {
        let Entered { commands, notice, .. } = self.interactive.read(text, source);
        let commands = commands.into_iter().map(|line| self.command(line)).collect();
        EnteredText { commands, notice }
    }

    /// A line that is known to be one command.
    pub fn command(&self, line: String) -> EnteredCommand {
        EnteredCommand {
            echo: self.interactive.highlight(&visible(line.as_bytes())),
            is_secret: !is_kept_in_history(&line),
            line,
        }
    }

    /// Runs one command, and writes its reply to the host.
    pub fn run(&mut self, line: &str) -> Flow {
        self.run_with(line, Interactive::run_line)
    }

    /// See [`Interactive::run_with`].
    pub(crate) fn run_with(
        &mut self,
        line: &str,
        run_line: impl FnMut(&mut Interactive, &str) -> Result<(), Halt>,
    ) -> Flow {
        let analysis = Analysis::of(line, &[]);
        let words: Words = analysis.line.words.iter().skip(analysis.name_index).collect();
        let expression = analysis.expression_start().map(|start| &line.as_bytes()[start..]);
        let is_repeated = analysis.name_index > 0;
        let drawing = self.drawing_for(&words, expression, is_repeated);
        let database = self.interactive.shell.backend.session().database;
        let failures = self.interactive.shell.printer.failures;
        let entered = Entered { commands: vec![line.to_owned()], ..Entered::default() };
        let result = self.interactive.run_with(&entered, run_line);
        if self.interactive.shell.printer.failures == failures {
            self.follow(&words, drawing);
        } else {
            self.drawing.take_if(|drawing| matches!(drawing, Drawing::Fixed(_)));
        }
        // A move in a lesson replaces all the data.
        let is_move = builtins::lesson_move(&words).is_some();
        if is_move || self.interactive.shell.backend.session().database != database {
            self.drawing = None;
        }
        result.map_or(Flow::Quit, |()| Flow::Continue)
    }

    /// Gives `write` the bytes that bring the front end's copy of the backup up to date.
    pub fn update_backup(&mut self, write: impl FnMut(&[u8])) -> BackupUpdate {
        let mut engine = self.interactive.shell.backend.engine().expect(IN_PROCESS);
        let database = engine.client.database();
        self.backup.take(engine.store.engine(), database, write)
    }

    /// A summary of the selected database.
    pub fn keys(&mut self) -> Keys {
        let mut engine = self.interactive.shell.backend.engine().expect(IN_PROCESS);
        let (number, database) = (engine.client.database(), engine.database());
        let listed = keys::summarise(database, &self.recent_keys, (self.clock)());
        Keys { database: number, count: database.len(), listed }
    }

    /// The diagram of the latest command on two or three sets, while it is still of interest.
    pub fn diagram(&mut self) -> Option<Diagram> {
        match self.drawing.as_ref()? {
            Drawing::Live(comparison) => draw(&mut self.interactive.shell, comparison),
            Drawing::Fixed(diagram) => Some(diagram.clone()),
        }
    }

    /// This comes before the command, which may replace one of its operands.
    fn drawing_for(
        &mut self,
        words: &Words,
        expression: Option<&[u8]>,
        is_repeated: bool,
    ) -> Option<Drawing> {
        let shell = &mut self.interactive.shell;
        if shell.backend.session().in_transaction {
            return None;
        }
        let comparison = {
            let mut engine = shell.backend.engine()?;
            match expression {
                Some(text) => Comparison::of_expression(text, engine.database()),
                None => Comparison::of_command(words, engine.database()),
            }?
        };
        if comparison.can_follow_changes() {
            Some(Drawing::Live(comparison))
        } else if is_repeated && comparison.replaces_operand() {
            // Each round finds other sets than the first did.
            None
        } else {
            draw(shell, &comparison).map(Drawing::Fixed)
        }
    }

    /// Turns the picture to what a successful command was about.
    fn follow(&mut self, words: &Words, drawing: Option<Drawing>) {
        let command = words.get(0).and_then(find_implemented);
        let keys = command.iter().flat_map(|command| command.keys(words)).map(|(key, _)| key);
        let named: Vec<&[u8]> = keys.take(MAX_KEYS).collect();
        for key in named.iter().rev() {
            self.recent_keys.retain(|recent| recent != key);
            self.recent_keys.insert(0, key.to_vec());
        }
        self.recent_keys.truncate(MAX_KEYS);

        let compares_sets = command
            .is_some_and(|command| matches!(command.reveals, Reveals::Algebra(_)))
            || words
                .get(0)
                .is_some_and(|name| builtins::takes_expression(name) || builtins::draws_venn(name));
        let stays = |previous: &Drawing| match previous {
            Drawing::Live(comparison) if !compares_sets => {
                named.is_empty() || named.iter().any(|key| comparison.names_key(key))
            }
            _ => false,
        };
        self.drawing = drawing.or(self.drawing.take().filter(stays));
    }
}

fn draw(shell: &mut Shell, comparison: &Comparison) -> Option<Diagram> {
    let mut engine = shell.backend.engine()?;
    let limits = engine.limits();
    comparison.draw(engine.database(), &shell.loader, limits)
}
