//! Beats and landmarks in other people's recordings.

use super::is_uncertain;
use crate::reference::{number, rows};
use crate::support::{Lab, Table, assert_near, median};

const CASES: &str = "DATA/../cases/signals";

const MMHG: &str = "--set input.channels.pressure.unit=mmHg";

fn run(arguments: &str) -> Lab {
    let lab = Lab::new();
    lab.write("p.toml", "output.report = false\n[contour]\n[waves]");
    lab.run(&format!("run p.toml --out out --input {arguments}"));
    lab
}

/// The single or averaged beat of a case.
fn whole(case: &str, column: &str) -> f64 {
    run(&format!("{CASES}/{case}.csv")).table("out/beats").numbers(column)[0]
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn rodents_have_their_heart_rates_and_no_flag() {
    let lab = run("DATA/rats");
    for (rat, rate) in (1..).zip([409.0, 432.0, 365.0, 331.0, 419.0, 377.0, 341.0, 331.0, 394.0]) {
        let found = lab.table("out/beats").only("recording", &format!("rat{rat}")).numbers("heart_rate")[0];
        println!("rat{rat}: {found:.1} against {rate}");
        assert_near(found / rate, 1.0, 0.03);
    }
    assert_eq!(lab.table("out/recordings").texts("flags"), [""; 9]);
    assert_near(whole("rat", "heart_rate"), 328.0, 4.0);
    assert_near(whole("mouse", "heart_rate"), 500.0, 4.0);
    assert!(run(&format!("{CASES}/mouse.csv")).table("out/beats").texts("flags").concat().is_empty());
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn peripheral_pulses_have_the_trough_for_their_notch() {
    assert_near(whole("finger", "notch_time"), 0.24, 0.01);
    for (case, notch) in [("radial_6", 0.305), ("radial_8", 0.320)] {
        assert_near(whole(case, "start_time") + whole(case, "notch_time"), notch, 0.001);
    }
    let beats = run(&format!("{CASES}/arterial_line.csv --set beats.mode=each")).table("out/beats");
    beats.numbers("notch_time").into_iter().for_each(|notch| assert_near(notch, 0.376, 0.0081));
    assert_eq!((beats.texts("notch_kind"), beats.texts("flags")), (vec!["minimum"; 7], vec![""; 7]));
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn whole_cycles_have_their_periods_and_a_cut_or_overlong_one_is_flagged() {
    assert_near(whole("pwdb_1", "period"), 0.824, 1e-9);
    let cine = run(&format!("{CASES}/cine_30_frames.csv"));
    assert_near(cine.table("out/beats").number("heart_rate"), 66.0, 0.1);
    assert_near(cine.table("out/beats").number("notch_time"), 0.38, 0.02);
    assert_near(cine.table("out/hemodynamics").number("mean_flow"), 6.18, 0.03);
    let flags = |input: &str| run(input).table("out/contour").texts("flags").concat();
    assert!(flags(&format!("{CASES}/cut_beat.csv")).contains("incomplete_beat"));
    let long = "DATA/human-central/beats/ht089.csv --set input.channels.pressure=p_aortic_mmHg";
    assert!(is_uncertain(&flags(long)));
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn central_beats_have_the_indices_of_their_device() {
    let lab = run("DATA/bpplus/bp0*.csv --set input.sample_rate_hz=200");
    let (beats, contour) = (lab.table("out/beats"), lab.table("out/contour"));
    assert_near(beats.numbers("dbp")[1], 70.4, 0.05);
    for (i, (device, period)) in rows("bpplus/indices.csv").iter().zip([0.59, 1.4, 0.865]).enumerate() {
        let ours = |column: &str| contour.numbers(column)[i];
        let pairs = [
            ("cPP", ours("pp"), 1.0),
            ("cST_ms", 1000.0 * ours("ejection_duration"), 10.1),
            ("cESBP", ours("end_systolic_pressure"), 4.0),
            ("cSEVR", 100.0 * ours("sevr"), 20.0),
            ("cAIx", ours("aix"), 10.0),
        ];
        assert_near(beats.numbers("period")[i], period, 1e-9);
        for (index, ours, tolerance) in pairs {
            println!("{} {index}: {ours:.1} against {}", device["recording"], device[index]);
            assert_near(ours, number(device, index), tolerance);
        }
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn radial_and_central_ejection_agree_or_are_flagged() {
    let [radial, central] = ["rBP", "cBP"].map(|name| {
        let channel = format!("--set input.channels.pressure={name} {MMHG} --set input.sample_rate_hz=128");
        run(&format!("DATA/matlab/radial_central_cells.mat {channel}")).table("out/beats")
    });
    let is_flagged =
        |i: &usize| is_uncertain(radial.texts("flags")[*i]) || is_uncertain(central.texts("flags")[*i]);
    let agrees =
        |i: &usize| (radial.numbers("notch_time")[*i] - central.numbers("notch_time")[*i]).abs() <= 0.04;
    let (agreeing, flagged) = ((0..80).filter(agrees).count(), (0..80).filter(is_flagged).count());
    println!("{agreeing} of 80 pairs agree, and {flagged} are flagged");
    assert!((0..80).all(|i| agrees(&i) || is_flagged(&i)) && agreeing >= 75 && flagged <= 16);
}

/// Of the accepted beats, the per cent that are doubted; and of like neighbours that are not, the per cent
/// whose notches differ by over 30 ms.
fn doubts_and_jumps(beats: &Table) -> (f64, f64) {
    let (flags, [number, period, notch]) =
        (beats.texts("flags"), ["beat", "period", "notch_time"].map(|column| beats.numbers(column)));
    let is_sure = |i: usize| !is_uncertain(flags[i]) && notch[i].is_finite();
    let are_like =
        |i: usize| number[i] == number[i - 1] + 1.0 && (period[i] / period[i - 1]).ln().abs() < 0.2;
    let pairs: Vec<usize> =
        (1..beats.len()).filter(|&i| is_sure(i - 1) && is_sure(i) && are_like(i)).collect();
    let jumps = pairs.iter().filter(|&&i| (notch[i] - notch[i - 1]).abs() > 0.0301).count();
    let doubts = (0..beats.len()).filter(|&i| !is_sure(i)).count();
    (100.0 * doubts as f64 / beats.len() as f64, 100.0 * jumps as f64 / pairs.len().max(1) as f64)
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn like_neighbours_agree_on_the_notch_and_clean_traces_are_not_doubted() {
    let inputs = [
        "DATA/wfdb".to_owned(),
        "DATA/rats".to_owned(),
        "DATA/pig-aorta/pig_*.csv".to_owned(),
        "DATA/continuous/healthy.CSV --set input.channels.pressure=ABP".to_owned(),
        "DATA/continuous/TuneExercisePig.xlsx".to_owned(),
        "DATA/matlab/labchart_v4.mat".to_owned(),
        format!(
            "DATA/two-site/pressure.mat --set input.channels.pressure=signal(:,i) {MMHG} --set input.sample_rate_hz=1000"
        ),
    ];
    let cases = ["arterial_line", "finger", "rat", "mouse", "pelvic_vessel"]
        .map(|case| format!("{CASES}/{case}.csv"));
    let mut doubted = Vec::new();
    for input in inputs.iter().chain(&cases) {
        let beats = run(&format!("{input} --set beats.mode=each")).table("out/beats").only("reason", "");
        let mut recordings = beats.texts("recording");
        recordings.dedup();
        for recording in recordings {
            let own = beats.only("recording", recording);
            let (doubts, jumps) = doubts_and_jumps(&own);
            let notch = median(own.numbers("notch_time"));
            println!(
                "{recording}: {} beats, notch {notch:.3} s, {doubts:.1} % doubted, {jumps:.1} % jump",
                own.len()
            );
            assert!(jumps < 2.0, "{recording}");
            doubted.extend((doubts >= 10.0).then(|| recording.to_owned()));
        }
    }
    // In turn: a notch on a plateau, a finger cuff that steps, and two tubes without a valve's notch.
    assert_eq!(doubted, ["TuneExercisePig/2714 Pacing", "labchart_v4", "pressure/2", "pelvic_vessel"]);
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn like_beats_keep_one_shoulder() {
    let aix = run("DATA/wfdb/3975656_0015.hea --set beats.mode=each").table("out/contour");
    let sure = aix
        .numbers("aix")
        .into_iter()
        .zip(aix.texts("flags"))
        .filter(|(_, flags)| !flags.contains("shoulder"));
    let (late, early): (Vec<f64>, Vec<f64>) = sure.map(|(aix, _)| aix).partition(|&aix| aix < 5.0);
    assert!(aix.len() > 250 && (late.is_empty() || early.is_empty()), "{late:?} {early:?}");
}
