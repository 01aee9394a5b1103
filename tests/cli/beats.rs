//! Continuous signals: detection, modes, alignment, calibration and checks.

use crate::support::{Lab, PA_PER_MMHG, assert_near, beat, csv, pressure, velocity};

const BEATS: &str = "[input]\nfiles = 'in'\n[waves]\n[reservoir]\nvariants = 'dof2_whole'";

/// The velocity of a wave that travels forward at 6 m/s.
fn forward(t: f64) -> f64 {
    (pressure(t) - 60.0) * PA_PER_MMHG / (1050.0 * 6.0)
}

fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("p.toml", BEATS);
    lab
}

#[test]
fn an_ensemble_of_equal_beats_is_that_beat_whatever_lies_between_them() {
    let lab = lab();
    let spoiled = |t: f64| match t {
        4.0..4.6 => f64::NAN,
        9.0..9.9 => pressure(0.899) - 5.0 * (std::f64::consts::PI * (t - 9.0) / 0.9).sin(),
        _ => pressure(t),
    };
    lab.write("in/long.csv", csv("p_mmHg,u_m_s", 18.4, 200.0, |t| vec![spoiled(t), velocity(t)]));
    lab.write("in/one.csv", beat());
    lab.run("run p.toml --out out");
    let beats = lab.table("out/beats").only("recording", "long");
    let pause = beats.only("reason", "pause");
    assert_near(pause.number("start_time"), 8.125, 0.011);
    assert_eq!((pause.number("accepted"), beats.nulls("reason")), (0.0, beats.len() - 1));
    assert_eq!(lab.table("out/recordings").texts("beat_mode"), ["ensemble", "single"]);
    for (table, column) in
        [("reservoir", "p_inf"), ("reservoir", "a"), ("reservoir", "pri"), ("wave_speed", "c")]
    {
        let values = lab.table(&format!("out/{table}")).numbers(column);
        assert_near(values[0] / values[values.len() / 2], 1.0, 1e-3);
    }
}

#[test]
fn each_mode_analyses_the_accepted_beats_of_the_time_range() {
    let lab = lab();
    lab.write("in/a.csv", csv("p_mmHg", 20.0, 200.0, |t| vec![pressure(t) + (t / 0.9).floor()]));
    lab.run("run p.toml --out out --set beats.mode=each --set beats.smoothing=none --set beats.start_s=4 --set beats.end_s=9.4");
    let fits = lab.table("out/reservoir");
    assert_eq!(fits.numbers("beat"), [1.0, 2.0, 3.0, 4.0, 5.0]);
    for (p_inf, truth) in fits.numbers("p_inf").into_iter().zip(65..) {
        assert_near(p_inf, f64::from(truth), 1e-3);
    }
    assert!(lab.try_run("run p.toml --out out --set beats.mode=single").stderr.contains("not a single beat"));
}

#[test]
fn a_delayed_velocity_in_a_simulated_cohort_is_realigned_within_2_ms() {
    let lab = Lab::new();
    lab.write("p.toml", "simulate.subjects = 40\nbeats.align = 'loop'");
    for delay in [-40.0, -17.0, 0.0, 12.5, 40.0] {
        lab.run(&format!("run p.toml --out out --set simulate.velocity_delay_ms={delay}"));
        lab.table("out/recordings")
            .numbers("velocity_lag")
            .into_iter()
            .for_each(|lag| assert_near(1000.0 * lag, delay, 2.0));
    }
}

#[test]
fn lagging_and_sequential_velocities_give_the_true_wave_speed() {
    let lab = lab();
    lab.write("in/lagging.csv", csv("p_mmHg,u_m_s", 12.0, 250.0, |t| vec![pressure(t), forward(t - 0.031)]));
    lab.write(
        "in/sequential.csv",
        csv("p_mmHg,u_m_s", 12.0, 250.0, |t| vec![pressure(t) + 1.0, forward(1.125 * t + 0.4)]),
    );
    for mode in ["ensemble", "each"] {
        lab.run(&format!("run p.toml --out out --set beats.align=loop --set beats.mode={mode}"));
        let recordings = lab.table("out/recordings");
        assert_near(recordings.numbers("velocity_lag")[0], 0.031, 0.0005);
        assert_eq!(recordings.texts("flags"), ["", "sequential"]);
        lab.table("out/wave_speed")
            .only("method", "pu_loop")
            .numbers("c")
            .into_iter()
            .for_each(|c| assert_near(c, 6.0, 0.15));
    }
    lab.run("run p.toml --out out");
    assert!(lab.table("out/recordings").texts("flags")[1].contains("unsynchronised"));
}

#[test]
fn tonometry_and_diameter_are_scaled_to_the_cuff() {
    let lab = Lab::new();
    lab.write("tono.csv", csv("pressure_V", 8.0, 200.0, |t| vec![0.01 * pressure(t) - 1.0]));
    lab.write("echo.csv", csv("diameter_mm", 0.9, 200.0, |t| vec![6.0 + 0.01 * pressure(t)]));
    lab.write("manifest.csv", "recording,file,sbp,dbp,map\na,tono.csv,130,70,\nb,tono.csv,130,70,90\nc,echo.csv,130,70,\nd,tono.csv,70,130,\n");
    lab.run("run manifest.csv --out out");
    let recordings = lab.table("out/recordings");
    assert_eq!(recordings.texts("calibration"), ["sbp_dbp", "map_dbp", "sbp_dbp", ""]);
    assert!(recordings.texts("message")[3].contains("must rise from dbp"));
    let value = |recording: &str, column: &str| {
        lab.table("out/beats").only("recording", recording).numbers(column)[0]
    };
    for (recording, column, cuff) in
        [("a", "sbp", 130.0), ("a", "dbp", 70.0), ("b", "map", 90.0), ("c", "sbp", 130.0)]
    {
        assert_near(value(recording, column), cuff, 1e-9);
    }
    let linear_mean = value("c", "map");
    lab.run("run manifest.csv --out out --set beats.tube_law=exponential");
    assert_near(value("c", "sbp"), 130.0, 1e-6);
    assert!(value("c", "map") < linear_mean - 1.0);
    lab.run("run manifest.csv --out out --set beats.calibration=form_factor");
    assert_near(value("a", "map"), 94.0, 1e-9);
}

