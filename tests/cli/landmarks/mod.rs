//! Beats and landmarks in any artery and species, and whole cycles.

mod reference;

use crate::support::{Lab, Table, assert_near, csv, median, pressure, velocity};

const EACH: &str =
    "beats.mode = 'each'\noutput.report = false\n[contour]\n[reservoir]\nvariants = 'dof2_whole'";

fn is_uncertain(flags: &str) -> bool {
    flags.contains("uncertain_notch")
}

/// How far each recording's notch is from the simulated truth, as a share of it, and whether it is doubted.
fn errors(simulate: &str) -> Vec<(f64, bool)> {
    let lab = Lab::new();
    lab.write("p.toml", format!("output.report = false\n[simulate]\nsubjects = 40\n{simulate}"));
    lab.run("run p.toml --out out --strict");
    let (truth, beats) = (lab.table("out/recordings"), lab.table("out/beats"));
    let whole =
        beats.numbers("beat").into_iter().enumerate().filter(|(_, beat)| *beat == 0.0).map(|(i, _)| i);
    let (notches, rates, flags) =
        (beats.numbers("notch_time"), beats.numbers("heart_rate"), beats.texts("flags"));
    let truths = truth.numbers("true_notch_time").into_iter().zip(truth.numbers("true_heart_rate"));
    let error = |(i, (notch, rate)): (usize, (f64, f64))| {
        assert_near(rates[i] / rate, 1.0, 0.03);
        assert!(!flags[i].contains("high_heart_rate"), "{simulate}");
        ((notches[i] / notch - 1.0).abs(), is_uncertain(flags[i]))
    };
    whole.zip(truths).map(error).collect()
}

#[test]
fn simulated_notches_are_found_in_every_artery_and_species() {
    let people =
        ["aorta", "brachial", "radial", "finger", "femoral"].map(|artery| format!("artery = '{artery}'"));
    let rodents = ["rats", "mice"].map(|population| {
        format!(
            "population = '{population}'\nartery = 'aorta'\nsample_rate_hz = 1000\nduration_s = 2\nnoise = 1"
        )
    });
    for simulate in people.iter().chain(&rodents) {
        let found = errors(simulate);
        assert!(found.iter().all(|&(error, _)| error < 0.1), "{simulate}: {found:?}");
        assert!(found.iter().filter(|(_, is_uncertain)| *is_uncertain).count() <= 4, "{simulate}: {found:?}");
    }
}

#[test]
fn simulated_rats_at_100_hz_have_their_rate_and_their_notch_to_a_sample() {
    let found =
        errors("population = 'rats'\nartery = 'aorta'\nsample_rate_hz = 100\nduration_s = 6\nbreathing = 1");
    assert!(median(found.iter().map(|found| found.0).collect()) < 0.08);
    assert!(found.iter().all(|&(error, is_uncertain)| error < 0.2 || is_uncertain), "{found:?}");
}

#[test]
fn stretching_time_and_scaling_pressure_move_beats_and_landmarks_with_them() {
    let lab = Lab::new();
    lab.write("p.toml", EACH);
    for (name, more) in [("one", ""), ("many", "--set simulate.duration_s=7 --set simulate.breathing=1")] {
        lab.run(&format!(
            "simulate --out {name} --subjects 4 --noise 0.5 --seed 3 --set simulate.artery=radial {more}"
        ));
        let run = |stretch: f64, gain: f64, offset: f64| {
            for file in lab.files(&format!("{name}/recordings")) {
                let text = lab.read(&format!("{name}/recordings/{file}"));
                let line = |line: &str| {
                    let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
                    format!("{},{}\n", stretch * cells[0], offset + gain * cells[1])
                };
                let rows: String = text.lines().skip(1).map(line).collect();
                lab.write(&format!("{name}_in/{file}"), format!("t_s,p_mmHg\n{rows}"));
            }
            lab.run(&format!("run p.toml --input {name}_in --out out --strict --set beats.smoothing=none"));
            ["beats", "contour", "reservoir"].map(|table| lab.table(&format!("out/{table}")))
        };
        let plain = run(1.0, 1.0, 0.0);
        for (stretch, gain, offset) in
            [(0.1, 1.0, 0.0), (0.17, 0.3, 40.0), (0.55, 1.7, -30.0), (2.5, 0.8, 9.0)]
        {
            let moved = run(stretch, gain, offset);
            let times = [(0, "start_time"), (0, "period"), (0, "notch_time"), (1, "p1_time"), (1, "p2_time")];
            for (table, column) in times {
                let (plain, moved) = (plain[table].numbers(column), moved[table].numbers(column));
                assert_eq!(plain.len(), moved.len());
                for (plain, moved) in
                    plain.into_iter().zip(moved).filter(|(a, b)| !(a.is_nan() && b.is_nan()))
                {
                    assert_near(moved / stretch, plain, 0.0051);
                }
            }
            // With pressure as it was, a mouse's rates are a person's, ten times over.
            for column in ["a", "b"].into_iter().filter(|_| gain == 1.0) {
                let (plain, moved) = (plain[2].numbers(column), moved[2].numbers(column));
                assert_near(
                    median(plain.iter().zip(moved).map(|(a, b)| stretch * b / a).collect()),
                    1.0,
                    1e-3,
                );
            }
        }
    }
}

