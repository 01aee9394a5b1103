//! One result table as wide columns: each recording's means over its accepted beats.

use std::collections::{BTreeMap, HashMap};
use std::f64::consts::TAU;

use dicrotic_schema::Role;

use super::check_size;
use super::layout::{Layout, Level, key};
use dicrotic_schema::{Table, Wide, results};

use crate::Result;
use crate::recordings::Recordings;
use crate::selection::{Selection, Source, is_result, kind_of};
use crate::sheet::Variable;
use crate::values::{Cell, Kind, Values};

/// `earlier` columns count towards the limit of size.
pub(super) fn of(
    table: &dyn Source,
    selection: Selection,
    recordings: &Recordings,
    layout: &Layout,
    earlier: usize,
) -> Result<Vec<(Variable, Values)>> {
    let (mut columns, mut variables) = (Vec::new(), Vec::new());
    let (mut conditions, mut results) = (Vec::new(), Vec::new());
    for (place, field) in table.schema().fields().iter().enumerate() {
        let is_default = selection.metrics.is_empty() && Role::of(field) == Some(Role::Metric);
        if is_default || selection.names_metric(field) {
            results.push(columns.len());
        } else if Role::of(field) == Some(Role::Condition) {
            conditions.push(columns.len());
        } else if is_result(field) && !matches!(&**field.name(), "accepted" | "flags") {
            continue;
        }
        columns.push(place);
        variables.push(Variable::of(table.name(), field, kind_of(table, field)?));
    }
    let find = |name: &str| variables.iter().position(|variable| variable.column == name);
    let (Some(recording), accepted, false) = (find("recording"), find("accepted"), results.is_empty()) else {
        return Ok(Vec::new());
    };
    let beat = find("beat");
    results.extend(find("flags").filter(|flags| !results.contains(flags)));

    let subjects = layout.first.len();
    let (mut known, mut levels) = (HashMap::new(), Vec::new());
    let mut blocks: BTreeMap<(usize, usize), Block> = BTreeMap::new();
    selection.scan(table, &columns, |values| {
        for row in 0..values[recording].len() {
            if accepted.is_some_and(|accepted| values[accepted].cell(row) == Cell::Truth(false)) {
                continue;
            }
            let id = values[recording].cell(row).text();
            let (subject, level) = layout.places[recordings.row_of(id, table)? as usize];
            let condition =
                *known.entry(key(conditions.iter().map(|&at| &values[at]), row)).or_insert_with(|| {
                    levels.push(Level::new(
                        conditions.iter().map(|&at| (&variables[at], values[at].cell(row))),
                    ));
                    levels.len() - 1
                });
            let block = blocks.entry((condition, level)).or_insert_with(|| Block {
                beats: vec![0; subjects],
                has_ensemble: vec![false; subjects],
                pools: results.iter().map(|&at| Pool::new(&variables[at], subjects)).collect(),
            });
            // `beats` lists an ensemble, as beat 0, and then the beats that are in it already.
            if block.has_ensemble[subject] {
                continue;
            }
            block.has_ensemble[subject] = beat.is_some_and(|beat| values[beat].cell(row) == Cell::Whole(0));
            block.beats[subject] += 1;
            for (pool, &at) in block.pools.iter_mut().zip(&results) {
                pool.add(subject, values[at].cell(row));
            }
            check_size(layout, earlier + blocks.len() * (results.len() + 1))?;
        }
        Ok(())
    })?;

    let count =
        Variable::new(table.name(), "n", Kind::Whole, "Beats that were averaged; an ensemble counts as one.");
    let count = Variable { unit: "1".to_owned(), ..count };
    let mut wide = Vec::new();
    for ((condition, level), Block { beats, pools, .. }) in blocks {
        let counts = Values::Whole(beats.iter().map(|&beats| i64::from(beats)).collect());
        let pooled = results.iter().map(|&at| &variables[at]).zip(pools.into_iter().map(Pool::finish));
        for (variable, values) in pooled.chain([(&count, counts)]) {
            let variable = Variable { name: stem(variable), kind: values.kind(), ..variable.clone() };
            wide.push((layout.levels[level].mark(levels[condition].mark(variable)), values));
        }
    }
    Ok(wide)
}

