//! Recordings that are broken, and recordings that are only unusual.

use crate::support::{Lab, beat, csv, pressure};

#[test]
fn a_bad_recording_is_a_failed_row_and_the_others_go_on() {
    let lab = Lab::new();
    let with = |signal: fn(f64) -> f64| csv("pressure_mmHg", 0.9, 200.0, |t| vec![signal(t)]);
    let cases = [
        ("empty", String::new(), "empty"),
        ("flat", with(|_| 80.0), "flat at 80 mmHg"),
        ("gap", with(|t| if (0.5..0.6).contains(&t) { f64::NAN } else { pressure(t) }), "gap at 0.500 s"),
        ("pascals", with(|t| 133.0 * pressure(t)), "check the unit"),
        ("ramp", with(|t| 80.0 + t), "no upstroke followed by a fall"),
        ("unitless", beat().replace("pressure_mmHg", "pressure"), "unit"),
        ("word", beat().replace("\n0.1,", "\n0.1,oops"), "line 22"),
    ];
    lab.write("in/good.csv", beat());
    for (name, text, _) in &cases {
        lab.write(&format!("in/{name}.csv"), text);
    }
    assert!(lab.run("run in --out out").stdout.contains("Analysed 1 of 8 recordings"));
    let recordings = lab.table("out/recordings");
    for (name, _, reason) in cases {
        let row = recordings.only("recording", name);
        let message = row.texts("message")[0];
        assert!(
            row.texts("status") == ["failed"] && message.starts_with(&format!("{name}.csv")),
            "{message}"
        );
        assert!(message.contains(reason), "{message}");
    }
    assert_eq!(lab.table("out/beats").texts("recording"), ["good"]);
    assert_eq!(lab.try_run("run in --out out --strict").status, 1);
    assert_eq!(lab.try_run("run in/flat.csv --out none").status, 1);
    assert_eq!(lab.table("none/recordings").texts("status"), ["failed"]);
}

#[test]
fn an_unusual_recording_is_flagged_and_analysed() {
    let lab = Lab::new();
    lab.write("in/low_pressure.csv", csv("p_mmHg", 0.9, 200.0, |t| vec![0.35 * pressure(t)]));
    lab.write("in/low_heart_rate.csv", csv("p_mmHg", 2.97, 200.0, |t| vec![pressure(t / 3.3)]));
    lab.write("in/high_heart_rate.csv", csv("p_mmHg", 0.3, 500.0, |t| vec![pressure(3.0 * t)]));
    lab.write(
        "in/gap_filled.csv",
        csv("p_mmHg", 0.9, 200.0, |t| vec![if t == 0.5 { f64::NAN } else { pressure(t) }]),
    );
    lab.write("in/signal_unusable.csv", csv("p_mmHg,u_m_s", 0.9, 200.0, |t| vec![pressure(t), 0.0]));
    lab.run("run in --out out --strict");
    let fits = lab.table("out/reservoir").only("variant", "dof2_whole");
    assert_eq!((fits.len(), fits.nulls("b")), (5, 0));
    for (flag, flags) in fits.texts("recording").into_iter().zip(fits.texts("flags")) {
        assert!(flags.contains(flag), "{flag}: {flags}");
    }
}

#[test]
fn landmarks_outside_the_beat_fail_only_their_recording() {
    let lab = Lab::new();
    lab.write("a.csv", beat());
    lab.write(
        "manifest.csv",
        "recording,file,foot_s,notch_s\nms,a.csv,0,300\nswapped,a.csv,0.3,0\nlost,b.csv,,\nfine,a.csv,,0.3\n",
    );
    lab.run("run manifest.csv --out out");
    let recordings = lab.table("out/recordings");
    assert_eq!(recordings.texts("status"), ["failed", "failed", "failed", "ok"]);
    assert!(recordings.texts("message")[0].contains("notch_s, 300 s, is outside the recording"));
}
