//! Property tests: random valid tables read back exactly, and no result depends on the buffer's size.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::{ColumnName, ReadOptions, Reader, Source};
use crate::syntax::Words;
use crate::system::files::MemoryFiles;

const NAMES: [&str; 12] =
    ["id", "Email", "phone", "02", "3", "# of", "#tag", "a+b", "x, y", "p\"q", "two\nlines", "猫"];
const AWKWARD: &str = "~~7~007~ann@x.org~# note~#~## x~#TYPE y~---~--~-----------~(2 rows)~(1 row)~\
    Total~*** end ***~sep=;~a,b~a;b~a|b~a\tb~a, b~\"~\"x\"~5\" disk~\\~C:\\~a\\\"~a\\\"\nb~\\N~NULL~\
    a\nb~a\r\nb~a\rb~a\n\nb~1,2\n3,4\n5,6~1\t2\n3\t4~x\n# y~Zoë";
const CHUNKS: [Option<usize>; 6] = [Some(1), Some(2), Some(3), Some(7), Some(64), None];

/// The header and rows as `--rows` gets them, the members, and the notices; or the error.
fn read(
    text: &str,
    column: &str,
    chunk_bytes: Option<usize>,
) -> Result<(Vec<u8>, Words, Vec<String>), String> {
    let files = MemoryFiles::default();
    files.insert("t", text.as_bytes());
    let columns = vec![ColumnName::new(column.as_bytes(), true)];
    let source = Source { path: "t".into(), columns };
    let options = ReadOptions { chunk_bytes, keeps_rows: true, ..ReadOptions::default() };
    let mut reader =
        Reader::open(&files, &source, b"", options, false).map_err(|e| e.to_string())?;
    let (mut rows, mut members) = (Vec::new(), Words::default());
    while let Some(batch) = reader.next_batch().map_err(|error| error.to_string())? {
        rows.extend([batch.header.bytes(), batch.rows.bytes()].concat());
        members.extend(batch.members.iter());
    }
    Ok((rows, members, reader.into_report().notices))
}

/// The cells of a table, its header first, and each row as RFC 4180 writes it.
fn random_table(rng: &mut Rng) -> (Vec<Vec<&'static str>>, Vec<String>) {
    let (mut names, values) = (NAMES, Vec::from_iter(AWKWARD.split('~').chain(NAMES)));
    names.shuffle(rng);
    let mut table = vec![names[..rng.random_range(1..5)].to_vec()];
    for _ in 0..rng.random_range(0..8) {
        let row = Vec::from_iter(table[0].iter().map(|_| *values.choose(rng).unwrap()));
        // A copy of the header is the one valid row that is skipped.
        table.extend((row != table[0]).then_some(row));
    }
    let delimiter = *[",", ";", "\t", "|"].choose(rng).unwrap();
    let (end, quotes_all) = (*["\n", "\r\n", "\r"].choose(rng).unwrap(), rng.random_ratio(1, 4));
    let write = |cell: &&str| {
        let is_blank_line = cell.is_empty() && table[0].len() == 1;
        match quotes_all
            || is_blank_line
            || cell.contains(['"', '\r', '\n'])
            || cell.contains(delimiter)
        {
            true => format!("\"{}\"", cell.replace('"', "\"\"")),
            false => (*cell).to_owned(),
        }
    };
    let lines = table.iter().map(|row| Vec::from_iter(row.iter().map(write)).join(delimiter) + end);
    (table.clone(), lines.collect())
}

#[test]
fn each_column_of_a_valid_table_reads_back_exactly_at_any_buffer_size() {
    for seed in 0..250 {
        let (table, lines) = random_table(&mut Rng::seed_from_u64(seed));
        let text = lines.concat();
        for (column, name) in table[0].iter().enumerate() {
            let filled = || table.iter().zip(&lines).filter(|(row, _)| !row[column].is_empty());
            let members: Words = filled().skip(1).map(|(row, _)| row[column]).collect();
            let rows: String = filled().map(|(_, line)| &line[..]).collect();
            for chunk in CHUNKS {
                let found = read(&text, name, chunk).map(|(rows, members, _)| (rows, members));
                assert_eq!(
                    found,
                    Ok((rows.clone().into(), members.clone())),
                    "{name:?} of {text:?}"
                );
            }
        }
    }
}

#[test]
fn a_damaged_table_gives_the_same_members_notices_or_error_at_any_buffer_size() {
    for seed in 0..300 {
        let rng = &mut Rng::seed_from_u64(seed);
        let (table, lines) = random_table(rng);
        let mut text = lines.concat();
        for _ in 0..rng.random_range(1..4) {
            let at = text.floor_char_boundary(rng.random_range(0..=text.len()));
            text.insert_str(
                at,
                ["\"", "\\\"", "\n", "\r", ",", "\t", "\n# x\n"].choose(rng).unwrap(),
            );
        }
        let whole = read(&text, table[0][0], None);
        for chunk in CHUNKS {
            assert_eq!(read(&text, table[0][0], chunk), whole, "{text:?} in pieces of {chunk:?}");
        }
    }
}