#[test]
fn a_peripheral_trace_lends_its_mean() {
    let lab = Lab::new();
    let triangle = |t: f64| ((t % 0.9) / 0.1).min((0.9 - t % 0.9) / 0.8);
    lab.write("a.csv", csv("carotid_V,brachial_V", 0.9, 200.0, |t| vec![pressure(t), triangle(t)]));
    lab.write("manifest.csv", "file,sbp,dbp,foot_s\na.csv,130,70,0\n");
    lab.run("run manifest.csv --out out --set input.channels.pressure=carotid --set input.channels.peripheral_pressure=brachial");
    assert_near(lab.table("out/beats").number("map"), 100.0, 1e-6);
}

#[test]
fn duplicates_inverted_velocity_and_wrong_units_are_reported() {
    let lab = lab();
    lab.write("in/a.csv", beat());
    lab.write("in/b.csv", csv("p_mmHg,u_m_s", 0.9, 200.0, |t| vec![pressure(t) + 1.0, -velocity(t)]));
    lab.write("in/c.csv", csv("p_mmHg,u_m_s", 0.9, 200.0, |t| vec![pressure(t) + 2.0, 100.0 * velocity(t)]));
    lab.write("in/d.csv", csv("p_Pa", 0.9, 200.0, |t| vec![pressure(t) * PA_PER_MMHG]));
    assert!(lab.run("run p.toml --out out").stdout.contains("duplicate 2"));
    let recordings = lab.table("out/recordings");
    assert_eq!(
        recordings.texts("flags"),
        ["duplicate", "inverted_velocity", "implausible_unit", "duplicate"]
    );
    assert_eq!(
        (recordings.texts("duplicate_of"), recordings.numbers("is_copy")),
        (vec!["d", "", "", "a"], vec![0.0, 0.0, 0.0, 1.0])
    );
    assert_eq!(lab.table("out/reservoir").nulls("b"), 0);
}

#[test]
fn only_the_beat_with_a_filled_gap_is_flagged() {
    let lab = lab();
    let holed = |t: f64| if (3.199..3.206).contains(&t) { f64::NAN } else { pressure(t) };
    lab.write("in/a.csv", csv("p_mmHg", 8.0, 200.0, |t| vec![holed(t)]));
    lab.run("run p.toml --out out");
    let beats = lab.table("out/beats");
    let flagged = beats.texts("flags").into_iter().zip(beats.numbers("start_time"));
    let starts: Vec<f64> =
        flagged.filter(|(flags, _)| flags.contains("gap_filled")).map(|beat| beat.1).collect();
    // The averaged beat, and the one from 2.7 to 3.6 s.
    assert_eq!(starts.len(), 2);
    assert_near(starts[1], 2.7, 0.05);
}

#[test]
fn a_single_velocity_beat_of_a_slower_heart_is_flagged() {
    let lab = lab();
    let row = |t: f64| vec![if t < 0.901 { pressure(t) } else { f64::NAN }, forward(0.9 * t)];
    lab.write("in/a.csv", csv("p_mmHg,u_m_s", 1.0, 200.0, row));
    for (align, flag) in [("none", "unsynchronised"), ("foot", "sequential")] {
        lab.run(&format!("run p.toml --out out --set beats.align={align}"));
        assert_eq!(lab.table("out/beats").texts("flags"), [flag]);
    }
}

#[test]
fn a_cuff_without_all_three_values_calibrates_both_traces_or_is_flagged() {
    let lab = Lab::new();
    lab.write(
        "a.csv",
        csv("carotid_mmHg,brachial_mmHg", 0.9, 200.0, |t| vec![pressure(t), 1.5 * pressure(t)]),
    );
    lab.write("manifest.csv", "recording,file,sbp,dbp,map\nmean,a.csv,,70,90\nlone,a.csv,130,,\n");
    lab.run("run manifest.csv --out out --set input.channels.pressure=carotid --set input.channels.peripheral_pressure=brachial");
    let amplification = lab.table("out/contour").numbers("pp_amplification");
    assert_near(amplification[0], 1.0, 1e-9);
    assert_near(amplification[1], 1.5, 1e-9);
    assert_eq!(lab.table("out/beats").texts("flags"), ["", "cuff_incomplete"]);
}

#[test]
fn a_beat_that_is_cut_off_in_diastole_is_flagged() {
    let lab = lab();
    for (seconds, flags) in [(0.9, ""), (0.65, "incomplete_beat")] {
        lab.write("in/a.csv", csv("p_mmHg", seconds, 200.0, |t| vec![pressure(t)]));
        lab.run("run p.toml --out out");
        assert_eq!(lab.table("out/beats").texts("flags"), [flags]);
    }
}
