//! Loops over eight samples at a time.
//!
//! The lanes fix the order of every addition and nothing is fused, so each instruction set gives the
//! same bits.

pub(crate) const LANES: usize = 8;

pub(crate) type Lanes = [f64; LANES];

/// Compiles a function for several instruction sets and picks one at run time.
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets("x86_64+avx512f+avx512dq+avx512vl", "x86_64+avx2"))]
        $function
    };
}
pub(crate) use vectorised;

/// The values in groups of eight, the last filled up with zeros.
pub(crate) fn padded(values: impl ExactSizeIterator<Item = f64>) -> Vec<Lanes> {
    let mut groups = vec![[0.0; LANES]; values.len().div_ceil(LANES)];
    for (slot, value) in groups.as_flattened_mut().iter_mut().zip(values) {
        *slot = value;
    }
    groups
}

#[inline(always)]
pub(crate) fn total(lanes: Lanes) -> f64 {
    let [a, b, c, d, e, f, g, h] = lanes;
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// Folds the values lane by lane, from `start`.
#[inline(always)]
pub(crate) fn fold(values: &[f64], start: f64, step: impl Fn(f64, f64) -> f64) -> Lanes {
    let (groups, rest) = values.as_chunks::<LANES>();
    let mut lanes = [start; LANES];
    for group in groups {
        lanes = std::array::from_fn(|lane| step(lanes[lane], group[lane]));
    }
    for (lane, &value) in lanes.iter_mut().zip(rest) {
        *lane = step(*lane, value);
    }
    lanes
}
