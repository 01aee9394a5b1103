//! The centre and spread of each level.

use dicrotic_schema::summaries::DescriptivesRow;

use super::{spread_notes, t_interval};
use crate::case::Case;
use crate::moments::Moments;
use crate::quantiles::{central_range, quantile};

pub(crate) fn rows(case: &Case, central_pct: f64) -> Vec<DescriptivesRow> {
    let rows = case.samples.iter().enumerate().map(|(level, sample)| {
        let moments = Moments::of(&sample.values);
        let mut row = describe(&sample.values, &moments, central_pct);
        let mut used = sample.all_used;
        used.notes |= spread_notes(&moments);
        row.key = case.key(case.levels()[level].clone());
        row.tally = case.tally(&[level], used);
        row
    });
    rows.collect()
}

fn describe(values: &[f64], moments: &Moments, central_pct: f64) -> DescriptivesRow {
    let mut row = DescriptivesRow::default();
    row.n = values.len() as i32;
    (row.mean, row.sd, row.sem) = (Some(moments.mean()), Some(moments.sd()), Some(moments.sem()));
    (row.ci_low, row.ci_high) = t_interval(moments, moments.mean(), moments.sem());
    let mut values = values.to_vec();
    [row.min, row.q1, row.median, row.q3, row.max] =
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|p| quantile(&mut values, p));
    row.central_pct = Some(central_pct);
    [row.central_low, row.central_high] = central_range(&mut values, central_pct);
    row
}
