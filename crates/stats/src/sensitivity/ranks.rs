//! Ranks, and how well two rankings agree.

/// Values that are sorted once, so that any subset of them is ranked in one pass. NaN is no value.
pub(super) struct Ordered {
    values: Vec<f64>,
    /// The places of the values, from the smallest up.
    order: Vec<u32>,
}

impl Ordered {
    pub(super) fn new(values: Vec<f64>) -> Ordered {
        let mut sorted: Vec<(f64, u32)> =
            values.iter().copied().zip(0..).filter(|(x, _)| !x.is_nan()).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Ordered { values, order: sorted.iter().map(|&(_, place)| place).collect() }
    }

    pub(super) fn get(&self, place: usize) -> f64 {
        self.values[place]
    }

    pub(super) fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    /// The ranks, from 1, of the values at `places` among themselves. Ties share their mean rank.
    pub(super) fn ranks(&self, places: &[usize]) -> Vec<f64> {
        let mut slots = vec![None; self.values.len()];
        for (slot, &place) in places.iter().enumerate() {
            slots[place] = Some(slot);
        }
        let sorted: Vec<(f64, usize)> =
            self.order.iter().filter_map(|&i| Some((self.values[i as usize], slots[i as usize]?))).collect();
        let (mut ranks, mut below) = (vec![f64::NAN; places.len()], 0);
        for ties in sorted.chunk_by(|a, b| are_tied(a.0, b.0)) {
            let rank = below as f64 + (ties.len() + 1) as f64 / 2.0;
            ties.iter().for_each(|&(_, slot)| ranks[slot] = rank);
            below += ties.len();
        }
        ranks
    }
}

/// Rounding must not put equal values in an order, as it would the means of equal beats.
fn are_tied(a: f64, b: f64) -> bool {
    crate::moments::beyond_rounding(a - b, a.abs()) == 0.0
}

/// Spearman's rho, which is Pearson's correlation of the ranks; NaN if either ranking is all ties.
pub(super) fn spearman(a: &[f64], b: &[f64]) -> f64 {
    let middle = (a.len() + 1) as f64 / 2.0;
    let (mut ab, mut aa, mut bb) = (0.0, 0.0, 0.0);
    for (a, b) in a.iter().zip(b).map(|(a, b)| (a - middle, b - middle)) {
        (ab, aa, bb) = (ab + a * b, aa + a * a, bb + b * b);
    }
    ab / (aa * bb).sqrt()
}

/// The share of subjects whose two ranks are in one quartile. A subject on a boundary is in the lower.
pub(super) fn same_quartile(a: &[f64], b: &[f64]) -> f64 {
    let n = a.len() as f64;
    let quartile = |rank: f64| (4.0 * (rank - 1.0) / (n - 1.0)).ceil().max(1.0);
    a.iter().zip(b).filter(|&(&a, &b)| quartile(a) == quartile(b)).count() as f64 / n
}
