//! What is known of each recording besides its samples: covariates and cuff pressures.

mod join;

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch, RecordBatchOptions, UInt64Array};
use arrow_schema::{ArrowError, Schema};
use dicrotic_formats::Result;
use dicrotic_formats::grid::Column;
use dicrotic_formats::names::Quantity;
use dicrotic_formats::wording::quoted;
use dicrotic_schema::cohort::COHORT;
use dicrotic_schema::results::RECORDINGS;
use dicrotic_schema::{Fault, Role, Signal, fault};

use crate::Input;
use crate::entry::{Entry, NumberField};
use crate::sheet::StudyTable;
use crate::subjects::spelling::distinct;

const CUFF: [(&str, &str, NumberField); 3] = [
    ("sbp", "Systolic cuff pressure.", |recording| &mut recording.sbp),
    ("dbp", "Diastolic cuff pressure.", |recording| &mut recording.dbp),
    ("map", "Mean cuff pressure.", |recording| &mut recording.map),
];

/// Columns with a row a recording.
#[derive(Default)]
pub(crate) struct Covariates {
    columns: Vec<Column>,
    /// How many of them, from the first, a stored cohort brought.
    stored: usize,
    /// The columns of every table, as they were named there.
    pub(crate) headers: Vec<String>,
}

impl Covariates {
    pub(crate) fn stored(table: StudyTable) -> Covariates {
        Covariates { stored: table.columns.len(), columns: table.columns, headers: table.headers }
    }

    /// Adds a table with a row a subject, or a subject and visit. Gives the number of subjects that it found.
    pub(crate) fn join(
        &mut self,
        mut table: StudyTable,
        entries: &mut [Entry],
        input: &Input,
        warnings: &mut Vec<String>,
    ) -> Result<usize> {
        let rows = join::rows(&mut table, entries, &self.columns, input, warnings)?;
        self.add(table, &rows, entries, warnings)?;
        let found = entries.iter().zip(&rows).filter(|(_, row)| row.is_some());
        Ok(distinct(found.map(|(entry, _)| &*entry.known.subject)).len())
    }

    pub(crate) fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Adds a table with a row a recording.
    pub(crate) fn add_own(
        &mut self,
        table: StudyTable,
        entries: &mut [Entry],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let rows: Vec<_> = (0..entries.len()).map(Some).collect();
        self.add(table, &rows, entries, warnings)?;
        for Entry { known, .. } in entries {
            known.own_cuff = known.sbp.or(known.dbp).or(known.map).is_some();
        }
        Ok(())
    }

    /// Adds the columns of `table`, in which `rows` are those of each entry.
    fn add(
        &mut self,
        mut table: StudyTable,
        rows: &[Option<usize>],
        entries: &mut [Entry],
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        for cuff in CUFF {
            self.add_cuff(cuff, &mut table, rows, entries)?;
        }
        warnings.extend(table.warnings());
        self.headers.extend_from_slice(&table.headers);
        let indices: UInt64Array = rows.iter().map(|row| row.map(|row| row as u64)).collect();
        for (field, array) in &table.columns {
            let array =
                arrow_select::take::take(array, &indices, None).map_err(|error| table.unusable(error))?;
            // A stored cohort may hold this very column already, under its own or a changed name.
            let mut names = (0..).map(|attempt| match attempt {
                0 => field.name().clone(),
                1 => format!("covariate_{}", field.name()),
                _ => format!("covariate_{}_{attempt}", field.name()),
            });
            let is_usable = |name: &String| {
                !is_reserved(name) && self.named(name).is_none_or(|own| *self.columns[own].1 == *array)
            };
            let name = names.find(is_usable).unwrap_or_default();
            if self.named(&name).is_some() {
                continue;
            }
            if name != *field.name() {
                let earlier = [field.name().clone(), format!("covariate_{}", field.name())];
                if earlier.iter().any(|name| self.named(name).is_some_and(|own| own < self.stored)) {
                    return Err(contradiction(&table, field.name()));
                }
                let (path, old) = (table.path.display(), quoted(field.name()));
                warnings.push(format!(
                    "{path}: the name {old} is taken, so that column is kept as {}",
                    quoted(&name)
                ));
            }
            self.columns.push((Arc::new(field.as_ref().clone().with_name(name).with_nullable(true)), array));
        }
        Ok(())
    }

    /// Fills a cuff pressure where it is not yet known, and keeps it as a covariate too.
    fn add_cuff(
        &mut self,
        (name, meaning, field): (&str, &str, NumberField),
        table: &mut StudyTable,
        rows: &[Option<usize>],
        entries: &mut [Entry],
    ) -> Result<()> {
        let Some(values) = table.take_numbers(name, Some(Quantity::Signal(Signal::Pressure)))? else {
            return Ok(());
        };
        for (entry, row) in entries.iter_mut().zip(rows) {
            let is_stored = self.stored > 0 && !entry.known.own_cuff;
            let known = field(&mut entry.known).filter(|_| is_stored);
            if known.is_some() && row.is_some_and(|row| values[row] != Ok(known)) {
                return Err(contradiction(table, name));
            }
            match row.filter(|_| field(&mut entry.known).is_none()).map(|row| &values[row]) {
                Some(Ok(value)) => *field(&mut entry.known) = *value,
                Some(Err(fault)) => entry.known.fail(fault),
                None => {}
            }
        }
        let array: ArrayRef =
            Arc::new(entries.iter_mut().map(|entry| *field(&mut entry.known)).collect::<Float64Array>());
        let mut name = format!("cuff_{name}");
        // An earlier table's column is replaced if it is this one, and kept if it is the user's own.
        let is_ours =
            |(field, _): &Column| field.metadata().get("description").is_some_and(|own| own == meaning);
        while self.named(&name).is_some_and(|own| !is_ours(&self.columns[own])) {
            name.push_str("_2");
        }
        let column =
            (Arc::new(dicrotic_schema::Column::new(&name, Role::Detail, "mmHg", meaning).field()), array);
        match self.named(&name) {
            Some(own) => self.columns[own] = column,
            None => self.columns.push(column),
        }
        Ok(())
    }

    /// Letter case is ignored, as it is by SPSS and by databases.
    fn named(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|(field, _)| field.name().eq_ignore_ascii_case(name))
    }

    pub(crate) fn into_batch(self, rows: usize) -> Result<RecordBatch, ArrowError> {
        let (fields, arrays): (Vec<_>, Vec<_>) = self.columns.into_iter().unzip();
        let options = RecordBatchOptions::new().with_row_count(Some(rows));
        RecordBatch::try_new_with_options(Arc::new(Schema::new(fields)), arrays, &options)
    }
}

fn contradiction(table: &StudyTable, column: &str) -> Fault {
    let remedy = "ingest the recordings again to use these, or else leave the column out";
    table.blame(fault!(
        Study,
        "its {} differs from the values in the stored cohort",
        "{remedy}",
        quoted(column)
    ))
}

fn is_reserved(name: &str) -> bool {
    COHORT.columns().iter().chain(RECORDINGS.columns()).any(|column| column.name.eq_ignore_ascii_case(name))
}
