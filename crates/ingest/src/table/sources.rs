//! Tables that come from a sheet, or from the constant columns of long tables.

use std::path::Path;

use super::grid::{Grid, TextColumn};
use super::{IDENTIFIERS, Table, is_key, typing};
use crate::formats::Facts;
use crate::wording::listed;
use crate::xlsx::{self, SheetText};
use crate::{Error, Input, Separator, Sheet};

/// The chosen sheet, or else the only one that has the `key` column.
pub(super) fn sheet(bytes: &[u8], key: Option<&str>, chosen: Option<&Sheet>) -> Result<SheetText, String> {
    let mut sheets = xlsx::sheets(bytes, chosen.map_or(&[], std::slice::from_ref))?;
    let has_key = |sheet: &SheetText| {
        let grid = sheet.text.as_deref().ok().and_then(|text| Grid::of_sheet(text, key).ok());
        grid.zip(key).is_some_and(|(grid, key)| grid.columns.iter().any(|column| is_key(&column.name, key)))
    };
    if sheets.len() > 1 && sheets.iter().any(has_key) {
        sheets.retain(has_key);
    }
    if sheets.len() > 1 {
        let remedy = match key {
            Some("file") => "choose one with input.manifest_sheet",
            Some(_) => "choose one with input.covariates_sheet",
            None => "save the one to use as a file of its own",
        };
        return Err(format!(
            "it has the sheets {}; {remedy}",
            listed(sheets.iter().map(|sheet| &sheet.name))
        ));
    }
    Ok(sheets.remove(0))
}

impl Table {
    /// A row for each recording; `None` if there are no values.
    pub(crate) fn of_facts(path: &Path, facts: &[Facts], input: &Input) -> Result<Option<Table>, Error> {
        if facts.iter().all(|facts| facts.values.is_empty()) {
            return Ok(None);
        }
        let mut columns: Vec<TextColumn> = Vec::new();
        for (row, facts) in facts.iter().enumerate() {
            for (heading, value) in &facts.values {
                let is_it = |column: &TextColumn| column.name == heading.name && column.unit == heading.unit;
                let at = columns.iter().position(is_it).unwrap_or_else(|| {
                    columns.push(TextColumn {
                        name: heading.name.clone(),
                        unit: heading.unit.clone(),
                        cells: Vec::new(),
                    });
                    columns.len() - 1
                });
                columns[at].cells.resize(row, "".into());
                columns[at].cells.push(value.as_str().into());
            }
        }
        columns.iter_mut().for_each(|column| column.cells.resize(facts.len(), "".into()));
        let grid = Grid {
            columns,
            lines: facts.iter().map(|facts| facts.line).collect(),
            separator: Separator::Tab,
        };
        let is_text = |name: &str| IDENTIFIERS.iter().any(|own| name.eq_ignore_ascii_case(own));
        let (columns, decimal) =
            typing::columns(&grid, is_text, input.decimal).map_err(|cause| Error::in_file(path, cause))?;
        Ok(Some(Table {
            path: path.to_owned(),
            hash: String::new(),
            columns,
            lines: grid.lines,
            decimal,
            sheet: None,
        }))
    }
}
