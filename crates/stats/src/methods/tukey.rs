//! Tukey–Kramer comparisons of pairs of groups.

use dicrotic_schema::summaries::TukeyRow;

use super::anova::OneWay;
use crate::case::Case;
use crate::distributions::StudentizedRange;
use crate::moments::Moments;

pub(crate) fn rows(case: &Case) -> Vec<TukeyRow> {
    let groups: Vec<Moments> = case.samples.iter().map(|sample| Moments::of(&sample.values)).collect();
    let one_way = OneWay::of(&groups);
    let range = one_way.can_compare().then(|| StudentizedRange::new(one_way.k, one_way.df_within()));
    let range = range.as_ref().map(|range| (range, range.critical()));
    let mut used = case.as_groups();
    used.notes |= one_way.notes();
    let rows = case.pairs().iter().map(|&(a, b)| {
        let mut row = compare(&groups[a], &groups[b], &one_way, range);
        let mut used = used;
        let notes;
        (row.key, row.pair, notes) = case.pair((a, b), [&groups[a], &groups[b]], groups[a].minus(&groups[b]));
        used.notes |= notes;
        row.tally = case.tally_all(used);
        row
    });
    rows.collect()
}

/// q = |x̄_A − x̄_B| / SE with SE = √(MS within / 2 · (1/n_A + 1/n_B)), against the studentized range of
/// all k groups; the interval is the difference ± q_crit·SE (Kramer 1956).
fn compare(a: &Moments, b: &Moments, one_way: &OneWay, range: Option<(&StudentizedRange, f64)>) -> TukeyRow {
    let mut row = TukeyRow::default();
    (row.n, row.k, row.n_a, row.n_b) = (one_way.n as i32, one_way.k as i32, a.n as i32, b.n as i32);
    let diff = a.minus(b);
    row.diff = Some(diff);
    if let Some((range, q_crit)) = range {
        let se = (one_way.ms_within() / 2.0 * (1.0 / a.n as f64 + 1.0 / b.n as f64)).sqrt();
        let q = diff.abs() / se;
        (row.q, row.q_crit, row.df) = (Some(q), Some(q_crit), Some(one_way.df_within() as f64));
        (row.ci_low, row.ci_high) = (Some(diff - q_crit * se), Some(diff + q_crit * se));
        row.cohen_d = Some(diff / one_way.ms_within().sqrt());
        row.p_adj = Some(range.survival(q));
    }
    row
}
