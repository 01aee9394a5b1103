//! Signals from several files, at several rates, and in arbitrary units.

use dicrotic_schema::Flag;

use crate::*;

fn cubic(t: f64) -> f64 {
    1.0 + t - 2.0 * t * t + 3.0 * t.powi(3)
}

/// Pressure at 200 Hz from 10 s for 1 s, with velocity at 50 Hz from `start`, whose 21st sample is missing.
fn joined(start: f64) -> Recording {
    let pressure: String = (0..=200).map(|i| format!("{},{i}\n", 10.0 + f64::from(i) / 200.0)).collect();
    let row = |i| {
        format!(
            "{},{}\n",
            start + f64::from(i) / 50.0,
            if i == 20 { f64::NAN } else { cubic(f64::from(i) / 50.0) }
        )
    };
    let folder = folder(&[
        ("p.csv", format!("t_s,p_mmHg\n{pressure}")),
        ("u.csv", format!("t_s,u_m_s\n{}", (0..=40).map(row).collect::<String>())),
        ("list.csv", "pressure_file,velocity_file,start_s,end_s\np.csv,u.csv,10.1,10.9\n".into()),
    ]);
    all(&open(&folder, "manifest = 'list.csv'").expect("a cohort")).remove(0)
}

#[test]
fn a_slower_signal_is_resampled_with_its_gap_and_offset() {
    for (start, padding) in [(10.1, 20), (500.0, 0)] {
        let read = joined(start);
        assert_eq!(
            (read.sample_rate, read.start_time, read.flags),
            (Some(200.0), Some(10.0), Flag::Resampled.into())
        );
        assert_eq!((&*read.recording, read.start_s, read.end_s), ("p", Some(10.1), Some(10.9)));
        assert_eq!(read.pressure.unwrap(), (0..=200).map(f64::from).collect::<Vec<_>>());
        let velocity = read.velocity.unwrap();
        assert!(velocity.len() == padding + 161 && velocity[..padding].iter().all(|u| u.is_nan()));
        for (i, &u) in velocity[padding..].iter().enumerate() {
            let error = (u - cubic(i as f64 / 200.0)).abs();
            match i {
                77..=83 => assert!(u.is_nan(), "sample {i} is in the gap"),
                4..=72 | 88..=156 => assert!(error < 1e-9, "sample {i} is off by {error}"),
                _ => assert!(error < 1e-5, "sample {i} is off by {error}"),
            }
        }
    }
}

#[test]
fn an_earlier_signal_pads_the_pressure() {
    let read = joined(9.9);
    assert_close(read.start_time.unwrap(), 9.9);
    assert_eq!(read.pressure.unwrap().iter().position(|p| *p == 0.0), Some(20));
}

#[test]
fn each_file_may_have_its_own_given_rate() {
    let folder = folder(&[
        ("p.csv", "t_s,p_mmHg\n0,1\n0.01,2\n"),
        ("u.csv", "u_m_s\n0\n2\n"),
        ("list.csv", "file,velocity_file,sample_rate_hz,velocity_sample_rate_hz\np.csv,u.csv,128,50\n"),
    ]);
    let read = all(&open(&folder, "manifest = 'list.csv'").unwrap()).remove(0);
    assert_eq!(read.velocity.unwrap(), [0.0, 1.0, 2.0]);
    assert_eq!(read.flags, {
        let mut flags = dicrotic_schema::Flags::from(Flag::Resampled);
        flags |= Flag::RateOverruled;
        flags
    });
}

#[test]
fn uncalibrated_pressure_needs_cuff_values_or_a_setting() {
    let read = |header: &str, cuff: &str| {
        let folder = folder(&[
            ("a.csv", format!("t_s,{header}\n0,1{0}\n1,2{0}\n", ",0".repeat(header.matches(',').count()))),
            ("cuff.csv", format!("subject,{cuff}\na,120,80\n")),
        ]);
        all(&open(&folder, "files = 'a.csv'\ncovariates = 'cuff.csv'").unwrap()).remove(0)
    };
    for header in ["pressure", "p (mV)", "signal", "Channel 1 (V)", "Tono (a.u.),ECG (mV)", "carotid,marker"]
    {
        let raw = read(header, "sbp,dbp");
        assert_eq!(
            (raw.pressure, raw.raw_pressure, raw.own_cuff),
            (Some(vec![1.0, 2.0]), true, false),
            "{header}"
        );
        assert_says(read(header, "sbp,map").message.unwrap(), &["cuff values"]);
    }
    assert!(!read("p_kPa", "sbp,dbp").raw_pressure);
    assert!(read("ECG (mV)", "sbp,dbp").message.is_some());
    assert!(one("t_s,x\n0,1\n1,2\n", "channels.pressure.unit = 'arbitrary'").raw_pressure);
}

