//! Wave intensity, separated into forward and backward waves (Parker and Jones 1990).
//!
//! Every pair of signals is brought to the same form: the forward and backward parts of the pressure
//! change, given by the water-hammer equations, and the intensity that each carries.

mod lobes;

use std::ops::Range;

use self::lobes::Lobes;
use crate::PA_PER_MMHG;
use crate::samples::count;
use crate::tempo::time_scale_of_ejection;

/// A peak under this share of the forward compression wave's is rounding or noise, and no wave.
const NEGLIGIBLE: f64 = 1e-3;

/// The X wave is often absent, so it must be this many times that to count.
const X_MARGIN: f64 = 10.0;

/// The forward compression wave peaks in this first share of systole, the expansion wave after it.
const EARLY_SYSTOLE: f64 = 0.6;

/// How long after the notch the forward expansion wave may peak, in seconds.
const AFTER_NOTCH: f64 = 0.03;

/// How long after the notch its echo may peak, in seconds.
const ECHO: f64 = 0.15;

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
    /// The time at which it begins.
    pub start: f64,
    /// The time at which it ends.
    pub end: f64,
    /// The change of pressure that it brings, ΔP±, in mmHg: negative for an expansion.
    pub pressure_effect: f64,
}

/// The named waves of a beat; `None` where one is absent.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Waves {
    /// The early forward compression wave.
    pub fcw: Option<Wave>,
    /// The backward compression wave that follows it.
    pub bcw: Option<Wave>,
    /// A mid-systolic forward expansion wave, apart from the late one.
    pub x: Option<Wave>,
    /// The late-systolic forward expansion wave.
    pub few: Option<Wave>,
    /// The backward expansion wave that follows it.
    pub bew: Option<Wave>,
    /// Whether [`Intensity::distinct_waves`] left out a BCW or BEW, and found none to take its place.
    pub lacks_distinct_echo: bool,
}

/// Forward and backward intensity between each sample and the next.
pub struct Intensity {
    /// dP+ and dP−, in mmHg a sample.
    steps: [Vec<f64>; 2],
    weight: Weight,
    dt: f64,
}

/// What turns the square of a pressure step into an intensity.
enum Weight {
    Constant(f64),
    ByStep(Vec<f64>),
}

impl Weight {
    fn at(&self, i: usize) -> f64 {
        match self {
            Weight::Constant(weight) => *weight,
            Weight::ByStep(weights) => weights[i],
        }
    }
}

impl Intensity {
    /// dI± = ±(dP/dt ± ρc·dU/dt)²/(4ρc), in W/m²/s².
    pub fn of_pressure_and_velocity(p: &[f64], u: &[f64], dt: f64, density: f64, c: f64) -> Intensity {
        let weight = Weight::Constant(per_step(dt) / (density * c));
        Intensity::separate(p, |from, to| to - from, u, density * c / PA_PER_MMHG, weight, dt)
    }

    /// Wave power, dπ± = ±(dP/dt ± Zc·dQ/dt)²/(4Zc), in W/s². `zc` is in mmHg·s/ml.
    pub fn of_pressure_and_flow(p: &[f64], q: &[f64], dt: f64, zc: f64) -> Intensity {
        let weight = Weight::Constant(per_step(dt) / (zc * PA_PER_MMHG * 1e6));
        Intensity::separate(p, |from, to| to - from, q, zc, weight, dt)
    }

    /// dI± = ±(c/2D)·(dD/dt ± (D/2c)·dU/dt)², in m²/s³ (Feng and Khir 2010).
    pub fn of_diameter_and_velocity(d: &[f64], u: &[f64], dt: f64, density: f64, c: f64) -> Intensity {
        // With dP = 2ρc²·dD/D, the intensity is dP±²·D/(2ρ²c³).
        let (stiffness, scale) =
            (2.0 * density * c * c / PA_PER_MMHG, per_step(dt) / (2.0 * density.powi(2) * c.powi(3)));
        let weight = Weight::ByStep(d.windows(2).map(|d| scale * (d[0] + d[1]) / 2000.0).collect());
        Intensity::separate(
            d,
            |from, to| stiffness * 2.0 * (to - from) / (from + to),
            u,
            density * c / PA_PER_MMHG,
            weight,
            dt,
        )
    }

