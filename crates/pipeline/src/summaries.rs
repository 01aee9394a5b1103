//! The `[[stats]]` of a run: checked before any work, and computed from the written tables.

use std::collections::HashMap;

use arrow_array::RecordBatch;
use arrow_select::concat::concat_batches;
use dicrotic_compute::Analyser;
use dicrotic_schema::results::{self, BEATS, CONTOUR, RECORDINGS};
use dicrotic_schema::{BadSetting, Columns, Table, did_you_mean};
use dicrotic_stats::{Analysis, Test, summarise_all};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::output::{Folder, StoredTable};
use crate::{Outcome, Pipeline};

/// Grouping this many rows takes about 100 MiB.
const SMALL_TABLE: usize = 1_000_000;

/// Refuses analyses that are wrong in themselves, and gives each a name of its own.
pub(crate) fn check(analyses: &mut [Analysis], analyser: &Analyser) -> std::result::Result<(), BadSetting> {
    let mut uses = HashMap::new();
    for (i, analysis) in analyses.iter_mut().enumerate() {
        let at = |bad: BadSetting| bad.within(&format!("stats.{i}"));
        analysis.validate().and_then(|()| check_table(analysis, analyser)).map_err(at)?;
        let count =
            uses.entry((analysis.test, analysis.label())).and_modify(|count| *count += 1).or_insert(1);
        match (*count, &analysis.name) {
            (1, _) => {}
            (count, None) => analysis.name = Some(format!("{}_{count}", analysis.label())),
            (_, Some(name)) => {
                return Err(at(BadSetting::new(
                    "name",
                    format!("another `{}` is already named `{name}`; rename one", analysis.test),
                )));
            }
        }
    }
    Ok(())
}

fn check_table(analysis: &Analysis, analyser: &Analyser) -> std::result::Result<(), BadSetting> {
    let made: Vec<&str> = analyser.tables().iter().map(|table| table.name()).collect();
    let message = match analysis.table.as_deref() {
        None => format!("name the table to summarise, one of {}", made.join(", ")),
        Some(name) => match results::tables()
            .into_iter()
            .find(|table| table.name() == name)
            .map(|table| analyser.missing_for(table))
        {
            Some(None) => return Ok(()),
            Some(Some(missing)) => format!("this pipeline does not make `{name}`; add {missing}"),
            None => format!("there is no table `{name}`; {}", did_you_mean(name, &made)),
        },
    };
    Err(BadSetting::new("table", message))
}

/// Refuses analyses that name a column or a variant that the run will not have.
pub(crate) fn check_names(
    analyses: &[Analysis],
    analyser: &Analyser,
    covariates: &RecordBatch,
) -> std::result::Result<(), BadSetting> {
    analyses.iter().enumerate().try_for_each(|(i, analysis)| {
        let made = analyser.tables();
        let table = made.iter().copied().find(|table| analysis.table.as_deref() == Some(table.name()));
        let has_beats = table.is_some_and(|table| table.columns().iter().any(|column| column.name == "beat"));
        let is_joined = |table: &&Table| has_beats && [BEATS.name(), CONTOUR.name()].contains(&table.name());
        let tables = table.into_iter().chain([&*RECORDINGS]).chain(made.iter().copied().filter(is_joined));
        let own = tables.flat_map(|table| table.columns()).map(|column| column.name.as_str());
        let columns: Vec<&str> =
            covariates.schema_ref().fields().iter().map(|field| field.name().as_str()).chain(own).collect();
        let checked = analysis.check_columns(&columns).and_then(|()| check_variants(analysis, analyser));
        checked.map_err(|bad| bad.within(&format!("stats.{i}")))
    })
}

fn check_variants(analysis: &Analysis, analyser: &Analyser) -> std::result::Result<(), BadSetting> {
    if analysis.factor.as_deref() != Some("variant") {
        return Ok(());
    }
    let measured =
        analysis.table.as_deref().is_some_and(|table| table.starts_with("waves_")).then_some("measured");
    let known: Vec<&str> = analyser.variants().iter().map(|variant| variant.name()).chain(measured).collect();
    let pairs = analysis.pairs.concat();
    for (key, values) in
        [("levels", &analysis.levels[..]), ("reference", analysis.reference.as_slice()), ("pairs", &pairs)]
    {
        if let Some(name) =
            values.iter().map(ToString::to_string).find(|name| !known.contains(&name.as_str()))
        {
            return Err(BadSetting::new(
                key,
                format!("this run has no variant `{name}`; {}", did_you_mean(&name, &known)),
            ));
        }
    }
    Ok(())
}

