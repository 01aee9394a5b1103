//! A recording made fit for finding beats: dead signals dropped and brief gaps closed.

use dicrotic_pulse::samples::{max, min};
use dicrotic_schema::cohort::Recording;
use dicrotic_schema::{Flag, Flags, Signal};

use crate::beat::Signals;

/// The longest gap that is bridged by a straight line, in seconds; a single sample always is.
const BRIEF_GAP: f64 = 0.02;

/// The signals in which beats are found, best first.
const GUIDES: [Signal; 3] = [Signal::Pressure, Signal::Diameter, Signal::Area];

pub(super) struct Trace {
    /// What is known besides the samples.
    pub(super) about: Recording,
    pub(super) signals: Signals,
    /// The signal in which beats are found.
    pub(super) guide: Signal,
    pub(super) dt: f64,
    pub(super) start_time: f64,
    pub(super) flags: Flags,
}

impl Trace {
    pub(super) fn new(mut about: Recording) -> Result<Trace, String> {
        let rate = about.sample_rate.filter(|rate| *rate > 0.0 && rate.is_finite());
        let dt = 1.0 / rate.ok_or("it has no sampling rate; set input.sample_rate_hz")?;
        let guide = GUIDES.into_iter().find(|&signal| about.signal(signal).is_some()).ok_or(
            "it has no pressure, diameter or area in which to find a beat; name one under [input.channels]",
        )?;
        let name = guide.name();
        let samples = about.signal(guide).unwrap_or_default();
        let first = samples.iter().position(|x| x.is_finite());
        let first = first.ok_or_else(|| format!("its {name} has no samples; export the recording again"))?;
        if is_flat(samples) {
            let (level, unit) = (samples[first], guide.unit());
            return Err(format!(
                "its {name} is flat at {level} {unit}; check the channel and the transducer"
            ));
        }

        let (mut signals, mut flags) = (Signals::default(), about.flags);
        for &signal in Signal::ALL {
            let Some(mut samples) = about.signal_mut(signal).take() else { continue };
            samples.drain(..first.min(samples.len()));
            samples.truncate(samples.iter().rposition(|x| x.is_finite()).map_or(0, |last| last + 1));
            if signal != guide && is_flat(&samples) {
                flags |= Flag::SignalUnusable;
                continue;
            }
            flags.set(Flag::GapFilled, bridge(&mut samples, ((BRIEF_GAP / dt) as usize).max(1)));
            *signals.slot(signal) = Some(samples);
        }
        let start_time = about.start_time.unwrap_or(0.0) + first as f64 * dt;
        Ok(Trace { about, signals, guide, dt, start_time, flags })
    }

    pub(super) fn guide(&self) -> &[f64] {
        self.signals.get(self.guide).unwrap_or_default()
    }

    /// The time of a sample, in the file's own time.
    pub(super) fn time(&self, index: usize) -> f64 {
        self.start_time + index as f64 * self.dt
    }
}

fn is_flat(samples: &[f64]) -> bool {
    let (low, high) = (min(samples), max(samples));
    low > high || high - low <= 1e-9 * high.abs().max(low.abs())
}

/// Fills each gap of at most `longest` samples, holding the level in one at the start. Says if it did.
fn bridge(samples: &mut [f64], longest: usize) -> bool {
    let (mut bridged, mut from) = (false, 0);
    while let Some(start) = samples[from..].iter().position(|x| !x.is_finite()).map(|i| from + i) {
        let Some(length) = samples[start..].iter().position(|x| x.is_finite()) else { break };
        from = start + length;
        if length <= longest {
            let after = samples[from];
            let before = start.checked_sub(1).map_or(after, |i| samples[i]);
            for (i, sample) in samples[start..from].iter_mut().enumerate() {
                *sample = before + (after - before) * (i + 1) as f64 / (length + 1) as f64;
            }
            bridged = true;
        }
    }
    bridged
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_brief_gaps_are_bridged() {
        let nan = f64::NAN;
        let mut samples = [nan, 1.0, nan, nan, 4.0, nan, nan, nan, 8.0];
        assert!(bridge(&mut samples, 2));
        assert_eq!(samples[..5], [1.0, 1.0, 2.0, 3.0, 4.0]);
        assert!(samples[5..8].iter().all(|x| x.is_nan()));
    }
}
