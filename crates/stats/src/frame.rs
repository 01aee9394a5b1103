//! Joins and groups, by polars. Labels cross over as integer codes, which is cheaper than their text.

use polars::prelude::{Column, DataFrame, DataFrameJoinOps, GroupsIndicator, PolarsResult};

use crate::columns::MISSING;

/// For each of `left`, the index of the equal text in `right`, or [`MISSING`].
pub(crate) fn join(left: &[String], right: &[String]) -> PolarsResult<Vec<u32>> {
    let indexed = |keys: &[String], index: &str| {
        let indices: Vec<u32> = (0..keys.len() as u32).collect();
        DataFrame::new(keys.len(), vec![Column::new("key".into(), keys), Column::new(index.into(), indices)])
    };
    let joined = indexed(left, "left")?.inner_join(&indexed(right, "right")?, ["key"], ["key"])?;
    let (from, to) = (joined.column("left")?.u32()?, joined.column("right")?.u32()?);
    let mut matches = vec![MISSING; left.len()];
    for (from, to) in from.into_no_null_iter().zip(to.into_no_null_iter()) {
        matches[from as usize] = to;
    }
    Ok(matches)
}

/// Splits `rows` into groups that agree in every key. Groups, and rows in them, keep their order.
pub(crate) fn group(rows: &[u32], keys: &[&[u32]]) -> PolarsResult<Vec<Vec<u32>>> {
    if rows.is_empty() {
        return Ok(Vec::new());
    }
    if keys.is_empty() {
        return Ok(vec![rows.to_vec()]);
    }
    let columns = keys.iter().enumerate().map(|(i, key)| {
        Column::new(format!("key{i}").into(), rows.iter().map(|&row| key[row as usize]).collect::<Vec<u32>>())
    });
    let columns: Vec<Column> = columns.collect();
    let frame = DataFrame::new(rows.len(), columns.clone())?;
    let (multithreaded, sorted) = (false, true);
    let grouped = frame.group_by_with_series(columns, multithreaded, sorted)?;
    let groups = grouped.get_groups().iter().map(|group| match group {
        GroupsIndicator::Idx((_, members)) => members.iter().map(|&i| rows[i as usize]).collect(),
        GroupsIndicator::Slice([first, len]) => rows[first as usize..][..len as usize].to_vec(),
    });
    Ok(groups.collect())
}
