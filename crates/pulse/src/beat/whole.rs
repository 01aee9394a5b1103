//! The beat of a file that holds just one cycle, from any phase.

use super::seam::{CycleKind, REPEAT, Seam};
use super::{Bounds, Extent, NotOneBeat, UPSTROKE};
use crate::landmarks::{MINIMUM_REACH, Upstrokes, trough_before};
use crate::samples::{amplitude, argmax, argmin, share_of};

pub(super) fn bounds(p: &[f64], kind: CycleKind) -> Result<Bounds, NotOneBeat> {
    let seam = Seam::of_cycle(p.len(), kind);
    let (period, drift) = (seam.period, seam.drift(p).ok_or(NotOneBeat::NoPulse)?);
    if drift.abs() > (1.0 - UPSTROKE / 2.0) * amplitude(p) {
        return Err(NotOneBeat::NoPulse);
    }
    // Once round from the lowest sample, which cuts no upstroke, after a run-up for the tangent's level.
    let run_up = share_of(period as f64, MINIMUM_REACH) as isize;
    let lowest = (argmin(p).unwrap_or(0) as isize).min(period - 1);
    let first = if lowest > period / 2 { lowest - period } else { lowest } - run_up;
    let round = seam.read(p, first..=first + run_up + period);
    let upstrokes = Upstrokes::new(&round, period as f64);
    let mut rises = upstrokes.rises(UPSTROKE * (amplitude(p) - drift.abs()));
    rises.retain(|rise| *rise.end() > run_up as usize);
    let rise = match &rises[..] {
        [] => return Err(NotOneBeat::NoPulse),
        [rise] => rise.clone(),
        _ => return Err(NotOneBeat::Several(rises.len())),
    };
    let foot = upstrokes.foot(rise).ok_or(NotOneBeat::NoPulse)?;
    let lead = (foot - trough_before(&round, period as f64, foot)) as isize;

    // Of the foot's repetitions, the one before the file's peak.
    let peak = argmax(p).unwrap_or(0) as isize;
    let foot = peak - (peak - first - foot as isize).rem_euclid(period);
    let (end, mut decay_end) = (foot + period, (foot + period - lead).max(foot + 1));
    if drift.abs() > REPEAT * amplitude(p) && decay_end - seam.last < period / 10 {
        // Samples that were shifted to join up are not fitted where they can be spared.
        decay_end = decay_end.min(seam.last);
    }
    Ok(Bounds { start: foot - lead, foot, decay_end, end, seam, extent: Extent::Whole(kind) })
}
