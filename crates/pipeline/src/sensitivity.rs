//! The `[sensitivity]` of a run: checked before any work, and computed from the written tables.

use arrow_array::RecordBatch;
use dicrotic_compute::Analyser;
use dicrotic_schema::results::{RECORDINGS, RESERVOIR, WAVES_PU};
use dicrotic_schema::sensitivity::{FOLDER, SPECIFICATION, tables};
use dicrotic_schema::{BadSetting, Columns, Role, Table, did_you_mean};
use dicrotic_stats::Sensitivity;
use rayon::prelude::*;

use crate::error::Result;
use crate::output::{Folder, StoredTable, file_of};
use crate::settings::Settings;
use crate::{Outcome, Pipeline};

const SECTION: &str = "sensitivity";

type Checked = std::result::Result<(), BadSetting>;

/// Every table that the analysis can write, with its file within the output folder.
pub(crate) fn files() -> impl Iterator<Item = (&'static Table, String)> {
    tables().into_iter().map(|table| (table, path(table)))
}

fn path(table: &Table) -> String {
    format!("{FOLDER}/{}", file_of(table))
}

/// The files that these settings may write.
pub(crate) fn planned(section: &Sensitivity) -> impl Iterator<Item = String> {
    let is_planned = |table: &Table| table.name() != SPECIFICATION.name() || !section.effect.is_empty();
    files().filter(move |(table, _)| is_planned(table)).map(|(_, path)| path)
}

/// The result tables that have a row for each variant.
fn sweeps() -> [&'static Table; 2] {
    [&RESERVOIR, &WAVES_PU]
}

/// Those of them that are asked for and that the run makes.
fn chosen(section: &Sensitivity, analyser: &Analyser) -> Vec<&'static Table> {
    let named = |name: &String| sweeps().into_iter().find(|table| table.name() == name);
    match section.tables.is_empty() {
        true => sweeps().into_iter().filter(|table| analyser.missing_for(table).is_none()).collect(),
        false => section.tables.iter().filter_map(named).collect(),
    }
}

/// Refuses a section that is wrong whatever the cohort, and names its reference for the record.
pub(crate) fn check(section: &mut Sensitivity, analyser: &Analyser) -> Checked {
    let variants: Vec<&str> = analyser.variants().iter().map(|variant| variant.name()).collect();
    if analyser.missing_for(&RESERVOIR).is_some() || variants.is_empty() {
        return Err(BadSetting::new(
            SECTION,
            "compares fitting variants, and this pipeline has none; add [reservoir]",
        ));
    }
    let checked = section.validate(&variants).and_then(|()| check_tables(section, analyser));
    checked.map_err(|bad| bad.within(SECTION))?;
    let first = section.variants.first().map_or(variants[0], String::as_str).to_owned();
    section.reference.get_or_insert(first);
    Ok(())
}

fn check_tables(section: &Sensitivity, analyser: &Analyser) -> Checked {
    for name in section.tables.iter() {
        let message = match sweeps().into_iter().find(|table| table.name() == name) {
            None => format!(
                "`{name}` is not a table of variants; {}",
                did_you_mean(name, sweeps().map(Table::name))
            ),
            Some(table) => match analyser.missing_for(table) {
                Some(missing) => format!("this pipeline does not make `{name}`; add {missing}"),
                None => continue,
            },
        };
        return Err(BadSetting::new("tables", message));
    }
    let columns = chosen(section, analyser).into_iter().flat_map(Table::columns);
    let numbers = columns.filter(|column| column.data_type.is_numeric() && column.role != Role::Key);
    let numbers: Vec<&str> = numbers.map(|column| column.name.as_str()).collect();
    known("metrics", "metric", &section.metrics, &numbers)
}

fn known(key: &str, what: &str, names: &[String], known: &[&str]) -> Checked {
    names.iter().find(|name| !known.contains(&name.as_str())).map_or(Ok(()), |name| {
        Err(BadSetting::new(key, format!("there is no {what} `{name}`; {}", did_you_mean(name, known))))
    })
}

