//! Flow through the aortic valve: a skewed ejection, a brief backflow, then nothing.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use crate::population::Subject;
use crate::rhythm::Rhythm;
use crate::wave::Wave;

/// The share of ejection that comes before peak flow.
const RISE: f64 = 0.23;
/// Peak backflow as a share of peak flow.
const BACKFLOW: f64 = 0.145;
/// Seconds from the end of ejection to peak backflow, and from there to rest.
const CLOSING: f64 = 0.012;
const SETTLING: f64 = 0.033;
/// Corners are rounded by a Gaussian of this width in seconds, so that the cut at `BANDWIDTH_HZ` leaves
/// no ripple.
const ROUNDING: f64 = 0.006;
const BANDWIDTH_HZ: f64 = 60.0;
/// A rodent's ejection as a share of its period: the mean and SD.
const RODENT_EJECTION: [f64; 2] = [0.385, 0.012];

pub(crate) struct Inflow {
    period: f64,
    /// From valve opening to the end of forward flow, s.
    pub(crate) ejection_time: f64,
    /// The exponent of the fall. Under 1, flow is held up into late systole.
    fall: f64,
    /// What the durations of closure and rounding, which are a person's, are multiplied by.
    pub(crate) time_scale: f64,
}

impl Inflow {
    /// Ejection time is LVETI less 1.7 ms (men) or 1.6 ms (women) for each beat a minute: Weissler's
    /// rule, with the index of the controls in Parragh's thesis, chapter 4. That rule is for rest:
    /// exercise shortens the resting time as the period to the power 0.45. Rodents are beyond its range.
    pub(crate) fn of(subject: &Subject) -> Inflow {
        let slope = if subject.sex == "M" { 1.7e-3 } else { 1.6e-3 };
        let score = subject.traits.ejection_time;
        let at_rest = match subject.population.is_rodent() {
            true => subject.period * (RODENT_EJECTION[0] + RODENT_EJECTION[1] * score),
            false => 0.416 - slope * subject.resting_heart_rate() + 0.012 * score,
        };
        Inflow {
            period: subject.period,
            ejection_time: at_rest / subject.exertion.heart_rate.powf(0.45),
            fall: 0.85 * (0.08 * subject.traits.ejection_shape - 0.1 * subject.ageing()).exp(),
            time_scale: subject.scale.time,
        }
    }

    /// Flow as a share of its peak, `t` seconds after the valve opens.
    fn shape(&self, t: f64) -> f64 {
        let (x, after) = (t / self.ejection_time, (t - self.ejection_time) / self.time_scale);
        if x < RISE {
            (FRAC_PI_2 * x / RISE).sin().powf(1.2)
        } else if x < 1.0 {
            (FRAC_PI_2 * (1.0 - x) / (1.0 - RISE)).sin().powf(self.fall)
        } else if after < CLOSING {
            -BACKFLOW * after / CLOSING
        } else {
            -BACKFLOW * (1.0 - (after - CLOSING) / SETTLING).max(0.0).powi(2)
        }
    }

    /// The flow of a run of beats, whose usual stroke volume is that of `output`.
    pub(crate) fn run(&self, output: f64, rhythm: &Rhythm) -> Wave {
        rhythm.repeat(&Inflow { period: rhythm.length, ..*self }.wave(output * self.period / rhythm.length))
    }

    /// The flow in m³/s whose mean is `output`. Its harmonics are integrated by the midpoint rule.
    pub(crate) fn wave(&self, output: f64) -> Wave {
        const STEPS: usize = 160;
        let time = self.time_scale;
        let count = (BANDWIDTH_HZ * self.period / time) as usize + 1;
        let mut wave = Wave { period: self.period, harmonics: Vec::with_capacity(count) };
        let step = (self.ejection_time + CLOSING * time + SETTLING * time) / STEPS as f64;
        let times: [f64; STEPS] = std::array::from_fn(|i| (i as f64 + 0.5) * step);
        let turns = times.map(|t| Complex64::cis(-wave.omega(1) * t));
        let mut terms = times.map(|t| Complex64::from(self.shape(t)));
        for k in 0..count {
            wave.harmonics.push(terms.iter().sum::<Complex64>() * if k == 0 { 1.0 } else { 2.0 });
            terms.iter_mut().zip(&turns).for_each(|(term, turn)| *term *= turn);
        }
        let scale = output / wave.mean();
        wave.filtered(|omega| (scale * (-0.5 * (omega * ROUNDING * time).powi(2)).exp()).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_harmonics_give_back_ejection_backflow_and_a_closed_valve() {
        let inflow = Inflow { period: 1.0, ejection_time: 0.3, fall: 0.8, time_scale: 1.0 };
        let wave = inflow.wave(80e-6);
        let (peak, back) = (wave.highest(0.0, 1.0), wave.lowest(0.0, 1.0));
        assert!((wave.mean() - 80e-6).abs() < 1e-15);
        assert!((peak.time - 0.069).abs() < 0.01);
        assert!((back.time - 0.312).abs() < 0.005 && back.value < -0.07 * peak.value);
        for t in [0.04, 0.15, 0.25] {
            assert!((wave.at(t) / peak.value - inflow.shape(t)).abs() < 0.01);
        }
        assert!(wave.sample(0.38, 0.001, 590).iter().all(|flow| flow.abs() < 1e-3 * peak.value));
    }
}
