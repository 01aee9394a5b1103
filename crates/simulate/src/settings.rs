//! The `[simulate]` section of a pipeline file.

use std::fmt::Display;
use std::ops::RangeInclusive;

use dicrotic_schema::BadSetting;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const MOST_RECORDINGS: usize = 1_000_000;

/// A simulated cohort: one beat of carotid pressure, velocity and diameter for each subject and visit.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Simulation {
    /// The number of subjects. A larger cohort begins with the subjects of a smaller one.
    #[schemars(range(min = 1, max = 1_000_000))]
    pub subjects: usize,
    /// The same seed gives the same cohort.
    pub seed: u64,
    /// Recordings of each subject. Pressures, heart rate and stiffness vary from visit to visit.
    #[schemars(range(min = 1, max = 100))]
    pub visits: usize,
    /// Measurement noise, as a multiple of that in a typical averaged beat. At 1 its standard deviation
    /// is 0.25 mmHg, 0.008 m/s and 0.004 mm.
    #[schemars(range(min = 0, max = 20))]
    pub noise: f64,
    /// Samples a second.
    #[schemars(range(min = 50, max = 10_000))]
    pub sample_rate_hz: f64,
    /// How late velocity is recorded, in milliseconds; negative if it is early.
    #[schemars(range(min = -200, max = 200))]
    pub velocity_delay_ms: f64,
}

impl Default for Simulation {
    fn default() -> Simulation {
        Simulation {
            subjects: 1037,
            seed: 1,
            visits: 1,
            noise: 0.0,
            sample_rate_hz: 200.0,
            velocity_delay_ms: 0.0,
        }
    }
}

impl Simulation {
    /// Refuses the first value that is out of range.
    pub fn validate(&self) -> Result<(), BadSetting> {
        within("subjects", self.subjects, 1..=MOST_RECORDINGS)?;
        within("visits", self.visits, 1..=100)?;
        within("noise", self.noise, 0.0..=20.0)?;
        within("sample_rate_hz", self.sample_rate_hz, 50.0..=10_000.0)?;
        within("velocity_delay_ms", self.velocity_delay_ms, -200.0..=200.0)?;
        let recordings = self.subjects * self.visits;
        if recordings > MOST_RECORDINGS {
            let message = format!(
                "subjects × visits is {recordings} recordings and the limit is {MOST_RECORDINGS}; lower either"
            );
            return Err(BadSetting::new("visits", message));
        }
        Ok(())
    }
}

fn within<T: PartialOrd + Display>(key: &str, value: T, range: RangeInclusive<T>) -> Result<(), BadSetting> {
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high) = range.into_inner();
    Err(BadSetting::new(key, format!("{value} is out of range; give a number from {low} to {high}")))
}
