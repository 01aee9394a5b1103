//! The sums over a fitting window from which every fit at one b follows.

use crate::lanes::{LANES, Lanes, padded, total, vectorised};
use crate::samples::mean;

/// The pressures of a window, centred, and their times τ since the notch.
pub(super) struct Window {
    z: Vec<Lanes>,
    tau: Vec<Lanes>,
    /// 1 for a sample, 0 for padding.
    real: Vec<Lanes>,
    dt: f64,
    pub(super) len: f64,
    pub(super) mean: f64,
    /// Σz², the squared error of a constant.
    pub(super) zz: f64,
}

/// With e = e^(−b·t) and t from the window's start, the sums are written in w = 1 − e, which keeps
/// their precision as b → 0.
#[derive(Clone, Copy, Default)]
pub(super) struct Sums {
    pub(super) b: f64,
    /// e^(−b·τ) at the window's start, and 1 less that.
    pub(super) g: f64,
    pub(super) one_less_g: f64,
    pub(super) w: f64,
    pub(super) ww: f64,
    pub(super) zw: f64,
    pub(super) tau_e: f64,
    pub(super) tau_ew: f64,
    pub(super) tau_ez: f64,
}

impl Window {
    /// The window that starts `offset` samples after the notch.
    pub(super) fn new(p: &[f64], offset: usize, dt: f64) -> Window {
        let mean = mean(p);
        let z = padded(p.iter().map(|p| p - mean));
        Window {
            zz: crate::samples::mean_square(z.as_flattened()) * (z.len() * LANES) as f64,
            z,
            tau: padded((offset..offset + p.len()).map(|i| i as f64 * dt)),
            real: padded(p.iter().map(|_| 1.0)),
            dt,
            len: p.len() as f64,
            mean,
        }
    }

    /// Each sample's time since the notch, and its pressure.
    pub(super) fn samples(&self) -> impl Iterator<Item = (f64, f64)> {
        let pairs = self.tau.as_flattened().iter().zip(self.z.as_flattened());
        pairs.take(self.len as usize).map(|(&tau, z)| (tau, z + self.mean))
    }

    pub(super) fn sums(&self, b: f64) -> Sums {
        let delay = self.tau[0][0];
        let (g, one_less_g) =
            if delay > 0.0 { ((-b * delay).exp(), -(-b * delay).exp_m1()) } else { (1.0, 0.0) };
        let [w, ww, zw, tau_e, tau_ew, tau_ez] = accumulate(self, -(-b * self.dt).exp_m1());
        Sums { b, g, one_less_g, w, ww, zw, tau_e, tau_ew, tau_ez }
    }
}

vectorised! {
    /// `step` is w after one sample; since e multiplies, w(i + j) = w(i) + w(j)·(1 − w(i)).
    fn accumulate(window: &Window, step: f64) -> [f64; 6] {
        let join = |a: f64, b: f64| a + b * (1.0 - a);
        let two = join(step, step);
        let (three, four) = (join(two, step), join(two, two));
        let mut w = [0.0, step, two, three, four, join(four, step), join(four, two), join(four, three)];
        let eight = join(four, four);
        let keep = 1.0 - eight;
        let mut sums = [[0.0; LANES]; 6];
        for ((z, tau), real) in window.z.iter().zip(&window.tau).zip(&window.real) {
            for lane in 0..LANES {
                let (counted, tau_e) = (real[lane] * w[lane], tau[lane] * (1.0 - w[lane]));
                sums[0][lane] += counted;
                sums[1][lane] += counted * w[lane];
                sums[2][lane] += z[lane] * w[lane];
                sums[3][lane] += tau_e;
                sums[4][lane] += tau_e * w[lane];
                sums[5][lane] += tau_e * z[lane];
                w[lane] = eight + keep * w[lane];
            }
        }
        // Out of sight of the reduction, the loop is vectorised along the lanes and not across the sums.
        std::hint::black_box(sums).map(total)
    }
}
