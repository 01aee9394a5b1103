//! Results on their way to Arrow.

use arrow_array::RecordBatch;
use dicrotic_schema::Table;
use dicrotic_schema::results::*;

/// The results of some consecutive recordings: a batch for each table that has rows.
pub type Tables = Vec<(&'static Table, RecordBatch)>;

macro_rules! rows {
    ($($name:ident: $row:ty => $table:ident,)+) => {
        #[derive(Default)]
        pub(crate) struct Rows { $(pub(crate) $name: Vec<$row>,)+ }

        impl Rows {
            pub(crate) fn into_tables(self) -> Tables {
                let batches = [$((!self.$name.is_empty()).then(|| (&*$table, $table.batch(&self.$name))),)+];
                batches.into_iter().flatten().collect()
            }
        }
    };
}

rows! {
    recordings: RecordingRow => RECORDINGS,
    beats: BeatRow => BEATS,
    reservoir: ReservoirRow => RESERVOIR,
    profile: ProfileRow => P_INF_PROFILE,
    contour: ContourRow => CONTOUR,
    wave_speed: WaveSpeedRow => WAVE_SPEED,
    waves_pu: WavesRow => WAVES_PU,
    waves_du: WavesRow => WAVES_DU,
    waves_au: WavesRow => WAVES_AU,
    waves_pq: PowerRow => WAVES_PQ,
    hemodynamics: HemodynamicsRow => HEMODYNAMICS,
    impedance: ImpedanceRow => IMPEDANCE,
    separation: SeparationRow => SEPARATION,
    waves_modelled: ModelledWavesRow => WAVES_MODELLED,
    windkessel_flow: WindkesselFlowRow => WINDKESSEL_FLOW,
    windkessel: WindkesselRow => WINDKESSEL,
    waveforms: WaveformRow => WAVEFORMS,
    waveforms_modelled: ModelledWaveformRow => WAVEFORMS_MODELLED,
}
