//! The layout of a study: subjects, then visits, stages, observers and measurements.

use crate::Simulation;
use crate::random::{Purpose, Stream};
use crate::settings::MOST_VISITS;

/// Where a recording stands in the study. All count from 0.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) subject: usize,
    pub(crate) visit: usize,
    pub(crate) stage: usize,
    pub(crate) observer: usize,
    pub(crate) measurement: usize,
    /// The subject's state at this visit and stage, counted through the cohort.
    pub(crate) state: usize,
    /// The recording, counted through its visit.
    take: usize,
}

impl Simulation {
    /// The covariate that counts visits, and their number.
    pub(crate) fn occasions(&self) -> (&'static str, usize) {
        if self.days > 1 { ("day", self.days) } else { ("visit", self.visits) }
    }

    pub(crate) fn states(&self) -> usize {
        self.subjects * self.occasions().1 * self.stages.len().max(1)
    }

    pub(crate) fn recordings_per_state(&self) -> usize {
        self.observers.max(1) * self.measurements
    }

    pub(crate) fn place(&self, row: usize) -> Place {
        let (visits, stages, each) =
            (self.occasions().1, self.stages.len().max(1), self.recordings_per_state());
        let state = row / each;
        Place {
            subject: state / stages / visits,
            visit: state / stages % visits,
            stage: state % stages,
            observer: row % each / self.measurements,
            measurement: row % self.measurements,
            state,
            take: row % (stages * each),
        }
    }

    /// The names of the subject and the recording, as in `sim0001` and `sim0001_d2_rest_o1_m3`.
    pub(crate) fn names(&self, place: Place) -> (String, String) {
        let numbered =
            |letter: &str, index: usize, count| (count > 1).then(|| format!("_{letter}{}", index + 1));
        let (occasion, visits) = self.occasions();
        let subject = format!("sim{:04}", place.subject + 1);
        let parts = [
            Some(subject.clone()),
            numbered(&occasion[..1], place.visit, visits),
            self.stages.get(place.stage).map(|stage| format!("_{}", stage.name)),
            numbered("o", place.observer, self.observers),
            numbered("m", place.measurement, self.measurements),
        ];
        (subject, parts.into_iter().flatten().collect())
    }

    /// Random numbers that belong to one recording.
    pub(crate) fn stream(&self, place: Place, purpose: Purpose) -> Stream {
        Stream::new(self.seed, place.subject, place.visit + MOST_VISITS * place.take, purpose)
    }
}
