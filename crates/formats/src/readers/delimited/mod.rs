//! Delimited text: a row a line, and cells between commas, semicolons, tabs, pipes or spaces. Nothing in a
//! file states its layout, so `layout` and `preamble` work it out, and `samples` reads by it.

mod empty_rows;
mod layout;
mod preamble;
mod samples;

pub(super) use layout::{Delimited, device_decimal};
pub(super) use preamble::rate as stated_rate;
pub(super) use samples::seconds;

use crate::Result;
use crate::format::{Format, Holds, Sign, Source};
use crate::grid::{Grid, IsKey, Page, TextGrid};

pub(super) const FORMAT: Format = Format {
    name: "delimited text",
    extensions: &["csv", "tsv", "txt", "dat", "asc", "tab", "prn"],
    tried_on: "Real exports of several laboratories, and constructed files.",
    sign: Sign::Text(|_| true),
    open,
    cells: Some(cells),
    ..Format::USUAL
};

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let text = source.text()?;
    Ok(Holds::Text(text, Delimited::sniff(text, &source.options).map(|file| Box::new(file) as _)))
}

fn cells<'a>(source: &'a Source, is_key: IsKey) -> Result<Vec<Page<'a>>> {
    Ok(vec![Page { sheet: None, grid: TextGrid::read(source.text()?, is_key, None).map(Grid::Written) }])
}
