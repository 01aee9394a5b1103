//! Means and sums of squares that keep their digits.

/// A spread under this share of the values' size is taken for rounding error.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// `x`, or 0 if rounding values as large as `scale` could have made it.
pub(crate) fn beyond_rounding(x: f64, scale: f64) -> f64 {
    if x.abs() <= ROUNDING * scale { 0.0 } else { x }
}

/// A sum of `n` squares, or 0 if rounding values as large as `scale` could have made it.
pub(crate) fn squares_beyond_rounding(ss: f64, n: usize, scale: f64) -> f64 {
    if ss <= n as f64 * (ROUNDING * scale).powi(2) { 0.0 } else { ss }
}

/// The size, mean and sum of squares of a sample, by two passes over its distances from its first value.
///
/// The mean is kept in two parts, so that means which share many leading digits can be subtracted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moments {
    pub(crate) n: usize,
    origin: f64,
    offset: f64,
    /// Σ (x − mean)².
    pub(crate) ss: f64,
    /// The largest |x|.
    pub(crate) scale: f64,
}

impl Moments {
    /// The mean of no values is NaN.
    pub(crate) fn of(values: &[f64]) -> Moments {
        let (n, origin) = (values.len(), values.first().copied().unwrap_or(f64::NAN));
        let offset = fold(values, |x| x - origin, |a, b| a + b) / n as f64;
        let scale = fold(values, f64::abs, |a, b| if a > b { a } else { b });
        let ss = fold(values, |x| (x - origin - offset).powi(2), |a, b| a + b);
        Moments { n, origin, offset, ss: squares_beyond_rounding(ss, n, scale), scale }
    }

    /// The moments of `a − b`. Its rounding error is that of `a` and `b`, however small the differences.
    pub(crate) fn of_differences(a: &[f64], b: &[f64]) -> Moments {
        let differences: Vec<f64> = a.iter().zip(b).map(|(a, b)| a - b).collect();
        let scale = a.iter().chain(b).fold(0.0, |scale, x| x.abs().max(scale));
        let moments = Moments::of(&differences);
        Moments { ss: squares_beyond_rounding(moments.ss, moments.n, scale), scale, ..moments }
    }

    pub(crate) fn mean(&self) -> f64 {
        self.origin + self.offset
    }

    /// `x` minus the mean.
    pub(crate) fn deviation(&self, x: f64) -> f64 {
        x - self.origin - self.offset
    }

    /// This mean minus the other's.
    pub(crate) fn minus(&self, other: &Moments) -> f64 {
        (self.origin - other.origin) + (self.offset - other.offset)
    }

    /// √(SS / (n − 1)); NaN for fewer than two values.
    pub(crate) fn sd(&self) -> f64 {
        if self.n < 2 { f64::NAN } else { (self.ss / (self.n - 1) as f64).sqrt() }
    }

    /// SD / √n.
    pub(crate) fn sem(&self) -> f64 {
        self.sd() / (self.n as f64).sqrt()
    }
}

/// Combines terms from 0 in eight lanes: a fixed order that vectorises and rounds less than one lane.
fn fold(values: &[f64], term: impl Fn(f64) -> f64, combine: impl Fn(f64, f64) -> f64) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut lanes = [0.0; 8];
    for chunk in chunks {
        for (lane, &x) in lanes.iter_mut().zip(chunk) {
            *lane = combine(*lane, term(x));
        }
    }
    rest.iter().map(|&x| term(x)).chain(lanes).fold(0.0, combine)
}

/// Whether `x` is a value. Beyond this size squares overflow, and packages keep their missing codes.
pub(crate) fn is_value(x: f64) -> bool {
    x.abs() < 1e150
}
