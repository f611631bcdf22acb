//! `:source`: runs a file as a script, with the paths in it relative to the file.

use std::mem::replace;
use std::sync::Arc;

use super::run::run_lines;
use crate::lists::Cause;
use crate::shell::{Halt, Shell};
use crate::system::files::InFolder;
use crate::system::path::report_name;

/// Each level takes some of the stack.
const MAX_DEPTH: usize = 32;

impl Shell {
    pub(in crate::shell) fn source(&mut self, typed: &[u8]) -> Result<(), Halt> {
        let files = Arc::clone(&self.loader.files);
        let path = files.resolve(typed);
        let fail = |cause: Cause| Halt::from(cause.during("run", &path));
        if typed == b"-" {
            return Err(fail(Cause::Refused("a script on stdin runs without :source")));
        }
        let file = files.open(&path, typed).map_err(|error| fail(error.into()))?;
        drop(file.progress_bar);
        let identity = files.identity(&path);
        if self.sources.contains(&identity) {
            return Err(fail(Cause::Refused(
                "it is running already, so :source would go round in a circle",
            )));
        }
        if self.sources.len() == MAX_DEPTH {
            return Err(fail(Cause::Refused(":source is nested deeper than the limit of 32")));
        }

        let name = report_name(&path);
        let outer_name = self.printer.source_name.replace(name.clone());
        let outer_line = self.printer.line_number.take();
        // The file's replies are those of the one command `:source`.
        let echoes = replace(&mut self.echoes, false);
        let failures = self.printer.failures;
        self.sources.push(identity);
        self.loader.files = Arc::new(InFolder::of(&path, Arc::clone(&files)));
        let result = run_lines(self, file.reader);
        self.sources.pop();
        (self.loader.files, self.echoes, self.printer.source_name) = (files, echoes, outer_name);
        let line = replace(&mut self.printer.line_number, outer_line).unwrap_or(1);

        let stops_at_error = self.printer.stop_at_error && self.printer.failures > failures;
        match result {
            // QUIT ends only the file.
            Err(Halt::Finished) if !stops_at_error => Ok(()),
            Err(Halt::Input(error)) => Err(fail(error.into())),
            Err(halt) if halt.is_about_line() => {
                Err(Halt::InSource { name, line, halt: halt.into() })
            }
            result => result,
        }
    }
}
