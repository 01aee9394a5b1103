//! The `wave_speed` and `waves_pu` step, on measured and on excess signals.

use dicrotic_pulse::intensity::{self, Intensity};
use dicrotic_pulse::wave_speed::{Span, WaveSpeed, pu_loop};
use dicrotic_schema::results::{Speed, Wave, WaveSpeedRow, WavesRow};
use dicrotic_schema::{BadSetting, Flag, Flags, Label, Signal};

use crate::beat::Beat;
use crate::reservoir::Split;
use crate::rows::Rows;
use crate::settings::Waves;

pub(crate) struct WaveAnalysis {
    density: f64,
    span: Span,
    measured: Label,
}

impl WaveAnalysis {
    pub(crate) fn new(settings: &Waves) -> Result<WaveAnalysis, BadSetting> {
        BadSetting::unless_within("density", settings.density, 500.0..=2000.0, "kg/m³")?;
        let [from, to] = settings.loop_span;
        let bad_span =
            || BadSetting::new("loop_span", "it must be two rising shares from 0 to 1, such as [0.1, 0.6]");
        let span = Span::new(from, to).ok_or_else(bad_span)?;
        Ok(WaveAnalysis { density: settings.density, span, measured: "measured".into() })
    }

    pub(crate) fn measured(&self, beat: &Beat, rows: &mut Rows) {
        let Some((p, u)) = beat.signals.get(Signal::Pressure).zip(beat.signals.get(Signal::Velocity)) else {
            return;
        };
        let mut row = empty_row(beat, &self.measured, beat.flags);
        let speed = self.fill(beat, p, u, beat.systole_end(), &mut row);

        let mut method = WaveSpeedRow::default();
        (method.key, method.method) = (beat.key.clone(), "pu_loop");
        (method.speed, method.flags) = (row.speed.clone(), beat.flags | speed_flags(speed));
        rows.wave_speed.push(method);
        rows.waves_pu.push(row);
    }

    pub(crate) fn excess(&self, beat: &Beat, split: &Split) -> Option<WavesRow> {
        beat.signals.get(Signal::Velocity)?;
        let mut row = empty_row(beat, &split.row.variant, split.row.flags);
        if let Some((pex, uex)) = &split.excess {
            self.fill(beat, pex, uex, split.notch, &mut row);
        }
        Some(row)
    }

    fn fill(&self, beat: &Beat, p: &[f64], u: &[f64], notch: usize, row: &mut WavesRow) -> Option<WaveSpeed> {
        let found = pu_loop(&p[..=notch], u, beat.dt, self.density, self.span);
        row.flags |= speed_flags(found);
        let speed = found?;
        row.speed = speed_cells(beat, speed);
        let waves =
            Intensity::of_pressure_and_velocity(p, u, beat.dt, self.density, speed.c).waves(beat.foot, notch);
        for (cells, wave, absent) in [
            (&mut row.fcw, waves.fcw, Flag::NoFcw),
            (&mut row.bcw, waves.bcw, Flag::NoBcw),
            (&mut row.few, waves.few, Flag::NoFew),
        ] {
            match wave {
                Some(wave) => *cells = wave_cells(beat, wave),
                None => row.flags |= absent,
            }
        }
        found
    }
}

fn empty_row(beat: &Beat, variant: &Label, flags: Flags) -> WavesRow {
    let mut row = WavesRow::default();
    (row.key, row.variant, row.flags) = (beat.key.clone(), variant.clone(), flags);
    row
}

fn speed_flags(speed: Option<WaveSpeed>) -> Flags {
    let Some(speed) = speed else { return Flag::NoWaveSpeed.into() };
    let mut flags = Flags::default();
    flags.set(Flag::LoopNotLinear, speed.r_squared < 0.98);
    flags.set(Flag::UnusualWaveSpeed, !(1.0..=30.0).contains(&speed.c));
    flags
}

fn speed_cells(beat: &Beat, speed: WaveSpeed) -> Speed {
    let mut cells = Speed::default();
    (cells.c, cells.r_squared) = (Some(speed.c), Some(speed.r_squared));
    (cells.span_start, cells.span_end) = (Some(beat.time(0) + speed.start), Some(beat.time(0) + speed.end));
    cells
}

fn wave_cells(beat: &Beat, wave: intensity::Wave) -> Wave {
    let mut cells = Wave::default();
    (cells.peak, cells.area, cells.time) = (Some(wave.peak), Some(wave.area), Some(beat.time(0) + wave.time));
    cells.peak_per_sample = Some(wave.peak * beat.dt * beat.dt);
    cells.area_per_sample = Some(wave.area * beat.dt * beat.dt);
    cells
}
