//! Finds the separator and header of a delimited table, and cuts it into columns of text.

use std::cmp::Reverse;
use std::collections::HashSet;

use dicrotic_schema::fault;

use super::number;
use super::rows::{Cell, Rows, declared_separator, filled_width, uncomment};
use crate::Result;
use crate::Separator::{self, Comma, Pipe, Semicolon, Space, Tab};
use crate::grid::{IsKey, TextColumn, TextGrid};
use crate::names::Unit;
use crate::wording::{counted, quoted};

/// The rows that are looked at to find the header.
const HEAD: usize = 200;

/// A row that may be the header, and the place after it.
#[derive(Clone)]
struct Row<'a> {
    cells: Vec<Cell<'a>>,
    after: Rows<'a>,
}

impl Row<'_> {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// A first column may be called `#`, or `% stenosis`.
    fn is_comment(&self) -> bool {
        self.cells[0].len() > 1 && !self.cells[0].starts_with('%') && uncomment(&self.cells[0]).is_some()
    }
}

impl<'a> TextGrid<'a> {
    /// Cuts a text into columns. The separator is found if none is given.
    pub fn read(text: &'a str, is_key: IsKey, separator: Option<Separator>) -> Result<TextGrid<'a>> {
        let header = header(text, is_key, separator)
            .ok_or_else(|| fault!(Layout, "it has no header", "name the columns in its first line"))?;
        let (mut rows, named) = (header.after, filled_width(&header.cells));
        let column = |name: &Cell| TextColumn { name: name.to_string(), unit: None, cells: Vec::new() };
        let mut grid = TextGrid {
            columns: header.cells[..named].iter().map(column).collect(),
            lines: Vec::new(),
            separator: rows.separator,
        };
        let mut cells = Vec::new();
        while let Some(line) = rows.read(&mut cells) {
            let filled = filled_width(&cells);
            let is_whole = cells.len() >= named && filled <= named;
            // An identifier may start with a comment mark, as `#12` does, but then its row is whole.
            let is_remark = |rest: &str| !is_whole || rest.starts_with(' ') || (filled == 1 && named > 1);
            if filled == 0 || uncomment(&cells[0]).is_some_and(is_remark) {
                continue;
            }
            if !is_whole {
                return Err(fault!(
                    Layout,
                    "it has {} for {}, so its values may be in the wrong columns",
                    "give it a cell for each column, with quotes round any that holds the separator",
                    counted(if filled > named { filled } else { cells.len() }, "cell"),
                    counted(named, "named column")
                )
                .at_line(line));
            }
            if named > 1 && cells[..named] == header.cells[..named] {
                continue;
            }
            grid.lines.push(line);
            grid.columns.iter_mut().zip(cells.drain(..)).for_each(|(column, cell)| column.cells.push(cell));
        }
        grid.lift_units();
        grid.name_columns()?;
        Ok(grid)
    }

    /// A first row without numbers is a units row if it has a unit over a column of numbers.
    fn lift_units(&mut self) {
        let has_unit = |column: &TextColumn| match &column.cells[..] {
            [unit, below @ ..] => {
                Unit::parse(unit).is_some() && below.iter().any(|cell| number::is_number(cell))
            }
            [] => false,
        };
        if self.columns.iter().any(has_unit)
            && !self.columns.iter().any(|column| number::is_number(&column.cells[0]))
        {
            self.lines.remove(0);
            for column in &mut self.columns {
                column.unit =
                    Some(column.cells.remove(0).into_owned()).filter(|unit| !number::is_missing(unit));
            }
        }
    }

    fn name_columns(&mut self) -> Result<()> {
        let mut seen = HashSet::new();
        for (index, column) in self.columns.iter_mut().enumerate() {
            if column.name.is_empty() && column.cells.iter().any(|cell| !cell.is_empty()) {
                column.name = format!("column_{}", index + 1);
            }
            if !column.name.is_empty() && !seen.insert(column.name.clone()) {
                let (name, number) = (quoted(&column.name), index + 1);
                return Err(fault!(Layout, "its header has {name} twice", "rename column {number}"));
            }
        }
        self.columns.retain(|column| !column.name.is_empty());
        Ok(())
    }
}

/// The cells of the header, and those of the first rows below it.
pub fn top<'a>(text: &'a str, is_key: IsKey) -> Option<(Vec<Cell<'a>>, Vec<Vec<Cell<'a>>>)> {
    let header = header(text, is_key, None)?;
    Some((header.cells, head(header.after).into_iter().map(|row| row.cells).collect()))
}