    /// dI± = ±(c/4)·(d ln A/dt ± (dU/dt)/c)², in m/s³ (Biglino et al. 2012).
    pub fn of_area_and_velocity(a: &[f64], u: &[f64], dt: f64, density: f64, c: f64) -> Intensity {
        // With dP = ρc²·d ln A, the intensity is dP±²/(ρ²c³).
        let (stiffness, weight) =
            (density * c * c / PA_PER_MMHG, per_step(dt) / (density.powi(2) * c.powi(3)));
        Intensity::separate(
            a,
            |from, to| stiffness * (to / from).ln(),
            u,
            density * c / PA_PER_MMHG,
            Weight::Constant(weight),
            dt,
        )
    }

    /// dP± = (dP ± Z·dy)/2, where `dp` gives the pressure change for a step of `x`.
    fn separate(
        x: &[f64],
        dp: impl Fn(f64, f64) -> f64,
        y: &[f64],
        impedance: f64,
        weight: Weight,
        dt: f64,
    ) -> Intensity {
        let towards = |impedance: f64| {
            x.windows(2)
                .zip(y.windows(2))
                .map(|(x, y)| (dp(x[0], x[1]) + impedance * (y[1] - y[0])) / 2.0)
                .collect()
        };
        Intensity { steps: [towards(impedance), towards(-impedance)], weight, dt }
    }

    /// dI+, which is never negative.
    pub fn forward(&self) -> Vec<f64> {
        self.steps[0].iter().enumerate().map(|(i, dp)| self.weight.at(i) * dp * dp).collect()
    }

    /// dI−, which is never positive.
    pub fn backward(&self) -> Vec<f64> {
        self.steps[1].iter().enumerate().map(|(i, dp)| -self.weight.at(i) * dp * dp).collect()
    }

    /// The largest wave of each kind, given the samples of the foot and the notch.
    pub fn waves(&self, foot: usize, notch: usize) -> Waves {
        self.find(foot, notch, false)
    }

    /// The [`waves`](Self::waves) of a modelled velocity.
    ///
    /// Where a model misses a quick change of pressure, dP+ and dP− each get half of it, so the forward wave
    /// has a backward copy at the same instant. An echo takes time. Here a backward wave must peak after the
    /// intensity of its forward wave has halved; if the largest does not, the next that stands apart is taken.
    /// The BCW must also peak before the FEW does: after that, it is only the model's flow coming to a stop.
    pub fn distinct_waves(&self, foot: usize, notch: usize) -> Waves {
        self.find(foot, notch, true)
    }

    fn find(&self, foot: usize, notch: usize, must_be_distinct: bool) -> Waves {
        let lobes = |way: usize, sign: f64| Lobes {
            steps: &self.steps[way],
            weight: &self.weight,
            sign,
            dt: self.dt,
            first: 0,
        };
        let index = |time: f64| (time / self.dt) as usize;
        let scale = time_scale_of_ejection(notch.saturating_sub(foot) as f64 * self.dt);
        let after_notch = |time: f64| notch.saturating_add(count(time * scale, self.dt));
        let late = foot.saturating_add((EARLY_SYSTOLE * notch.saturating_sub(foot) as f64) as usize);

        let fcw = lobes(0, 1.0).largest(0..late, 0.0);
        let floor = fcw.map_or(0.0, |fcw| NEGLIGIBLE * fcw.peak);
        let after_fcw = fcw.map_or(foot, |fcw| index(fcw.time));
        let few = lobes(0, -1.0).largest(late..after_notch(AFTER_NOTCH), floor);
        let before_few = few.map_or(usize::MAX, |few| index(few.start));
        let mut lacks_distinct_echo = false;
        let bcw_end = few.filter(|_| must_be_distinct).map_or(notch, |few| index(few.time).min(notch));
        let mut echo = |forward: Option<Wave>, sign: f64, window: Range<usize>| {
            let (backward, end) = (lobes(1, sign), window.end);
            let largest = backward.largest(window, floor)?;
            let crest_end =
                forward.filter(|_| must_be_distinct).map_or(0, |wave| lobes(0, sign).crest_end(&wave));
            if backward.top(&largest) >= crest_end {
                return Some(largest);
            }
            let later = backward.largest_apart(&largest, crest_end..end, floor);
            lacks_distinct_echo |= later.is_none();
            later
        };
        Waves {
            fcw,
            bcw: echo(fcw, 1.0, after_fcw..bcw_end),
            x: lobes(0, -1.0).before(before_few).largest(after_fcw..late, X_MARGIN * floor),
            few,
            bew: echo(few, -1.0, few.map_or(late, |few| index(few.time))..after_notch(ECHO)),
            lacks_distinct_echo,
        }
    }
}

