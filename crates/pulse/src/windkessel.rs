//! The two-, three- and parallel four-element Windkessels, with an asymptotic pressure.
//!
//! In the periodic steady state, with `lag(τ)` the flow through a first-order lag,
//!
//! P = P∞ + R·lag(RC) + Zc·(Q − lag(L/Zc)).
//!
//! Three elements lack the last lag, and two lack Zc too. Given the time constants this is linear in the
//! rest, so a fit searches over those alone.

use crate::linear::nonnegative_least_squares;
use crate::samples::{mean, mean_square};
use crate::solve::lowest;

/// The range of RC, in seconds.
const DECAY_TIMES: (f64, f64) = (0.02, 30.0);

/// The range of L/Zc, in seconds.
const INERTIAL_TIMES: (f64, f64) = (0.003, 30.0);

/// Which elements a Windkessel has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Elements {
    /// Resistance and compliance.
    Two,
    /// Those, behind a characteristic impedance.
    Three,
    /// Those, with an inertance in parallel with the characteristic impedance.
    Four,
}

/// A Windkessel, in mmHg, ml and s.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Windkessel {
    /// Peripheral resistance R.
    pub resistance: f64,
    /// Compliance C.
    pub compliance: f64,
    /// Characteristic impedance; 0 with two elements.
    pub zc: f64,
    /// Inertance L, with four elements.
    pub inertance: Option<f64>,
    /// The pressure at no flow.
    pub p_inf: f64,
}

/// The Windkessel that best turns a beat's flow into its pressure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// Its parameters.
    pub model: Windkessel,
    /// The root mean square error of pressure.
    pub rmse: f64,
    /// The share of the variance of pressure that it explains.
    pub r_squared: f64,
    /// Whether Zc is 0 or a time constant is at the end of its range, so that an element is idle.
    pub at_bound: bool,
}

impl Windkessel {
    /// A Windkessel with these parameters.
    pub fn new(resistance: f64, compliance: f64, zc: f64, inertance: Option<f64>, p_inf: f64) -> Windkessel {
        Windkessel { resistance, compliance, zc, inertance, p_inf }
    }

    /// The periodic pressure for a flow that runs from foot to foot.
    pub fn pressure(&self, q: &[f64], dt: f64) -> Vec<f64> {
        let stored = periodic_lag(q, dt, self.resistance * self.compliance);
        let through_zc = match self.inertance.filter(|_| self.zc > 0.0) {
            Some(inertance) => past_inertance(q, dt, inertance / self.zc),
            None => q.to_vec(),
        };
        stored
            .iter()
            .zip(through_zc)
            .map(|(stored, q)| self.p_inf + self.resistance * stored + self.zc * q)
            .collect()
    }
}

/// The least-squares fit to one beat, with no parameter negative. P∞ is fitted unless it is given.
pub fn fit(p: &[f64], q: &[f64], dt: f64, elements: Elements, p_inf: Option<f64>) -> Option<Fit> {
    if p.len() != q.len() || p.len() < 8 {
        return None;
    }
    let target: Vec<f64> = p.iter().map(|p| p - p_inf.unwrap_or(0.0)).collect();
    let constant = vec![if p_inf.is_none() { 1.0 } else { 0.0 }; p.len()];
    let solve = |tau: f64, through_zc: &[f64]| {
        nonnegative_least_squares([&periodic_lag(q, dt, tau), through_zc, &constant], &target)
    };
    let best_tau = |through_zc: &[f64]| lowest(|tau| solve(tau, through_zc).1, DECAY_TIMES, 8);
    let (sigma, through_zc) = match elements {
        Elements::Two => (None, vec![0.0; q.len()]),
        Elements::Three => (None, q.to_vec()),
        Elements::Four => {
            let error =
                |sigma: f64| best_tau(&past_inertance(q, dt, sigma)).map_or(f64::INFINITY, |(_, sse)| sse);
            let (sigma, _) = lowest(error, INERTIAL_TIMES, 10)?;
            (Some(sigma), past_inertance(q, dt, sigma))
        }
    };
    let (tau, _) = best_tau(&through_zc)?;
    let ([resistance, zc, offset], _) = solve(tau, &through_zc);
    let model = Windkessel::new(
        resistance,
        tau / resistance,
        zc,
        sigma.map(|sigma| sigma * zc),
        p_inf.unwrap_or(offset),
    );
    let errors: Vec<f64> = model.pressure(q, dt).iter().zip(p).map(|(model, p)| model - p).collect();
    let (centre, error) = (mean(p), mean_square(&errors));
    let variance = mean_square(&p.iter().map(|p| p - centre).collect::<Vec<_>>());
    let is_extreme = |time: f64, (low, high): (f64, f64)| time < 1.001 * low || time > 0.999 * high;
    let at_bound = is_extreme(tau, DECAY_TIMES)
        || sigma.is_some_and(|sigma| is_extreme(sigma, INERTIAL_TIMES))
        || (zc == 0.0 && elements != Elements::Two);
    (resistance > 0.0).then_some(Fit {
        model,
        rmse: error.sqrt(),
        r_squared: 1.0 - error / variance,
        at_bound,
    })
}

