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

/// Prints the rows of the table under `heading`, and compares them with the page's.
fn check(heading: &str, input: &str) {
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
    let found = rows.map(|(out, flow, form)| {
        let all = lab.table(&format!("{out}/separation"));
        let measured = all.only("flow", "measured");
        let has_flow = all.only("flow", flow);
        let recordings = measured.texts("recording");
        let keep = has_flow.texts("recording").iter().map(|name| Some(recordings.contains(name))).collect();
        let modelled = Table(arrow_select::filter::filter_record_batch(&has_flow.0, &keep).unwrap());
        let [pf, pb, rm] =
            ["pf_amplitude", "pb_amplitude", "rm"].map(|column| pairs(&modelled, &measured, column));
        let error =
            median(modelled.numbers("flow_rmse").into_iter().filter(|error| error.is_finite()).collect());
        let bias = median(rm.iter().map(|(modelled, measured)| modelled - measured).collect());
        let figures = [rm.len() as f64, error, correlation(&pf), correlation(&pb), correlation(&rm), bias];
        (format!("| `{flow}`{form} |"), figures)
    });
    let line = |(name, [n, error, pf, pb, rm, bias]): &(String, [f64; 6])| {
        format!("{name} {n} | {error:.1} | {pf:.2} | {pb:.2} | {rm:.2} | {bias:+.2} |\n")
    };
    println!("\n### {heading}\n{}", found.iter().map(line).collect::<String>());
    let (_, section) = PAGE.split_once(&format!("### {heading}")).unwrap();
    for (name, figures) in found {
        let stated = section.lines().find_map(|line| line.strip_prefix(&name)).unwrap();
        let stated: Vec<f64> =
            stated.split('|').filter_map(|cell| cell.trim().replace('−', "-").parse().ok()).collect();
        for (i, tolerance) in [0.0, 0.06, 0.006, 0.006, 0.006, 0.006].into_iter().enumerate() {
            assert_near(figures[i], stated[i], tolerance);
        }
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn human_beats_with_edited_flow() {
    check("Human beats, edited flow", &format!("{HUMAN} --set input.channels.flow=q_mL_s"));
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn human_beats_with_velocity_as_traced() {
    check("Human beats, velocity as traced", &format!("{HUMAN} --set input.channels.velocity=u_raw_m_s"));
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
    check("Simulated beats", &format!("--set input.sample_rate_hz=500 {channels}"));
}
