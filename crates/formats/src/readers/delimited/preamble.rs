//! The lines above the samples of a text file: titles, a stated rate, the header and a units row.

use dicrotic_schema::fault;

use crate::names::{self, Quantity, Unit};
use crate::text::number::{self, Evidence};
use crate::text::{Cell, Rows, filled_width, uncomment};
use crate::wording::quoted;
use crate::{Decimal, Heading, Result, Separator};

/// The header of a file, and where its samples start.
pub(super) struct Header<'a> {
    pub(super) headings: Vec<Heading>,
    pub(super) body: Rows<'a>,
}

/// Finds the header among the rows `above` the first clean row of samples. `numeric` marks the columns
/// that hold numbers.
pub(super) fn header<'a>(above: &[Rows<'a>], first: Rows<'a>, numeric: &[bool]) -> Header<'a> {
    let rows: Vec<Vec<Cell>> = above.iter().map(|row| header_cells(row, numeric.len())).collect();
    let wordy: Vec<usize> = (0..rows.len())
        .rev()
        .filter(|&i| is_wordy(&rows[i], numeric) && rate_in(above[i].peek()).is_none())
        .collect();
    let known = |i: &usize| rows[*i].iter().any(|cell| names::is_recognised(cell));
    let found = match wordy[..] {
        [0] if rows.len() == 1 => Some(0),
        _ => wordy.iter().copied().find(known).or(wordy.first().copied().filter(|&i| i + 1 == rows.len())),
    };
    let Some(mut names) = found else {
        // A faulty first row of samples must be reported, not taken for a title.
        let faulty = rows.last().is_some_and(|row| row.len() == numeric.len() && number::is_number(&row[0]));
        let body = above.last().filter(|_| faulty).copied().unwrap_or(first);
        return Header { headings: Vec::new(), body };
    };
    if names > 0 && wordy.contains(&(names - 1)) && is_units(&rows[names]) {
        names -= 1;
    }
    let units = rows.get(names + 1).filter(|row| is_units(row));
    let heading = |(column, name): (usize, &Cell)| Heading {
        name: name.to_string(),
        unit: units
            .and_then(|units| units.get(column))
            .filter(|unit| !number::is_missing(unit))
            .map(Cell::to_string),
        ..Heading::default()
    };
    let headings = rows[names][..filled_width(&rows[names])].iter().enumerate().map(heading).collect();
    let mut below = above.iter().skip(names + 1 + usize::from(units.is_some()));
    let is_remark =
        |line: &str| !line.contains(char::is_alphanumeric) || line.contains('=') || rate_in(line).is_some();
    Header { headings, body: below.find(|row| !is_remark(row.peek())).copied().unwrap_or(first) }
}

/// The cells of a line that may be a header. NumPy writes one as a comment.
pub(super) fn header_cells<'a>(row: &Rows<'a>, width: usize) -> Vec<Cell<'a>> {
    let line = row.peek();
    let line = uncomment(line).filter(|rest| !rest.starts_with(['%', ',', ';', '\t'])).unwrap_or(line);
    let mut cells = Vec::new();
    Rows::new(line, row.separator).read(&mut cells);
    let is_spaced =
        row.separator == Separator::Space || (row.separator == Separator::Tab && cells.len() == 1);
    if is_spaced && let Some(names) = listed_names(line, width) {
        return names;
    }
    if row.separator != Separator::Space || cells.len() <= width {
        return cells;
    }
    // Names with spaces in them: either wider gaps part them, or each unit follows its name.
    let apart = line.split("  ").flat_map(|part| part.split('\t')).map(str::trim);
    let apart: Vec<Cell> = apart.filter(|name| !name.is_empty()).map(Cell::from).collect();
    if apart.len() == width {
        return apart;
    }
    let mut names: Vec<Cell> = Vec::new();
    for cell in cells {
        let is_open = |name: &str| name.rfind(['(', '[']) > name.rfind([')', ']']);
        match names.last_mut() {
            Some(name) if cell.starts_with(['(', '[']) || is_open(name) => {
                *name = format!("{name} {cell}").into()
            }
            _ => names.push(cell),
        }
        if names.len() > width {
            return Vec::new();
        }
    }
    names
}

/// The names in a line such as `t [s], P [kPa]`, which a script has put above columns that blanks part.
fn listed_names(line: &str, width: usize) -> Option<Vec<Cell<'_>>> {
    let is_unit = |name: &Cell| Unit::parse(name).is_some();
    [Separator::Comma, Separator::Semicolon, Separator::Pipe].into_iter().find_map(|separator| {
        let mut names = Vec::new();
        Rows::new(line, separator).read(&mut names);
        names.truncate(filled_width(&names));
        let is_whole = |name: &Cell| {
            let is_open = name.rfind(['(', '[']) > name.rfind([')', ']']);
            !name.is_empty() && !is_open && !name.contains("  ") && !name.contains('\t')
        };
        // In `time pressure, mmHg` the comma only sets off a unit.
        let splits_a_name = |pair: &[Cell]| pair[0].contains(' ') && is_unit(&pair[1]);
        let fits = width > 1 && names.len() == width && names.iter().all(is_whole);
        (fits && !names.windows(2).any(splits_a_name)).then_some(names)
    })
}

