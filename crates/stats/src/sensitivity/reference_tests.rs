//! A small unbalanced grid with one missing value, against statsmodels, pingouin and SciPy.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch, StringArray};
use dicrotic_schema::OneOrMany;
use dicrotic_schema::variants::{VARIANTS, VariantRow};

use super::{Findings, Sensitivity};

const GRID: [[&str; 3]; 5] = [
    ["a", "free", "whole"],
    ["b", "fixed", "whole"],
    ["c", "free", "last23"],
    ["d", "fixed", "last23"],
    ["e", "fixed", "last13"],
];

fn texts(values: impl Iterator<Item = String>) -> ArrayRef {
    Arc::new(StringArray::from_iter_values(values))
}

/// Analyses the value `y` of each of `subjects` in each variant, for the effects of age and sex.
fn analyse(subjects: u32, y: impl Fn(u32, u32) -> Option<f64>) -> Findings {
    let cells = || (0..subjects).flat_map(|i| (0..5).map(move |j| (i, j)));
    let table = RecordBatch::try_from_iter([
        ("recording", texts(cells().map(|(i, _)| i.to_string()))),
        ("variant", texts(cells().map(|(_, j)| GRID[j as usize][0].into()))),
        ("y", Arc::new(cells().map(|(i, j)| y(i, j)).collect::<Float64Array>())),
    ]);
    let recordings = RecordBatch::try_from_iter([
        ("recording", texts((0..subjects).map(|i| i.to_string()))),
        ("sex", texts((0..subjects).map(|i| if i % 3 == 0 { "M" } else { "F" }.into()))),
        ("age", Arc::new((0..subjects).map(|i| f64::from(30 + i * 5 % 23 + i)).collect::<Float64Array>())),
    ]);
    let variants = GRID.map(|[name, pn, window]| {
        let mut row = VariantRow::default();
        (row.variant, row.pn, row.window) = (name.into(), Some(pn.into()), Some(window.into()));
        row
    });
    let both = OneOrMany(vec!["age".into(), "sex".into()]);
    let settings = Sensitivity {
        metrics: OneOrMany(vec!["y".into()]),
        effect: both.clone(),
        adjust: both,
        ..Sensitivity::default()
    };
    settings.analyse(&[("table", &table.unwrap())], &VARIANTS.batch(&variants), Some(&recordings.unwrap()))
}

#[track_caller]
fn assert_all(found: &[Option<f64>], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!(found.is_some_and(|x| (x / expected - 1.0).abs() < 1e-9), "{found:?} is not {expected}");
    }
}

#[test]
fn every_table_matches() {
    let found = analyse(14, |i, j| {
        let y = f64::from(20 + i + 3 * j + (i * i * (j + 2) + 7 * j) % 11) + f64::from(i * (j + 1) % 7) / 8.0;
        ((i, j) != (3, 2)).then_some(y)
    });
    // The limits are the roots of scipy.stats.ttest_1samp(x − ratio · base).pvalue = 0.05.
    let row = &found.change[2];
    assert_all(&[row.change_pct, row.ci_low, row.ci_high], &[18.044444444, 8.8843081094, 28.443175791]);
    assert_all(
        &[row.median_pct, row.range_low_pct, row.range_high_pct],
        &[17.44966443, -8.2657657658, 47.554054054],
    );
    assert_eq!((row.n, row.tally.n_rows, row.tally.n_dropped), (13, 26, 2));
    // pingouin.intraclass_corr, scipy.stats.spearmanr and pandas.qcut.
    let row = &found.stability[2];
    assert_all(&[row.icc, row.rho, row.same_quartile], &[0.43749069001, 0.51648351648, 7.0 / 13.0]);
    // pingouin.intraclass_corr and pingouin.friedman.
    let row = &found.robustness[0];
    assert_all(&[row.icc2, row.icc3, row.kendall_w], &[0.4578668859, 0.70842759109, 0.70093457944]);
    assert_eq!((row.verdict, row.tally.n_rows, row.tally.n_dropped), (Some("sensitive"), 65, 5));
    // The gains in R² of statsmodels' ols, averaged over both orders of the axes.
    let (terms, shares): (Vec<_>, Vec<_>) = found.variance.iter().map(|row| (&*row.term, row.share)).unzip();
    assert_eq!(terms, ["subject", "pn", "window", "interaction", "subject:variant"]);
    assert_all(&shares, &[0.51331444778, 0.089949966718, 0.23975629423, 0.00081900178911, 0.15616028948]);
    // ols("y ~ age + sex").
    for (place, term, expected) in [
        (2, "age", [0.40340588898, 0.12431065534, 0.1264244881, 0.0087924973076, 0.71576434338]),
        (7, "sex: M-F", [0.48042875927, 2.5694210238, -5.2445980509, 0.85541584917, 0.085850129469]),
    ] {
        let row = &found.specification[place];
        assert_eq!((&*row.term, &*row.variant, row.n), (term, "c", 13));
        assert_all(&[row.estimate, row.se, row.ci_low, row.p, row.std_estimate], &expected);
    }
    let mut curve = found.specification[..5].to_vec();
    curve.sort_by_key(|row| row.rank);
    assert!(curve[0].rank == Some(1) && curve.is_sorted_by_key(|row| row.estimate));
}

#[test]
fn verdicts_follow_their_thresholds() {
    let verdict =
        |y: fn(f64, f64) -> f64| analyse(12, |i, j| Some(y(i.into(), j.into()))).robustness[0].verdict;
    assert_eq!(verdict(|i, j| 100.0 + 10.0 * i + j), Some("robust"));
    // The means move by 13 % with an ICC of 0.99; then by 0.4 % with an ICC of 0.84.
    assert_eq!(verdict(|i, j| i * (1.0 + j / 30.0)), Some("ranks_hold"));
    assert_eq!(verdict(|i, j| 1000.0 + i + j), Some("ranks_hold"));
    assert_eq!(verdict(|i, j| if j == 4.0 { 11.0 - i } else { i }), Some("sensitive"));
    assert_eq!(verdict(|i, j| if j == 4.0 { 5.5 } else { i }), Some("sensitive"));
}

#[test]
fn what_cannot_be_computed_is_null_with_a_reason() {
    for (found, reason) in [
        (analyse(9, |_, _| Some(0.1)), "no_variance"),
        (analyse(9, |i, j| (i == 0).then_some(f64::from(j + 1))), "too_few_subjects"),
        (analyse(9, |_, _| None), "empty_level"),
    ] {
        let (change, stability, robustness) = (&found.change[1], &found.stability[1], &found.robustness[0]);
        let (variance, specification) = (&found.variance[0], &found.specification[1]);
        assert_eq!(
            [change.ci_low, stability.rho, robustness.icc2, variance.share, specification.estimate],
            [None; 5]
        );
        assert_eq!(robustness.verdict, None);
        for tally in
            [&change.tally, &stability.tally, &robustness.tally, &variance.tally, &specification.tally]
        {
            assert!(tally.flags.contains(reason), "{reason}: {tally:?}");
        }
    }
}