#[test]
fn a_second_pressure_is_read_only_when_named() {
    let read = one(
        "t_s,aorta_mmHg,arm_mmHg\n0,1,3\n1,2,4\n",
        "channels = { pressure = {}, peripheral_pressure = 'arm' }",
    );
    assert_eq!((read.pressure, read.peripheral_pressure), (Some(vec![1.0, 2.0]), Some(vec![3.0, 4.0])));
}

#[test]
fn doubtful_velocities_and_stray_words_are_warned_of() {
    let folder = folder(&[
        ("a.csv", "t_s,p_mmHg,left_cm_s,right_cm_s\n0,1,3,3\n1,2,4,4\n"),
        ("people.csv", "subject,age\na,61\nb,45\nc,unknown\nd,50\n"),
    ]);
    let cohort = open(&folder, "files = 'a.csv'\ncovariates = 'people.csv'").unwrap();
    assert!(matches!(&all(&cohort)[0], Recording { pressure: Some(_), velocity: None, .. }));
    assert_says(
        cohort.read_warnings().concat(),
        &["a.csv: velocity is left out", "`left_cm_s`, `right_cm_s`"],
    );
    assert_says(cohort.warnings().concat(), &["line 4, column `age`: `unknown`"]);
}

#[test]
fn reading_stops_early_when_it_holds_enough() {
    // Each velocity is stretched to 999,001 samples.
    let rows: String = (0..7).map(|i| format!("{i},p.csv,u.csv,1000,1\n")).collect();
    let folder = folder(&[
        ("p.csv", "p_mmHg\n1\n2\n".to_owned()),
        ("u.csv", format!("u_m_s\n{}", "1\n".repeat(1000))),
        ("list.csv", format!("recording,file,velocity_file,sample_rate_hz,velocity_sample_rate_hz\n{rows}")),
    ]);
    assert_eq!(open(&folder, "manifest = 'list.csv'").unwrap().read(0..7).num_rows(), 5);
}

#[test]
fn the_arterial_line_is_taken_before_the_pulmonary_artery() {
    assert_eq!(one("t_s,PAP (mmHg),ABP (mmHg)\n0,20,80\n1,30,90\n", "").pressure.unwrap(), [80.0, 90.0]);
    assert_eq!(one("t_s,PAP (mmHg)\n0,20\n1,30\n", "").pressure.unwrap(), [20.0, 30.0]);
    assert!(one("t_s,PAP (mmHg),cuff (mmHg)\n0,20,80\n1,30,90\n", "").message.is_some());
}

#[test]
fn channels_are_proposed_only_where_a_run_is_in_doubt() {
    let picks = |header: &str| {
        let folder = folder(&[("a.csv", format!("t_s,{header}\n0,1,2\n1,2,3\n"))]);
        let described = dicrotic_ingest::describe(folder.path().join("a.csv"), &Input::default()).unwrap();
        described.picks.into_iter().map(|pick| (pick.name, pick.others)).collect::<Vec<_>>()
    };
    assert_eq!(picks("PAP_mmHg,ABP_mmHg"), []);
    assert_eq!(picks("p_raw,p_kPa"), []);
    assert_eq!(picks("p1_kPa,p2_kPa"), [("p1_kPa".to_owned(), vec!["p2_kPa".to_owned()])]);
}

#[test]
fn a_failure_has_a_kind() {
    for (text, kind) in [
        ("", "damaged"),
        ("t_s,p_mmHg\n0,1\n1,x\n2,3\n3,4\n", "layout"),
        ("t_s,p1_mmHg,p2_mmHg\n0,1,1\n1,2,2\n", "channel"),
        ("t_s,p\n0,1\n1,2\n", "unit"),
        ("p_mmHg\n1\n2\n", "clock"),
    ] {
        assert_eq!(one(text, "").failure_kind, Some(kind), "{text}");
    }
}
