//! The text export of the Philips Volcano ComboMap: aortic and distal coronary pressure, and the peak
//! Doppler velocity. Older versions leave out the units that newer ones print, as in `Pa[mmHg]`.

use dicrotic_schema::{Signal, fault};

use super::delimited::{self, Delimited, device_decimal};
use super::title_row;
use crate::format::{Format, Holds, Sign, Source};
use crate::text::{Cell, Rows};
use crate::{Heading, Result, limits};

pub(super) const FORMAT: Format = Format {
    name: "ComboMap text",
    tried_on: "Constructed files, after a study's reader and its excerpt of an export. No whole real file.",
    sign: Sign::Text(|text| titles(text).is_some()),
    open,
    ..delimited::FORMAT
};

fn bare(title: &str) -> &str {
    title.split(['[', '(']).next().unwrap_or(title).trim()
}

fn titles(text: &str) -> Option<(Vec<Cell<'_>>, Rows<'_>)> {
    title_row::starting_with_time(text).filter(|(titles, _)| {
        ["Time", "Pa", "Pd", "IPV", "RWave"]
            .iter()
            .all(|name| titles.iter().any(|title| bare(title) == *name))
    })
}

fn heading(title: &Cell) -> Heading {
    let name = bare(title);
    let unit = match name {
        "Time" => Some("s"),
        "Pa" | "Pa_Trans" | "Pd" | "Pv" => Some("mmHg"),
        "IPV" => Some("cm/s"),
        _ => None,
    };
    Heading {
        name: title.to_string(),
        unit: unit.filter(|_| name == title).map(str::to_owned),
        // The velocity is measured beside `Pd`, so it is not paired with `Pa` unasked.
        default_for: (name == "Pa").then_some(Signal::Pressure),
        is_label: matches!(name, "RWave" | "Tm" | "TimeStamp" | ""),
        ..Heading::default()
    }
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let (titles, body) =
        titles(source.text()?).ok_or_else(|| fault!(Layout, "it has no titles", "export it again"))?;
    limits::CHANNELS.check(titles.len())?;
    let headings: Vec<Heading> = titles.iter().map(heading).collect();
    let whole = headings.iter().take_while(|heading| !heading.is_label).count();
    Ok(Holds::One(FORMAT.name, Box::new(Delimited::of_device(headings, body, device_decimal(body), whole))))
}
