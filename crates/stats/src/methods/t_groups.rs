//! Student's and Welch's t tests of two independent groups.

use dicrotic_schema::summaries::TwoSampleTRow;

use crate::case::Case;
use crate::distributions::{t_critical, t_critical_fractional, t_two_sided};
use crate::moments::Moments;
use crate::notes::Notes;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variances {
    Equal,
    Unequal,
}

pub(super) fn rows(case: &Case, variances: Variances) -> Vec<TwoSampleTRow> {
    let groups: Vec<Moments> = case.samples.iter().map(|sample| Moments::of(&sample.values)).collect();
    let rows = case.pairs().iter().map(|&(a, b)| {
        let (mut row, notes) = t_test(&groups[a], &groups[b], variances);
        (row.key, row.pair, row.tally) = case.two_groups((a, b), [&groups[a], &groups[b]], notes);
        row
    });
    rows.collect()
}

/// t = (x̄_A − x̄_B) / SE. Student's SE² is s²·(1/n_A + 1/n_B) with the pooled s. Welch's is v_A + v_B with
/// v = s²/n of each group, on SE⁴ / Σ (v² / (n − 1)) degrees of freedom.
pub(super) fn t_test(a: &Moments, b: &Moments, variances: Variances) -> (TwoSampleTRow, Notes) {
    let (mut row, diff, n) = (TwoSampleTRow::default(), a.minus(b), a.n + b.n);
    (row.n, row.n_a, row.n_b) = (n as i32, a.n as i32, b.n as i32);
    (row.sd_a, row.sd_b, row.diff) = (Some(a.sd()), Some(b.sd()), Some(diff));
    let smaller = a.n.min(b.n);
    if n < 3 || smaller < if variances == Variances::Equal { 1 } else { 2 } {
        return (row, Notes::TOO_FEW_SUBJECTS);
    }
    let pooled = ((a.ss + b.ss) / (n - 2) as f64).sqrt();
    if pooled == 0.0 {
        return (row, Notes::NO_VARIANCE);
    }
    let (se, df, critical) = match variances {
        Variances::Equal => {
            (pooled * (1.0 / a.n as f64 + 1.0 / b.n as f64).sqrt(), (n - 2) as f64, t_critical(n - 2))
        }
        Variances::Unequal => {
            let se = a.sem().hypot(b.sem());
            let df = 1.0 / [a, b].iter().map(|g| (g.sem() / se).powi(4) / (g.n - 1) as f64).sum::<f64>();
            (se, df, t_critical_fractional(df))
        }
    };
    (row.t, row.df, row.p) = (Some(diff / se), Some(df), Some(t_two_sided(diff / se, df)));
    (row.ci_low, row.ci_high) = (Some(diff - critical * se), Some(diff + critical * se));
    row.cohen_d = Some(diff / pooled);
    row.hedges_g = Some(diff / pooled * (1.0 - 3.0 / (4.0 * n as f64 - 9.0)));
    (row, Notes::TOO_FEW_SUBJECTS.when(smaller < 2))
}
