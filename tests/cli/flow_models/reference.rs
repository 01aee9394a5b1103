//! The agreement with measured flow that docs/methods/flow-models.md states.

use crate::support::{Lab, Table, assert_near, median};

/// The tables of that page must hold these rows, to the digits that they show.
const PAGE: &str = include_str!("../../../docs/methods/flow-models.md");

const OTHER_FORMS: &str = "--set separation.template=builtin --set separation.apex=shoulder";

const HUMAN: &str = "--input DATA/human-central/manifest.csv --set input.channels.pressure=p_aortic_mmHg";

/// The pairs in which both are present.
fn pairs(a: &Table, b: &Table, column: &str) -> Vec<(f64, f64)> {
    assert_eq!(a.texts("recording"), b.texts("recording"));
    a.numbers(column).into_iter().zip(b.numbers(column)).filter(|(a, b)| (a + b).is_finite()).collect()
}

fn correlation(pairs: &[(f64, f64)]) -> f64 {
    let mean =
        |f: &dyn Fn(f64, f64) -> f64| pairs.iter().map(|&(x, y)| f(x, y)).sum::<f64>() / pairs.len() as f64;
    let (mx, my) = (mean(&|x, _| x), mean(&|_, y| y));
    mean(&|x, y| (x - mx) * (y - my))
        / (mean(&|x, _| (x - mx).powi(2)) * mean(&|_, y| (y - my).powi(2))).sqrt()
}

/// The start of each model's row, and its figures. Flows that could not be matched are left out.
fn compare(input: &str) -> [(String, Vec<f64>); 8] {
    let lab = Lab::new();
    lab.run(&format!("run PIPELINES/flow-models.toml --out first {input}"));
    lab.run(&format!("run PIPELINES/flow-models.toml --out other {input} {OTHER_FORMS}"));
    let rows = [
        ("first", "triangular", ""),
        ("other", "triangular", ", shoulder"),
        ("other", "averaged", ", built in"),
        ("first", "averaged", ", cohort"),
        ("first", "min_work", ""),
        ("first", "windkessel", ""),
        ("first", "combined", ""),
        ("first", "excess", ""),
    ];
    rows.map(|(out, flow, form)| {
        let all = lab.table(&format!("{out}/separation"));
        let measured = all.only("flow", "measured");
        let usable: Vec<&str> = (measured.texts("recording").into_iter().zip(measured.texts("flags")))
            .filter_map(|(name, flags)| (!flags.contains("flow_not_matched")).then_some(name))
            .collect();
        let keep = all.texts("recording").iter().map(|name| Some(usable.contains(name))).collect();
        let kept = Table(arrow_select::filter::filter_record_batch(&all.0, &keep).unwrap());
        let (modelled, measured) = (kept.only("flow", flow), kept.only("flow", "measured"));
        let [pf, pb, rm] =
            ["pf_amplitude", "pb_amplitude", "rm"].map(|column| pairs(&modelled, &measured, column));
        let error =
            median(modelled.numbers("flow_rmse").into_iter().filter(|error| error.is_finite()).collect());
        let bias = median(rm.iter().map(|(modelled, measured)| modelled - measured).collect());
        let figures =
            vec![rm.len() as f64, error, correlation(&pf), correlation(&pb), correlation(&rm), bias];
        (format!("| `{flow}`{form} |"), figures)
    })
}

/// With `match_ejection`, and then r for RM without it.
fn compare_matched(input: &str) -> [(String, Vec<f64>); 8] {
    let mut found = compare(&format!("{input} --set beats.match_ejection=true"));
    found
        .iter_mut()
        .zip(compare(input))
        .for_each(|((_, figures), (_, unmatched))| figures.push(unmatched[4]));
    found
}

/// Prints the rows of the table under `heading`, and compares them with the page's.
fn check(heading: &str, found: [(String, Vec<f64>); 8]) {
    const DECIMALS: [usize; 7] = [0, 1, 2, 2, 2, 2, 2];
    println!("\n### {heading}");
    for (name, figures) in &found {
        let cells = figures.iter().zip(DECIMALS).map(|(figure, decimals)| format!(" {figure:.decimals$} |"));
        println!("{name}{}", cells.collect::<String>());
    }
    let (_, section) = PAGE.split_once(&format!("### {heading}")).unwrap();
    for (name, figures) in found {
        let stated = section.lines().find_map(|line| line.strip_prefix(&name)).unwrap();
        let stated: Vec<f64> =
            stated.split('|').filter_map(|cell| cell.trim().replace('−', "-").parse().ok()).collect();
        assert_eq!(figures.len(), stated.len(), "{name}");
        for ((figure, stated), decimals) in figures.into_iter().zip(stated).zip(DECIMALS) {
            assert_near(figure, stated, 0.6 / 10f64.powi(decimals as i32));
        }
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn human_beats_with_edited_flow() {
    check("Human beats, edited flow", compare_matched(&format!("{HUMAN} --set input.channels.flow=q_mL_s")));
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn human_beats_with_velocity_as_traced() {
    check(
        "Human beats, velocity as traced",
        compare_matched(&format!("{HUMAN} --set input.channels.velocity=u_raw_m_s")),
    );
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn the_pulse_wave_database() {
    let channel = |signal, letter, unit| {
        format!(
            "--set input.channels.{signal}={{file='DATA/pwdb/PWs_AorticRoot_{letter}.csv',unit='{unit}'}}"
        )
    };
    let channels = [channel("pressure", 'P', "mmHg"), channel("flow", 'Q', "m3/s")].join(" ");
    check("Simulated beats", compare(&format!("--set input.sample_rate_hz=500 {channels}")));
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn pig_aortas_with_measured_flow() {
    check("Pig aortas", compare("--input DATA/pig-aorta/pig_*.csv"));
}
