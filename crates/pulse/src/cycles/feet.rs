//! The feet of an unbroken stretch of signal.

use crate::landmarks::Upstrokes;
use crate::samples::{count, max, median};
use crate::smoothing::moving_average;

/// An upstroke is measured by the rise over twice this time, in seconds.
const RISE_HALF_WIDTH: f64 = 0.04;

/// No two beats are closer than this, in seconds.
const REFRACTORY: f64 = 0.2;

/// A block holds an upstroke even at 30 bpm. In seconds.
const BLOCK: f64 = 2.1;

/// A rise under this share of the usual upstroke nearby is no beat.
const WEAKEST: f64 = 0.35;

/// A rise soon after an upstroke, and under this share of those on both sides, is a dicrotic wave.
const DICROTIC: f64 = 0.7;

#[derive(Clone, Copy)]
struct Rise {
    at: usize,
    height: f64,
}

pub(super) fn all(x: &[f64], dt: f64) -> Vec<usize> {
    if !(dt > 0.0 && x.len() as f64 * dt > REFRACTORY) {
        return Vec::new();
    }
    let rises = without_dicrotic_waves(&strong(&peaks(x, dt), dt), dt);
    let foot = |rise: &Rise| {
        let half = count(1.5 * RISE_HALF_WIDTH, dt).max(1);
        let (first, last) = (rise.at.saturating_sub(4 * half), (rise.at + 2 * half).min(x.len() - 1));
        let steep = rise.at.saturating_sub(half) - first..=(rise.at + half).min(last) - first;
        Some(first + Upstrokes::new(&x[first..=last], dt).foot(steep)?)
    };
    let mut feet: Vec<usize> = rises.iter().filter_map(foot).collect();
    feet.dedup_by(|later, earlier| *later <= *earlier + 1);
    // A stretch that begins part of the way up has lost its first foot.
    if let [first, second, ..] = feet[..]
        && first as f64 * dt < RISE_HALF_WIDTH
        && x[0] - x[second] > 0.15 * (max(&x[first..second]) - x[second])
    {
        feet.remove(0);
    }
    feet
}

/// The rises that are the largest within the refractory time.
fn peaks(x: &[f64], dt: f64) -> Vec<Rise> {
    let level = moving_average(x, count(0.012, dt));
    let (half, refractory) = (count(RISE_HALF_WIDTH, dt).max(1), count(REFRACTORY, dt));
    let height = |i: usize| level[(i + half).min(x.len() - 1)] - level[i.saturating_sub(half)];
    let mut peaks: Vec<Rise> = Vec::new();
    for at in 1..x.len() - 1 {
        let rise = Rise { at, height: height(at) };
        if rise.height <= 0.0 || rise.height < height(at - 1) || rise.height < height(at + 1) {
            continue;
        }
        match peaks.last_mut().filter(|last| at - last.at < refractory) {
            Some(last) if rise.height > last.height => *last = rise,
            Some(_) => {}
            None => peaks.push(rise),
        }
    }
    peaks
}

fn strong(peaks: &[Rise], dt: f64) -> Vec<Rise> {
    let block = |rise: &Rise| (rise.at as f64 * dt / BLOCK) as usize;
    let blocks: Vec<&[Rise]> = peaks.chunk_by(|a, b| block(a) == block(b)).collect();
    let tallest: Vec<f64> =
        blocks.iter().map(|rises| rises.iter().fold(0.0, |top, rise| rise.height.max(top))).collect();
    let kept = blocks.iter().enumerate().flat_map(|(i, rises)| {
        let usual = median(tallest[i.saturating_sub(2)..(i + 3).min(tallest.len())].iter().copied());
        rises.iter().filter(move |rise| rise.height >= WEAKEST * usual)
    });
    kept.copied().collect()
}

fn without_dicrotic_waves(rises: &[Rise], dt: f64) -> Vec<Rise> {
    let mut beats: Vec<Rise> = Vec::new();
    for (i, &rise) in rises.iter().enumerate() {
        let is_dicrotic = beats.last().is_some_and(|before| {
            let after = rises.get(i + 1).unwrap_or(before);
            let soon = (0.4 * (after.at - before.at) as f64 * dt).max(0.5);
            rise.height < DICROTIC * before.height.min(after.height)
                && ((rise.at - before.at) as f64 * dt) < soon
        });
        if !is_dicrotic {
            beats.push(rise);
        }
    }
    beats
}
