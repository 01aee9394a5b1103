//! Adjusts each p value of a summary for the others of its family.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, ArrayRef, Float64Array, Int32Array, RecordBatch, StringArray};
use arrow_schema::ArrowError;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Analysis, Test};

/// A column of a summary that keeps families of p values apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Within {
    /// Each metric has families of its own.
    Metric,
    /// Each stratum has.
    Stratum,
    /// Each term has, such as a pair of levels.
    Term,
}

/// Fills `p_holm`, `p_bh`, `family` and `family_size`, if the summary has them.
pub(crate) fn adjust(analysis: &Analysis, summary: RecordBatch) -> Result<RecordBatch, ArrowError> {
    if !analysis.test.is_adjusted() {
        return Ok(summary);
    }
    // The terms of a model ask different questions, and an intercept none of interest.
    let is_apart =
        |key| analysis.adjust_within.contains(&key) || key == Within::Term && analysis.test.is_model();
    let keys = [(Within::Metric, "metric"), (Within::Stratum, "stratum"), (Within::Term, "term")];
    let keys: Vec<&str> = keys.into_iter().filter(|(key, _)| is_apart(*key)).map(|(_, name)| name).collect();
    let p = summary[if analysis.test == Test::RmAnova { "p_gg" } else { "p" }].as_primitive::<Float64Type>();

    let rows = summary.num_rows();
    let mut families = HashMap::<Vec<&str>, Vec<usize>>::new();
    for row in 0..rows {
        let family = keys.iter().map(|key| summary[*key].as_string::<i32>().value(row));
        families.entry(family.collect()).or_default().push(row);
    }
    let (mut by_holm, mut by_bh, mut sizes) = (vec![None; rows], vec![None; rows], vec![0; rows]);
    for family in families.into_values() {
        let mut tested: Vec<usize> = family.iter().copied().filter(|&row| p.is_valid(row)).collect();
        family.iter().for_each(|&row| sizes[row] = tested.len() as i32);
        tested.sort_by(|&a, &b| p.value(a).total_cmp(&p.value(b)));
        let sorted: Vec<f64> = tested.iter().map(|&row| p.value(row)).collect();
        for ((row, holm), bh) in tested.into_iter().zip(holm(&sorted)).zip(benjamini_hochberg(&sorted)) {
            (by_holm[row], by_bh[row]) = (Some(holm), Some(bh));
        }
    }
    let family = [&["analysis"], &keys[..]].concat().join(", ");
    let filled: [(&str, ArrayRef); 4] = [
        ("p_holm", Arc::new(Float64Array::from(by_holm))),
        ("p_bh", Arc::new(Float64Array::from(by_bh))),
        ("family", Arc::new(StringArray::from(vec![family.as_str(); rows]))),
        ("family_size", Arc::new(Int32Array::from(sizes))),
    ];
    let (schema, mut columns, _) = summary.into_parts();
    for (name, column) in filled {
        columns[schema.index_of(name)?] = column;
    }
    RecordBatch::try_new(schema, columns)
}

/// The i-th smallest of m becomes (m − i + 1)·p, or the largest such value before it.
fn holm(sorted: &[f64]) -> Vec<f64> {
    let mut largest = 0.0_f64;
    let adjusted = sorted.iter().enumerate().map(|(i, p)| {
        largest = largest.max((sorted.len() - i) as f64 * p);
        largest.min(1.0)
    });
    adjusted.collect()
}

/// The i-th smallest of m becomes m·p / i, or the smallest such value after it.
fn benjamini_hochberg(sorted: &[f64]) -> Vec<f64> {
    let (mut adjusted, mut smallest) = (sorted.to_vec(), 1.0_f64);
    for (i, p) in adjusted.iter_mut().enumerate().rev() {
        smallest = smallest.min(*p * sorted.len() as f64 / (i + 1) as f64);
        *p = smallest;
    }
    adjusted
}
