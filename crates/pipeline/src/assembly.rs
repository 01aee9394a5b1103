//! The result tables of a run, as they grow from chunks, finished parts or shards.

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;
use arrow_select::concat::concat_batches;
use dicrotic_compute::mark_duplicates;
use dicrotic_schema::Table;
use dicrotic_schema::results::{self, RECORDINGS};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::output::{Folder, StoredTable, TableWriter, file_of};

/// The key of Parquet metadata that says which settings and recordings a table came from.
pub(crate) const ORIGIN_KEY: &str = "dicrotic.origin";

/// The key, in `recordings`, that lists the other tables of the same origin.
pub(crate) const TABLES_KEY: &str = "dicrotic.tables";

pub(crate) struct Assembly<'a> {
    folder: &'a Folder,
    /// Held back, since duplicates are known only when all recordings are.
    recordings: Vec<RecordBatch>,
    writers: Vec<(&'static Table, Option<TableWriter>)>,
}

impl<'a> Assembly<'a> {
    pub(crate) fn new(folder: &'a Folder) -> Assembly<'a> {
        let others = results::tables().into_iter().filter(|table| table.name() != RECORDINGS.name());
        Assembly { folder, recordings: Vec::new(), writers: others.map(|table| (table, None)).collect() }
    }

    /// Adds rows from memory.
    pub(crate) fn append(&mut self, tables: &[(&'static Table, Vec<RecordBatch>)]) -> Result<()> {
        let rows_of =
            |name: &str| tables.iter().find(|(table, _)| table.name() == name).map(|(_, rows)| rows);
        self.recordings.extend(rows_of(RECORDINGS.name()).into_iter().flatten().cloned());
        self.extend(rows_of, |writer, rows| writer.append(rows))
    }

    /// Adds the rows of stored tables, without decoding them.
    pub(crate) fn copy(&mut self, tables: &[StoredTable]) -> Result<()> {
        let stored = |name: &str| tables.iter().find(|table| table.name == name);
        self.recordings.extend(stored(RECORDINGS.name()).map(StoredTable::read_all).transpose()?);
        self.extend(stored, TableWriter::copy)
    }

    fn extend<T>(
        &mut self,
        find: impl Fn(&str) -> Option<T> + Sync,
        add: impl Fn(&mut TableWriter, T) -> Result<()> + Sync,
    ) -> Result<()> {
        self.writers.par_iter_mut().with_max_len(1).try_for_each(|(table, writer)| {
            match (find(table.name()), writer) {
                (None, _) => Ok(()),
                (Some(rows), Some(writer)) => add(writer, rows),
                (Some(rows), unstarted) => add(
                    unstarted.insert(self.folder.start_table(&file_of(table), table, table.schema())?),
                    rows,
                ),
            }
        })
    }

    /// The tables, `recordings` first. `complete` adds the covariates to it, if it lacks them.
    pub(crate) fn finish(
        self,
        origin: &str,
        complete: impl FnOnce(RecordBatch) -> std::result::Result<RecordBatch, ArrowError>,
    ) -> Result<Vec<StoredTable>> {
        let file = file_of(&RECORDINGS);
        let schema = self.recordings.first().map_or_else(|| RECORDINGS.schema(), RecordBatch::schema);
        let recordings =
            concat_batches(&schema, &self.recordings).and_then(|rows| complete(mark_duplicates(&rows)?));
        let recordings = recordings.map_err(|error| Error::writing(file.as_ref(), error))?;
        let (names, others): (Vec<_>, Vec<_>) =
            self.writers.into_iter().filter_map(|(table, writer)| Some((table.name(), writer?))).unzip();
        let mut first = self.folder.start_table(&file, &RECORDINGS, recordings.schema())?;
        first.append(&[recordings])?;
        first.note(TABLES_KEY, &names.join(" "));
        let finish = |mut writer: TableWriter| {
            writer.note(ORIGIN_KEY, origin);
            self.folder.finish_table(writer)
        };
        [first].into_iter().chain(others).map(finish).collect()
    }
}
