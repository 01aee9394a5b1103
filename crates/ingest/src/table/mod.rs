//! Tables of text, xlsx or Parquet: manifests, covariates, and whatever `dicrotic stats` is given.

pub(crate) mod cells;
mod grid;
mod kinds;
mod sources;
mod typing;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{RecordBatch, StringArray};
use arrow_schema::{DataType, Field, Schema};

pub(crate) use grid::lists_files;
pub(crate) use kinds::{distinct, is_about_subjects, is_key, text_is_about_subjects};

use crate::covariates::Column;
use crate::parquet_file::{ParquetFile, is_parquet};
use crate::text::number::{self, Evidence};
use crate::units::{Quantity, Unit, split_header};
use crate::wording::{listed, quoted};
use crate::{Decimal, Error, Input, Sheet, formats, xlsx};

/// The columns that are text whatever they hold.
const IDENTIFIERS: [&str; 3] = ["recording", "subject", "file"];

/// Reads a delimited, xlsx or Parquet table. A delimited column is Int64 or Float64 if all of it is numbers,
/// and otherwise Utf8. `recording`, `subject`, `file` and the columns in `text` are always Utf8.
pub fn read_table(path: impl AsRef<Path>, text: &[&str]) -> Result<RecordBatch, Error> {
    let path = path.as_ref();
    let (fields, arrays): (Vec<_>, Vec<_>) =
        Table::read(path, None, text, None, &Input::default())?.columns.into_iter().unzip();
    RecordBatch::try_new(Arc::new(Schema::new(fields)), arrays).map_err(|error| Error::in_file(path, error))
}

/// A table that knows where its rows came from.
pub(crate) struct Table {
    pub(crate) path: PathBuf,
    pub(crate) hash: String,
    pub(crate) columns: Vec<Column>,
    /// The line of each row; empty for Parquet.
    lines: Vec<usize>,
    decimal: Option<Decimal>,
    sheet: Option<String>,
}

impl Table {
    /// `key` is a column that the header should have, which tells it from the lines above it.
    pub(crate) fn read(
        path: &Path,
        key: Option<&str>,
        text: &[&str],
        sheet: Option<&Sheet>,
        input: &Input,
    ) -> Result<Table, Error> {
        let is_text = |name: &str| IDENTIFIERS.iter().chain(text).any(|text| is_key(name, text));
        if is_parquet(path) {
            let file = ParquetFile::open(path)?;
            let batch = file.read(None, |_| true)?;
            let columns = batch.schema_ref().fields().iter().zip(batch.columns());
            let columns =
                columns.map(|(field, array)| cells::plain(field, array, is_text(field.name()))).collect();
            return Ok(Table {
                path: path.to_owned(),
                hash: file.hash()?,
                columns,
                lines: Vec::new(),
                decimal: None,
                sheet: None,
            });
        }
        let fault = |cause| Error::in_file(path, cause);
        let bytes = formats::load(path).map_err(fault)?;
        if formats::is_binary(path, &bytes) {
            return Err(fault(
                "it is a recording, not a table; give a table as text, xlsx or Parquet".to_owned(),
            ));
        }
        let (path_buf, hash) = (path.to_owned(), crate::hash(&bytes));
        if xlsx::is_workbook(&bytes) {
            let sheet = sources::sheet(&bytes, key, sheet).map_err(fault)?;
            let fault = |cause: String| fault(xlsx::in_sheet(&sheet.name, &cause));
            let grid =
                grid::Grid::of_sheet(sheet.text.as_deref().map_err(|cause| fault(cause.clone()))?, key)
                    .map_err(fault)?;
            let (columns, decimal) = typing::columns(&grid, is_text, None).map_err(fault)?;
            return Ok(Table {
                path: path_buf,
                hash,
                columns,
                lines: grid.lines,
                decimal,
                sheet: Some(sheet.name.clone()),
            });
        }
        let text = crate::text::decode(&bytes, input.encoding.as_deref()).map_err(fault)?;
        let grid = grid::Grid::read(&text, key).map_err(fault)?;
        let (columns, decimal) = typing::columns(&grid, is_text, input.decimal).map_err(fault)?;
        Ok(Table { path: path_buf, hash, columns, lines: grid.lines, decimal, sheet: None })
    }

    /// Where a user finds this row.
    pub(crate) fn place(&self, row: usize) -> String {
        match (self.lines.get(row), &self.sheet) {
            (Some(line), Some(sheet)) => format!("sheet {}, row {line}", quoted(sheet)),
            (Some(line), None) => format!("line {line}"),
            (None, _) => format!("row {}", row + 1),
        }
    }

    pub(crate) fn take_subjects(&mut self) -> Result<StringArray, Error> {
        self.take_key("subject", "identifies each subject")
    }

