//! The centre and spread of each level.

use dicrotic_schema::summaries::DescriptivesRow;

use super::{spread_notes, t_interval};
use crate::case::Case;
use crate::moments::Moments;

pub(crate) fn rows(case: &Case) -> Vec<DescriptivesRow> {
    let rows = case.samples.iter().enumerate().map(|(level, sample)| {
        let moments = Moments::of(&sample.values);
        let mut row = describe(&sample.values, &moments);
        let mut used = sample.all_used;
        used.notes |= spread_notes(&moments);
        row.key = case.key(case.levels()[level].clone());
        row.tally = case.tally(&[level], used);
        row
    });
    rows.collect()
}

fn describe(values: &[f64], moments: &Moments) -> DescriptivesRow {
    let mut row = DescriptivesRow::default();
    row.n = values.len() as i32;
    (row.mean, row.sd, row.sem) = (Some(moments.mean()), Some(moments.sd()), Some(moments.sem()));
    (row.ci_low, row.ci_high) = t_interval(moments, moments.mean(), moments.sem());
    let mut values = values.to_vec();
    [row.min, row.q1, row.median, row.q3, row.max] =
        [0.0, 0.25, 0.5, 0.75, 1.0].map(|p| quantile(&mut values, p));
    row
}

/// The value at position p·(n − 1) of the sorted sample, interpolated (Hyndman and Fan 1996, type 7).
fn quantile(values: &mut [f64], p: f64) -> Option<f64> {
    let position = p * values.len().checked_sub(1)? as f64;
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = rest.iter().copied().reduce(f64::min).unwrap_or(below);
    Some(below + position.fract() * (above - below))
}
