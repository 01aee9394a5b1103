//! A signal drawn in Braille dots, with its landmarks below it.

use dicrotic_pipeline::{FoundBeat, Trace};

/// In characters; each has two columns and four rows of dots.
const WIDTH: usize = 72;
const HEIGHT: usize = 9;

/// More beats than this would be too narrow to judge.
const BEATS_SHOWN: f64 = 6.5;

pub(crate) fn plot(trace: &Trace, beats: &[FoundBeat]) -> String {
    let (first, samples) = window(trace, beats);
    let finite = || samples.iter().copied().filter(|x| x.is_finite());
    let (Some(low), Some(high)) = (finite().reduce(f64::min), finite().reduce(f64::max)) else {
        return String::new();
    };
    let time = |i: usize| trace.start_time + i as f64 / trace.sample_rate;
    let (from, to) = (time(first), time(first + samples.len() - 1));

    let mut text = format!("{}\n", trace.label);
    for (i, line) in dots(samples, low, high).iter().enumerate() {
        let label = [(0, high), (HEIGHT - 1, low)]
            .into_iter()
            .find(|&(row, _)| row == i)
            .map(|(_, level)| format!("{level:.2}"));
        let line: String = line.iter().filter_map(|&bits| char::from_u32(0x2800 + u32::from(bits))).collect();
        text += &format!("{:>9} ┤{line}\n", label.unwrap_or_default());
    }
    let mut marks = [' '; WIDTH];
    let mut mark = |time: f64, sign: char| {
        if (from..=to).contains(&time) {
            marks[(((time - from) / (to - from) * WIDTH as f64) as usize).min(WIDTH - 1)] = sign;
        }
    };
    for beat in beats {
        beat.notch.into_iter().filter(|_| beat.rejection.is_none()).for_each(|notch| mark(notch, 'n'));
        mark(beat.foot, if beat.rejection.is_some() { 'x' } else { '^' });
    }
    let (marks, legend) =
        (String::from_iter(marks), if beats.is_empty() { "" } else { "^ foot   n notch   x rejected beat" });
    format!(
        "{text}{:11}{}\n{:11}{:<14}{legend:^44}{:>14}\n",
        "",
        marks.trim_end(),
        "",
        format!("{from:.2} s"),
        format!("{to:.2} s")
    )
}

/// A few beats from the first accepted one on, or everything if none was found.
fn window<'a>(trace: &'a Trace, beats: &[FoundBeat]) -> (usize, &'a [f64]) {
    let Some(beat) = beats.iter().find(|beat| beat.rejection.is_none()).filter(|_| beats.len() > 1) else {
        return (0, &trace.samples);
    };
    let index =
        |time: f64| (((time - trace.start_time) * trace.sample_rate) as usize).min(trace.samples.len());
    let first = index(beat.foot - 0.2 * beat.period);
    (first, &trace.samples[first..index(beat.foot + BEATS_SHOWN * beat.period)])
}

fn dots(samples: &[f64], low: f64, high: f64) -> [[u8; WIDTH]; HEIGHT] {
    const BITS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
    let mut cells = [[0; WIDTH]; HEIGHT];
    let position = |column: usize| column as f64 * (samples.len() - 1) as f64 / (2 * WIDTH) as f64;
    let between =
        |at: f64| samples[at as usize] + at.fract() * (samples[at.ceil() as usize] - samples[at as usize]);
    let row = |x: f64| (((high - x) / (high - low) * (4 * HEIGHT) as f64) as usize).min(4 * HEIGHT - 1);
    for column in 0..2 * WIDTH {
        // Each column covers all that happens in its time, so no peak is lost.
        let (from, to) = (position(column), position(column + 1));
        let inside = samples.get(from.ceil() as usize..=to as usize).unwrap_or_default();
        let rows =
            || inside.iter().copied().chain([between(from), between(to)]).filter(|x| x.is_finite()).map(row);
        for row in rows().min().unwrap_or(1)..=rows().max().unwrap_or(0) {
            cells[row / 4][column / 2] |= BITS[row % 4][column % 2];
        }
    }
    cells
}
