//! The tables that analysis writes.

mod contour;
mod load;
mod modelled;
mod waves;

use std::sync::LazyLock;

pub use self::contour::*;
pub use self::load::*;
pub use self::modelled::*;
pub use self::waves::*;
use crate::table::row;
use crate::{Flags, Label, Table};

macro_rules! tables {
    ($($table:ident: $row:ident, $name:literal, $about:literal $(, $units:expr)?;)+) => {
        $(
            #[doc = concat!("The table of [`", stringify!($row), "`]s in which a row is ", $about, ".")]
            pub static $table: LazyLock<Table> = LazyLock::new(|| {
                Table::with_units::<$row>($name, $about, &[&[][..] $(, &wave_units($units))?].concat())
            });
        )+

        /// Every result table, in the order of analysis.
        pub fn tables() -> Vec<&'static Table> {
            vec![$(&$table),+]
        }
    };
}

tables! {
    RECORDINGS: RecordingRow, "recordings", "an input, followed by its covariates";
    BEATS: BeatRow, "beats", "a beat";
    RESERVOIR: ReservoirRow, "reservoir", "a beat under one fitting variant";
    P_INF_PROFILE: ProfileRow, "p_inf_profile", "the fit of one diastole at one value of P∞";
    CONTOUR: ContourRow, "contour", "a beat's pulse wave analysis";
    WAVE_SPEED: WaveSpeedRow, "wave_speed", "a beat's wave speed by one method";
    WAVES_PU: WavesRow, "waves_pu", "a beat's waves in pressure and velocity, as measured or in the excess signals of one variant",
        ["W/m^2/s^2", "J/m^2/s^2", "W/m^2", "J/m^2"];
    WAVES_DU: WavesRow, "waves_du", "a beat's waves in diameter and velocity", ["m^2/s^3", "m^2/s^2", "m^2/s", "m^2"];
    WAVES_AU: WavesRow, "waves_au", "a beat's waves in area and velocity", ["m/s^3", "m/s^2", "m/s", "m"];
    WAVES_PQ: PowerRow, "waves_pq", "a beat's waves in pressure and flow", ["W/s^2", "J/s^2", "W", "J"];
    HEMODYNAMICS: HemodynamicsRow, "hemodynamics", "a beat's diameter, velocity and flow";
    IMPEDANCE: ImpedanceRow, "impedance", "a beat's input impedance at one harmonic";
    SEPARATION: SeparationRow, "separation", "a beat's forward and backward pressure by one flow";
    WAVES_MODELLED: ModelledWavesRow, "waves_modelled", "a beat's waves in pressure and one modelled flow",
        ["W/m^2/s^2", "J/m^2/s^2", "W/m^2", "J/m^2"];
    WINDKESSEL_FLOW: WindkesselFlowRow, "windkessel_flow", "a beat's Windkessel as found from pressure alone";
    WINDKESSEL: WindkesselRow, "windkessel", "a beat's fit of one Windkessel model";
    WAVEFORMS: WaveformRow, "waveforms", "a sample of a beat, as measured or under one variant";
    WAVEFORMS_MODELLED: ModelledWaveformRow, "waveforms_modelled", "a sample of a beat under one modelled flow";
}

/// What the placeholders among the units of a [`Wave`] stand for.
fn wave_units([peak, area, sample_peak, sample_area]: [&str; 4]) -> [(&str, &str); 4] {
    [("peak", peak), ("area", area), ("sample peak", sample_peak), ("sample area", sample_area)]
}

row! {
    /// What became of one input.
    RecordingRow {
        /// Identifies the recording.
        Key recording: Label;
        /// Identifies the person or animal.
        Key subject: Label;
        /// The file that it came from.
        Detail file: Label;
        /// `ok` or `failed`.
        Detail status: &'static str;
        /// Why it failed, and what to do about it; null if it did not.
        Detail message: Option<String>;
        /// What is unusual about the recording or its analysed beats.
        Detail flags: Flags;
        /// The signals that were read, with `;` between them.
        Detail signals: Label;
        /// Samples a second.
        Detail sample_rate: Option<f64> = "Hz";
        /// Time from the first sample to the last.
        Detail recording_length: Option<f64> = "s";
        /// How its beats were analysed: `single`, `ensemble` or `each`.
        Detail beat_mode: Option<&'static str>;
        /// Complete beats that were found.
        Detail beats_found: Option<i32> = "1";
        /// Those that were accepted.
        Detail beats_accepted: Option<i32> = "1";
        /// How pressure was scaled to cuff values: `sbp_dbp`, `map_dbp`, `peripheral` or `form_factor`.
        Detail calibration: Option<&'static str>;
        /// How late velocity, or else flow, was before it was aligned; null if it was not aligned.
        Detail velocity_lag: Option<f64> = "s";
        /// Whether an earlier recording has the same samples.
        Detail is_copy: bool;
        /// The first other recording that has the same samples.
        Detail duplicate_of: Option<String>;
        /// The XXH3-128 hash of the file, in hexadecimal.
        Detail hash: Option<String>;
        /// A hash of the samples in which beats are found, whatever the file's format and unit.
        Detail samples_hash: Option<String>;
    }
}

