//! The recordings of a file: its sheets, its blocks, or the groups of rows in a long table.

mod long;
mod onsets;
mod workbook;

use std::path::Path;
use std::rc::Rc;

use dicrotic_formats::{Contents, Heading, Holds, Parts, Result, Source, format_of};
use dicrotic_schema::{Fault, Signal, fault};

use crate::Input;
use crate::sheet::{self, Facts};

/// An open file.
#[derive(Default)]
pub(crate) struct Inventory<'a> {
    /// As users know it, such as `MATLAB v5`.
    pub(crate) format: &'static str,
    pub(crate) parts: Vec<Part<'a>>,
    /// What the user should know about how it was split.
    pub(crate) notes: Vec<String>,
    /// Whether it is a study table, and holds no samples.
    pub(crate) is_table: bool,
    /// Whether it holds a lone signal that belongs with the pressure in another file.
    pub(crate) is_companion: bool,
    onsets_hash: Option<String>,
}

/// One recording of a file.
pub(crate) struct Part<'a> {
    /// Distinct within the file, such as `Sheet1` or `3`. Of several, each is the recording `stem/name`.
    pub(crate) name: String,
    /// The number by which it may also be chosen, as a sheet may.
    pub(super) number: Option<usize>,
    pub(crate) facts: Option<Facts>,
    /// Its start in seconds, where a table of onset times gives it.
    pub(super) onset: Option<f64>,
    sheet: Option<&'a str>,
    origin: Origin<'a>,
}

enum Origin<'a> {
    Open(Rc<dyn Contents + 'a>),
    /// With its index there.
    Among(Rc<dyn Parts + 'a>, usize),
    Failed(Fault),
}

/// Opens a file by what it holds, whatever its name, and lends it to `read`.
pub(crate) fn open<T>(
    path: &Path,
    bytes: &[u8],
    input: &Input,
    read: impl FnOnce(Inventory) -> Result<T>,
) -> Result<T> {
    let source = Source::new(path, bytes, input.options());
    let format = format_of(&source);
    match format.open(&source)? {
        Holds::Sheets(sheets) => workbook::open(format.name, path, &sheets, input, read),
        holds => read(Inventory::of(format.name, holds, input)?),
    }
}

impl<'a> Inventory<'a> {
    fn of(format: &'static str, holds: Holds<'a>, input: &Input) -> Result<Inventory<'a>> {
        match holds {
            Holds::One(format, contents) => Ok(Inventory::of_one(format, Origin::Open(contents.into()))),
            Holds::Many(format, parts) => Inventory::of_many(format, parts.into(), input),
            Holds::Text(text, rows) => {
                let may_be_table = rows.as_ref().map_or(true, |rows| may_be_table(rows.headings()));
                match may_be_table && sheet::text_is_about_subjects(text) {
                    true => Ok(Inventory::of_table(format)),
                    false => long::split(format, rows?.into(), input),
                }
            }
            Holds::Columns(columns, rows) if !sheet::columns_are_about_subjects(&columns) => {
                long::split(format, rows.into(), input)
            }
            Holds::Columns(..) | Holds::Table | Holds::Sheets(_) => Ok(Inventory::of_table(format)),
        }
    }

    fn of_one(format: &'static str, origin: Origin<'a>) -> Inventory<'a> {
        Inventory { format, parts: vec![Part::new(String::new(), origin)], ..Inventory::default() }
    }

    fn of_table(format: &'static str) -> Inventory<'a> {
        let fault = fault!(
            Format,
            "it is a table about subjects or recordings, not a recording",
            "give it as input.covariates or input.manifest, or a stored cohort alone as input.files"
        );
        Inventory { is_table: true, ..Inventory::of_one(format, Origin::Failed(fault)) }
    }

    fn of_many(format: &'static str, file: Rc<dyn Parts + 'a>, input: &Input) -> Result<Inventory<'a>> {
        let part = |(index, name)| Part::new(name, Origin::Among(Rc::clone(&file), index));
        let parts = file.names().into_iter().enumerate().map(part).collect();
        let mut own = Inventory { format, parts, ..Inventory::default() };
        if let Some(Heading { name, default_for, .. }) = file.lone_channel() {
            for part in &mut own.parts {
                part.facts = Some(Facts { subject: Some(part.name.clone()), ..Facts::default() });
            }
            own.is_companion =
                default_for.map_or(name.ends_with("_PPG"), |signal| signal != Signal::Pressure);
            own.onsets_hash = onsets::apply(&mut own.parts, name, input).map_err(Fault::nested)?;
        }
        Ok(own)
    }

    /// The hashes of the other files that it is made of, which count in its own.
    pub(super) fn sibling_hashes(&self) -> Vec<String> {
        match &self.parts[..] {
            _ if self.onsets_hash.is_some() => self.onsets_hash.iter().cloned().collect(),
            [Part { origin: Origin::Open(contents), .. }] => contents.sibling_hashes(),
            _ => Vec::new(),
        }
    }
}

/// Spares most recordings a second look.
fn may_be_table(headings: &[Heading]) -> bool {
    let names: Vec<&str> = headings.iter().map(|heading| &*heading.name).collect();
    sheet::suggests_table(&names) || names.iter().all(|name| name.is_empty())
}

impl<'a> Part<'a> {
    fn new(name: String, origin: Origin<'a>) -> Part<'a> {
        Part { name, number: None, facts: None, onset: None, sheet: None, origin }
    }

    pub(super) fn contents(&self) -> Result<Rc<dyn Contents + '_>> {
        let contents = match &self.origin {
            Origin::Open(contents) => Ok(Rc::clone(contents) as _),
            Origin::Among(file, index) => file.part(*index).map(Rc::from),
            Origin::Failed(fault) => Err(fault.clone()),
        };
        match self.sheet {
            Some(sheet) => workbook::within(sheet, contents),
            None => contents,
        }
    }
}
