//! One beat with its landmarks, as every step sees it.

use dicrotic_pulse::beat::Bounds;
use dicrotic_pulse::landmarks::usual_ejection_time;
use dicrotic_pulse::samples::{integral, max, min};
use dicrotic_schema::results::{BeatKey, BeatRow};
use dicrotic_schema::{Flags, Signal};

use crate::beats::ejection::WidthScales;

/// The signals of a recording or of a beat, by kind.
#[derive(Clone, Debug, Default)]
pub(crate) struct Signals([Option<Vec<f64>>; Signal::ALL.len()]);

impl Signals {
    pub(crate) fn get(&self, signal: Signal) -> Option<&[f64]> {
        self.0[signal as usize].as_deref()
    }

    pub(crate) fn slot(&mut self, signal: Signal) -> &mut Option<Vec<f64>> {
        &mut self.0[signal as usize]
    }

    pub(crate) fn map(&self, change: impl Fn(&[f64]) -> Option<Vec<f64>>) -> Signals {
        Signals(self.0.each_ref().map(|samples| samples.as_deref().and_then(&change)))
    }
}

/// All indices count from the first sample of the signals, which begin a little before the foot so
/// that the first wave is whole. Velocity and flow may end early.
#[derive(Clone)]
pub(crate) struct Beat {
    pub(crate) key: BeatKey,
    pub(crate) signals: Signals,
    pub(crate) dt: f64,
    /// The foot in the file's own time.
    pub(crate) start_time: f64,
    pub(crate) foot: usize,
    /// The notch, and how it was placed.
    pub(crate) notch: Option<(usize, &'static str)>,
    /// The last sample before the next upturn.
    pub(crate) decay_end: usize,
    /// The next foot.
    pub(crate) end: usize,
    pub(crate) quality: Option<f64>,
    /// The pressure of a file that holds just this cycle, and where the beat lies in it.
    pub(crate) as_filed: Option<(Vec<f64>, Bounds)>,
    pub(crate) cuff_map: Option<f64>,
    pub(crate) width_scales: WidthScales,
    pub(crate) flags: Flags,
}

impl Beat {
    pub(crate) fn period(&self) -> f64 {
        self.time(self.end)
    }

    /// The time of a sample, from the foot.
    pub(crate) fn time(&self, index: usize) -> f64 {
        (index as f64 - self.foot as f64) * self.dt
    }

    /// The notch, or a generous estimate of it: waves can be found without one.
    pub(crate) fn systole_end(&self) -> usize {
        let estimate = || self.foot + (1.25 * usual_ejection_time(self.period()) / self.dt) as usize;
        self.notch.map_or_else(estimate, |(notch, _)| notch).min(self.end)
    }

    /// The steps from the foot to the notch.
    pub(crate) fn ejection_steps(&self) -> Option<usize> {
        self.notch.and_then(|(notch, _)| notch.checked_sub(self.foot))
    }

    /// A signal from the foot to the next foot, or to its own end.
    pub(crate) fn cycle(&self, signal: Signal) -> Option<&[f64]> {
        self.signals.get(signal)?.get(self.foot..)
    }

    pub(crate) fn pressure(&self) -> Option<&[f64]> {
        self.cycle(Signal::Pressure)
    }

    pub(crate) fn row(&self) -> BeatRow {
        let mut row = BeatRow::default();
        row.key = self.key.clone();
        row.start_time = Some(self.start_time);
        row.notch_time = self.notch.map(|(notch, _)| self.time(notch));
        row.notch_kind = self.notch.map(|(_, kind)| kind);
        row.period = Some(self.period());
        row.heart_rate = Some(60.0 / self.period());
        row.sbp = self.pressure().map(max);
        row.dbp = self.pressure().map(min);
        row.map = self.pressure().map(|p| integral(p, self.dt) / self.period());
        (row.flow_width_scale, row.velocity_width_scale) =
            (self.width_scales.flow, self.width_scales.velocity);
        row.accepted = true;
        row.quality = self.quality;
        row.flags = self.flags;
        row
    }
}
