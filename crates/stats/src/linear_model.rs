//! Least squares with an intercept, by a QR decomposition of the centred predictors.

use crate::moments::{Moments, squares_beyond_rounding};
use crate::notes::Notes;

/// A predictor is redundant if the others explain all but this share of its sum of squares.
const REDUNDANT: f64 = 1e-18;

/// The fit of y = b₀ + b₁x₁ + … + bₚxₚ.
pub(crate) struct Fit {
    pub(crate) n: usize,
    /// b₁ to bₚ.
    pub(crate) slopes: Vec<f64>,
    /// What each predictor adds to the model's sum of squares after those before it.
    pub(crate) ss_added: Vec<f64>,
    /// 0 if it is no more than rounding error.
    pub(crate) ss_residual: f64,
    /// The mean of each predictor.
    pub(crate) means: Vec<f64>,
    mean_y: f64,
    /// The columns of R, each down to the diagonal.
    r: Vec<Vec<f64>>,
}

/// A value and its standard error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(crate) se: f64,
}

impl Fit {
    /// Modified Gram–Schmidt on the predictors and then on y, which is as stable as Householder's method.
    /// It needs a residual degree of freedom, and predictors of which none follows from the others.
    pub(crate) fn new(y: &[f64], predictors: &[impl AsRef<[f64]>]) -> Result<Fit, Notes> {
        let n = y.len();
        if n < predictors.len() + 2 {
            return Err(Notes::TOO_FEW_SUBJECTS);
        }
        let (mut q, mut r, mut means) = (Vec::new(), Vec::new(), Vec::new());
        for x in predictors {
            let (moments, mut along, mut rest) = project(x.as_ref(), &q);
            let ss = squares_beyond_rounding(dot(&rest, &rest), n, moments.scale);
            if ss <= REDUNDANT * moments.ss {
                return Err(if moments.ss == 0.0 { Notes::NO_VARIANCE } else { Notes::COLLINEAR });
            }
            let length = ss.sqrt();
            rest.iter_mut().for_each(|x| *x /= length);
            along.push(length);
            q.push(rest);
            r.push(along);
            means.push(moments.mean());
        }
        let (moments, mut slopes, residuals) = project(y, &q);
        let beyond_rounding = |ss| squares_beyond_rounding(ss, n, moments.scale);
        let ss_added = slopes.iter().map(|effect| beyond_rounding(effect * effect)).collect();
        for (j, column) in r.iter().enumerate().rev() {
            slopes[j] /= column[j];
            (0..j).for_each(|i| slopes[i] -= column[i] * slopes[j]);
        }
        let ss_residual = beyond_rounding(dot(&residuals, &residuals));
        Ok(Fit { n, slopes, ss_added, ss_residual, means, mean_y: moments.mean(), r })
    }

    pub(crate) fn df_residual(&self) -> usize {
        self.n - self.slopes.len() - 1
    }

    pub(crate) fn ms_residual(&self) -> f64 {
        self.ss_residual / self.df_residual() as f64
    }

    pub(crate) fn ss_model(&self) -> f64 {
        self.ss_added.iter().sum()
    }

    pub(crate) fn r_squared(&self) -> f64 {
        self.ss_model() / (self.ss_model() + self.ss_residual)
    }

    /// The coefficient of predictor `j`, counted from 0.
    pub(crate) fn slope(&self, j: usize) -> Estimate {
        let weights = (0..self.slopes.len()).map(|i| f64::from(i == j)).collect();
        Estimate { value: self.slopes[j], se: (self.ms_residual() * self.leverage(weights)).sqrt() }
    }

    pub(crate) fn intercept(&self) -> Estimate {
        self.at(&vec![0.0; self.slopes.len()])
    }

    /// The fitted mean of y where the predictors have these values.
    pub(crate) fn at(&self, x: &[f64]) -> Estimate {
        let centred: Vec<f64> = x.iter().zip(&self.means).map(|(x, mean)| x - mean).collect();
        let value = self.mean_y + dot(&centred, &self.slopes);
        Estimate { value, se: (self.ms_residual() * (1.0 / self.n as f64 + self.leverage(centred))).sqrt() }
    }

    /// wᵀ(XᵀX)⁻¹w = |R⁻ᵀw|².
    fn leverage(&self, mut w: Vec<f64>) -> f64 {
        for (j, column) in self.r.iter().enumerate() {
            w[j] = (w[j] - dot(&column[..j], &w[..j])) / column[j];
        }
        dot(&w, &w)
    }
}

/// Centres `values`, and splits them into their lengths along each of `q` and what is left.
fn project(values: &[f64], q: &[Vec<f64>]) -> (Moments, Vec<f64>, Vec<f64>) {
    let moments = Moments::of(values);
    let mut rest: Vec<f64> = values.iter().map(|&x| moments.deviation(x)).collect();
    let along = q.iter().map(|q| {
        let length = dot(q, &rest);
        rest.iter_mut().zip(q).for_each(|(x, q)| *x -= length * q);
        length
    });
    (moments, along.collect(), rest)
}

/// Σ a·b, in eight lanes so that it vectorises.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        for ((lane, a), b) in lanes.iter_mut().zip(a).zip(b) {
            *lane += a * b;
        }
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(lanes).sum()
}
