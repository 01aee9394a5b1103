//! Empty rows among samples that have no times. Skipping one would move every later sample.

use crate::{Result, limits};

/// The index of a sample, and a number of rows just above it.
pub(super) type Run = (usize, usize);

/// The runs of missing samples. Empty rows that follow most samples are only the file's spacing.
pub(super) fn gaps(empty: &[Run], samples: usize) -> Vec<Run> {
    let counts = || empty.iter().map(|run| run.1).filter(|&count| count > 0);
    let spacing = if 2 * counts().count() >= samples { counts().min().unwrap_or(0) } else { 0 };
    let missing = |&(sample, count): &Run| (sample, count.saturating_sub(spacing) / (spacing + 1));
    empty.iter().map(missing).filter(|run| run.1 > 0).collect()
}

pub(super) fn with_gaps(samples: &[f64], gaps: &[Run]) -> Result<Vec<f64>> {
    let length = limits::SAMPLES.check(samples.len() + gaps.iter().map(|gap| gap.1).sum::<usize>())?;
    let (mut all, mut from) = (Vec::with_capacity(length), 0);
    for &(sample, count) in gaps {
        all.extend(&samples[from..sample]);
        all.resize(all.len() + count, f64::NAN);
        from = sample;
    }
    all.extend(&samples[from..]);
    Ok(all)
}
