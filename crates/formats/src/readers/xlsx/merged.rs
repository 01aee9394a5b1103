//! Merged cells of a table. A workbook keeps their value in the first cell alone.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use calamine::Dimensions;
use dicrotic_schema::fault;

use crate::grid::IsKey;
use crate::names::Unit;
use crate::text::{number, table};
use crate::{Result, Separator, limits};

/// A merged range, within the sheet's text.
struct Block {
    rows: RangeInclusive<usize>,
    columns: RangeInclusive<usize>,
}

type Cells<'a> = Vec<Vec<Cow<'a, str>>>;

impl Block {
    fn top(&self) -> usize {
        *self.rows.start()
    }

    fn left(&self) -> usize {
        *self.columns.start()
    }

    fn is_wide(&self) -> bool {
        self.left() < *self.columns.end()
    }
}

/// The text of a sheet with the value of each merged range in all its cells. The header is found first,
/// since a title that filled its row would pass for one.
pub(super) fn filled(text: String, merged: &[Dimensions], is_key: IsKey) -> Result<String> {
    let header = (!merged.is_empty()).then(|| table::header_line(&text, is_key, Separator::Tab)).flatten();
    let Some(line) = header else { return Ok(text) };
    let mut cells: Cells = text.split('\n').map(|row| row.split('\t').map(Cow::from).collect()).collect();
    let header = line.saturating_sub(1).min(cells.len() - 1);
    let blocks = blocks(&cells, merged, header)?;
    let (header, below) = join_header(&mut cells, &blocks, header);
    let named: Vec<bool> = cells[header].iter().map(|name| !name.is_empty()).collect();
    let count = |row: &[Cow<str>]| row.iter().filter(|cell| !cell.trim().is_empty()).count();
    let (counts, mut size): (Vec<usize>, _) = (cells.iter().map(|row| count(row)).collect(), text.len());
    for block in blocks.iter().filter(|block| block.top() >= below) {
        let value = cells[block.top()][block.left()].clone();
        let is_named = |column: &usize| named.get(*column) == Some(&true);
        let columns: Vec<usize> = block.columns.clone().filter(is_named).collect();
        // Alone in its row, it is the heading of a section, or a footnote.
        if columns.len() > 1 && counts[block.top()] == 1 {
            if columns.len() == count(&cells[header]) {
                cells[block.top()][block.left()] = "".into();
            }
            continue;
        }
        // A row with nothing of its own only makes the one above it taller.
        for row in block.rows.clone().filter(|&row| counts[row] > 0) {
            for &column in &columns {
                if let Some(cell) = cells[row].get_mut(column).filter(|cell| cell.is_empty()) {
                    size = limits::UNPACKED_SIZE.check(size + value.len())?;
                    cell.clone_from(&value);
                }
            }
        }
    }
    cells[..header].iter_mut().for_each(Vec::clear);
    Ok(cells.iter().map(|row| row.join("\t")).collect::<Vec<_>>().join("\n"))
}

/// The ranges that hold a value.
fn blocks(cells: &Cells, merged: &[Dimensions], header: usize) -> Result<Vec<Block>> {
    let width = cells[header].len();
    let block = |range: &Dimensions| {
        let (top, left) = (range.start.0 as usize, range.start.1 as usize);
        cells.get(top)?.get(left).filter(|cell| !cell.is_empty())?;
        let (bottom, right) =
            ((range.end.0 as usize).min(cells.len() - 1), (range.end.1 as usize).min(width - 1));
        (top <= bottom && left <= right).then_some(Block { rows: top..=bottom, columns: left..=right })
    };
    let blocks: Vec<Block> = merged.iter().filter_map(block).collect();
    let area = |block: &Block| (block.rows.clone().count() as u128) * block.columns.clone().count() as u128;
    let written: u128 = cells.iter().map(|row| row.len() as u128).sum();
    if blocks.iter().map(area).sum::<u128>() > written + (1 << 24) {
        return Err(fault!(
            TooLarge,
            "its merged cells overlap or reach far beyond its table",
            "unmerge them"
        ));
    }
    Ok(blocks)
}

/// Makes one row of a header that has two. Gives that row, and the first that may hold values.
fn join_header(cells: &mut Cells, blocks: &[Block], header: usize) -> (usize, usize) {
    let crossing = || blocks.iter().filter(|block| block.rows.contains(&header));
    for block in crossing().filter(|block| block.top() < header) {
        cells[header][block.left()] = cells[block.top()][block.left()].clone();
    }
    let groups = |row: usize| blocks.iter().filter(move |block| block.is_wide() && *block.rows.end() == row);
    let cell = |row: usize, column: usize| cells.get(row).and_then(|row| row.get(column)).map_or("", |it| it);
    let width = cells[header].len();
    let has_names_below = groups(header)
        .any(|group| group.columns.clone().all(|at| !cell(header + 1, at).is_empty()))
        && (0..width).all(|at| !number::is_number(cell(header + 1, at)))
        && (0..width).any(|at| !cell(header, at).is_empty() && cell(header + 1, at).is_empty());
    let lower = header + usize::from(has_names_below);
    let Some(upper) = lower.checked_sub(1) else { return (header, header + 1) };
    let mut group_of = vec![None; width];
    for group in groups(upper) {
        group_of[group.columns.clone()].fill(Some(cell(group.top(), group.left())));
    }
    let name = |at: usize| match (cell(upper, at), cell(lower, at)) {
        (_, own) if !has_names_below || (group_of[at].is_some() && !own.is_empty()) => own.to_owned(),
        (above, own) if Unit::parse(own).is_some() => format!("{above} ({own})"),
        (above, own) => format!("{above} {own}").trim().to_owned(),
    };
    let names: Vec<String> = (0..width).map(name).collect();
    let mut uses = std::collections::HashMap::new();
    names.iter().for_each(|name| *uses.entry(name).or_insert(0) += 1);
    // `SBP` under both `Rest` and `Exercise` needs its group.
    let distinct = |(name, group): (&String, &Option<&str>)| match group {
        Some(group) if uses[name] > 1 && !name.is_empty() => format!("{group} {name}").into(),
        _ => name.clone().into(),
    };
    let names = names.iter().zip(&group_of).map(distinct).collect();
    cells[lower] = names;
    (lower, lower + 1)
}
