//! Reads an Arrow column of any ordinary type as labels or as numbers.

use std::hash::Hash;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Date32Type, Date64Type, Decimal128Type, Float16Type, Float32Type, Float64Type, Int32Type, Int64Type,
    TimestampMicrosecondType, TimestampMillisecondType, TimestampNanosecondType, TimestampSecondType,
};
use arrow_array::{Array, ArrayRef, downcast_integer_array};
use arrow_schema::{DataType, TimeUnit};
use polars::prelude::PlHashMap;

use crate::Error;

/// The code of a row that has no label, or the index of a row that does not exist.
pub(crate) const MISSING: u32 = u32::MAX;

/// A column as text: each row is an index into the distinct names.
pub(crate) struct Labels {
    pub(crate) codes: Vec<u32>,
    pub(crate) names: Vec<String>,
}

impl Labels {
    /// Null, NaN and blank text are missing. A number reads as its shortest text: 2.0 is `2`.
    pub(crate) fn read(column: &str, array: &dyn Array) -> Result<Labels, Error> {
        macro_rules! each {
            ($type:ty, |$array:ident, $row:ident| $label:expr) => {{
                let $array = array.as_primitive::<$type>();
                Labels::of((0..array.len()).map(|$row| if array.is_valid($row) { $label } else { None }))
            }};
        }
        macro_rules! times {
            ($type:ty) => {
                each!($type, |times, row| times.value_as_datetime(row))
            };
        }
        // Adding 0 turns −0 into 0.
        let single = |x: f32| (!x.is_nan()).then(|| (x + 0.0).to_string());
        let double = |x: f64| (!x.is_nan()).then(|| (x + 0.0).to_string());
        Ok(downcast_integer_array!(
            array => Labels::of(array.iter()),
            DataType::Utf8 => Labels::of(array.as_string::<i32>().iter()),
            DataType::LargeUtf8 => Labels::of(array.as_string::<i64>().iter()),
            DataType::Utf8View => Labels::of(array.as_string_view().iter()),
            DataType::Boolean => Labels::of(array.as_boolean().iter()),
            DataType::Float16 => each!(Float16Type, |values, row| single(values.value(row).to_f32())),
            DataType::Float32 => each!(Float32Type, |values, row| single(values.value(row))),
            DataType::Float64 => each!(Float64Type, |values, row| double(values.value(row))),
            DataType::Decimal128(..) => each!(Decimal128Type, |values, row| Some(values.value_as_string(row))),
            DataType::Date32 => each!(Date32Type, |dates, row| dates.value_as_date(row)),
            DataType::Date64 => each!(Date64Type, |dates, row| dates.value_as_date(row)),
            DataType::Timestamp(TimeUnit::Second, _) => times!(TimestampSecondType),
            DataType::Timestamp(TimeUnit::Millisecond, _) => times!(TimestampMillisecondType),
            DataType::Timestamp(TimeUnit::Microsecond, _) => times!(TimestampMicrosecondType),
            DataType::Timestamp(TimeUnit::Nanosecond, _) => times!(TimestampNanosecondType),
            DataType::Null => Labels::missing(array.len()),
            DataType::Dictionary(..) => Labels::of_dictionary(column, array)?,
            other => return Err(Error::column(column, format!("holds {other}; use a column of text or numbers"))),
        ))
    }

    fn of<T: Eq + Hash + Clone + ToString>(values: impl Iterator<Item = Option<T>>) -> Labels {
        let (mut known, mut names) = (PlHashMap::default(), Vec::new());
        let mut code_of = |value: &T| {
            *known.entry(value.clone()).or_insert_with(|| {
                let name = value.to_string();
                if name.trim().is_empty() {
                    return MISSING;
                }
                names.push(name);
                names.len() as u32 - 1
            })
        };
        // Labels come in runs, and comparing is cheaper than hashing.
        let mut last = (None, MISSING);
        let codes = values.map(|value| {
            if value != last.0 {
                last.1 = value.as_ref().map_or(MISSING, &mut code_of);
                last.0 = value;
            }
            last.1
        });
        Labels { codes: codes.collect(), names }
    }

    fn missing(rows: usize) -> Labels {
        Labels { codes: vec![MISSING; rows], names: Vec::new() }
    }