/// Refuses a section that names a column which the run will not have, and returns any warnings.
///
/// A file that was written for a simulated cohort can be tried on any recordings: an effect that they
/// lack is dropped.
pub(crate) fn check_names(
    section: &mut Sensitivity,
    pipeline: &Pipeline,
    is_simulated: bool,
    analyser: &Analyser,
    covariates: &RecordBatch,
) -> Result<Vec<String>> {
    let own = RECORDINGS.columns().iter().map(|column| column.name.as_str());
    let covariates: Vec<&str> =
        covariates.schema_ref().fields().iter().map(|field| field.name().as_str()).collect();
    let mut warnings = Vec::new();
    let is_borrowed = !is_simulated && pipeline.document.read::<Settings>()?.simulate.is_some();
    if is_borrowed && !pipeline.document.is_overridden("sensitivity.effect") {
        let lacked = section.effect.0.extract_if(.., |name| !covariates.contains(&name.as_str()));
        warnings.extend(lacked.map(|name| {
            format!("the recordings have no covariate `{name}`, so its specification curve is left out; name another in sensitivity.effect")
        }));
        if section.effect.is_empty() && !pipeline.document.is_overridden("sensitivity.adjust") {
            section.adjust.0.clear();
        }
    }

    let check = |table: &'static Table| {
        let columns: Vec<&str> = table.columns().iter().map(|column| column.name.as_str()).collect();
        for (key, names) in [("effect", &section.effect), ("adjust", &section.adjust)] {
            known(key, "covariate", names, &covariates)?;
            if let Some(name) = names.iter().find(|name| columns.contains(&name.as_str())) {
                let message =
                    format!("`{name}` is also a column of `{}`; rename the covariate", table.name());
                return Err(BadSetting::new(key, message));
            }
        }
        let all: Vec<&str> =
            columns.into_iter().chain(own.clone()).chain(covariates.iter().copied()).collect();
        let what = format!("covariate, nor in `{}` a column,", table.name());
        section
            .r#where
            .keys()
            .try_for_each(|name| known(&format!("where.{name}"), &what, std::slice::from_ref(name), &all))
    };
    let checked = chosen(section, analyser).into_iter().try_for_each(check);
    checked.map_err(|bad| pipeline.document.blame(&bad.within(SECTION)))?;
    Ok(warnings)
}

/// Runs the analysis and writes its tables. What cannot be done is noted in `outcome`, and the rest goes on.
pub(crate) fn write(
    section: &Sensitivity,
    pipeline: &Pipeline,
    analyser: &Analyser,
    variants: &RecordBatch,
    (folder, tables): (&Folder, &[StoredTable]),
    outcome: &mut Outcome,
) -> Result<Vec<StoredTable>> {
    let stored = |wanted: &Table| {
        tables.iter().find(|table| table.name == wanted.name()).map(|table| table as &dyn Columns)
    };
    let mut found = Vec::new();
    for table in chosen(section, analyser) {
        let name = table.name();
        let is_own = |metric: &String| table.columns().iter().any(|column| column.name == *metric);
        let is_named = !section.tables.is_empty() || section.metrics.iter().any(is_own);
        match stored(table) {
            Some(rows) => found.push((name, rows)),
            None if is_named && outcome.failures.len() < outcome.recordings => outcome
                .warnings
                .push(format!("no recording has the signals for `{name}`, so its sensitivity is left out")),
            None => {}
        }
    }
    let findings = section.analyse(&found, variants, stored(&RECORDINGS));
    for error in &findings.errors {
        let bad = match error {
            dicrotic_stats::Error::Setting(bad) => bad.clone(),
            other => BadSetting::new("", other.to_string()),
        };
        let cause = pipeline.document.blame(&bad.within(SECTION));
        outcome.failed_statistics.push(format!("part of the sensitivity analysis is left out: {cause}"));
    }
    findings.tables().par_iter().map(|(table, rows)| folder.write_table(&path(table), table, rows)).collect()
}
