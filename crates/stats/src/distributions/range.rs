//! The studentized range: Q = W / s, for the range W of k standard normal values and ν·s² ~ χ²(ν).
//!
//! P(Q > q) = ∫ P(W > q·s) f(s) ds (Hartley 1944). The inner probability depends on k alone, so its
//! logarithm is tabulated once. Nothing is subtracted from 1, so far tails keep their relative accuracy.

use std::f64::consts::{LN_2, PI, SQRT_2, TAU};
use std::sync::Arc;

use statrs::function::erf::erfc;
use statrs::function::gamma::ln_gamma;

use super::{Memo, upper_point};

/// The table has a panel for each unit of w up to here. Beyond, only one pair at a time is so far apart.
const PANELS: usize = 20;
/// Chebyshev terms in a panel.
const TERMS: usize = 12;

/// The studentized range of k means on `df` degrees of freedom.
pub(crate) struct StudentizedRange {
    range: Arc<NormalRange>,
    df: usize,
    /// The spacing of the trapezoid rule in ln s.
    step: f64,
    /// The logarithm of the density of ln s at 0.
    ln_peak: f64,
}

impl StudentizedRange {
    pub(crate) fn new(k: usize, df: usize) -> StudentizedRange {
        static TABLES: Memo<usize, Arc<NormalRange>> = Memo::new();
        let nu = df as f64;
        // The step must resolve both the density of s, which narrows with ν, and the fall of
        // P(W > w), which steepens with k.
        let step = 1.0 / ((2.0 * nu).sqrt() / 0.8).hypot((1.0 + (k as f64).ln()) / 0.3);
        let range = TABLES.get(k, || Arc::new(NormalRange::new(k)));
        StudentizedRange { range, df, step, ln_peak: LN_2 + ln_gamma_remainder(nu / 2.0) }
    }

    /// P(Q > q), by the trapezoid rule in u = ln s, outwards from near the integrand's only peak.
    pub(crate) fn survival(&self, q: f64) -> f64 {
        if q.is_nan() {
            return f64::NAN;
        }
        let nu = self.df as f64;
        let ln_integrand = |u: f64| {
            let s = u.exp();
            nu * (u - (s - 1.0) * (s + 1.0) / 2.0) + self.range.ln_survival(q * s)
        };
        let start = -(q / (2.0 * nu).sqrt()).hypot(1.0).ln();
        let ln_start = ln_integrand(start);
        if ln_start.is_nan() || ln_start < -800.0 {
            return 0.0;
        }
        let mut sum = 1.0;
        for step in [self.step, -self.step] {
            for i in 1..10_000 {
                let term = (ln_integrand(start + f64::from(i) * step) - ln_start).exp();
                sum += term;
                if term < 1e-12 * sum {
                    break;
                }
            }
        }
        (self.ln_peak + ln_start + (sum * self.step).ln()).exp().min(1.0)
    }

    /// The upper 5 % point.
    pub(crate) fn critical(&self) -> f64 {
        static KNOWN: Memo<(usize, usize), f64> = Memo::new();
        KNOWN.get((self.range.k, self.df), || upper_point(|q| self.survival(q), 0.05))
    }
}

/// x·ln x − x − ln Γ(x); by Stirling's series where those terms would cancel.
fn ln_gamma_remainder(x: f64) -> f64 {
    if x < 50.0 {
        return x * x.ln() - x - ln_gamma(x);
    }
    (x / TAU).ln() / 2.0 - 1.0 / (12.0 * x) + 1.0 / (360.0 * x.powi(3))
}

/// ln P(W > w) for the range W of k standard normal values, as Chebyshev series.
struct NormalRange {
    k: usize,
    panels: [[f64; TERMS]; PANELS],
}

