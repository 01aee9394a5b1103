//! One subject's heart and arteries, tuned to their brachial or, in a rodent, aortic pressures.

use crate::anatomy::{self, site};
use crate::inflow::Inflow;
use crate::kinds::Artery;
use crate::landmarks::Landmarks;
use crate::population::Subject;
use crate::rhythm::Rhythm;
use crate::tree::{solve, travel_time};
use crate::{MMHG, RHO};

/// A tuned model. It keeps no waveform, so that a large cohort stays small.
#[derive(Clone, Debug)]
pub(crate) struct Circulation {
    pub(crate) subject: Subject,
    /// Where the signals are recorded.
    artery: Artery,
    /// m³/s.
    output: f64,
    /// Mean pressure at the aortic root, Pa.
    root_pressure: f64,
    /// The mean where the subject's SBP and DBP hold, mmHg.
    pub(crate) map: f64,
    /// The artery's wave speed, m/s.
    pub(crate) c: f64,
    /// Seconds from valve opening to the foot in the artery.
    foot: f64,
    /// Seconds from that foot to the notch.
    pub(crate) notch_time: f64,
    /// Seconds of forward flow through the valve.
    pub(crate) ejection_time: f64,
}

/// Samples in the artery, in mmHg, m/s and mm.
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
    pub(crate) fn tune(subject: Subject, artery: Artery) -> Circulation {
        let (tree, inflow) = (anatomy::tree(&subject, artery), Inflow::of(&subject));
        let trial = subject.expected_output();
        let sites = [artery, subject.population.gauged_artery()].map(site);
        let [recorded, gauged] = solve(&tree, &inflow.wave(trial), sites).map(|outlet| outlet.pressure);
        let gauged = gauged.slowed(subject.scale.time);
        let (low, high) = (gauged.lowest(0.0, gauged.period).value, gauged.highest(0.0, gauged.period).value);
        let gain = (subject.sbp - subject.dbp) * MMHG / (high - low);
        let root_pressure = subject.dbp * MMHG - gain * low;
        let Landmarks { foot, notch } =
            Landmarks::of(&recorded, &inflow, artery, travel_time(&tree, site(artery)));
        Circulation {
            artery,
            output: gain * trial,
            root_pressure,
            map: (root_pressure + gain * gauged.mean()) / MMHG,
            c: tree[site(artery)].c,
            foot,
            notch_time: notch - foot,
            ejection_time: inflow.ejection_time,
            subject,
        }
    }

    /// `count` samples of a run of beats or, without one, from the foot of a steady beat.
    pub(crate) fn signals(
        &self,
        rhythm: Option<&Rhythm>,
        rate: f64,
        count: usize,
        velocity_delay: f64,
    ) -> Signals {
        let (tree, inflow) = (anatomy::tree(&self.subject, self.artery), Inflow::of(&self.subject));
        let (inflow, start) = match rhythm {
            Some(rhythm) => (inflow.run(self.output, rhythm), rhythm.start),
            None => (inflow.wave(self.output), self.foot),
        };
        let [outlet] = solve(&tree, &inflow, [site(self.artery)]);
        let (artery, mean) = (&tree[site(self.artery)], outlet.pressure.mean());
        let pressure = outlet.pressure.sample(start, 1.0 / rate, count);
        Signals {
            diameter: pressure.iter().map(|p| 2000.0 * artery.radius * self.distension(p - mean)).collect(),
            velocity: outlet.flow.scaled(1.0 / artery.area()).sample(
                start - velocity_delay,
                1.0 / rate,
                count,
            ),
            pressure: pressure.iter().map(|p| (self.root_pressure + p) / MMHG).collect(),
            mean_area: artery.area() * 1e6,
        }
    }

    /// What a rise of pressure in Pa multiplies diameter by, from the tube law d ln D = dP/(2ρc²).
    pub(crate) fn distension(&self, rise: f64) -> f64 {
        (rise / (2.0 * RHO * self.c.powi(2))).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tuned_model_has_the_drawn_brachial_pressures_and_a_plausible_heart() {
        for index in 0..200 {
            let model =
                Circulation::tune(Subject::draw(crate::Population::MiddleAged, 3, index, 0), Artery::Finger);
            let subject = &model.subject;
            let [arm] = solve(
                &anatomy::tree(subject, Artery::Brachial),
                &Inflow::of(subject).wave(model.output),
                [site(Artery::Brachial)],
            );
            let samples = arm.pressure.sample(0.0, subject.period / 2000.0, 2000);
            let mmhg = || samples.iter().map(|p| (model.root_pressure + p) / MMHG);
            assert!((mmhg().fold(f64::MIN, f64::max) - subject.sbp).abs() < 0.01);
            assert!((mmhg().fold(f64::MAX, f64::min) - subject.dbp).abs() < 0.01);
            assert!((mmhg().sum::<f64>() / 2000.0 - model.map).abs() < 1e-9);
            let stroke_volume = model.output * subject.period * 1e6;
            assert!((35.0..140.0).contains(&stroke_volume), "{stroke_volume} ml");
        }
    }
}