fn past_inertance(q: &[f64], dt: f64, sigma: f64) -> Vec<f64> {
    q.iter().zip(periodic_lag(q, dt, sigma)).map(|(q, through_inertance)| q - through_inertance).collect()
}

/// The periodic solution of τ·dy/dt = q − y, exact for a flow that is straight between samples.
fn periodic_lag(q: &[f64], dt: f64, tau: f64) -> Vec<f64> {
    let loss = -(-dt / tau).exp_m1();
    let (r, m) = (1.0 - loss, loss * tau / dt);
    let step = |y: f64, q: &[f64]| r * y + ((m - r) * q[0] + (1.0 - m) * q[1]);
    let period = q.len().saturating_sub(1) as f64 * dt;
    let mut level = q.windows(2).fold(0.0, step) / -(-period / tau).exp_m1();
    let mut y = vec![level; q.len()];
    for (y, q) in y.iter_mut().skip(1).zip(q.windows(2)) {
        level = step(level, q);
        *y = level;
    }
    y
}

#[cfg(test)]
mod tests {
    use std::f64::consts::{PI, TAU};

    use proptest::prelude::*;

    use super::*;
    use crate::impedance::fourier;
    use crate::testing::seeded;

    const DT: f64 = 0.001;

    /// Flow, and the pressure that the model's input impedance gives it, harmonic by harmonic.
    fn by_harmonics(model: &Windkessel) -> (Vec<f64>, Vec<f64>) {
        let q: Vec<f64> =
            (0..=800).map(|i| 450.0 * (PI * (f64::from(i) / 300.0).min(1.0)).sin().powi(2)).collect();
        let mut p = vec![model.p_inf; q.len()];
        for k in 0..80 {
            let (omega, (size, phase)) = (TAU * k as f64 / 0.8, fourier(&q, k));
            let slow = omega * model.resistance * model.compliance;
            let (mut re, mut im) =
                (model.resistance / (1.0 + slow * slow), -model.resistance * slow / (1.0 + slow * slow));
            let fast = model.inertance.map_or(1e12, |inertance| omega * inertance / model.zc);
            (re, im) = (
                re + model.zc * fast * fast / (1.0 + fast * fast),
                im + model.zc * fast / (1.0 + fast * fast),
            );
            for (i, p) in p.iter_mut().enumerate() {
                *p += size * re.hypot(im) * (omega * i as f64 * DT + phase + im.atan2(re)).cos();
            }
        }
        (p, q)
    }

    proptest! {
        #![proptest_config(seeded(30))]

        #[test]
        fn a_fit_recovers_the_parameters_that_made_its_input(
            r in 0.6..1.6f64, c in 0.8..2.5f64, zc in 0.04..0.15f64, l in 0.002..0.01f64, p_inf in 0.0..50.0f64, hold: bool,
        ) {
            for (elements, zc, l) in [(Elements::Two, 0.0, None), (Elements::Three, zc, None), (Elements::Four, zc, Some(l))] {
                let (p, q) = by_harmonics(&Windkessel::new(r, c, zc, l, p_inf));
                let Fit { model, rmse, .. } = fit(&p, &q, DT, elements, hold.then_some(p_inf)).unwrap();
                let pairs = [(model.resistance, r), (model.compliance, c), (model.zc, zc), (model.inertance.unwrap_or(0.0), l.unwrap_or(0.0))];
                prop_assert!(pairs.iter().all(|(found, truth)| (found - truth).abs() <= 1e-3 * truth), "{model:?}");
                prop_assert!((model.p_inf - p_inf).abs() < 0.1 && rmse < 0.01, "{model:?}");
            }
        }
    }
}
