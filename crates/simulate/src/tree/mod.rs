//! Linear waves in a branching tree of uniform tubes with Windkessel ends. Units are SI.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::wave::Wave;
use crate::{MU, RHO};

/// A uniform artery. A tree is a slice of them, each after its parent.
#[derive(Clone, Debug)]
pub(crate) struct Tube {
    /// None at the root.
    pub(crate) parent: Option<usize>,
    /// How many such arteries, with all their branches, leave the parent's end. With 0, it is driven
    /// by the pressure there and draws nothing.
    pub(crate) count: f64,
    pub(crate) length: f64,
    pub(crate) radius: f64,
    /// The wave speed without loss: c² = (A/ρ)·dP/dA.
    pub(crate) c: f64,
    /// The retardation time τ of its Kelvin–Voigt wall.
    pub(crate) retardation: f64,
    pub(crate) bed: Option<Windkessel>,
}

/// The small vessels beyond a tube: Z(ω) = Z₀ + R/(1 + iωRC), draining to a steady pressure.
#[derive(Clone, Debug)]
pub(crate) struct Windkessel {
    pub(crate) z0: f64,
    pub(crate) r: f64,
    pub(crate) rc: f64,
    /// Its share of the mean flow that enters the tree.
    pub(crate) share: f64,
}

impl Windkessel {
    fn admittance(&self, omega: f64) -> Complex64 {
        (self.z0 + self.r / Complex64::new(1.0, omega * self.rc)).inv()
    }
}

impl Tube {
    pub(crate) fn area(&self) -> f64 {
        PI * self.radius.powi(2)
    }

    /// ρc/A.
    pub(crate) fn characteristic_impedance(&self) -> f64 {
        RHO * self.c / self.area()
    }

    /// Poiseuille's resistance per length, 8μ/(πr⁴).
    fn friction(&self) -> f64 {
        8.0 * MU / (PI * self.radius.powi(4))
    }

    /// Impedance per length, iωρ/A + R′·(1 + 3√(1 + iα²/9))/4 with α² = r²ωρ/μ. This closed form has both
    /// limits of Womersley's solution: Poiseuille flow, and a thin boundary layer.
    fn series_impedance(&self, omega: f64) -> Complex64 {
        let alpha_squared = self.radius.powi(2) * omega * RHO / MU;
        let shear = 0.25 + 0.75 * root(Complex64::new(1.0, alpha_squared / 9.0));
        Complex64::new(0.0, omega * RHO / self.area()) + self.friction() * shear
    }

    /// Admittance per length, iω·A/(ρc²)/(1 + iωτ).
    fn wall_admittance(&self, omega: f64) -> Complex64 {
        let compliance = self.area() / (RHO * self.c.powi(2));
        Complex64::new(0.0, omega * compliance) / Complex64::new(1.0, omega * self.retardation)
    }

    /// The admittance at the inlet and the ratio of outlet to inlet pressure, given the admittance `load`
    /// at the outlet. With Γ = (Yc − Y)/(Yc + Y) and e = e^(−γl), they are Yc·(1 − Γe²)/(1 + Γe²) and
    /// e·(1 + Γ)/(1 + Γe²).
    fn carry(&self, omega: f64, load: Complex64) -> (Complex64, Complex64) {
        let series = self.series_impedance(omega);
        let yc = root(self.wall_admittance(omega) / series);
        let e = (-yc * series * self.length).exp();
        let reflection = (yc - load) / (yc + load);
        let echo = reflection * e * e;
        let common = (1.0 + echo).inv();
        (yc * (1.0 - echo) * common, e * (1.0 + reflection) * common)
    }
}

/// The square root of a number with a positive real part, without the trigonometry of `sqrt`.
fn root(z: Complex64) -> Complex64 {
    let re = ((z.norm_sqr().sqrt() + z.re) / 2.0).sqrt();
    Complex64::new(re, z.im / (2.0 * re))
}

/// Pressure and flow at the far end of one tube.
pub(crate) struct Outlet {
    pub(crate) pressure: Wave,
    pub(crate) flow: Wave,
}

/// The tubes from `site` back to the root.
fn path(tree: &[Tube], site: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(site), |&i| tree[i].parent)
}

/// Seconds that a wave without loss takes from the root to the far end of `site`.
pub(crate) fn travel_time(tree: &[Tube], site: usize) -> f64 {
    path(tree, site).map(|i| tree[i].length / tree[i].c).sum()
}

/// The waves at the far ends of the tubes `sites`. Pressure counts from the mean at the tree's inlet.
pub(crate) fn solve<const N: usize>(tree: &[Tube], inflow: &Wave, sites: [usize; N]) -> [Outlet; N] {
    let path = |site| path(tree, site);
    let shares = flow_shares(tree);
    let steady = |mean: f64| Wave { period: inflow.period, harmonics: vec![(mean * inflow.mean()).into()] };
    let mut outlets = sites.map(|site| Outlet {
        pressure: steady(-path(site).map(|i| tree[i].friction() * tree[i].length * shares[i]).sum::<f64>()),
        flow: steady(shares[site]),
    });

    let mut loads = vec![Complex64::ZERO; tree.len()];
    let mut gains = loads.clone();
    for (k, flow) in inflow.harmonics.iter().enumerate().skip(1) {
        let inlet_pressure = flow / admittance(tree, inflow.omega(k), &mut loads, &mut gains);
        for (outlet, site) in outlets.iter_mut().zip(sites) {
            let pressure = path(site).fold(inlet_pressure, |pressure, i| pressure * gains[i]);
            outlet.pressure.harmonics.push(pressure);
            outlet.flow.harmonics.push(pressure * loads[site]);
        }
    }
    outlets
}

/// The input admittance of the tree, from the ends inward. Leaves each tube's load and pressure ratio.
fn admittance(tree: &[Tube], omega: f64, loads: &mut [Complex64], gains: &mut [Complex64]) -> Complex64 {
    for (load, tube) in loads.iter_mut().zip(tree) {
        *load = tube.bed.as_ref().map_or(Complex64::ZERO, |bed| bed.admittance(omega));
    }
    let mut inlet = Complex64::ZERO;
    for (i, tube) in tree.iter().enumerate().rev() {
        (inlet, gains[i]) = tube.carry(omega, loads[i]);
        if let Some(parent) = tube.parent {
            loads[parent] += tube.count * inlet;
        }
    }
    inlet
}

/// The share of the mean inflow that passes through each tube.
pub(crate) fn flow_shares(tree: &[Tube]) -> Vec<f64> {
    let mut shares: Vec<f64> =
        tree.iter().map(|tube| tube.bed.as_ref().map_or(0.0, |bed| bed.share)).collect();
    for (i, tube) in tree.iter().enumerate().rev() {
        if let Some(parent) = tube.parent {
            shares[parent] += tube.count * shares[i];
        }
    }
    shares
}

#[cfg(test)]
mod tests;
