//! The shape of one ejection, without its size or duration.

use std::f64::consts::FRAC_PI_2;

use crate::samples::{at, cubic_at, max};

/// The steps in a shape.
pub(super) const STEPS: usize = 100;

/// When Doppler flow peaked, as a share of ejection: the median of the controls in Parragh's table 5.1.
const USUAL_PEAK: f64 = 0.27;

/// Flow at each per cent of ejection. It is never negative, starts and ends at 0, and peaks at 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape(Vec<f64>);

/// Why some points are not an ejection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BadShape {
    /// There are under three.
    #[error("it has under three points")]
    TooFew,
    /// The point at this index is out of order, or not finite.
    #[error("time does not rise, or a number is missing")]
    Disordered(usize),
    /// There is no forward flow.
    #[error("its flow is never positive")]
    NoFlow,
    /// It starts or ends above half of its peak.
    #[error("it starts or ends above half of its peak, so part of ejection is missing")]
    Cut,
    /// Its first or last quarter is all under a tenth of its peak.
    #[error("it has next to no flow in its first or last quarter, so it seems to include diastole")]
    Padded,
}

impl Shape {
    /// A quarter of a sine wave up to a peak at 27 % of ejection, and a quarter of a cosine wave down.
    pub fn usual() -> Shape {
        let flow = |x: f64| (FRAC_PI_2 * (x / USUAL_PEAK).min((1.0 - x) / (1.0 - USUAL_PEAK))).sin();
        Shape(shares().map(flow).collect())
    }

    /// Of a flow or velocity that was measured from the foot on.
    pub fn of_measured(q: &[f64], notch: usize) -> Option<Shape> {
        q.get(notch)?;
        Shape::closed(shares().map(|x| cubic_at(q, x * notch as f64)))
    }

    /// Through points of time and flow, in any units, that cover ejection and no more.
    pub fn through(points: &[(f64, f64)]) -> Result<Shape, BadShape> {
        let &[(start, _), _, .., (end, _)] = points else { return Err(BadShape::TooFew) };
        let is_bad = |&i: &usize| {
            !(points[i].0.is_finite() && points[i].1.is_finite()) || (i > 0 && points[i].0 <= points[i - 1].0)
        };
        if let Some(i) = (0..points.len()).find(is_bad) {
            return Err(BadShape::Disordered(i));
        }
        let flow = |x: f64| {
            let t = start + x * (end - start);
            let i = points.partition_point(|point| point.0 <= t).clamp(1, points.len() - 1);
            let ((t0, q0), (t1, q1)) = (points[i - 1], points[i]);
            q0 + (t - t0) / (t1 - t0) * (q1 - q0)
        };
        let q: Vec<f64> = shares().map(flow).collect();
        let peak = max(&q);
        if peak > 0.0 && q[0].max(q[STEPS]) > peak / 2.0 {
            return Err(BadShape::Cut);
        }
        let shape = Shape::closed(q).ok_or(BadShape::NoFlow)?;
        let quarters = [&shape.0[..=STEPS / 4], &shape.0[STEPS - STEPS / 4..]];
        if quarters.iter().any(|quarter| max(quarter) < 0.1) { Err(BadShape::Padded) } else { Ok(shape) }
    }

    /// From a sum or a mean of the [`points`](Shape::points) of other shapes (Kips et al. 2009).
    #[doc(hidden)]
    pub fn of_sum(sum: &[f64]) -> Option<Shape> {
        Shape::closed(sum.iter().copied())
    }

    /// Backflow is dropped, and the straight line through the ends is taken away. Merely setting the ends
    /// to 0 would leave steps, which wave intensity would show as waves.
    pub(super) fn closed(q: impl IntoIterator<Item = f64>) -> Option<Shape> {
        let q: Vec<f64> = q.into_iter().collect();
        if q.len() != STEPS + 1 || !q.iter().all(|q| q.is_finite()) {
            return None;
        }
        let line = |x: f64| (1.0 - x) * q[0].max(0.0) + x * q[STEPS].max(0.0);
        let above: Vec<f64> = q.iter().zip(shares()).map(|(q, x)| (q - line(x)).max(0.0)).collect();
        let peak = max(&above);
        (peak > 1e-9 * max(&q).abs()).then(|| Shape(above.iter().map(|q| q / peak).collect()))
    }

    /// Flow at 0, 1, … 100 % of ejection.
    pub fn points(&self) -> &[f64] {
        &self.0
    }

    /// `samples` of a beat's flow from its foot, with ejection stretched to end at `notch`.
    pub fn flow(&self, notch: usize, samples: usize) -> Vec<f64> {
        (0..samples).map(|i| if i < notch { self.at(i as f64 / notch as f64) } else { 0.0 }).collect()
    }

    /// Flow at a share of ejection.
    pub(super) fn at(&self, share: f64) -> f64 {
        at(&self.0, share * STEPS as f64)
    }
}

/// The shares of ejection at which a shape has its points.
pub(super) fn shares() -> impl Iterator<Item = f64> {
    (0..=STEPS).map(|i| i as f64 / STEPS as f64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flow_models::triangular;
    use crate::samples::integral;

    #[test]
    fn the_usual_shape_has_the_area_of_a_half_sine() {
        let shape = Shape::usual();
        assert_eq!((shape.0[0], shape.0[27], shape.0[100]), (0.0, 1.0, 0.0));
        assert!((integral(&shape.0, 0.01) - 1.0 / FRAC_PI_2).abs() < 1e-4);
    }

    #[test]
    fn three_points_in_any_unit_make_the_triangle() {
        let shape = Shape::through(&[(100.0, 20.0), (190.0, 420.0), (400.0, 20.0)]).unwrap();
        let expected = triangular(0.3, 47, 120).unwrap();
        assert!(shape.flow(47, 120).iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-12));
    }

    #[test]
    fn what_is_not_one_ejection_is_refused() {
        for (points, why) in [
            (&[(0.0, 0.0), (1.0, 0.0)][..], BadShape::TooFew),
            (&[(0.0, 0.0), (1.0, 1.0), (1.0, 0.0)], BadShape::Disordered(2)),
            (&[(0.0, 0.0), (0.3, f64::NAN), (1.0, 0.0)], BadShape::Disordered(1)),
            (&[(0.0, 0.0), (0.3, -1.0), (1.0, 0.0)], BadShape::NoFlow),
            (&[(0.0, 0.0), (0.3, 1.0), (1.0, 0.8)], BadShape::Cut),
            (&[(0.0, 0.0), (0.1, 1.0), (0.3, 0.0), (0.9, 0.0)], BadShape::Padded),
        ] {
            assert_eq!(Shape::through(points), Err(why));
        }
    }
}
