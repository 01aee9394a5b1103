//! Vectors as channels, with the time and rate that are saved beside them.

use dicrotic_schema::fault;

use super::path::{Place, joined};
use super::value::{Kind, Stride, Value};
use crate::names::split_header;
use crate::wording::quoted;
use crate::{Contents, Heading, Result, limits, rates_agree};

/// The struct elements around a vector, outermost first.
type Parents<'v, 'a> = [(&'v Value<'a>, usize)];

/// The channels of one recording.
#[derive(Default)]
pub(super) struct Vectors<'v, 'a> {
    pub(super) headings: Vec<Heading>,
    sources: Vec<(&'v Value<'a>, Stride)>,
}

impl<'v, 'a> Vectors<'v, 'a> {
    /// Adds a channel, unless there is one of this name.
    pub(super) fn add(&mut self, name: &str, place: &Place<'v, 'a>) -> Result<()> {
        if self.headings.iter().all(|heading| heading.name != name) {
            self.push(name.to_owned(), place.value, place.samples()?, stated_rate(&place.parents)?)?;
        }
        Ok(())
    }

    fn push(&mut self, name: String, value: &'v Value<'a>, stride: Stride, rate: Option<f64>) -> Result<()> {
        limits::CHANNELS.check(self.headings.len() + 1)?;
        self.headings.push(Heading { name, rate, ..Heading::default() });
        self.sources.push((value, stride));
        Ok(())
    }

    /// Adds the vectors and the columns of matrices at a place, and in the single structs there.
    pub(super) fn add_all(&mut self, place: &Place<'v, 'a>) -> Result<()> {
        let rate = stated_rate(&place.parents)?;
        let name = place.path.rsplit('.').next().unwrap_or_default();
        match (place.element, place.stride) {
            (Some(element), _) => self.add_fields("", place.value, element, rate)?,
            (_, Some(_)) => self.add(name, place)?,
            _ if matches!(place.value.kind, Kind::Numbers(_)) => self.add_array(name, place.value, rate)?,
            _ => return Err(place.unsuited("which holds no samples")),
        }
        // A struct that holds everything adds nothing to the name of its time.
        let parent = |heading: &Heading| heading.name.rfind('.').map(|dot| heading.name[..=dot].to_owned());
        if let Some(shared) = self.headings.first().and_then(parent)
            && self.headings.iter().all(|heading| parent(heading).as_ref() == Some(&shared))
        {
            for heading in self.headings.iter_mut().filter(|heading| is_time(&heading.name[shared.len()..])) {
                heading.name.drain(..shared.len());
            }
        }
        Ok(())
    }

    fn add_fields(&mut self, path: &str, of: &'v Value<'a>, element: usize, rate: Option<f64>) -> Result<()> {
        let rate = stated_rate(&[(of, element)])?.or(rate);
        of.fields(element).try_for_each(|(name, value)| match value.kind {
            Kind::Struct(..) if value.count() == 1 => self.add_fields(&joined(path, name), value, 0, rate),
            Kind::Numbers(_) => self.add_array(&joined(path, name), value, rate),
            _ => Ok(()),
        })
    }

    /// The samples of a matrix run along its longer side.
    fn add_array(&mut self, name: &str, value: &'v Value<'a>, rate: Option<f64>) -> Result<()> {
        match value.dims[..] {
            _ if value.count() < 2 => Ok(()),
            _ if value.is_vector() => self.push(name.to_owned(), value, Stride::run(0, value.count()), rate),
            [rows, columns] if rows >= columns => (0..columns).try_for_each(|column| {
                self.push(format!("{name}(:,{})", column + 1), value, Stride::run(column * rows, rows), rate)
            }),
            [rows, count] => (0..rows).try_for_each(|first| {
                let stride = Stride { first, step: rows, count };
                self.push(format!("{name}({},:)", first + 1), value, stride, rate)
            }),
            _ => Ok(()),
        }
    }