fn stem(Variable { table, column, .. }: &Variable) -> String {
    match results::named(table).map(Table::wide) {
        Some(Wide::Bare) if !matches!(&**column, "flags" | "n") => column.clone(),
        Some(Wide::Prefixed(prefix)) => format!("{prefix}_{column}"),
        _ => format!("{table}_{column}"),
    }
}

/// The columns of one condition at one level, with a place for each subject.
struct Block {
    beats: Vec<u32>,
    has_ensemble: Vec<bool>,
    pools: Vec<Pool>,
}

enum Pool {
    Mean {
        sums: Vec<f64>,
        counts: Vec<u32>,
        is_angle: bool,
    },
    /// Every word that any beat has, with `;` between them.
    Words(Vec<Option<String>>),
}

impl Pool {
    fn new(variable: &Variable, subjects: usize) -> Pool {
        match variable.kind {
            Kind::Text => Pool::Words(vec![None; subjects]),
            _ => Pool::Mean {
                sums: vec![0.0; subjects],
                counts: vec![0; subjects],
                is_angle: variable.unit == "rad",
            },
        }
    }

    fn add(&mut self, subject: usize, cell: Cell) {
        match (self, cell, cell.number()) {
            (Pool::Mean { sums, counts, is_angle }, _, Some(mut value)) => {
                // Phases just either side of ±π must not average to 0.
                if *is_angle && counts[subject] > 0 {
                    value -= TAU * ((value - sums[subject] / f64::from(counts[subject])) / TAU).round();
                }
                sums[subject] += value;
                counts[subject] += 1;
            }
            (Pool::Words(texts), Cell::Text(text), _) => {
                let all = texts[subject].get_or_insert_default();
                for word in text.split_terminator(';') {
                    if !all.split(';').any(|known| known == word) {
                        all.extend([if all.is_empty() { "" } else { ";" }, word]);
                    }
                }
            }
            _ => {}
        }
    }

    fn finish(self) -> Values {
        match self {
            Pool::Mean { sums, counts, .. } => {
                let mean = |(sum, count): (f64, u32)| (count > 0).then(|| sum / f64::from(count));
                Values::Number(sums.into_iter().zip(counts).map(mean).collect())
            }
            Pool::Words(texts) => Values::Text(texts.into_iter().collect()),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    fn pooled(kind: Kind, unit: &str, cells: &[Cell]) -> Values {
        let mut pool = Pool::new(&Variable { unit: unit.to_owned(), ..Variable::new("", "", kind, "") }, 2);
        cells.iter().for_each(|&cell| pool.add(0, cell));
        pool.finish()
    }

    #[test]
    fn a_mean_skips_missing_values_and_is_missing_without_any() {
        let means = pooled(Kind::Number, "s", &[Cell::Number(1.0), Cell::Missing, Cell::Number(8.0)]);
        assert_eq!((means.cell(0), means.cell(1)), (Cell::Number(4.5), Cell::Missing));
    }

    #[test]
    fn phases_average_around_the_circle() {
        let means = pooled(Kind::Number, "rad", &[Cell::Number(PI - 0.3), Cell::Number(0.1 - PI)]);
        assert!(means.cell(0).number().is_some_and(|mean| (mean - (PI - 0.1)).abs() < 1e-12));
    }

    #[test]
    fn no_two_results_share_a_wide_name() {
        let mut seen = HashMap::new();
        for table in dicrotic_schema::results::tables() {
            for field in table.schema().fields().iter().filter(|field| is_result(field)) {
                let name = stem(&Variable::of(table.name(), field, Kind::Number));
                assert_eq!(seen.insert(name, table.name()), None, "{}.{}", table.name(), field.name());
            }
        }
    }

    #[test]
    fn flags_of_all_beats_are_kept_once() {
        let flags = pooled(Kind::Text, "", &["", "a;b", "b;c"].map(Cell::Text));
        assert_eq!(flags.cell(0), Cell::Text("a;b;c"));
    }
}
