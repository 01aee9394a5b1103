//! Other ways to fit the reservoir: general solvers, the method of moments and the profile of P∞.

use crate::reference::{CAROTID, number, rows};
use crate::support::{Lab, assert_near, csv, pressure};

#[test]
fn the_solvers_agree_and_report_their_iterations() {
    let lab = Lab::new();
    lab.run("run PIPELINES/solver-comparison.toml --out out --strict --set simulate.subjects=12");
    let (fits, waves) = (lab.table("out/reservoir"), lab.table("out/waves_pu"));
    assert_eq!((fits.len(), fits.nulls("iterations")), (12 * 24, 0));
    for variant in
        ["dof3_whole_tr", "dof3_whole_lm", "dof3_whole_nm", "dof3_whole_tr_tol1em8", "dof3_whole_tol1em6"]
    {
        for (table, column, tolerance) in
            [(&fits, "sse", 1e-6), (&fits, "b", 1e-3), (&waves, "fcw_area", 1e-3)]
        {
            let [own, best] =
                [variant, "dof3_whole"].map(|variant| table.only("variant", variant).numbers(column));
            own.iter().zip(best).for_each(|(own, best)| assert_near(own / best, 1.0, tolerance));
        }
    }
}

#[test]
fn the_profile_is_lowest_at_the_true_p_inf_and_sharper_over_a_missed_beat() {
    let lab = Lab::new();
    let missed =
        |t: f64| if (5.4..6.3).contains(&t) { 60.0 + 45.0 * (-2.0 * (t - 4.8)).exp() } else { pressure(t) };
    lab.write("a.csv", csv("p_mmHg", 12.0, 200.0, |t| vec![missed(t)]));
    lab.run("run a.csv --out out --set reservoir.profile=true");
    let errors = |diastole: &str| lab.table("out/p_inf_profile").only("diastole", diastole).numbers("rmse");
    for (diastole, tolerance) in [("regular", 15.0), ("pause_regular", 15.0), ("pause_prolonged", 2.5)] {
        let errors = errors(diastole);
        let best = (0..21).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap();
        assert_near(5.0 * best as f64, 100.0 * 60.0 / pressure(0.0), tolerance);
    }
    assert!(errors("pause_prolonged")[0] > 3.0 * errors("pause_regular")[0]);
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn moments_match_kreservoir_with_or_without_landmarks() {
    let lab = Lab::new();
    for manifest in ["landmarks", "manifest"] {
        lab.run(&format!(
            "run DATA/human-central/{manifest}.csv --out out --set reservoir.variants=moments {CAROTID}"
        ));
        let fits = lab.table("out/reservoir");
        for row in rows("human-central/expected_carotid_moments.csv") {
            let fit = fits.only("recording", &row["recording"]);
            for column in ["a", "b", "p_inf", "diastole_start", "pr_max", "pex_max"] {
                let expected = number(&row, column);
                assert_near(
                    fit.number(column),
                    expected,
                    if column.len() == 1 { 1e-4 } else { 1e-4 * expected.abs().max(1.0) },
                );
            }
        }
        assert_eq!(fits.texts("flags").iter().filter(|flags| flags.contains("no_moments_fit")).count(), 15);
    }
    lab.run("run DATA/single/bpplus_central_200hz.csv --out out --set reservoir.variants=moments --set input.sample_rate_hz=200");
    for (column, expected) in
        [("a", 22.29421), ("b", 0.747_410_7), ("p_inf", -0.82601), ("diastole_start", 0.245)]
    {
        assert_near(lab.table("out/reservoir").number(column), expected, 1e-4);
    }
}
