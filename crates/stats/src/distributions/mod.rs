//! Tail areas and critical values. All give NaN, and never panic, for arguments that make no sense.

mod range;

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;
use std::sync::{Mutex, PoisonError};

pub(crate) use range::StudentizedRange;
use statrs::function::beta::checked_beta_reg;
use statrs::function::erf::{erfc, erfc_inv};
use statrs::function::gamma::checked_gamma_ur;

/// P(Z > z).
pub(crate) fn normal_survival(z: f64) -> f64 {
    erfc(z / SQRT_2) / 2.0
}

/// The z with P(Z < z) = p.
pub(crate) fn normal_quantile(p: f64) -> f64 {
    -SQRT_2 * erfc_inv(2.0 * p)
}

/// P(χ² > x).
pub(crate) fn chi2_survival(x: f64, df: f64) -> f64 {
    if x == 0.0 { 1.0 } else { checked_gamma_ur(df / 2.0, x / 2.0).unwrap_or(f64::NAN) }
}

/// P(F > f), from whichever tail of the beta distribution keeps more digits.
pub(crate) fn f_survival(f: f64, df1: f64, df2: f64) -> f64 {
    let (a, b) = (df2 / 2.0, df1 / 2.0);
    let x = df2 / (df2 + df1 * f);
    let area = if x < (a + 1.0) / (a + b + 2.0) {
        checked_beta_reg(a, b, x)
    } else {
        checked_beta_reg(b, a, df1 * f / (df2 + df1 * f)).map(|area| 1.0 - area)
    };
    area.unwrap_or(f64::NAN)
}

/// The upper 2.5 % point of F. Near 0 degrees of freedom it is beyond the range of a float.
pub(crate) fn f_critical(df1: f64, df2: f64) -> f64 {
    if df1.min(df2) < 1e-3 {
        return f64::NAN;
    }
    upper_point(|f| f_survival(f, df1, df2), 0.025)
}

/// P(|T| > |t|).
pub(crate) fn t_two_sided(t: f64, df: f64) -> f64 {
    f_survival(t * t, 1.0, df)
}

/// The t that bounds a 95 % interval.
pub(crate) fn t_critical(df: usize) -> f64 {
    static KNOWN: Memo<usize, f64> = Memo::new();
    KNOWN.get(df, || t_critical_fractional(df as f64))
}

/// [`t_critical`] on degrees of freedom that need not be whole.
pub(crate) fn t_critical_fractional(df: f64) -> f64 {
    upper_point(|t| t_two_sided(t, df), 0.05)
}

/// The x at which `survival` falls to `area`: bracketed, then bisected in ln x, so it always ends.
fn upper_point(survival: impl Fn(f64) -> f64, area: f64) -> f64 {
    let (mut low, mut high) = (-512.0_f64, 512.0_f64);
    if !(survival(low.exp()) > area && survival(high.exp()) <= area) {
        return f64::NAN;
    }
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if survival(middle.exp()) > area { &mut low } else { &mut high }) = middle;
    }
    ((low + high) / 2.0).exp()
}

/// Remembers the values of a pure function.
struct Memo<K, V>(Mutex<BTreeMap<K, V>>);

impl<K: Ord, V: Clone> Memo<K, V> {
    const fn new() -> Self {
        Memo(Mutex::new(BTreeMap::new()))
    }

    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with(compute).clone()
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    pub(super) fn assert_close(found: f64, expected: f64, tolerance: f64) {
        assert!((found / expected - 1.0).abs() <= tolerance, "{found:e} is not {expected:e}");
    }

    #[test]
    fn t_on_one_degree_of_freedom_is_cauchy() {
        for t in [1e-9, 0.3, 12.0, 1e9, 1e100] {
            assert_close(t_two_sided(t, 1.0), 2.0 / PI * (1.0 / t).atan(), 1e-12);
        }
        assert_close(t_critical(1), (0.475 * PI).tan(), 1e-12);
        assert_close(t_critical(1_000_000), 1.959_966_356_8, 1e-8);
    }

    #[test]
    fn f_on_two_degrees_of_freedom_has_a_closed_form() {
        for df in [0.05, 1.0, 7.3, 1e4] {
            assert_close(f_survival(300.0, 2.0, df), (1.0 + 600.0 / df).powf(-df / 2.0), 1e-9);
            assert_close(f_critical(2.0, df), df / 2.0 * (0.025_f64.powf(-2.0 / df) - 1.0), 1e-9);
        }
    }

    #[test]
    fn senseless_degrees_of_freedom_give_nan() {
        for df in [0.0, -1.0, 1e-300, f64::NAN, f64::INFINITY] {
            assert!(f_critical(3.0, df).is_nan() && f_critical(df, 3.0).is_nan(), "{df}");
        }
    }
}
