//! Closed forms and invariants of the arithmetic. tests/cli compares whole runs with other programs.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::pair::change;
use super::ranks::{Ordered, same_quartile, spearman};
use super::two_way::TwoWay;
use super::variance::split;
use crate::distributions::t_two_sided;
use crate::moments::Moments;
use crate::notes::Notes;

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn assert_split(settings: &[Option<&[u32]>], means: &[f64], expected: &[(&str, f64)]) {
    let axes = ["x", "y", "z"].map(str::to_owned);
    let found = split(&axes, settings, means);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for (found, expected) in found.iter().zip(expected) {
        assert_eq!(found.0, expected.0);
        assert_near(found.1, expected.1, 1e-12);
    }
}

#[test]
fn a_full_grid_has_the_classical_sums_of_squares() {
    // ±3 for x, ±2 for y and ±1 for their product; z does not vary.
    let grid = [[0, 0, 7], [0, 1, 7], [1, 0, 7], [1, 1, 7]];
    let mut settings: Vec<_> = grid.iter().map(|levels| Some(&levels[..])).collect();
    let parts = [("x", 36.0), ("y", 16.0), ("interaction", 4.0)];
    assert_split(&settings, &[-4.0, -2.0, 0.0, 6.0], &parts);
    // One more method, 5 from their mean, adds 4/5 · 5² and takes nothing from the axes.
    settings.push(None);
    assert_split(&settings, &[-4.0, -2.0, 0.0, 6.0, 5.0], &[&[("method", 20.0)], &parts[..]].concat());
}

#[test]
fn axes_that_change_together_share_alike() {
    let settings = [Some(&[0, 0, 0][..]), Some(&[1, 1, 1][..])];
    assert_split(&settings, &[0.0, 6.0], &[("x", 6.0), ("y", 6.0), ("z", 6.0), ("interaction", 0.0)]);
}

#[test]
fn the_iccs_are_those_of_shrout_and_fleiss() {
    let judges = [[9, 6, 8, 7, 10, 6], [2, 1, 4, 1, 5, 2], [5, 3, 6, 2, 6, 4], [8, 2, 8, 6, 9, 7]];
    let table = TwoWay::of(&judges.map(|ratings| ratings.map(f64::from)));
    assert_near(table.absolute_agreement(), 0.29, 0.005);
    assert_near(table.consistency(), 0.71, 0.005);
}

#[test]
fn ties_share_their_rank_within_any_subset() {
    let values = Ordered::new(vec![5.0, f64::NAN, 0.1 + 0.2, 0.3, 9.0, -1.0]);
    assert_eq!(values.ranks(&[0, 2, 3, 4, 5]), [4.0, 2.5, 2.5, 5.0, 1.0]);
    assert_eq!(values.ranks(&[0, 4]), [1.0, 2.0]);
}

#[test]
fn one_swap_across_a_quartile_has_a_closed_form() {
    let a = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    let b = [1.0, 3.0, 2.0, 4.0, 5.0, 6.0, 7.0, 8.0];
    assert_near(spearman(&a, &b), 1.0 - 6.0 * 2.0 / (8.0 * 63.0), 1e-15);
    assert_near(same_quartile(&a, &b), 0.75, 0.0);
}

#[test]
fn a_change_without_an_interval_says_why() {
    let cases: [(&[f64], &[f64], &str); 5] = [
        (&[], &[], "too_few_subjects"),
        (&[2.0], &[1.0], "too_few_subjects"),
        (&[2.0, 2.0], &[1.0, 1.0], "no_variance"),
        (&[1.0, 2.0], &[0.0, 0.0], "zero_mean"),
        (&[1.0, 2.0, 4.0], &[0.0, 0.0, 9.0], "unbounded"),
    ];
    for (x, base, reason) in cases {
        let (row, notes) = change(x, base);
        assert!(row.ci_low.is_none() && notes.text().contains(reason), "{reason}: {row:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_t_test_at_either_of_fiellers_limits_has_p_of_5_per_cent(
        pairs in prop::collection::vec((0.0..30.0, 8.0..12.0), 4..30),
        sign in prop::sample::select(&[-1.0, 1.0]),
    ) {
        let (x, base): (Vec<f64>, Vec<f64>) = pairs.iter().map(|&(x, base): &(f64, f64)| (x, sign * base)).unzip();
        let (row, notes) = change(&x, &base);
        prop_assert_eq!(notes, Notes::default());
        prop_assert!(row.ci_low < row.change_pct && row.change_pct < row.ci_high);
        for limit in [row.ci_low.unwrap(), row.ci_high.unwrap()] {
            let rest: Vec<f64> = x.iter().zip(&base).map(|(x, base)| x - base - limit / 100.0 * base.abs()).collect();
            let rest = Moments::of(&rest);
            assert_near(t_two_sided(rest.mean() / rest.sem(), (x.len() - 1) as f64), 0.05, 1e-9);
        }
    }

    #[test]
    fn the_parts_of_any_grid_add_up_whatever_the_order_of_its_axes(
        variants in prop::collection::vec((prop::array::uniform3(0..3_u32), -9.0..9.0), 2..20),
    ) {
        let (grid, means): (Vec<[u32; 3]>, Vec<f64>) = variants.into_iter().unzip();
        prop_assume!((0..3).all(|axis| grid.iter().any(|levels| levels[axis] != grid[0][axis])));
        let turned: Vec<[u32; 3]> = grid.iter().map(|&[x, y, z]| [z, x, y]).collect();
        let names = [["x", "y", "z"], ["z", "x", "y"]].map(|names| names.map(str::to_owned));
        let [parts, others] = [(&names[0], &grid), (&names[1], &turned)].map(|(names, grid)| {
            split(names, &grid.iter().map(|levels| Some(&levels[..])).collect::<Vec<_>>(), &means)
        });
        assert_near(parts.iter().map(|part| part.1).sum(), Moments::of(&means).ss, 1e-9);
        for (term, ss) in parts {
            prop_assert!(ss > -1e-9);
            assert_near(others.iter().find(|other| other.0 == term).unwrap().1, ss, 1e-9);
        }
    }
}
