//! Tukey's comparisons of pairs of levels within subjects.

use std::f64::consts::SQRT_2;

use dicrotic_schema::summaries::RmTukeyRow;

use super::icc::MeanSquares;
use super::rm_anova::Repeated;
use crate::case::Case;
use crate::distributions::StudentizedRange;
use crate::moments::Moments;
use crate::notes::Notes;

pub(super) fn rows(case: &Case) -> Vec<RmTukeyRow> {
    let Repeated { n, levels, columns, ms, used } = Repeated::of(case);
    let means: Vec<Moments> = columns.iter().map(|column| Moments::of(column)).collect();
    let none = Moments::of(&[]);
    // Strata may have levels of their own, as drugs have doses.
    let rows = case.pairs().iter().filter(|&&pair| case.is_asked(pair)).map(|&(a, b)| {
        let (mut row, mut used, mut pair) = (RmTukeyRow::default(), used, [&none; 2]);
        if let [Ok(a), Ok(b)] = [a, b].map(|level| levels.binary_search(&level)) {
            let d = Moments::of_differences(&columns[a], &columns[b]);
            row = ms.as_ref().map(|ms| compare(&d, ms)).unwrap_or_default();
            (row.diff, row.sd_diff, pair) = (Some(d.mean()), Some(d.sd()), [&means[a], &means[b]]);
            used.notes |=
                Notes::NO_VARIANCE.when(ms.as_ref().is_some_and(|ms| d.ss == 0.0 || ms.error == 0.0));
        }
        let notes;
        (row.key, row.pair, notes) = case.pair((a, b), pair, row.diff.unwrap_or(f64::NAN));
        (row.n, row.k, row.tally) = (n as i32, levels.len() as i32, case.tally_all(used.with(notes)));
        row
    });
    rows.collect()
}

/// q = √2·|t| of the pair's own differences, on n − 1 degrees of freedom. The pooled form is
/// |d̄| / √(MS error / n), on (n − 1)(k − 1).
fn compare(d: &Moments, ms: &MeanSquares) -> RmTukeyRow {
    let (mut row, k, diff) = (RmTukeyRow::default(), ms.k as usize, d.mean());
    if d.ss > 0.0 {
        let (range, se) = (StudentizedRange::new(k, d.n - 1), d.sem() / SQRT_2);
        let (q, q_crit) = (diff.abs() / se, range.critical());
        (row.q, row.q_crit, row.df, row.p_adj) =
            (Some(q), Some(q_crit), Some(ms.n - 1.0), Some(range.survival(q)));
        (row.ci_low, row.ci_high) = (Some(diff - q_crit * se), Some(diff + q_crit * se));
        row.cohen_dz = Some(diff / d.sd());
    }
    if ms.error > 0.0 {
        let (q, df) = (diff.abs() / (ms.error / ms.n).sqrt(), (d.n - 1) * (k - 1));
        (row.q_pooled, row.df_pooled) = (Some(q), Some(df as f64));
        row.p_adj_pooled = Some(StudentizedRange::new(k, df).survival(q));
    }
    row
}
