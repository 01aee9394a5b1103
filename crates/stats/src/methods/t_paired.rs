//! The paired t test.

use dicrotic_schema::summaries::{Pair, PairedTRow, SummaryKey, Tally};

use super::{spread_notes, t_interval};
use crate::case::Case;
use crate::distributions::t_two_sided;
use crate::moments::Moments;

pub(crate) fn rows(case: &Case) -> Vec<PairedTRow> {
    let rows = paired(case).map(|(differences, _, key, pair, tally)| {
        let mut row = t_test(&differences);
        (row.key, row.pair, row.tally) = (key, pair, tally);
        row
    });
    rows.collect()
}

/// For each pair of levels, the differences and values of the subjects that have both, and the common columns.
pub(super) fn paired(case: &Case) -> impl Iterator<Item = (Moments, Vec<Vec<f64>>, SummaryKey, Pair, Tally)> {
    case.pairs().iter().map(|&(a, b)| {
        let (values, mut used) = case.complete(&[a, b]);
        let differences = Moments::of_differences(&values[0], &values[1]);
        let means = [&Moments::of(&values[0]), &Moments::of(&values[1])];
        let (key, pair, notes) = case.pair((a, b), means, differences.mean());
        used.notes |= notes;
        used.notes |= spread_notes(&differences);
        (differences, values, key, pair, case.tally(&[a, b], used))
    })
}

/// t = d̄ / (s / √n), on n − 1 degrees of freedom (Student 1908).
fn t_test(d: &Moments) -> PairedTRow {
    let mut row = PairedTRow::default();
    (row.n, row.diff, row.sd_diff) = (d.n as i32, Some(d.mean()), Some(d.sd()));
    (row.ci_low, row.ci_high) = t_interval(d, d.mean(), d.sem());
    row.df = (d.n > 1).then(|| (d.n - 1) as f64);
    row.t = (d.ss > 0.0).then(|| d.mean() / d.sem());
    row.cohen_dz = row.t.map(|_| d.mean() / d.sd());
    row.p = row.t.zip(row.df).map(|(t, df)| t_two_sided(t, df));
    row
}
