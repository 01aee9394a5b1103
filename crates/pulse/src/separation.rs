//! Signals as the sum of a forward and a backward wave (Westerhof et al. 1972; Mynard et al. 2020).

use crate::PA_PER_MMHG;
use crate::samples::{amplitude, argmax, mean};

/// A signal's two parts, sample by sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parts {
    /// What travels away from the heart.
    pub forward: Vec<f64>,
    /// What travels towards it.
    pub backward: Vec<f64>,
}

impl Parts {
    /// (whole ± difference)/2.
    fn halves(pairs: impl Iterator<Item = (f64, f64)>) -> Parts {
        let (forward, backward) =
            pairs.map(|(whole, difference)| ((whole + difference) / 2.0, (whole - difference) / 2.0)).unzip();
        Parts { forward, backward }
    }
}

/// P± = (P − P_ud ± Z·Q)/2, the wave potentials. They sum to P less the undisturbed pressure P_ud.
///
/// `q` is flow with Z = Zc in mmHg·s/ml, or velocity with Z = ρc in mmHg·s/m.
pub fn pressure(p: &[f64], q: &[f64], impedance: f64, undisturbed: f64) -> Parts {
    Parts::halves(p.iter().zip(q).map(|(p, q)| (p - undisturbed, impedance * q)))
}

/// Q± = (Q ± (P − P_ud)/Z)/2, for flow or velocity as in [`pressure`].
pub fn flow(p: &[f64], q: &[f64], impedance: f64, undisturbed: f64) -> Parts {
    Parts::halves(p.iter().zip(q).map(|(p, q)| (*q, (p - undisturbed) / impedance)))
}

/// Hydraulic power in W: Π± = (2PQ ± Zc·Q² ± (P² − P_ud²)/Zc)/4, which sum to P·Q.
pub fn hydraulic_power(p: &[f64], q: &[f64], zc: f64, undisturbed: f64) -> Parts {
    const WATTS: f64 = PA_PER_MMHG * 1e-6;
    let powers = |(p, q): (&f64, &f64)| {
        (WATTS * p * q, WATTS * (zc * q * q + (p * p - undisturbed * undisturbed) / zc) / 2.0)
    };
    Parts::halves(p.iter().zip(q).map(powers))
}

/// The parts of diameter and of velocity: dD± = (dD ± (D/2c)·dU)/2 and dU± = (dU ± 2c·d ln D)/2.
///
/// Only changes can be separated, so the forward parts hold the first values and the backward parts
/// start at 0.
pub fn diameter_and_velocity(d: &[f64], u: &[f64], c: f64) -> (Parts, Parts) {
    let steps = d.windows(2).zip(u.windows(2)).map(|(d, u)| (d[0] + d[1]) / (4.0 * c) * (u[1] - u[0]));
    let first = d.first().copied().unwrap_or_default();
    let differences = [0.0].into_iter().chain(steps).scan(first, |sum, step| {
        *sum += step;
        Some(*sum)
    });
    let area: Vec<f64> = d.iter().map(|d| d * d).collect();
    (Parts::halves(d.iter().copied().zip(differences)), area_and_velocity(&area, u, c).1)
}

/// The parts of ln A and of velocity: d ln A± = (d ln A ± dU/c)/2 and dU± = (dU ± c·d ln A)/2. The
/// backward parts start at 0.
pub fn area_and_velocity(a: &[f64], u: &[f64], c: f64) -> (Parts, Parts) {
    let pairs = || a.iter().zip(u).map(|(a, u)| (a.ln(), *u));
    let (ln_a0, u0) = pairs().next().unwrap_or_default();
    (
        Parts::halves(pairs().map(|(ln_a, u)| (ln_a, ln_a0 + (u - u0) / c))),
        Parts::halves(pairs().map(|(ln_a, u)| (u, u0 + c * (ln_a - ln_a0)))),
    )
}

