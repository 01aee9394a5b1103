//! The beat of a recording that holds only one.

use dicrotic_pulse::beat::{Bounds, NotOneBeat};
use dicrotic_pulse::landmarks::{self, NotchKind};
use dicrotic_schema::results::BeatKey;
use dicrotic_schema::{Flag, Signal};

use super::trace::Trace;
use crate::beat::Beat;

pub(super) fn beat(trace: Trace) -> Result<Beat, String> {
    let (guide, name, dt) = (trace.guide(), trace.guide.name(), trace.dt);
    let foot = trace.about.foot_s.map(|time| sample(&trace, "foot_s", time)).transpose()?;
    let from = foot.unwrap_or(0);
    if let Some(gap) = guide[from..].iter().position(|x| !x.is_finite()) {
        let time = trace.time(from + gap);
        return Err(format!(
            "its {name} has a gap at {time:.3} s that is too long to bridge; export the beat again"
        ));
    }
    let bounds = match foot {
        Some(foot) => {
            Bounds::from_foot(foot, guide.len()).ok_or("foot_s is its last sample; correct the manifest")?
        }
        None => Bounds::of_single_beat(guide, dt).map_err(|why| match why {
            NotOneBeat::Several(_) => {
                format!("its {name} is not a single beat, as {why}; export one beat to a file")
            }
            _ => format!("its {name} is not a beat, as {why}; check the channel"),
        })?,
    };

    let mut key = BeatKey::default();
    (key.recording, key.subject) = (trace.about.recording.clone(), trace.about.subject.clone());
    let lead = bounds.lead();
    let mut beat = Beat {
        key,
        signals: trace.signals.map(|samples| bounds.cut(samples)),
        dt,
        start_time: trace.start_time + bounds.foot() as f64 * dt,
        foot: lead,
        notch: None,
        decay_end: lead + bounds.decay_end(),
        end: lead + bounds.steps(),
        flags: trace.flags,
    };
    beat.flags.set(Flag::FootAtEdge, beat.start_time < trace.start_time - 0.01);
    beat.notch = match trace.about.notch_s {
        Some(time) => {
            let steps = sample(&trace, "notch_s", time)? as isize - bounds.foot();
            let steps = usize::try_from(steps).ok().filter(|steps| (1..bounds.decay_end()).contains(steps));
            let (foot, end) = (beat.start_time, beat.start_time + beat.time(beat.decay_end));
            let outside = || {
                format!(
                    "notch_s, {time} s, is not between the foot at {foot:.3} s and the end of diastole at {end:.3} s; correct the manifest"
                )
            };
            Some((lead + steps.ok_or_else(outside)?, "given"))
        }
        None => find_notch(&beat, trace.guide),
    };
    Ok(beat)
}

fn find_notch(beat: &Beat, guide: Signal) -> Option<(usize, &'static str)> {
    let notch = landmarks::notch(beat.signals.get(guide)?.get(beat.foot..=beat.end)?, beat.dt)?;
    let kind = if notch.kind == NotchKind::Minimum { "minimum" } else { "bend" };
    Some((beat.foot + notch.index, kind)).filter(|(index, _)| *index < beat.decay_end)
}

/// The sample nearest to a time that the manifest gives.
fn sample(trace: &Trace, column: &str, time: f64) -> Result<usize, String> {
    let (index, last) = (((time - trace.start_time) / trace.dt).round(), trace.guide().len() - 1);
    if (0.0..=last as f64).contains(&index) {
        return Ok(index as usize);
    }
    let (start, end) = (trace.time(0), trace.time(last));
    Err(format!(
        "{column}, {time} s, is outside the recording, which runs from {start:.3} to {end:.3} s; give it in the file's own time, in seconds"
    ))
}
