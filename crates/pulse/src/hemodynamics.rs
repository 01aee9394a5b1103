//! Measures of the flow in one artery. Density is in kg/m³ and viscosity in Pa·s.

use std::f64::consts::{PI, TAU};

use crate::samples::{mean, mean_square};

/// The area of a circular lumen, in mm².
pub fn area_of(diameter: f64) -> f64 {
    PI / 4.0 * diameter * diameter
}

/// The diameter of a circular lumen, in mm.
pub fn diameter_of(area: f64) -> f64 {
    (4.0 / PI * area).sqrt()
}

/// α = r·√(ωρ/μ), for a beat of `period` seconds.
pub fn womersley(diameter: f64, period: f64, density: f64, viscosity: f64) -> f64 {
    diameter / 2000.0 * (TAU / period * density / viscosity).sqrt()
}

/// Re = ρ·U·D/μ.
pub fn reynolds(diameter: f64, velocity: f64, density: f64, viscosity: f64) -> f64 {
    density * velocity * diameter / 1000.0 / viscosity
}

/// WD1, the highest (1/D)·(dD/dt)·(dU/dt), in m/s³. The signals cover early systole.
pub fn wd1(d: &[f64], u: &[f64], dt: f64) -> Option<f64> {
    let products =
        d.windows(2).zip(u.windows(2)).map(|(d, u)| 2.0 * (d[1] - d[0]) / (d[0] + d[1]) * (u[1] - u[0]));
    products.reduce(f64::max).map(|product| product / (dt * dt))
}

/// The variance of the differences between neighbouring samples, over their number.
pub fn step_variance(x: &[f64]) -> f64 {
    let steps: Vec<f64> = x.windows(2).map(|x| x[1] - x[0]).collect();
    mean_square(&steps) - mean(&steps).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_carotid_has_the_numbers_worked_by_hand() {
        assert!((womersley(7.0, 1.0, 1050.0, 0.0035) - 4.805_28).abs() < 1e-5);
        assert!((reynolds(7.0, 0.3, 1050.0, 0.0035) - 630.0).abs() < 1e-9);
        assert!((diameter_of(area_of(7.0)) - 7.0).abs() < 1e-12 && (area_of(2.0) - PI).abs() < 1e-12);
        assert!((wd1(&[6.9, 7.1, 7.1], &[0.1, 0.8, 0.9], 0.1).unwrap() - 2.0).abs() < 1e-9);
        assert_eq!(step_variance(&[0.0, 3.0, 4.0]), 1.0);
    }
}
