//! Small linear least-squares problems.

use crate::lanes::{LANES, total};
use crate::samples::mean_square;

pub(crate) fn dot(x: &[f64], y: &[f64]) -> f64 {
    let ((xs, x_rest), (ys, y_rest)) = (x.as_chunks::<LANES>(), y[..x.len()].as_chunks::<LANES>());
    let sums =
        xs.iter().zip(ys).fold([0.0; LANES], |sums, (x, y)| std::array::from_fn(|i| sums[i] + x[i] * y[i]));
    total(sums) + x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum::<f64>()
}

/// The weights, none negative, that bring the columns closest to the target, and the squared error.
pub(crate) fn nonnegative_least_squares<const N: usize>(
    columns: [&[f64]; N],
    target: &[f64],
) -> ([f64; N], f64) {
    let mut gram = [[0.0; N]; N];
    for i in 0..N {
        for j in 0..=i {
            gram[i][j] = dot(columns[i], columns[j]);
            gram[j][i] = gram[i][j];
        }
    }
    let (moments, whole) = (columns.map(|column| dot(column, target)), dot(target, target));
    // The optimum is the free optimum of some subset of the columns, and there are few subsets.
    let usable = (0..N).filter(|&i| gram[i][i] > 0.0).fold(0, |usable, i| usable | 1 << i);
    let mut best = ([0.0; N], whole);
    for subset in (1..=usable).rev().filter(|subset| subset & usable == *subset) {
        let has = |i: usize| subset >> i & 1 == 1;
        let matrix = std::array::from_fn(|i| {
            std::array::from_fn(|j| if has(i) && has(j) { gram[i][j] } else { f64::from(i == j) })
        });
        let Some(weights) = solve(matrix, std::array::from_fn(|i| if has(i) { moments[i] } else { 0.0 }))
        else {
            continue;
        };
        let error = whole - dot(&weights, &moments);
        if weights.iter().all(|&weight| weight >= 0.0) && error < best.1 {
            best = (weights, error);
            if subset == usable {
                break;
            }
        }
    }
    // The difference above loses the digits that tell good fits apart.
    let residual = |i: usize| target[i] - (0..N).map(|k| best.0[k] * columns[k][i]).sum::<f64>();
    (best.0, mean_square(&(0..target.len()).map(residual).collect::<Vec<_>>()) * target.len() as f64)
}

/// Solves a symmetric system by elimination; `None` unless it is clearly positive definite.
pub(crate) fn solve<const N: usize>(mut matrix: [[f64; N]; N], mut right: [f64; N]) -> Option<[f64; N]> {
    let diagonal: [f64; N] = std::array::from_fn(|i| matrix[i][i]);
    for i in 0..N {
        let pivot_row = Some(matrix[i]).filter(|row| row[i] > 1e-14 * diagonal[i])?;
        for j in (0..N).filter(|&j| j != i) {
            let factor = matrix[j][i] / pivot_row[i];
            matrix[j] = std::array::from_fn(|k| matrix[j][k] - factor * pivot_row[k]);
            right[j] -= factor * right[i];
        }
    }
    Some(std::array::from_fn(|i| right[i] / matrix[i][i]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_weight_that_would_be_negative_is_zero() {
        let (ramp, ones) = ([0.0, 1.0, 2.0], [1.0; 3]);
        assert_eq!(nonnegative_least_squares([&ramp, &ones], &[1.0, 3.0, 5.0]), ([2.0, 1.0], 0.0));
        assert_eq!(nonnegative_least_squares([&ramp, &ones], &[3.0, 2.0, 1.0]), ([0.0, 2.0], 2.0));
    }
}
