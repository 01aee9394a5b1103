//! The tables that analysis writes.

use std::sync::LazyLock;

use crate::table::row;
use crate::{Flags, Label, Table};

/// Every result table, in the order of analysis.
pub fn tables() -> Vec<&'static Table> {
    vec![&RECORDINGS, &BEATS, &RESERVOIR, &WAVE_SPEED, &WAVES_PU]
}

/// The table of [`RecordingRow`]s. The covariates follow its columns.
pub static RECORDINGS: LazyLock<Table> =
    LazyLock::new(|| Table::of::<RecordingRow>("recordings", "an input, followed by its covariates"));

/// The table of [`BeatRow`]s.
pub static BEATS: LazyLock<Table> = LazyLock::new(|| Table::of::<BeatRow>("beats", "a beat"));

/// The table of [`ReservoirRow`]s.
pub static RESERVOIR: LazyLock<Table> =
    LazyLock::new(|| Table::of::<ReservoirRow>("reservoir", "a beat under one fitting variant"));

/// The table of [`WaveSpeedRow`]s.
pub static WAVE_SPEED: LazyLock<Table> =
    LazyLock::new(|| Table::of::<WaveSpeedRow>("wave_speed", "a beat's wave speed by one method"));

/// The table of [`WavesRow`]s from pressure and velocity.
pub static WAVES_PU: LazyLock<Table> = LazyLock::new(|| {
    Table::with_units::<WavesRow>(
        "waves_pu",
        "a beat's waves in pressure and velocity, as measured or in the excess signals of one variant",
        &[("peak", "W/m^2/s^2"), ("area", "J/m^2/s^2"), ("sample peak", "W/m^2"), ("sample area", "J/m^2")],
    )
});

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
        /// Highest reservoir pressure.
        Metric pr_max: Option<f64> = "mmHg";
        /// Highest excess pressure.
        Metric pex_max: Option<f64> = "mmHg";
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
    /// A wave speed and the part of the beat that gave it.
    Speed {
        /// Wave speed.
        Metric c: Option<f64> = "m/s";
        /// Start of the fitted span, from the foot.
        Detail span_start: Option<f64> = "s";
        /// End of the fitted span, from the foot.
        Detail span_end: Option<f64> = "s";
        /// R² of the straight line over that span.
        Detail r_squared: Option<f64> = "1";
    }
}

row! {
    /// The wave speed of the measured signals by one method.
    WaveSpeedRow {
        /// The beat.
        Key key: BeatKey;
        /// The method.
        Condition method: &'static str;
        /// The wave speed.
        Detail speed: Speed;
        /// What is unusual about the beat or the loop, and why values are null.
        Detail flags: Flags;
    }
}

row! {
    /// The size and timing of one wave.
    Wave {
        /// Magnitude of its peak intensity, from time derivatives.
        Metric peak: Option<f64> = "peak";
        /// Magnitude of its intensity integrated over time, from time derivatives.
        Metric area: Option<f64> = "area";
        /// Time of its peak, from the foot.
        Metric time: Option<f64> = "s";
        /// Its peak from differences per sample, which depends on the sampling rate.
        Detail peak_per_sample: Option<f64> = "sample peak";
        /// Its area from differences per sample, which depends on the sampling rate.
        Detail area_per_sample: Option<f64> = "sample area";
    }
}

row! {
    /// Wave intensity analysis of one pair of signals.
    WavesRow {
        /// The beat.
        Key key: BeatKey;
        /// `measured` for the unsplit signals, else the variant whose excess signals were used.
        Condition variant: Label;
        /// The wave speed that separates the waves.
        Detail speed: Speed;
        /// Forward compression wave.
        Metric fcw: Wave;
        /// Backward compression wave.
        Metric bcw: Wave;
        /// Forward expansion wave.
        Metric few: Wave;
        /// What is unusual about the beat, the fit or the waves, and why values are null.
        Detail flags: Flags;
    }
}
