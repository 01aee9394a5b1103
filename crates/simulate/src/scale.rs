//! A species as multiples of the reference person. Every value for rodents is assumed.

use crate::kinds::Population;

/// What the model's human constants are multiplied by. For people each is 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scale {
    pub(crate) mass: f64,
    /// Of the period, and so of every duration and time constant.
    pub(crate) time: f64,
    pub(crate) wave_speed: f64,
    pub(crate) pulse_pressure: f64,
    /// Periods are whole samples at this rate and its multiples, so that a beat ends exactly on a foot.
    period_grid_hz: f64,
}

impl Scale {
    pub(crate) fn of(population: Population) -> Scale {
        // In kg, bpm, m/s and mmHg.
        let typical = |weight: f64, heart_rate: f64, c: f64, pulse_pressure: f64, period_grid_hz| Scale {
            mass: weight / 73.0,
            time: 64.0 / heart_rate,
            wave_speed: c / 6.6,
            pulse_pressure: pulse_pressure / 54.0,
            period_grid_hz,
        };
        match population {
            Population::Rats => typical(0.35, 370.0, 5.0, 35.0, 1000.0),
            Population::Mice => typical(0.027, 570.0, 3.8, 33.0, 2000.0),
            _ => typical(73.0, 64.0, 6.6, 54.0, 200.0),
        }
    }

    pub(crate) fn length(&self) -> f64 {
        self.mass.cbrt()
    }

    /// Area goes as flow does, so that velocities are much the same in every species.
    pub(crate) fn radius(&self) -> f64 {
        self.flow().sqrt()
    }

    pub(crate) fn flow(&self) -> f64 {
        self.mass.powf(0.75)
    }

    /// The period on the grid that is nearest to a heart rate in bpm.
    pub(crate) fn whole_period(&self, heart_rate: f64) -> f64 {
        (60.0 / heart_rate * self.period_grid_hz).round() / self.period_grid_hz
    }
}
