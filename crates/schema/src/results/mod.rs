//! The tables that analysis writes.

mod contour;
mod load;
mod modelled;
mod recordings;
mod reservoir;
mod waves;

use std::sync::LazyLock;

pub use self::contour::*;
pub use self::load::*;
pub use self::modelled::*;
pub use self::recordings::*;
pub use self::reservoir::*;
pub use self::waves::*;
use crate::Table;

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
