//! AcqKnowledge's text export: `5 msec/sample`, `2 channels`, a line of name and one of unit for each, a
//! row such as `min CH1 CH2`, a row of counts, and the samples. The time column may be absent.

use dicrotic_schema::fault;

use crate::format::{Format, Holds, Sign, Source};
use crate::names::{Quantity, Unit};
use crate::readers::delimited::{self, Delimited, device_decimal};
use crate::text::{Cell, Rows, filled_width, number};
use crate::wording::{counted, quoted};
use crate::{Contents, Decimal, Heading, Result, Separator, limits};

pub(in crate::readers) const FORMAT: Format = Format {
    name: "AcqKnowledge text",
    tried_on: "Constructed files, after other programs' readers. No real file.",
    sign: Sign::Text(|text| top(text).is_some()),
    open,
    ..delimited::FORMAT
};

/// The lines that may come before the step, such as the graph's name and dates.
const LONGEST_TITLE: usize = 8;
const REMEDY: &str = "export it again with its header, or give the .acq file";

struct Export<'a> {
    table: Delimited<'a>,
    headings: Vec<Heading>,
    /// The rows in a second.
    rate: f64,
    /// The seconds in the unit of the time column, if there is one.
    time_unit: Option<f64>,
    /// The stated samples in each column; empty if they are not stated.
    counts: Vec<usize>,
}

/// The next line, less the padding and quotes that a spreadsheet adds.
fn line<'a>(rows: &mut Rows<'a>) -> &'a str {
    let line = rows.peek();
    rows.skip_line();
    line.trim_matches(|c: char| c.is_whitespace() || ",;\"".contains(c))
}

/// The rate, the number of channels, and the rows below.
fn top(text: &str) -> Option<(f64, usize, Rows<'_>)> {
    let mut rows = Rows::new(text, Separator::Tab);
    let step = (0..=LONGEST_TITLE).find_map(|_| line(&mut rows).strip_suffix("/sample"))?;
    let (step, unit) = step.split_once(char::is_whitespace)?;
    let step = step.replace(',', ".").parse::<f64>().ok()?;
    let (count, word) = line(&mut rows).split_once(char::is_whitespace)?;
    let rate = seconds_in(unit)?.recip() / step;
    word.starts_with("channel").then_some((rate, count.parse().ok()?, rows))
}

fn seconds_in(unit: &str) -> Option<f64> {
    match unit.to_lowercase().as_str() {
        "millisec" => Some(1e-3),
        "microsec" => Some(1e-6),
        "hrs" => Some(3600.0),
        other => Unit::parse(other)?.factor(Quantity::Time),
    }
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let stated = top(source.text()?).filter(|(rate, ..)| rate.is_normal() && *rate > 0.0);
    let (rate, count, mut rows) = stated.ok_or_else(|| fault!(Clock, "its step is no time", "{REMEDY}"))?;
    let mut headings = Vec::new();
    for _ in 0..limits::CHANNELS.check(count)? {
        let (name, unit) = (line(&mut rows).to_owned(), line(&mut rows).to_owned());
        let unit = Some(unit).filter(|unit| !unit.is_empty());
        headings.push(Heading { name, unit, rate: Some(rate), ..Heading::default() });
    }
    let (time, titles, mut body) = titles(rows, count)?;
    headings.iter_mut().zip(titles).for_each(|(heading, title)| heading.alias = Some(title.into_owned()));
    let time_unit = time.as_deref().and_then(seconds_in);
    let mut counts = take_counts(&mut body, count);
    let most = counts.iter().copied().max().unwrap_or(0);
    for (heading, &count) in headings.iter_mut().zip(&counts) {
        heading.rate = Some(rate / divider(count, most) as f64);
    }
    if time.is_some() {
        // Six digits of minutes cannot tell the samples of a long recording apart, so the step is the clock.
        let unit = time.map(Cell::into_owned);
        headings.insert(0, Heading { name: "Time".to_owned(), unit, is_label: true, ..Heading::default() });
        counts.splice(..0, counts.first().map(|_| most));
    }
    let decimal = match body.separator {
        Separator::Comma if !body.peek().contains('"') => Decimal::Point,
        _ => device_decimal(body),
    };
    let start =
        time_unit.and_then(|unit| Some(unit * number::parse(next_row(&mut { body }).first()?, decimal)?));
    headings.iter_mut().for_each(|heading| heading.start = start.unwrap_or(0.0));
    // A shorter channel may leave its cells out.
    let whole = counts.iter().position(|&count| count < most).unwrap_or(headings.len());
    let table = Delimited::of_device(headings.clone(), body, decimal, whole);
    Ok(Holds::One(FORMAT.name, Box::new(Export { table, headings, rate, time_unit, counts })))
}