row! {
    /// Says which beat a row belongs to.
    BeatKey {
        /// Identifies the recording.
        Key recording: Label;
        /// Identifies the person or animal.
        Key subject: Label;
        /// Counts a recording's beats from 1; 0 for a single or averaged beat.
        Key beat: i32;
    }
}

row! {
    /// The landmarks and pressures of one beat.
    BeatRow {
        /// The beat.
        Key key: BeatKey;
        /// The foot, in the file's own time; for an average, that of its first beat.
        Detail start_time: Option<f64> = "s";
        /// The dicrotic notch, from the foot.
        Metric notch_time: Option<f64> = "s";
        /// How the notch was placed: `minimum`, `bend` or `given`.
        Detail notch_kind: Option<&'static str>;
        /// Time from the foot to the next foot.
        Metric period: Option<f64> = "s";
        /// 60 over the period.
        Metric heart_rate: Option<f64> = "bpm";
        /// Highest pressure of the beat.
        Metric sbp: Option<f64> = "mmHg";
        /// Lowest pressure of the beat.
        Metric dbp: Option<f64> = "mmHg";
        /// Mean pressure over the beat.
        Metric map: Option<f64> = "mmHg";
        /// Whether the beat is used.
        Detail accepted: bool;
        /// Why it is not: `ectopic`, `pause`, `damped`, `clipped`, `artefact` or `implausible`.
        Detail reason: Option<&'static str>;
        /// Correlation with its neighbours' median shape; for an average, the mean of its beats'.
        Detail quality: Option<f64> = "1";
        /// What is unusual about the beat.
        Detail flags: Flags;
    }
}

row! {
    /// One fit of the reservoir model.
    ReservoirRow {
        /// The beat.
        Key key: BeatKey;
        /// The fitting variant; `run.json` lists its settings.
        Condition variant: Label;
        /// Reservoir pressure at the notch in the diastolic fit, P̄n.
        Metric pn: Option<f64> = "mmHg";
        /// The asymptote of the diastolic decay, P∞.
        Metric p_inf: Option<f64> = "mmHg";
        /// Lower end of the 95 % profile interval of P∞, if asked for and P∞ is fitted.
        Detail p_inf_low: Option<f64> = "mmHg";
        /// Its upper end; null where the data set none.
        Detail p_inf_high: Option<f64> = "mmHg";
        /// The systolic rate constant.
        Metric a: Option<f64> = "1/s";
        /// The diastolic rate constant.
        Metric b: Option<f64> = "1/s";
        /// Sum of squared errors of the exponential over the fitting window.
        Metric sse: Option<f64> = "mmHg^2";
        /// Share of the variance in the fitting window that the exponential explains; can be negative.
        Metric r_squared: Option<f64> = "1";
        /// Whether a makes the reservoir curve meet P̄n at the notch.
        Detail a_exact: Option<bool>;
        /// The integrated reservoir curve at the notch less P̄n; 0 where a is exact.
        Detail notch_gap: Option<f64> = "mmHg";
        /// Where the variant takes diastole to start, in the file's own time.
        Detail diastole_start: Option<f64> = "s";
        /// The steps that the solver took.
        Detail iterations: Option<i32> = "1";
        /// Highest reservoir pressure.
        Metric pr_max: Option<f64> = "mmHg";
        /// Highest excess pressure.
        Metric pex_max: Option<f64> = "mmHg";
        /// Time of the highest reservoir pressure, from the foot.
        Detail pr_max_time: Option<f64> = "s";
        /// Time of the highest excess pressure, from the foot.
        Detail pex_max_time: Option<f64> = "s";
        /// Integral of reservoir pressure over the beat.
        Metric pri: Option<f64> = "mmHg*s";
        /// Integral of reservoir pressure less diastolic pressure over the beat.
        Metric pri_above_dbp: Option<f64> = "mmHg*s";
        /// Integral of excess pressure over the beat.
        Metric pei: Option<f64> = "mmHg*s";
        /// Mean squared excess pressure from the notch on, X².
        Metric x2: Option<f64> = "mmHg^2";
        /// Highest reservoir velocity; null without velocity.
        Metric ur_max: Option<f64> = "m/s";
        /// Highest excess velocity; null without velocity.
        Metric uex_max: Option<f64> = "m/s";
        /// What is unusual about the beat or the fit, and why values are null.
        Detail flags: Flags;
    }
}

row! {
    /// The decay through diastolic pressure that fits best at one P∞.
    ProfileRow {
        /// The beat.
        Key key: BeatKey;
        /// `regular` for an analysed beat. For a beat before a missed one, `pause_regular` up to where the
        /// next was due, and `pause_prolonged` to its end.
        Condition diastole: &'static str;
        /// P∞ as a percentage of the pressure before the foot.
        Condition p_inf_pct: i32 = "%";
        /// P∞.
        Metric p_inf: Option<f64> = "mmHg";
        /// The time constant; null at 100 %, where it has no effect.
        Metric tau: Option<f64> = "s";
        /// Root mean square error of the fit.
        Metric rmse: Option<f64> = "mmHg";
        /// What is unusual about the beat.
        Detail flags: Flags;
    }
}
