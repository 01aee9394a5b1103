//! One of the parts that a run can be divided into.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

const MAX_SHARDS: usize = 100_000;

/// The `index`th of `count` consecutive parts of a cohort, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl Shard {
    pub(crate) fn new(index: usize, count: usize) -> Result<Shard> {
        if !(1..=count).contains(&index) || count > MAX_SHARDS {
            return Err(Error::settings(format!(
                "--shard {index}/{count}: shards are numbered from 1 to their count, which is at most {MAX_SHARDS}"
            )));
        }
        Ok(Shard { index, count })
    }

    /// Each has a folder of its own, so that all can be given the same `--out`.
    pub(crate) fn folder(self) -> String {
        format!("shard-{:0width$}-of-{}", self.index, self.count, width = self.count.to_string().len())
    }

    pub(crate) fn of(self, recordings: usize) -> Range<usize> {
        recordings * (self.index - 1) / self.count..recordings * self.index / self.count
    }
}