/// The next row that holds something, up to its last such cell.
fn next_row<'a>(rows: &mut Rows<'a>) -> Vec<Cell<'a>> {
    let mut cells = Vec::new();
    while rows.read(&mut cells).is_some() && filled_width(&cells) == 0 {}
    cells.truncate(filled_width(&cells));
    cells
}

/// Reads the row of `CH1`, `CH2`: the title of the time column if there is one, and the rows below.
fn titles(rows: Rows, count: usize) -> Result<(Option<Cell>, Vec<Cell>, Rows)> {
    let is_channel =
        |cell: &Cell| cell.strip_prefix("CH").is_some_and(|number| number.parse::<u32>().is_ok());
    let with = |separator| {
        let mut below = rows;
        below.separator = separator;
        let cells = next_row(&mut below);
        let (time, channels) = cells.split_at(usize::from(!is_channel(cells.first()?)));
        let fits = count > 0 && channels.len() == count && channels.iter().all(is_channel);
        fits.then(|| (time.first().cloned(), channels.to_vec(), below))
    };
    let separators = [Separator::Tab, Separator::Semicolon, Separator::Comma, Separator::Space];
    separators.into_iter().find_map(with).ok_or_else(|| {
        let (channels, found) = (counted(count, "channel"), quoted(rows.peek()));
        fault!(Layout, "it states {channels}, but their titles are {found}", "{REMEDY}").at_line(rows.line)
    })
}

/// Moves past the row of counts, if it comes next.
fn take_counts(rows: &mut Rows, channels: usize) -> Vec<usize> {
    let mut below = *rows;
    let cells = next_row(&mut below);
    let words = cells.iter().flat_map(|cell| cell.split_whitespace()).filter(|word| *word != "samples");
    let counts = words.map(str::parse).collect::<Result<Vec<usize>, _>>().ok();
    counts.filter(|counts| counts.len() == channels).inspect(|_| *rows = below).unwrap_or_default()
}

/// How many rows a channel with `count` samples takes for each, if that is a whole number.
fn divider(count: usize, rows: usize) -> usize {
    let nearest = (rows as f64 / count.max(1) as f64).round() as usize;
    if nearest > 1 && count > 0 && (rows / nearest).abs_diff(count) <= 1 { nearest } else { 1 }
}

impl Export<'_> {
    /// A column's own samples: a slower channel repeats each, and a shorter one is filled up.
    fn own_samples(&self, channel: usize, mut column: Vec<f64>) -> Result<Vec<f64>> {
        let (Some(&count), Some(&most)) = (self.counts.get(channel), self.counts.iter().max()) else {
            return Ok(column);
        };
        if column.len().abs_diff(most) > 1 {
            let rows = counted(column.len(), "row");
            let remedy = "export it again, or correct the row of counts if you cut it yourself";
            return Err(fault!(Damaged, "it states {most} samples, but has {rows}", "{remedy}"));
        }
        let is_held = |run: &[f64]| run.iter().all(|sample| sample.is_nan() || *sample == run[0]);
        let (step, filler) = (divider(count, most), column.get(count..).unwrap_or_default());
        if step == 1 && is_held(filler) {
            column.truncate(count);
            Ok(column)
        } else if step > 1 && column.chunks(step).all(is_held) {
            Ok(column.into_iter().step_by(step).take(count).collect())
        } else {
            let name = quoted(&self.headings[channel].name);
            Err(fault!(
                Clock,
                "{name} has {count} samples in {most} rows, so its rate is unclear",
                "give the .acq file"
            ))
        }
    }

    /// Rows that were taken out show in the last time.
    fn check_times(&self, times: &[f64], unit: f64) -> Result<()> {
        let [first, .., last] = *times else { return Ok(()) };
        let (shown, due) = ((last - first) * unit, (times.len() - 1) as f64 / self.rate);
        let rounding = 2e-5 * unit * first.abs().max(last.abs());
        if (shown - due).abs() > 1.5 / self.rate + rounding {
            return Err(fault!(
                Clock,
                "its time column spans {shown:.3} s, but its rows at the stated step span {due:.3} s",
                "{REMEDY}"
            ));
        }
        Ok(())
    }
}

impl Contents for Export<'_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        let mut wanted = channels.to_vec();
        wanted.extend(self.time_unit.map(|_| 0).filter(|time| !channels.contains(time)));
        let columns = self.table.samples(&wanted)?;
        if let Some((unit, slot)) = self.time_unit.zip(wanted.iter().position(|&channel| channel == 0)) {
            self.check_times(&columns[slot], unit)?;
        }
        channels.iter().zip(columns).map(|(&channel, column)| self.own_samples(channel, column)).collect()
    }

    fn place(&self, sample: usize) -> String {
        self.table.place(sample)
    }
}