/// The line of the header, from 1.
pub(crate) fn header_line(text: &str, is_key: IsKey, separator: Separator) -> Option<usize> {
    Some(header(text, is_key, Some(separator))?.after.line - 1)
}

fn head(mut rows: Rows) -> Vec<Row> {
    let next = || {
        let mut cells = Vec::new();
        rows.read(&mut cells).map(|_| Row { cells, after: rows })
    };
    std::iter::from_fn(next).filter(|row| row.filled() > 0).take(HEAD).collect()
}

fn header<'a>(text: &'a str, is_key: IsKey, known: Option<Separator>) -> Option<Row<'a>> {
    let declared = declared_separator(text);
    let separators =
        known.or(declared).map_or(vec![Tab, Semicolon, Comma, Pipe, Space], |separator| vec![separator]);
    let head_with = |separator| {
        let mut rows = Rows::new(text, separator).multiline();
        if declared.is_some() {
            rows.skip_line();
        }
        head(rows)
    };
    let heads: Vec<Vec<Row>> = separators.into_iter().map(head_with).collect();
    // Spaces are also found in titles and names, so they are the last resort.
    let (marked, spaced) = heads.split_at(heads.len().min(4));
    let keyed = |heads: &[Vec<Row<'a>>]| {
        let has_key = |row: &&Row| row.cells.iter().any(|cell| is_key(cell));
        let rows = heads.iter().flatten().filter(has_key).filter(|row| !row.is_comment());
        // In a lone column a comma or semicolon is part of a name.
        rows.min_by_key(|row| Reverse(row.filled())).cloned()
    };
    let shaped = |heads: &[Vec<Row<'a>>]| {
        heads
            .iter()
            .filter_map(|rows| by_shape(rows))
            .min_by_key(|found| Reverse(found.0))
            .map(|found| found.1)
    };
    let found = keyed(marked).or_else(|| shaped(marked)).or_else(|| keyed(spaced)).or_else(|| shaped(spaced));
    let mut header = found.or_else(|| heads[0].iter().find(|row| !row.is_comment()).cloned())?;
    if let Some(name) = uncomment(&header.cells[0]).filter(|_| header.is_comment()) {
        header.cells[0] = name.trim().to_owned().into();
    }
    Some(header)
}

/// The first row that names the columns of the usual row, with the number of usual rows.
fn by_shape<'a>(rows: &[Row<'a>]) -> Option<(usize, Row<'a>)> {
    let plain = || rows.iter().filter(|row| !row.is_comment());
    let count = |width| plain().filter(|row| row.cells.len() == width).count();
    let width = plain()
        .map(|row| row.cells.len())
        .filter(|&width| width > 1)
        .max_by_key(|&width| (count(width), width))?;
    let used = plain().filter(|row| row.cells.len() == width).map(|row| filled_width(&row.cells)).max()?;
    let spans = |row: &&Row| {
        row.cells.len() >= used && 2 * row.filled() > used - usize::from(row.cells[0].is_empty())
    };
    let has_word = |row: &&Row| row.cells.iter().any(|cell| !cell.is_empty() && !number::is_number(cell));
    let first = plain().find(spans)?;
    // Above the header, a spreadsheet pads lines such as `Exported,today` to the full width.
    let fuller = plain().filter(spans).find(|row| filled_width(&row.cells) >= used);
    let first = fuller.filter(|row| !row.cells.iter().any(|cell| number::is_number(cell))).unwrap_or(first);
    // NumPy writes the header as a comment.
    let commented = || {
        rows.iter()
            .take_while(|row| row.after.line < first.after.line)
            .last()
            .filter(|row| row.is_comment() && row.cells.len() == width)
    };
    let header = Some(first).filter(has_word).or_else(commented)?;
    let below = plain().filter(|row| row.after.line >= header.after.line).count();
    (2 * count(width) >= below).then(|| (count(width), header.clone()))
}
