//! A flow against time whose shape alone matters, so that it needs no units and no even steps.

use std::path::Path;

use dicrotic_formats::wording::{counted, listed};
use dicrotic_formats::{Contents, Heading, Result, Separator, file};
use dicrotic_schema::{Fault, Signal, fault};

use super::channels::meanings;
use super::parts;
use crate::{Error, Input};

/// The points of a file, in its own units.
pub struct FlowCurve {
    /// Time and flow; NaN where one is missing.
    pub points: Vec<(f64, f64)>,
    /// Where a user finds each point, such as `line 12`.
    pub places: Vec<String>,
    /// The XXH3-128 hash of the file.
    pub hash: String,
}

impl FlowCurve {
    /// Reads a file in any form that a recording may have.
    pub fn read(path: &Path) -> Result<FlowCurve, Error> {
        let fault = |fault: Fault| Error::from(fault.in_file(path.display()));
        let bytes = file::load(path).map_err(fault)?;
        let read = |input: &Input| {
            parts::open(path, &bytes, input, |inventory| match &inventory.parts[..] {
                [only] => FlowCurve::of(&*only.contents()?, file::hash(&bytes)),
                all => Err(fault!(
                    Channel,
                    "it holds {}",
                    "save one flow by itself",
                    counted(all.len(), "recording")
                )),
            })
        };
        // A curve has two columns, so a line such as `1,5` is two numbers here.
        let by_commas = Input { separator: Some(Separator::Comma), ..Input::default() };
        read(&Input::default()).or_else(|cause| read(&by_commas).map_err(|_| fault(cause)))
    }

    fn of(contents: &dyn Contents, hash: String) -> Result<FlowCurve> {
        let columns = contents.samples(&time_and_flow(contents.headings())?)?;
        let points: Vec<_> = columns[0].iter().copied().zip(columns[1].iter().copied()).collect();
        Ok(FlowCurve { places: (0..points.len()).map(|i| contents.place(i)).collect(), points, hash })
    }
}

/// By their names, or as the first and second of two columns.
fn time_and_flow(headings: &[Heading]) -> Result<[usize; 2]> {
    let only = |fits: &dyn Fn(usize) -> bool| {
        let mut found = (0..headings.len()).filter(|&i| fits(i));
        found.next().filter(|_| found.next().is_none())
    };
    let is_flow = |signal: &Signal| matches!(signal, Signal::Flow | Signal::Velocity);
    let meanings = meanings(headings);
    let time = only(&|i| meanings[i].time.is_some());
    let flow = only(&|i| meanings[i].signals.iter().any(is_flow));
    match (time, flow, headings.len()) {
        (Some(time), Some(flow), _) if time != flow => Ok([time, flow]),
        (Some(time), _, 2) => Ok([time, 1 - time]),
        (None, Some(flow), 2) => Ok([1 - flow, flow]),
        (None, None, 2) => Ok([0, 1]),
        (.., count) => Err(fault!(
            Channel,
            "time and flow cannot be told among its {}: {}",
            "keep those two, or name them `time` and `flow`",
            counted(count, "column"),
            listed(headings.iter().map(|heading| &heading.name))
        )),
    }
}
