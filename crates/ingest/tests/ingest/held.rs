//! Slow channels that repeat their samples, and rounded ones that only seem to.

use std::f64::consts::TAU;

use dicrotic_schema::Flag;

use crate::*;

fn wave(t: f64) -> f64 {
    100.0 + 20.0 * (TAU * t / 0.83).sin() + 9.0 * (2.0 * TAU * t / 0.83 + 1.0).sin()
}

/// The samples of five seconds, and whether they are flagged.
fn read(rate: u32, sample: impl Fn(f64) -> f64) -> (Vec<f64>, bool) {
    let row = |i| format!("{},{}\n", f64::from(i) / f64::from(rate), sample(f64::from(i) / f64::from(rate)));
    let read = one(format!("t_s,p_mmHg\n{}", (0..5 * rate).map(row).collect::<String>()), "");
    (read.pressure.expect("a pressure"), read.flags == Flag::Resampled.into())
}

fn held(t: f64, rate: f64) -> f64 {
    wave((t * rate + 1e-6).floor() / rate)
}

#[test]
fn held_samples_are_interpolated_at_any_ratio_and_phase() {
    for (rate, own) in
        [(1000, 200.0), (1000, 500.0), (1000, 128.0), (1000, 400.0), (200, 125.0), (256, 200.0)]
    {
        let shift = 3.0 / f64::from(rate);
        let (samples, is_flagged) = read(rate, |t| held(t + shift, own));
        assert!(is_flagged && samples.len() == 5 * rate as usize, "{own} Hz at {rate} Hz");
        let slope_error = |i: usize| {
            let t = i as f64 / f64::from(rate) + shift;
            let rise = wave(t + 1.0 / f64::from(rate)) - wave(t);
            (samples[i + 1] - samples[i] - rise).abs() * f64::from(rate)
        };
        // The steepest slope is about 270 mmHg/s.
        let worst = (50..samples.len() - 50).map(slope_error).fold(0.0, f64::max);
        assert!(worst < 20.0, "{own} Hz at {rate} Hz: {worst}");
    }
}

#[test]
fn held_samples_are_noticed_despite_rounding_and_gaps() {
    assert!(read(1000, |t| held(t, 200.0).round()).1);
    assert!(read(1000, |t| (held(t, 128.0) * 10.0).round() / 10.0).1);
    let (samples, is_flagged) =
        read(1000, |t| if (2.0015..2.1025).contains(&t) { f64::NAN } else { held(t, 200.0) });
    assert!(is_flagged && samples.iter().filter(|p| p.is_nan()).count() == 101);
    assert!(samples.iter().zip(0..).all(|(p, i)| p.is_nan() || (p - wave(f64::from(i) / 1e3)).abs() < 0.1));
}

#[test]
fn coarse_rounding_is_not_holding() {
    for rate in [50, 125, 200, 1000, 4000] {
        for step in [0.01, 0.1, 0.4, 1.0, 4.0] {
            let rounded = |t: f64| (wave(t) / step).round() * step;
            let (samples, is_flagged) = read(rate, rounded);
            assert!(!is_flagged && samples[7] == rounded(7.0 / f64::from(rate)), "{step} at {rate} Hz");
        }
        let three_figures = |t| format!("{:.2e}", wave(t)).parse().unwrap();
        assert!(!read(rate, three_figures).1 && !read(rate, |t| wave(t).max(105.0)).1, "{rate} Hz");
    }
}
