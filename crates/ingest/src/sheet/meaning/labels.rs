//! Puts labels in the place of codes.

use std::collections::{HashMap, HashSet};

use arrow_array::StringArray;
use dicrotic_formats::Decimal;
use dicrotic_schema::Categories;

use super::spelling::folded;

/// Finds the label of a cell, which may hold the code or the label itself.
pub(super) struct Labeller<'a> {
    exact: HashMap<&'a str, &'a str>,
    /// `None` where only the spelling tells two apart, as with `Aa` and `aa`.
    loose: HashMap<String, Option<&'a str>>,
    decimal: Option<Decimal>,
}

impl<'a> Labeller<'a> {
    pub(super) fn new(categories: &'a Categories, decimal: Option<Decimal>) -> Labeller<'a> {
        let loosely = |pairs: &mut dyn Iterator<Item = (&'a str, &'a str)>| {
            let mut all = HashMap::new();
            for (key, label) in pairs {
                let known = all.entry(folded(key, None)).or_insert(Some(label));
                *known = known.filter(|known| *known == label);
            }
            all
        };
        let labels = || categories.iter().map(|(_, label)| (label, label));
        let mut loose = loosely(&mut labels());
        loose.extend(loosely(&mut categories.iter()));
        Labeller { exact: categories.iter().collect(), loose, decimal }
    }

    pub(super) fn label(&self, cell: &str) -> Option<&'a str> {
        self.exact.get(cell).copied().or_else(|| *self.loose.get(&folded(cell, self.decimal))?)
    }

    /// The cells with their labels; one that has none stays.
    pub(super) fn apply(&self, cells: &StringArray) -> StringArray {
        cells.iter().map(|cell| cell.map(|cell| self.label(cell).unwrap_or(cell))).collect()
    }

    /// The distinct cells that have no label.
    pub(super) fn strangers<'c>(&self, cells: &'c StringArray) -> Vec<&'c str> {
        let mut seen = HashSet::new();
        cells.iter().flatten().filter(|cell| seen.insert(*cell) && self.label(cell).is_none()).collect()
    }
}

/// The codes of a column that already holds labels.
pub(super) fn codes_of(cells: &StringArray, categories: &Categories) -> StringArray {
    let mut codes = HashMap::new();
    for (code, label) in categories.iter() {
        codes.entry(label).or_insert(code);
    }
    cells.iter().map(|cell| cell.map(|cell| codes.get(cell).copied().unwrap_or(cell))).collect()
}
