//! A variable of either package, as a typed column with its labels.

use std::cell::Cell;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use arrow_array::temporal_conversions::timestamp_ms_to_datetime;
use arrow_array::{ArrayRef, Float64Array, Int64Array, StringArray};
use arrow_schema::Field;
use dicrotic_schema::Categories;
use encoding_rs::{Encoding, WINDOWS_1252};

use super::bytes::damaged;
use crate::grid::{Column, Grid, Page};
use crate::wording::quoted;
use crate::{Result, limits};

pub(super) struct Variable {
    pub(super) name: String,
    pub(super) label: String,
    /// Codes with their labels.
    pub(super) labels: Vec<(String, String)>,
    pub(super) values: Values,
}

/// A missing value is NaN, or empty.
pub(super) enum Values {
    Numbers(Vec<f64>, Option<Calendar>),
    Texts(Vec<String>),
}

/// How a number stands for a date.
#[derive(Clone, Copy)]
pub(super) struct Calendar {
    /// Days from its 0 to 1970.
    pub(super) epoch: f64,
    /// The length of its unit.
    pub(super) milliseconds: f64,
    pub(super) has_time: bool,
}

impl Calendar {
    fn iso(self, value: f64) -> Option<String> {
        let since = value.is_finite().then(|| (value * self.milliseconds - self.epoch * 86_400e3).round())?;
        Some(match timestamp_ms_to_datetime(since as i64) {
            Some(time) if self.has_time => time.to_string(),
            Some(time) => time.date().to_string(),
            None => value.to_string(),
        })
    }
}

/// Decodes a file's texts, and keeps their sum within the limit: many cells may share one long text.
pub(super) struct Decoder {
    stated: Option<&'static Encoding>,
    fallback: &'static Encoding,
    size: Cell<u64>,
}

impl Decoder {
    /// Where the file states no encoding, text that is not UTF-8 is in the `given` one, or else Western.
    pub(super) fn new(stated: Option<&'static Encoding>, given: Option<&str>) -> Decoder {
        let given = given.and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()));
        Decoder { stated, fallback: given.unwrap_or(WINDOWS_1252), size: Cell::new(0) }
    }

    /// Up to the first zero byte, without padding.
    pub(super) fn text(&self, bytes: &[u8]) -> Result<String> {
        let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        let text = match (self.stated, str::from_utf8(bytes)) {
            (None, Ok(text)) => text.into(),
            (stated, _) => stated.unwrap_or(self.fallback).decode_without_bom_handling(bytes).0,
        };
        self.spend(text.trim().len() + size_of::<String>())?;
        Ok(text.trim().to_owned())
    }

    /// Counted twice, since a text is copied into its column.
    fn spend(&self, bytes: usize) -> Result<()> {
        self.size.set(self.size.get() + 2 * bytes as u64);
        limits::UNPACKED_SIZE.check(self.size.get()).map(drop)
    }
}

/// The only page of a dataset.
pub(super) fn page(variables: Vec<Variable>, decoder: &Decoder) -> Result<Vec<Page<'static>>> {
    let mut seen = HashSet::new();
    if let Some(twice) = variables.iter().find(|variable| !seen.insert(&variable.name)) {
        return Err(damaged(format_args!("two variables are called {}", quoted(&twice.name))));
    }
    let columns = variables.into_iter().map(|variable| column(variable, decoder)).collect::<Result<_>>()?;
    Ok(vec![Page { sheet: None, grid: Ok(Grid::Typed(columns)) }])
}

fn column(Variable { name, label, labels, values }: Variable, decoder: &Decoder) -> Result<Column> {
    let is_date = matches!(values, Values::Numbers(_, Some(_)));
    let categories = if is_date { Categories::default() } else { distinct(labels) };
    let longest = categories.iter().map(|(_, label)| label.len()).max().unwrap_or(0);
    let array: ArrayRef = match values {
        Values::Numbers(numbers, Some(calendar)) => {
            decoder.spend(32 * numbers.len())?;
            Arc::new(numbers.into_iter().map(|value| calendar.iso(value)).collect::<StringArray>())
        }
        Values::Numbers(numbers, None) => {
            decoder.spend(longest * numbers.len())?;
            let values = || numbers.iter().map(|&value| value.is_finite().then_some(value));
            match values().flatten().all(|value| value.fract() == 0.0 && value.abs() < 1e15) {
                true => Arc::new(values().map(|value| value.map(|it| it as i64)).collect::<Int64Array>()),
                false => Arc::new(values().collect::<Float64Array>()),
            }
        }
        Values::Texts(texts) => {
            decoder.spend(longest * texts.len())?;
            let labels: HashMap<&str, &str> = categories.iter().collect();
            let cells = texts
                .iter()
                .map(|text| (!text.is_empty()).then(|| labels.get(&**text).map_or(&**text, |it| it)));
            Arc::new(cells.collect::<StringArray>())
        }
    };
    let description = (!label.is_empty()).then(|| ("description".to_owned(), label));
    let field =
        Field::new(name, array.data_type().clone(), true).with_metadata(HashMap::from_iter(description));
    Ok((Arc::new(categories.onto(field)), array))
}

/// Both packages keep two codes apart though they share a label, so such labels gain their code.
fn distinct(labels: Vec<(String, String)>) -> Categories {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    labels.iter().for_each(|(_, label)| *uses.entry(label).or_default() += 1);
    Categories::new(labels.iter().map(|(code, label)| match uses[&**label] > 1 && !label.is_empty() {
        true => (code.clone(), format!("{label} ({code})")),
        false => (code.clone(), label.clone()),
    }))
}
