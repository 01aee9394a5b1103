//! Brent's methods for a root and for a minimum.

use argmin::core::{CostFunction, Error, IterState, Problem, Solver, State};
use argmin::solver::brent::{BrentOpt, BrentRoot};

use crate::samples::argmin;

/// An argument and the function's value there.
pub(crate) type Point = (f64, f64);

const MAX_STEPS: usize = 200;

/// Far below what a result could show, so that results vary smoothly with the data.
pub(crate) const RELATIVE_TOLERANCE: f64 = 1e-11;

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
    root_within(function, low, high, RELATIVE_TOLERANCE)
}

/// The same, to a given share of its size.
pub(crate) fn root_within(
    function: impl Fn(f64) -> f64,
    low: Point,
    high: Point,
    tolerance: f64,
) -> Option<f64> {
    let solver = BrentRoot::new(low.0, high.0, tolerance * high.0.abs().max(low.0.abs()));
    finish(solver, Bracketed { function, ends: [low, high] }).map(|(root, _)| root)
}

/// The lowest point of `function` between two positive ends: the best of a geometric grid with this
/// many steps, refined between its neighbours.
pub(crate) fn lowest(function: impl Fn(f64) -> f64, (from, to): (f64, f64), steps: usize) -> Option<Point> {
    let function = |x: f64| function(x.exp());
    let at = |i: usize| from.ln() + (to / from).ln() * i.min(steps) as f64 / steps as f64;
    let grid: Vec<f64> = (0..=steps).map(|i| function(at(i))).collect();
    let best = argmin(&grid)?;
    let ends = [best.saturating_sub(1), (best + 1).min(steps)].map(|i| (at(i), grid[i]));
    let refined =
        finish(BrentOpt::new(ends[0].0, ends[1].0).set_tolerance(0.0, 1e-7), Bracketed { function, ends });
    let (x, value) = refined.filter(|&(_, value)| value <= grid[best]).unwrap_or((at(best), grid[best]));
    Some((x.exp(), value))
}

/// Stepping a solver directly spares the executor's clock, observers and copies of the state.
fn finish<C, S: Solver<C, IterState<f64, (), (), (), (), f64>>>(mut solver: S, function: C) -> Option<Point> {
    let mut problem = Problem::new(function);
    let (mut state, _) = solver.init(&mut problem, IterState::new()).ok()?;
    for _ in 0..MAX_STEPS {
        (state, _) = solver.next_iter(&mut problem, state).ok()?;
        if state.terminated() {
            break;
        }
    }
    Some((state.param.filter(|x| x.is_finite())?, state.cost))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_lowest_point_inside_or_at_an_end() {
        assert!((lowest(|x| x + 4.0 / x, (0.1, 50.0), 6).unwrap().0 - 2.0).abs() < 1e-6);
        assert!((lowest(|x| x, (0.1, 50.0), 6).unwrap().0 - 0.1).abs() < 1e-12);
    }

    #[test]
    fn finds_the_square_root_of_two() {
        let found = root(|x| x * x - 2.0, (0.0, -2.0), (2.0, 2.0)).unwrap();
        assert!((found - std::f64::consts::SQRT_2).abs() < 1e-10);
        assert_eq!(root(|x| x, (1.0, 1.0), (2.0, 2.0)), None);
    }
}
