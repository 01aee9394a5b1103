//! Works out how a text file of samples is laid out.
//!
//! The top of a file may hold anything, so a few lines from its later part serve as the model of a row.

use dicrotic_schema::fault;

use super::preamble;
use crate::names::{Unit, is_recognised};
use crate::text::number::{self, Evidence};
use crate::text::{Cell, Rows, clock, declared_separator, filled_width, uncomment};
use crate::wording::quoted;
use crate::{Decimal, Heading, Options, Result, Separator};

/// A text file with a row a sample and a column a channel.
pub(crate) struct Delimited<'a> {
    pub(super) headings: Vec<Heading>,
    /// The first row of samples.
    pub(super) body: Rows<'a>,
    pub(super) decimal: Decimal,
    /// Whether the user stated the decimal mark, so that the other mark surely groups thousands.
    pub(super) decimal_is_stated: bool,
    /// The cells that a whole row has at least.
    pub(super) whole: usize,
    /// A device's column of seconds, which may turn into clock times, and may start again at midnight.
    pub(super) seconds: Option<usize>,
}

impl<'a> Delimited<'a> {
    /// The samples of a device's export, whose layout is known.
    pub(crate) fn of_device(headings: Vec<Heading>, body: Rows<'a>, decimal: Decimal, whole: usize) -> Self {
        Delimited { headings, body, decimal, decimal_is_stated: false, whole, seconds: None }
    }

    /// The same, with a column that holds seconds or clock times, row by row.
    pub(crate) fn with_seconds(self, seconds: Option<usize>) -> Self {
        Delimited { seconds, ..self }
    }

    /// The same samples under other headings, as many as before.
    pub(crate) fn with_headings(self, headings: Vec<Heading>) -> Self {
        Delimited { headings, ..self }
    }

