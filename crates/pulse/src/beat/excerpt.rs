//! The beat of a file that was cut from a longer signal: it may start before its foot, and may end on the
//! next upstroke. Times are shares of the period.

use super::seam::Seam;
use super::{Bounds, Extent, NotOneBeat, UPSTROKE};
use crate::landmarks::{Upstrokes, trough_before};
use crate::samples::{amplitude, argmin, max, share_of};

/// A closing rise by this share of the pulse is steep enough for a tangent.
const CLOSING_UPSTROKE: f64 = 0.15;

/// How long such a rise may have lasted.
const CLOSING_REACH: f64 = 0.1;

/// What happens within this time of a file's start happens at the start.
const EDGE: f64 = 0.012;

/// After a run-up this long, a file that ends this share of the pulse above its trough is cut short.
const TELLING: f64 = 0.05;

/// `None` if the file starts at its trough and shows no second upstroke, and so is a whole cycle.
pub(super) fn bounds(p: &[f64]) -> Result<Option<Bounds>, NotOneBeat> {
    // The file's length stands in for the period until that is known.
    let Some(rough) = at_period(p, p.len() as f64)? else { return Ok(None) };
    at_period(p, rough.steps() as f64)
}

fn at_period(p: &[f64], period: f64) -> Result<Option<Bounds>, NotOneBeat> {
    let (last, pulse) = (p.len() - 1, amplitude(p));
    let upstrokes = Upstrokes::new(p, period);
    let rises = upstrokes.rises(UPSTROKE * pulse);
    let opening = rises.first().ok_or(NotOneBeat::NoPulse)?;
    let foot = upstrokes.foot(opening.clone()).ok_or(NotOneBeat::NoPulse)?;
    let start = trough_before(p, period, foot);
    let recent = last.saturating_sub(share_of(period, CLOSING_REACH)).max(*opening.end());
    let low = recent + argmin(&p[recent..]).unwrap_or(0);
    if rises.len() == 1 && max(p) - p[low] < UPSTROKE / 2.0 * pulse {
        return Err(NotOneBeat::NoPulse);
    }

    let has_closing_rise = p[last] - p[low] > CLOSING_UPSTROKE * pulse;
    let closing = rises.get(1).cloned().or(has_closing_rise.then_some(low..=last));
    let (end, join, extent) = match closing.and_then(|rise| upstrokes.foot(rise)) {
        Some(end) => (end, 0, Extent::Enough),
        None if (start as f64) < EDGE * period => return Ok(None),
        None => {
            // The rest of the closing upturn is taken from the opening one.
            let join = start + last - trough_before(p, period, last);
            let is_cut = start as f64 > TELLING * period && p[low] - p[start] > TELLING * pulse;
            ((last + foot).saturating_sub(join), join, if is_cut { Extent::CutShort } else { Extent::Enough })
        }
    };
    let steps = end.checked_sub(foot).filter(|&steps| steps > 1).ok_or(NotOneBeat::NoPulse)?;
    if rises.len() > 2 || (rises.len() == 2 && last.saturating_sub(end) > steps * 3 / 4) {
        return Err(NotOneBeat::Several(rises.len()));
    }
    let decay_end = trough_before(p, period, end).max(foot + 1);
    let seam = Seam::at(last as isize, join as isize);
    Ok(Some(Bounds { seam, extent, ..Bounds::within([start, foot, decay_end, end]) }))
}
