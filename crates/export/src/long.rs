//! Tables in the shape that the run gave them, with the covariates beside each row.

use std::sync::Arc;

use arrow_array::{RecordBatch, UInt32Array};
use dicrotic_schema::results::RECORDINGS;

use crate::recordings::Recordings;
use crate::selection::{Selection, Source, has_text, is_result, kind_of};
use crate::sheet::{Sheet, Variable};
use crate::values::{Cell, Values};
use crate::{Error, Result};

/// A metric cannot be read safely without these.
const CONTEXT: [&str; 3] = ["time", "accepted", "flags"];

/// A sheet for each table of which `selection` leaves something.
pub fn long<'a>(
    tables: &[&'a dyn Source],
    selection: Selection<'a>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Sheet<'a>>> {
    let chosen = selection.choose(tables)?;
    let recordings = Arc::new(Recordings::read(tables, warnings)?);
    let mut sheets = Vec::new();
    for table in chosen {
        let sheet = match table.name() == RECORDINGS.name() {
            true => Some(Sheet::in_memory(table.name(), recordings.columns.clone())?),
            false => joined(table, selection, recordings.clone())?,
        };
        match sheet.filter(|sheet| sheet.rows() > 0) {
            Some(sheet) => sheets.push(sheet),
            None if selection.tables.is_empty() => {}
            None => warnings.push(format!("nothing of `{}` is selected, so it is not written", table.name())),
        }
    }
    if sheets.is_empty() {
        return Err(Error::Request(
            "no row is selected; give fewer of --table, --metric and --variant".into(),
        ));
    }
    Ok(sheets)
}

/// The sheet of a summary that belongs to no run.
pub fn summary(name: &str, rows: &RecordBatch) -> Result<Sheet<'static>> {
    let columns = rows.schema_ref().fields().iter().zip(rows.columns()).filter_map(|(field, array)| {
        Values::of(array).map(|values| (Variable::of(name, field, values.kind()), values))
    });
    Sheet::in_memory(name, columns.collect())
}

fn joined<'a>(
    table: &'a dyn Source,
    selection: Selection<'a>,
    recordings: Arc<Recordings>,
) -> Result<Option<Sheet<'a>>> {
    let (schema, by_recording) = (table.schema(), has_text(table, "recording"));
    // A summary has its metrics in rows, and keeps every column.
    let is_whole = selection.metrics.is_empty() || !by_recording || has_text(table, "metric");
    if !is_whole && !schema.fields().iter().any(|field| selection.names_metric(field)) {
        return Ok(None);
    }
    let (mut columns, mut variables) = (Vec::new(), Vec::new());
    for (place, field) in schema.fields().iter().enumerate() {
        if is_whole
            || !is_result(field)
            || selection.names_metric(field)
            || CONTEXT.contains(&&**field.name())
        {
            columns.push(place);
            variables.push(Variable::of(table.name(), field, kind_of(table, field)?));
        }
    }
    let key = variables.iter().position(|variable| by_recording && variable.column == "recording");
    if key.is_some() {
        variables.extend(recordings.covariates().map(|(variable, _)| variable.clone()));
    }
    let sheet = Sheet::new(table.name(), variables, move |visit| {
        selection.scan(table, &columns, |mut values| {
            if let Some(ids) = key.map(|key| &values[key]) {
                let row_of = |row| match ids.cell(row) {
                    Cell::Text(id) => recordings.row_of(id, table).map(Some),
                    _ => Ok(None),
                };
                let rows: UInt32Array = (0..ids.len()).map(row_of).collect::<Result<_>>()?;
                values.extend(recordings.covariates().map(|(_, covariate)| covariate.take(&rows)));
            }
            visit(&values)
        })
    });
    sheet.map(Some)
}
