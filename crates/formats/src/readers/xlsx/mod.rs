//! Excel workbooks. A sheet is written out as tab-separated text with a line a row, so that headers,
//! units and clock times are read just as they are in text files.

mod book;
mod merged;

use std::collections::HashSet;
use std::fmt::Write;

use calamine::{DataRef, ExcelDateTime};
use dicrotic_schema::{did_you_mean, fault};

use self::book::{Book, OLD_SIGN, damaged, stray_cells};
use crate::format::{Format, Holds, SheetText, Sign, Source};
use crate::grid::{Grid, IsKey, Page, TextGrid};
use crate::wording::quoted;
use crate::{Result, Separator, Sheet, limits, panics};

pub(super) const FORMAT: Format = Format {
    name: "Excel workbook",
    extensions: &["xlsx", "xlsm"],
    tried_on: "A real export of emka IOX, and files written by openpyxl.",
    is_container: true,
    sign: Sign::Bytes(|_, bytes| bytes.starts_with(b"PK\x03\x04")),
    open: |source| sheets(source.bytes, source.options.sheets, None).map(Holds::Sheets),
    cells: Some(cells),
    ..Format::USUAL
};

/// A folder is not searched for these, since one that lies among recordings is usually the clinic's table.
pub(super) const OLD_FORMAT: Format = Format {
    name: "Excel 97 to 2003 workbook",
    extensions: &[],
    tried_on: "Files written by xlwt.",
    sign: Sign::Bytes(|_, bytes| bytes.starts_with(OLD_SIGN)),
    ..FORMAT
};

fn cells<'a>(source: &'a Source, is_key: IsKey) -> Result<Vec<Page<'a>>> {
    let cut =
        |text: String| Ok(Grid::Written(TextGrid::read(&text, is_key, Some(Separator::Tab))?.into_owned()));
    let page = |sheet: SheetText| Page { sheet: Some(sheet.name), grid: sheet.text.and_then(cut) };
    Ok(sheets(source.bytes, source.options.sheets, Some(is_key))?.into_iter().map(page).collect())
}

/// The `chosen` sheets, or with no choice all that hold anything. Those of a table, whose header
/// `is_key` tells, have their merged cells filled.
fn sheets(bytes: &[u8], chosen: &[Sheet], is_key: Option<IsKey>) -> Result<Vec<SheetText>> {
    let read = || {
        let mut book = Book::open(bytes)?;
        let names = book.names();
        limits::PARTS.check(names.len())?;
        let is_all = chosen.is_empty() || chosen.iter().any(Sheet::is_all);
        let mut indices: Vec<usize> = match is_all {
            true => (0..names.len()).collect(),
            false => chosen.iter().map(|sheet| find(&names, sheet)).collect::<Result<_, _>>()?,
        };
        let mut seen = HashSet::new();
        indices.retain(|&index| seen.insert(&names[index]));
        let (mut sheets, mut size) = (Vec::new(), 0);
        for index in indices {
            let text = text_of(&mut book, &names[index]).and_then(|text| {
                let Some(is_key) = is_key else { return Ok(text) };
                merged::filled(text, &book.merged(&names[index])?, is_key)
            });
            size = limits::UNPACKED_SIZE.check(size + text.as_ref().map_or(0, String::len))?;
            if !is_all || text.as_deref() != Ok("") {
                sheets.push(SheetText { name: names[index].clone(), number: index + 1, text });
            }
        }
        match sheets.is_empty() {
            true => Err(fault!(Damaged, "its sheets are empty", "export it again or leave it out")),
            false => Ok(sheets),
        }
    };
    panics::caught(read).unwrap_or_else(|| Err(damaged("its data cannot be decoded")))
}

fn find(names: &[String], sheet: &Sheet) -> Result<usize> {
    let text = sheet.to_string();
    let by_name = names.iter().position(|name| name.trim().to_lowercase() == text.trim().to_lowercase());
    let by_number = text.parse::<usize>().ok().map(|n| n.wrapping_sub(1)).filter(|&i| i < names.len());
    let found = if matches!(sheet, Sheet::Number(_)) { by_number.or(by_name) } else { by_name.or(by_number) };
    found.ok_or_else(|| {
        let hint = did_you_mean(&text, names);
        fault!(Layout, "it has no sheet {}", "{hint}", quoted(&text))
    })
}

fn text_of(book: &mut Book, name: &str) -> Result<String> {
    let mut draft = Draft::default();
    draft.fill(book, name)?;
    // Midnight looks like a bare date, until a later cell of its column shows a time.
    if !draft.dated.is_disjoint(&draft.timed) {
        draft = Draft { timed: draft.timed, ..Draft::default() };
        draft.fill(book, name)?;
    }
    draft.padded()
}

