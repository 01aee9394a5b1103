//! Streams a cohort through the analysis a chunk at a time, doing no work twice.

use std::ops::Range;
use std::ptr;
use std::time::{Duration, Instant};

use dicrotic_compute::{Analyser, mark_duplicates};
use dicrotic_schema::Table;
use dicrotic_store::{Assembly, Chunk, Fingerprinted, Folder, Origin, SavedChunks, TableFile};

use super::recordings::Recordings;
use crate::error::{Error, Result};
use crate::{Pipeline, Progress};

/// A chunk ends at about this many cells. It is all that is held in memory, and one row group a table.
const CHUNK_CELLS: usize = 3_000_000;

/// … or after about this long, which is the most that an interruption costs.
const CHUNK_TIME: Duration = Duration::from_secs(10);

/// Recordings for each thread in the first step, from which the size of the others is estimated.
const FIRST_STEP: usize = 8;

pub(crate) struct ChunkedAnalysis<'a> {
    pub(crate) pipeline: &'a Pipeline,
    pub(crate) analyser: &'a Analyser,
    pub(crate) cohort: &'a Recordings,
    pub(crate) folder: &'a Folder,
    /// Stands for all that results depend on, apart from the recordings.
    pub(crate) key: &'a str,
    /// The recordings to analyse: all, or those of a shard.
    pub(crate) rows: Range<usize>,
}

impl ChunkedAnalysis<'_> {
    /// The result tables, and the number of recordings whose results an earlier run supplied.
    pub(crate) fn run(&self) -> Result<(Vec<TableFile>, usize)> {
        self.pipeline.notify(Progress::Started(self.rows.len()));
        if let Some(tables) = self.finished() {
            self.pipeline.notify(Progress::Advanced(self.rows.len()));
            return Ok((tables, self.rows.len()));
        }
        let saved = SavedChunks::open(self.folder, self.key);
        let mut assembly = Assembly::new(self.folder);
        let (mut next, mut reused, mut fingerprint) = (self.rows.start, 0, 0_u128);
        let mut step = FIRST_STEP * rayon::current_num_threads();
        let mut unsaved: Option<Chunk> = None;
        while next < self.rows.end {
            self.pipeline.check_cancelled()?;
            let mut save = || unsaved.take().map_or(Ok(()), |chunk| assembly.copy(&saved.save(chunk)?));
            let earlier = saved.starting_at(next, &self.analyser.tables());
            if let Some(chunk) = earlier.filter(|chunk| self.is_current(chunk)) {
                save().map_err(Error::store)?;
                assembly.copy(&chunk.tables).map_err(Error::store)?;
                self.pipeline.notify(Progress::Advanced(chunk.recordings.len()));
                reused += chunk.recordings.len();
                (next, fingerprint) = (chunk.recordings.end, fingerprint.wrapping_add(chunk.fingerprint));
            } else {
                // One chunk is written while the next is computed.
                let (written, chunk) = rayon::join(save, || self.chunk(next, &mut step));
                written.map_err(Error::store)?;
                (next, fingerprint) = (chunk.recordings.end, fingerprint.wrapping_add(chunk.fingerprint));
                unsaved = Some(chunk);
            }
        }
        // Nothing follows the last chunk, so it goes straight into the tables.
        unsaved.map_or(Ok(()), |chunk| assembly.append(&chunk)).map_err(Error::store)?;
        let complete = |rows: &_| self.cohort.with_covariates(&mark_duplicates(rows)?, self.rows.start);
        Ok((assembly.finish(Origin { key: self.key, fingerprint }, complete).map_err(Error::store)?, reused))
    }

    /// Whether a saved chunk is of this run's recordings, as they are now.
    fn is_current(&self, chunk: &Chunk<TableFile>) -> bool {
        !chunk.recordings.is_empty()
            && chunk.recordings.end <= self.rows.end
            && chunk.fingerprint == Fingerprinted::of(self.cohort.source(), chunk.recordings.clone())
    }

    /// The tables in the output folder, if they are those that this run would write.
    fn finished(&self) -> Option<Vec<TableFile>> {
        let tables = Assembly::earlier(self.folder, &self.analyser.tables())?;
        let origin = Origin::of(&tables).filter(|origin| origin.key == self.key)?;
        (origin.fingerprint == Fingerprinted::of(self.cohort.source(), self.rows.clone())).then_some(tables)
    }

    /// A recording may give one beat or thousands, so each `step` is sized by what came before.
    fn chunk(&self, first: usize, step: &mut usize) -> Chunk {
        let (source, started) = (Fingerprinted::new(self.cohort.source()), Instant::now());
        let done = |count| self.pipeline.notify(Progress::Advanced(count));
        let (mut end, mut cells, mut tables) = (first, 0, Vec::<(&Table, Vec<_>)>::new());
        loop {
            let recordings = end..self.rows.end.min(end + *step);
            end = recordings.end;
            for (table, rows) in self.analyser.analyse(&source, recordings, &done).into_iter().flatten() {
                cells += rows.num_rows() * rows.num_columns();
                match tables.iter_mut().find(|(other, _)| ptr::eq(*other, table)) {
                    Some((_, batches)) => batches.push(rows),
                    None => tables.push((table, vec![rows])),
                }
            }
            let fullness =
                (cells as f64 / CHUNK_CELLS as f64).max(started.elapsed().div_duration_f64(CHUNK_TIME));
            let (held, is_full) = (end - first, fullness > 0.7);
            let capacity = (held as f64 / fullness) as usize;
            // Failed recordings have few cells, so a step never grows too far beyond what has been seen.
            let room = if is_full { capacity } else { (capacity - held).min(256 * held) };
            *step = room.max(rayon::current_num_threads());
            if is_full || end == self.rows.end {
                return Chunk { recordings: first..end, fingerprint: source.sum(), tables };
            }
        }
    }
}
