//! The page's requests. `page/protocol.ts` describes them and their answers.

use serde::Deserialize;
use serde_json::{Value, json};
use setsh::frontend::{Language, Progress};

use crate::lesson::ProgressFields;
use crate::session::Session;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
pub(crate) enum Request {
    Restore {
        seed: u64,
        data_limit: usize,
    },
    Commands {
        text: String,
        is_pasted: bool,
    },
    Run {
        line: String,
        columns: usize,
    },
    Assist {
        line: String,
    },
    Complete {
        before: String,
        after: String,
    },
    Picture {},
    SetLanguage {
        tag: String,
    },
    OpenLesson {
        name: Option<String>,
        #[serde(with = "ProgressFields")]
        progress: Progress,
    },
    Panel {},
    RestOfStep {},
    AddFile {
        name: String,
    },
    RemoveFile {
        name: String,
    },
    Check {
        name: String,
    },
}

pub(crate) fn answer(session: &mut Option<Session>, request: Request, bytes: &[u8]) -> Value {
    match (request, session) {
        (Request::Check { name }, _) => check(&name, bytes),
        (Request::Restore { seed, data_limit }, session) => {
            *session = Session::restore(seed, data_limit, bytes);
            json!({ "prompt": session.as_ref().map(Session::prompt) })
        }
        (_, None) => panic!("the session has not been restored"),
        (Request::Commands { text, is_pasted }, Some(session)) => {
            session.commands(&text, is_pasted)
        }
        (Request::Run { line, columns }, Some(session)) => session.run(&line, columns),
        (Request::Assist { line }, Some(session)) => session.assist(&line),
        (Request::Complete { before, after }, Some(session)) => session.complete(&before, &after),
        (Request::Picture {}, Some(session)) => session.picture(),
        (Request::SetLanguage { tag }, Some(session)) => {
            session.set_language(Language::from_tag(&tag))
        }
        (Request::OpenLesson { name, progress }, Some(session)) => {
            session.open_lesson(name.as_deref().map(|name| (name, bytes)), progress)
        }
        (Request::Panel {}, Some(session)) => session.panel(),
        (Request::RestOfStep {}, Some(session)) => session.rest_of_step(),
        (Request::AddFile { name }, Some(session)) => session.add_file(&name, bytes),
        (Request::RemoveFile { name }, Some(session)) => session.remove_file(&name),
    }
}

fn check(name: &str, page: &[u8]) -> Value {
    let (verdict, report) = match setsh::replay::check(name, page) {
        Ok(report) => (if report.passed() { "passed" } else { "failed" }, report.to_string()),
        Err(refusal) => ("refused", refusal.to_string()),
    };
    json!({ "verdict": verdict, "report": report })
}