    pub(super) fn sniff(text: &'a str, options: &Options) -> Result<Delimited<'a>> {
        let probes = probes(text);
        let stated = options.separator.or_else(|| declared_separator(text));
        let separator = stated.unwrap_or_else(|| separator(&probes));
        let layout = Delimited::with(text, &probes, separator, options.decimal);
        if stated.is_some() || separator != Separator::Comma || !may_be_one_column(&probes) {
            return layout;
        }
        // `80,25` is one number or two. Only a header or a setting can tell.
        let is_unit = |heading: &Heading| Unit::parse(&heading.name).is_some();
        let has_two_names = layout.as_ref().is_ok_and(|layout| {
            matches!(&layout.headings[..], [a, b] if !b.name.is_empty() && (is_unit(a) || !is_unit(b)))
        });
        if has_two_names || options.decimal == Some(Decimal::Point) {
            return layout;
        }
        let one = Delimited::with(text, &probes, Separator::Semicolon, options.decimal)?;
        let is_telling = |heading: &Heading| is_recognised(&heading.name) || heading.unit.is_some();
        if options.decimal.is_none() && !one.headings.iter().any(is_telling) {
            return Err(fault!(
                Layout,
                "{} may be one number or two",
                "set input.decimal to `comma` or input.separator to `comma`",
                quoted(one.body.peek())
            )
            .at_line(one.body.line));
        }
        Ok(one)
    }

    fn with(
        text: &'a str,
        probes: &[&'a str],
        separator: Separator,
        stated: Option<Decimal>,
    ) -> Result<Self> {
        let model = Model::of(probes, separator);
        let Some((above, first, cells)) = model.find_samples(Rows::new(text, separator)) else {
            let remedy = "a recording has a row a sample and a column a signal";
            return Err(fault!(Layout, "it has no rows of numbers", "{remedy}"));
        };
        let preamble::Header { mut headings, body } = preamble::header(&above, first, &model.numeric);
        let body = without_footer(body);
        if headings.is_empty() {
            headings.resize(model.numeric.len().max(filled_width(&cells)), Heading::default());
        }
        // R's `write.table` gives its column of row numbers no cell in the header.
        if headings.len() + 1 == model.numeric.len() && body.rest().starts_with("\"1\"") {
            headings.insert(0, Heading::default());
        }
        let shown = match stated {
            None if separator == Separator::Comma && !probes.iter().any(|line| line.contains('"')) => None,
            None => shown_decimal(body)?,
            stated => stated,
        };
        let rate = preamble::rate(&above, shown)?;
        for (column, heading) in headings.iter_mut().enumerate() {
            heading.rate = rate;
            heading.is_clock = cells.get(column).is_some_and(|cell| clock::parse(cell).is_some());
        }
        let numbers = cells.iter().rposition(|cell| number::is_number(cell)).map_or(0, |last| last + 1);
        let whole = model.usual_width.max(numbers).min(headings.len());
        let decimal = shown.unwrap_or(Decimal::Point);
        Ok(Delimited { headings, body, decimal, decimal_is_stated: stated.is_some(), whole, seconds: None })
    }
}

/// The rows less a footer: closing lines that hold no number, below an empty row.
fn without_footer(body: Rows) -> Rows {
    const LONGEST_FOOTER: usize = 100;
    let (text, mut cells) = (body.rest(), Vec::new());
    let (mut end, mut cut) = (text.len(), text.len());
    for _ in 0..LONGEST_FOOTER {
        let above = text[..end].strip_suffix('\n').unwrap_or(&text[..end]);
        let above = above.strip_suffix('\r').unwrap_or(above);
        let Some(start) = above.rfind(['\n', '\r']).map(|at| at + 1) else { break };
        Rows::new(&above[start..], body.separator).read(&mut cells);
        if cells.iter().any(|cell| is_value(cell)) {
            break;
        }
        if cells.len() != 1 && filled_width(&cells) == 0 {
            cut = start;
        }
        end = start;
    }
    body.until(&Rows::new(&text[cut..], body.separator))
}

/// Up to five lines with digits, from the later part of the text if it has any.
fn probes(text: &str) -> Vec<&str> {
    let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let line_from = |offset: usize| {
        let start = text.as_bytes()[..offset].iter().rposition(is_break).map_or(0, |at| at + 1);
        let mut rows = Rows::new(&text[start..], Separator::Comma);
        while !rows.rest().is_empty() {
            let line = rows.peek();
            if line.bytes().any(|byte| byte.is_ascii_digit()) && uncomment(line).is_none() {
                return Some(line);
            }
            rows.pass(line.len());
        }
        None
    };
    let within = |length: usize| {
        [50, 65, 80, 90, 97].into_iter().filter_map(move |share| line_from(length * share / 100))
    };
    let last_digit = text.bytes().rposition(|byte| byte.is_ascii_digit());
    within(last_digit.unwrap_or(0)).collect()
}

fn separator(probes: &[&str]) -> Separator {
    let most =
        |test: &dyn Fn(&str) -> bool| 2 * probes.iter().filter(|line| test(line)).count() > probes.len();
    let mut marked = [Separator::Semicolon, Separator::Pipe].into_iter();
    if let Some(found) = marked.find(|separator| most(&|line| line.as_bytes().contains(&separator.byte()))) {
        return found;
    }
    let parts_cells = |line: &str, gap: char| {
        let commas_are_decimal = || {
            line.split_whitespace()
                .all(|word| !word.contains(',') || number::is_number(word.trim_matches('"')))
        };
        line.contains(gap) && commas_are_decimal()
    };
    if most(&|line| {
        parts_cells(line, '\t')
            || (line.contains('\t') && !line.contains(",\t") && line.matches('\t').count() > 1)
    }) {
        Separator::Tab
    } else if most(&|line| parts_cells(line.trim(), ' ') && !(line.contains(',') && line.contains(':'))) {
        Separator::Space
    } else {
        Separator::Comma
    }
}

fn may_be_one_column(probes: &[&str]) -> bool {
    probes.iter().any(|line| line.contains(','))
        && probes
            .iter()
            .all(|line| !line.contains('.') && number::parse(line.trim(), Decimal::Comma).is_some())
}

fn is_value(cell: &str) -> bool {
    !cell.is_empty() && (number::is_number(cell) || clock::parse(cell).is_some())
}

/// What a row of samples looks like.
struct Model {
    /// For each column, whether it mostly holds numbers.
    numeric: Vec<bool>,
    /// The median number of cells.
    usual_width: usize,
}

impl Model {
    fn of(probes: &[&str], separator: Separator) -> Model {
        let (mut votes, mut widths, mut cells) = (Vec::<i32>::new(), Vec::new(), Vec::new());
        for line in probes {
            Rows::new(line, separator).read(&mut cells);
            widths.push((cells.len(), filled_width(&cells)));
            votes.resize(votes.len().max(cells.len()), 0);
            for (vote, cell) in votes.iter_mut().zip(&cells) {
                // A column with as many numbers as words is one of numbers.
                *vote += if is_value(cell) { 3 } else { -2 * i32::from(!number::is_missing(cell)) };
            }
        }
        widths.sort_unstable();
        let (usual_width, filled) = widths.get(widths.len() / 2).copied().unwrap_or_default();
        let numbers = votes.iter().take(usual_width).rposition(|&vote| vote > 0).map_or(0, |last| last + 1);
        votes.truncate(filled.max(numbers));
        Model { numeric: votes.iter().map(|&vote| vote > 0).collect(), usual_width }
    }

    fn fits(&self, cells: &[Cell]) -> bool {
        let numeric =
            || cells.iter().zip(&self.numeric).filter(|(_, numeric)| **numeric).map(|(cell, _)| cell);
        cells.len() >= self.numeric.len()
            && numeric().any(|cell| is_value(cell))
            && numeric().all(|cell| is_value(cell) || number::is_missing(cell))
    }

    /// The rows above the first clean row of samples, that row, and its cells.
    fn find_samples<'a>(&self, mut rows: Rows<'a>) -> Option<(Vec<Rows<'a>>, Rows<'a>, Vec<Cell<'a>>)> {
        const LONGEST_PREAMBLE: usize = 10_000;
        let is_header =
            |row: &Rows| preamble::is_wordy(&preamble::header_cells(row, self.numeric.len()), &self.numeric);
        let (mut above, mut cells) = (Vec::new(), Vec::new());
        while above.len() < LONGEST_PREAMBLE {
            let row = rows;
            rows.read(&mut cells)?;
            // A lone number just above the header, such as a count of rows, is part of the preamble.
            let precedes_header = || {
                is_header(&rows)
                    && uncomment(rows.peek()).is_none()
                    && is_recognised(rows.peek())
                    && !above.iter().any(is_header)
            };
            if self.fits(&cells) && uncomment(row.peek()).is_none() && !precedes_header() {
                return Some((above, row, cells));
            }
            if filled_width(&cells) > 0 {
                above.push(row);
            }
        }
        None
    }
}

/// The decimal mark that the first telling number shows; `None` if no number tells.
fn shown_decimal(mut rows: Rows) -> Result<Option<Decimal>> {
    let (mut cells, mut doubt) = (Vec::new(), None);
    while let Some(line) = rows.read(&mut cells) {
        for cell in cells.iter().take_while(|cell| uncomment(cell).is_none()) {
            match number::evidence(cell) {
                Evidence::Only(decimal) => return Ok(Some(decimal)),
                // Semicolons come from the countries where a point groups thousands.
                Evidence::Ambiguous(mark)
                    if mark == Decimal::Comma || rows.separator == Separator::Semicolon =>
                {
                    doubt.get_or_insert_with(|| number::ambiguous(cell).at_line(line));
                }
                _ => {}
            }
        }
    }
    doubt.map_or(Ok(None), Err)
}

/// The decimal mark of a device's export, which never groups thousands: the first that its numbers have.
pub(crate) fn device_decimal(mut rows: Rows) -> Decimal {
    let mut cells = Vec::new();
    while rows.read(&mut cells).is_some() {
        for cell in cells.iter().take_while(|cell| uncomment(cell).is_none()) {
            if let Evidence::Only(mark) | Evidence::Ambiguous(mark) = number::evidence(cell) {
                return mark;
            }
        }
    }
    Decimal::Point
}
