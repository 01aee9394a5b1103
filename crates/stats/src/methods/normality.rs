//! The Shapiro–Wilk and Shapiro–Francia tests, by Royston's approximations.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_3, PI};

use dicrotic_schema::summaries::NormalityRow;

use crate::case::Case;
use crate::distributions::{normal_quantile, normal_survival};
use crate::linear_model::dot;
use crate::moments::Moments;
use crate::notes::Notes;

/// The approximations were fitted to samples up to this size.
const LARGEST: usize = 5000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shapiro {
    Wilk,
    Francia,
}

pub(super) fn rows(case: &Case, test: Shapiro) -> Vec<NormalityRow> {
    let rows = case.samples.iter().enumerate().map(|(level, sample)| {
        let (mut row, notes) = normality(&sample.values, |_| test);
        row.key = case.key(case.levels()[level].clone());
        row.tally = case.tally(&[level], sample.all_used.with(notes));
        row
    });
    rows.collect()
}

/// W is the squared correlation of the sorted values with weights made from normal scores. `choose` is
/// given the kurtosis.
pub(super) fn normality(values: &[f64], choose: impl Fn(f64) -> Shapiro) -> (NormalityRow, Notes) {
    let (moments, n, mut row) = (Moments::of(values), values.len(), NormalityRow::default());
    row.n = n as i32;
    if n < 3 || moments.ss == 0.0 {
        return (row, if n < 3 { Notes::TOO_FEW_SUBJECTS } else { Notes::NO_VARIANCE });
    }
    let mut z: Vec<f64> = values.iter().map(|&x| moments.deviation(x) / moments.ss.sqrt()).collect();
    z.sort_unstable_by(f64::total_cmp);
    let moment = |power| z.iter().map(|z| (z * (n as f64).sqrt()).powi(power)).sum::<f64>() / n as f64;
    let kurtosis = moment(4);
    (row.skewness, row.kurtosis) = (Some(moment(3)), Some(kurtosis));
    let test = choose(kurtosis);
    if test == Shapiro::Francia && n < 5 {
        return (row, Notes::TOO_FEW_SUBJECTS);
    }
    let mut weights: Vec<f64> =
        (1..=n).map(|i| normal_quantile((i as f64 - 0.375) / (n as f64 + 0.25))).collect();
    if test == Shapiro::Wilk {
        correct_ends(&mut weights);
    }
    let w = (dot(&weights, &z).powi(2) / dot(&weights, &weights)).min(1.0);
    row.w = Some(w);
    row.p = Some(if test == Shapiro::Wilk { wilk_p(w, n) } else { francia_p(w, n) });
    (row, Notes::OVER_5000.when(n > LARGEST))
}

/// Turns normal scores into Shapiro and Wilk's weights (Royston 1995, algorithm AS R94).
fn correct_ends(m: &mut [f64]) {
    const CORRECTIONS: [[f64; 6]; 2] = [
        [0.0, 0.221157, -0.147981, -2.07119, 4.434685, -2.706056],
        [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    ];
    let n = m.len();
    if n == 3 {
        return m.copy_from_slice(&[-FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2]);
    }
    let (length, count) = (dot(m, m).sqrt(), if n > 5 { 2 } else { 1 });
    let end = |i: usize| polynomial(&CORRECTIONS[i], 1.0 / (n as f64).sqrt()) - m[i] / length;
    let ends: Vec<f64> = (0..count).map(end).collect();
    let middle = &mut m[count..n - count];
    let scale = ((1.0 - 2.0 * dot(&ends, &ends)) / dot(middle, middle)).sqrt();
    middle.iter_mut().for_each(|m| *m *= scale);
    for (i, end) in ends.into_iter().enumerate() {
        (m[i], m[n - 1 - i]) = (-end, end);
    }
}

/// Exact for three values; otherwise a transform of W is close to normal.
fn wilk_p(w: f64, n: usize) -> f64 {
    let (y, size) = ((1.0 - w).ln(), n as f64);
    match n {
        3 => (6.0 / PI * (w.sqrt().asin() - FRAC_PI_3)).clamp(0.0, 1.0),
        ..=11 => {
            let y = -(0.459 * size - 2.273 - y).max(0.0).ln();
            let mean = polynomial(&[0.544, -0.39978, 0.025054, -6.714e-4], size);
            normal_survival((y - mean) / polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], size).exp())
        }
        _ => {
            let mean = polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], size.ln());
            normal_survival((y - mean) / polynomial(&[-0.4803, -0.082676, 0.0030302], size.ln()).exp())
        }
    }
}

/// ln(1 − W′) is close to normal (Royston 1993).
fn francia_p(w: f64, n: usize) -> f64 {
    let u = (n as f64).ln();
    let (mean, sd) = (-1.2725 + 1.0521 * (u.ln() - u), 1.0308 - 0.26758 * (u.ln() + 2.0 / u));
    normal_survival(((1.0 - w).ln() - mean) / sd)
}

fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}
