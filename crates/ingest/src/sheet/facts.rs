//! The constant columns of long tables, as a study table with a row a recording.

use std::path::Path;

use dicrotic_formats::grid::{Grid, TextColumn, TextGrid};
use dicrotic_formats::{Heading, Result, Separator};

use super::{Role, StudyTable};
use crate::Input;

/// What a file says of a recording whose name is an identifier of its own.
#[derive(Clone, Default)]
pub(crate) struct Facts {
    pub(crate) subject: Option<String>,
    /// The line on which it starts.
    pub(crate) line: usize,
    /// The columns that are constant within it.
    pub(crate) values: Vec<(Heading, String)>,
}

impl StudyTable {
    /// `None` if there are no values.
    pub(crate) fn of_facts(path: &Path, facts: &[Facts], input: &Input) -> Result<Option<StudyTable>> {
        if facts.iter().all(|facts| facts.values.is_empty()) {
            return Ok(None);
        }
        let mut columns: Vec<TextColumn> = Vec::new();
        for (row, facts) in facts.iter().enumerate() {
            for (Heading { name, unit, .. }, value) in &facts.values {
                let known = columns.iter().position(|column| column.name == *name && column.unit == *unit);
                let at = known.unwrap_or_else(|| {
                    columns.push(TextColumn { name: name.clone(), unit: unit.clone(), cells: Vec::new() });
                    columns.len() - 1
                });
                columns[at].cells.resize(row, "".into());
                columns[at].cells.push(value.as_str().into());
            }
        }
        columns.iter_mut().for_each(|column| column.cells.resize(facts.len(), "".into()));
        let lines = facts.iter().map(|facts| facts.line).collect();
        let grid = Grid::Written(TextGrid { columns, lines, separator: Separator::Tab });
        let table = StudyTable::of(path, grid, Role::Manifest, input, input.decimal);
        table.map(Some).map_err(|fault| fault.in_file(path.display()))
    }
}
