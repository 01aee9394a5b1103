//! Flow as pressure over the impedance of a parallel four-element Windkessel (Parragh 3.4).
//!
//! Z = Rp/(1 + iωτ) + iωL·Zc/(iωL + Zc), or its modulus from a threshold harmonic on. The Windkessel is
//! the one whose flow is closest to 0 outside ejection, and to (P − P(0))/Zc in early systole.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use num_complex::Complex64;

use super::shape::shares;
use super::{Beat, STEP, Shape, steps_between};
use crate::impedance::fourier;
use crate::least_squares::{Bounded, Linear, Local};
use crate::linear::dot;
use crate::samples::min;
use crate::windkessel::Windkessel;

/// Pressure cannot tell the size of flow, so this one is assumed, in ml.
const STROKE_VOLUME: f64 = 70.0;

const HARMONICS: usize = 14;

const THRESHOLDS: RangeInclusive<usize> = 2..=10;

/// The ranges of τ in s, Zc in mmHg·s/ml and L in mmHg·s²/ml.
const RANGES: [(f64, f64); 3] = [(0.1, 10.0), (0.005, 1.0), (1e-6, 0.3)];

/// P∞ is at most this share of diastolic pressure.
const HIGHEST_P_INF: f64 = 0.9;

/// The Zc of the first guess, in mmHg·s/ml.
const FIRST_ZC: f64 = 0.07;

/// τ, and Zc and L over total resistance, from the medians of the thesis's table 3.2. Its own start,
/// [`first_guess`], often ends in a local minimum with L on its bound, so the search also starts here.
const USUAL: [f64; 3] = [0.37, 0.044, 0.0039];

/// The weights of the squared errors at each end of ejection and in diastole; early systole has 1.
const END_WEIGHT: f64 = 4.0;
const DIASTOLE_WEIGHT: f64 = 0.25;

/// The Windkessel flow of one beat.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WindkesselFlow {
    /// The flow.
    pub shape: Shape,
    /// The Windkessel, for a stroke volume of 70 ml.
    pub model: Windkessel,
    /// The first harmonic whose impedance is given no phase.
    pub threshold: usize,
    /// The weighted sum of squared errors, in (ml/s)².
    pub cost: f64,
    /// Whether τ, Zc or L is at the end of its range.
    pub at_bound: bool,
    /// Whether P∞ is, as it is for most beats.
    pub p_inf_at_bound: bool,
    /// Whether the solver met its tolerance.
    pub converged: bool,
}

