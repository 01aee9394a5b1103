//! The sheets of a workbook as recordings. Each sheet is read as a text file would be.

use std::path::Path;
use std::rc::Rc;

use dicrotic_formats::wording::{counted, in_sheet, listed, place_in_sheet};
use dicrotic_formats::{
    Checked, Contents, Heading, Options, Result, Separator, Sheet, SheetText, Source, format_of,
};

use super::{Inventory, Origin};
use crate::Input;
use crate::signals::channels;

type Opened<'a> = (&'a SheetText, Inventory<'a>);

pub(super) fn open<T>(
    format: &'static str,
    path: &Path,
    texts: &[SheetText],
    input: &Input,
    read: impl FnOnce(Inventory) -> Result<T>,
) -> Result<T> {
    // A sheet's numbers are not text, so settings for text must not bend them.
    let options = Options { separator: Some(Separator::Tab), decimal: None, ..input.options() };
    let texts_alone = texts.iter().map(|sheet| sheet.text.as_deref());
    let sources: Vec<_> =
        texts_alone.map(|text| text.map(|text| Source::of_text(path, text, options.clone()))).collect();
    let mut sheets = Vec::new();
    for (sheet, source) in texts.iter().zip(&sources) {
        let holds = source.as_ref().map_err(|&fault| fault.clone()).and_then(|own| format_of(own).open(own));
        let opened = holds.and_then(|holds| Inventory::of(format, holds, input));
        sheets.push((sheet, opened.unwrap_or_else(|fault| Inventory::of_one(format, Origin::Failed(fault)))));
    }
    let mut book = Inventory { format, is_table: true, ..Inventory::default() };
    if input.sheet.is_empty() || input.sheet.iter().any(Sheet::is_all) {
        keep_usable(&mut sheets, input, &mut book.notes);
    }
    let is_alone = sheets.len() == 1;
    for (sheet, mut opened) in sheets {
        book.notes.append(&mut opened.notes);
        book.is_table &= opened.is_table;
        let count = opened.parts.len();
        for mut part in opened.parts {
            part.name = match (count, is_alone) {
                (1, _) => sheet.name.clone(),
                (_, true) => part.name,
                (_, false) => format!("{}/{}", sheet.name, part.name),
            };
            part.number = (part.name == sheet.name).then_some(sheet.number);
            part.sheet = Some(&sheet.name);
            book.parts.push(part);
        }
    }
    read(book)
}

/// Drops the sheets without a signal, and says so.
fn keep_usable(sheets: &mut Vec<Opened>, input: &Input, notes: &mut Vec<String>) {
    let is_usable = |(_, opened): &Opened| {
        let first = opened.parts.first().and_then(|part| part.contents().ok());
        first.is_some_and(|contents| channels::has_signal(contents.headings(), &input.channels))
    };
    let others: Vec<Opened> = sheets.extract_if(.., |sheet| !is_usable(sheet)).collect();
    let names = |sheets: &[Opened]| listed(sheets.iter().map(|sheet| &sheet.0.name));
    if sheets.len() > 1 && input.sheet.is_empty() {
        let (count, names) = (counted(sheets.len(), "sheet"), names(sheets));
        notes
            .push(format!("each of {count} is read as a recording: {names}; input.sheet chooses among them"));
    }
    if sheets.is_empty() {
        // The longest sheet is the likeliest to explain the failure.
        sheets.extend(others.into_iter().max_by_key(|sheet| sheet.0.text.as_ref().map_or(0, String::len)));
    } else if !others.is_empty() {
        let (count, names) = (counted(others.len(), "sheet"), names(&others));
        notes.push(format!("passed over {count} with no readable signal: {names}"));
    }
}

/// Has contents name their sheet in every place and fault.
pub(super) fn within<'a>(
    sheet: &'a str,
    contents: Result<Rc<dyn Contents + 'a>>,
) -> Result<Rc<dyn Contents + 'a>> {
    Ok(Rc::new(InSheet(sheet, contents.map_err(|fault| in_sheet(sheet, fault))?)))
}

struct InSheet<'a>(&'a str, Rc<dyn Contents + 'a>);

impl Contents for InSheet<'_> {
    fn headings(&self) -> &[Heading] {
        self.1.headings()
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        self.1.samples(channels).map_err(|fault| in_sheet(self.0, fault))
    }

    fn checked_samples(&self, channels: &[usize], has_times: bool) -> Result<Checked> {
        self.1.checked_samples(channels, has_times).map_err(|fault| in_sheet(self.0, fault))
    }

    fn place(&self, sample: usize) -> String {
        place_in_sheet(self.0, &self.1.place(sample))
    }
}
