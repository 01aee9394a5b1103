//! The range of P∞ that a diastole cannot rule out.

use super::{Decay, Diastole};
use crate::linear::dot;
use crate::solve::root_within;

/// The ends are found to this share of their size.
const TOLERANCE: f64 = 1e-5;

/// A 95 % profile interval of P∞, in mmHg.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Interval {
    /// Its lower end; 0 if nothing down to the bound is ruled out.
    pub low: f64,
    /// Its upper end, if some value below the window's highest pressure is ruled out.
    pub high: Option<f64>,
}

impl Diastole {
    /// The values of P∞ at which the other parameters can be refitted with a squared error of at most
    /// sse + t²·s²·(1 + ρ)/(1 − ρ).
    ///
    /// s² is the residual variance and ρ the correlation of neighbouring residuals, which are taken to be
    /// a first-order autoregression. `best` was fitted with P∞ free, and with this `pn`.
    pub fn p_inf_interval(&self, pn: Option<f64>, best: &Decay) -> Option<Interval> {
        let residuals: Vec<f64> = self.window.samples().map(|(tau, p)| p - best.at(tau)).collect();
        let (n, sse) = (residuals.len() as f64, dot(&residuals, &residuals));
        let df = Some(n - if pn.is_some() { 2.0 } else { 3.0 }).filter(|&df| df >= 3.0)?;
        let rho = (dot(&residuals[1..], &residuals) / sse).max(0.0);
        // The series for Student's 97.5th centile is within 0.3 % from 3 degrees of freedom.
        let t = 1.959_964 + (2.372_27 + (2.822_5 + (2.555_85 + 1.589_5 / df) / df) / df) / df;
        let allowed = (t * t * sse / df * ((1.0 + rho) / (1.0 - rho)).min(n)).sqrt();

        // The square root of the extra error is nearly straight in P∞, so its root is quickly found.
        let excess = |p_inf: f64| {
            self.fit(pn, Some(p_inf)).map_or(f64::NAN, |fit| (fit.sse - best.sse).max(0.0).sqrt() - allowed)
        };
        let top = self.window.samples().fold(0.0, |top, (_, p)| p.max(top));
        let (centre, bottom, top) = ((best.p_inf, -allowed), (0.0, excess(0.0)), (top, excess(top)));
        let low = if bottom.1 > 0.0 && centre.0 > 0.0 {
            root_within(excess, bottom, centre, TOLERANCE)?
        } else {
            0.0
        };
        let high =
            (top.1 > 0.0 && top.0 > centre.0).then(|| root_within(excess, centre, top, TOLERANCE)).flatten();
        Some(Interval { low, high })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::noise;

    /// The share of 400 noisy decays whose interval holds the true P∞, and the mean width.
    fn coverage(memory: f64) -> (f64, f64) {
        let interval = |seed: u64| {
            let errors = (0..170).scan(0.0, |error, i| {
                *error = memory * *error + 0.3 * noise(i, seed);
                Some(*error)
            });
            let p: Vec<f64> = errors
                .skip(50)
                .zip(0..)
                .map(|(error, i)| Decay::new(110.0, 55.0, 2.5).at(f64::from(i) * 0.005) + error)
                .collect();
            let window = Diastole::new(&p, 0.005, 1.0).unwrap();
            let found = window.p_inf_interval(None, &window.fit(None, None).unwrap()).unwrap();
            found.low..found.high.unwrap()
        };
        let intervals: Vec<_> = (0..400).map(interval).collect();
        let holding = intervals.iter().filter(|interval| interval.contains(&55.0)).count();
        (
            holding as f64 / 400.0,
            intervals.iter().map(|interval| interval.end - interval.start).sum::<f64>() / 400.0,
        )
    }

    #[test]
    fn covers_the_truth_as_often_as_it_claims_and_widens_with_correlated_noise() {
        let (white, correlated) = (coverage(0.0), coverage(0.6));
        assert!(
            (0.92..0.98).contains(&white.0) && (0.88..0.98).contains(&correlated.0),
            "{white:?} {correlated:?}"
        );
        assert!(correlated.1 > 2.0 * white.1);
    }

    #[test]
    fn a_straight_fall_does_not_rule_out_zero() {
        let p: Vec<f64> = (0..100).map(|i| 100.0 - 0.05 * i as f64 + noise(i, 3)).collect();
        let window = Diastole::new(&p, 0.005, 1.0).unwrap();
        assert_eq!(window.p_inf_interval(None, &window.fit(None, None).unwrap()).unwrap().low, 0.0);
    }
}
