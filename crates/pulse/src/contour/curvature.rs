//! Derivatives of systole on a time scale of its own, so that neither sampling rate nor heart rate matters.

use std::f64::consts::{PI, TAU};

use crate::samples::{cubic_at, noise};

/// The steps of the grid from the foot to the end of systole.
pub(super) const STEPS: usize = 100;

/// The standard deviation of the Gaussian that smooths curvature, in steps: for a clean and a noisy beat.
const WIDTH: (f64, f64) = (4.0, 7.5);

/// The noise in curvature above which the Gaussian is widened.
const TOLERATED_NOISE: f64 = 0.7;

/// The second derivative over systole, in pulse pressures per ejection duration squared.
pub(super) struct Curvature {
    /// One value for each of the points 0 to [`STEPS`].
    pub(super) values: Vec<f64>,
    /// The standard deviation that noise gives them.
    pub(super) noise: f64,
    /// The first derivative at the same points, to scale.
    pub(super) slopes: Vec<f64>,
}

impl Curvature {
    pub(super) fn new(p: &[f64], notch: usize, pulse: f64) -> Curvature {
        // White noise comes through the second derivative of a Gaussian of width σ as gain/σ^2.5.
        let gain = noise(p, notch) / pulse * (3.0 / (8.0 * PI.sqrt() * notch as f64)).sqrt();
        let steps = STEPS as f64;
        let width = (steps * (gain / TOLERATED_NOISE).powf(0.4)).clamp(WIDTH.0, WIDTH.1);
        let bend = |p: &[f64]| (p[0] - 2.0 * p[1] + p[2]) * steps * steps / pulse;
        let smooth = on_grid(p, notch as f64, width);
        Curvature {
            values: smooth.windows(3).map(bend).collect(),
            slopes: smooth.windows(3).map(|p| p[2] - p[0]).collect(),
            noise: gain / (width / steps).powf(2.5),
        }
    }
}

/// `p` at the points −1 to [`STEPS`] + 1 of a grid over its first `systole` samples, after a Gaussian of
/// `width` steps.
pub(super) fn on_grid(p: &[f64], systole: f64, width: f64) -> Vec<f64> {
    // A shorter kernel would leave its cut ends in the fourth derivative.
    let reach = (6.0 * width).ceil() as usize;
    let step = systole / STEPS as f64;
    let parts = (step.ceil() as usize).max(1);
    let cell = |i: usize| {
        let start = i as f64 - reach as f64 - 1.5;
        let part = |k: usize| cubic_at(p, (start + (k as f64 + 0.5) / parts as f64) * step);
        (0..parts).map(part).sum::<f64>() / parts as f64
    };
    let cells: Vec<f64> = (0..STEPS + 3 + 2 * reach).map(cell).collect();
    let weight = |k: usize| (-0.5 * ((k as f64 - reach as f64) / width).powi(2)).exp() / (width * TAU.sqrt());
    let weights: Vec<f64> = (0..=2 * reach).map(weight).collect();
    cells.windows(weights.len()).map(|x| x.iter().zip(&weights).map(|(x, w)| x * w).sum()).collect()
}
