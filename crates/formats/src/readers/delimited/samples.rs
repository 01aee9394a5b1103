//! Reads the samples of a text whose layout is known.

use dicrotic_schema::{Fault, fault};

use super::empty_rows::{Run, gaps, with_gaps};
use super::layout::Delimited;
use crate::text::number::{self, Evidence};
use crate::text::{Cell, Rows, clock, filled_width, uncomment};
use crate::wording::{counted, quoted};
use crate::{Checked, Contents, Decimal, Doubt, Heading, Result, Row, Separator, Tabular, Visit};

impl Contents for Delimited<'_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        self.read(channels, &mut Vec::new())
    }

    fn checked_samples(&self, channels: &[usize], has_times: bool) -> Result<Checked> {
        if has_times {
            return Ok((self.samples(channels)?, None));
        }
        let mut empty = Vec::new();
        let columns = self.read(channels, &mut empty)?;
        let gaps = gaps(&empty, columns.first().map_or(0, Vec::len));
        if gaps.is_empty() {
            return Ok((columns, None));
        }
        let columns = columns.iter().map(|column| with_gaps(column, &gaps)).collect::<Result<_, _>>()?;
        Ok((columns, Some(Doubt::EmptyRows)))
    }

    fn place(&self, sample: usize) -> String {
        let (mut rows, mut cells) = (self.body, Vec::new());
        let line = std::iter::from_fn(|| next_row(&mut rows, &mut cells)).nth(sample);
        format!("line {}", line.unwrap_or(self.body.line))
    }
}

impl Tabular for Delimited<'_> {
    fn each_row(&self, visit: Visit) {
        let (mut rows, mut cells) = (self.body, Vec::new());
        loop {
            let offset = self.body.rest().len() - rows.rest().len();
            let Some(line) = next_row(&mut rows, &mut cells) else { return };
            // Files that were joined end to end repeat their header.
            if cells.len() < self.headings.len()
                || cells.iter().zip(&self.headings).any(|(cell, heading)| *cell != heading.name)
            {
                visit(Row { offset, line }, &|column, text| {
                    text.extend(cells.get(column).map(|cell| &**cell))
                });
            }
        }
    }

    fn samples_at(&self, rows: &[Row], channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        let mut columns: Vec<Vec<f64>> = channels.iter().map(|_| Vec::with_capacity(rows.len())).collect();
        let (mut cells, mut values) = (Vec::new(), vec![0.0; channels.len()]);
        for row in rows {
            next_row(&mut Rows::new(&self.body.rest()[row.offset..], self.body.separator), &mut cells);
            if cells.len() < self.whole {
                return Err(self.cut_short((row.line, cells.len())));
            }
            self.any_row(row.line, &cells, channels, &mut values)?;
            columns.iter_mut().zip(&values).for_each(|(column, &value)| column.push(value));
        }
        self.finish(channels, &mut columns);
        Ok(columns)
    }

    fn place_of(&self, row: Row) -> String {
        format!("line {}", row.line)
    }
}

