//! `:venn`: draws how two to five sets overlap, as a row for each region.

use console::{Alignment, pad_str, truncate_str};
use unicode_width::UnicodeWidthStr;

use super::fetch::fetch_set;
use crate::backend::Backend;
use crate::reply::{Color, Reply, Tone, natural_order};
use crate::shell::{Format, Halt, Language, Message, Printer};
use crate::syntax::{Charset, quote};
use crate::value::set::Set;

const MAX_SETS: usize = 5;
const MAX_SAMPLES: usize = 5;

/// The members that are in exactly the sets whose bits are in `sets`.
pub(crate) struct Region {
    pub(crate) sets: usize,
    pub(crate) count: usize,
    /// The first few in natural order.
    pub(crate) samples: Vec<Vec<u8>>,
}

pub(crate) fn run(
    keys: &[&[u8]],
    backend: &mut dyn Backend,
    printer: &mut Printer,
) -> Result<(), Halt> {
    if keys.len() > MAX_SETS {
        return printer.answer(&Reply::error(format_args!(
            "ERR :venn draws two to five sets, not {}",
            keys.len()
        )));
    }
    if printer.format == Format::Csv {
        return printer.answer(&Reply::error("ERR :venn has no CSV form; use --json"));
    }
    let mut sets = Vec::new();
    for key in keys {
        let Some(set) = fetch_set(key, backend, printer)? else { return Ok(()) };
        sets.push(set);
    }
    let regions = regions(&Vec::from_iter(&sets), MAX_SAMPLES);
    if printer.format == Format::Json {
        return printer.answer(&as_data(keys, &regions));
    }
    let (charset, language) = (printer.style.charset, printer.language);
    printer.page(|width, color| draw(keys, &sets, &regions, width, charset, color, language))
}

/// Every region, empty or not: those of one set first, that of all sets last.
pub(crate) fn regions(sets: &[&Set], max_samples: usize) -> Vec<Region> {
    let mut regions: Vec<Region> =
        (1..1 << sets.len()).map(|sets| Region { sets, count: 0, samples: Vec::new() }).collect();
    for (index, set) in sets.iter().enumerate() {
        set.for_each(|member| {
            if !sets[..index].iter().any(|earlier| earlier.contains(member)) {
                let later: usize = (index + 1..sets.len())
                    .filter(|&other| sets[other].contains(member))
                    .map(|other| 1 << other)
                    .sum();
                regions[(1 << index) + later - 1].add(member, max_samples);
            }
        });
    }
    regions.sort_by_key(|region| {
        (region.sets.count_ones(), std::cmp::Reverse(region.sets.reverse_bits()))
    });
    regions
}

impl Region {
    fn add(&mut self, member: &[u8], max_samples: usize) {
        self.count += 1;
        let place = self
            .samples
            .iter()
            .rposition(|sample| natural_order(sample, member).is_lt())
            .map_or(0, |before| before + 1);
        if place < max_samples {
            self.samples.insert(place, member.to_vec());
            self.samples.truncate(max_samples);
        }
    }

    fn pick<'a, T>(&self, items: &'a [T]) -> impl Iterator<Item = &'a T> {
        items
            .iter()
            .enumerate()
            .filter(|(index, _)| self.sets >> index & 1 == 1)
            .map(|(_, item)| item)
    }
}

fn as_data(keys: &[&[u8]], regions: &[Region]) -> Reply {
    let describe = |region: &Region| {
        Reply::Map(vec![
            (Reply::status("sets"), Reply::List(region.pick(keys).collect())),
            (Reply::status("count"), region.count.into()),
            (Reply::status("members"), Reply::List(region.samples.iter().collect())),
        ])
    };
    Reply::Array(regions.iter().map(describe).collect())
}

fn draw(
    keys: &[&[u8]],
    sets: &[Set],
    regions: &[Region],
    width: usize,
    charset: Charset,
    color: Color,
    language: Language,
) -> String {
    let (block, ellipsis) = if charset == Charset::Unicode { ("█", "…") } else { ("#", "...") };
    let names: Vec<String> = keys.iter().map(|key| quote(key, charset)).collect();
    let letters: Vec<String> = ('A'..).take(keys.len()).map(String::from).collect();
    let label = |region: &Region, names: &[String]| match region
        .pick(names)
        .map(String::as_str)
        .collect::<Vec<_>>()[..]
    {
        [name] => Message::OnlyIn { name }.text(language),
        ref several if names == letters => several.join("&"),
        ref several => several.join(" & "),
    };
    let widest = |names: &[String]| {
        regions.iter().map(|region| label(region, names).width()).max().unwrap_or(0)
    };

    // Names that would crowd out the bars are replaced by letters, which the heading explains.
    let lettered = widest(&names) > width * 2 / 5;
    let mut text = String::new();
    for ((name, letter), set) in names.iter().zip(&letters).zip(sets) {
        let (lead, size) = (
            if lettered { format!("{letter} = ") } else { String::new() },
            Message::SizeAfterName { count: set.len() }.text(language),
        );
        let name = truncate_str(
            name,
            width.saturating_sub(lead.len() + size.width()).max(ellipsis.len()),
            ellipsis,
        );
        text += &format!("{lead}{}{size}\n", Tone::Key.paint(&name, color));
    }
    text += "\n";

    let names = if lettered { &letters } else { &names };
    let largest = regions.iter().map(|region| region.count).max().unwrap_or(0);
    let (label_width, count_width) = (widest(names), largest.to_string().len());
    let rest = width.saturating_sub(label_width + count_width + 6);
    let bar_width = (rest / 3).clamp(1, 24);
    for region in regions {
        let bar = block.repeat((region.count * bar_width).div_ceil(largest.max(1)));
        let samples = fit_samples(region, rest.saturating_sub(bar_width), charset, ellipsis);
        let row = [
            Tone::Key
                .paint(&pad_str(&label(region, names), label_width, Alignment::Left, None), color),
            format!("{:count_width$}", region.count),
            Tone::Number.paint(&bar, color) + &" ".repeat(bar_width - bar.width()),
            Tone::Text.paint(&samples, color),
        ];
        text += row.join("  ").trim_end();
        text += "\n";
    }
    text
}

/// As many whole samples as fit, with an ellipsis if the region has more.
fn fit_samples(region: &Region, room: usize, charset: Charset, ellipsis: &str) -> String {
    let samples: Vec<String> = region.samples.iter().map(|sample| quote(sample, charset)).collect();
    let listed = |shown: usize| {
        samples[..shown].join(" ")
            + &if shown < region.count { format!(" {ellipsis}") } else { String::new() }
    };
    match (1..=samples.len()).rev().map(listed).find(|text| text.width() <= room) {
        Some(text) => text,
        None if samples.is_empty() || room < ellipsis.width() => String::new(),
        None => truncate_str(&listed(1), room, ellipsis).into_owned(),
    }
}
