//! Cuts a column of numbers into bins, to serve as levels or strata.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::columns::{Labels, MISSING};
use crate::moments::is_value;
use crate::source::Source;
use crate::{Analysis, Error};

/// How to cut a column. A bin includes its lower end and not its upper end.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(untagged, deny_unknown_fields, expecting = "expected cuts such as [40, 45, 50], or { width = 5 }")]
pub(crate) enum Bins {
    /// At these values. The first and the last bin are open-ended.
    Cuts(Vec<f64>),
    /// At every multiple of a width.
    Even {
        /// The width of a bin.
        width: f64,
    },
}

impl Bins {
    /// Why no column could be cut so.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        match self {
            Bins::Cuts(cuts) => {
                let rises = cuts.iter().all(|cut| cut.is_finite()) && cuts.is_sorted_by(|a, b| a < b);
                (cuts.is_empty() || !rises).then_some("give finite cuts in rising order, as in [40, 45, 50]")
            }
            Bins::Even { width } => {
                (!(*width > 0.0 && width.is_finite())).then_some("give a `width` above 0")
            }
        }
    }

    /// The number of the bin that holds `x`.
    fn bin(&self, x: f64) -> i64 {
        match self {
            Bins::Cuts(cuts) => cuts.partition_point(|&cut| cut <= x) as i64,
            // 0.3 / 0.1 falls just short of 3.
            Bins::Even { width } => (x / width + 1e-9).floor() as i64,
        }
    }

    fn name(&self, bin: i64) -> String {
        match self {
            Bins::Cuts(cuts) => {
                let upper = cuts.get(bin as usize).unwrap_or(&f64::INFINITY);
                match cuts[..bin as usize].last() {
                    Some(lower) => format!("[{lower},{upper})"),
                    None => format!("(-inf,{upper})"),
                }
            }
            Bins::Even { width } => {
                let edge = |i: f64| format!("{:.12e}", i * width).parse().unwrap_or(i * width);
                format!("[{},{})", edge(bin as f64), edge(bin as f64 + 1.0))
            }
        }
    }
}

/// The labels of a factor or a stratum, and the place of each name: bins by value, and text by its bytes.
pub(crate) fn ranked(
    analysis: &Analysis,
    source: &Source,
    column: &str,
) -> Result<(Labels, Vec<u32>), Error> {
    let Some(bins) = analysis.bins.get(column) else {
        let labels = source.labels(column)?;
        let mut order: Vec<usize> = (0..labels.names.len()).collect();
        order.sort_by_key(|&code| &labels.names[code]);
        let mut ranks = vec![0; order.len()];
        order.into_iter().zip(0..).for_each(|(code, rank)| ranks[code] = rank);
        return Ok((labels, ranks));
    };
    let numbers = source.numbers(column)?;
    let of_rows = || numbers.iter().map(|&x| is_value(x).then(|| bins.bin(x)));
    let mut found: Vec<i64> = of_rows().flatten().collect();
    found.sort_unstable();
    found.dedup();
    let code =
        |bin: Option<i64>| bin.and_then(|bin| found.binary_search(&bin).ok()).map_or(MISSING, |at| at as u32);
    let names = found.iter().map(|&bin| bins.name(bin)).collect();
    Ok((Labels { codes: of_rows().map(code).collect(), names }, (0..found.len() as u32).collect()))
}