impl Delimited<'_> {
    /// Does what needs a whole column.
    fn finish(&self, channels: &[usize], columns: &mut [Vec<f64>]) {
        for (column, &channel) in columns.iter_mut().zip(channels) {
            let heading = &self.headings[channel];
            if heading.is_clock || self.seconds == Some(channel) {
                clock::pass_midnight(column);
            }
            if heading.is_zero_padded {
                column.iter_mut().rev().take_while(|x| **x == 0.0 || x.is_nan()).for_each(|x| *x = f64::NAN);
            }
        }
    }

    /// The samples of the filled rows. `empty` gets the runs of empty rows between them.
    fn read(&self, channels: &[usize], empty: &mut Vec<Run>) -> Result<Vec<Vec<f64>>> {
        let mut slots = vec![None; self.headings.len()];
        for (slot, &channel) in channels.iter().enumerate() {
            slots[channel] = Some(slot);
        }
        let expected = self.body.rest().len() / (self.body.peek().len() + 1).max(4 * slots.len()) + 16;
        let mut columns: Vec<Vec<f64>> = channels.iter().map(|_| Vec::with_capacity(expected)).collect();
        let is_plain = self.decimal == Decimal::Point
            && self.body.separator != Separator::Space
            && !channels.iter().any(|&channel| self.headings[channel].is_clock);
        let (mut rows, mut cells, mut values) = (self.body, Vec::new(), vec![0.0; channels.len()]);
        // The rows cut short since the last whole one, as their line and number of cells.
        let mut short = Vec::new();
        loop {
            let before = rows;
            let plain = is_plain.then(|| plain_row(&rows, &slots, &mut values)).flatten();
            let (line, width) = if let Some(length) = plain {
                rows.pass(length);
                (rows.line - 1, slots.len())
            } else if let Some(line) = next_row(&mut rows, &mut cells) {
                self.any_row(line, &cells, channels, &mut values)?;
                let sample = columns.first().map_or(0, Vec::len);
                if line > before.line && sample > 0 {
                    empty.push((sample, self.empty_rows(before, line)));
                }
                (line, cells.len())
            } else {
                break;
            };
            if short.last().is_some_and(|&(_, before)| width > before) {
                return Err(self.cut_short(short[short.len() - 1]));
            }
            if width < self.whole {
                short.push((line, width));
            }
            columns.iter_mut().zip(&values).for_each(|(column, &value)| column.push(value));
        }
        // Short rows that run to the end are signals that end early. A lone one is a file cut off.
        match short[..] {
            [only] => return Err(self.cut_short(only)),
            [.., before, last] if last.1 < before.1 => return Err(self.cut_short(last)),
            _ => {}
        }
        self.finish(channels, &mut columns);
        Ok(columns)
    }

    /// The rows of empty cells from here to a line. Among several columns, a bare line is no such row.
    fn empty_rows(&self, mut rows: Rows, end: usize) -> usize {
        let (mut cells, mut count) = (Vec::new(), 0);
        while rows.read(&mut cells).is_some_and(|line| line < end) {
            count += usize::from(filled_width(&cells) == 0 && (cells.len() > 1 || self.headings.len() == 1));
        }
        count
    }

    fn any_row(&self, line: usize, cells: &[Cell], channels: &[usize], values: &mut [f64]) -> Result<()> {
        let width = self.headings.len();
        let beyond = cells.iter().skip(width).find(|cell| !cell.is_empty());
        if beyond.is_some_and(|cell| uncomment(cell).is_none()) {
            return Err(fault!(
                Layout,
                "it has {} for {}, so its values may be in the wrong columns",
                "remove the stray separator, name every column, or part decimal commas with semicolons",
                counted(filled_width(cells), "cell"),
                counted(width, "column")
            )
            .at_line(line));
        }
        for (value, &channel) in values.iter_mut().zip(channels) {
            let heading = &self.headings[channel];
            *value =
                self.value(cells.get(channel).map_or("", |cell| cell), channel).map_err(
                    |fault| match heading.name.as_str() {
                        "" => fault.at(format!("line {line}, column {}", channel + 1)),
                        name => fault.at(format!("line {line}, column {} ({})", channel + 1, quoted(name))),
                    },
                )?;
        }
        Ok(())
    }

    fn value(&self, cell: &str, channel: usize) -> Result<f64> {
        let heading = &self.headings[channel];
        let other_mark = if self.decimal == Decimal::Point { ',' } else { '.' };
        let value = match heading.is_clock {
            _ if self.seconds == Some(channel) => seconds(cell, self.decimal),
            true => clock::parse(cell),
            false => number::parse(cell, self.decimal),
        };
        let is_doubtful =
            || !self.decimal_is_stated && matches!(number::evidence(cell), Evidence::Ambiguous(_));
        match value {
            Some(_) if cell.contains(other_mark) && is_doubtful() => Err(number::ambiguous(cell)),
            Some(value) => Ok(value),
            None if number::is_missing(cell) => Ok(f64::NAN),
            None if heading.is_clock => {
                Err(fault!(Layout, "{} is not a clock time", "correct it", quoted(cell)))
            }
            None if number::is_number(cell) => Err(fault!(
                Layout,
                "{} has another decimal mark than the file's other numbers or input.decimal",
                "use one mark",
                quoted(cell)
            )),
            None => Err(number::not_a_number(cell)),
        }
    }

    fn cut_short(&self, (line, width): (usize, usize)) -> Fault {
        fault!(
            Layout,
            "it has {} for {}, so it is cut short",
            "complete it or remove it",
            counted(width, "cell"),
            counted(self.whole, "column")
        )
        .at_line(line)
    }
}

/// A time as `57.5`, `1:02.5` or `-1:02.5`.
pub(crate) fn seconds(cell: &str, decimal: Decimal) -> Option<f64> {
    number::parse(cell, decimal).or_else(|| match cell.strip_prefix('-') {
        Some(before_zero) => clock::parse(before_zero).map(|time| -time),
        None => clock::parse(cell),
    })
}

/// Reads the next row that is neither empty nor a comment, and gives its line.
fn next_row<'a>(rows: &mut Rows<'a>, cells: &mut Vec<Cell<'a>>) -> Option<usize> {
    loop {
        let start = rows.rest();
        let line = rows.read(cells)?;
        // pandas writes a missing sample of a lone column as `""`.
        let is_empty = filled_width(cells) == 0 && !(cells.len() == 1 && start.starts_with('"'));
        if !is_empty && uncomment(start).is_none() {
            return Some(line);
        }
    }
}

/// The fast path: a whole row with bare numbers in the wanted columns. Gives its length in bytes, or
/// `None` for any other row.
fn plain_row(rows: &Rows, slots: &[Option<usize>], values: &mut [f64]) -> Option<usize> {
    let (text, separator) = (rows.rest().as_bytes(), rows.separator.byte());
    if matches!(text.first()?, b'#' | b'%' | b'/' | b' ') {
        return None;
    }
    let mut rest = text;
    for (column, slot) in slots.iter().enumerate() {
        if column > 0 {
            rest = rest.strip_prefix(&[separator])?;
        }
        let length = match *slot {
            Some(slot) => {
                let (value, length) = fast_float2::parse_partial(rest).ok()?;
                values[slot] = value;
                length
            }
            None => {
                let stops = |&byte: &u8| byte == separator || matches!(byte, b'\n' | b'\r' | b'"');
                rest.iter().position(stops).unwrap_or(rest.len())
            }
        };
        rest = &rest[length..];
    }
    rest = rest.strip_prefix(&[separator]).unwrap_or(rest);
    matches!(rest, [] | [b'\n' | b'\r', ..]).then_some(text.len() - rest.len())
}