    /// A warning for each column that a few words keep from being numbers.
    pub(crate) fn stray_words(&self) -> impl Iterator<Item = String> {
        self.columns.iter().filter_map(|(field, array)| {
            let cells =
                array.as_string_opt::<i32>()?.iter().enumerate().filter_map(|(row, cell)| Some((row, cell?)));
            let (numbers, words): (Vec<_>, Vec<_>) = cells
                .filter(|(_, cell)| !number::is_missing(cell))
                .partition(|(_, cell)| number::is_number(cell));
            let (row, word) = words.first().filter(|_| numbers.len() >= 3 * words.len())?;
            let cause = format!(
                "{} is not a number, so the whole column is text; correct it, or leave the cell empty",
                quoted(word)
            );
            Some(self.fault(*row, field.name(), &cause))
        })
    }

    /// Removes the column with this name, in any case, or else with an alias of it, and gives it as text.
    pub(crate) fn take_text(&mut self, name: &str) -> Result<Option<StringArray>, Error> {
        let column = match self.take(name, |own| own.trim().eq_ignore_ascii_case(name))? {
            None => self.take(name, |own| kinds::is_alias(own.trim(), name))?,
            column => column,
        };
        column.map(|column| self.text_of(&column)).transpose()
    }

    /// Like [`Table::take_text`], for a column that must be there. `role` says what it is for.
    pub(crate) fn take_key(&mut self, name: &str, role: &str) -> Result<StringArray, Error> {
        self.take_text(name)?.ok_or_else(|| {
            let names = listed(self.columns.iter().map(|(field, _)| field.name()));
            Error::in_file(
                &self.path,
                format!("it has no `{name}` column, only {names}; give that name to the column that {role}"),
            )
        })
    }

    /// Removes a column of numbers. With a `quantity`, the header may add a unit of it: `SBP (kPa)`.
    /// A bad cell is a message for its row alone.
    pub(crate) fn take_numbers(
        &mut self,
        name: &str,
        quantity: Option<Quantity>,
    ) -> Result<Option<Numbers>, Error> {
        let factor_of = |unit| Unit::parse(unit)?.factor(quantity?);
        let is_it = |own: &str| match split_header(own) {
            _ if letters(own) == letters(name) => true,
            (stem, unit) => {
                stem.eq_ignore_ascii_case(name)
                    && unit
                        .and_then(Unit::parse)
                        .zip(quantity)
                        .is_some_and(|(unit, quantity)| unit.factor(quantity).is_some())
            }
        };
        let Some(column) = self.take(name, is_it)? else { return Ok(None) };
        let (field, texts) = (&column.0, self.text_of(&column)?);
        let unit = field.metadata().get("unit").map(String::as_str).or(split_header(field.name()).1);
        let factor = unit.and_then(factor_of).unwrap_or(1.0);
        let decimal = if field.data_type() == &DataType::Utf8 { self.decimal } else { Some(Decimal::Point) };
        let cell = |(row, cell): (usize, Option<&str>)| {
            let value = number_in(cell.unwrap_or_default(), decimal)
                .map_err(|cause| self.fault(row, field.name(), &cause))?;
            Ok(value.map(|value| value * factor))
        };
        Ok(Some(texts.iter().enumerate().map(cell).collect()))
    }

    /// The message for one bad cell.
    pub(crate) fn fault(&self, row: usize, column: &str, cause: &str) -> String {
        format!("{}: {}, column {}: {cause}", self.path.display(), self.place(row), quoted(column))
    }

    fn take(&mut self, name: &str, is_it: impl Fn(&str) -> bool) -> Result<Option<Column>, Error> {
        let mut found: Vec<Column> = self.columns.extract_if(.., |(field, _)| is_it(field.name())).collect();
        if found.len() > 1 {
            let names = listed(found.iter().map(|(field, _)| field.name()));
            return Err(Error::in_file(
                &self.path,
                format!("the columns {names} all mean `{name}`; keep one"),
            ));
        }
        Ok(found.pop())
    }

    fn text_of(&self, (field, array): &Column) -> Result<StringArray, Error> {
        let unusable = |field: &Field| {
            format!(
                "its column {} holds {}; save it as text or numbers",
                quoted(field.name()),
                field.data_type()
            )
        };
        cells::texts(array).ok_or_else(|| Error::in_file(&self.path, unusable(field)))
    }
}

/// For each row a number, nothing, or the message for a bad cell.
pub(crate) type Numbers = Vec<Result<Option<f64>, String>>;

/// One form for `foot_s`, `Foot S` and `foot (s)`.
fn letters(name: &str) -> String {
    name.to_lowercase().replace([' ', '_', '-', '(', ')', '[', ']'], "")
}

fn number_in(cell: &str, decimal: Option<Decimal>) -> Result<Option<f64>, String> {
    let decimal = match (number::evidence(cell), decimal) {
        _ if number::is_missing(cell) => return Ok(None),
        (Evidence::Only(mark), _) | (Evidence::Ambiguous(_), Some(mark)) => mark,
        (Evidence::Ambiguous(Decimal::Comma), None) => return Err(number::ambiguous(cell)),
        _ => Decimal::Point,
    };
    let value = number::parse(cell, decimal).filter(|value| value.is_finite());
    value
        .map(Some)
        .ok_or_else(|| format!("{} is not a number; correct it, or leave the cell empty", quoted(cell)))
}
