//! Holds a beat's flow and velocity against the ejection of its pressure, and matches them to it.

use std::ops::RangeInclusive;

use dicrotic_pulse::ejection;
use dicrotic_pulse::landmarks::Artery;
use dicrotic_schema::{Flag, Signal};

use crate::beat::{Beat, WidthScales};

/// A flow with one of these flags does not keep time with pressure, or is upside down.
const OUT_OF_STEP: [Flag; 3] = [Flag::InvertedVelocity, Flag::Misaligned, Flag::Unsynchronised];

/// A flow that needs another factor is not this ejection, or the notch is wrong.
const POSSIBLE_SCALE: RangeInclusive<f64> = 0.5..=2.0;

pub(crate) fn keeps_time(beat: &Beat) -> bool {
    !OUT_OF_STEP.iter().any(|&flag| beat.flags.has(flag))
}

/// Whether a recorded flow or velocity is aortic, and goes on well after the notch.
pub(crate) fn outlasts(beat: &Beat, signal: Signal) -> bool {
    keeps_time(beat)
        && ends(beat, signal).is_some_and(|(flow_end, notch)| ejection::outlasts(flow_end, notch))
}

/// Scales the widths of flow and velocity, each by its own factor.
pub(super) fn match_widths(beat: &mut Beat) {
    beat.width_scales =
        WidthScales { flow: match_width(beat, Signal::Flow), velocity: match_width(beat, Signal::Velocity) };
}

fn match_width(beat: &mut Beat, signal: Signal) -> Option<f64> {
    let q = beat.signals.get(signal)?;
    let matched = ends(beat, signal).filter(|_| keeps_time(beat)).and_then(|(flow_end, notch)| {
        let scale = Some(notch as f64 / flow_end).filter(|scale| POSSIBLE_SCALE.contains(scale))?;
        Some((scale, ejection::matched(q, beat.foot, flow_end, notch, beat.end - beat.foot)?))
    });
    beat.flags.set(Flag::FlowNotMatched, matched.is_none());
    let (scale, q) = matched?;
    *beat.signals.slot(signal) = Some(q);
    Some(scale)
}

/// Where the signal ends, and where the ejection of pressure does, in steps from the foot.
fn ends(beat: &Beat, signal: Signal) -> Option<(f64, usize)> {
    // Flow in a limb may stop in diastole too, and is still not the ejection.
    matches!(beat.artery, None | Some(Artery::Aorta | Artery::Pulmonary)).then_some(())?;
    let notch = beat.pressure().and(beat.ejection_steps())?;
    Some((ejection::flow_end(beat.cycle(signal)?, notch, beat.end - beat.foot)?, notch))
}
