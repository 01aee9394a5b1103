//! A workbook of either generation, as sheets of cells.

use std::fmt::Display;
use std::io::{self, Cursor, Read};

use calamine::{Data, DataRef, Dimensions, Reader, SheetType, Xls, XlsError, XlsOptions, Xlsx};
use dicrotic_schema::{Fault, fault};

use crate::{Result, limits};

/// Word files and encrypted workbooks start so too.
pub(super) const OLD_SIGN: &[u8] = b"\xd0\xcf\x11\xe0";

pub(super) enum Book<'a> {
    New(Box<Xlsx<Cursor<&'a [u8]>>>),
    Old(Box<Xls<Cursor<&'a [u8]>>>),
}

pub(super) fn damaged(cause: impl Display) -> Fault {
    fault!(Damaged, "it is not an xlsx workbook, or is damaged ({cause})", "save it again as xlsx or CSV")
}

pub(super) fn stray_cells() -> Fault {
    fault!(TooLarge, "it has stray cells far from its table", "delete the rows and columns beyond it")
}

impl<'a> Book<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Book<'a>> {
        if !bytes.starts_with(OLD_SIGN) {
            check_size(bytes)?;
            return Ok(Book::New(Box::new(Xlsx::new(Cursor::new(bytes)).map_err(damaged)?)));
        }
        // All its sheets are laid out at once, with their empty cells.
        let mut options = XlsOptions::default();
        options.max_cells = (1 << 22) + bytes.len();
        match Xls::new_with_options(Cursor::new(bytes), options) {
            Ok(book) => Ok(Book::Old(Box::new(book))),
            Err(XlsError::CellLimitExceeded { .. }) => Err(stray_cells()),
            Err(cause) => Err(fault!(
                Format,
                "it is a damaged or password-protected workbook, or another kind of document ({cause})",
                "save it as plain xlsx or CSV"
            )),
        }
    }

    /// The names of the worksheets.
    pub(super) fn names(&self) -> Vec<String> {
        let sheets = match self {
            Book::New(book) => book.sheets_metadata(),
            Book::Old(book) => book.sheets_metadata(),
        };
        sheets
            .iter()
            .filter(|sheet| sheet.typ == SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone())
            .collect()
    }

    pub(super) fn merged(&mut self, name: &str) -> Result<Vec<Dimensions>> {
        match self {
            Book::New(book) => book.merge_cells_by_sheet_name(name).map_err(damaged),
            Book::Old(book) => book.merge_cells_by_sheet_name(name).map_err(damaged),
        }
    }

    /// Hands over the cells of a sheet, each with its row and column.
    pub(super) fn each_cell(
        &mut self,
        name: &str,
        mut visit: impl FnMut((u32, u32), &DataRef) -> Result<()>,
    ) -> Result<()> {
        match self {
            Book::New(book) => {
                let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = reader.next_cell().map_err(damaged)? {
                    visit(cell.get_position(), cell.get_value())?;
                }
                Ok(())
            }
            Book::Old(book) => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                let mut cells = range.used_cells();
                cells.try_for_each(|(row, column, value)| {
                    visit((top + row as u32, left + column as u32), &borrowed(value))
                })
            }
        }
    }
}

fn borrowed(value: &Data) -> DataRef<'_> {
    match value {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(time) => DataRef::DateTime(*time),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => DataRef::SharedString(text),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}

fn check_size(bytes: &[u8]) -> Result<()> {
    /// Deflate shrinks nothing by more than this.
    const BEST_RATIO: u64 = 1032;
    let limit = limits::UNPACKED_SIZE;
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    limit.check(archive.decompressed_size().unwrap_or(0))?;
    // The stated sizes may be false.
    if bytes.len() as u64 * BEST_RATIO > limit.most {
        let mut size = 0;
        for index in 0..archive.len() {
            let mut member = archive.by_index(index).map_err(damaged)?.take(limit.most + 1 - size);
            size += io::copy(&mut member, &mut io::sink()).map_err(damaged)?;
            limit.check(size)?;
        }
    }
    Ok(())
}
