//! A table with its covariates behind it.

use std::borrow::Cow;
use std::sync::OnceLock;

use arrow_array::{Array, RecordBatch};
use arrow_schema::Field;
use dicrotic_schema::Role;

use crate::columns::{self, Labels, MISSING, take};
use crate::{Error, frame};

pub(crate) const SUBJECT: &str = "subject";
pub(crate) const RECORDING: &str = "recording";
pub(crate) const ACCEPTED: &str = "accepted";
pub(crate) const FLAGS: &str = "flags";

/// Finds a column in the table, or else joins it from the covariates on `recording`.
pub(crate) struct Source<'a> {
    table: &'a RecordBatch,
    covariates: Option<&'a RecordBatch>,
    /// For each row of the table, its row of the covariates.
    joined: OnceLock<Vec<u32>>,
}

impl<'a> Source<'a> {
    pub(crate) fn new(table: &'a RecordBatch, covariates: Option<&'a RecordBatch>) -> Source<'a> {
        let has_key = |batch: &RecordBatch| batch.column_by_name(RECORDING).is_some();
        let covariates = covariates.filter(|covariates| has_key(table) && has_key(covariates));
        Source { table, covariates, joined: OnceLock::new() }
    }

    pub(crate) fn rows(&self) -> usize {
        self.table.num_rows()
    }

    fn fields(&self) -> impl Iterator<Item = &'a Field> {
        let batches = [self.table].into_iter().chain(self.covariates);
        batches.flat_map(|batch| batch.schema_ref().fields().iter().map(AsRef::as_ref))
    }

    pub(crate) fn names(&self) -> Vec<&'a str> {
        let mut names = Vec::new();
        for field in self.fields() {
            if !names.contains(&field.name().as_str()) {
                names.push(field.name().as_str());
            }
        }
        names
    }

    pub(crate) fn has(&self, column: &str) -> bool {
        self.fields().any(|field| field.name() == column)
    }

    /// The table's own columns that have this role.
    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = &'a str> + use<'a> {
        let fields = self.table.schema_ref().fields().iter();
        fields.filter(move |field| Role::of(field) == Some(role)).map(|field| field.name().as_str())
    }

    pub(crate) fn unit(&self, column: &str) -> &'a str {
        let field = self.fields().find(|field| field.name() == column);
        field.and_then(|field| field.metadata().get("unit")).map_or("", |unit| unit)
    }

    pub(crate) fn labels(&self, column: &str) -> Result<Labels, Error> {
        let (array, joined) = self.find(column)?;
        let mut labels = Labels::read(column, array)?;
        if let Some(rows) = joined {
            labels.codes = take(&labels.codes, rows, MISSING);
        }
        Ok(labels)
    }

    pub(crate) fn numbers(&self, column: &str) -> Result<Cow<'a, [f64]>, Error> {
        let (array, joined) = self.find(column)?;
        let numbers = columns::numbers(column, array)?;
        Ok(joined.map(|rows| take(&numbers, rows, f64::NAN).into()).unwrap_or(numbers))
    }

    fn find(&self, column: &str) -> Result<(&'a dyn Array, Option<&[u32]>), Error> {
        match self.covariates {
            Some(covariates) if self.table.column_by_name(column).is_none() => {
                // Not under `get_or_init`: a thread that waits for polars may pick up another metric.
                let joined = match self.joined.get() {
                    Some(joined) => joined,
                    None => self.join(covariates).map(|rows| self.joined.get_or_init(|| rows))?,
                };
                Ok((only_column(covariates, column)?, Some(joined)))
            }
            _ => Ok((only_column(self.table, column)?, None)),
        }
    }

    fn join(&self, covariates: &RecordBatch) -> Result<Vec<u32>, Error> {
        let left = Labels::read(RECORDING, only_column(self.table, RECORDING)?)?;
        let right = Labels::read(RECORDING, only_column(covariates, RECORDING)?)?;
        let mut row_of = vec![MISSING; right.names.len()];
        for (row, &code) in right.codes.iter().enumerate().filter(|(_, code)| **code != MISSING) {
            if std::mem::replace(&mut row_of[code as usize], row as u32) != MISSING {
                let name = &right.names[code as usize];
                let message =
                    format!("holds `{name}` twice among the covariates; give each recording one row");
                return Err(Error::column(RECORDING, message));
            }
        }
        let matches = frame::join(&left.names, &right.names).map_err(Error::grouping)?;
        Ok(take(&take(&row_of, &matches, MISSING), &left.codes, MISSING))
    }
}

fn only_column<'a>(batch: &'a RecordBatch, column: &str) -> Result<&'a dyn Array, Error> {
    let fields = batch.schema_ref().fields().iter();
    let mut found = fields.zip(batch.columns()).filter(|(field, _)| field.name() == column);
    match (found.next(), found.next()) {
        (Some((_, array)), None) => Ok(array.as_ref()),
        (Some(_), Some(_)) => Err(Error::column(column, "is in the table twice; rename one of them")),
        (None, _) => Err(Error::column(column, "is not in the table; name another")),
    }
}
