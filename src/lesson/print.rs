//! Prints a lesson's text, and its list of steps.

use super::steps::{Passage, Step};
use crate::reply::{Color, Tone};
use crate::shell::{Halt, Language, Printer};

/// A line for each, with its first command, since many steps may have one title.
pub(super) fn list_steps(
    printer: &mut Printer,
    steps: &[Step],
    current: usize,
) -> Result<(), Halt> {
    let digits = steps.len().to_string().len();
    printer.page(|width, color| {
        let line = |(index, step): (usize, &Step)| {
            let (mark, title_color) =
                if index == current { ('>', color) } else { (' ', Color::Off) };
            let title = format!("{mark} {:digits$}  {}", index + 1, step.title);
            let mut line = Tone::Heading.paint(&title, title_color);
            let command = &step.commands[0].line;
            if *command != step.title {
                line += &Tone::Faint.paint(&format!("  {command}"), color);
            }
            format!("{}\n", console::truncate_str(&line, width, "…"))
        };
        steps.iter().enumerate().map(line).collect()
    })
}

pub(super) fn print_passage(printer: &mut Printer, passage: &Passage) -> Result<(), Halt> {
    printer.page(|width, color| {
        let fill = |text| Language::of_text(text).fill(text, width, "", "");
        let text = match passage {
            Passage::Heading(text) => Tone::Heading.paint(&fill(text), color),
            Passage::Paragraph(text) => paint_code(&fill(text), color),
            Passage::Code(text) => Tone::Faint.paint(&textwrap::indent(text, "    "), color),
        };
        format!("\n{text}\n")
    })
}

/// Colour takes the place of backticks.
fn paint_code(text: &str, color: Color) -> String {
    if color == Color::Off || text.matches('`').count() % 2 == 1 {
        return text.to_owned();
    }
    let paint =
        |(index, part)| Tone::Key.paint(part, if index % 2 == 1 { color } else { Color::Off });
    text.split('`').enumerate().map(paint).collect()
}