/// The rows of each test that was run.
pub(crate) struct Summaries(Vec<(Test, RecordBatch)>);

impl Summaries {
    /// Runs the analyses. One that cannot be run is noted in `outcome`, and the others go on.
    pub(crate) fn compute(
        pipeline: &Pipeline,
        analyses: &[Analysis],
        tables: &[StoredTable],
        outcome: &mut Outcome,
    ) -> Result<Summaries> {
        let (covariates, beats) = lookups(tables);
        let of_table = |table: &StoredTable| {
            let (places, own): (Vec<usize>, Vec<&Analysis>) =
                analyses.iter().enumerate().filter(|(_, a)| a.table.as_deref() == Some(table.name)).unzip();
            places.into_iter().zip(summarise_all(&own, table, covariates, &beats))
        };
        // Two tables at a time, if they are small: one keeps the threads busy while the other is grouped.
        let at_once = if tables.iter().all(|table| table.rows < SMALL_TABLE) { 2 } else { 1 };
        let shares = tables.par_chunks(tables.len().div_ceil(at_once).max(1));
        let mut results: HashMap<usize, _> =
            shares.flat_map_iter(|share| share.iter().flat_map(of_table)).collect();

        let mut parts: HashMap<Test, Vec<RecordBatch>> = HashMap::new();
        for (i, analysis) in analyses.iter().enumerate() {
            match results.remove(&i) {
                Some(Ok(rows)) => parts.entry(analysis.test).or_default().push(rows),
                Some(Err(error)) if pipeline.asks_for_stats => {
                    outcome.failed_statistics.push(explain(pipeline, i, analysis, error))
                }
                None if pipeline.asks_for_stats && outcome.failures.len() < outcome.recordings => {
                    let table = analysis.table.as_deref().unwrap_or_default();
                    let warning =
                        format!("no recording has the signals for `{table}`, so its statistics are left out");
                    if !outcome.warnings.contains(&warning) {
                        outcome.warnings.push(warning);
                    }
                }
                _ => {}
            }
        }
        let joined = Test::ALL.iter().filter_map(|&test| {
            let rows = concat_batches(&test.table().schema(), parts.get(&test)?);
            Some(rows.map(|rows| (test, rows)).map_err(|error| Error::writing(path(test).as_ref(), error)))
        });
        joined.collect::<Result<_>>().map(Summaries)
    }

    pub(crate) fn get(&self, test: Test) -> Option<&RecordBatch> {
        self.0.iter().find(|(other, _)| *other == test).map(|(_, rows)| rows)
    }

    pub(crate) fn write(&self, folder: &Folder) -> Result<Vec<StoredTable>> {
        self.0.par_iter().map(|(test, rows)| folder.write_table(&path(*test), test.table(), rows)).collect()
    }
}

/// Where a column is looked for that its own table lacks: the covariates, and the tables of beats.
pub(crate) fn lookups(tables: &[StoredTable]) -> (Option<&dyn Columns>, Vec<&dyn Columns>) {
    let stored = |wanted: &Table| {
        tables.iter().find(|table| table.name == wanted.name()).map(|table| table as &dyn Columns)
    };
    (stored(&RECORDINGS), [&*BEATS, &*CONTOUR].into_iter().filter_map(stored).collect())
}

/// The file of a test, within the output folder.
pub(crate) fn path(test: Test) -> String {
    format!("stats/{test}.parquet")
}

fn explain(pipeline: &Pipeline, index: usize, analysis: &Analysis, error: dicrotic_stats::Error) -> String {
    let bad = match error {
        dicrotic_stats::Error::Setting(bad) => bad,
        other => BadSetting::new("", other.to_string()),
    };
    let cause = pipeline.document.blame(&bad.within(&format!("stats.{index}")));
    format!("{} of {} is left out: {cause}", analysis.test, analysis.label())
}
