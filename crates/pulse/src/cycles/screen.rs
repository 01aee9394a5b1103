//! Judges each cycle against its neighbours.

use std::ops::{Range, RangeInclusive};

use super::features::{Features, Shape, normalised, shape};
use super::{Cycle, Rejection};
use crate::samples::median;

/// The neighbours on each side that set what is usual.
const NEIGHBOURS: usize = 10;

/// Cycles that share one median shape.
const SHARING: usize = 8;

/// The period, as a share of the usual one, that breathing can explain.
const REGULAR: RangeInclusive<f64> = 0.78..=1.3;

/// No cycle is longer, in seconds.
const LONGEST: f64 = 3.0;

const LOWEST_QUALITY: f64 = 0.9;

/// Where fewer of its neighbours than this have an acceptable shape, the signal is not a pulse.
const LOWEST_SUPPORT: f64 = 0.4;

/// The medians of the features of some cycles.
struct Usual {
    period: f64,
    pulse: f64,
    upstroke: f64,
    roughness: f64,
}

impl Usual {
    fn of(cycles: &[Features]) -> Usual {
        let of = |feature: fn(&Features) -> f64| median(cycles.iter().map(feature));
        Usual {
            period: of(|x| x.period),
            pulse: of(|x| x.pulse),
            upstroke: of(|x| x.upstroke),
            roughness: of(|x| x.roughness),
        }
    }
}

pub(super) fn screen(x: &[f64], dt: f64, spans: &[(usize, usize)]) -> Vec<Cycle> {
    let features: Vec<Features> = spans.iter().map(|&(foot, end)| Features::of(&x[foot..=end], dt)).collect();
    let overall = Usual::of(&features);
    let qualities = qualities(x, spans);
    let mut was_short = false;
    let judge = |(i, &(foot, end)): (usize, &(usize, usize))| {
        let near = around(i..i + 1, spans.len());
        let (this, usual) = (&features[i], Usual::of(&features[near.clone()]));
        let support = qualities[near.clone()].iter().filter(|&&quality| quality >= LOWEST_QUALITY).count();
        let is_short = this.period < REGULAR.start() * usual.period;
        let is_premature = std::mem::replace(&mut was_short, is_short) && spans[i - 1].1 == foot;
        let tests = [
            (
                Rejection::Artefact,
                (support as f64) < LOWEST_SUPPORT * near.len() as f64 || this.pulse > 1.7 * usual.pulse,
            ),
            (Rejection::Clipped, this.clipped),
            (Rejection::Ectopic, is_short || is_premature),
            (Rejection::Pause, this.period > (REGULAR.end() * usual.period).min(LONGEST)),
            (Rejection::Damped, is_damped(this, &usual, &overall)),
            (Rejection::Artefact, qualities[i] < LOWEST_QUALITY || is_disturbed(this, &usual)),
        ];
        let rejection = tests.into_iter().find_map(|(reason, fails)| fails.then_some(reason));
        Cycle { foot, end, quality: qualities[i], rejection }
    };
    spans.iter().enumerate().map(judge).collect()
}

fn around(cycles: Range<usize>, count: usize) -> Range<usize> {
    cycles.start.saturating_sub(NEIGHBOURS)..(cycles.end + NEIGHBOURS).min(count)
}

/// Damping may outlast the neighbours, but then it also blunts the pulse, which a weak heart does not.
fn is_damped(this: &Features, usual: &Usual, overall: &Usual) -> bool {
    let is_blunt = this.upstroke * overall.pulse < 0.75 * overall.upstroke * this.pulse;
    this.upstroke < 0.6 * usual.upstroke || (is_blunt && this.upstroke < 0.7 * overall.upstroke)
}

fn is_disturbed(this: &Features, usual: &Usual) -> bool {
    this.drift.abs() > 0.5 * usual.pulse || this.roughness > (3.0 * usual.roughness).max(0.1 * usual.pulse)
}

/// Shapes are compared over the same time from the foot, since systole does not stretch with the period.
fn qualities(x: &[f64], spans: &[(usize, usize)]) -> Vec<f64> {
    let mut qualities = Vec::with_capacity(spans.len());
    for first in (0..spans.len()).step_by(SHARING) {
        let own = first..(first + SHARING).min(spans.len());
        let near = around(own.clone(), spans.len());
        let length =
            (0.85 * median(spans[near.clone()].iter().map(|(foot, end)| (end - foot) as f64))) as usize;
        let shapes: Vec<Shape> =
            spans[near.clone()].iter().map(|&(foot, end)| shape(&x[foot..=end.min(foot + length)])).collect();
        let template =
            normalised(std::array::from_fn(|point| median(shapes.iter().map(|shape| shape[point]))));
        let correlation =
            |shape: &Shape| shape.iter().zip(&template).map(|(a, b)| a * b).sum::<f64>().clamp(0.0, 1.0);
        qualities.extend(shapes[own.start - near.start..own.end - near.start].iter().map(correlation));
    }
    qualities
}
