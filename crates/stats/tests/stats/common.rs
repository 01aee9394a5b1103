//! Builds tables and reads summaries.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{Array, ArrayRef, RecordBatch, StringArray};
use dicrotic_schema::Columns;
use dicrotic_stats::{Analysis, Error, summarise_all};

/// A table of text. A space may stand for a line break.
pub(crate) fn csv(text: &str) -> RecordBatch {
    let lines: Vec<Vec<&str>> = text.split_whitespace().map(|line| line.split(',').collect()).collect();
    let column = |i: usize| Arc::new(StringArray::from_iter_values(lines[1..].iter().map(|line| line[i])));
    RecordBatch::try_from_iter(lines[0].iter().enumerate().map(|(i, name)| (name, column(i) as ArrayRef)))
        .unwrap()
}

/// A table of `subject`, `level` and `value`, from one list of values for each of the levels A, B, …
pub(crate) fn long<L: AsRef<[f64]>>(levels: &[L]) -> RecordBatch {
    let mut text = "subject,level,value".to_owned();
    for (level, values) in ('A'..).zip(levels) {
        text.extend(
            values.as_ref().iter().enumerate().map(|(subject, x)| format!(" {subject},{level},{x:e}")),
        );
    }
    csv(&text)
}

pub(crate) fn analysis(settings: &str) -> Analysis {
    toml::from_str(settings).unwrap()
}

pub(crate) fn summarise(
    analysis: &Analysis,
    table: &dyn Columns,
    covariates: Option<&dyn Columns>,
) -> Result<RecordBatch, Error> {
    summarise_all(&[analysis], table, covariates, &[]).remove(0)
}

pub(crate) fn run(settings: &str, table: &RecordBatch) -> RecordBatch {
    summarise(&analysis(settings), table, None).unwrap()
}

/// Runs `test` on a table from [`long`].
pub(crate) fn by_level(test: &str, table: &RecordBatch) -> RecordBatch {
    run(&format!("test = '{test}'\nmetrics = 'value'\nfactor = 'level'"), table)
}

pub(crate) fn number(summary: &RecordBatch, column: &str, row: usize) -> Option<f64> {
    let array = summary.column_by_name(column).unwrap_or_else(|| panic!("no column {column}"));
    array.is_valid(row).then(|| match array.as_primitive_opt::<Int32Type>() {
        Some(counts) => f64::from(counts.value(row)),
        None => array.as_primitive::<Float64Type>().value(row),
    })
}

pub(crate) fn texts<'a>(summary: &'a RecordBatch, column: &str) -> Vec<&'a str> {
    summary[column].as_string::<i32>().iter().map(|text| text.unwrap_or("null")).collect()
}

#[track_caller]
pub(crate) fn assert_row(summary: &RecordBatch, row: usize, expected: &[(&str, f64)], tolerance: f64) {
    for &(column, value) in expected {
        let found = number(summary, column, row);
        assert!(found.is_some_and(|x| (x - value).abs() <= tolerance), "{column} is {found:?}, not {value}");
    }
}
