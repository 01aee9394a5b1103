//! Wave intensity, separated into forward and backward waves (Parker and Jones 1990).

use std::ops::Range;

use crate::PA_PER_MMHG;

/// A wave ends where its intensity falls under this share of its peak.
const EDGE: f64 = 0.05;

/// A peak under this share of the forward compression wave's is rounding or noise, and no wave.
const NEGLIGIBLE: f64 = 1e-4;

/// The forward compression wave peaks in this first share of systole, the expansion wave after it.
const EARLY_SYSTOLE: f64 = 0.6;

/// How long after the notch the forward expansion wave may peak, in seconds.
const AFTER_NOTCH: f64 = 0.03;

/// One wave. Peak and area are magnitudes, from time derivatives; × dt² gives them per sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wave {
    /// Its highest intensity.
    pub peak: f64,
    /// Its intensity integrated over time.
    pub area: f64,
    /// The time of its peak, in seconds from the first sample.
    pub time: f64,
}

/// The named waves of a beat; `None` where one is absent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Waves {
    /// The early forward compression wave.
    pub fcw: Option<Wave>,
    /// The backward compression wave that follows it.
    pub bcw: Option<Wave>,
    /// The late-systolic forward expansion wave.
    pub few: Option<Wave>,
}

/// Forward and backward intensity between each sample and the next.
///
/// Each is held as a magnitude with the sign of its pressure change: positive for compression.
pub struct Intensity {
    forward: Vec<f64>,
    backward: Vec<f64>,
    dt: f64,
}

impl Intensity {
    /// dI± = ±(dP/dt ± ρc·dU/dt)²/(4ρc), in W/m²/s².
    pub fn of_pressure_and_velocity(p: &[f64], u: &[f64], dt: f64, density: f64, c: f64) -> Intensity {
        Intensity::separate(p, PA_PER_MMHG, u, density * c, dt)
    }

    /// With dx± = (dx ± Z·dy)/2 for an impedance Z, dI± = ±dx±²/Z. `to_si` scales x.
    fn separate(x: &[f64], to_si: f64, y: &[f64], impedance: f64, dt: f64) -> Intensity {
        let scale = 1.0 / (4.0 * impedance * dt * dt);
        let towards = |impedance: f64| {
            let steps = x.windows(2).zip(y.windows(2));
            let change = steps.map(|(x, y)| to_si * (x[1] - x[0]) + impedance * (y[1] - y[0]));
            change.map(|change| scale * change * change.abs()).collect()
        };
        Intensity { forward: towards(impedance), backward: towards(-impedance), dt }
    }

    /// The largest wave of each kind, given the samples of the foot and the notch.
    pub fn waves(&self, foot: usize, notch: usize) -> Waves {
        let late = foot + (EARLY_SYSTOLE * notch.saturating_sub(foot) as f64) as usize;
        let end = notch.saturating_add(crate::samples::count(AFTER_NOTCH, self.dt));
        let (forward, backward) = (&self.forward[..], &self.backward[..]);
        let fcw = Lobes { values: forward, sign: 1.0 }.largest(0..late, 0.0, self.dt);
        let floor = fcw.map_or(0.0, |fcw| NEGLIGIBLE * fcw.peak);
        let after_fcw = fcw.map_or(foot, |fcw| (fcw.time / self.dt) as usize);
        Waves {
            fcw,
            bcw: Lobes { values: backward, sign: 1.0 }.largest(after_fcw..notch, floor, self.dt),
            few: Lobes { values: forward, sign: -1.0 }.largest(late..end, floor, self.dt),
        }
    }
}

/// The compressions (sign 1) or expansions (sign −1) that travel one way.
#[derive(Clone, Copy)]
struct Lobes<'a> {
    values: &'a [f64],
    sign: f64,
}

impl Lobes<'_> {
    fn size(self, i: usize) -> Option<f64> {
        self.values.get(i).map(|value| (self.sign * value).max(0.0))
    }

    /// The wave with the highest peak over `floor` in `window`. The flank of one outside it is no peak.
    fn largest(self, window: Range<usize>, floor: f64, dt: f64) -> Option<Wave> {
        let neighbours = |i: usize| [i.wrapping_sub(1), i + 1].map(|i| self.size(i));
        let (mut top, mut peak) = (None, floor);
        for (i, value) in self.values.iter().enumerate().take(window.end).skip(window.start) {
            let size = self.sign * value;
            if size > peak && neighbours(i).iter().flatten().all(|&other| other <= size) {
                (top, peak) = (Some(i), size);
            }
        }
        let top = top?;
        let vertex = match neighbours(top) {
            [Some(before), Some(after)] if before + after < 2.0 * peak => {
                0.5 * (after - before) / (2.0 * peak - before - after)
            }
            _ => 0.0,
        };
        let area = self.flank(peak, self.values[..top].iter().rev())
            + self.flank(peak, self.values[top + 1..].iter());
        // Each value belongs halfway between two samples.
        Some(Wave { peak, area: area * dt, time: (top as f64 + vertex + 0.5) * dt })
    }

    /// The area, in samples, from the peak out to the interpolated point where the wave ends.
    fn flank<'a>(self, peak: f64, outwards: impl Iterator<Item = &'a f64>) -> f64 {
        let edge = EDGE * peak;
        let (mut area, mut inner) = (0.0, peak);
        for outer in outwards.map(|value| (self.sign * value).max(0.0)) {
            if outer < edge {
                return area + (inner + edge) / 2.0 * (inner - edge) / (inner - outer);
            }
            area += (inner + outer) / 2.0;
            inner = outer;
        }
        area + inner / 2.0
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use proptest::prelude::*;

    use super::*;
    use crate::BLOOD_DENSITY;
    use crate::testing::{seeded, tube};

    fn waves(c: f64, reflection: f64, delay: f64, dt: f64) -> Waves {
        let (p, u) = tube(c, reflection, delay, dt);
        Intensity::of_pressure_and_velocity(&p, &u, dt, BLOOD_DENSITY, c).waves(0, (0.33 / dt) as usize)
    }

    #[test]
    fn without_an_echo_there_is_no_backward_wave() {
        let found = waves(6.0, 0.0, 0.1, 0.005);
        assert!(found.fcw.is_some() && found.few.is_some() && found.bcw.is_none());
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn waves_in_a_tube_have_their_closed_forms_at_any_rate(
            c in 3.0..15.0f64, reflection in 0.05..0.6f64, delay in 0.02..0.2f64, rate in 200.0..2000.0f64,
        ) {
            // dP+/dt = A·ω·sin(ωt)/2, so dI+ is a sin² lobe that is cut at the angle where it is 5 %.
            let omega = 2.0 * PI / 0.3;
            let peak = (15.0 * PA_PER_MMHG * omega).powi(2) / (BLOOD_DENSITY * c);
            let cut = EDGE.sqrt().asin();
            let area = peak * (PI / 2.0 - cut + (2.0 * cut).sin() / 2.0) / omega;
            let found = waves(c, reflection, delay, 1.0 / rate);
            let expected = [(1.0, 0.095), (reflection * reflection, 0.095 + delay), (1.0, 0.245)];
            for (wave, (share, time)) in [found.fcw, found.bcw, found.few].into_iter().zip(expected) {
                let wave = wave.unwrap();
                prop_assert!((wave.peak / (share * peak) - 1.0).abs() < 0.005, "{wave:?}");
                prop_assert!((wave.area / (share * area) - 1.0).abs() < 0.003, "{wave:?}");
                prop_assert!((wave.time - time).abs() < 1e-4, "{wave:?}");
            }
        }
    }
}
