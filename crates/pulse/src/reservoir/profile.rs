//! How well diastole can be fitted at a given P∞ (Parragh's thesis, appendix A).

use crate::samples::mean_square;
use crate::solve::lowest;

/// The range of the time constant, in seconds.
const TIME_CONSTANTS: (f64, f64) = (0.02, 100.0);

/// The best decay at one P∞.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProfilePoint {
    /// Its time constant, in seconds.
    pub tau: f64,
    /// Its root mean square error.
    pub rmse: f64,
}

/// Fits P(t) = P∞ + (DBP − P∞)·e^((T − t)/τ) to a diastole, for τ alone.
///
/// `p` starts at the notch, and the curve passes through `dbp` after `regular` seconds. After a missed
/// beat, `p` goes on beyond that.
pub fn profile_point(p: &[f64], dt: f64, regular: f64, dbp: f64, p_inf: f64) -> Option<ProfilePoint> {
    let error = |tau: f64| {
        let (r, mut excess) = ((-dt / tau).exp(), (dbp - p_inf) * (regular / tau).exp());
        let misses = p.iter().map(|p| {
            let miss = p_inf + excess - p;
            excess *= r;
            miss
        });
        mean_square(&misses.collect::<Vec<_>>())
    };
    let (tau, error) = lowest(error, TIME_CONSTANTS, 16).filter(|_| p.len() > 2)?;
    // At P∞ = DBP the curve is level whatever τ is.
    Some(ProfilePoint { tau: if p_inf == dbp { f64::NAN } else { tau }, rmse: error.sqrt() })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::reservoir::Decay;

    #[test]
    fn a_prolonged_diastole_tells_p_inf_more_sharply() {
        let truth = Decay::new(110.0, 50.0, 1.25);
        let p: Vec<f64> = (0..300).map(|i| truth.at(f64::from(i) * 0.005)).collect();
        let at = |samples: usize, p_inf: f64| {
            profile_point(&p[..samples], 0.005, 0.6, truth.at(0.6), p_inf).unwrap()
        };
        assert!((at(121, 50.0).tau - 0.8).abs() < 1e-5 && at(300, 50.0).rmse < 1e-5);
        assert!(at(300, 0.0).rmse > 3.0 * at(121, 0.0).rmse && at(121, 0.0).rmse > 0.3);
    }
}