impl NormalRange {
    fn new(k: usize) -> NormalRange {
        let angle = |node: usize| PI * (node as f64 + 0.5) / TERMS as f64;
        let cosines: [[f64; TERMS]; TERMS] =
            std::array::from_fn(|term| std::array::from_fn(|node| (term as f64 * angle(node)).cos()));
        let maximum = Maximum::new(k);
        let panels = std::array::from_fn(|panel| {
            let values = cosines[1].map(|x| maximum.range_survival(panel as f64 + (1.0 + x) / 2.0).ln());
            cosines.map(|row| 2.0 / TERMS as f64 * row.iter().zip(values).map(|(c, v)| c * v).sum::<f64>())
        });
        NormalRange { k, panels }
    }

    fn ln_survival(&self, w: f64) -> f64 {
        let Some(series) = self.panels.get(w as usize) else {
            // k(k − 1)/2 pairs, each with the chance erfc(w/2), by its asymptotic series.
            let (pairs, y) = ((self.k * (self.k - 1) / 2) as f64, 2.0 / (w * w));
            let series = [11.0, 9.0, 7.0, 5.0, 3.0, 1.0].iter().fold(1.0, |rest, odd| 1.0 - odd * y * rest);
            return (pairs * series * 2.0 / (w * PI.sqrt())).ln() - w * w / 4.0;
        };
        // Clenshaw's recurrence.
        let x = 2.0 * (w - f64::from(w as u32)) - 1.0;
        let (b1, b2) = series[1..].iter().rfold((0.0, 0.0), |(b1, b2), c| (2.0 * x * b1 + (c - b2), b1));
        series[0] / 2.0 + x * b1 - b2
    }
}

/// The largest of k standard normal values, on the nodes of a trapezoid rule.
struct Maximum {
    k: f64,
    /// z, Φ(z), and the weight k·φ(z)·Φ(z)^(k − 1)·Δz.
    nodes: Vec<[f64; 3]>,
}

impl Maximum {
    fn new(k: usize) -> Maximum {
        let k = k as f64;
        let step = 0.6 / (1.0 + k.ln());
        let nodes = (0..).map(|i| f64::from(i) * step - 7.0).take_while(|&z| z < PANELS as f64 / 2.0 + 8.0);
        let node = |z: f64| {
            let cdf = normal_cdf(z);
            [z, cdf, k * (-z * z / 2.0).exp() / TAU.sqrt() * cdf.powf(k - 1.0) * step]
        };
        Maximum { k, nodes: nodes.map(node).collect() }
    }

    /// P(W > w): given the maximum z, the chance that not all the others lie above z − w is
    /// 1 − (1 − Φ(z − w) / Φ(z))^(k − 1).
    fn range_survival(&self, w: f64) -> f64 {
        let near = self.nodes.iter().filter(|[z, ..]| (z - w / 2.0).abs() < 8.0);
        near.map(|&[z, cdf, weight]| {
            let below = (normal_cdf(z - w) / cdf).min(1.0);
            -weight * ((self.k - 1.0) * (-below).ln_1p()).exp_m1()
        })
        .sum()
    }
}

fn normal_cdf(z: f64) -> f64 {
    erfc(-z / SQRT_2) / 2.0
}

#[cfg(test)]
mod tests {
    use super::super::t_two_sided;
    use super::super::tests::assert_close;
    use super::*;

    #[test]
    fn the_range_of_two_means_is_a_t_even_in_far_tails() {
        for df in [1, 2, 5, 30, 99, 101, 3000, 1_000_000] {
            let range = StudentizedRange::new(2, df);
            for q in [0.0, 0.01, 1.0, 3.0, 8.0, 19.9, 20.1, 45.0] {
                assert_close(range.survival(q), t_two_sided(q / SQRT_2, df as f64), 1e-8);
            }
        }
    }

    /// Values from SciPy's `studentized_range.sf`.
    #[test]
    fn agrees_with_scipy() {
        for (k, df, q, p) in [
            (3, 1, 20.0, 6.736951522e-02),
            (5, 7, 2.5, 4.563296775e-01),
            (12, 2000, 5.5, 5.846947018e-03),
            (100, 20, 8.0, 1.718643419e-02),
            (1000, 100, 7.0, 2.315316118e-01),
        ] {
            assert_close(StudentizedRange::new(k, df).survival(q), p, 1e-7);
        }
    }
}
