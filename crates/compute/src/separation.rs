//! The `separation` and `impedance` step: forward and backward pressure.

use dicrotic_pulse::impedance::{Spectrum, zc_of_slope};
use dicrotic_pulse::separation::{self, Reflection};
use dicrotic_pulse::wave_speed::Span;
use dicrotic_schema::results::{ImpedanceRow, SeparationRow};
use dicrotic_schema::{BadSetting, Flag, OneOrMany};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::rows::Rows;
use crate::vessel::Vessel;

/// Harmonics are reported up to this number, or up to [`BAND_END`] if that is further.
const HARMONICS: usize = 15;

/// In Hz.
const BAND_END: f64 = 10.0;

/// Input impedance, and pressure as a forward and a backward wave.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Separation {
    /// The flows to separate by.
    flows: OneOrMany<Flow>,
    /// The rule for the characteristic impedance.
    zc: Rule,
}

/// Where a flow comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Flow {
    /// Recorded flow, or else velocity.
    Measured,
}

/// A rule for the characteristic impedance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum Rule {
    /// The early-systolic slope of pressure against flow.
    Slope,
    /// The mean modulus from 3 to 10 Hz, without values over three times the median.
    Band,
    /// The mean modulus of harmonics 4 to 10.
    Harmonics,
}

impl Default for Separation {
    fn default() -> Separation {
        Separation { flows: OneOrMany(vec![Flow::Measured]), zc: Rule::Slope }
    }
}

impl Separation {
    pub(crate) fn validate(&self) -> Result<(), BadSetting> {
        BadSetting::unless_distinct("flows", &self.flows)
    }

    pub(crate) fn analyse(&self, vessel: &Vessel, span: Span, rows: &mut Rows) {
        let beat = vessel.beat;
        let Some((p, q)) = vessel.p.zip(vessel.q.as_deref().or(vessel.u.as_deref())) else { return };
        let mut row = SeparationRow::default();
        (row.key, row.flow, row.flags) = (beat.key.clone(), "measured", vessel.flow_flags());
        if let Some((whole_p, whole_q)) = vessel.whole(Some(p)).zip(vessel.whole(Some(q))) {
            let spectrum = Spectrum::of(
                whole_p,
                whole_q,
                beat.dt,
                HARMONICS.max((BAND_END * beat.period()).ceil() as usize),
            );
            let zcs = [
                zc_of_slope(&p[..=beat.systole_end()], q, span),
                spectrum.zc_of_band(),
                spectrum.zc_of_harmonics(),
            ];
            let zc = zcs[self.zc as usize];
            if let Some(zc) = zc {
                let found = Reflection::of(&separation::pressure(whole_p, whole_q, zc, 0.0), beat.dt);
                (row.pf_amplitude, row.pb_amplitude) =
                    (Some(found.forward_amplitude), Some(found.backward_amplitude));
                (row.rm, row.ri, row.return_time) = (Some(found.rm), Some(found.ri), found.return_time);
            }
            row.flags.set(Flag::NoImpedance, zc.is_none());
            row.flags.set(Flag::NoArea, vessel.q.is_none());
            if vessel.q.is_some() {
                (row.zc, [row.zc_slope, row.zc_band, row.zc_harmonics]) = (zc, zcs);
                rows.impedance.extend(impedance_rows(vessel, &spectrum));
            }
        }
        rows.separation.push(row);
    }
}

fn impedance_rows(vessel: &Vessel, spectrum: &Spectrum) -> impl Iterator<Item = ImpedanceRow> {
    spectrum.harmonics().iter().zip(0..).map(|(harmonic, number)| {
        let mut row = ImpedanceRow::default();
        (row.key, row.harmonic, row.flags) = (vessel.beat.key.clone(), number, vessel.flow_flags());
        (row.frequency, row.modulus, row.phase) =
            (Some(harmonic.frequency), Some(harmonic.modulus), Some(harmonic.phase));
        row
    })
}
