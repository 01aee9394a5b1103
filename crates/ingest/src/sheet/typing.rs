//! Gives each column of text its type, judged over the whole column.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, StringArray};
use arrow_schema::Field;
use dicrotic_formats::grid::{Column, TextColumn, TextGrid};
use dicrotic_formats::text::number::{self, Evidence};
use dicrotic_formats::wording::quoted;
use dicrotic_formats::{Decimal, Result, Separator};
use dicrotic_schema::{Fault, fault};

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
        // With no number beside it, `none` is a level.
        marks.has_words |=
            has_none(column).is_some() && column.cells.iter().all(|cell| number::is_missing(cell));
        marks
    }
}

/// The first row that holds `none`.
pub(super) fn has_none(column: &TextColumn) -> Option<usize> {
    column.cells.iter().position(|cell| cell.eq_ignore_ascii_case("none"))
}

/// Whether digits would lose something as a number: leading zeros, or places beyond a float's.
fn is_identifier(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+']);
    digits.bytes().all(|byte| byte.is_ascii_digit())
        && (digits.len() > 15 || (digits.len() > 1 && digits.starts_with('0')))
}

/// The typed columns, and the table's decimal mark if it is known.
pub(super) fn columns(
    grid: &TextGrid,
    is_text: impl Fn(&str) -> bool,
    stated: Option<Decimal>,
) -> Result<(Vec<Column>, Option<Decimal>)> {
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
            Some(marks) => {
                let mark = decimal(marks, shown, stated, grid.separator).map_err(|(row, fault)| {
                    let place = format!("line {}, column {}", grid.lines[row], quoted(&column.name));
                    fault(&column.cells[row]).at(place)
                })?;
                numbers(column, mark)
            }
            None => {
                let cells = column.cells.iter().map(|cell| Some(cell).filter(|cell| !cell.is_empty()));
                Arc::new(cells.collect::<StringArray>())
            }
        };
        let unit: HashMap<_, _> = column.unit.iter().map(|unit| ("unit".to_owned(), unit.clone())).collect();
        Ok((Arc::new(Field::new(&column.name, array.data_type().clone(), true).with_metadata(unit)), array))
    };
    Ok((grid.columns.iter().zip(&marks).map(typed).collect::<Result<_>>()?, shown.or(stated)))
}

/// A row, and the fault of its cell.
type Doubt = (usize, fn(&str) -> Fault);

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
                fault!(
                    Layout,
                    "{} has another decimal mark than the numbers above it",
                    "use one mark",
                    quoted(cell)
                )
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
    let is_whole = |(cell, value): (&Cow<str>, Option<f64>)| {
        value.is_none_or(|value| value.abs() < 1e15 && !cell.contains([mark, 'e', 'E']))
    };
    if values.iter().any(|value| value.is_some()) && column.cells.iter().zip(&values).all(is_whole) {
        Arc::new(values.iter().map(|value| value.map(|value| value as i64)).collect::<Int64Array>())
    } else {
        Arc::new(values)
    }
}

/// One cell as a number, in a table with this decimal mark.
pub(super) fn number_in(cell: &str, decimal: Option<Decimal>) -> Result<Option<f64>> {
    let decimal = match (number::evidence(cell), decimal) {
        _ if number::is_missing(cell) => return Ok(None),
        (Evidence::Only(mark), _) | (Evidence::Ambiguous(_), Some(mark)) => mark,
        (Evidence::Ambiguous(Decimal::Comma), None) => return Err(number::ambiguous(cell)),
        _ => Decimal::Point,
    };
    let value = number::parse(cell, decimal).filter(|value| value.is_finite());
    value.map(Some).ok_or_else(|| number::not_a_number(cell))
}
