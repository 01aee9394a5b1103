//! Streams a cohort through the analysis a chunk at a time, doing no work twice.

use std::ops::Range;
use std::time::{Duration, Instant};

use arrow_array::RecordBatch;
use dicrotic_compute::Analyser;
use dicrotic_schema::Table;
use dicrotic_schema::results::RECORDINGS;

use crate::assembly::{Assembly, ORIGIN_KEY, TABLES_KEY};
use crate::cohort::Cohort;
use crate::error::Result;
use crate::fingerprint::{self, Fingerprinted};
use crate::output::{Folder, Parts, StoredTable};
use crate::{Pipeline, Progress};

/// A chunk ends at about this many cells. It is all that is held in memory, and one row group a table.
const CHUNK_CELLS: usize = 3_000_000;

/// … or after about this long, which is the most that an interruption costs.
const CHUNK_TIME: Duration = Duration::from_secs(10);

/// Recordings for each thread in the first step, from which the size of the others is estimated.
const FIRST_STEP: usize = 8;

pub(crate) struct Sweep<'a> {
    pub(crate) pipeline: &'a Pipeline,
    pub(crate) analyser: &'a Analyser,
    pub(crate) cohort: &'a Cohort,
    pub(crate) folder: &'a Folder,
    /// Stands for all that results depend on, apart from the recordings.
    pub(crate) key: &'a str,
    pub(crate) recordings: Range<usize>,
}

/// Analysed recordings that are not yet written.
struct Chunk {
    recordings: Range<usize>,
    fingerprint: u128,
    tables: Vec<(&'static Table, Vec<RecordBatch>)>,
}

impl Sweep<'_> {
    /// The result tables, and the number of recordings whose results an earlier run supplied.
    pub(crate) fn run(&self) -> Result<(Vec<StoredTable>, usize)> {
        let Range { start, end } = self.recordings;
        self.pipeline.report(Progress::Started(end - start));
        if let Some(tables) = self.finished() {
            self.pipeline.report(Progress::Advanced(end - start));
            return Ok((tables, end - start));
        }
        let (parts, mut assembly) = (Parts::open(self.folder, self.key), Assembly::new(self.folder));
        let (mut next, mut reused, mut fingerprint, mut step) =
            (start, 0, 0_u128, FIRST_STEP * rayon::current_num_threads());
        let mut unsaved: Option<Chunk> = None;
        while next < end {
            self.pipeline.check_cancelled()?;
            let earlier = parts.starting_at(next, &self.analyser.tables()).filter(|part| {
                (next + 1..=end).contains(&part.recordings.end)
                    && self.fingerprint(part.recordings.clone()) == part.fingerprint
            });
            let save = || {
                unsaved.take().map_or(Ok(()), |chunk| {
                    assembly.copy(&parts.save(chunk.recordings, chunk.fingerprint, &chunk.tables)?.tables)
                })
            };
            let (saved, chunk) = rayon::join(save, || earlier.is_none().then(|| self.chunk(next, &mut step)));
            saved?;
            if let Some(part) = earlier {
                assembly.copy(&part.tables)?;
                self.pipeline.report(Progress::Advanced(part.recordings.len()));
                (next, reused) = (part.recordings.end, reused + part.recordings.len());
                fingerprint = fingerprint.wrapping_add(part.fingerprint);
            } else if let Some(chunk) = chunk {
                (next, fingerprint) = (chunk.recordings.end, fingerprint.wrapping_add(chunk.fingerprint));
                unsaved = Some(chunk);
            }
        }
        // Nothing follows the last chunk, so it goes straight into the tables.
        unsaved.map_or(Ok(()), |chunk| assembly.append(&chunk.tables))?;
        let tables =
            assembly.finish(&self.origin(fingerprint), |rows| self.cohort.with_covariates(&rows, start))?;
        Ok((tables, reused))
    }

    fn fingerprint(&self, recordings: Range<usize>) -> u128 {
        fingerprint::of(self.cohort.source(), recordings)
    }

    fn origin(&self, fingerprint: u128) -> String {
        format!("{}-{fingerprint:032x}", self.key)
    }

    /// The tables in the output folder, if they are those that this sweep would write.
    fn finished(&self) -> Option<Vec<StoredTable>> {
        let recordings = self.folder.earlier_table(&RECORDINGS)?;
        let origin = recordings.note(ORIGIN_KEY).filter(|origin| origin.starts_with(self.key))?;
        let known = self.analyser.tables();
        let open = |name: &str| {
            let table = self.folder.earlier_table(known.iter().find(|table| table.name() == name)?)?;
            (table.note(ORIGIN_KEY) == Some(origin)).then_some(table)
        };
        let others: Vec<_> =
            recordings.note(TABLES_KEY)?.split_whitespace().map(open).collect::<Option<_>>()?;
        (origin == self.origin(self.fingerprint(self.recordings.clone())))
            .then(|| [recordings.clone()].into_iter().chain(others).collect())
    }

    /// A recording may give one beat or thousands, so each `step` is sized by what came before.
    fn chunk(&self, first: usize, step: &mut usize) -> Chunk {
        let (source, started) = (Fingerprinted::new(self.cohort.source()), Instant::now());
        let (mut end, mut cells, mut tables) = (first, 0, Vec::<(&Table, Vec<_>)>::new());
        loop {
            let recordings = end..self.recordings.end.min(end + *step);
            end = recordings.end;
            let done = |count| self.pipeline.report(Progress::Advanced(count));
            for (table, rows) in self.analyser.analyse(&source, recordings, &done).into_iter().flatten() {
                cells += rows.num_rows() * rows.num_columns();
                match tables.iter_mut().find(|(other, _)| other.name() == table.name()) {
                    Some((_, batches)) => batches.push(rows),
                    None => tables.push((table, vec![rows])),
                }
            }
            let full =
                (cells as f64 / CHUNK_CELLS as f64).max(started.elapsed().div_duration_f64(CHUNK_TIME));
            let (capacity, is_full) = (((end - first) as f64 / full) as usize, full > 0.7);
            // Failed recordings have few cells, so a step never grows too far beyond what has been seen.
            *step = if is_full { capacity } else { (capacity - (end - first)).min(256 * (end - first)) }
                .max(rayon::current_num_threads());
            if is_full || end == self.recordings.end {
                return Chunk { recordings: first..end, fingerprint: source.sum(), tables };
            }
        }
    }
}
