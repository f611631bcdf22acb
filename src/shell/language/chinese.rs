//! The Chinese catalogue.

use super::message::Message::{self, *};

pub(super) fn text(message: Message<'_>) -> String {
    match message {
        // Running a line.
        AtLine { line, advice } => format!("第 {line} 行：{advice}"),
        StoppedAtFirstError => "按 -e 的要求，遇到第一个错误就停止了".into(),
        Interrupted => "已中断".into(),
    }
}
