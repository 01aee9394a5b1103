//! Vital Recorder: a gzip stream of packets, in which each track's samples come in timed stretches.
//! `packets` gathers the waveforms, and this lays them out in time.

mod packets;

use dicrotic_schema::{Signal, fault};

use crate::format::{Format, Holds, Sign, Source};
use crate::names::{Name, is_among};
use crate::wording::quoted;
use crate::{Checked, Contents, Doubt, Heading, Result, limits};
use packets::{Track, Waves};

pub(super) const FORMAT: Format = Format {
    name: "Vital Recorder",
    extensions: &["vital", "vit"],
    tried_on: "One real file with an arterial pressure and no gaps. Gaps and packed files: constructed ones, \
               and ones written by vitaldb.",
    sign: Sign::Bytes(|_, bytes| packets::is_vital(bytes)),
    open,
    ..Format::USUAL
};

/// The format's code for an invasive arterial pressure.
const ARTERIAL: u8 = 4;
/// Up to this many samples in all, the tracks may be nearly all gaps.
const SHORT_GAPS: usize = 1 << 24;

struct Vital {
    headings: Vec<Heading>,
    waves: Waves,
}

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let mut waves = packets::read(source.bytes)?;
    waves.tracks.retain(|track| !track.stretches.is_empty());
    for track in &mut waves.tracks {
        track.stretches.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let origin = waves.tracks.iter().map(|track| track.stretches[0].0).reduce(f64::min);
    let origin =
        origin.ok_or_else(|| fault!(Channel, "it holds no waveforms", "choose a file that has them"))?;
    let has_arterial = waves.tracks.iter().any(is_arterial);
    let heading = |track: &Track| Heading {
        name: track.full_name(),
        unit: Some(track.unit.clone()).filter(|unit| !unit.is_empty()),
        rate: Some(track.rate),
        start: track.stretches[0].0 - origin,
        default_for: is_arterial(track).then_some(Signal::Pressure),
        // Otherwise a ventilator's pressure would be taken for its unit.
        is_label: !has_arterial,
        ..Heading::default()
    };
    let headings = waves.tracks.iter().map(heading).collect();
    Ok(Holds::One(FORMAT.name, Box::new(Vital { headings, waves })))
}

fn is_arterial(track: &Track) -> bool {
    let is_named = || Name::of(&track.name).bare_words().any(|word| is_among(word, "art abp ibp aop fem"));
    track.meaning == ARTERIAL || (track.meaning == 0 && is_named())
}

impl Vital {
    fn channel(&self, index: usize) -> Result<Vec<f64>> {
        let (track, name) = (&self.waves.tracks[index], quoted(&self.headings[index].name));
        let (width, value) = track.decoder(self.waves.is_packed).ok_or_else(|| {
            fault!(Damaged, "{name} has no usable rate, scale or type", "save it again in Vital Recorder")
        })?;
        let held = limits::SAMPLES.check(track.bytes.len() / width)?;
        let longest = 100 * held + SHORT_GAPS / self.headings.len();
        let mut samples = Vec::with_capacity(held);
        for (time, place) in &track.stretches {
            let since = time - track.stretches[0].0;
            let due = since * track.rate;
            if due > longest as f64 {
                let remedy = "cut it there in Vital Recorder";
                return Err(fault!(Clock, "over 99 % of {name} is gaps by {since:.0} s", "{remedy}"));
            }
            // The times come from the computer's clock, whose jitter is no gap.
            let first =
                if (due - samples.len() as f64).abs() < 1.0 { samples.len() } else { due.round() as usize };
            let stretch = track.bytes[place.clone()].chunks_exact(width);
            let end = limits::SAMPLES.check(first + stretch.len())?;
            samples.resize(end.max(samples.len()), f64::NAN);
            samples[first..].iter_mut().zip(stretch).for_each(|(sample, bytes)| *sample = value(bytes));
        }
        Ok(samples)
    }
}

impl Contents for Vital {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        channels.iter().map(|&channel| self.channel(channel)).collect()
    }

    fn checked_samples(&self, channels: &[usize], _has_times: bool) -> Result<Checked> {
        Ok((self.samples(channels)?, self.waves.is_cut_short.then_some(Doubt::EndsEarly)))
    }
}
