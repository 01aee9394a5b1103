//! What is measured of a cycle in order to judge it.

use crate::samples::{amplitude, count, max, mean};
use crate::smoothing::moving_average;

/// The number of points in a shape.
pub(super) const POINTS: usize = 32;

/// A flat top shorter than this is chance, in seconds.
const SHORTEST_CLIP: f64 = 0.02;

pub(super) type Shape = [f64; POINTS];

pub(super) struct Features {
    pub(super) period: f64,
    pub(super) pulse: f64,
    /// The largest rise in 30 ms.
    pub(super) upstroke: f64,
    /// The next foot's level less this one's.
    pub(super) drift: f64,
    /// The largest departure from the smoothed signal.
    pub(super) roughness: f64,
    pub(super) clipped: bool,
}

impl Features {
    pub(super) fn of(x: &[f64], dt: f64) -> Features {
        let level = moving_average(x, count(0.008, dt).max(1));
        let (lag, last) = (count(0.03, dt).max(1), x.len() - 1);
        Features {
            period: last as f64 * dt,
            pulse: amplitude(&level),
            upstroke: level.iter().zip(level.iter().skip(lag)).fold(0.0, |top, (a, b)| (b - a).max(top)),
            drift: level[last] - level[0],
            roughness: x.iter().zip(&level).fold(0.0, |top, (x, level)| (x - level).abs().max(top)),
            clipped: is_clipped(x, dt),
        }
    }
}

/// The signal as means over equal parts, less their mean and with a norm of 1.
pub(super) fn shape(x: &[f64]) -> Shape {
    normalised(std::array::from_fn(|i| {
        let first = i * x.len() / POINTS;
        mean(&x[first..((i + 1) * x.len() / POINTS).max(first + 1)])
    }))
}

pub(super) fn normalised(shape: Shape) -> Shape {
    let centre = mean(&shape);
    let norm = shape.iter().map(|x| (x - centre).powi(2)).sum::<f64>().sqrt();
    shape.map(|x| if norm > 0.0 { (x - centre) / norm } else { 0.0 })
}

/// Whether the top is level and is met at a corner. A round top that a coarse converter has made level
/// is met at a slope of about one step.
fn is_clipped(x: &[f64], dt: f64) -> bool {
    let top = max(x);
    let Some(first) = x.iter().position(|&x| x == top) else { return false };
    let length = x[first..].iter().take_while(|&&x| x == top).count();
    if length < count(SHORTEST_CLIP, dt).max(3) {
        return false;
    }
    let step = x
        .windows(2)
        .map(|pair| (pair[1] - pair[0]).abs())
        .filter(|&step| step > 0.0)
        .fold(f64::INFINITY, f64::min);
    let reach = count(0.01, dt).max(2);
    let drop = |i: Option<usize>| i.and_then(|i| x.get(i)).map_or(0.0, |x| top - x);
    let before = [reach, 2 * reach].map(|reach| drop(first.checked_sub(reach)));
    let after = [reach, 2 * reach].map(|reach| drop(Some(first + length - 1 + reach)));
    let is_corner = |[near, far]: [f64; 2]| near > 4.5 * step && far < 3.2 * near;
    is_corner(before) || is_corner(after)
}
