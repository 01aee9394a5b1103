//! SphygmoCor's text export: 82 tab-separated names, their values, and from line 5 the peripheral and
//! central signals beside their shorter averaged pulses.

use dicrotic_schema::Signal;

use super::Heading;
use super::layout::{Delimited, device_decimal};
use crate::text::{Rows, filled_width, number};
use crate::wording::quoted;
use crate::{Decimal, Separator};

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
        rows.pass(rows.peek().len());
    }
}

pub(super) fn open(text: &str) -> Result<Option<Delimited<'_>>, String> {
    let mut rows = Rows::new(text, Separator::Tab);
    skip_empty(&mut rows);
    if rows.peek().bytes().filter(|&byte| byte == b'\t').count() < FIELDS - 1 {
        return Ok(None);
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
        rows.pass(rows.peek().len());
    }
    let body = rows;
    rows.read(&mut cells);
    let width = filled_width(&cells);
    // A table that merely has many columns keeps them below its header.
    if filled_width(&names) < FIELDS
        || !(PRESSURES.len()..=RATE / 2).contains(&width)
        || !cells[..PRESSURES.len()].iter().all(|cell| number::is_number(cell))
    {
        return Ok(None);
    }
    let decimal = device_decimal(body);
    let stated = values.get(RATE - 1).map_or("", |cell| cell);
    let rate = number::parse(stated, decimal).or_else(|| number::parse(stated, Decimal::Point));
    let rate = rate.filter(|rate| rate.is_finite() && *rate > 0.0).ok_or_else(|| {
        format!("line 2, field {RATE}: {} is not SphygmoCor's sample rate; export it again", quoted(stated))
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
    Ok(Some(Delimited {
        headings: (0..width).map(heading).collect(),
        body,
        decimal,
        decimal_is_stated: false,
        whole: 2,
    }))
}
