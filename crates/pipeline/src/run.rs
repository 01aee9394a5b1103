//! The order of a run's stages.

use std::path::Path;

use arrow_array::RecordBatch;
use arrow_select::concat::concat_batches;
use dicrotic_compute::{Analyser, Tables, mark_duplicates};
use dicrotic_schema::Table;
use dicrotic_schema::results::{self, RECORDINGS};
use dicrotic_stats::Test;
use rayon::prelude::*;

use crate::cohort::Cohort;
use crate::error::{Error, Result};
use crate::output::{Command, Folder, StoredTable, TableWriter};
use crate::record::{self, Record};
use crate::settings::Settings;
use crate::summaries::{self, Summaries};
use crate::{Outcome, Overview, Pipeline, Progress};

/// About this many cells are held at once, and become one row group of each table.
const CELLS_AT_ONCE: usize = 4_000_000;

/// In recordings.
const FIRST_CHUNK: usize = 32;

pub(crate) fn run(pipeline: &Pipeline, mut settings: Settings, out: &Path) -> Result<Outcome> {
    let mut record = Record::start();
    let blame = |bad| pipeline.document.blame(&bad);
    let analyser = Analyser::new(&settings.analysis()).map_err(blame)?;
    summaries::check(&mut settings.stats, &analyser).map_err(blame)?;
    let cohort = Cohort::open(pipeline, &settings, out)?;
    summaries::check_names(&settings.stats, &analyser, cohort.source().covariates()).map_err(blame)?;

    let stats = settings.stats.iter().map(|analysis| summaries::path(analysis.test));
    let planned: Vec<String> =
        analyser.tables().into_iter().map(path).chain(stats).chain([record::FILE.to_owned()]).collect();
    let folder = Folder::open(out, Command::Run, &planned)?;
    record.lap("open");

    let mut outcome = Outcome { simulated: settings.simulate.is_some(), ..Outcome::default() };
    let mut tables = analyse(pipeline, &analyser, &cohort, &folder, &mut outcome)?;
    outcome.warnings = cohort.warnings();
    record.lap("analyse");

    pipeline.report(Progress::Summarising);
    let summaries = Summaries::compute(pipeline, &settings.stats, &tables, &mut outcome)?;
    tables.extend(summaries.write(&folder)?);
    let variants: Vec<&str> = analyser.variants().iter().map(|variant| variant.name()).collect();
    outcome.overview = Overview::of(&summaries, &variants);
    record.lap("statistics");

    outcome.files = tables.iter().map(StoredTable::file).collect();
    outcome.files.push(record.write(&folder, &settings, &analyser, &cohort, &tables, &outcome)?);
    let every_table =
        results::tables().into_iter().map(path).chain(Test::ALL.iter().map(|&test| summaries::path(test)));
    folder.commit(&outcome.files, every_table)?;
    Ok(outcome)
}

fn path(table: &Table) -> String {
    format!("{}.parquet", table.name())
}

/// Streams the cohort through the analysis and into the tables that it fills.
fn analyse(
    pipeline: &Pipeline,
    analyser: &Analyser,
    cohort: &Cohort,
    folder: &Folder,
    outcome: &mut Outcome,
) -> Result<Vec<StoredTable>> {
    let results = analyser.tables().into_iter().filter(|table| table.name() != RECORDINGS.name());
    let mut writers: Vec<(&'static Table, Option<TableWriter>)> =
        results.map(|table| (table, None)).collect();
    let mut recordings = Vec::new();
    pipeline.report(Progress::Started(cohort.source().count()));
    // A recording may give one beat or thousands, so each chunk is sized by the rows of the one before.
    let (mut done, mut size) = (0, FIRST_CHUNK);
    while done < cohort.source().count() {
        let chunk = done..cohort.source().count().min(done + size);
        let parts = analyser
            .analyse(cohort.source(), chunk.clone(), &|done| pipeline.report(Progress::Advanced(done)));
        let cells: usize = parts.iter().flatten().map(|(_, rows)| rows.num_rows() * rows.num_columns()).sum();
        (done, size) = (chunk.end, (CELLS_AT_ONCE * chunk.len() / cells.max(1)).max(FIRST_CHUNK));
        recordings.extend(batches_of(&RECORDINGS, &parts));
        writers.par_iter_mut().try_for_each(|(table, writer)| {
            let batches = batches_of(table, &parts);
            match writer {
                _ if batches.is_empty() => Ok(()),
                Some(writer) => writer.append(&batches),
                None => {
                    writer.insert(folder.start_table(&path(table), table, table.schema())?).append(&batches)
                }
            }
        })?;
    }
    // Duplicates are known only when all recordings are.
    let recordings = concat_batches(&RECORDINGS.schema(), &recordings)
        .and_then(|rows| cohort.with_covariates(&mark_duplicates(&rows)?, 0))
        .map_err(|error| Error::writing(path(&RECORDINGS).as_ref(), error))?;
    outcome.count(&recordings);
    let (first, others) = rayon::join(
        || folder.write_table(&path(&RECORDINGS), &RECORDINGS, &recordings),
        || {
            writers
                .into_par_iter()
                .filter_map(|(_, writer)| writer)
                .map(TableWriter::finish)
                .collect::<Vec<_>>()
        },
    );
    [first].into_iter().chain(others).collect()
}

fn batches_of(table: &Table, parts: &[Tables]) -> Vec<RecordBatch> {
    parts
        .iter()
        .flatten()
        .filter(|(other, _)| other.name() == table.name())
        .map(|(_, rows)| rows.clone())
        .collect()
}
