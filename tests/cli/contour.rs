//! Pulse wave analysis.

use std::f64::consts::PI;

use crate::reference::{AORTIC, CAROTID, number, rows};
use crate::support::{Lab, assert_near, csv, median};

/// A beat of 1 s on 80 mmHg, whose systole of 0.32 s is two humps of these heights.
fn humps(first: f64, second: f64, t: f64) -> f64 {
    let hump = |x: f64| (PI * x.clamp(0.0, 1.0)).sin().powi(2);
    80.0 + first * hump(t / 0.16) + second * hump(t / 0.16 - 1.0)
}

fn lab(manifest: &str) -> Lab {
    let lab = Lab::new();
    for (name, second) in [("a", 40.0), ("b", 32.0), ("c", 24.0)] {
        let signals = |t| vec![humps(30.0, second, t), humps(60.0, 20.0, t - 0.06)];
        lab.write(&format!("{name}.csv"), csv("p_mmHg,arm_mmHg", 1.0, 500.0, signals));
    }
    let dome = |t: f64| 80.0 + 40.0 * (PI * (t / 0.32).min(1.0)).sin();
    lab.write("dome.csv", csv("p_mmHg,arm_mmHg", 1.0, 500.0, |t| vec![dome(t), dome(t)]));
    let lines: String = manifest.lines().map(|line| format!("{line},0,0.32\n")).collect();
    lab.write("m.csv", format!("recording,file,sex,foot_s,notch_s\n{lines}"));
    let channels = "{ pressure = 'p_mmHg', peripheral_pressure = 'arm_mmHg' }";
    lab.write("p.toml", format!("input.manifest = 'm.csv'\ninput.channels = {channels}\n[contour]"));
    lab
}

#[test]
fn two_humps_give_their_closed_forms() {
    let lab = lab("a,a.csv,F\nb,b.csv,F\nc,c.csv,F");
    lab.run("run p.toml --out out");
    let table = lab.table("out/contour");
    assert_eq!(table.texts("pulse_type"), ["A", "B", "C"]);
    let (a, c) = (table.only("recording", "a"), table.only("recording", "c"));
    let wasted = 0.16 / PI * (10.0 * 3f64.sqrt() - 20.0 * PI / 6.0);
    for (column, truth) in [
        ("p1", 110.0),
        ("p2", 120.0),
        ("p1_time", 0.08),
        ("p2_time", 0.24),
        ("ap", 10.0),
        ("aix", 25.0),
        ("aix_75", 25.0 - 0.48 * 15.0),
        ("p2_p1_ratio", 400.0 / 3.0),
        ("spti", 31.2),
        ("dpti", 54.4),
        ("sevr", 54.4 / 31.2),
        ("spti_per_min", 60.0 * 31.2),
        ("mean_systolic_pressure", 97.5),
        ("end_systolic_pressure", 80.0),
        ("form_factor", 0.14),
        ("wasted_effort", wasted),
        ("delta_psa_per_min", 60.0 * (5.6 - wasted)),
        ("pp_amplification", 1.5),
    ] {
        assert_near(a.number(column) / truth, 1.0, 2e-3);
    }
    for (column, truth) in [("ap", -6.0), ("aix", -20.0), ("wasted_effort", 0.0)] {
        assert_near(c.number(column), truth, 1e-6);
    }
    // Halfway down the first hump.
    assert_near(c.number("inflection_time_d2"), 0.12, 1e-3);
    assert_near(c.number("aix_d2"), -50.0, 1.0);
}

#[test]
fn a_dome_has_areas_and_no_augmentation() {
    let lab = lab("dome,dome.csv,M");
    lab.run("run p.toml --out out");
    let table = lab.table("out/contour");
    assert!(["aix", "ap", "p1", "pulse_type", "aix_d2", "wasted_effort"].iter().all(|c| table.nulls(c) == 1));
    assert_eq!(table.texts("flags"), ["no_shoulder;no_inflection"]);
    assert_near(table.number("psa"), 40.0 * 0.32 * 2.0 / PI, 1e-3);
}

#[test]
fn lveti_needs_a_sex_in_words() {
    let lab = lab("1,a.csv,F\n2,a.csv,female\n3,a.csv,m\n4,a.csv,Male\n5,a.csv,1\n6,a.csv,");
    lab.run("run p.toml --out out");
    let table = lab.table("out/contour");
    for (found, truth) in table.numbers("lveti").into_iter().zip([0.416, 0.416, 0.422, 0.422]) {
        assert_near(found, truth, 1e-9);
    }
    let unknown: Vec<bool> = table.texts("flags").iter().map(|flags| flags.contains("unknown_sex")).collect();
    assert_eq!((table.nulls("lveti"), &unknown[..]), (2, &[false, false, false, false, true, true][..]));
}

#[test]
fn the_slope_of_aix_is_a_setting() {
    let lab = lab("a,a.csv,F");
    lab.run("run p.toml --out out --set contour.aix_75_slope=0.39");
    assert_near(lab.table("out/contour").number("aix_75"), 25.0 - 0.39 * 15.0, 1e-6);
    let refused = lab.try_run("run p.toml --out out --set contour.aix_75_slope=-0.48");
    assert!(refused.status == 2 && refused.stderr.contains("aix_75_slope"), "{}", refused.stderr);
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn aix_rises_with_age_in_the_pulse_wave_database() {
    let (lab, subjects) = (Lab::new(), rows("pwdb/subjects.csv"));
    lab.write("p.toml", "input = { sample_rate_hz = 500, channels.pressure.unit = 'mmHg' }\n[contour]");
    for site in ["AorticRoot", "Carotid"] {
        lab.run(&format!("run p.toml --out out --strict --input DATA/pwdb/PWs_{site}_P.csv"));
        let table = lab.table("out/contour");
        let at_age = |age: f64| {
            let aix = table.numbers("aix").into_iter().zip(&subjects);
            let aix = aix.filter(|(aix, subject)| aix.is_finite() && number(subject, "age_y") == age);
            median(aix.map(|(aix, _)| aix).collect())
        };
        let medians = [25.0, 35.0, 45.0, 55.0, 65.0, 75.0].map(at_age);
        let uncertain = table.texts("flags").iter().filter(|flags| flags.contains("uncertain")).count();
        println!("{site}: {medians:.1?}, {} without a shoulder, {uncertain} uncertain", table.nulls("aix"));
        assert!(medians[..5].is_sorted() && medians[5] > medians[3] && table.nulls("aix") < table.len() / 8);
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn human_beats_have_shoulders_on_which_both_methods_agree() {
    let lab = Lab::new();
    lab.write("p.toml", "[contour]");
    for channels in [AORTIC, CAROTID] {
        lab.run(&format!("run p.toml --input DATA/human-central/manifest.csv --out out --strict {channels}"));
        let table = lab.table("out/contour");
        let pairs = table.numbers("aix").into_iter().zip(table.numbers("aix_d2"));
        let gap = median(pairs.map(|(a, b)| (a - b).abs()).filter(|gap| gap.is_finite()).collect());
        println!(
            "{} without a shoulder, {} without an inflection, median gap {gap:.1}",
            table.nulls("aix"),
            table.nulls("aix_d2")
        );
        assert!(table.nulls("aix") <= 4 && table.nulls("aix_d2") <= 30 && gap < 5.0);
    }
}
