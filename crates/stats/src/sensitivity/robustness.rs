//! A metric across all variants, and the verdict on it.

use dicrotic_schema::sensitivity::{AGREEMENT, ChangeRow, RobustnessRow, StabilityRow, TOLERATED_CHANGE_PCT};

use super::panel::Panel;
use super::two_way::TwoWay;
use super::{Complete, MIN_SUBJECTS, finite};
use crate::notes::Notes;

/// `changes` and `stabilities` have a row for each variant.
pub(super) fn row(
    panel: &Panel,
    complete: &Complete,
    changes: &[ChangeRow],
    stabilities: &[StabilityRow],
) -> RobustnessRow {
    let Complete { variants, subjects, table } = complete;
    let (mut row, mut notes) = (RobustnessRow::default(), complete.shortage());
    (row.key, row.reference) = (panel.key.clone(), panel.reference());
    (row.n, row.k) = (subjects.len() as i32, variants.len() as i32);
    if notes == Notes::default() && table.has_spread() {
        (row.icc2, row.icc3) = (finite(table.absolute_agreement()), finite(table.consistency()));
        // Kendall's W, with its correction for ties, is the subjects' share of the variance of the ranks.
        let ranks = TwoWay::of(&variants.iter().map(|&j| panel.ranks(j, subjects)).collect::<Vec<_>>());
        row.kendall_w = finite(ranks.subjects / ranks.total());
    } else if notes == Notes::default() {
        notes |= Notes::NO_VARIANCE;
    }

    let reference = panel.grid.reference;
    let others = || variants.iter().copied().filter(|&variant| variant != reference);
    let named =
        |found: Option<(f64, usize)>| found.map(|(x, j)| (x, panel.variant(j).name.to_string())).unzip();
    let rhos = others().filter_map(|j| Some((stabilities[j].rho?, j)));
    (row.rho_min, row.rho_min_variant) = named(rhos.min_by(|a, b| a.0.total_cmp(&b.0)));
    let moves = others().filter_map(|j| Some((changes[j].change_pct?, j)));
    (row.change_max_pct, row.change_max_variant) =
        named(moves.min_by(|a, b| b.0.abs().total_cmp(&a.0.abs())));

    let is_unranked = |j: usize| stabilities[j].rho.is_none() && stabilities[j].n as usize >= MIN_SUBJECTS;
    let loses_order = others().any(is_unranked);
    notes |= Notes::NO_VARIANCE.when(loses_order);
    notes |= Notes::ZERO_MEAN.when(others().any(|j| changes[j].n > 0 && changes[j].change_pct.is_none()));
    // Without an order in the reference there is none to keep or to lose.
    row.verdict = stabilities[reference].rho.and_then(|_| verdict(&row, loses_order));
    row.tally = panel.tally(&panel.all().collect::<Vec<_>>(), subjects, notes);
    row
}

/// `loses_order` says that some variant gives every subject the same value.
fn verdict(row: &RobustnessRow, loses_order: bool) -> Option<&'static str> {
    if loses_order || row.rho_min? < AGREEMENT {
        return Some("sensitive");
    }
    let moves = row.change_max_pct.is_some_and(|change| change.abs() > TOLERATED_CHANGE_PCT);
    Some(if row.icc2? < AGREEMENT || moves { "ranks_hold" } else { "robust" })
}
