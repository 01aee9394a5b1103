//! One of the parts that a run can be divided into.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// Consecutive recordings of a cohort.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Shard {
    /// Its number, from 1.
    pub index: usize,
    /// The number of shards.
    pub count: usize,
}

impl Shard {
    /// The most that a run can have.
    pub const MAX_COUNT: usize = 100_000;

    /// Begins the name of each one's folder.
    pub const PREFIX: &str = "shard-";

    /// Whether its numbers are in range.
    pub fn is_valid(&self) -> bool {
        (1..=self.count).contains(&self.index) && self.count <= Shard::MAX_COUNT
    }

    /// Each has a folder of its own, so that all can be given the same `out`.
    pub fn folder(self, out: &Path) -> PathBuf {
        let width = self.count.to_string().len();
        out.join(format!("{}{:0width$}-of-{}", Shard::PREFIX, self.index, self.count))
    }

    /// Its rows of a cohort of this size.
    pub fn of(self, recordings: usize) -> Range<usize> {
        recordings * (self.index - 1) / self.count..recordings * self.index / self.count
    }
}
