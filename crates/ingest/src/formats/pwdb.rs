//! The CSV layout of the Pulse Wave DataBase: a file a signal, named `PWs_<site>_<signal>.csv`, with the
//! header `Subject Number, pt1, pt2, …` and a row a subject, padded with NaN. It states no rate or unit.

use std::collections::HashMap;
use std::path::Path;

use dicrotic_schema::Signal;

use super::layout::device_decimal;
use super::{Contents, Facts, Heading, Parts};
use crate::table::Table;
use crate::text::{Rows, filled_width, number};
use crate::units::Quantity;
use crate::wording::{counted, quoted};
use crate::{Decimal, Input, Separator, limits};

type Onsets = HashMap<String, Result<Option<f64>, String>>;

pub(super) struct Pwdb<'a> {
    heading: Heading,
    subjects: Vec<(String, Rows<'a>)>,
    /// The cells of the header, and whether rows are padded to that many.
    width: usize,
    is_padded: bool,
    decimal: Decimal,
    /// With the hash of their file.
    onsets: Option<(Onsets, String)>,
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
        rows.pass(rows.peek().len());
    }
    None
}

impl<'a> Pwdb<'a> {
    pub(super) fn open(path: &Path, text: &'a str, input: &Input) -> Result<Option<Pwdb<'a>>, String> {
        let Some(mut rows) = header(text) else { return Ok(None) };
        let (separator, mut cells) = (rows.separator, Vec::new());
        rows.read(&mut cells);
        let width = filled_width(&cells);
        let decimal = if separator == Separator::Comma { Decimal::Point } else { device_decimal(rows) };
        let is_padded = { rows }.read(&mut cells).is_some() && cells.len() >= width;
        let (mut subjects, mut lines) = (Vec::new(), HashMap::new());
        while !rows.rest().is_empty() {
            let (row, line) = (rows, rows.peek());
            rows.pass(line.len());
            let mut cells =
                line.split(char::from(separator.byte())).map(|cell| cell.trim_matches([' ', '"']));
            let subject = cells.next().unwrap_or_default();
            if subject.is_empty() && cells.all(str::is_empty) {
                continue;
            }
            if subject.is_empty() {
                return Err(format!("line {}: it has no subject; fill it in", row.line));
            }
            if let Some(first) = lines.insert(subject, row.line) {
                return Err(format!(
                    "lines {first} and {} are both subject {}; keep one",
                    row.line,
                    quoted(subject)
                ));
            }
            subjects.push((subject.to_owned(), row));
        }
        if limits::PARTS.check(subjects.len())? == 0 {
            return Err("it has a header but no subjects; export it again or leave it out".to_owned());
        }
        let heading = heading(path);
        let onsets =
            input.onset_times.as_deref().map(|path| onsets(path, &heading.name, input)).transpose()?;
        Ok(Some(Pwdb { heading, subjects, width, is_padded, decimal, onsets }))
    }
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

/// The column `<site>_<signal>` of the onset times. Flow has that of the velocity it is made from.
fn onsets(path: &Path, name: &str, input: &Input) -> Result<(Onsets, String), String> {
    let read = || {
        let mut table = Table::read(path, Some("subject"), &[], None, input)?;
        let subjects = table.take_subjects()?;
        let mut times = table.take_numbers(name, Some(Quantity::Time))?;
        if let (None, Some(site)) = (&times, name.strip_suffix("_Q")) {
            times = table.take_numbers(&format!("{site}_U"), Some(Quantity::Time))?;
        }
        let absent = format!("it has no column {}; add it, or remove input.onset_times", quoted(name));
        let times = times.ok_or_else(|| crate::Error::in_file(path, absent))?;
        let subjects = subjects.iter().map(|subject| subject.unwrap_or_default().to_owned());
        Ok((subjects.zip(times).collect(), table.hash))
    };
    read().map_err(|error: crate::Error| error.to_string())
}

impl Parts for Pwdb<'_> {
    fn format(&self) -> &'static str {
        "Pulse Wave DataBase"
    }

    fn names(&self) -> Vec<String> {
        self.subjects.iter().map(|subject| subject.0.clone()).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>, String> {
        let (subject, row) = &self.subjects[index];
        let mut heading = self.heading.clone();
        if let Some((onsets, _)) = &self.onsets {
            let onset = onsets.get(subject).cloned().transpose()?.flatten();
            heading.start =
                onset.ok_or_else(|| format!("subject {} has no onset time; add it", quoted(subject)))?;
        }
        Ok(Box::new(Wave { file: self, heading: [heading], row: *row }))
    }

    fn facts(&self, index: usize) -> Option<Facts> {
        let (subject, row) = &self.subjects[index];
        Some(Facts { subject: Some(subject.clone()), line: row.line, values: Vec::new() })
    }

    fn is_companion(&self) -> bool {
        self.heading.default_for.map_or(self.heading.name.ends_with("_PPG"), |own| own != Signal::Pressure)
    }

    fn sibling_hashes(&self) -> Vec<String> {
        self.onsets.iter().map(|onsets| onsets.1.clone()).collect()
    }
}

struct Wave<'a> {
    file: &'a Pwdb<'a>,
    heading: [Heading; 1],
    row: Rows<'a>,
}

impl Contents for Wave<'_> {
    fn headings(&self) -> &[Heading] {
        &self.heading
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String> {
        let (mut cells, width) = (Vec::new(), self.file.width);
        { self.row }.read(&mut cells);
        let is_cut = self.file.is_padded && cells.len() < width;
        if is_cut || filled_width(&cells) > width {
            let (line, count) = (self.row.line, counted(cells.len(), "cell"));
            return Err(format!("line {line}: it has {count} for {width} columns; export it again"));
        }
        let sample = |(index, cell): (usize, &crate::text::Cell)| {
            let value = number::parse(cell, self.file.decimal)
                .or_else(|| number::is_missing(cell).then_some(f64::NAN));
            value
                .ok_or_else(|| format!("{}: {} is not a number; correct it", self.place(index), quoted(cell)))
        };
        channels.iter().map(|_| cells.iter().skip(1).enumerate().map(sample).collect()).collect()
    }

    fn place(&self, sample: usize) -> String {
        format!("line {}, column {}", self.row.line, sample + 2)
    }
}