/// Whether a row has no number, and words over most columns of numbers.
pub(super) fn is_wordy(cells: &[Cell], numeric: &[bool]) -> bool {
    let over_numbers = cells.iter().zip(numeric).filter(|(cell, numeric)| **numeric && !cell.is_empty());
    let (named, columns) = (over_numbers.count(), numeric.iter().filter(|&&numeric| numeric).count());
    // A table's index column has no name.
    let enough = 2 * named > columns || (named > 0 && named + 1 == columns && cells[0].is_empty());
    enough
        && !cells.iter().any(|cell| number::is_number(cell))
        && cells.iter().any(|cell| cell.contains(char::is_alphabetic))
}

fn is_units(cells: &[Cell]) -> bool {
    let is_unit = |cell: &Cell| Unit::parse(cell).is_some();
    cells.iter().any(is_unit)
        && !cells.iter().any(|cell| number::is_number(cell) || (!is_unit(cell) && names::is_signal(cell)))
}

/// The rate that the lines above the samples state, in Hz.
pub(crate) fn rate(above: &[Rows], decimal: Option<Decimal>) -> Result<Option<f64>> {
    let mut stated: Option<f64> = None;
    for row in above {
        let Some((value, to_hz)) = rate_in(row.peek()) else { continue };
        let mark = match (number::evidence(&value), decimal) {
            (Evidence::Only(mark), _) | (Evidence::Ambiguous(_), Some(mark)) => mark,
            (Evidence::Ambiguous(_), None) => {
                return Err(number::ambiguous(&value).at_line(row.line));
            }
            _ => Decimal::Point,
        };
        let rate = number::parse(&value, mark).map(|value| to_hz.apply(value));
        let rate = rate.filter(|rate| rate.is_finite() && *rate > 0.0);
        match (stated, rate) {
            (_, None) => {
                return Err(
                    fault!(Clock, "{} is no rate", "correct it", quoted(row.peek())).at_line(row.line)
                );
            }
            (Some(first), Some(rate)) if (rate / first - 1.0).abs() > 0.01 => {
                return Err(fault!(Clock, "it states {rate} Hz after {first} Hz", "remove the wrong line")
                    .at_line(row.line));
            }
            _ => stated = stated.or(rate),
        }
    }
    Ok(stated)
}

/// How a stated number gives a rate.
enum ToHz {
    Rate(f64),
    Interval(f64),
}

impl ToHz {
    fn apply(&self, value: f64) -> f64 {
        match self {
            ToHz::Rate(hz) => value * hz,
            ToHz::Interval(seconds) => 1.0 / (value * seconds),
        }
    }
}

/// Reads `Sampling Rate: 100.00Hz`, `fs (kHz);1` or `Interval= 5 ms`. A heart rate is not a rate.
fn rate_in(line: &str) -> Option<(String, ToHz)> {
    const RATES: &str = "samplingrate samplerate samplingfrequency samplefrequency samplingfreq samplefreq \
                         samplespersecond sampledat abtastrate";
    const INTERVALS: &str = "interval samplinginterval sampleinterval samplingperiod sampleperiod dt";
    if !line.bytes().any(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let line = line.to_lowercase();
    let in_number = |c: char| c.is_ascii_digit() || matches!(c, '.' | ',');
    let mut rest = line.as_str();
    while let Some(digit) = rest.find(|c: char| c.is_ascii_digit()) {
        let (key, tail) = rest.split_at(digit - usize::from(rest[..digit].ends_with(" .")));
        let mut length = tail.find(|c| !in_number(c)).unwrap_or(tail.len());
        while let Some(more) = continuation(&tail[length..]) {
            length += more;
            length += tail[length..].find(|c| !in_number(c)).unwrap_or(tail.len() - length);
        }
        let value = tail[..length].trim_end_matches([',', '.']);
        // In a comma-separated line each channel may have its own cell.
        let value = if key.ends_with(',') { value.split(',').next().unwrap_or(value) } else { value };
        rest = &tail[length..];
        let words = |text| str::split(text, |c: char| !c.is_alphabetic()).filter(|word| !word.is_empty());
        let mut key: Vec<&str> = words(key).collect();
        let is_unit = |word: &&str| matches!(*word, "hz" | "khz" | "s" | "ms" | "sec" | "us" | "µs" | "msec");
        let unit = key.pop_if(|word| is_unit(word)).or(words(rest).next().filter(is_unit));
        let key = key.concat();
        let is_bare = matches!(&*key, "rate" | "frequency" | "freq") && matches!(unit, Some("hz" | "khz"));
        if is_bare || key == "fs" || RATES.split(' ').any(|name| key.ends_with(name)) {
            match unit {
                Some("khz") => return Some((value.to_owned(), ToHz::Rate(1e3))),
                Some("hz") | None => return Some((value.to_owned(), ToHz::Rate(1.0))),
                _ => {}
            }
        } else if !names::is_among(&key, INTERVALS) {
            continue;
        }
        return Some((value.to_owned(), ToHz::Interval(Unit::parse(unit?)?.factor(Quantity::Time)?)));
    }
    None
}

/// The length of an exponent's start, or of a space between thousands, that carries a number on.
fn continuation(text: &str) -> Option<usize> {
    let digits = |rest: &str| rest.bytes().take_while(u8::is_ascii_digit).count();
    let exponent =
        ["e-", "e+", "e"].iter().find(|mark| text.strip_prefix(**mark).is_some_and(|rest| digits(rest) > 0));
    let group = || {
        [" ", "\u{a0}", "'"]
            .iter()
            .find(|mark| text.strip_prefix(**mark).is_some_and(|rest| rest.starts_with("000")))
    };
    exponent.or_else(group).map(|mark| mark.len())
}
