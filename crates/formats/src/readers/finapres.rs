//! The text exports of Finapres: NOVAScope's for the NOVA, and BeatScope Easy's for the Finometer. Both name
//! the program and the subject, and then have a row of titles with units. Only some of their files hold
//! waveforms; the others have a row a beat.

use dicrotic_schema::{Signal, fault};

use super::delimited::{self, Delimited, device_decimal};
use super::title_row;
use crate::format::{Format, Holds, Sign, Source};
use crate::names::{Name, is_among};
use crate::text::{Cell, Rows, clock, filled_width, number};
use crate::{Decimal, Heading, Result, limits};

pub(super) const FORMAT: Format = Format {
    name: "Finapres NOVA, BeatScope",
    tried_on: "Constructed files, after other programs' readers and the start of a real BeatScope table. \
               No real waveform.",
    sign: Sign::Text(|text| program(text).is_some() && title_row::starting_with_time(text).is_some()),
    open,
    ..delimited::FORMAT
};

/// Rows this many seconds apart are beats or trends.
const SLOW: f64 = 0.1;

fn program(text: &str) -> Option<&'static str> {
    let start = text.trim_start_matches(|c: char| c.is_whitespace() || ",;\"".contains(c));
    let programs = [("NOVAScope", "Finapres NOVA"), ("BeatScope", "BeatScope")];
    programs.into_iter().find(|(sign, _)| start.starts_with(sign)).map(|(_, name)| name)
}

fn heading(title: &Cell) -> Heading {
    let name = Name::of(title);
    let starts = |list| name.words.first().is_some_and(|word| is_among(word, list));
    Heading {
        name: title.to_string(),
        default_for: starts("fiap fiaplvl rebap reaop pressure").then_some(Signal::Pressure),
        // The arm cuff and the height of the hand are in mmHg too.
        is_label: title.is_empty() || starts("marker markers region arm hgt height"),
        ..Heading::default()
    }
}

/// Whether most of the first rows follow each other as samples do.
fn is_waveform(mut rows: Rows, decimal: Decimal) -> bool {
    let mut cells = Vec::new();
    let time = |cell: &Cell| clock::parse(cell).or_else(|| number::parse(cell, decimal));
    let times = std::iter::from_fn(|| rows.read(&mut cells).map(|_| cells.first().and_then(time)));
    let times: Vec<f64> = times.flatten().take(100).collect();
    2 * times.windows(2).filter(|pair| pair[1] - pair[0] < SLOW).count() >= times.len().max(1)
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let text = source.text()?;
    let (titles, body) = title_row::starting_with_time(text)
        .ok_or_else(|| fault!(Layout, "it has no titles", "export it again"))?;
    limits::CHANNELS.check(titles.len())?;
    let decimal = device_decimal(body);
    if !is_waveform(body, decimal) {
        return Ok(Holds::Table);
    }
    let mut headings: Vec<Heading> = titles[..filled_width(&titles)].iter().map(heading).collect();
    let (mut rows, mut first) = (body, Vec::new());
    while rows.read(&mut first).is_some() && filled_width(&first) == 0 {}
    headings[0].is_clock = first.first().is_some_and(|cell| clock::parse(cell).is_some());
    let whole = headings.iter().rposition(|heading| !heading.is_label).map_or(0, |last| last + 1);
    let contents = Delimited::of_device(headings, body, decimal, whole);
    Ok(Holds::One(program(text).unwrap_or(FORMAT.name), Box::new(contents)))
}
