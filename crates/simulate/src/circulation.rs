//! One subject's heart and arteries, tuned to their brachial pressures.

use crate::anatomy::{self, BRACHIAL, CAROTID};
use crate::inflow::Inflow;
use crate::population::Subject;
use crate::rhythm::Rhythm;
use crate::tree::solve;
use crate::wave::Wave;
use crate::{MMHG, RHO};

/// A tuned model. It keeps no waveform, so that a large cohort stays small.
#[derive(Clone, Debug)]
pub(crate) struct Circulation {
    pub(crate) subject: Subject,
    /// m³/s.
    output: f64,
    /// Mean pressure at the aortic root, Pa.
    root_pressure: f64,
    /// mmHg.
    pub(crate) brachial_map: f64,
    /// Carotid wave speed, m/s.
    pub(crate) c: f64,
    /// Seconds from valve opening to the carotid foot.
    foot: f64,
    /// Seconds from the carotid foot to the notch.
    pub(crate) notch_time: f64,
}

/// Samples at the carotid, in mmHg, m/s and mm.
pub(crate) struct Signals {
    pub(crate) pressure: Vec<f64>,
    pub(crate) velocity: Vec<f64>,
    pub(crate) diameter: Vec<f64>,
    /// The area at mean pressure, mm², which turns velocity into flow.
    pub(crate) mean_area: f64,
}

impl Circulation {
    /// Stiffness and resistances follow from the subject. The model is linear, so one solution then gives
    /// the stroke volume that yields their pulse pressure and the mean pressure that yields their DBP.
    pub(crate) fn tune(subject: Subject) -> Circulation {
        let (tree, inflow) = (anatomy::tree(&subject), Inflow::of(&subject));
        let trial = subject.expected_output();
        let [carotid, arm] = solve(&tree, &inflow.wave(trial), [CAROTID, BRACHIAL]).map(|site| site.pressure);
        let (low, high) = (arm.lowest(0.0, arm.period).value, arm.highest(0.0, arm.period).value);
        let gain = (subject.sbp - subject.dbp) * MMHG / (high - low);
        let root_pressure = subject.dbp * MMHG - gain * low;
        let foot = foot(&carotid, inflow.ejection_time);
        Circulation {
            output: gain * trial,
            root_pressure,
            brachial_map: (root_pressure + gain * arm.mean()) / MMHG,
            c: tree[CAROTID].c,
            foot,
            notch_time: notch(&carotid, inflow.ejection_time) - foot,
            subject,
        }
    }

    /// `count` samples of a run of beats or, without one, from the foot of a steady beat.
    pub(crate) fn carotid(
        &self,
        rhythm: Option<&Rhythm>,
        rate: f64,
        count: usize,
        velocity_delay: f64,
    ) -> Signals {
        let (tree, inflow) = (anatomy::tree(&self.subject), Inflow::of(&self.subject));
        let (inflow, start) = match rhythm {
            Some(rhythm) => (inflow.run(self.output, rhythm), rhythm.start),
            None => (inflow.wave(self.output), self.foot),
        };
        let [site] = solve(&tree, &inflow, [CAROTID]);
        let (artery, mean) = (&tree[CAROTID], site.pressure.mean());
        let pressure = site.pressure.sample(start, 1.0 / rate, count);
        Signals {
            diameter: pressure.iter().map(|p| 2000.0 * artery.radius * self.distension(p - mean)).collect(),
            velocity: site.flow.scaled(1.0 / artery.area()).sample(start - velocity_delay, 1.0 / rate, count),
            pressure: pressure.iter().map(|p| (self.root_pressure + p) / MMHG).collect(),
            mean_area: artery.area() * 1e6,
        }
    }

    /// What a rise of pressure in Pa multiplies diameter by, from the tube law d ln D = dP/(2ρc²).
    pub(crate) fn distension(&self, rise: f64) -> f64 {
        (rise / (2.0 * RHO * self.c.powi(2))).exp()
    }
}

/// Where the tangent at the steepest upstroke meets the minimum before it.
fn foot(pressure: &Wave, ejection_time: f64) -> f64 {
    let steepest = pressure.derivative().highest(0.0, ejection_time / 2.0);
    let floor = pressure.lowest(-0.05, steepest.time).value;
    steepest.time - (pressure.at(steepest.time) - floor) / steepest.value
}

/// The pressure minimum that valve closure makes or, where it makes none, its sharpest upward bend.
fn notch(pressure: &Wave, ejection_time: f64) -> f64 {
    let slope = pressure.derivative();
    let bend = slope.derivative().highest(ejection_time, ejection_time + 0.07).time;
    let rebound = slope.highest(bend, bend + 0.04);
    if rebound.value > 0.0 { pressure.lowest(bend - 0.02, rebound.time).time } else { bend }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tuned_model_has_the_drawn_brachial_pressures_and_a_plausible_heart() {
        for index in 0..200 {
            let model = Circulation::tune(Subject::draw(crate::Population::MiddleAged, 3, index, 0));
            let subject = &model.subject;
            let [arm] = solve(&anatomy::tree(subject), &Inflow::of(subject).wave(model.output), [BRACHIAL]);
            let samples = arm.pressure.sample(0.0, subject.period / 2000.0, 2000);
            let mmhg = || samples.iter().map(|p| (model.root_pressure + p) / MMHG);
            assert!((mmhg().fold(f64::MIN, f64::max) - subject.sbp).abs() < 0.01);
            assert!((mmhg().fold(f64::MAX, f64::min) - subject.dbp).abs() < 0.01);
            assert!((mmhg().sum::<f64>() / 2000.0 - model.brachial_map).abs() < 1e-9);
            let stroke_volume = model.output * subject.period * 1e6;
            assert!((35.0..140.0).contains(&stroke_volume), "{stroke_volume} ml");
        }
    }
}
