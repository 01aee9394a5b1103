//! Puts signals of different rates and starts on one clock.

use dicrotic_formats::{Result, limits};
use dicrotic_schema::cohort::{OPEN_CYCLE, Recording};
use dicrotic_schema::{Flag, Signal, fault};

/// Positions closer than this share of a step are the same.
const SAME: f64 = 1e-4;
/// No signal is stretched by more than this, beyond a few minutes' worth of samples.
const MOST_GROWTH: f64 = 1000.0;

/// A signal on its own clock.
pub(super) struct Track {
    pub(super) signal: Signal,
    /// Whether it is in arbitrary units.
    pub(super) is_raw: bool,
    pub(super) rate: f64,
    pub(super) start: f64,
    pub(super) is_open_cycle: bool,
    pub(super) samples: Vec<f64>,
}

impl Track {
    fn end(&self) -> f64 {
        self.start + (self.samples.len() - 1) as f64 / self.rate
    }
}

/// Gives `recording` its signals at the highest of their rates. A signal whose time overlaps that of
/// the pressure keeps its offset; one that was taken before or after it starts with it.
pub(super) fn join(mut tracks: Vec<Track>, recording: &mut Recording) -> Result<()> {
    tracks.sort_by_key(|track| track.signal);
    let first = tracks
        .first()
        .ok_or_else(|| fault!(Channel, "its signals have no samples", "export it again or leave it out"))?;
    let (start, end) = (first.start, first.end());
    // Put onto the clock of a signal at another rate, a cycle is no longer whole.
    let is_whole = tracks.iter().all(|track| track.is_open_cycle && track.rate == first.rate);
    recording.whole_cycle_kind = is_whole.then(|| OPEN_CYCLE.to_owned());
    if tracks.iter().any(|track| !(track.rate > 0.0 && track.rate.is_finite() && track.end().is_finite())) {
        return Err(fault!(Clock, "its rate or start time is not a usable number", "export it again"));
    }
    for track in tracks.iter_mut().filter(|track| track.start >= end || track.end() <= start) {
        track.start = start;
    }
    // The grid passes through the samples of the fastest signal, which so stay as they are.
    let fastest = tracks
        .iter()
        .fold(&tracks[0], |best, own| if own.rate > best.rate * (1.0 + 1e-9) { own } else { best });
    let (rate, earliest) = (fastest.rate, tracks.iter().map(|track| track.start).fold(start, f64::min));
    let origin = fastest.start - ((fastest.start - earliest) * rate + SAME).floor() / rate;
    let held: usize = tracks.iter().map(|track| track.samples.len()).sum();
    for track in &tracks {
        let count = limits::SAMPLES.check(((track.end() - origin) * rate) as u64)?;
        if count as f64 > 1e6 + MOST_GROWTH * held as f64 {
            return Err(fault!(
                Clock,
                "its signals are at {} Hz and {rate} Hz, too far apart",
                "correct the rates",
                track.rate
            ));
        }
    }
    (recording.sample_rate, recording.start_time) = (Some(rate), Some(origin));
    for mut track in tracks {
        let offset = (track.start - origin) * rate;
        let drift = (rate / track.rate - 1.0) * track.samples.len() as f64;
        if drift.abs() < SAME && (offset - offset.round()).abs() < SAME {
            track.samples.splice(..0, std::iter::repeat_n(f64::NAN, offset.round() as usize));
        } else {
            recording.flags |= Flag::Resampled;
            let count = ((track.end() - origin) * rate + SAME) as usize + 1;
            track.samples =
                (0..count).map(|i| cubic(&track.samples, (i as f64 - offset) * track.rate / rate)).collect();
        }
        recording.raw_pressure |= track.is_raw && track.signal == Signal::Pressure;
        recording.raw_peripheral_pressure |= track.is_raw && track.signal == Signal::PeripheralPressure;
        *recording.signal_mut(track.signal) = Some(track.samples);
    }
    Ok(())
}

/// The cubic through the four samples about `position`, in Everett's form:
/// y = (1 − x) y₀ + x y₁ − x (1 − x) [(2 − x) δ²y₀ + (1 + x) δ²y₁] / 6.
/// Beside a gap or an end the degree drops, and within a gap the value is NaN.
pub(super) fn cubic(samples: &[f64], position: f64) -> f64 {
    let at = |index: f64| {
        if index < 0.0 { f64::NAN } else { samples.get(index as usize).copied().unwrap_or(f64::NAN) }
    };
    if (position - position.round()).abs() < SAME {
        return at(position.round());
    }
    let (left, x) = (position.floor(), position - position.floor());
    let [before, y0, y1, after] = [-1.0, 0.0, 1.0, 2.0].map(|step| at(left + step));
    let [d0, d1] = [before - 2.0 * y0 + y1, y0 - 2.0 * y1 + after].map(|d| Some(d).filter(|d| d.is_finite()));
    let (d0, d1) = (d0.or(d1).unwrap_or(0.0), d1.or(d0).unwrap_or(0.0));
    (1.0 - x) * y0 + x * y1 - x * (1.0 - x) * ((2.0 - x) * d0 + (1.0 + x) * d1) / 6.0
}