/// Fits the Windkessel at each threshold by least squares, and keeps the least sum of absolute errors.
pub fn windkessel(p: &[f64], dt: f64, notch: usize) -> Option<WindkesselFlow> {
    let beat = Beat::new(p, dt, notch).filter(|_| p.len() > 2 * HARMONICS + 1)?;
    let (problem, highest_p_inf) = (Problem::new(&beat), HIGHEST_P_INF * min(p));
    let guess = first_guess(&beat);
    let total = problem.mean_pressure / problem.mean_flow;
    let usual = [USUAL[0].ln(), (USUAL[1] * total).ln(), (USUAL[2] * total).ln(), highest_p_inf];
    let [tau, zc, inertance] = RANGES.map(|(low, high)| (low.ln(), high.ln()));
    let bounds = [tau, zc, inertance, (0.0, highest_p_inf)];
    let fits = THRESHOLDS.map(|threshold| {
        let at = |x: &Parameters| problem.errors.at(&problem.terms(x, threshold));
        let solver = Bounded { at, bounds, tolerance: 1e-9 };
        let [first, second] = [guess, usual].map(|start| solver.levenberg_marquardt(start));
        let fit = if first.sse < second.sse { first } else { second };
        let (terms, _) = problem.terms(&fit.x, threshold);
        let absolute: f64 = problem.errors.residuals(&terms).map(f64::abs).sum();
        (absolute, threshold, fit, solver.at_bound(&fit.x))
    });
    let (_, threshold, fit, at_bound) =
        fits.filter(|fit| fit.0.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let (terms, _) = problem.terms(&fit.x, threshold);
    Some(WindkesselFlow {
        shape: Shape::closed(shares().map(|x| dot(&terms, &basis(&beat, x * beat.ejection))))?,
        model: problem.model(&fit.x),
        threshold,
        cost: fit.sse,
        at_bound: at_bound[..3].contains(&true),
        p_inf_at_bound: at_bound[3],
        converged: fit.converged,
    })
}

/// ln τ, ln Zc, ln L and P∞.
type Parameters = [f64; 4];

/// What every error is linear in: the real and imaginary part of each harmonic of flow in turn, mean
/// flow and 1/Zc. Zeros fill up the last vector register.
type Terms = [f64; TERMS];
const TERMS: usize = 32;
const MEAN: usize = 2 * HARMONICS;
const ADMITTANCE: usize = MEAN + 1;

/// What [`Terms`] are multiplied by for the flow at a time.
fn basis(beat: &Beat, t: f64) -> Terms {
    let (turn, mut term) = (Complex64::cis(-TAU * t / beat.period), Complex64::ONE);
    let mut basis = [0.0; TERMS];
    basis[MEAN] = 1.0;
    for pair in basis[..MEAN].as_chunks_mut().0 {
        term *= turn;
        *pair = [term.re, term.im];
    }
    basis
}

struct Problem {
    pressure: [Complex64; HARMONICS],
    mean_pressure: f64,
    mean_flow: f64,
    omega: f64,
    /// Those of equation 3.22.
    errors: Linear<TERMS>,
}

impl Problem {
    fn new(beat: &Beat) -> Problem {
        // At time `t`, flow should be `rise`/Zc.
        let target = |t, rise: f64, weight: f64| {
            let mut basis = basis(beat, t);
            basis[ADMITTANCE] = -rise;
            basis.map(|factor| weight.sqrt() * factor)
        };
        let ends = [0.0, beat.ejection].map(|t| target(t, 0.0, END_WEIGHT));
        let diastole = steps_between(beat.ejection, beat.period).map(|t| target(t, 0.0, DIASTOLE_WEIGHT));
        let early = beat.early_rise().map(|(t, rise)| target(t, rise, 1.0));
        Problem {
            pressure: std::array::from_fn(|i| fourier(beat.p, i + 1))
                .map(|(size, phase)| Complex64::from_polar(size, phase)),
            mean_pressure: beat.mean,
            mean_flow: STROKE_VOLUME / beat.period,
            omega: TAU / beat.period,
            errors: Linear::new(ends.into_iter().chain(diastole).chain(early).collect()),
        }
    }

    fn model(&self, x: &Parameters) -> Windkessel {
        let resistance = (self.mean_pressure - x[3]) / self.mean_flow;
        Windkessel::new(resistance, x[0].exp() / resistance, x[1].exp(), Some(x[2].exp()), x[3])
    }

    /// The terms, and their derivatives by each parameter.
    fn terms(&self, x: &Parameters, threshold: usize) -> (Terms, [Terms; 4]) {
        let Windkessel { resistance, zc, .. } = self.model(x);
        let (tau, sigma) = (x[0].exp(), (x[2] - x[1]).exp());
        let (mut terms, mut slopes) = ([0.0; TERMS], [[0.0; TERMS]; 4]);
        (terms[MEAN], terms[ADMITTANCE], slopes[1][ADMITTANCE]) = (self.mean_flow, 1.0 / zc, -1.0 / zc);
        for (i, pressure) in self.pressure.iter().enumerate() {
            let lag = |time: f64| Complex64::new(1.0, (i + 1) as f64 * self.omega * time).inv();
            let (stored, held) = (lag(tau), lag(sigma));
            let (peripheral, proximal) = (resistance * stored, zc * (1.0 - held));
            let admittance = (peripheral + proximal).inv();
            let has_phase = i + 1 < threshold;
            let q = if has_phase { pressure * admittance } else { pressure * admittance.norm_sqr().sqrt() };
            (terms[2 * i], terms[2 * i + 1]) = (q.re, q.im);
            let dz = [
                peripheral * (stored - 1.0),
                proximal * (1.0 - held),
                proximal * held,
                -stored / self.mean_flow,
            ];
            for (slope, dz) in slopes.iter_mut().zip(dz) {
                // dQ = −Q·d ln Z, and ln |Z| is the real part of ln Z.
                let dq = if has_phase { -q * dz * admittance } else { -q * (dz * admittance).re };
                (slope[2 * i], slope[2 * i + 1]) = (dq.re, dq.im);
            }
        }
        (terms, slopes)
    }
}

/// From P = P∞ + (DBP − P∞)·e^((T − t)/τ) + P_LZ·e^((ts − t)/σ), with σ = L/Zc, fitted to diastole without
/// its first fifth and its last five steps (equation 3.16).
fn first_guess(beat: &Beat) -> Parameters {
    let (dbp, first) = (min(beat.p), beat.ejection + 0.2 * (beat.period - beat.ejection));
    let measured: Vec<(f64, f64)> =
        steps_between(first - STEP, beat.period - 5.0 * STEP).map(|t| (t, beat.at(t))).collect();
    let at = |&[tau, sigma, p_inf, p_lz]: &[f64; 4]| {
        Local::of(measured.iter().map(|&(t, p)| {
            let (left, since) = ((beat.period - t) / tau, (t - beat.ejection) / sigma);
            let (slow, fast) = (left.exp(), (-since).exp());
            let slopes = [-(dbp - p_inf) * slow * left / tau, p_lz * fast * since / sigma, 1.0 - slow, fast];
            (p_inf + (dbp - p_inf) * slow + p_lz * fast - p, slopes)
        }))
    };
    let bounds = [(0.1, 2.0), (0.01, 10.0), (0.0, HIGHEST_P_INF * dbp), (-100.0, 0.0)];
    let [tau, sigma, p_inf, _] =
        Bounded { at, bounds, tolerance: 1e-6 }.levenberg_marquardt([0.5, 0.02, dbp / 2.0, -1.0]).x;
    [tau.ln(), FIRST_ZC.ln(), (FIRST_ZC * sigma).ln(), p_inf]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flow_models::shape_error;
    use crate::samples::integral;
    use crate::testing;

    #[test]
    fn the_derivatives_match_differences() {
        let p = testing::Shape::default().beat(0.005);
        let problem = Problem::new(&Beat::new(&p, 0.005, 63).unwrap());
        let x = [-0.7, -2.9, -5.3, 55.0];
        for i in 0..4 {
            let mut moved = x;
            moved[i] += 1e-7;
            let ((terms, slopes), (next, _)) = (problem.terms(&x, 5), problem.terms(&moved, 5));
            assert!((0..TERMS).all(|k| ((next[k] - terms[k]) / 1e-7 - slopes[i][k]).abs() < 1e-3));
        }
    }

    /// The Windkessels are the two patients of the thesis's table 3.1. The expected τ, Zc, L, P∞ and cost
    /// are from SciPy's `least_squares` on equation 3.22, with pressure made in the frequency domain. They
    /// differ from the truth because a Windkessel's early flow is not quite proportional to its pressure.
    #[test]
    fn the_pressure_of_a_windkessel_gives_the_fit_that_scipy_finds() {
        let patients = [
            (Windkessel::new(0.373, 0.995, 0.0593, Some(0.0049), 57.6), 1072, 336),
            (Windkessel::new(0.235, 2.052, 0.0246, Some(0.0018), 72.7), 883, 288),
        ];
        let expected = [
            (10, [0.36237, 0.071036, 0.004742, 57.515, 2029.6]),
            (6, [0.4656, 0.029261, 0.0017441, 73.122, 2784.6]),
        ];
        for ((truth, samples, notch), (threshold, expected)) in patients.into_iter().zip(expected) {
            let q = Shape::usual().flow(notch, samples);
            let q: Vec<f64> = q.iter().map(|x| x * STROKE_VOLUME / integral(&q, 0.001)).collect();
            let fit = windkessel(&truth.pressure(&q, 0.001), 0.001, notch).unwrap();
            let Windkessel { resistance, compliance, zc, inertance, p_inf } = fit.model;
            let found = [resistance * compliance, zc, inertance.unwrap(), p_inf, fit.cost];
            assert!(found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 5e-3), "{found:?}");
            assert_eq!((fit.threshold, fit.converged), (threshold, true));
            assert!(shape_error(&fit.shape.flow(notch, samples), &q, notch).unwrap() < 12.0);
        }
    }
}
