//! Gives each column of text its type, judged over the whole column.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, StringArray};
use arrow_schema::Field;

use super::grid::{Grid, TextColumn};
use crate::covariates::Column;
use crate::text::number::{self, Evidence};
use crate::wording::quoted;
use crate::{Decimal, Separator};

/// What the cells of a column show, with the first row that shows it.
#[derive(Default)]
struct Marks {
    has_words: bool,
    point: Option<usize>,
    comma: Option<usize>,
    doubtful_point: Option<usize>,
    doubtful_comma: Option<usize>,
}

impl Marks {
    fn of(column: &TextColumn) -> Marks {
        let mut marks = Marks::default();
        for (row, cell) in column.cells.iter().enumerate().filter(|(_, cell)| !number::is_missing(cell)) {
            let first = match number::evidence(cell) {
                Evidence::Only(Decimal::Point) => &mut marks.point,
                Evidence::Only(Decimal::Comma) => &mut marks.comma,
                Evidence::Ambiguous(Decimal::Point) => &mut marks.doubtful_point,
                Evidence::Ambiguous(Decimal::Comma) => &mut marks.doubtful_comma,
                evidence => {
                    marks.has_words |= evidence == Evidence::NotANumber || is_identifier(cell);
                    continue;
                }
            };
            first.get_or_insert(row);
        }
        marks
    }
}

/// Whether digits would lose something as a number: leading zeros, or places beyond a float's.
fn is_identifier(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+']);
    digits.bytes().all(|byte| byte.is_ascii_digit())
        && (digits.len() > 15 || (digits.len() > 1 && digits.starts_with('0')))
}

/// The typed columns, and the table's decimal mark if it is known.
pub(super) fn columns(
    grid: &Grid,
    is_text: impl Fn(&str) -> bool,
    stated: Option<Decimal>,
) -> Result<(Vec<Column>, Option<Decimal>), String> {
    let marks: Vec<Option<Marks>> =
        grid.columns.iter().map(|column| (!is_text(&column.name)).then(|| Marks::of(column))).collect();
    let any = |shows: fn(&Marks) -> bool| marks.iter().flatten().any(shows);
    let shown = match (any(|marks| marks.point.is_some()), any(|marks| marks.comma.is_some())) {
        (true, false) => Some(Decimal::Point),
        (false, true) => Some(Decimal::Comma),
        _ => None,
    };
    let typed = |(column, marks): (&TextColumn, &Option<Marks>)| {
        let array = match marks.as_ref().filter(|marks| !marks.has_words) {
            Some(marks) => numbers(
                column,
                decimal(marks, shown, stated, grid.separator).map_err(|(row, cause)| {
                    format!(
                        "line {}, column {}: {}",
                        grid.lines[row],
                        quoted(&column.name),
                        cause(&column.cells[row])
                    )
                })?,
            ),
            None => Arc::new(
                column
                    .cells
                    .iter()
                    .map(|cell| Some(cell).filter(|cell| !cell.is_empty()))
                    .collect::<StringArray>(),
            ),
        };
        let unit: HashMap<_, _> = column.unit.iter().map(|unit| ("unit".to_owned(), unit.clone())).collect();
        Ok((Arc::new(Field::new(&column.name, array.data_type().clone(), true).with_metadata(unit)), array))
    };
    Ok((grid.columns.iter().zip(&marks).map(typed).collect::<Result<_, String>>()?, shown.or(stated)))
}

/// A row, and the message for its cell.
type Doubt = (usize, fn(&str) -> String);

/// A column's mark is the one that it shows, or else the one that the rest of the table shows.
fn decimal(
    marks: &Marks,
    table: Option<Decimal>,
    stated: Option<Decimal>,
    separator: Separator,
) -> Result<Decimal, Doubt> {
    let shown = match (marks.point, marks.comma) {
        (Some(point), Some(comma)) => {
            let mixed = |cell: &str| {
                format!("{} has another decimal mark than the numbers above it; use one mark", quoted(cell))
            };
            return Err((point.max(comma), mixed));
        }
        (Some(_), None) => Some(Decimal::Point),
        (None, Some(_)) => Some(Decimal::Comma),
        (None, None) => table,
    };
    let doubt = match shown {
        Some(Decimal::Point) => marks.doubtful_comma,
        Some(Decimal::Comma) => marks.doubtful_point,
        // Semicolons come from the countries where a point groups thousands.
        None => marks.doubtful_comma.or(marks.doubtful_point.filter(|_| separator == Separator::Semicolon)),
    };
    match doubt {
        Some(row) if stated.is_none() || shown.is_some_and(|shown| Some(shown) != stated) => {
            Err((row, number::ambiguous))
        }
        Some(_) => Ok(stated.unwrap_or(Decimal::Point)),
        None => Ok(shown.unwrap_or(Decimal::Point)),
    }
}

fn numbers(column: &TextColumn, decimal: Decimal) -> ArrayRef {
    let mark = if decimal == Decimal::Point { '.' } else { ',' };
    let values =
        column.cells.iter().map(|cell| number::parse(cell, decimal).filter(|value| value.is_finite()));
    let values: Float64Array = values.collect();
    let is_whole = |(cell, value): (&crate::text::Cell, Option<f64>)| {
        value.is_none_or(|value| value.abs() < 1e15 && !cell.contains([mark, 'e', 'E']))
    };
    if values.iter().any(|value| value.is_some()) && column.cells.iter().zip(&values).all(is_whole) {
        Arc::new(values.iter().map(|value| value.map(|value| value as i64)).collect::<Int64Array>())
    } else {
        Arc::new(values)
    }
}
