//! A periodic signal held as its harmonics, so that it can be read at any time and any rate.

use std::f64::consts::TAU;

use num_complex::Complex64;

/// x(t) = Re Σ Xₖ·e^(iωₖt), with ωₖ = 2πk/period. X₀ is the mean.
#[derive(Clone, Debug)]
pub(crate) struct Wave {
    pub(crate) period: f64,
    pub(crate) harmonics: Vec<Complex64>,
}

/// The time and value of an extreme.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Point {
    pub(crate) time: f64,
    pub(crate) value: f64,
}

impl Wave {
    pub(crate) fn omega(&self, k: usize) -> f64 {
        TAU * k as f64 / self.period
    }

    pub(crate) fn mean(&self) -> f64 {
        self.harmonics[0].re
    }

    /// Each harmonic multiplied by `gain(ω)`.
    pub(crate) fn filtered(&self, gain: impl Fn(f64) -> Complex64) -> Wave {
        let harmonics = self.harmonics.iter().enumerate().map(|(k, x)| x * gain(self.omega(k))).collect();
        Wave { period: self.period, harmonics }
    }

    pub(crate) fn scaled(&self, factor: f64) -> Wave {
        self.filtered(|_| factor.into())
    }

    /// The same wave with every time divided by `time_scale`.
    pub(crate) fn slowed(&self, time_scale: f64) -> Wave {
        Wave { period: self.period / time_scale, harmonics: self.harmonics.clone() }
    }

    pub(crate) fn derivative(&self) -> Wave {
        self.filtered(|omega| Complex64::new(0.0, omega))
    }

    pub(crate) fn at(&self, time: f64) -> f64 {
        self.sample(time, 0.0, 1)[0]
    }

    /// `count` values from `start`, `step` apart.
    pub(crate) fn sample(&self, start: f64, step: f64, count: usize) -> Vec<f64> {
        // Horner's rule in e^(iω₁t), on several samples at once because each step waits for the last.
        const LANES: usize = 8;
        let mut values = Vec::with_capacity(count + LANES);
        for first in (0..count).step_by(LANES) {
            let turns: [Complex64; LANES] =
                std::array::from_fn(|i| Complex64::cis(self.omega(1) * (start + (first + i) as f64 * step)));
            let mut sums = [Complex64::ZERO; LANES];
            for harmonic in self.harmonics.iter().rev() {
                for (sum, turn) in sums.iter_mut().zip(turns) {
                    *sum = *sum * turn + harmonic;
                }
            }
            values.extend(sums.map(|sum| sum.re));
        }
        values.truncate(count);
        values
    }

    /// The highest point from `start` to `end`: the best of a scan, then of a finer one around it.
    pub(crate) fn highest(&self, start: f64, end: f64) -> Point {
        const SCAN: f64 = 0.004;
        let near = self.scan(start, end, SCAN).time;
        self.scan((near - SCAN).max(start), (near + SCAN).min(end), SCAN / 16.0)
    }

    pub(crate) fn lowest(&self, start: f64, end: f64) -> Point {
        let mirrored = self.scaled(-1.0).highest(start, end);
        Point { value: -mirrored.value, ..mirrored }
    }

    fn scan(&self, start: f64, end: f64, longest_step: f64) -> Point {
        let steps = ((end - start) / longest_step).ceil().max(1.0);
        let step = (end - start) / steps;
        let mut best = Point { time: start, value: f64::NEG_INFINITY };
        for (i, value) in self.sample(start, step, steps as usize + 1).into_iter().enumerate() {
            if value > best.value {
                best = Point { time: start + i as f64 * step, value };
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cosine_has_its_values_slope_and_extremes() {
        let omega = TAU / 0.8;
        let wave =
            Wave { period: 0.8, harmonics: vec![3.0.into(), Complex64::from_polar(2.0, -omega * 0.1234)] };
        for (i, value) in wave.sample(0.05, 0.01, 7).into_iter().enumerate() {
            let phase = omega * (0.05 + 0.01 * i as f64 - 0.1234);
            assert!((value - 3.0 - 2.0 * phase.cos()).abs() < 1e-12);
        }
        assert!((wave.derivative().at(0.3234) + 2.0 * omega).abs() < 1e-12);
        let (top, bottom) = (wave.highest(0.0, 0.8), wave.lowest(0.0, 0.8));
        assert!((top.time - 0.1234).abs() < 2e-4 && (top.value - 5.0).abs() < 1e-5);
        assert!((bottom.time - 0.5234).abs() < 2e-4 && (bottom.value - 1.0).abs() < 1e-5);
    }
}