#[test]
fn like_beats_share_one_notch_and_an_odd_one_is_doubted() {
    let lab = Lab::new();
    lab.write("p.toml", EACH);
    // A trough that comes and goes, and one beat whose systole is a sixth longer.
    let signal = |t: f64| {
        let (number, phase) = ((t / 0.9).floor(), t % 0.9);
        let phase =
            if number == 9.0 { (phase / 1.17).max(0.3 + (phase - 0.351) * 0.6 / 0.549) } else { phase };
        pressure(phase) + (1.0 + 2.0 * (number % 2.0)) * (-((phase - 0.39) / 0.035).powi(2)).exp()
    };
    lab.write("a.csv", csv("p_mmHg", 18.3, 250.0, |t| vec![signal(t)]));
    lab.run("run p.toml --input a.csv --out out");
    let beats = lab.table("out/beats");
    let (notches, confidences) = (beats.numbers("notch_time"), beats.numbers("notch_confidence"));
    for (i, flags) in beats.texts("flags").into_iter().enumerate() {
        assert_eq!((is_uncertain(flags), confidences[i] < 0.5), (i == 9, i == 9), "{i}: {confidences:?}");
        assert!(i == 9 || (notches[i] - notches[0]).abs() < 0.013, "{notches:?}");
    }
}

fn frames(lab: &Lab, count: u32, start: f64) {
    let dt = 0.9 / f64::from(count);
    let signals = |t: f64| vec![20.0 + 0.15 * pressure(t + start), velocity(t + start)];
    lab.write("a.csv", csv("area_mm2,u_m_s", 0.9 - dt, 1.0 / dt, signals));
}

#[test]
fn cine_frames_give_their_period_and_means_and_say_what_is_too_coarse() {
    let lab = Lab::new();
    for (count, start) in [(20, 0.01), (30, 0.16), (40, 0.55)] {
        frames(&lab, count, start);
        let guessed = lab.run("run a.csv --out out --set output.report=false");
        assert!(guessed.stderr.contains("set beats.cycle"));
        assert!(lab.table("out/beats").texts("flags")[0].contains("cycle_assumed"));
        assert_near(lab.table("out/beats").number("period"), 0.9, 1e-9);

        assert!(!lab.run("run a.csv --out out --set beats.cycle=open").stderr.contains("beats.cycle"));
        let beat = lab.table("out/beats");
        assert_near(beat.number("period"), 0.9, 1e-9);
        assert!(!beat.texts("flags")[0].contains("c"), "{:?}", beat.texts("flags"));
        assert_near(lab.table("out/hemodynamics").number("u_mean"), 0.1 + 0.35 / 3.0, 1e-3);
        assert!(lab.table("out/waves_au").texts("flags")[0].contains("coarse_sampling"));
    }
    lab.run("run a.csv --out out --set beats.cycle=closed");
    assert_near(lab.table("out/beats").number("period"), 0.9 * 39.0 / 40.0, 1e-9);
}

#[test]
fn a_cycle_gives_the_same_results_wherever_it_starts() {
    let lab = Lab::new();
    for (i, start) in [0.0, 0.06, 0.14, 0.25, 0.33, 0.7].into_iter().enumerate() {
        lab.write(&format!("in/{i}.csv"), csv("p_mmHg", 0.895, 200.0, |t| vec![pressure(t + start)]));
    }
    lab.write("p.toml", EACH);
    lab.run("run p.toml --input in --out out --strict --set beats.cycle=open");
    for (table, column) in
        [("beats", "notch_time"), ("beats", "map"), ("reservoir", "b"), ("contour", "sevr")]
    {
        let values = lab.table(&format!("out/{table}")).numbers(column);
        values.iter().for_each(|value| assert_near(value / values[0], 1.0, 1e-6));
    }
}

#[test]
fn dbp_is_the_lowest_pressure_even_where_the_beat_ends_higher() {
    let lab = Lab::new();
    lab.write("a.csv", csv("p_mmHg", 0.895, 200.0, |t| vec![pressure(t) + 5.0 * t]));
    lab.write("cuff.csv", "file,sbp,dbp\na.csv,130,70\n");
    for (input, dbp) in [("a.csv", pressure(0.0)), ("cuff.csv", 70.0)] {
        lab.run(&format!("run {input} --out out"));
        let beat = lab.table("out/beats");
        assert_near(beat.number("dbp"), dbp, 1e-9);
        assert_near(lab.table("out/contour").number("pp"), beat.number("sbp") - dbp, 1e-9);
    }
}

#[test]
fn the_artery_comes_from_a_setting_or_from_a_covariate() {
    let lab = Lab::new();
    lab.write("a.csv", csv("p_mmHg", 0.9, 200.0, |t| vec![0.3 * pressure(t) - 12.0]));
    lab.write(
        "m.csv",
        "recording,file,Vessel\na,a.csv,Main Pulmonary\nb,a.csv,radial\nc,a.csv,\nd,a.csv,LAD\n",
    );
    let flags = |table: Table| table.texts("flags").join(" ");
    lab.run("run m.csv --out out --set beats.artery.column=vessel");
    assert_eq!(flags(lab.table("out/beats")), " low_pressure low_pressure unknown_artery;low_pressure");
    lab.run("run m.csv --out out --set beats.artery=pulmonary");
    assert_eq!(flags(lab.table("out/beats")).trim(), "");
    for (setting, advice) in [("artery.column=vesel", "did you mean `Vessel`"), ("artery=radail", "`radial`")]
    {
        let refused = lab.try_run(&format!("run m.csv --out out --set beats.{setting}"));
        assert!(refused.status == 2 && refused.stderr.contains(advice), "{}", refused.stderr);
    }
}
