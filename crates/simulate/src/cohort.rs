//! The simulated cohort as a source of recordings.

use std::ops::Range;

use arrow_array::RecordBatch;
use dicrotic_schema::cohort::{COHORT, Recording, Source};
use dicrotic_schema::{BadSetting, Label};
use rayon::prelude::*;

use crate::Simulation;
use crate::circulation::Circulation;
use crate::covariates::covariates;
use crate::population::Subject;
use crate::random::{Purpose, Stream};

/// Standard deviations at `noise = 1`, in mmHg, m/s and mm.
const PRESSURE_NOISE: f64 = 0.25;
const VELOCITY_NOISE: f64 = 0.008;
const DIAMETER_NOISE: f64 = 0.004;

/// Simulated carotid beats with known wave speed and notch. Samples are made as they are read.
///
/// ```
/// use dicrotic_schema::cohort::{Recording, Source};
/// use dicrotic_simulate::{Simulation, VirtualCohort};
///
/// let mut simulation = Simulation::default();
/// simulation.subjects = 3;
/// let cohort = VirtualCohort::new(&simulation)?;
/// let beat = Recording::from_batch(&cohort.read(2..3), 0);
/// assert_eq!(&*beat.recording, "sim0003");
/// # Ok::<(), dicrotic_schema::BadSetting>(())
/// ```
#[derive(Debug)]
pub struct VirtualCohort {
    simulation: Simulation,
    models: Vec<Circulation>,
    covariates: RecordBatch,
}

impl VirtualCohort {
    /// Draws the subjects and tunes their models, on the current rayon pool.
    pub fn new(simulation: &Simulation) -> Result<VirtualCohort, BadSetting> {
        simulation.validate()?;
        let Simulation { subjects, seed, visits, .. } = *simulation;
        let tune = |row| Circulation::tune(Subject::draw(seed, row / visits, row % visits));
        let models: Vec<_> = (0..subjects * visits).into_par_iter().map(tune).collect();
        Ok(VirtualCohort { simulation: simulation.clone(), covariates: covariates(&models, visits), models })
    }

    fn recording(&self, row: usize) -> Recording {
        let Simulation { seed, visits, noise, sample_rate_hz: rate, velocity_delay_ms, .. } = self.simulation;
        let (model, index, visit) = (&self.models[row], row / visits, row % visits);
        let signals = model.carotid(
            rate,
            (model.subject.period * rate).round() as usize + 1,
            velocity_delay_ms / 1000.0,
        );
        let mut stream = Stream::new(seed, index, visit, Purpose::Noise);
        let mut measured = |mut samples: Vec<f64>, sd: f64| {
            if noise > 0.0 {
                samples.iter_mut().for_each(|sample| *sample += noise * sd * stream.normal());
            }
            Some(samples)
        };

        let subject = Label::from(format!("sim{:04}", index + 1));
        let mut recording = Recording::default();
        recording.recording = match visits {
            1 => subject.clone(),
            _ => format!("{subject}_v{}", visit + 1).into(),
        };
        recording.subject = subject;
        recording.file = "simulated".into();
        recording.sample_rate = Some(rate);
        recording.start_time = Some(0.0);
        recording.pressure = measured(signals.pressure, PRESSURE_NOISE);
        recording.velocity = measured(signals.velocity, VELOCITY_NOISE);
        recording.diameter = measured(signals.diameter, DIAMETER_NOISE);
        recording
    }
}

impl Source for VirtualCohort {
    fn covariates(&self) -> &RecordBatch {
        &self.covariates
    }

    fn read(&self, rows: Range<usize>) -> RecordBatch {
        COHORT.batch(&rows.map(|row| self.recording(row)).collect::<Vec<_>>())
    }
}
