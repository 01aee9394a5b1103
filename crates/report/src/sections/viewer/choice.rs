//! Which recordings to draw.

use std::collections::HashMap;

use crate::frame::Words;
use crate::{Result, Run};

/// How many of the worst by the first ranking that a run has, and by the second.
const WORST: [usize; 2] = [6, 3];

/// So that beats without a fit leave room for those with a bad one.
const MAX_UNFITTED: usize = 2;

pub(super) struct Pick {
    /// Its row of `recordings`.
    pub(super) row: usize,
    /// Without one, the first that was analysed.
    pub(super) beat: Option<i32>,
    pub(super) why: String,
}

/// The worst beat of each recording by one R², worst first.
struct Ranking {
    of: &'static str,
    /// The row of `recordings`, the beat and its R².
    beats: Vec<(usize, i32, f64)>,
}

impl Ranking {
    fn new(run: &Run, ids: &Words, table: &str, variant: &str, of: &'static str) -> Result<Option<Ranking>> {
        let Some(table) = run.table(table) else { return Ok(None) };
        let rows: Vec<usize> = table.words("variant")?.rows_of(variant).collect();
        let (recording, [beat, r_squared]) =
            (table.words("recording")?, table.all_numbers(["beat", "r_squared"])?);
        let places: HashMap<&str, usize> = (0..ids.codes.len()).map(|row| (&ids[row], row)).collect();
        let score = |row: usize| if r_squared[row].is_nan() { f64::NEG_INFINITY } else { r_squared[row] };
        let worst = |rows: &[usize]| {
            let row = *rows.iter().min_by(|&&a, &&b| score(a).total_cmp(&score(b)))?;
            Some((*places.get(&recording[row])?, beat[row] as i32, score(row)))
        };
        let mut beats: Vec<_> =
            rows.chunk_by(|&a, &b| recording.codes[a] == recording.codes[b]).filter_map(worst).collect();
        beats.sort_by(|a, b| a.2.total_cmp(&b.2));
        Ok(beats.last().is_some_and(|best| best.2.is_finite()).then_some(Ranking { of, beats }))
    }

    fn pick(&self, &(row, beat, r_squared): &(usize, i32, f64), prefix: &str) -> Pick {
        let why = match r_squared.is_finite() {
            true => format!("{prefix}{} R² {r_squared:.3}", self.of).replace('-', "−"),
            false => format!("{prefix}no {} fit", self.of),
        };
        Pick { row, beat: Some(beat), why }
    }
}

pub(super) fn picks(run: &Run, wanted: &[usize]) -> Result<Vec<Pick>> {
    let [ids, status] = run.recordings()?.all_words(["recording", "status"])?;
    let mut rankings = Vec::from_iter(Ranking::new(
        run,
        &ids,
        "reservoir",
        run.variants().first().unwrap_or(&""),
        "diastolic",
    )?);
    let flags = run.recordings()?.words("flags")?;
    let is_derived = flags.names.iter().any(|flags| flags.contains("pressure_from_diameter"));
    if let Some(pair) = super::figures::pairs(is_derived).find(|pair| run.table(pair.table).is_some()) {
        rankings.extend(Ranking::new(run, &ids, pair.table, "measured", "loop")?);
    }

    let mut picks: Vec<Pick> = Vec::new();
    let mut add = |new: &mut dyn Iterator<Item = Pick>, most: usize| {
        let full = picks.len() + most;
        while let Some(pick) = new.next().filter(|_| picks.len() < full) {
            if picks.iter().all(|other| other.row != pick.row) {
                picks.push(pick);
            }
        }
    };
    let asked = |&row: &usize| {
        let ranked = |ranking: &Ranking| {
            Some(ranking.pick(ranking.beats.iter().find(|beat| beat.0 == row)?, "asked for, "))
        };
        rankings.iter().find_map(ranked).unwrap_or(Pick { row, beat: None, why: "asked for".to_owned() })
    };
    add(&mut wanted.iter().filter(|&&row| row < ids.codes.len()).map(asked), crate::MAX_WANTED);
    for (ranking, most) in rankings.iter().zip(WORST) {
        let (unfitted, fitted) =
            ranking.beats.split_at(ranking.beats.partition_point(|beat| beat.2.is_infinite()));
        add(&mut unfitted.iter().take(MAX_UNFITTED).chain(fitted).map(|beat| ranking.pick(beat, "")), most);
    }
    match rankings.first() {
        Some(ranking) => add(
            &mut ranking
                .beats
                .get(ranking.beats.len() / 2)
                .map(|beat| ranking.pick(beat, "typical, "))
                .into_iter(),
            1,
        ),
        None => add(
            &mut status.rows_of("ok").map(|row| Pick {
                row,
                beat: None,
                why: "no fit to rank by".to_owned(),
            }),
            WORST[0],
        ),
    }
    Ok(picks)
}
