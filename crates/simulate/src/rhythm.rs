//! A run of unequal beats. The whole run is one period of the model, so each beat starts from the
//! pressure that those before it left.

use num_complex::Complex64;

use crate::population::Subject;
use crate::random::Stream;
use crate::wave::Wave;

/// The SD of stroke volume, as a share of its mean.
const SIZE_SPREAD: f64 = 0.03;
/// The same for the period, at 60 bpm in a person. It shrinks with the period.
const PERIOD_SPREAD: f64 = 0.03;

pub(crate) struct Rhythm {
    /// When each valve opening comes, s, and the beat's relative stroke volume.
    beats: Vec<(f64, f64)>,
    /// Seconds until the run repeats.
    pub(crate) length: f64,
    /// When recording starts, s.
    pub(crate) start: f64,
}

impl Rhythm {
    /// Beats of about the subject's period that last at least `duration`.
    pub(crate) fn draw(subject: &Subject, duration: f64, stream: &mut Stream) -> Rhythm {
        let (period, human_period) = (subject.period, subject.period / subject.scale.time);
        let start = period * stream.share();
        let (mut beats, mut length) = (Vec::new(), 0.0);
        while length < duration {
            beats.push((length, 1.0 + SIZE_SPREAD * stream.score()));
            length += period * (1.0 + PERIOD_SPREAD * human_period * stream.score());
        }
        Rhythm { beats, length, start }
    }

    /// The sum of every beat's copy of `ejection`, whose period is `length`.
    pub(crate) fn repeat(&self, ejection: &Wave) -> Wave {
        ejection.filtered(|omega| {
            self.beats.iter().map(|&(time, size)| Complex64::from_polar(size, -omega * time)).sum()
        })
    }
}