/// From (mmHg a sample)² to (Pa/s)².
fn per_step(dt: f64) -> f64 {
    (PA_PER_MMHG / dt).powi(2)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use proptest::prelude::*;

    use super::*;
    use crate::BLOOD_DENSITY as RHO;
    use crate::testing::{noise, seeded, tube};

    fn waves(c: f64, reflection: f64, delay: f64, dt: f64) -> Waves {
        let (p, u) = tube(c, reflection, delay, dt);
        Intensity::of_pressure_and_velocity(&p, &u, dt, RHO, c).waves(0, (0.33 / dt) as usize)
    }

    #[test]
    fn without_an_echo_there_are_only_two_waves() {
        let Waves { fcw, bcw, x, few, bew, .. } = waves(6.0, 0.0, 0.1, 0.005);
        assert_eq!([fcw, bcw, x, few, bew].map(|wave| wave.is_some()), [true, false, false, true, false]);
    }

    #[test]
    fn a_fall_in_mid_systole_is_the_x_wave() {
        let step = |t: f64, at: f64| (PI / 2.0 * ((t - at) / 0.05).clamp(0.0, 1.0)).sin().powi(2);
        let p: Vec<f64> = (0..800)
            .map(|i| f64::from(i) * 0.001)
            .map(|t| 40.0 * step(t, 0.0) - 8.0 * step(t, 0.1) - 20.0 * step(t, 0.25))
            .collect();
        let u: Vec<f64> = p.iter().map(|p| p * PA_PER_MMHG / (RHO * 6.0)).collect();
        let found = Intensity::of_pressure_and_velocity(&p, &u, 0.001, RHO, 6.0).waves(0, 300);
        let (x, few) = (found.x.unwrap(), found.few.unwrap());
        assert!((x.time - 0.125).abs() < 1e-6 && (x.area / few.area - 0.16).abs() < 1e-9);
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn waves_in_a_tube_have_their_closed_forms_at_any_rate(
            c in 3.0..15.0f64, reflection in 0.05..0.6f64, delay in 0.02..0.2f64, rate in 200.0..2000.0f64,
        ) {
            // dP+/dt = A·ω·sin(ωt)/2, so dI+ is a sin² lobe that is cut at the angle where it is 5 %.
            let omega = 2.0 * PI / 0.3;
            let peak = (15.0 * PA_PER_MMHG * omega).powi(2) / (RHO * c);
            let cut = 0.05f64.sqrt().asin();
            let area = peak * (PI / 2.0 - cut + (2.0 * cut).sin() / 2.0) / omega;
            let found = waves(c, reflection, delay, 1.0 / rate);
            let expected = [(1.0, 0.095), (reflection, 0.095 + delay), (-1.0, 0.245), (-reflection, 0.245 + delay)];
            for (wave, (size, time)) in [found.fcw, found.bcw, found.few, found.bew].into_iter().zip(expected) {
                let wave = wave.unwrap();
                prop_assert!((wave.peak / (size * size * peak) - 1.0).abs() < 0.005, "{wave:?}");
                prop_assert!((wave.area / (size * size * area) - 1.0).abs() < 0.003, "{wave:?}");
                prop_assert!((wave.pressure_effect / (size * 30.0 * cut.cos()) - 1.0).abs() < 0.006, "{wave:?}");
                prop_assert!((wave.time - time).abs() < 1e-4, "{wave:?}");
            }
        }

        #[test]
        fn a_copy_of_the_forward_wave_gives_way_to_the_echo_or_to_nothing(
            copy in 0.3..0.8f64, size in 0.1..0.25f64, delay in 0.08..0.11f64, rate in 200.0..2000.0f64,
        ) {
            let step = |t: f64, at: f64| (PI / 2.0 * ((t - at) / 0.05).clamp(0.0, 1.0)).sin().powi(2);
            let forward = |t: f64| 30.0 * step(t, 0.02) - 20.0 * step(t, 0.25);
            let intensity = |size: f64| {
                let signals = |t: f64| {
                    let (out, back) = (forward(t), copy * forward(t) + size * forward(t - delay));
                    (out + back, (out - back) * PA_PER_MMHG / (RHO * 6.0))
                };
                let (p, u): (Vec<f64>, Vec<f64>) = (0..rate as usize).map(|i| signals(i as f64 / rate)).unzip();
                Intensity::of_pressure_and_velocity(&p, &u, 1.0 / rate, RHO, 6.0)
            };
            let notch = (0.3 * rate) as usize;
            let (plain, found) = (intensity(size).waves(0, notch), intensity(size).distinct_waves(0, notch));
            prop_assert!((plain.bcw.unwrap().time - plain.fcw.unwrap().time).abs() < 1e-6);
            for (out, back) in [(found.fcw, found.bcw), (found.few, found.bew)] {
                let (out, back) = (out.unwrap(), back.unwrap());
                prop_assert!((back.time - out.time - delay).abs() < 1e-3);
                prop_assert!((back.area / out.area / (size * size) - 1.0).abs() < 0.02);
            }
            let alone = intensity(0.0).distinct_waves(0, notch);
            prop_assert!(alone.bcw.is_none() && alone.bew.is_none());
            prop_assert!(alone.lacks_distinct_echo && !found.lacks_distinct_echo);
        }

        #[test]
        fn a_flow_that_stops_abruptly_makes_no_bcw(size in 0.1..0.3f64, rate in 200.0..2000.0f64) {
            let step = |t: f64, at: f64, width: f64| (PI / 2.0 * ((t - at) / width).clamp(0.0, 1.0)).sin().powi(2);
            let signals = |t: f64| {
                let out = 30.0 * step(t, 0.02, 0.05) - 20.0 * step(t, 0.22, 0.05);
                let back = 30.0 * size * step(t, 0.12, 0.05) + 8.0 * step(t, 0.27, 0.02);
                (out + back, (out - back) * PA_PER_MMHG / (RHO * 6.0))
            };
            let (p, u): (Vec<f64>, Vec<f64>) = (0..rate as usize).map(|i| signals(i as f64 / rate)).unzip();
            let intensity = Intensity::of_pressure_and_velocity(&p, &u, 1.0 / rate, RHO, 6.0);
            let notch = (0.3 * rate) as usize;
            prop_assert!(intensity.waves(0, notch).bcw.unwrap().time > 0.27);
            prop_assert!((intensity.distinct_waves(0, notch).bcw.unwrap().time - 0.145).abs() < 1e-3);
        }

        #[test]
        fn the_two_intensities_sum_to_the_net_intensity_of_every_pair(seed: u64, c in 2.0..20.0f64, dt in 0.001..0.01f64) {
            let x: Vec<f64> = (0..30).map(|i| 7.0 + noise(i, seed)).collect();
            let y: Vec<f64> = (0..30).map(|i| noise(i, !seed)).collect();
            type Change = fn(&[f64]) -> f64;
            let pairs: [(Intensity, Change); 4] = [
                (Intensity::of_pressure_and_velocity(&x, &y, dt, RHO, c), |x| (x[1] - x[0]) * PA_PER_MMHG),
                (Intensity::of_pressure_and_flow(&x, &y, dt, c / 100.0), |x| (x[1] - x[0]) * PA_PER_MMHG * 1e-6),
                (Intensity::of_diameter_and_velocity(&x, &y, dt, RHO, c), |x| (x[1] - x[0]) * 1e-3),
                (Intensity::of_area_and_velocity(&x, &y, dt, RHO, c), |x| (x[1] / x[0]).ln()),
            ];
            for (intensity, dx) in pairs {
                for (i, (forward, backward)) in intensity.forward().into_iter().zip(intensity.backward()).enumerate() {
                    let net = dx(&x[i..]) * (y[i + 1] - y[i]) / (dt * dt);
                    prop_assert!((forward + backward - net).abs() <= 1e-12 * (forward - backward));
                }
            }
        }
    }
}
