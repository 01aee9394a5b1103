//! The CSV layout of the Pulse Wave DataBase: a file a signal, named `PWs_<site>_<signal>.csv`, with the
//! header `Subject Number, pt1, pt2, …` and a row a subject, padded with NaN. It states no rate or unit.

use std::collections::HashMap;
use std::path::Path;

use dicrotic_schema::{Signal, fault};

use super::delimited::{self, device_decimal};
use crate::format::{Format, Holds, Sign, Source};
use crate::text::{Cell, Rows, filled_width, number};
use crate::wording::{counted, quoted};
use crate::{Contents, Decimal, Heading, Parts, Result, Separator, limits};

pub(super) const FORMAT: Format = Format {
    name: "Pulse Wave DataBase",
    tried_on: "Its pressure and flow files of 398 simulated subjects.",
    sign: Sign::Text(|text| header(text).is_some()),
    open,
    ..delimited::FORMAT
};

struct Pwdb<'a> {
    heading: Heading,
    subjects: Vec<(String, Rows<'a>)>,
    /// The cells of the header, and whether rows are padded to that many.
    width: usize,
    is_padded: bool,
    decimal: Decimal,
}

/// The separator of a header whose second and third cells are `pt1` and `pt2`.
fn separator(line: &str) -> Option<Separator> {
    let at = line.as_bytes().windows(3).take(64).position(|name| name.eq_ignore_ascii_case(b"pt1"))?;
    let before = *line[..at].trim_end_matches([' ', '"']).as_bytes().last()?;
    let all = [Separator::Comma, Separator::Semicolon, Separator::Tab];
    let separator = all.into_iter().find(|separator| separator.byte() == before)?;
    let mut cells = Vec::new();
    Rows::new(line, separator).read(&mut cells);
    cells.get(2)?.eq_ignore_ascii_case("pt2").then_some(separator)
}

/// The rows from the header on. Titles may stand above it, but no numbers.
fn header(text: &str) -> Option<Rows<'_>> {
    const MOST_TITLES: usize = 20;
    let mut rows = Rows::new(text, Separator::Comma);
    while rows.line <= MOST_TITLES && !rows.rest().starts_with(|c: char| c.is_ascii_digit()) {
        if let Some(separator) = separator(rows.peek()) {
            rows.separator = separator;
            return Some(rows);
        }
        rows.skip_line();
    }
    None
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let Some(mut rows) = header(source.text()?) else { return delimited::FORMAT.open(source) };
    let (separator, mut cells) = (rows.separator, Vec::new());
    rows.read(&mut cells);
    let width = filled_width(&cells);
    let decimal = if separator == Separator::Comma { Decimal::Point } else { device_decimal(rows) };
    let is_padded = { rows }.read(&mut cells).is_some() && cells.len() >= width;
    let (mut subjects, mut lines) = (Vec::new(), HashMap::new());
    while !rows.rest().is_empty() {
        let (row, line) = (rows, rows.peek());
        rows.pass(line.len());
        let mut cells = line.split(char::from(separator.byte())).map(|cell| cell.trim_matches([' ', '"']));
        let subject = cells.next().unwrap_or_default();
        if subject.is_empty() && cells.all(str::is_empty) {
            continue;
        }
        if subject.is_empty() {
            return Err(fault!(Layout, "it has no subject", "fill it in").at_line(row.line));
        }
        if let Some(first) = lines.insert(subject, row.line) {
            return Err(fault!(
                Layout,
                "lines {first} and {} are both subject {}",
                "keep one",
                row.line,
                quoted(subject)
            ));
        }
        subjects.push((subject.to_owned(), row));
    }
    if limits::PARTS.check(subjects.len())? == 0 {
        return Err(fault!(Layout, "it has a header but no subjects", "export it again or leave it out"));
    }
    let file = Pwdb { heading: heading(source.path), subjects, width, is_padded, decimal };
    Ok(Holds::Many(FORMAT.name, Box::new(file)))
}

fn heading(path: &Path) -> Heading {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = stem.strip_prefix("PWs_").unwrap_or(&stem);
    let default_for = match name.rsplit_once('_').map(|(_, letter)| letter) {
        Some("P") => Some(Signal::Pressure),
        Some("U") => Some(Signal::Velocity),
        Some("Q") => Some(Signal::Flow),
        Some("A") => Some(Signal::Area),
        _ => None,
    };
    Heading { name: name.to_owned(), default_for, is_open_cycle: true, ..Heading::default() }
}

impl Parts for Pwdb<'_> {
    fn names(&self) -> Vec<String> {
        self.subjects.iter().map(|subject| subject.0.clone()).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>> {
        Ok(Box::new(Wave { file: self, row: self.subjects[index].1 }))
    }

    fn lone_channel(&self) -> Option<&Heading> {
        Some(&self.heading)
    }
}

struct Wave<'a> {
    file: &'a Pwdb<'a>,

    row: Rows<'a>,
}

impl Contents for Wave<'_> {
    fn headings(&self) -> &[Heading] {
        std::slice::from_ref(&self.file.heading)
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        let (mut cells, width) = (Vec::new(), self.file.width);
        { self.row }.read(&mut cells);
        let is_cut = self.file.is_padded && cells.len() < width;
        if is_cut || filled_width(&cells) > width {
            let (line, count) = (self.row.line, counted(cells.len(), "cell"));
            return Err(fault!(Layout, "it has {count} for {width} columns", "export it again").at_line(line));
        }
        let sample = |(index, cell): (usize, &Cell)| {
            let value = number::parse(cell, self.file.decimal)
                .or_else(|| number::is_missing(cell).then_some(f64::NAN));
            value.ok_or_else(|| {
                fault!(Layout, "{} is not a number", "correct it", quoted(cell)).at(self.place(index))
            })
        };
        channels.iter().map(|_| cells.iter().skip(1).enumerate().map(sample).collect()).collect()
    }

    fn place(&self, sample: usize) -> String {
        format!("line {}, column {}", self.row.line, sample + 2)
    }
}
