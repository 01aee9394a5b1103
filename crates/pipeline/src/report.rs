//! The report of a run, and `report`, which writes it again.

mod curves;
mod subjects;

use arrow_array::cast::AsArray;
use dicrotic_report::{FIGURES, MAX_WANTED, Run};
use dicrotic_schema::cohort::Source;
use dicrotic_schema::results::RECORDINGS;
use dicrotic_schema::{Columns, did_you_mean};
use serde::Deserialize;
use serde_json::Value;

use self::curves::Redrawing;
use self::subjects::Regrouping;
use crate::cohort::Cohort;
use crate::error::{Error, ErrorKind, Result};
use crate::output::{Command, Folder, StoredTable};
use crate::settings::Settings;
use crate::{Outcome, Pipeline, Results, WrittenFile, record};

const FILE: &str = "report.html";

const OUT_OF_REACH: &str = "the run's input has gone or cannot be read";

pub(crate) fn write(
    folder: &Folder,
    record: &Value,
    settings: &Settings,
    tables: &[StoredTable],
    source: Option<&dyn Source>,
    wanted: &[String],
) -> Result<Vec<WrittenFile>> {
    let curves = Redrawing::new(record, settings, source.ok_or_else(|| OUT_OF_REACH.to_owned()));
    Ok(stage(folder, record, settings, tables, &rows_of(wanted, tables)?, &curves)?.files)
}

impl Results {
    /// Writes the report again, with these recordings drawn besides the worst fits. One whose file has
    /// gone or changed since the run is not drawn, and gives a warning.
    pub fn report(&self, recordings: &[String]) -> Result<Outcome> {
        if !self.record["shard"].is_null() {
            let folder = self.folder.display();
            return Err(Error::settings(format!(
                "{folder} is one shard of a run; `dicrotic merge` writes the report"
            )));
        }
        let wanted = rows_of(recordings, &self.tables)?;
        let settings = Settings::deserialize(&self.record["settings"]).map_err(|error| {
            let file = self.folder.join(record::FILE);
            Error::new(ErrorKind::Input, format!("{}: {error}; run the analysis again", file.display()))
        })?;
        let folder = Folder::open(&self.folder, Command::Run, &[FILE.to_owned()])?;
        let cohort = Cohort::open(&Pipeline::parse("")?, &settings, &self.folder);
        let source = cohort.as_ref().map(Cohort::source).map_err(|error| format!("{OUT_OF_REACH}: {error}"));
        let curves = Redrawing::new(&self.record, &settings, source);
        let outcome = stage(&folder, &self.record, &settings, &self.tables, &wanted, &curves)?;

        let mut figures = folder.earlier_files();
        figures.retain(|file| file.starts_with(&format!("{FIGURES}/")));
        folder.commit(&outcome.files, figures)?;
        Ok(Outcome { folder: self.folder.clone(), simulated: self.record["simulated"] == true, ..outcome })
    }
}

fn stage(
    folder: &Folder,
    record: &Value,
    settings: &Settings,
    tables: &[StoredTable],
    wanted: &[usize],
    curves: &Redrawing,
) -> Result<Outcome> {
    let subjects = &Regrouping { analyses: &settings.stats, tables };
    let tables =
        tables.iter().map(|table| (table.path.trim_end_matches(".parquet"), table as &dyn Columns)).collect();
    let report = Run { record, tables, subjects }
        .report(wanted, curves)
        .map_err(|cause| Error::new(ErrorKind::Input, cause))?;
    let figures = report.figures.iter().map(|figure| (&*figure.path, &figure.svg));
    let files =
        figures.chain([(FILE, &report.html)]).map(|(path, text)| folder.write_file(path, text.as_bytes()));
    Ok(Outcome { files: files.collect::<Result<_>>()?, warnings: report.warnings, ..Outcome::default() })
}

/// The rows of `recordings` that have these identifiers.
fn rows_of(wanted: &[String], tables: &[StoredTable]) -> Result<Vec<usize>> {
    if wanted.len() > MAX_WANTED {
        return Err(Error::settings(format!(
            "{} recordings are asked for, and a report draws at most {MAX_WANTED}; name fewer, or set \
             output.waveforms to get the curves of all",
            wanted.len()
        )));
    }
    let table = tables.iter().find(|table| table.name == RECORDINGS.name()).filter(|_| !wanted.is_empty());
    let rows = table.map(|table| table.read(&["recording".to_owned()])).transpose()?;
    let column = rows.as_ref().and_then(|rows| rows.column_by_name("recording")?.as_string_opt::<i32>());
    let known: Vec<&str> = column.into_iter().flatten().map(Option::unwrap_or_default).collect();
    let row = |id: &String| {
        known.iter().position(|known| known == id).ok_or_else(|| {
            Error::settings(format!("this run has no recording `{id}`; {}", did_you_mean(id, &known)))
        })
    };
    wanted.iter().map(row).collect()
}
