//! The time that each stage of a run takes.

use std::time::Instant;

use serde_json::{Map, Value};

pub(crate) struct Stopwatch {
    started: Instant,
    /// Each stage so far, and when it ended.
    laps: Vec<(&'static str, Instant)>,
}

impl Stopwatch {
    pub(crate) fn start() -> Stopwatch {
        Stopwatch { started: Instant::now(), laps: Vec::new() }
    }

    pub(crate) fn lap(&mut self, stage: &'static str) {
        self.laps.push((stage, Instant::now()));
    }

    /// In seconds, with their total last.
    pub(crate) fn timings(&self) -> Map<String, Value> {
        let seconds = |from: Instant, to: Instant| Value::from((to - from).as_micros() as f64 / 1e6);
        let (mut timings, mut last) = (Map::new(), self.started);
        for &(stage, end) in &self.laps {
            timings.insert(stage.to_owned(), seconds(last, end));
            last = end;
        }
        timings.insert("total".to_owned(), seconds(self.started, last));
        timings
    }
}
