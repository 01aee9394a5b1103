//! The result tables of a run, as they grow from chunks or shards, and the mark of where they came from.

use std::ptr;

use arrow_array::RecordBatch;
use arrow_schema::{ArrowError, SchemaRef};
use arrow_select::concat::concat_batches;
use dicrotic_schema::results::{self, RECORDINGS};
use dicrotic_schema::{Columns, Table};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::{Chunk, Folder, TableFile, TableWriter, file_of};

/// The key of Parquet metadata that holds a table's [`Origin`].
const ORIGIN_KEY: &str = "dicrotic.origin";

/// The key, in `recordings`, that lists the other tables of the same origin.
const TABLES_KEY: &str = "dicrotic.tables";

/// What result tables were computed from.
#[derive(PartialEq, Eq)]
pub struct Origin<'a> {
    /// Stands for all that they depend on, apart from what each recording holds.
    pub key: &'a str,
    /// The [fingerprint](crate::Fingerprinted) of the recordings.
    pub fingerprint: u128,
}

impl Origin<'_> {
    /// The origin of these tables, if they all have the same.
    pub fn of(tables: &[TableFile]) -> Option<Origin<'_>> {
        let note = tables.first()?.note(ORIGIN_KEY)?;
        let (key, fingerprint) = note.split_once('-')?;
        let origin = Origin { key, fingerprint: u128::from_str_radix(fingerprint, 16).ok()? };
        tables.iter().all(|table| table.note(ORIGIN_KEY) == Some(note)).then_some(origin)
    }
}

/// Result tables that are being written.
pub struct Assembly<'a> {
    folder: &'a Folder,
    /// Held back, since duplicates are known only when all recordings are.
    recordings: Vec<RecordBatch>,
    writers: Vec<(&'static Table, Option<TableWriter>)>,
}

impl<'a> Assembly<'a> {
    /// A table is started only when it gets rows.
    pub fn new(folder: &'a Folder) -> Assembly<'a> {
        let others = results::tables().into_iter().filter(|&table| !ptr::eq(table, &*RECORDINGS));
        Assembly { folder, recordings: Vec::new(), writers: others.map(|table| (table, None)).collect() }
    }

    /// What an earlier assembly left in the folder, if all of it is there and is among the `known` tables.
    pub fn earlier(folder: &Folder, known: &[&'static Table]) -> Option<Vec<TableFile>> {
        let recordings = folder.earlier_table(&RECORDINGS)?;
        let mut tables = vec![recordings.clone()];
        for name in recordings.note(TABLES_KEY)?.split_whitespace() {
            tables.push(folder.earlier_table(known.iter().find(|table| table.name() == name)?)?);
        }
        Some(tables)
    }

    /// Adds rows from memory.
    pub fn append(&mut self, chunk: &Chunk) -> Result<()> {
        let rows_of = |wanted: &Table| {
            chunk.tables.iter().find(|(table, _)| ptr::eq(*table, wanted)).map(|(_, rows)| &rows[..])
        };
        self.recordings.extend_from_slice(rows_of(&RECORDINGS).unwrap_or_default());
        self.extend(rows_of, |table, _| table.schema(), TableWriter::append)
    }

    /// Adds the rows of files, without decoding them.
    pub fn copy(&mut self, tables: &[TableFile]) -> Result<()> {
        if let Some(recordings) = TableFile::among(tables, &RECORDINGS) {
            self.recordings.push(recordings.read(|_| true)?);
        }
        // Files of an earlier release keep their own columns.
        self.extend(|table| TableFile::among(tables, table), |_, file| file.fields(), TableWriter::copy)
    }

    fn extend<T>(
        &mut self,
        rows_of: impl Fn(&Table) -> Option<T> + Sync,
        schema: impl Fn(&Table, &T) -> SchemaRef + Sync,
        add: impl Fn(&mut TableWriter, T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.writers.par_iter_mut().with_max_len(1).try_for_each(|(table, writer)| {
            let Some(rows) = rows_of(table) else { return Ok(()) };
            let writer = match writer {
                Some(writer) => writer,
                None => {
                    writer.insert(self.folder.start_table(&file_of(table), table, schema(table, &rows))?)
                }
            };
            add(writer, rows)
        })
    }

    /// The tables, `recordings` first. `complete` is given all of its rows before they are written.
    pub fn finish(
        self,
        Origin { key, fingerprint }: Origin,
        complete: impl FnOnce(&RecordBatch) -> std::result::Result<RecordBatch, ArrowError>,
    ) -> Result<Vec<TableFile>> {
        let file = file_of(&RECORDINGS);
        let schema = self.recordings.first().map_or_else(|| RECORDINGS.schema(), RecordBatch::schema);
        let recordings = concat_batches(&schema, &self.recordings).and_then(|rows| complete(&rows));
        let recordings = recordings.map_err(|error| Error::writing(file.as_ref(), error))?;
        let (names, others): (Vec<_>, Vec<_>) =
            self.writers.into_iter().filter_map(|(table, writer)| Some((table.name(), writer?))).unzip();
        let mut first = self.folder.start_table(&file, &RECORDINGS, recordings.schema())?;
        first.append(&[recordings])?;
        first.note(TABLES_KEY, &names.join(" "));
        let finish = |mut writer: TableWriter| {
            writer.note(ORIGIN_KEY, &format!("{key}-{fingerprint:032x}"));
            self.folder.finish_table(writer)
        };
        [first].into_iter().chain(others).map(finish).collect()
    }
}
