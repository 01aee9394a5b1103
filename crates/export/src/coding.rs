//! The user's own codes for a covariate's levels, which SPSS and Stata hold with labels.

use std::collections::{BTreeSet, HashMap};

use dicrotic_schema::Categories;

use crate::values::{Cell, Values};

#[derive(Clone, Debug, Default)]
pub(crate) struct Coding {
    pub(crate) categories: Categories,
    /// By label; the first where several share one.
    codes: HashMap<String, String>,
    /// The texts that are no label, and so are their own code.
    unlabelled: BTreeSet<String>,
    has_levels: bool,
}

impl Coding {
    pub(crate) fn new(categories: Categories) -> Coding {
        let mut codes = HashMap::new();
        for (code, label) in categories.iter() {
            codes.entry(label.to_owned()).or_insert_with(|| code.to_owned());
        }
        Coding { categories, codes, ..Coding::default() }
    }

    pub(crate) fn notice(&mut self, cell: Cell) {
        self.has_levels |= matches!(cell, Cell::Text(_));
        if let Cell::Text(text) = cell
            && !self.codes.is_empty()
            && !self.codes.contains_key(text)
            && !self.unlabelled.contains(text)
        {
            self.unlabelled.insert(text.to_owned());
        }
    }

    /// Whether the column holds levels, and not a measure with a few labelled values.
    pub(crate) fn has_levels(&self) -> bool {
        self.has_levels
    }

    /// Every code, with or without a label.
    pub(crate) fn codes(&self) -> impl Iterator<Item = &str> {
        self.categories.iter().map(|(code, _)| code).chain(self.unlabelled.iter().map(String::as_str))
    }

    /// The codes in place of a column of labels.
    pub(crate) fn encode(&self, labels: &Values, as_numbers: bool) -> Values {
        let codes = (0..labels.len()).map(|row| match labels.cell(row) {
            Cell::Text(text) => Some(self.codes.get(text).map_or(text, String::as_str)),
            _ => None,
        });
        match as_numbers {
            true => Values::Number(codes.map(|code| code?.parse().ok()).collect()),
            false => Values::Text(codes.collect()),
        }
    }

    /// `1=never; 2=former`.
    pub(crate) fn listing(&self) -> String {
        self.categories.iter().map(|(code, label)| format!("{code}={label}")).collect::<Vec<_>>().join("; ")
    }
}

/// A code as a number, unless that would lose digits of it.
pub(crate) fn number(code: &str) -> Option<f64> {
    code.parse().ok().filter(|number: &f64| number.abs() < 1e15)
}

/// The start of a label, in at most this many bytes.
pub(crate) fn cut(label: &str, bytes: usize) -> &str {
    &label[..label.floor_char_boundary(bytes)]
}
