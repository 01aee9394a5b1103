//! Tukey's fences.

use dicrotic_schema::summaries::OutliersRow;

use crate::case::Case;
use crate::notes::Notes;
use crate::quantiles::Fences;

/// As many subjects as are named.
const NAMED: usize = 20;

pub(super) fn rows(case: &Case, k: f64) -> Vec<OutliersRow> {
    let rows = case.samples.iter().enumerate().map(|(level, sample)| {
        let (values, mut row) = (&sample.values, OutliersRow::default());
        (row.n, row.fences) = (values.len() as i32, Some(k));
        let mut notes = Notes::TOO_FEW_SUBJECTS.when(values.len() < 4);
        if let Some(fences) = Fences::of(values, k) {
            [row.q1, row.q3, row.fence_low, row.fence_high] =
                [fences.q1, fences.q3, fences.low, fences.high].map(Some);
            let excess = |i: &usize| fences.excess(values[*i]);
            let mut outside: Vec<usize> = (0..values.len()).filter(|i| excess(i) > 0.0).collect();
            outside.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
            row.n_below = outside.iter().filter(|&&i| values[i] < fences.low).count() as i32;
            row.n_above = outside.len() as i32 - row.n_below;
            let names = outside.iter().take(NAMED).map(|&i| case.subject_name(sample.subjects[i]));
            row.outliers = names.collect::<Vec<_>>().join(";").into();
            notes |= Notes::NO_VARIANCE.when(values.len() > 1 && fences.q1 == fences.q3);
        }
        row.key = case.key(case.levels()[level].clone());
        row.tally = case.tally(&[level], sample.all_used.with(notes));
        row
    });
    rows.collect()
}
