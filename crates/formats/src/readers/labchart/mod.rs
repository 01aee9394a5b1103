//! LabChart's text export: blocks of tab-separated samples, each under lines such as `Interval=`,
//! `ChannelTitle=`, `Range=` and `UnitName=`. The time column has no title, and comments end a row.

mod columns;

use columns::Columns;

use super::delimited::{self, Delimited, device_decimal, stated_rate};
use crate::format::{Format, Holds, Sign, Source};
use crate::text::{Cell, Rows, filled_width};
use crate::{Contents, Decimal, Heading, Parts, Result, Separator, limits};

pub(super) const FORMAT: Format = Format {
    name: "LabChart text",
    tried_on: "Constructed files, after excerpts of real exports. No whole real file.",
    sign: Sign::Text(is_labchart),
    open,
    ..delimited::FORMAT
};

const KEYS: [&str; 9] = [
    "Interval=",
    "ExcelDateTime=",
    "TimeFormat=",
    "DateFormat=",
    "ChannelTitle=",
    "Range=",
    "UnitName=",
    "TopValue=",
    "BottomValue=",
];

struct LabChart<'a>(Vec<Block<'a>>);

struct Block<'a> {
    header: Vec<Rows<'a>>,
    body: Rows<'a>,
}

fn has_key(rows: &Rows, key: &str) -> bool {
    rows.rest().trim_start_matches([' ', '"']).starts_with(key)
}

fn is_header(rows: &Rows) -> bool {
    KEYS.iter().any(|key| has_key(rows, key))
}

/// Moves past the header lines and empty lines that come next, and gives the former.
fn header<'a>(rows: &mut Rows<'a>) -> Vec<Rows<'a>> {
    let mut lines = Vec::new();
    while !rows.rest().is_empty() && (is_header(rows) || rows.peek().trim().is_empty()) {
        // A block without samples leaves its header above the next.
        if has_key(rows, KEYS[0]) {
            lines.retain(|line: &Rows| !has_key(line, KEYS[0]));
        }
        lines.extend(Some(*rows).filter(is_header));
        rows.skip_line();
    }
    lines
}

fn is_labchart(text: &str) -> bool {
    header(&mut Rows::new(text, Separator::Tab)).iter().any(|line| has_key(line, "ChannelTitle="))
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let (mut rows, mut blocks) = (Rows::new(source.text()?, Separator::Tab), Vec::new());
    while !rows.rest().is_empty() {
        let header = header(&mut rows);
        let body = rows;
        while !rows.rest().is_empty() && !is_header(&rows) {
            rows.skip_line();
        }
        blocks.push(Block { header, body: body.until(&rows) });
        limits::PARTS.check(blocks.len())?;
    }
    Ok(Holds::Many(FORMAT.name, Box::new(LabChart(blocks))))
}

impl<'a> Block<'a> {
    /// The cells after a key.
    fn line(&self, key: &str) -> Vec<Cell<'a>> {
        let mut cells = Vec::new();
        if let Some(mut line) = self.header.iter().rev().find(|line| has_key(line, key)).copied() {
            line.read(&mut cells);
            cells.remove(0);
        }
        cells.truncate(filled_width(&cells));
        cells
    }
}

impl Parts for LabChart<'_> {
    fn names(&self) -> Vec<String> {
        (1..=self.0.len()).map(|block| block.to_string()).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>> {
        let block = &self.0[index];
        let (titles, units, ranges) =
            (block.line("ChannelTitle="), block.line("UnitName="), block.line("Range="));
        let mut interval = block.line("Interval=").concat();
        interval.retain(|c| c == ',');
        let decimal = if interval.is_empty() { device_decimal(block.body) } else { Decimal::Comma };
        let rate = stated_rate(&block.header, Some(decimal))?;
        let has_date = !block.line("DateFormat=").is_empty();
        let columns = Columns::of(block.body, &titles, decimal, rate, has_date)?;
        let label = |name: &str| Heading { name: name.to_owned(), is_label: true, ..Heading::default() };
        let lead = |column: usize| match Some(column) == columns.time {
            true => Heading { name: "Time".to_owned(), unit: Some("s".to_owned()), ..Heading::default() },
            false => label("Date"),
        };
        let channel = |(column, title): (usize, &Cell)| {
            // A channel without units conversion has `*`, and is in the unit of its range.
            let named = units.get(column).map(|unit| &**unit).filter(|unit| !matches!(*unit, "" | "*"));
            let unit = named.or_else(|| Some(ranges.get(column)?.split_once(' ')?.1));
            Heading { name: title.to_string(), unit: unit.map(str::to_owned), ..Heading::default() }
        };
        let headings = (0..columns.leading).map(lead).chain(titles.iter().enumerate().map(channel));
        let headings = headings.chain((0..columns.markers).map(|_| label("Event marker")));
        let headings = headings.map(|heading| Heading { rate, ..heading }).collect();
        let samples = Delimited::of_device(headings, block.body, decimal, columns.whole);
        Ok(Box::new(samples.with_seconds(columns.time)))
    }
}
