//! How the times within a beat follow the heart rate, from a mouse to a person at rest.

/// Windows and limits that were published for people hold down to this period, in seconds.
const SHORTEST_HUMAN_PERIOD: f64 = 0.5;

/// The ejection time of a healthy heart, in seconds: 0.32·T^0.6 for a period T, and at most 0.45·T.
pub fn usual_ejection_time(period: f64) -> f64 {
    (0.32 * period.powf(0.6)).min(0.45 * period)
}

/// What a time that was published for people is multiplied by in a beat of `period` seconds: 1 up to
/// 120 bpm, and in proportion to the period beyond. Rates and frequencies are divided by it.
pub fn time_scale(period: f64) -> f64 {
    (period / SHORTEST_HUMAN_PERIOD).min(1.0)
}

/// The same for a beat of which only the ejection time is known.
pub(crate) fn time_scale_of_ejection(ejection: f64) -> f64 {
    (ejection / usual_ejection_time(SHORTEST_HUMAN_PERIOD)).min(1.0)
}
