//! Opens a list or a table and yields its members in batches, split on a second thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::case_folding::{self, FoldSample};
use super::decode;
use super::error::{Cause, ListError};
use super::exact::buffer::Buffer;
use super::exact::lines;
use super::guess::detect;
use super::guess::non_data::list_advice;
use super::options::{ReadOptions, Source};
use super::table::{Batch, Table};
use crate::syntax::Words;
use crate::system::files::Files;
use crate::system::read_ahead::{Produce, ReadAhead};

/// Small enough to stay in the cache until it has been split. It is no multiple of the page size:
/// `memcpy` on AMD's Zen 3 is 25 times slower when source and destination are a few bytes apart
/// modulo 4096, and the rest of a cut-off line would put every read at such a distance.
const CHUNK_BYTES: usize = 125_000;

/// A file that has been opened, and whose columns have been found.
pub(crate) struct Reader<'a> {
    source: &'a Source,
    batches: ReadAhead<Splitter>,
    report: Report,
    _progress_bar: Box<dyn Send>,
}

/// What reading a file yields besides its members.
#[derive(Default)]
pub(crate) struct Report {
    pub(crate) notices: Vec<String>,
    /// A sample of the members that `--ignore-case` changes, or would change.
    pub(crate) fold_sample: Words,
}

impl<'a> Reader<'a> {
    /// The progress bar shows `label`. Pass `use_thread` only if a core is free.
    pub(crate) fn open(
        files: &dyn Files,
        source: &'a Source,
        label: &[u8],
        options: ReadOptions,
        use_thread: bool,
    ) -> Result<Self, ListError> {
        let open = || {
            let (file, bytes_read) =
                (files.open(&source.path, label)?, Arc::<AtomicU64>::default());
            let mut buffer = decode::open_text(file.reader, bytes_read.clone(), source, options)?;
            let (mut table, mut report) = (None, Report::default());
            if source.columns.is_empty() {
                report.notices.extend(list_advice(source, &buffer));
            } else {
                let layout = detect::layout(&mut buffer, &source.columns, options)?;
                buffer.consume(layout.start);
                table = Some(Table::new(layout, options));
            }
            buffer.unread();
            let (progress, (fold_sample, spare)) = ((bytes_read, file.size), Default::default());
            let splitter = Splitter { buffer, progress, table, options, fold_sample, spare };
            let batches = ReadAhead::new(splitter, use_thread);
            Ok(Self { source, batches, report, _progress_bar: file.progress_bar })
        };
        open().map_err(|cause: Cause| cause.during("load", &source.path))
    }

    pub(crate) fn next_batch(&mut self) -> Result<Option<&Batch>, ListError> {
        let next = self.batches.next(|| Ok::<_, ListError>(()))?;
        let Some((batch, end)) = next else { return Ok(None) };
        let end =
            end.take().transpose().map_err(|cause| cause.during("load", &self.source.path))?;
        if let Some(report) = end {
            self.report.notices.extend(report.notices);
            self.report.fold_sample = report.fold_sample;
        }
        Ok(Some(batch))
    }

    /// After the last batch.
    pub(crate) fn into_report(self) -> Report {
        self.report
    }
}

/// The names in a table's header, for completion. A pipe is not read, since that would use it up.
pub(crate) fn column_names(
    files: &dyn Files,
    source: &Source,
    options: ReadOptions,
) -> Vec<String> {
    let read = || {
        let file = files.open(&source.path, b"")?;
        detect::header(
            &mut decode::open_text(file.reader, Arc::default(), source, options)?,
            options,
        )
    };
    source.size(files).filter(|_| !options.no_header).and_then(|_| read().ok()).unwrap_or_default()
}

struct Splitter {
    buffer: Buffer,
    /// How many bytes of the file have been read, and its size.
    progress: (Arc<AtomicU64>, Option<u64>),
    table: Option<Table>,
    options: ReadOptions,
    fold_sample: FoldSample,
    spare: Words,
}

impl Produce for Splitter {
    /// With the last batch comes the report or an error.
    type Batch = (Batch, Option<Result<Report, Cause>>);

    fn fill(&mut self, (batch, end): &mut Self::Batch) -> bool {
        [&mut batch.members, &mut batch.header, &mut batch.rows].into_iter().for_each(Words::clear);
        *end = self.split(batch).transpose();
        let (read, size) = &self.progress;
        batch.progress = size.map(|size| read.load(Ordering::Relaxed) as f64 / size as f64);
        end.is_none()
    }

    fn is_large((batch, _): &Self::Batch) -> bool {
        !batch.members.is_empty()
    }
}

impl Splitter {
    fn split(&mut self, batch: &mut Batch) -> Result<Option<Report>, Cause> {
        self.buffer.read_more(self.options.chunk_bytes.unwrap_or(CHUNK_BYTES))?;
        let text = self.buffer.lines();
        let mut used = text.len();
        match &mut self.table {
            Some(table) => used = table.read(&self.buffer, batch)?,
            None if self.options.exact => lines::read_exactly(text, &mut batch.members),
            None => lines::read(text, &mut batch.members),
        }
        self.buffer.consume(used);
        self.fold_sample.add_from(&batch.members);
        if self.options.ignore_case {
            case_folding::fold_all(&mut batch.members, &mut self.spare);
        }
        Ok(self.buffer.at_eof().then(|| Report {
            notices: self.table.iter_mut().flat_map(Table::notices).collect(),
            fold_sample: std::mem::take(&mut self.fold_sample.members),
        }))
    }
}
