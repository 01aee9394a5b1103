//! The XML of the Uscom BP+ and of its forerunner, the CardioScope. `MeasDataLogger` holds the cuff
//! pressures and the rate, and `Results/Result` holds each trace as numbers between commas.

use std::collections::HashMap;

use dicrotic_schema::{Signal, fault};
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::format::{Format, Holds, Sign, Source};
use crate::wording::quoted;
use crate::{Checked, Contents, Cuff, Doubt, Heading, Parts, Result, limits, text};

pub(super) const FORMAT: Format = Format {
    name: "BP+ XML",
    extensions: &["xml"],
    tried_on: "Constructed files in the layout of real ones, and the central pulse of a real CardioScope \
               file. No whole export.",
    sign: Sign::Bytes(|_, bytes| is_bpplus(bytes)),
    open,
    ..Format::USUAL
};

const REMEDY: &str = "copy it from the device again";
/// The averaged cuff pulse, scaled to the cuff pressures. The file itself has no such trace.
const BRACHIAL: &str = "baAveragePulse";

/// Each trace's name, its elements in the two devices, and the signal that it is by default.
const TRACES: [(&str, [&str; 2], Option<Signal>); 6] = [
    ("cAveragePulse", ["cAveragePulse", "aoAverageBeat"], Some(Signal::Pressure)),
    (BRACHIAL, ["sAveragePulse", "ssAverageBeat"], Some(Signal::PeripheralPressure)),
    ("cEstimate", ["cEstimate", "aoEstimate"], None),
    ("baEstimate", ["baEstimate"; 2], None),
    ("sAveragePulse", ["sAveragePulse", "ssAverageBeat"], None),
    ("sBaseLined", ["sBaseLined"; 2], None),
];

/// The text of elements, by name.
type Elements = HashMap<String, String>;

fn open<'a>(source: &'a Source) -> Result<Holds<'a>> {
    let text = text::decode(source.bytes, None)?;
    let mut file = BpPlus::default();
    file.parse(&text)?;
    if file.results.iter().all(Elements::is_empty) {
        return Err(fault!(Channel, "it holds no results, as when a measurement has failed", "leave it out"));
    }
    Ok(Holds::Many(FORMAT.name, Box::new(file)))
}

/// Whether the first element is that of either device.
fn is_bpplus(bytes: &[u8]) -> bool {
    // Without its zeros and mark, the start of UTF-16 reads as ASCII.
    let ascii =
        || bytes.iter().take(1024).filter(|&&byte| (1..128).contains(&byte)).map(|&byte| byte as char);
    if ascii().find(|c| !c.is_whitespace()) != Some('<') {
        return false;
    }
    let start: String = ascii().collect();
    let root = start.split('<').skip(1).find(|tag| !tag.starts_with(['?', '!']));
    root.is_some_and(|root| root.starts_with("BPplus") || root.starts_with("CardioScope"))
}

#[derive(Default)]
struct BpPlus {
    logger: Elements,
    results: Vec<Elements>,
}

impl BpPlus {
    fn parse(&mut self, text: &str) -> Result<()> {
        let (mut reader, mut path) = (Reader::from_str(text), Vec::<String>::new());
        loop {
            let event = reader.read_event().map_err(|error| {
                let line = text.bytes().take(reader.error_position() as usize).filter(|&byte| byte == b'\n');
                fault!(Damaged, "its XML is broken ({})", "{REMEDY}", quoted(&error.to_string()))
                    .at_line(line.count() + 1)
            })?;
            match event {
                Event::Start(tag) => {
                    path.push(tag.local_name().as_ref().to_owned());
                    limits::NESTING.check(path.len())?;
                    if path[1..] == ["Results", "Result"] {
                        limits::PARTS.check(self.results.len())?;
                        self.results.push(Elements::new());
                    }
                }
                Event::End(_) => drop(path.pop()),
                Event::Text(text) => self.keep(&path, &text),
                Event::CData(text) => self.keep(&path, &text),
                Event::Eof if path.is_empty() => return Ok(()),
                Event::Eof => return Err(fault!(Damaged, "it ends before its XML is closed", "{REMEDY}")),
                _ => {}
            }
        }
    }

