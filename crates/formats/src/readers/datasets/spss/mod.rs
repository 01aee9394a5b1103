//! SPSS system files: a dictionary, and then rows of 8-byte slots.
//!
//! The layout is that of "System File Format" in the GNU PSPP developers' guide.

mod dictionary;
mod slots;

use self::dictionary::{Dictionary, Entry};
use super::bytes::{Bytes, damaged};
use super::variable::{self, Calendar, Decoder, Values, Variable};
use crate::format::{Format, Sign, Source};
use crate::grid::Page;
use crate::{Result, limits};

pub(crate) const FORMAT: Format = Format {
    name: "SPSS dataset, as a study table",
    tried_on: "Files written by pyreadstat, and the three examples of R's foreign and haven.",
    sign: Sign::Bytes(|_, bytes| bytes.starts_with(b"$FL2") || bytes.starts_with(b"$FL3")),
    cells: Some(|source, _| read(source)),
    ..Format::USUAL
};

fn read(source: &Source) -> Result<Vec<Page<'static>>> {
    let (dictionary, rest) = Dictionary::read(source.bytes)?;
    let decoder = Decoder::new(dictionary.encoding(), source.options.encoding);
    let data = slots::unpacked(rest, &dictionary)?;
    let width = 8 * dictionary.slots;
    let count = limits::SAMPLES.check(dictionary.rows.unwrap_or(data.len().div_ceil(width)))?;
    let rows = rest.over(&data).fields(count, width)?;
    let mut variables = Vec::new();
    let mut entries = &dictionary.entries[..];
    while let Some(first) = entries.first() {
        // A text of over 255 bytes is stored as several variables, one for every 252.
        let length = first.long_width.unwrap_or(first.width);
        let segments = if length > 255 { length.div_ceil(252) } else { 1 };
        let segments = entries.split_off(..segments).ok_or_else(|| damaged("a long text is cut short"))?;
        let values = match first.width {
            0 => numbers(first, &rows, rest, dictionary.system_missing)?,
            _ => texts(segments, length, &rows, &decoder)?,
        };
        variables.push(Variable {
            name: decoder.text(first.name)?,
            label: decoder.text(first.label)?,
            labels: labels(first, &dictionary, rest, &decoder)?,
            values,
        });
    }
    variable::page(variables, &decoder)
}

/// Whether a number is one of up to three that are declared missing, or in the declared range.
fn missing_numbers(entry: &Entry, order: Bytes) -> Result<impl Fn(f64) -> bool + use<>> {
    let mut codes: Vec<f64> =
        entry.missing.iter().map(|code| order.over(code).number()).collect::<Result<_>>()?;
    let range: Vec<f64> =
        if entry.has_range { codes.drain(..codes.len().min(2)).collect() } else { Vec::new() };
    Ok(move |value| {
        codes.contains(&value) || matches!(range[..], [low, high] if (low..=high).contains(&value))
    })
}

fn missing_texts(entry: &Entry, decoder: &Decoder) -> Result<Vec<String>> {
    entry.missing.iter().map(|code| decoder.text(code)).collect()
}

fn numbers(entry: &Entry, rows: &[&[u8]], order: Bytes, system_missing: f64) -> Result<Values> {
    let is_missing = missing_numbers(entry, order)?;
    let number = |row: &&[u8]| {
        let value = order.over(&row[8 * entry.slot..]).number()?;
        Ok(if value == system_missing || is_missing(value) { f64::NAN } else { value })
    };
    // By the codes of their display formats: DATE, ADATE, JDATE, MOYR, QYR, WKYR, EDATE and SDATE; then
    // DATETIME and YMDHMS.
    let has_time = match entry.display {
        20 | 23 | 24 | 28..=30 | 38 | 39 => Some(false),
        22 | 41 => Some(true),
        _ => None,
    };
    let calendar = has_time.map(|has_time| Calendar { epoch: 141_428.0, milliseconds: 1e3, has_time });
    Ok(Values::Numbers(rows.iter().map(number).collect::<Result<_>>()?, calendar))
}

fn texts(segments: &[Entry], length: usize, rows: &[&[u8]], decoder: &Decoder) -> Result<Values> {
    let missing = missing_texts(&segments[0], decoder)?;
    let text = |row: &&[u8]| {
        let pieces = segments.iter().flat_map(|segment| &row[8 * segment.slot..][..segment.width]);
        let text = decoder.text(&pieces.copied().take(length).collect::<Vec<u8>>())?;
        Ok(if missing.contains(&text) { String::new() } else { text })
    };
    rows.iter().map(text).collect::<Result<_>>().map(Values::Texts)
}

/// Those of the values that are not missing.
fn labels(
    entry: &Entry,
    dictionary: &Dictionary,
    order: Bytes,
    decoder: &Decoder,
) -> Result<Vec<(String, String)>> {
    let (mut labels, missing) = (Vec::new(), missing_texts(entry, decoder)?);
    let is_missing = (entry.width == 0).then(|| missing_numbers(entry, order)).transpose()?;
    for &(code, label) in entry.label_sets.iter().flat_map(|&set| &dictionary.label_sets[set]) {
        let label = decoder.text(label)?;
        let code = match &is_missing {
            Some(is_missing) => {
                Some(order.over(code).number()?).filter(|&it| !is_missing(it)).map(|it| it.to_string())
            }
            None => Some(decoder.text(code)?).filter(|code| !missing.contains(code)),
        };
        labels.extend(code.map(|code| (code, label)));
    }
    Ok(labels)
}
