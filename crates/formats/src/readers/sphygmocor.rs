//! SphygmoCor's text export: 82 tab-separated names, their values, and from line 5 the peripheral and
//! central signals beside their shorter averaged pulses.

use dicrotic_schema::{Signal, fault};

use super::delimited::{self, Delimited, device_decimal};
use crate::format::{Format, Holds, Sign, Source};
use crate::text::{Cell, Rows, filled_width, number};
use crate::wording::quoted;
use crate::{Decimal, Heading, Result, Separator};

pub(super) const FORMAT: Format = Format {
    name: "SphygmoCor text",
    tried_on: "Constructed files only.",
    sign: Sign::Text(|text| layout(text).is_some()),
    open,
    ..delimited::FORMAT
};

const FIELDS: usize = 82;
/// The field that holds the rate, from 1.
const RATE: usize = 21;
const PRESSURES: [(&str, Option<Signal>); 4] = [
    ("peripheral_signal", Some(Signal::PeripheralPressure)),
    ("central_signal", Some(Signal::Pressure)),
    ("peripheral_pulse", None),
    ("central_pulse", None),
];

fn skip_empty(rows: &mut Rows) {
    while !rows.rest().is_empty() && rows.peek().trim().is_empty() {
        rows.skip_line();
    }
}

/// The values of the fields, the rows of samples and their width, if the text is such an export.
fn layout(text: &str) -> Option<(Vec<Cell<'_>>, Rows<'_>, usize)> {
    let mut rows = Rows::new(text, Separator::Tab);
    skip_empty(&mut rows);
    if rows.peek().bytes().filter(|&byte| byte == b'\t').count() < FIELDS - 1 {
        return None;
    }
    let [mut names, mut values, mut cells] = [const { Vec::new() }; 3];
    rows.read(&mut names);
    skip_empty(&mut rows);
    rows.read(&mut values);
    rows.read(&mut cells);
    rows.read(&mut cells);
    skip_empty(&mut rows);
    // An empty row above the titles of the columns pushes them down.
    if !rows.peek().contains(|c: char| c.is_ascii_digit()) {
        rows.skip_line();
    }
    let body = rows;
    rows.read(&mut cells);
    let width = filled_width(&cells);
    // A table that merely has many columns keeps them below its header.
    let is_export = filled_width(&names) >= FIELDS
        && (PRESSURES.len()..=RATE / 2).contains(&width)
        && cells[..PRESSURES.len()].iter().all(|cell| number::is_number(cell));
    is_export.then_some((values, body, width))
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let Some((values, body, width)) = layout(source.text()?) else { return delimited::FORMAT.open(source) };
    let decimal = device_decimal(body);
    let stated = values.get(RATE - 1).map_or("", |cell| cell);
    let rate = number::parse(stated, decimal).or_else(|| number::parse(stated, Decimal::Point));
    let rate = rate.filter(|rate| rate.is_finite() && *rate > 0.0).ok_or_else(|| {
        fault!(Clock, "{} is not SphygmoCor's sample rate", "export it again", quoted(stated))
            .at(format!("line 2, field {RATE}"))
    })?;
    let heading = |column: usize| {
        let known = PRESSURES.get(column);
        Heading {
            name: known.map_or("", |known| known.0).to_owned(),
            unit: known.map(|_| "mmHg".to_owned()),
            default_for: known.and_then(|known| known.1),
            rate: Some(rate),
            is_zero_padded: known.is_some(),
            ..Heading::default()
        }
    };
    let samples = Delimited::of_device((0..width).map(heading).collect(), body, decimal, 2);
    Ok(Holds::One(FORMAT.name, Box::new(samples)))
}
