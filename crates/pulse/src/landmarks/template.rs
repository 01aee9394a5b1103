//! Finds in one beat the notch that was judged on the average of its like.

use super::bends::half_width;
use super::notch::{Judgement, Notch, NotchKind};
use super::{Artery, nearest};
use crate::samples::{argmax, argmin, correlation, share_of, vertex};
use crate::smoothing::{SavitzkyGolay, blurred};

/// How much before and after the notch is compared. Times are shares of the period.
const WINDOW: (f64, f64) = (0.13, 0.10);

/// How far a beat's notch may lie from the average's.
const REACH: f64 = 0.08;

/// What a shift by all of that costs, in correlation.
const SHIFT_COST: f64 = 0.15;

/// How far from the best match a beat's own minimum may lie.
const SETTLING: f64 = 0.008;

/// Under this correlation the beat does not have the feature.
const LEAST_MATCH: f64 = 0.6;

/// The notch of an average beat, with the course of the slope around it.
#[derive(Clone, Debug)]
pub struct Template {
    judged: Judgement,
    period: f64,
    /// The sample at which `slope` starts.
    first: usize,
    slope: Vec<f64>,
}

impl Template {
    /// Of an average that runs from foot to foot, judged as in [`Judgement::of_average`].
    pub fn new(
        average: &[f64],
        velocity: Option<&[f64]>,
        dt: f64,
        artery: Option<Artery>,
    ) -> Option<Template> {
        let judged = Judgement::of_average(average, velocity, dt, artery)?;
        let (period, notch) = ((average.len() - 1) as f64, judged.notch.index);
        let first = notch.saturating_sub(share_of(period, WINDOW.0).max(2));
        let last = (notch + share_of(period, WINDOW.1).max(2)).min(average.len() - 1);
        Some(Template { judged, period, first, slope: slope(average, period)[first..=last].to_vec() })
    }

    /// The notch of the average itself.
    pub fn notch(&self) -> Notch {
        self.judged.notch
    }

    /// The same feature in a beat that starts at its foot: where the slope runs most like the average's.
    /// `None` if the beat ends too soon.
    pub fn find(&self, p: &[f64]) -> Option<Judgement> {
        let reach = share_of(self.period, REACH).max(1);
        let earliest = self.first.saturating_sub(reach);
        let needed = self.first + reach + self.slope.len() + half_width(self.period);
        let own = slope(&p[..p.len().min(needed)], self.period);
        let windows = own.get(earliest..)?.windows(self.slope.len()).take(self.first + reach + 1 - earliest);
        let matches: Vec<f64> = windows.map(|own| correlation(own, &self.slope).max(-1.0)).collect();
        let shift = |i: f64| earliest as f64 + i - self.first as f64;
        let cost = |i: usize| SHIFT_COST * (shift(i as f64) / reach as f64).powi(2);
        let scores: Vec<f64> = matches.iter().enumerate().map(|(i, fit)| fit - cost(i)).collect();
        let best = argmax(&scores)?;

        let place = (self.judged.place + shift(best as f64 + vertex(&scores, best))).max(1.0);
        let mut notch = Notch { index: nearest(place).min(p.len() - 1), ..self.judged.notch };
        if notch.kind == NotchKind::Minimum {
            notch.index = self.lowest_near(p, notch.index);
        }
        // At the end of the reach, the feature may well lie beyond it.
        let is_held = reach > 2 && (best == 0 || best + 1 == matches.len());
        let margin = if is_held { 0.0 } else { 1.0 + (matches[best] - LEAST_MATCH) / (1.0 - LEAST_MATCH) };
        Some(Judgement { notch, place, ..self.judged }.with_margin(margin))
    }

    fn lowest_near(&self, p: &[f64], index: usize) -> usize {
        let reach = share_of(self.period, SETTLING);
        let Some(around) = index.checked_sub(2 * reach).and_then(|first| p.get(first..=index + 2 * reach))
        else {
            return index;
        };
        argmin(&blurred(around, reach as f64)[reach..=3 * reach]).map_or(index, |i| index - reach + i)
    }
}

fn slope(p: &[f64], period: f64) -> Vec<f64> {
    SavitzkyGolay::new(2, half_width(period)).derivative(p, 1)
}
