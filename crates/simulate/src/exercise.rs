//! How cycling changes a subject, after table 4.1 of Pomella's thesis (Brunel University London, 2017).

use crate::population::{Exertion, Subject};
use crate::settings::Stage;

/// bpm.
const MAXIMAL_HEART_RATE: f64 = 195.0;

/// The subject at `stage`. `response` is a normal score for how strongly they respond to work.
pub(crate) fn exercised(rest: Subject, stage: &Stage, response: f64) -> Subject {
    // After exercise the effort fades within minutes. What lingers is 1 at the fifth minute.
    let (work, lingering) = match stage.recovery_min {
        Some(t) => (0.7 * (-t).exp(), (1.0 - (-t).exp()) * ((5.0 - t) / 15.0).exp()),
        None => (stage.work.unwrap_or(0.0), 0.0),
    };
    let effort = (work * (0.08 * response).exp()).min(1.0);
    let reserve = MAXIMAL_HEART_RATE - rest.heart_rate();
    let mut subject = Subject {
        period: rest
            .scale
            .whole_period(rest.heart_rate() + reserve * (effort.powf(0.75) + 0.17 * lingering).min(1.0)),
        sbp: rest.sbp + 88.0 * effort - 2.0 * lingering,
        dbp: rest.dbp + 22.0 * effort + 6.0 * lingering,
        ..rest.clone()
    };
    subject.exertion = Exertion {
        heart_rate: rest.period / subject.period,
        pulse_pressure: (subject.sbp - subject.dbp) / (rest.sbp - rest.dbp),
        map: subject.expected_map() / rest.expected_map(),
        head_flow: 1.0 + 0.7 * effort,
    };
    subject
}
