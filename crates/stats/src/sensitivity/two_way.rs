//! The two-way analysis of variance of n subjects in k variants, with one value in each cell.

use crate::moments::{Moments, squares_beyond_rounding};

pub(super) struct TwoWay {
    n: f64,
    k: f64,
    /// Each variant's mean less the grand mean.
    pub(super) effects: Vec<f64>,
    /// The sums of squares.
    pub(super) subjects: f64,
    pub(super) variants: f64,
    pub(super) residual: f64,
}

impl TwoWay {
    /// From one list of values for each variant.
    pub(super) fn of(columns: &[impl AsRef<[f64]>]) -> TwoWay {
        let (n, k) = (columns.first().map_or(0, |column| column.as_ref().len()), columns.len());
        let moments: Vec<Moments> = columns.iter().map(|column| Moments::of(column.as_ref())).collect();
        let mut subjects = vec![0.0; n];
        for (column, moments) in columns.iter().zip(&moments) {
            for (effect, &x) in subjects.iter_mut().zip(column.as_ref()) {
                *effect += moments.deviation(x) / k as f64;
            }
        }
        let mut residual = 0.0;
        for (column, moments) in columns.iter().zip(&moments) {
            for (effect, &x) in subjects.iter().zip(column.as_ref()) {
                residual += (moments.deviation(x) - effect).powi(2);
            }
        }
        let offsets: Vec<f64> = moments.iter().map(|each| each.minus(&moments[0])).collect();
        let centre = Moments::of(&offsets);
        let scale = moments.iter().fold(0.0, |scale, each| each.scale.max(scale));
        let [subjects, variants, residual] =
            [k as f64 * subjects.iter().map(|x| x * x).sum::<f64>(), n as f64 * centre.ss, residual]
                .map(|ss| squares_beyond_rounding(ss, n * k, scale));
        let effect = |&x: &f64| if variants > 0.0 { centre.deviation(x) } else { 0.0 };
        let effects = offsets.iter().map(effect).collect();
        TwoWay { n: n as f64, k: k as f64, effects, subjects, variants, residual }
    }

    pub(super) fn total(&self) -> f64 {
        self.subjects + self.variants + self.residual
    }

    /// Whether subjects differ at all, in any variant.
    pub(super) fn has_spread(&self) -> bool {
        self.subjects + self.residual > 0.0
    }

    /// ICC(2,1) = (BMS − EMS) / (BMS + (k − 1)·EMS + k·(JMS − EMS) / n) (Shrout and Fleiss 1979).
    pub(super) fn absolute_agreement(&self) -> f64 {
        let (bms, jms, ems) = self.mean_squares();
        (bms - ems) / (bms + (self.k - 1.0) * ems + self.k * (jms - ems) / self.n)
    }

    /// ICC(3,1) = (BMS − EMS) / (BMS + (k − 1)·EMS).
    pub(super) fn consistency(&self) -> f64 {
        let (bms, _, ems) = self.mean_squares();
        (bms - ems) / (bms + (self.k - 1.0) * ems)
    }

    fn mean_squares(&self) -> (f64, f64, f64) {
        let (n, k) = (self.n - 1.0, self.k - 1.0);
        (self.subjects / n, self.variants / k, self.residual / (n * k))
    }
}