/// The filled rows of a sheet. Cells are streamed, since a sheet's stated range may be vast.
#[derive(Default)]
struct Draft {
    text: String,
    /// The row, its last column, and its start in `text`.
    rows: Vec<(u32, u32, usize)>,
    cells: u64,
    /// The columns with a bare date, and those with a time of day.
    dated: HashSet<u32>,
    timed: HashSet<u32>,
}

impl Draft {
    fn fill(&mut self, book: &mut Book, name: &str) -> Result<()> {
        book.each_cell(name, |(row, column), value| {
            if matches!(value, DataRef::Empty) {
                return Ok(());
            }
            limits::CHANNELS.check(column)?;
            let before = match self.rows.last_mut() {
                Some(last) if (row, column) <= (last.0, last.1) => {
                    return Err(damaged("cells are out of order"));
                }
                Some(last) if last.0 == row => std::mem::replace(&mut last.1, column),
                _ => {
                    self.rows.push((row, column, self.text.len()));
                    0
                }
            };
            self.text.extend((before..column).map(|_| '\t'));
            self.write(value, column).map_err(damaged)?;
            self.cells += 1;
            self.check_density(self.rows.len() as u64 * u64::from(column))?;
            limits::UNPACKED_SIZE.check(self.text.len()).map(drop)
        })
    }

    fn check_density(&self, area: u64) -> Result<()> {
        match area > (1 << 24) + 64 * self.cells {
            true => Err(stray_cells()),
            false => Ok(()),
        }
    }

    fn write(&mut self, value: &DataRef, column: u32) -> std::fmt::Result {
        let words = match value {
            DataRef::Int(number) => return write!(self.text, "{number}"),
            DataRef::Float(number) if *number != 0.0 && !(1e-5..1e21).contains(&number.abs()) => {
                return write!(self.text, "{number:e}");
            }
            DataRef::Float(number) => return write!(self.text, "{number}"),
            DataRef::Bool(truth) => return write!(self.text, "{truth}"),
            DataRef::Error(error) => return write!(self.text, "{error}"),
            DataRef::DateTime(time) => return self.write_time(time, column),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.as_str(),
            DataRef::SharedString(text) => text,
            DataRef::Empty => "",
        };
        match words.contains(['\t', '\n', '\r', '"']) {
            true => write!(self.text, "\"{}\"", words.replace(['\t', '\n', '\r'], " ").replace('"', "\"\"")),
            false => self.text.write_str(words),
        }
    }

    fn write_time(&mut self, time: &ExcelDateTime, column: u32) -> std::fmt::Result {
        let days = time.as_f64();
        if !(0.0..3e6).contains(&days) {
            return write!(self.text, "{days}");
        }
        let has_date = days >= 1.0 && !time.is_duration();
        let micros = if has_date { days.fract() } else { days } * 86_400e6;
        // A count of days holds today's times only to about a microsecond.
        let millis = (micros / 1e3).round() * 1e3;
        let micros = if (micros - millis).abs() < 2.0 { millis } else { micros.round() } as u64;
        if has_date {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            write!(self.text, "{year:04}-{month:02}-{day:02}")?;
            if micros == 0 && !self.timed.contains(&column) {
                self.dated.insert(column);
                return Ok(());
            }
            self.timed.insert(column);
            self.text.push(' ');
        }
        let seconds = micros / 1_000_000;
        write!(self.text, "{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)?;
        match micros % 1_000_000 {
            0 => Ok(()),
            fraction => write!(self.text, ".{fraction:06}"),
        }
    }

    /// The text with every row at its own line, and all of one width.
    fn padded(self) -> Result<String> {
        let width = self.rows.iter().map(|row| row.1).max().unwrap_or(0);
        let height = self.rows.last().map_or(0, |row| u64::from(row.0));
        self.check_density(self.rows.len() as u64 * u64::from(width) + height)?;
        let (mut text, mut line) = (String::with_capacity(self.text.len() + self.rows.len()), 0);
        for (index, &(row, last, start)) in self.rows.iter().enumerate() {
            // A tab shows that an empty row is one of empty cells.
            let is_empty = |above: u32| width > 0 && index > 0 && above > line;
            text.extend((line..row).map(|above| if is_empty(above) { "\t\n" } else { "\n" }));
            text.push_str(&self.text[start..self.rows.get(index + 1).map_or(self.text.len(), |next| next.2)]);
            text.extend((last..width).map(|_| '\t'));
            line = row;
        }
        Ok(text)
    }
}
