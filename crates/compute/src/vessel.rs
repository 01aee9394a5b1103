//! A beat's signals, with those that follow from the others for a circular lumen.

use std::borrow::Cow;

use dicrotic_pulse::hemodynamics::{area_of, diameter_of};
use dicrotic_schema::{Flag, Flags, Signal};

use crate::beat::Beat;
use crate::detection::ejection;

/// Indexed like the beat's signals. m/s times mm² is ml/s.
pub(crate) struct Vessel<'a> {
    pub(crate) beat: &'a Beat,
    pub(crate) p: Option<&'a [f64]>,
    pub(crate) d: Option<Cow<'a, [f64]>>,
    pub(crate) a: Option<Cow<'a, [f64]>>,
    pub(crate) u: Option<Cow<'a, [f64]>>,
    pub(crate) q: Option<Cow<'a, [f64]>>,
    /// For a result that combines pressure with `u`.
    pub(crate) pu_flags: Flags,
    /// For one that combines it with [`flow_or_velocity`](Self::flow_or_velocity).
    pub(crate) pq_flags: Flags,
}

impl<'a> Vessel<'a> {
    pub(crate) fn of(beat: &'a Beat) -> Vessel<'a> {
        let measured = |signal| beat.signals.get(signal).map(Cow::Borrowed);
        let converted =
            |signal, convert: fn(f64) -> f64| Some(measured(signal)?.iter().copied().map(convert).collect());
        let a: Option<Cow<[f64]>> = measured(Signal::Area).or_else(|| converted(Signal::Diameter, area_of));
        let with_area = |signal, combine: fn(f64, f64) -> f64| {
            Some(measured(signal)?.iter().zip(a.as_deref()?).map(|(&x, &a)| combine(x, a)).collect())
        };
        let [of_u, of_q] = [Signal::Velocity, Signal::Flow].map(|signal| {
            measured(signal)
                .map(|_| Flags::when(Flag::FlowOutlastsEjection, ejection::outlasts(beat, signal)))
        });
        Vessel {
            beat,
            pu_flags: of_u.or(of_q).unwrap_or_default(),
            pq_flags: of_q.or(of_u).unwrap_or_default(),
            p: beat.signals.get(Signal::Pressure),
            d: measured(Signal::Diameter).or_else(|| converted(Signal::Area, diameter_of)),
            u: measured(Signal::Velocity).or_else(|| with_area(Signal::Flow, |q, a| q / a)),
            q: measured(Signal::Flow).or_else(|| with_area(Signal::Velocity, |u, a| u * a)),
            a,
        }
    }

    /// The same vessel with nothing but its pressure.
    pub(crate) fn pressure_alone(&self) -> Vessel<'a> {
        let (pu_flags, pq_flags) = Default::default();
        Vessel { beat: self.beat, p: self.p, d: None, a: None, u: None, q: None, pu_flags, pq_flags }
    }

    pub(crate) fn has(&self, signal: Signal) -> bool {
        self.beat.signals.get(signal).is_some()
    }

    /// For what needs only the shape of flow.
    pub(crate) fn flow_or_velocity(&self) -> Option<&[f64]> {
        self.q.as_deref().or(self.u.as_deref())
    }

    /// The beat's flags, for a result that rests on pressure and flow.
    pub(crate) fn flow_flags(&self) -> Flags {
        let mut flags = self.beat.shape_flags() | self.pq_flags;
        flags.set(Flag::FlowFromVelocity, self.q.is_some() && !self.has(Signal::Flow));
        flags
    }

    /// A signal from foot to foot, if it lasts that long.
    pub(crate) fn whole<'s>(&self, signal: Option<&'s [f64]>) -> Option<&'s [f64]> {
        signal?.get(self.beat.foot..=self.beat.end)
    }
}
