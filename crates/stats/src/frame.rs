//! Joins and groups, by polars. Labels cross over as integer codes, which is cheaper than their text.

use std::sync::Once;

use polars::prelude::{Column, DataFrame, DataFrameJoinOps, GroupsIndicator, PolarsResult};

use crate::columns::MISSING;

/// Bounds the threads that polars starts. Results do not depend on their number.
///
/// polars takes this from the environment alone, once. So call it when the program starts, before other
/// threads do; later calls do nothing.
pub fn limit_threads(threads: usize) {
    static ONCE: Once = Once::new();
    #[allow(unsafe_code)]
    // SAFETY: Rust's own access to the environment takes a lock, so only C code reading it on another
    // thread could race with this, and dicrotic runs none.
    ONCE.call_once(|| unsafe { std::env::set_var("POLARS_MAX_THREADS", threads.max(1).to_string()) });
}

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
