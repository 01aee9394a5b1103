//! From a grid to a study table: each column gets its type and its meaning, and doubts become warnings.

use std::path::Path;

use arrow_array::cast::AsArray;
use arrow_schema::DataType;
use dicrotic_formats::grid::{self, Column, Grid};
use dicrotic_formats::text::number;
use dicrotic_formats::wording::quoted;
use dicrotic_formats::{Decimal, Result};
use dicrotic_schema::{Categories, fault};

use super::meaning::{self, Meaning, Remark};
use super::{Role, StudyTable, is_key, letters, typing};
use crate::Input;

impl StudyTable {
    pub(super) fn of(
        path: &Path,
        grid: Grid,
        role: Role,
        input: &Input,
        decimal: Option<Decimal>,
    ) -> Result<StudyTable> {
        let headers: Vec<String> = match &grid {
            Grid::Written(grid) => grid.columns.iter().map(|column| column.name.clone()).collect(),
            Grid::Typed(columns) => columns.iter().map(|(field, _)| field.name().clone()).collect(),
        };
        let meaning = |name: &str, decimal| {
            Meaning::new(name, &headers, is_literal(name, role), input.codes(), decimal)
        };
        let mut table = StudyTable { path: path.to_owned(), ..StudyTable::default() };
        let columns = match grid {
            Grid::Written(mut grid) => {
                for column in &mut grid.columns {
                    let is_label = role.is_label(&column.name);
                    meaning(&column.name, decimal).blank(column, is_label);
                }
                let is_text = |name: &str| role.is_label(name) || meaning(name, decimal).has_categories();
                let columns;
                (columns, table.decimal) = typing::columns(&grid, is_text, decimal)?;
                let numeric = grid
                    .columns
                    .iter()
                    .zip(&columns)
                    .filter(|(_, typed)| typed.1.data_type() != &DataType::Utf8);
                for (column, _) in numeric.filter(|(column, _)| !is_literal(&column.name, role)) {
                    let fault = fault!(
                        Study,
                        "`none` among numbers is read as missing",
                        "write 0 if it means that; input.missing confirms that it does not"
                    );
                    table.note(&column.name, typing::has_none(column).map(|row| (row, fault)));
                }
                table.lines = grid.lines;
                columns
            }
            Grid::Typed(columns) => {
                columns.iter().map(|(field, array)| grid::plain(field, array, false)).collect()
            }
        };
        for column in &columns {
            let (name, mut remarks) = (column.0.name(), Vec::new());
            let column = meaning(name, table.decimal).apply(column, role.is_label(name), &mut remarks);
            if matches!(role, Role::Measurements { .. }) && is_key(name, "subject") {
                remarks.extend(meaning::near_identifiers(&column.1));
            }
            table.note(name, remarks);
            table.labels.extend(role.is_label(name).then(|| name.clone()));
            table.columns.push(column);
        }
        Ok(StudyTable { headers, ..table })
    }

    /// The covariates of a stored cohort, for which codes may still be declared.
    pub(crate) fn of_stored(path: &Path, columns: Vec<Column>, input: &Input) -> Result<StudyTable> {
        let table = StudyTable::of(
            path,
            Grid::Typed(columns.clone()),
            Role::Covariates { is_subject: &|_| false },
            input,
            None,
        )?;
        // A cuff pressure is also stored with its recording, where no code would reach it.
        let is_cuff = |(field, _): &Column| dicrotic_schema::Role::of(field).is_some();
        match columns.iter().zip(&table.columns).find(|(old, new)| is_cuff(old) && *old.1 != *new.1) {
            Some(((field, _), _)) => Err(table.blame(fault!(
                Study,
                "its {} was stored with a value that is now declared a code",
                "ingest the recordings again",
                quoted(field.name())
            ))),
            None => Ok(table),
        }
    }

    fn note(&mut self, column: &str, remarks: impl IntoIterator<Item = Remark>) {
        self.remarks.extend(remarks.into_iter().map(|remark| (column.to_owned(), remark)));
    }

    /// What may have been misread: likely codes, levels that were joined, and words among numbers.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let is_open =
            |(field, _): &&Column| !self.labels.contains(field.name()) && Categories::of(field).is_empty();
        let strays =
            self.columns.iter().filter(is_open).filter_map(|it| Some((it.0.name(), stray_word(it)?)));
        let remarks = self.remarks.iter().map(|(name, remark)| (name, remark.clone())).chain(strays);
        remarks.map(|(name, (row, fault))| self.in_cell(row, name, fault).to_string()).collect()
    }
}

/// Whether a column identifies something or says how to read a recording, and so is no covariate.
fn is_literal(name: &str, role: Role) -> bool {
    const SETTINGS: [&str; 6] = ["sheet", "part", "foots", "notchs", "starts", "ends"];
    let is_setting = |name: String| SETTINGS.contains(&&*name) || name.ends_with("sampleratehz");
    role.is_identifier(name) || (matches!(role, Role::Manifest) && is_setting(letters(name)))
}

/// The first of a few words that keep a column from being numbers.
fn stray_word((_, array): &Column) -> Option<Remark> {
    let cells = array.as_string_opt::<i32>()?.iter().enumerate().filter_map(|(row, cell)| Some((row, cell?)));
    let (numbers, words): (Vec<_>, Vec<_>) =
        cells.filter(|(_, cell)| !number::is_missing(cell)).partition(|(_, cell)| number::is_number(cell));
    let (row, word) = words.first().filter(|_| numbers.len() >= 3 * words.len())?;
    let fault = fault!(
        Study,
        "{} is not a number, so the whole column is text",
        "correct it, or leave the cell empty, or add it to input.missing",
        quoted(word)
    );
    Some((*row, fault))
}
