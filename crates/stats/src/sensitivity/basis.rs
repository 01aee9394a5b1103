//! An orthonormal basis that grows a column at a time, for models whose columns may be redundant.

use crate::linear_model::dot;

/// A column is taken to lie in the basis if less than this share of its length is outside.
const COLLINEAR: f64 = 1e-8;

#[derive(Default)]
pub(super) struct Basis(Vec<Vec<f64>>);

impl Basis {
    pub(super) fn rank(&self) -> usize {
        self.0.len()
    }

    pub(super) fn truncate(&mut self, rank: usize) {
        self.0.truncate(rank);
    }

    /// Adds a column unless it follows from the earlier ones, and says whether it did so.
    pub(super) fn add(&mut self, column: &[f64]) -> bool {
        // A second pass removes what rounding left behind in the first.
        let rest = self.residual(&self.residual(column));
        let length = dot(&rest, &rest).sqrt();
        let is_new = length > COLLINEAR * dot(column, column).sqrt();
        self.0.extend(is_new.then(|| rest.iter().map(|x| x / length).collect()));
        is_new
    }

    /// `y` less its least-squares fit.
    pub(super) fn residual(&self, y: &[f64]) -> Vec<f64> {
        let mut rest = y.to_vec();
        for unit in &self.0 {
            let along = dot(unit, &rest);
            rest.iter_mut().zip(unit).for_each(|(x, u)| *x -= along * u);
        }
        rest
    }
}