    /// Adds the time vector that is saved nearest to these signals and is as long as the longest.
    pub(super) fn add_time(&mut self, signals: &[Place<'v, 'a>]) -> Result<()> {
        let mut times = Vec::new();
        for place in signals {
            let count = place.samples()?.count;
            let mut fields = place.parents.iter().rev().flat_map(|&(parent, element)| parent.fields(element));
            let time = fields.find(|(name, time)| {
                is_time(name)
                    && matches!(time.kind, Kind::Numbers(_))
                    && time.is_vector()
                    && time.count() == count
            });
            times.extend(time);
        }
        let Some(&(name, longest)) = times.iter().max_by_key(|time| time.1.count()) else { return Ok(()) };
        for &(own, time) in times.iter().filter(|time| !std::ptr::eq(time.1, longest)) {
            let all = Stride::run(0, time.count());
            let is_same = |(a, b): (&f64, f64)| (a - b).abs() <= 1e-9 * b.abs().max(1.0);
            if own != name || !time.read(all)?.iter().zip(longest.read(all)?).all(is_same) {
                return Err(fault!(
                    Clock,
                    "the chosen signals have different time vectors",
                    "read them one at a time, or name the one that holds for all in input.channels.time"
                ));
            }
        }
        let rate = self.headings.first().and_then(|heading| heading.rate);
        self.push(name.to_owned(), longest, Stride::run(0, longest.count()), rate)
    }
}

impl Contents for Vectors<'_, '_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        let count = |channel: usize| self.sources[channel].1.count;
        let name = |channel: usize| &self.headings[channel].name;
        let (times, signals): (Vec<usize>, Vec<usize>) = channels
            .iter()
            .partition(|&&channel| is_time(name(channel).rsplit('.').next().unwrap_or_default()));
        if let (Some(&time), Some(signal)) = (times.first(), signals.into_iter().max_by_key(|&i| count(i)))
            && count(time) != count(signal)
        {
            return Err(fault!(
                Clock,
                "{} has {} times, but {} has {} samples",
                "name the signals, and their time or rate, in [input]",
                quoted(name(time)),
                count(time),
                quoted(name(signal)),
                count(signal)
            ));
        }
        channels.iter().map(|&channel| self.sources[channel].0.read(self.sources[channel].1)).collect()
    }
}

pub(super) fn is_time(name: &str) -> bool {
    ["t", "time", "times", "timestamp"].iter().any(|time| split_header(name).0.eq_ignore_ascii_case(time))
}

/// The rate that the innermost struct with a scalar such as `fs` states.
fn stated_rate(parents: &Parents) -> Result<Option<f64>> {
    for &(parent, element) in parents.iter().rev() {
        let mut found: Option<(&str, f64)> = None;
        for (name, value) in parent.fields(element) {
            let Some(rate) = rate_in(name, value)? else { continue };
            let (first, first_rate) = *found.get_or_insert((name, rate));
            if !rates_agree(first_rate, rate) {
                let (first, name) = (quoted(first), quoted(name));
                return Err(fault!(
                    Clock,
                    "{first} states {first_rate} Hz, but {name} {rate} Hz",
                    "remove the wrong one"
                ));
            }
        }
        if let Some((_, rate)) = found {
            return Ok(Some(rate));
        }
    }
    Ok(None)
}

fn rate_in(name: &str, value: &Value) -> Result<Option<f64>> {
    const RATES: &str = "fs fsample srate samplerate samplingrate samplefreq samplingfreq samplefrequency \
                         samplingfrequency";
    const STEPS: &str = "dt sampleinterval samplinginterval sampleperiod samplingperiod";
    if value.count() != 1 || !matches!(value.kind, Kind::Numbers(_)) {
        return Ok(None);
    }
    let name = name.replace('_', "").to_lowercase();
    let unit = |names: &str, units: &[(&str, f64)]| {
        let mut endings = names.split(' ').filter_map(|start| name.strip_prefix(start));
        endings.find_map(|ending| units.iter().find(|unit| unit.0 == ending).map(|unit| unit.1))
    };
    let number = || value.read(Stride::run(0, 1)).map(|numbers| numbers[0]);
    let rate = if let Some(hz) = unit(RATES, &[("", 1.0), ("hz", 1.0), ("khz", 1e3)]) {
        Some(number()? * hz)
    } else if let Some(per_second) = unit(STEPS, &[("s", 1.0), ("ms", 1e3)]) {
        Some(per_second / number()?)
    } else if unit(STEPS, &[("", 1.0)]).is_some() {
        // No pulse is sampled as slowly as 10 Hz, so a longer step is in some other unit than seconds.
        Some(number()?.recip()).filter(|&rate| rate > 10.0)
    } else {
        None
    };
    Ok(rate.filter(|rate| rate.is_normal() && *rate > 0.0))
}
