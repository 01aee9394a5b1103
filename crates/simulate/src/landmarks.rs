//! The true foot and notch of a steady pressure wave, sought where the model says that they must be.

use crate::inflow::Inflow;
use crate::kinds::Artery;
use crate::wave::Wave;

/// Seconds from valve opening.
pub(crate) struct Landmarks {
    pub(crate) foot: f64,
    pub(crate) notch: f64,
}

impl Landmarks {
    /// `travel_time` is that of a wave without loss, from the valve to the artery.
    pub(crate) fn of(pressure: &Wave, inflow: &Inflow, artery: Artery, travel_time: f64) -> Landmarks {
        // Slowed to a person's pace, so that one set of windows serves every species.
        let time = inflow.time_scale;
        let (pressure, ejection) = (pressure.slowed(time), inflow.ejection_time / time);
        let (foot, notch) = match artery {
            // So near the heart, the windows hold the travel time.
            Artery::Aorta | Artery::Carotid => {
                (foot(&pressure, 0.0, ejection), incisura(&pressure, ejection))
            }
            _ => {
                // Viscous walls carry sharp features faster than c.
                let delay = 0.8 * travel_time / time;
                (foot(&pressure, delay, ejection), trough(&pressure, delay + ejection))
            }
        };
        Landmarks { foot: time * foot, notch: time * notch }
    }
}

/// Where the tangent at the steepest upstroke meets the minimum before it.
fn foot(pressure: &Wave, opening: f64, ejection_time: f64) -> f64 {
    let steepest = pressure.derivative().highest(opening, opening + ejection_time / 2.0);
    let floor = pressure.lowest(opening - 0.05, steepest.time).value;
    steepest.time - (pressure.at(steepest.time) - floor) / steepest.value
}

/// The sharpest upward bend that valve closure makes, and when pressure rises fastest after it, if it rises.
fn bend(slope: &Wave, closure: f64) -> (f64, Option<f64>) {
    let bend = slope.derivative().highest(closure, closure + 0.07).time;
    let rebound = slope.highest(bend, bend + 0.04);
    (bend, (rebound.value > 0.0).then_some(rebound.time))
}

/// The pressure minimum that valve closure makes or, where it makes none, its bend.
fn incisura(pressure: &Wave, closure: f64) -> f64 {
    let (bend, rebound) = bend(&pressure.derivative(), closure);
    rebound.map_or(bend, |rebound| pressure.lowest(bend - 0.02, rebound).time)
}

/// The same in a limb. There pressure may rise from a systolic dip right through closure, and that dip is
/// no notch: the minimum must follow a fall just before the bend.
fn trough(pressure: &Wave, closure: f64) -> f64 {
    let slope = pressure.derivative();
    let (bend, rebound) = bend(&slope, closure);
    let fall = slope.lowest(bend - 0.04, bend);
    rebound.filter(|_| fall.value < 0.0).map_or(bend, |rebound| pressure.lowest(fall.time, rebound).time)
}
