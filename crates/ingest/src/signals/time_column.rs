//! The sample rate of a time column, and even steps for one that lacks them.

use dicrotic_schema::{Fault, fault};

/// The error of a time, as a share of a step, that is put down to its clock.
const JITTER: f64 = 0.01;
/// A step longer than this many usual steps is a hole, which is not interpolated.
const HOLE: f64 = 4.5;
/// An even grid may have this many times the samples that were recorded.
const MOST_GROWTH: f64 = 20.0;

/// What a time column says, in its own unit.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    /// Samples per unit of time.
    pub(super) rate: f64,
    pub(super) is_even: bool,
    /// The printed rounding, where it hides the exact rate; otherwise 0.
    rounding: f64,
}

/// Exact times give rate = (n − 1) / (tₙ − t₁), rounded ones their least-squares step, and uneven ones
/// the mean of their usual steps. A fault comes with the index of its sample.
pub(super) fn steps(times: &[f64]) -> Result<Steps, (usize, Fault)> {
    if let Some(i) = times.iter().position(|time| !time.is_finite()) {
        return Err((i, fault!(Clock, "the time is missing", "fill it in or remove the row")));
    }
    if let Some(i) = times.windows(2).position(|pair| pair[1] <= pair[0]) {
        let (before, time) = (times[i], times[i + 1]);
        let fault = match time < before {
            true => fault!(
                Clock,
                "time goes back from {before} to {time}",
                "keep one recording in a file, in time order"
            ),
            false => fault!(
                Clock,
                "time stands still at {time}",
                "remove the repeated row, export time with more decimals, or give input.sample_rate_hz with \
                 --set input.channels.time=false"
            ),
        };
        return Err((i + 1, fault));
    }
    let [first, .., last] = *times else {
        return Err((0, fault!(Clock, "one sample gives no rate", "export the whole recording")));
    };
    let step = (last - first) / (times.len() - 1) as f64;
    let (spread, noise) = (spread(times, step), 16.0 * f64::EPSILON * first.abs().max(last.abs()));
    if spread <= noise {
        return Ok(Steps { rate: 1.0 / step, is_even: true, rounding: 0.0 });
    }
    let rounding = rounding(times) + noise;
    // Where the rounding is a whole step, a doubled step is a lost sample.
    let slack = rounding.min(0.9 * step).max(2.0 * JITTER * step);
    let steps = || times.windows(2).map(|pair| pair[1] - pair[0]);
    if spread <= 2.0 * slack && steps().all(|own| (own - step).abs() <= slack) {
        return Ok(Steps { rate: 1.0 / fitted_step(times), is_even: true, rounding });
    }
    let mut sorted: Vec<f64> = steps().collect();
    let median = *sorted.select_nth_unstable_by((times.len() - 2) / 2, f64::total_cmp).1;
    let usual = steps().filter(|&own| own < 1.75 * median);
    let (sum, count) = usual.fold((0.0, 0.0), |(sum, count), own| (sum + own, count + 1.0));
    if !((last - first) * count / sum).le(&(MOST_GROWTH * times.len() as f64)) {
        let longest = steps().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(i, _)| i);
        let (before, time) = (times[longest], times[longest + 1]);
        let fault =
            fault!(Clock, "time jumps from {before} to {time}", "correct it, or split the file there");
        return Err((longest + 1, fault));
    }
    Ok(Steps { rate: count / sum, is_even: false, rounding: 0.0 })
}

impl Steps {
    /// The rate in Hz, for times in units of `unit` seconds. A `stated` or whole rate is taken if it
    /// would have printed as these times, so that 128 Hz to three decimals is 128 Hz.
    pub(super) fn rate_hz(self, times: &[f64], unit: f64, stated: Option<f64>) -> f64 {
        let measured = self.rate / unit;
        let is_as_good = |rate: &f64| {
            (rate / measured - 1.0).abs() < 1e-9
                || (self.rounding > 0.0 && spread(times, 1.0 / (rate * unit)) <= self.rounding)
        };
        stated
            .into_iter()
            .chain([measured.round()])
            .filter(|&rate| rate > 0.0)
            .find(is_as_good)
            .unwrap_or(measured)
    }
}

/// The slope of time on sample number: Σ (i − ī)(tᵢ − t₁) / Σ (i − ī)², where Σ (i − ī)² = n (n² − 1) / 12.
fn fitted_step(times: &[f64]) -> f64 {
    let n = times.len() as f64;
    let products = times.iter().enumerate().map(|(i, time)| (i as f64 - (n - 1.0) / 2.0) * (time - times[0]));
    products.sum::<f64>() / (n * (n * n - 1.0) / 12.0)
}

/// The width of the band about a line of slope `step` that holds all times.
fn spread(times: &[f64], step: f64) -> f64 {
    let offsets = times.iter().enumerate().map(|(i, time)| time - times[0] - i as f64 * step);
    let (low, high) = offsets.fold((0.0, 0.0), |(low, high), offset| {
        (if offset < low { offset } else { low }, if offset > high { offset } else { high })
    });
    high - low
}

/// The last printed place of the largest times, whether they have fixed decimals or fixed digits.
fn rounding(times: &[f64]) -> f64 {
    let largest = times[0].abs().max(times[times.len() - 1].abs());
    let place = |least: f64| {
        let large = || times.iter().filter(move |time| time.abs() >= least);
        let holds = |scale: &f64| {
            large().all(|time| {
                (time * scale - (time * scale).round()).abs() < 1e-6 + 4.0 * f64::EPSILON * largest * scale
            })
        };
        let scale = (0..10).map(|decimals| 10f64.powi(decimals)).find(holds);
        (large().count() > 3).then(|| scale.map_or(0.0, f64::recip))
    };
    place(10f64.powf(largest.log10().floor())).or_else(|| place(0.0)).unwrap_or(0.0)
}

/// Linear interpolation of `samples` at `times` onto even steps from the first time. Holes become NaN.
pub(super) fn resample(times: &[f64], samples: &[f64], step: f64) -> Vec<f64> {
    let count = ((times[times.len() - 1] - times[0]) / step + 1e-6) as usize + 1;
    let mut left = 0;
    let at = |i: usize| {
        let time = times[0] + i as f64 * step;
        while left + 2 < times.len() && times[left + 1] <= time {
            left += 1;
        }
        let (since, width) = (time - times[left], times[left + 1] - times[left]);
        match since {
            _ if since < 1e-6 * step => samples[left],
            _ if width - since < 1e-6 * step => samples[left + 1],
            _ if width > HOLE * step => f64::NAN,
            _ => samples[left] + (samples[left + 1] - samples[left]) * since / width,
        }
    };
    (0..count).map(at).collect()
}
