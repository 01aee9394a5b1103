//! Signals of known shape for the tests.

use std::f64::consts::PI;

use proptest::test_runner::{Config, RngSeed};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Repeatable noise between −1 and 1.
pub(crate) fn noise(i: usize, seed: u64) -> f64 {
    let mixed = (i as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15) ^ seed.wrapping_mul(0xD6E8_FEB8_6659_FD93);
    let mixed = (mixed ^ mixed >> 31).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    ((mixed ^ mixed >> 29) >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// A periodic pressure that leaves 80 mmHg at time 0 and falls into a notch of 105 mmHg.
#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) period: f64,
    pub(crate) systolic_dip: f64,
    pub(crate) rebound: f64,
    pub(crate) diastolic_wave: f64,
}

impl Default for Shape {
    fn default() -> Shape {
        Shape { period: 0.9, systolic_dip: 0.0, rebound: 4.0, diastolic_wave: 0.0 }
    }
}

impl Shape {
    pub(crate) fn ejection(&self) -> f64 {
        0.33 * self.period.sqrt()
    }

    pub(crate) fn at(&self, t: f64) -> f64 {
        let (t, ejection) = (t.rem_euclid(self.period), self.ejection());
        let hump = |x: f64| (PI * x.clamp(0.0, 1.0)).sin();
        if t < ejection {
            let x = t / ejection;
            let rise = 40.0 * hump((x / 0.7).min(0.5)).powi(2);
            let fall = 15.0 * ((x - 0.7).max(0.0) / 0.3).powi(2);
            return 80.0 + rise - fall - self.systolic_dip * hump((x - 0.35) / 0.35).powi(2);
        }
        let x = (t - ejection) / (self.period - ejection);
        let decay = ((-1.2 * x).exp() - (-1.2f64).exp()) / (1.0 - (-1.2f64).exp());
        80.0 + 25.0 * decay + self.rebound * hump(x / 0.15)
            - self.diastolic_wave * hump((x - 0.2) / 0.3).powi(2)
    }

    pub(crate) fn between(&self, from: f64, to: f64, dt: f64) -> Vec<f64> {
        (0..=((to - from) / dt).round() as usize).map(|i| self.at(from + i as f64 * dt)).collect()
    }

    pub(crate) fn beat(&self, dt: f64) -> Vec<f64> {
        self.between(0.0, self.period, dt)
    }
}

/// Pressure and velocity in a uniform tube: a sin² pulse of 30 mmHg and 0.3 s, and one echo of it.
pub(crate) fn tube(c: f64, reflection: f64, delay: f64, dt: f64) -> (Vec<f64>, Vec<f64>) {
    let pulse = |t: f64| 30.0 * (PI * ((t - 0.02) / 0.3).clamp(0.0, 1.0)).sin().powi(2);
    let sample = |t: f64| {
        let (forward, backward) = (pulse(t), reflection * pulse(t - delay));
        (
            80.0 + forward + backward,
            0.1 + (forward - backward) * crate::PA_PER_MMHG / (crate::BLOOD_DENSITY * c),
        )
    };
    (0..=(0.9 / dt) as usize).map(|i| sample(i as f64 * dt)).unzip()
}
