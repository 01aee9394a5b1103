//! SphygmoCor's text export: tab-separated names, their values, and from line 5 the peripheral and central
//! signals beside their shorter averaged pulses. The number of fields differs between versions.

use dicrotic_schema::{Signal, fault};

use super::delimited::{self, Delimited, device_decimal};
use crate::format::{Format, Holds, Sign, Source};
use crate::names::is_among;
use crate::text::{Cell, Rows, filled_width, number};
use crate::wording::quoted;
use crate::{Contents, Decimal, Heading, Result, Separator};

pub(super) const FORMAT: Format = Format {
    name: "SphygmoCor text",
    tried_on: "Constructed files only.",
    sign: Sign::Text(|text| Export::of(text).is_some()),
    open,
    ..delimited::FORMAT
};

/// The fields of the best-known version, the one among them that holds the rate, from 1, and its value.
const USUAL_FIELDS: usize = 82;
const USUAL_RATE_FIELD: usize = 21;
const USUAL_RATE: &str = "128";
/// An export with fewer than the usual fields is told by the name of its rate.
const FEWEST_FIELDS: usize = 21;
const MOST_COLUMNS: usize = 10;
const RATE_NAMES: &str = "samplerate samplingrate samplefrequency samplingfrequency abtastrate";

/// The signals and then their pulses, in the order of an export that does not name them.
const PRESSURES: [(&str, Signal); 4] = [
    ("peripheral_signal", Signal::PeripheralPressure),
    ("central_signal", Signal::Pressure),
    ("peripheral_pulse", Signal::PeripheralPressure),
    ("central_pulse", Signal::Pressure),
];

/// The share of the pulse by which a calibrated signal's usual peak and trough may miss those of its average.
const CALIBRATED: f64 = 0.02;

fn skip_empty(rows: &mut Rows) {
    while !rows.rest().is_empty() && rows.peek().trim().is_empty() {
        rows.skip_line();
    }
}

fn letters(name: &str) -> String {
    name.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
}

fn names_rate(name: &str) -> bool {
    is_among(letters(name).trim_end_matches("hz"), RATE_NAMES)
}

struct Export<'a> {
    names: Vec<Cell<'a>>,
    values: Vec<Cell<'a>>,
    /// The line of the values.
    line: usize,
    /// The last filled row above the samples.
    titles: Vec<Cell<'a>>,
    body: Rows<'a>,
    width: usize,
}

impl<'a> Export<'a> {
    fn of(text: &'a str) -> Option<Export<'a>> {
        let mut rows = Rows::new(text, Separator::Tab);
        skip_empty(&mut rows);
        if rows.peek().bytes().filter(|&byte| byte == b'\t').count() < FEWEST_FIELDS - 1 {
            return None;
        }
        let [mut names, mut values, mut titles, mut cells] = [const { Vec::new() }; 4];
        rows.read(&mut names);
        names.truncate(filled_width(&names));
        skip_empty(&mut rows);
        let line = rows.read(&mut values)?;
        let mut read_titles = |rows: &mut Rows<'a>| {
            rows.read(&mut cells);
            if filled_width(&cells) > 0 {
                titles.clone_from(&cells);
            }
        };
        read_titles(&mut rows);
        read_titles(&mut rows);
        skip_empty(&mut rows);
        // An empty row above the titles of the columns pushes them down.
        if !rows.peek().contains(|c: char| c.is_ascii_digit()) {
            read_titles(&mut rows);
        }
        let body = rows;
        rows.read(&mut cells);
        let width = filled_width(&cells);
        let has_fields = names.len() >= USUAL_FIELDS
            || (names.len() >= FEWEST_FIELDS
                && names.iter().any(|name| names_rate(name))
                && names.iter().any(|name| is_among(&letters(name), "systemid databaseid subtype psp csp")));
        // A table that merely has many columns keeps them below its header.
        let is_export = has_fields
            && (PRESSURES.len()..=MOST_COLUMNS).contains(&width)
            && cells[..PRESSURES.len()].iter().all(|cell| number::is_number(cell));
        is_export.then_some(Export { names, values, line, titles, body, width })
    }

    fn value(&self, field: usize) -> &str {
        self.values.get(field).map_or("", |cell| cell)
    }

