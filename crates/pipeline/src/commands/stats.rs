//! `stats`: one test on any table.

use std::path::{Path, PathBuf};

use dicrotic_schema::BadSetting;
use dicrotic_stats::{Analysis, summarise_all};
use dicrotic_store::Folder;

use crate::error::{Error, ErrorKind, Result};
use crate::operations::statistics::lookups;
use crate::settings::document::{self, Document};
use crate::{Outcome, Results};

/// One statistical test on a CSV or Parquet table that has a measurement a row.
///
/// ```
/// let folder = tempfile::tempdir()?;
/// let table = folder.path().join("weights.csv");
/// std::fs::write(&table, "group,kg\nA,60\nA,64\nB,70\nB,76\n")?;
///
/// dicrotic_pipeline::TableTest::new("anova", &table)?.values(["kg"])?.factor("group")?.run(folder.path())?;
/// assert!(folder.path().join("anova.parquet").exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct TableTest {
    table: PathBuf,
    analysis: Document,
}

impl TableTest {
    /// The test of this name on this table.
    pub fn new(test: &str, table: impl AsRef<Path>) -> Result<TableTest> {
        let test: dicrotic_stats::Test =
            test.parse().map_err(|bad: BadSetting| Error::settings(bad.message))?;
        TableTest { table: table.as_ref().to_owned(), analysis: Document::parse(None, "")? }
            .with("test", test.name().into())
    }

    /// The columns to summarise. A result table of dicrotic needs none.
    pub fn values<S: Into<String>>(self, columns: impl IntoIterator<Item = S>) -> Result<TableTest> {
        self.with("metrics", columns.into_iter().map(Into::into).collect::<Vec<String>>().into())
    }

    /// The column whose levels are compared.
    pub fn factor(self, column: &str) -> Result<TableTest> {
        self.with("factor", column.into())
    }

    /// The predictors of a correlation, regression or ANCOVA.
    pub fn x<S: Into<String>>(self, columns: impl IntoIterator<Item = S>) -> Result<TableTest> {
        self.with("x", columns.into_iter().map(Into::into).collect::<Vec<String>>().into())
    }

    /// The column that says whose row it is.
    pub fn subject(self, column: &str) -> Result<TableTest> {
        self.with("subject", column.into())
    }

    /// The columns whose combinations are tested apart.
    pub fn by<S: Into<String>>(self, columns: impl IntoIterator<Item = S>) -> Result<TableTest> {
        self.with("by", columns.into_iter().map(Into::into).collect::<Vec<String>>().into())
    }

    /// Sets any other key of `[[stats]]`, written as `key=value`.
    pub fn set(self, assignment: &str) -> Result<TableTest> {
        let (key, value) = document::assignment(assignment)?;
        self.with(key, document::value_of(value))
    }

    fn with(mut self, key: &str, value: toml::Value) -> Result<TableTest> {
        self.analysis.set(key, value)?;
        Ok(self)
    }

    /// Writes `TEST.parquet` into the folder `out`.
    pub fn run(&self, out: impl AsRef<Path>) -> Result<Outcome> {
        let mut analysis: Analysis = self.analysis.read()?;
        analysis.validate().map_err(|bad| self.refusal(bad))?;
        analysis.table = self.table.file_stem().map(|stem| stem.to_string_lossy().into_owned());
        let labels = analysis.factor.iter().chain(&analysis.subject).chain(&*analysis.by);
        let kind = if self.table.exists() { ErrorKind::Input } else { ErrorKind::Settings };
        let table = dicrotic_ingest::read_table(&self.table, &labels.map(String::as_str).collect::<Vec<_>>());
        let table = table.map_err(|error| Error::new(kind, error))?;
        let unusable = |cause: &dyn std::fmt::Display| {
            Error::new(ErrorKind::Input, format!("{}: {cause}", self.table.display()))
        };
        if table.num_rows() == 0 {
            return Err(unusable(&"it has no rows; export the table again"));
        }
        let run = self.own_run();
        let (covariates, beats) = lookups(run.as_ref().map_or(&[], |run| &run.tables));
        let rows =
            summarise_all(&[&analysis], &table, covariates, &beats).remove(0).map_err(
                |error| match error {
                    dicrotic_stats::Error::Setting(bad) => self.refusal(bad),
                    other => unusable(&other),
                },
            )?;
        let file = format!("{}.parquet", analysis.test);
        let folder = Folder::open(out.as_ref(), "stats", &[&file]).map_err(Error::store)?;
        let files =
            vec![folder.write_table(&file, analysis.test.table(), &rows).map_err(Error::store)?.file()];
        folder.commit(&files, Vec::new()).map_err(Error::store)?;
        Ok(Outcome {
            files,
            folder: out.as_ref().to_owned(),
            overview: crate::Overview::of_summary(&rows),
            ..Outcome::default()
        })
    }

    /// The run that wrote the table, if it still lies in that run's folder.
    fn own_run(&self) -> Option<Results> {
        let (folder, file) = (self.table.parent()?, self.table.file_name()?);
        Results::open(folder).ok().filter(|run| run.tables.iter().any(|table| *file == *table.path))
    }

    fn refusal(&self, bad: BadSetting) -> Error {
        let argument = match &*bad.key {
            "metrics" => "--value".to_owned(),
            key @ ("factor" | "subject" | "by" | "x") => format!("--{key}"),
            key => format!("--set {key}"),
        };
        Error::settings(format!("{}: {argument}: {}", self.table.display(), bad.message))
    }
}
