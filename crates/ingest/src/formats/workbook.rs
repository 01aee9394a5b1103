//! The sheets of a workbook as recordings. Each sheet is read as a text file would be.

use std::path::Path;

use super::{Checked, Contents, Facts, Heading, Parts, open_text};
use crate::wording::{counted, listed};
use crate::xlsx::{SheetText, in_sheet};
use crate::{Input, Separator, Sheet, channels};

type Opened<'a> = (&'a SheetText, Result<Box<dyn Parts + 'a>, String>);

pub(super) struct Workbook<'a> {
    sheets: Vec<Opened<'a>>,
    /// The sheet of each part, its index there, and its name.
    parts: Vec<(usize, usize, String)>,
    notes: Vec<String>,
}

impl<'a> Workbook<'a> {
    pub(super) fn new(path: &Path, texts: &'a [SheetText], input: &Input) -> Workbook<'a> {
        // A sheet's numbers are not text, so settings for text must not bend them.
        let plain = Input { separator: Some(Separator::Tab), decimal: None, ..input.clone() };
        let open = |sheet: &'a SheetText| {
            let text = sheet.text.as_deref().map_err(String::clone);
            (sheet, text.and_then(|text| open_text(path, text, &plain)))
        };
        let (mut sheets, mut notes): (Vec<Opened>, _) = (texts.iter().map(open).collect(), Vec::new());
        if input.sheet.is_empty() || input.sheet.iter().any(Sheet::is_all) {
            let others: Vec<Opened> = sheets.extract_if(.., |sheet| !is_usable(sheet, input)).collect();
            let names = |sheets: &[Opened]| listed(sheets.iter().map(|sheet| &sheet.0.name));
            if sheets.len() > 1 && input.sheet.is_empty() {
                let (count, names) = (counted(sheets.len(), "sheet"), names(&sheets));
                notes.push(format!(
                    "each of {count} is read as a recording: {names}; input.sheet chooses among them"
                ));
            }
            if sheets.is_empty() {
                // The longest sheet is the likeliest to explain the failure.
                sheets.extend(
                    others.into_iter().max_by_key(|sheet| sheet.0.text.as_ref().map_or(0, String::len)),
                );
            } else if !others.is_empty() {
                let (count, names) = (counted(others.len(), "sheet"), names(&others));
                notes.push(format!("passed over {count} with no readable signal: {names}"));
            }
        }
        let mut parts = Vec::new();
        for (at, (sheet, opened)) in sheets.iter().enumerate() {
            let inner = opened.as_ref().map_or_else(|_| vec![String::new()], |parts| parts.names());
            notes.extend(opened.iter().flat_map(|parts| parts.notes()));
            let count = inner.len();
            parts.extend(inner.into_iter().enumerate().map(|(index, name)| match (sheets.len(), count) {
                (_, 1) => (at, index, sheet.name.clone()),
                (1, _) => (at, index, name),
                _ => (at, index, format!("{}/{name}", sheet.name)),
            }));
        }
        Workbook { sheets, parts, notes }
    }
}

fn is_usable((_, opened): &Opened, input: &Input) -> bool {
    let has_signal = |part: Box<dyn Contents + '_>| channels::has_signal(part.headings(), &input.channels);
    opened.as_ref().is_ok_and(|parts| parts.part(0).is_ok_and(has_signal))
}

impl Parts for Workbook<'_> {
    fn format(&self) -> &'static str {
        "Excel workbook"
    }

    fn names(&self) -> Vec<String> {
        self.parts.iter().map(|part| part.2.clone()).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>, String> {
        let (at, index, _) = self.parts[index];
        let (sheet, opened) = &self.sheets[at];
        let part = opened.as_ref().map_err(String::clone).and_then(|parts| parts.part(index));
        Ok(Box::new(InSheet(&sheet.name, part.map_err(|cause| in_sheet(&sheet.name, &cause))?)))
    }

    fn number(&self, index: usize) -> Option<usize> {
        let (sheet, name) = (self.sheets[self.parts[index].0].0, &self.parts[index].2);
        (*name == sheet.name).then_some(sheet.number)
    }

    fn facts(&self, index: usize) -> Option<Facts> {
        let (at, index, _) = self.parts[index];
        self.sheets[at].1.as_ref().ok()?.facts(index)
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }

    fn is_table(&self) -> bool {
        self.sheets.iter().all(|sheet| sheet.1.as_ref().is_ok_and(|parts| parts.is_table()))
    }
}

struct InSheet<'a>(&'a str, Box<dyn Contents + 'a>);

impl Contents for InSheet<'_> {
    fn headings(&self) -> &[Heading] {
        self.1.headings()
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String> {
        self.1.samples(channels).map_err(|cause| in_sheet(self.0, &cause))
    }

    fn checked_samples(&self, channels: &[usize], has_times: bool) -> Result<Checked, String> {
        self.1.checked_samples(channels, has_times).map_err(|cause| in_sheet(self.0, &cause))
    }

    fn place(&self, sample: usize) -> String {
        in_sheet(self.0, &self.1.place(sample))
    }
}