    /// `None` if no field can be told to hold it.
    fn rate(&self, decimal: Decimal) -> Result<Option<f64>> {
        if filled_width(&self.values) > self.names.len() {
            let (values, names) = (filled_width(&self.values), self.names.len());
            return Err(fault!(
                Layout,
                "it has {values} values for {names} fields, so they may be under the wrong names",
                "remove the stray tab, or export it again"
            )
            .at_line(self.line));
        }
        let mut fields: Vec<usize> = (0..self.names.len()).filter(|&i| names_rate(&self.names[i])).collect();
        // The place serves only if the names are mere numbers, or the device's own rate stands there.
        let usual = USUAL_RATE_FIELD - 1;
        if fields.is_empty()
            && self.names.len() == USUAL_FIELDS
            && (self.names[usual].ends_with(&USUAL_RATE_FIELD.to_string()) || self.value(usual) == USUAL_RATE)
        {
            fields.push(usual);
        }
        let mut found = None;
        for field in fields {
            let stated = self.value(field);
            let rate = number::parse(stated, decimal).or_else(|| number::parse(stated, Decimal::Point));
            let is_usable =
                |rate: &f64| rate.is_finite() && *rate > 0.0 && found.is_none_or(|own| own == *rate);
            found = Some(rate.filter(is_usable).ok_or_else(|| {
                fault!(Clock, "{} is not SphygmoCor's sample rate", "export it again", quoted(stated))
                    .at(format!("line {}, field {}", self.line, field + 1))
            })?);
        }
        Ok(found)
    }

    /// The column of each of [`PRESSURES`]: by the titles, if they name all four.
    fn columns(&self) -> [usize; 4] {
        let kind = |title: &Cell| {
            let title = letters(title);
            let has = |words: &[&str]| words.iter().any(|word| title.contains(word));
            let (is_central, is_pulse) = (has(&["central", "aort"]), has(&["pulse", "average"]));
            let is_clear = is_central != has(&["periph", "radial"]) && is_pulse != has(&["signal", "raw"]);
            is_clear.then_some(usize::from(is_central) + 2 * usize::from(is_pulse))
        };
        let column = |own| self.titles.iter().take(self.width).position(|title| kind(title) == Some(own));
        match [0, 1, 2, 3].map(column) {
            [Some(a), Some(b), Some(c), Some(d)] => [a, b, c, d],
            _ => [0, 1, 2, 3],
        }
    }
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let Some(export) = Export::of(source.text()?) else { return delimited::FORMAT.open(source) };
    let decimal = device_decimal(export.body);
    let (rate, columns) = (export.rate(decimal)?, export.columns());
    let headings = |signals_are_calibrated: bool| {
        let mut headings = vec![Heading { rate, ..Heading::default() }; export.width];
        for ((name, signal), column) in PRESSURES.into_iter().zip(columns) {
            let is_pulse = name.ends_with("pulse");
            headings[column] = Heading {
                name: name.to_owned(),
                unit: Some(if is_pulse || signals_are_calibrated { "mmHg" } else { "arbitrary" }.to_owned()),
                default_for: (is_pulse != signals_are_calibrated).then_some(signal),
                rate,
                is_zero_padded: true,
                ..Heading::default()
            };
        }
        headings
    };
    let file = Delimited::of_device(headings(false), export.body, decimal, 2);
    // A fault among the samples is reported when they are asked for.
    let are_calibrated = file
        .samples(&columns)
        .is_ok_and(|all| is_calibrated(&all[0], &all[2]) && is_calibrated(&all[1], &all[3]));
    Ok(Holds::One(FORMAT.name, Box::new(file.with_headings(headings(are_calibrated)))))
}

/// Only the averaged pulse is sure to be in mmHg. Its signal is too, if its beats span the same pressures.
fn is_calibrated(signal: &[f64], pulse: &[f64]) -> bool {
    let [signal, pulse] =
        [signal, pulse].map(|all| all.iter().copied().filter(|p| p.is_finite()).collect::<Vec<_>>());
    if pulse.is_empty() || signal.len() < pulse.len() {
        return false;
    }
    let extreme = |beat: &[f64], pick: fn(f64, f64) -> f64| beat.iter().copied().fold(f64::NAN, pick);
    let height = extreme(&pulse, f64::max) - extreme(&pulse, f64::min);
    [f64::min, f64::max].into_iter().all(|pick| {
        let mut each: Vec<f64> = signal.chunks_exact(pulse.len()).map(|beat| extreme(beat, pick)).collect();
        each.sort_by(f64::total_cmp);
        (each[each.len() / 2] - extreme(&pulse, pick)).abs() <= CALIBRATED * height
    })
}
