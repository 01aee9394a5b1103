//! The systolic rate constant a, which joins the reservoir curve to the diastolic fit.

use super::Decay;
use crate::lanes::{LANES, Lanes, padded, total, vectorised};
use crate::solve::root;

/// The lower bound of a, in 1/s.
pub const A_MIN: f64 = 0.01;

/// The upper bound of a, in 1/s.
pub const A_MAX: f64 = 200.0;

/// The values of k = a + b that bracket roots and near misses; being in k, they serve every fit.
const K_GRID: [f64; 24] = [
    0.3, 0.7, 1.2, 1.8, 2.5, 3.3, 4.3, 5.5, 7.0, 8.8, 11.0, 14.0, 17.5, 22.0, 28.0, 35.0, 44.0, 56.0, 70.0,
    90.0, 115.0, 145.0, 185.0, 240.0,
];

/// The systolic rate constant of one fit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SystolicRate {
    /// The rate constant, in 1/s.
    pub a: f64,
    /// Whether it makes Pr equal P̄n at the notch.
    pub exact: bool,
    /// Pr at the notch less P̄n; 0 where exact.
    pub gap: f64,
}

/// The pressure from foot to notch, ready for any number of fits.
///
/// With k = a + b, Pr(T_N) = (a·x + b·y)/k. Here x is P through a first-order lag of rate k, a
/// polynomial in e^(−k·dt), and y = P∞ + (P(0) − P∞)·e^(−k·T_N).
pub struct Systole {
    lag: Lag,
    grid: [Lagged; K_GRID.len()],
}

struct Lag {
    /// The pressure steps, latest first.
    steps: Vec<Lanes>,
    p_foot: f64,
    p_notch: f64,
    duration: f64,
    dt: f64,
}

/// x, dx/dk and e^(−k·T_N) at one k.
#[derive(Clone, Copy)]
struct Lagged {
    k: f64,
    x: f64,
    dx: f64,
    fade: f64,
}

/// Pr(T_N) − P̄n and its derivative, at one a.
#[derive(Clone, Copy)]
struct Gap {
    a: f64,
    size: f64,
    slope: f64,
}

impl Systole {
    /// `p` runs from the foot to the notch inclusive.
    pub fn new(p: &[f64], dt: f64) -> Option<Systole> {
        let &[p_foot, .., p_notch] = p else { return None };
        let steps = padded(p.windows(2).rev().map(|pair| pair[1] - pair[0]));
        let lag = Lag { steps, p_foot, p_notch, duration: (p.len() - 1) as f64 * dt, dt };
        Some(Systole { grid: K_GRID.map(|k| lag.at(k)), lag })
    }

    /// The smallest a in [`A_MIN`]..=[`A_MAX`] with Pr(T_N) = P̄n, or else the nearest miss.
    pub fn rate(&self, decay: &Decay) -> Option<SystolicRate> {
        let gap = |a: f64| Gap { a, ..self.gap(&self.lag.at(a + decay.b), decay) };
        let exact = |low: Gap, high: Gap| {
            let a = root(|a| gap(a).size, (low.a, low.size), (high.a, high.size))?;
            Some(SystolicRate { a, exact: true, gap: 0.0 })
        };
        let inner = self.grid.iter().filter(|at| (A_MIN..A_MAX).contains(&(at.k - decay.b)));
        let mut low = gap(A_MIN);
        let mut nearest = low;
        for high in inner.map(|at| self.gap(at, decay)).chain(std::iter::once_with(|| gap(A_MAX))) {
            if low.size * high.size <= 0.0 {
                return exact(low, high);
            }
            // The gap shrinks and then grows again: it may have touched zero in between.
            if low.slope * low.size < 0.0 && high.slope * high.size >= 0.0 {
                let turn = gap(root(|a| gap(a).slope, (low.a, low.slope), (high.a, high.slope))?);
                if turn.size * low.size <= 0.0 {
                    return exact(low, turn);
                }
                nearest = nearest.or_nearer(turn);
            }
            low = high;
        }
        let Gap { a, size, .. } = nearest.or_nearer(low);
        size.is_finite().then_some(SystolicRate { a, exact: false, gap: size })
    }

    fn gap(&self, at: &Lagged, decay: &Decay) -> Gap {
        let share = decay.b / at.k;
        let remains = (self.lag.p_foot - decay.p_inf) * at.fade;
        let (y, dy) = (decay.p_inf + remains, -self.lag.duration * remains);
        Gap {
            a: at.k - decay.b,
            size: at.x - share * (at.x - y) - decay.pn,
            slope: at.dx - share * (at.dx - dy - (at.x - y) / at.k),
        }
    }
}

impl Gap {
    fn or_nearer(self, other: Gap) -> Gap {
        if other.size.abs() < self.size.abs() { other } else { self }
    }
}

impl Lag {
    /// x = P(T_N) − m·Σ ΔP(i)·r^i, with r = e^(−h), m = (1 − r)/h and h = k·dt.
    fn at(&self, k: f64) -> Lagged {
        let h = k * self.dt;
        let loss = -(-h).exp_m1();
        let (r, m) = (1.0 - loss, loss / h);
        let [sum, weighted] = power_sums(&self.steps, r);
        let dx = self.dt * (m * weighted - (r - m) / h * sum);
        Lagged { k, x: self.p_notch - m * sum, dx, fade: (-k * self.duration).exp() }
    }
}

vectorised! {
    /// Σ c(i)·r^i and Σ i·c(i)·r^i.
    fn power_sums(c: &[Lanes], r: f64) -> [f64; 2] {
        let (r2, r3) = (r * r, r * r * r);
        let r4 = r2 * r2;
        let mut power = [1.0, r, r2, r3, r4, r4 * r, r4 * r2, r4 * r3];
        let mut index = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        let mut sums = [[0.0; LANES]; 2];
        for c in c {
            for lane in 0..LANES {
                let term = c[lane] * power[lane];
                sums[0][lane] += term;
                sums[1][lane] += term * index[lane];
                power[lane] *= r4 * r4;
                index[lane] += LANES as f64;
            }
        }
        std::hint::black_box(sums).map(total)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::reservoir::pressure;
    use crate::testing::{Shape, seeded};

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn agrees_with_a_fine_scan_of_the_integrated_curve(
            pn in 78.0..116.0f64, p_inf in 0.0..90.0f64, b in 0.0..6.0f64, systolic_dip in 0.0..10.0f64,
        ) {
            let shape = Shape { systolic_dip, ..Shape::default() };
            let (p, decay) = (shape.between(0.0, shape.ejection(), 0.005), Decay::new(pn, p_inf, b));
            let gap = |a: f64| pressure(&p, 0.005, a, &decay)[p.len() - 1] - pn;
            let found = Systole::new(&p, 0.005).unwrap().rate(&decay).unwrap();
            prop_assert!((gap(found.a) - found.gap).abs() < 1e-8);
            for a in (0..=400).map(|i| A_MIN * (A_MAX / A_MIN).powf(f64::from(i) / 400.0)) {
                if !found.exact {
                    prop_assert!(gap(a) / found.gap > 1.0 - 1e-8, "{a} misses by less than {found:?}");
                } else if a < found.a {
                    prop_assert!(gap(a) * gap(A_MIN) > 0.0, "a root lies before {found:?}");
                }
            }
        }
    }
}
