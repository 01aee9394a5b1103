//! Bias and limits of agreement.

use dicrotic_schema::summaries::{BlandAltmanRow, Limits};

use super::t_interval;
use super::t_paired::paired;
use crate::Analysis;
use crate::case::Case;
use crate::moments::Moments;
use crate::quantiles::{central_range, quantile};

pub(crate) fn rows(case: &Case, analysis: &Analysis) -> Vec<BlandAltmanRow> {
    let rows = paired(case).map(|(differences, values, key, pair, tally)| {
        let mut row = agreement(&differences, analysis.limits_sd.unwrap_or(1.96));
        let mut each: Vec<f64> = values[0].iter().zip(&values[1]).map(|(a, b)| a - b).collect();
        (row.median_diff, row.central_pct) = (quantile(&mut each, 0.5), Some(analysis.central_pct()));
        [row.central_low, row.central_high] = central_range(&mut each, analysis.central_pct());
        (row.key, row.pair, row.tally) = (key, pair, tally);
        row
    });
    rows.collect()
}

fn agreement(d: &Moments, z: f64) -> BlandAltmanRow {
    let mut row = BlandAltmanRow::default();
    (row.n, row.bias, row.sd_diff, row.limits_sd) = (d.n as i32, Some(d.mean()), Some(d.sd()), Some(z));
    (row.bias_ci_low, row.bias_ci_high) = t_interval(d, d.mean(), d.sem());
    [row.loa, row.loa196, row.loa2] = [z, 1.96, 2.0].map(|z| limits(d, z));
    row
}

/// The limits d̄ ± z·s. Each has the standard error s·√(3/n) (Bland and Altman 1986), or more closely
/// s·√(1/n + z² / (2(n − 1))) (Bland and Altman 1999).
fn limits(d: &Moments, z: f64) -> Limits {
    let (n, s) = (d.n as f64, d.sd());
    let (lower, upper) = (d.mean() - z * s, d.mean() + z * s);
    let se_1986 = s * (3.0 / n).sqrt();
    let se_1999 = s * (1.0 / n + z * z / (2.0 * (n - 1.0))).sqrt();
    let mut limits = Limits::default();
    (limits.lower, limits.upper) = (Some(lower), Some(upper));
    (limits.lower_ci_low, limits.lower_ci_high) = t_interval(d, lower, se_1986);
    (limits.upper_ci_low, limits.upper_ci_high) = t_interval(d, upper, se_1986);
    (limits.lower_ci1999_low, limits.lower_ci1999_high) = t_interval(d, lower, se_1999);
    (limits.upper_ci1999_low, limits.upper_ci1999_high) = t_interval(d, upper, se_1999);
    limits
}
