//! Results on their way to Arrow.

use arrow_array::RecordBatch;
use dicrotic_schema::Table;
use dicrotic_schema::results::{
    BEATS, BeatRow, RECORDINGS, RESERVOIR, RecordingRow, ReservoirRow, WAVE_SPEED, WAVES_PU, WaveSpeedRow,
    WavesRow,
};

/// The results of some consecutive recordings: a batch for each table that has rows.
pub type Tables = Vec<(&'static Table, RecordBatch)>;

#[derive(Default)]
pub(crate) struct Rows {
    pub(crate) recordings: Vec<RecordingRow>,
    pub(crate) beats: Vec<BeatRow>,
    pub(crate) reservoir: Vec<ReservoirRow>,
    pub(crate) wave_speed: Vec<WaveSpeedRow>,
    pub(crate) waves_pu: Vec<WavesRow>,
}

impl Rows {
    pub(crate) fn into_tables(self) -> Tables {
        fn batch<R: dicrotic_schema::Cells>(
            table: &'static Table,
            rows: &[R],
        ) -> Option<(&'static Table, RecordBatch)> {
            (!rows.is_empty()).then(|| (table, table.batch(rows)))
        }
        let batches = [
            batch(&RECORDINGS, &self.recordings),
            batch(&BEATS, &self.beats),
            batch(&RESERVOIR, &self.reservoir),
            batch(&WAVE_SPEED, &self.wave_speed),
            batch(&WAVES_PU, &self.waves_pu),
        ];
        batches.into_iter().flatten().collect()
    }
}
