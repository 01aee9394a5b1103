//! Apache Parquet: typed columns, stored in groups of rows. As channels, a row is a sample; the unit is in a
//! column's metadata, and the rate in the file's.

mod file;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, downcast_integer_array, types};
use arrow_schema::{DataType, TimeUnit};
use dicrotic_schema::fault;

use crate::file::has_extension;
use crate::format::{Format, Holds, Sign, Source};
use crate::grid::{self, Column, Grid, IsKey, Page};
use crate::wording::quoted;
use crate::{Contents, Heading, Result, Row, Tabular, Visit, limits};

pub use file::{ParquetFile, is_parquet};

pub(super) const FORMAT: Format = Format {
    name: "Parquet",
    extensions: &["parquet"],
    tried_on: "Files written by pyarrow and arrow-rs.",
    is_container: true,
    sign: Sign::Bytes(|path, bytes| bytes.starts_with(b"PAR1") || has_extension(path, &["parquet"])),
    open,
    cells: Some(cells),
    ..Format::USUAL
};

fn cells<'a>(source: &'a Source, _: IsKey) -> Result<Vec<Page<'a>>> {
    Ok(vec![Page { sheet: None, grid: plain_columns(&ParquetFile::open(source.path)?).map(Grid::Typed) }])
}

fn plain_columns(file: &ParquetFile) -> Result<Vec<Column>> {
    let batch = file.read(None, |_| true)?;
    let columns = batch.schema_ref().fields().iter().zip(batch.columns());
    Ok(columns.map(|(field, array)| grid::plain(field, array, false)).collect())
}

struct Columns {
    headings: Vec<Heading>,
    arrays: Vec<ArrayRef>,
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let file = ParquetFile::open(source.path)?;
    if file.value("dicrotic.table").is_some() {
        return Ok(Holds::Table);
    }
    limits::SAMPLES.check(file.groups().fold(0, usize::saturating_add))?;
    limits::UNPACKED_SIZE.check(file.unpacked_size())?;
    let columns = plain_columns(&file)?;
    let stated = file.value("sample_rate_hz").map(|text| {
        let rate = text.trim().parse().ok().filter(|rate: &f64| rate.is_finite() && *rate > 0.0);
        rate.ok_or_else(|| fault!(Clock, "its sample_rate_hz, {}, is no rate", "correct it", quoted(text)))
    });
    let rate = stated.transpose()?;
    let heading = |(field, _): &Column| {
        let unit = match field.data_type() {
            DataType::Duration(_) => Some("s".to_owned()),
            _ => ["unit", "units"].iter().find_map(|key| field.metadata().get(key).cloned()),
        };
        let is_clock =
            matches!(field.data_type(), DataType::Timestamp(..) | DataType::Time32(_) | DataType::Time64(_));
        Heading { name: field.name().clone(), unit, rate, is_clock, ..Heading::default() }
    };
    let (headings, arrays) = columns.iter().map(|column| (heading(column), column.1.clone())).unzip();
    Ok(Holds::Columns(columns, Box::new(Columns { headings, arrays })))
}

impl Columns {
    fn numbers(&self, channel: usize, rows: impl Iterator<Item = usize>) -> Result<Vec<f64>> {
        let array = self.arrays[channel].as_ref();
        let rows = rows.map(|row| array.is_valid(row).then_some(row));
        let mut rows = rows.peekable();
        let all = |rows: &mut dyn Iterator<Item = Option<usize>>, value: &dyn Fn(usize) -> f64| {
            Ok(rows.map(|row| row.map_or(f64::NAN, value)).collect())
        };
        let whole = array;
        downcast_integer_array!(
            whole => all(&mut rows, &|row| whole.value(row) as f64),
            DataType::Float64 => all(&mut rows, &|row| array.as_primitive::<types::Float64Type>().value(row)),
            DataType::Float32 => all(&mut rows, &|row| array.as_primitive::<types::Float32Type>().value(row).into()),
            DataType::Null => all(&mut rows, &|_| f64::NAN),
            DataType::Time32(unit) => {
                let data = array.to_data();
                all(&mut rows, &|row| f64::from(data.buffer::<i32>(0)[row]) / per_second(unit) as f64)
            }
            DataType::Timestamp(unit, _) | DataType::Time64(unit) | DataType::Duration(unit) => {
                let (data, per_second) = (array.to_data(), per_second(unit));
                let ticks = data.buffer::<i64>(0);
                // Counted from the first midnight, since a float cannot hold nanoseconds from 1970.
                let first = rows.peek().copied().flatten().filter(|_| self.headings[channel].is_clock);
                let midnight = first.map_or(0, |row| ticks[row].saturating_sub(ticks[row].rem_euclid(86_400 * per_second)));
                all(&mut rows, &|row| ticks[row].saturating_sub(midnight) as f64 / per_second as f64)
            }
            other => Err(fault!(Layout, "its column {} holds {other}", "save it as numbers, with a row a sample", quoted(&self.headings[channel].name))),
        )
    }

    fn len(&self) -> usize {
        self.arrays.first().map_or(0, |array| array.len())
    }
}

fn per_second(unit: &TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1_000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

impl Contents for Columns {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        channels.iter().map(|&channel| self.numbers(channel, 0..self.len())).collect()
    }

    fn place(&self, sample: usize) -> String {
        format!("row {}", sample + 1)
    }
}

impl Tabular for Columns {
    fn each_row(&self, visit: Visit) {
        for offset in 0..self.len() {
            visit(Row { offset, line: offset + 1 }, &|column, text| {
                let array = &self.arrays[column];
                if let Some(strings) = array.as_string_opt::<i32>() {
                    return text.push_str(if strings.is_valid(offset) { strings.value(offset) } else { "" });
                }
                match grid::texts(&array.slice(offset, 1)) {
                    Some(cell) => text.extend(cell.iter().flatten()),
                    // Times and other types that have no text here count as changing.
                    None => text.push_str(&offset.to_string()),
                }
            });
        }
    }

    fn samples_at(&self, rows: &[Row], channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        channels.iter().map(|&channel| self.numbers(channel, rows.iter().map(|row| row.offset))).collect()
    }

    fn place_of(&self, row: Row) -> String {
        self.place(row.offset)
    }
}