/// How much of a beat's pressure comes back, and when.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reflection {
    /// The forward wave's maximum less its minimum.
    pub forward_amplitude: f64,
    /// The same for the backward wave.
    pub backward_amplitude: f64,
    /// Reflection magnitude: backward over forward amplitude.
    pub rm: f64,
    /// Reflection index: backward amplitude over the sum of both.
    pub ri: f64,
    /// From the forward wave's rise through its mean to the backward wave's, in seconds.
    pub return_time: Option<f64>,
}

impl Reflection {
    /// Of the parts of pressure over one beat.
    pub fn of(pressure: &Parts, dt: f64) -> Reflection {
        let (forward, backward) = (amplitude(&pressure.forward), amplitude(&pressure.backward));
        let rises = rise_through_mean(&pressure.forward).zip(rise_through_mean(&pressure.backward));
        Reflection {
            forward_amplitude: forward,
            backward_amplitude: backward,
            rm: backward / forward,
            ri: backward / (forward + backward),
            return_time: rises.filter(|_| backward > 1e-6 * forward).map(|(out, back)| (back - out) * dt),
        }
    }
}

/// Where the rise to the highest sample passes the mean, between samples.
fn rise_through_mean(x: &[f64]) -> Option<f64> {
    let level = mean(x.get(1..)?);
    let i = x[..argmax(x)?].iter().rposition(|&x| x < level)?;
    Some(i as f64 + (level - x[i]) / (x[i + 1] - x[i]))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::BLOOD_DENSITY;
    use crate::testing::{noise, seeded, tube};

    #[test]
    fn a_forward_wave_of_diameter_or_area_has_no_backward_part() {
        let u: Vec<f64> = (0..100).map(|i| 0.1 + 0.7 * (f64::from(i) / 32.0).sin()).collect();
        let d: Vec<f64> = u.iter().map(|u| 6.5 * (u / 12.0).exp()).collect();
        let a: Vec<f64> = d.iter().map(|d| d * d).collect();
        let ((d, u_of_d), (a, u_of_a)) = (diameter_and_velocity(&d, &u, 6.0), area_and_velocity(&a, &u, 6.0));
        assert!([d, u_of_d, a, u_of_a].iter().flat_map(|parts| &parts.backward).all(|x| x.abs() < 1e-7));
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn an_echo_gives_its_size_and_delay(c in 3.0..15.0f64, size in 0.05..0.9f64, delay in 0.02..0.4f64) {
            let (p, u) = tube(c, size, delay, 0.002);
            let found = Reflection::of(&pressure(&p, &u, BLOOD_DENSITY * c / PA_PER_MMHG, 0.0), 0.002);
            prop_assert!((found.forward_amplitude - 30.0).abs() < 0.01 && (found.rm - size).abs() < 1e-3);
            prop_assert!((found.return_time.unwrap() - delay).abs() < 1e-4);
        }

        #[test]
        fn the_parts_of_every_signal_sum_to_the_whole(seed: u64, z in 0.05..20.0f64, undisturbed in 0.0..30.0f64) {
            let x: Vec<f64> = (0..30).map(|i| 7.0 + noise(i, seed)).collect();
            let y: Vec<f64> = (0..30).map(|i| noise(i, !seed)).collect();
            let ((d, u_of_d), (a, u_of_a)) = (diameter_and_velocity(&x, &y, z), area_and_velocity(&x, &y, z));
            let (p, q, power) = (pressure(&x, &y, z, undisturbed), flow(&x, &y, z, undisturbed), hydraulic_power(&x, &y, z, undisturbed));
            for (i, (x, y)) in x.iter().zip(y).enumerate() {
                let wholes = [x - undisturbed, y, x * y * PA_PER_MMHG * 1e-6, *x, y, x.ln(), y];
                for (parts, whole) in [&p, &q, &power, &d, &u_of_d, &a, &u_of_a].into_iter().zip(wholes) {
                    prop_assert!((parts.forward[i] + parts.backward[i] - whole).abs() < 1e-11);
                }
            }
        }
    }
}
