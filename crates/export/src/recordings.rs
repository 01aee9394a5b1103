//! The `recordings` table, which gives the others their covariates.

use std::collections::HashMap;

use arrow_select::concat::concat_batches;
use dicrotic_schema::results::{RECORDINGS, is_covariate};

use crate::selection::{Source, has_text};
use crate::sheet::Variable;
use crate::values::Values;
use crate::{Error, Result};

pub(crate) struct Recordings {
    /// Dicrotic's own, then the covariates.
    pub(crate) columns: Vec<(Variable, Values)>,
    pub(crate) ids: Values,
    pub(crate) subjects: Values,
    rows: HashMap<String, u32>,
}

impl Recordings {
    pub(crate) fn read(tables: &[&dyn Source], warnings: &mut Vec<String>) -> Result<Recordings> {
        let name = RECORDINGS.name();
        let table = tables.iter().find(|&&table| table.name() == name && has_text(table, "recording"));
        let table = table.ok_or_else(|| Error::input(name, "the run wrote no such table"))?;
        let schema = table.schema();
        let batches = table.read(&Vec::from_iter(0..schema.fields().len())).and_then(Iterator::collect);
        let all = batches.and_then(|batches: Vec<_>| concat_batches(&schema, &batches));
        let all = all.map_err(|error| Error::input(name, error))?;

        let mut columns = Vec::new();
        for (field, array) in schema.fields().iter().zip(all.columns()) {
            let column = field.name();
            let Some(values) = Values::of(array) else {
                let kind = field.data_type();
                warnings.push(format!(
                    "the covariate `{column}` holds {kind}, and is left out; give it as text or numbers"
                ));
                continue;
            };
            if matches!(&values, Values::Number(numbers) if numbers.iter().flatten().any(f64::is_infinite)) {
                warnings.push(format!(
                    "the covariate `{column}` has infinite values, which are written as missing"
                ));
            }
            let is_covariate = is_covariate(column);
            columns.push((Variable { is_covariate, ..Variable::of(name, field, values.kind()) }, values));
        }
        let key = |key: &str| {
            let found = columns.iter().find(|(variable, _)| variable.column == key);
            found
                .map(|(_, values)| values.clone())
                .ok_or_else(|| Error::input(name, format!("it has no `{key}`")))
        };
        let (ids, subjects) = (key("recording")?, key("subject")?);
        let mut rows = HashMap::new();
        for row in 0..ids.len() {
            let id = ids.cell(row).text();
            if rows.insert(id.to_owned(), row as u32).is_some() {
                return Err(Error::input(name, format!("it lists the recording `{id}` twice")));
            }
        }
        Ok(Recordings { columns, ids, subjects, rows })
    }

    pub(crate) fn covariates(&self) -> impl Iterator<Item = &(Variable, Values)> {
        self.columns.iter().filter(|(variable, _)| variable.is_covariate)
    }

    /// The row of a recording that `table` names.
    pub(crate) fn row_of(&self, id: &str, table: &dyn Source) -> Result<u32> {
        let unknown =
            || Error::input(table.name(), format!("its recording `{id}` is not in recordings.parquet"));
        self.rows.get(id).copied().ok_or_else(unknown)
    }
}
