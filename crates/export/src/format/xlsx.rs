//! An Excel workbook: the rows, on as many sheets as they need, and then their codebook.

use std::io::Write;
use std::slice;

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::failed;
use crate::names::Rules;
use crate::sheet::Sheet;
use crate::values::{Cell, Kind};
use crate::{Result, codebook};

/// The rows of a sheet, below its header.
pub(super) const ROWS: usize = 1_048_575;

/// Excel's number for 1 January 1970.
const EPOCH: f64 = 25_569.0;

/// 1 March 1900 to the end of 9999. Excel miscounts or lacks all other days, so they are written as text.
const DAYS: std::ops::Range<f64> = 61.0..2_958_466.0;

pub(super) fn write(sheet: &Sheet, out: &mut (dyn Write + Send), most_rows: usize) -> Result<()> {
    let mut book = Workbook::new();
    // A part of over 4 GB needs ZIP64, which some readers lack.
    let row_bytes: usize = sheet.variables.iter().map(|variable| 64 + variable.extent.bytes).sum();
    book.use_zip_large_file(row_bytes as u64 * sheet.rows().min(most_rows) as u64 > u64::from(u32::MAX));
    add(&mut book, sheet, most_rows)?;
    add(&mut book, &codebook("codebook", slice::from_ref(sheet))?, ROWS)?;
    book.save_to_writer(out).map_err(failed)
}

fn add(book: &mut Workbook, sheet: &Sheet, most_rows: usize) -> Result<()> {
    let (first, names) = (book.worksheets().len(), sheet.names(Rules::Free));
    let title: String = sheet.name().rsplit('/').take(1).flat_map(str::chars).take(26).collect();
    for part in 1..=sheet.rows().div_ceil(most_rows).max(1) {
        let page = book.add_worksheet_with_constant_memory().map_err(failed)?;
        let title = if part == 1 { title.clone() } else { format!("{title}_{part}") };
        start(page, &title, sheet, &names).map_err(failed)?;
    }
    let styles = ["yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"].map(|style| Format::new().set_num_format(style));
    let mut done = 0;
    sheet.each_row(|cells| {
        let page = book.worksheet_from_index(first + done / most_rows).map_err(failed)?;
        let row = (done % most_rows + 1) as u32;
        done += 1;
        (0..)
            .zip(cells)
            .try_for_each(|(column, &cell)| put(page, (row, column), cell, &styles))
            .map_err(failed)
    })
}

type Xlsx = std::result::Result<(), XlsxError>;

fn start(page: &mut Worksheet, title: &str, sheet: &Sheet, names: &[String]) -> Xlsx {
    let bold = Format::new().set_bold();
    page.set_name(title)?.set_freeze_panes(1, 0)?;
    for ((column, name), variable) in (0..).zip(names).zip(&sheet.variables) {
        let content = if variable.kind == Kind::Moment { 19 } else { variable.extent.bytes.clamp(10, 40) };
        page.set_column_width(column, (content.max(name.chars().count()).min(60) + 2) as f64)?;
        page.write_string_with_format(0, column, name, &bold)?;
    }
    Ok(())
}

fn put(page: &mut Worksheet, (row, column): (u32, u16), cell: Cell, [date, moment]: &[Format; 2]) -> Xlsx {
    let mut dated = |days: f64, style| match DAYS.contains(&(EPOCH + days)) {
        true => page.write_number_with_format(row, column, EPOCH + days, style).map(drop),
        false => page.write_string(row, column, cell.to_string()).map(drop),
    };
    match cell {
        Cell::Missing => Ok(()),
        Cell::Date(days) => dated(days.into(), date),
        Cell::Moment(time) => dated(time as f64 / 86_400e6, moment),
        Cell::Number(number) => page.write_number(row, column, number).map(drop),
        Cell::Whole(whole) => page.write_number(row, column, whole as f64).map(drop),
        Cell::Truth(truth) => page.write_boolean(row, column, truth).map(drop),
        Cell::Text(text) => page.write_string(row, column, text).map(drop),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use calamine::{Reader, Xlsx};

    use super::*;
    use crate::sheet::Variable;
    use crate::values::Values;

    #[test]
    fn rows_beyond_a_sheet_carry_on_in_the_next() -> std::result::Result<(), Box<dyn std::error::Error>> {
        let column = (Variable::new("beats", "beat", Kind::Whole, ""), Values::Whole((1..=5).collect()));
        let mut bytes = Vec::new();
        write(&Sheet::in_memory("beats", vec![column])?, &mut bytes, 2)?;
        let mut book = Xlsx::new(Cursor::new(bytes))?;
        assert_eq!(book.sheet_names(), ["beats", "beats_2", "beats_3", "codebook"]);
        let pages = book.worksheets();
        let cells: Vec<_> =
            pages[..3].iter().flat_map(|(_, page)| page.cells()).map(|cell| cell.2.to_string()).collect();
        assert_eq!(cells, ["beat", "1", "2", "beat", "3", "4", "beat", "5"]);
        Ok(())
    }
}