    fn keep(&mut self, path: &[String], text: &str) {
        let (elements, name) = match (path, self.results.last_mut()) {
            ([_, parent, name], _) if parent == "MeasDataLogger" => (&mut self.logger, name),
            ([_, _, parent, name], Some(result)) if parent == "Result" => (result, name),
            _ => return,
        };
        if !text.trim().is_empty() {
            elements.entry(name.clone()).or_default().push_str(text);
        }
    }

    /// A device writes 0 for what it could not measure.
    fn positive(&self, name: &str) -> Option<f64> {
        self.logger.get(name)?.trim().parse().ok().filter(|value: &f64| value.is_normal() && *value > 0.0)
    }
}

impl Parts for BpPlus {
    fn names(&self) -> Vec<String> {
        (1..=self.results.len()).map(|number| number.to_string()).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>> {
        let map = self.positive("Map").or(self.positive("Mean"));
        let cuff = Cuff { sbp: self.positive("Sys"), dbp: self.positive("Dia"), map };
        let mut result = Measurement { headings: Vec::new(), traces: Vec::new(), cuff };
        for (name, elements, default_for) in TRACES {
            let trace = elements.iter().find_map(|&element| self.results[index].get(element));
            let Some(trace) = trace.filter(|_| name != BRACHIAL || cuff.dbp.is_some() && cuff.sbp > cuff.dbp)
            else {
                continue;
            };
            // The suprasystolic traces are swings in the cuff, and not arterial pressures.
            let unit = (!name.starts_with('s')).then(|| "mmHg".to_owned());
            let rate = self.positive("SampleRate");
            result.headings.push(Heading {
                name: name.to_owned(),
                unit,
                rate,
                default_for,
                is_open_cycle: name.ends_with("AveragePulse"),
                ..Heading::default()
            });
            result.traces.push(trace);
        }
        if result.traces.is_empty() {
            return Err(fault!(
                Channel,
                "it holds no traces, as when a measurement has failed",
                "leave it out"
            ));
        }
        Ok(Box::new(result))
    }
}

struct Measurement<'a> {
    headings: Vec<Heading>,
    traces: Vec<&'a str>,
    cuff: Cuff,
}

impl Measurement<'_> {
    fn channel(&self, channel: usize) -> Result<Vec<f64>> {
        let name = &self.headings[channel].name;
        let sample = |(index, cell): (usize, &str)| {
            let fault = |_| {
                fault!(
                    Damaged,
                    "sample {} of `{name}` is {}, not a number",
                    "{REMEDY}",
                    index + 1,
                    quoted(cell)
                )
            };
            cell.trim().parse().map_err(fault)
        };
        let cells = self.traces[channel].trim().trim_end_matches(',').split(',');
        let mut samples = cells.enumerate().map(sample).collect::<Result<Vec<f64>, _>>()?;
        if let (BRACHIAL, Some(sbp), Some(dbp)) = (name.as_str(), self.cuff.sbp, self.cuff.dbp) {
            let (least, most) = extremes(&samples);
            samples.iter_mut().for_each(|p| *p = dbp + (*p - least) / (most - least) * (sbp - dbp));
        }
        Ok(samples)
    }
}

fn extremes(samples: &[f64]) -> (f64, f64) {
    samples.iter().fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), &p| (least.min(p), most.max(p)))
}

/// A CardioScope cuts its central pulse at the foot of the cuff's, which is in central systole. Whether the
/// step from its last sample to its first strays there from the steps beside it, by over 2 % of the pulse.
fn has_seam(cycle: &[f64]) -> bool {
    let [first, second, .., before, last] = *cycle else { return false };
    let (least, most) = extremes(cycle);
    let stray = (first - last) - ((second - first) + (last - before)) / 2.0;
    first.min(last) - least > 0.25 * (most - least) && stray.abs() > 0.02 * (most - least)
}

impl Contents for Measurement<'_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        channels.iter().map(|&channel| self.channel(channel)).collect()
    }

    fn checked_samples(&self, channels: &[usize], _has_times: bool) -> Result<Checked> {
        let samples = self.samples(channels)?;
        let is_stepped = |(&channel, samples): (&usize, &Vec<f64>)| {
            self.headings[channel].is_open_cycle && has_seam(samples)
        };
        let doubt = channels.iter().zip(&samples).any(is_stepped).then_some(Doubt::Seam);
        Ok((samples, doubt))
    }

    fn cuff(&self) -> Cuff {
        self.cuff
    }
}
