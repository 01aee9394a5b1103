//! Brent's root finder.

use argmin::core::{CostFunction, Error, IterState, Problem, Solver, State};
use argmin::solver::brent::BrentRoot;

/// An argument and the function's value there.
pub(crate) type Point = (f64, f64);

const MAX_STEPS: usize = 200;

/// Far below what a result could show, so that results vary smoothly with the data.
const RELATIVE_TOLERANCE: f64 = 1e-11;

struct Bracketed<F> {
    function: F,
    ends: [Point; 2],
}

impl<F: Fn(f64) -> f64> CostFunction for Bracketed<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, Error> {
        // The caller's values decided that there is a root here, so they must be the ones that count.
        let known = self.ends.iter().find(|(end, _)| end == x);
        Ok(known.map_or_else(|| (self.function)(*x), |&(_, value)| value))
    }
}

/// The root of `function` between two points where it has opposite signs.
pub(crate) fn root(function: impl Fn(f64) -> f64, low: Point, high: Point) -> Option<f64> {
    let mut solver = BrentRoot::new(low.0, high.0, RELATIVE_TOLERANCE * high.0.abs().max(low.0.abs()));
    let mut problem = Problem::new(Bracketed { function, ends: [low, high] });
    // Stepping the solver directly spares the executor's clock, observers and copies of the state.
    let (mut state, _) = solver.init(&mut problem, IterState::new()).ok()?;
    for _ in 0..MAX_STEPS {
        (state, _) = solver.next_iter(&mut problem, state).ok()?;
        if state.terminated() {
            break;
        }
    }
    state.param.filter(|root| root.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_square_root_of_two() {
        let found = root(|x| x * x - 2.0, (0.0, -2.0), (2.0, 2.0)).unwrap();
        assert!((found - std::f64::consts::SQRT_2).abs() < 1e-10);
        assert_eq!(root(|x| x, (1.0, 1.0), (2.0, 2.0)), None);
    }
}
