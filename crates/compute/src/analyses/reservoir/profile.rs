//! The error of the diastolic fit as P∞ runs from 0 to diastolic pressure.

use dicrotic_pulse::reservoir::profile_point;
use dicrotic_schema::Signal;
use dicrotic_schema::results::ProfileRow;

use crate::beat::Beat;

/// In per cent of diastolic pressure.
const STEP: usize = 5;

/// The rows of an analysed beat.
pub(crate) fn regular(beat: &Beat) -> Vec<ProfileRow> {
    beat.notch
        .map(|(notch, _)| rows(beat, "regular", notch, beat.decay_end, beat.decay_end))
        .unwrap_or_default()
}

/// The rows of a beat that is followed by a missed one. `steps` is the length of the beat before it.
pub(crate) fn of_pause(beat: &Beat, steps: usize) -> Vec<ProfileRow> {
    // Its signals start at the trough before the foot, so a period later is where the next would be.
    let due = steps.min(beat.decay_end);
    let Some((notch, _)) = beat.notch.filter(|&(notch, _)| notch < due) else { return Vec::new() };
    [rows(beat, "pause_regular", notch, due, due), rows(beat, "pause_prolonged", notch, due, beat.decay_end)]
        .concat()
}

fn rows(beat: &Beat, diastole: &'static str, notch: usize, due: usize, last: usize) -> Vec<ProfileRow> {
    let Some(p) = beat.signals.get(Signal::Pressure) else { return Vec::new() };
    let row = |percent: i32| {
        let p_inf = p[0] * (f64::from(percent) / 100.0);
        let point = profile_point(&p[notch..=last], beat.dt, (due - notch) as f64 * beat.dt, p[0], p_inf);
        let mut row = ProfileRow::default();
        (row.key, row.diastole, row.p_inf_pct, row.flags) = (beat.key.clone(), diastole, percent, beat.flags);
        (row.p_inf, row.tau, row.rmse) =
            (Some(p_inf), point.map(|point| point.tau), point.map(|point| point.rmse));
        row
    };
    (0..=100).step_by(STEP).map(row).collect()
}