    fn of_dictionary(column: &str, array: &dyn Array) -> Result<Labels, Error> {
        let dictionary = array.as_any_dictionary();
        if dictionary.values().is_empty() {
            return Ok(Labels::missing(array.len()));
        }
        let mut entries = Labels::read(column, dictionary.values())?;
        // Renumbered by first appearance, so that the result does not depend on how the text was stored.
        let (mut renumbered, mut names) = (vec![MISSING; entries.names.len()], Vec::new());
        let mut code_of = |key: usize| {
            let entry = *entries.codes.get(key)? as usize;
            let code = renumbered.get_mut(entry)?;
            if *code == MISSING {
                *code = names.len() as u32;
                names.push(std::mem::take(&mut entries.names[entry]));
            }
            Some(*code)
        };
        let mut code = |key: Option<usize>| key.and_then(&mut code_of).unwrap_or(MISSING);
        let codes = match dictionary.keys().as_primitive_opt::<Int32Type>() {
            Some(keys) => keys.iter().map(|key| code(key.map(|key| key as usize))).collect(),
            None => {
                let keys = dictionary.normalized_keys().into_iter().enumerate();
                keys.map(|(row, key)| code(dictionary.keys().is_valid(row).then_some(key))).collect()
            }
        };
        Ok(Labels { codes, names })
    }

    pub(crate) fn get(&self, row: usize) -> Option<&str> {
        self.names.get(self.codes[row] as usize).map(String::as_str)
    }

    /// For each row, whether it has a label that passes `test`.
    pub(crate) fn rows_that(&self, test: impl Fn(&str) -> bool) -> Vec<bool> {
        let passes: Vec<bool> = self.names.iter().map(|name| test(name)).collect();
        take(&passes, &self.codes, false)
    }
}

/// `values` at `indices`, and `missing` where the index is [`MISSING`].
pub(crate) fn take<T: Copy>(values: &[T], indices: &[u32], missing: T) -> Vec<T> {
    indices.iter().map(|&index| values.get(index as usize).copied().unwrap_or(missing)).collect()
}

/// A column as numbers, with NaN for what is missing. True is 1 and false is 0.
pub(crate) fn numbers(column: &str, array: ArrayRef) -> Result<Vec<f64>, Error> {
    fn or_nan(values: impl Iterator<Item = Option<f64>>) -> Vec<f64> {
        values.map(|value| value.unwrap_or(f64::NAN)).collect()
    }
    Ok(match array.data_type() {
        DataType::Float64 => {
            // A column that was read for this alone is taken over, not copied.
            let (_, values, nulls) = array.as_primitive::<Float64Type>().clone().into_parts();
            drop(array);
            let mut values = Vec::from(values);
            nulls
                .iter()
                .for_each(|nulls| (!nulls.inner()).set_indices().for_each(|row| values[row] = f64::NAN));
            values
        }
        DataType::Int32 => or_nan(array.as_primitive::<Int32Type>().iter().map(|x| x.map(f64::from))),
        DataType::Int64 => or_nan(array.as_primitive::<Int64Type>().iter().map(|x| x.map(|x| x as f64))),
        DataType::Boolean => or_nan(array.as_boolean().iter().map(|x| x.map(f64::from))),
        // Through text, a 32-bit 0.1 stays 0.1, and so meets `max = 0.1`.
        _ => parse_labels(column, &Labels::read(column, &array)?)?,
    })
}

fn parse_labels(column: &str, labels: &Labels) -> Result<Vec<f64>, Error> {
    let parsed = labels.names.iter().enumerate().map(|(code, name)| {
        parse_number(name).ok_or_else(|| {
            let row = labels.codes.iter().position(|&other| other as usize == code).unwrap_or(0) + 1;
            let shown: String = name.chars().take(40).collect();
            let remedy = "correct or empty that cell, or name a column of numbers";
            Error::column(column, format!("holds `{shown}` in row {row}, which is not a number; {remedy}"))
        })
    });
    Ok(take(&parsed.collect::<Result<Vec<_>, _>>()?, &labels.codes, f64::NAN))
}

/// The number that `text` holds; NaN for the words that statistics packages write for a missing one.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    let text = text.trim();
    let is_missing = || ["na", "n/a", "#n/a", "null", "."].iter().any(|word| text.eq_ignore_ascii_case(word));
    text.parse().ok().or_else(|| is_missing().then_some(f64::NAN))
}
