//! Real files.

use std::path::PathBuf;

use crate::*;

fn data() -> PathBuf {
    PathBuf::from(std::env::var_os("DICROTIC_REFERENCE_DATA").expect("the reference folder")).join("data")
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn every_human_beat_is_read_with_even_steps() {
    let settings =
        "manifest = 'human-central/manifest.csv'\nchannels = { pressure = 'p_aortic', velocity = 'u' }";
    let beats = all(&open(data(), settings).unwrap());
    assert_eq!(beats.len(), 212);
    for beat in &beats {
        assert_eq!((&beat.message, beat.flags), (&None, Default::default()), "{}", beat.file);
    }
    assert_close(beats[0].sample_rate.unwrap(), 1.0 / 0.007421);
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn two_exports_of_one_recording_agree() {
    let settings = "files = 'continuous/healthy.*'\nchannels = { pressure = {}, velocity = 'MCA L' }";
    let [csv, dat] = &all(&open(data(), settings).unwrap())[..] else { panic!("two exports") };
    assert_eq!(
        (&csv.message, &dat.message, csv.sample_rate, dat.sample_rate),
        (&None, &None, Some(100.0), Some(100.0))
    );
    assert_eq!(csv.pressure.as_ref().unwrap()[..2], [92.04, 44.88]);
    assert!(csv.velocity == dat.velocity);
    // One export prints more decimals. The sums are those of pandas.
    for (recording, sum) in [(csv, 1_801_850.72), (dat, 1_801_850.713_19)] {
        let pressure = recording.pressure.as_ref().unwrap();
        assert!(pressure.len() == 30_334 && (pressure.iter().sum::<f64>() - sum).abs() < 1e-4);
    }
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn continuous_recordings_need_no_settings() {
    let read = all(&open(data(), "files = 'continuous'").unwrap());
    assert_eq!(read.len(), 10);
    for (row, recording) in read.iter().enumerate() {
        let rate = if row < 8 { 1000.0 } else { 100.0 };
        assert_eq!(
            (&recording.message, recording.sample_rate, recording.flags),
            (&None, Some(rate), Default::default())
        );
        assert!(recording.pressure.is_some() && recording.flow.is_some() == (row < 8));
    }
    assert_eq!((read[0].pressure.as_ref().unwrap()[0], read[0].start_time), (94.95935, Some(795.986)));
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn the_pulse_wave_database_joins_its_covariates() {
    let settings = "sample_rate_hz = 500\ncovariates = 'subjects.csv'\n[channels]\n\
        pressure = { file = 'PWs_AorticRoot_P.csv', unit = 'mmHg' }\nflow = { file = 'PWs_AorticRoot_Q.csv', unit = 'm3/s' }";
    let cohort = open(data().join("pwdb"), settings).unwrap();
    let read = all(&cohort);
    assert_eq!((read.len(), cohort.warnings()), (398, &[][..]));
    assert!(read.iter().all(|recording| recording.pressure.is_some() && recording.flow.is_some()));
    assert_close(read[1].flow.as_ref().unwrap()[0], 0.816071);
}
