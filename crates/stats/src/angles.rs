//! Phases, which are the same a whole turn apart.

use std::f64::consts::TAU;

use crate::design::{Design, Stratum};
use crate::moments::is_value;

/// The unit that marks a column as an angle.
pub(crate) const UNIT: &str = "rad";

/// Moves each angle by whole turns to within half a turn of its stratum's mean direction, so that phases
/// just either side of ±π do not average to 0.
pub(crate) fn unwrapped(angles: &[f64], design: &Design) -> Vec<f64> {
    let mut moved = angles.to_vec();
    for stratum in &design.strata {
        let rows = || rows(stratum).filter(|&row| is_value(angles[row]));
        let (sin, cos) =
            rows().map(|row| angles[row].sin_cos()).fold((0.0, 0.0), |sum, x| (sum.0 + x.0, sum.1 + x.1));
        let centre = f64::atan2(sin, cos);
        rows().for_each(|row| moved[row] -= TAU * ((angles[row] - centre) / TAU).round());
    }
    moved
}

fn rows(stratum: &Stratum) -> impl Iterator<Item = usize> {
    let rows = stratum
        .groups
        .iter()
        .flat_map(|group| group.rows.iter().chain(group.cells.iter().flatten().flatten()));
    rows.map(|&row| row as usize)
}
