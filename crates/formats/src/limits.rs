//! Limits far above real use, so that a damaged or hostile file is refused before memory is set aside.

use dicrotic_schema::fault;

use crate::Result;

/// The most of something that a file may hold.
#[derive(Clone, Copy)]
pub struct Limit {
    /// The largest count that passes.
    pub most: u64,
    what: &'static str,
}

pub(crate) const FILE_SIZE: Limit = Limit { most: 4 << 30, what: "bytes" };
pub(crate) const UNPACKED_SIZE: Limit = Limit { most: 4 << 30, what: "bytes when unpacked" };
pub(crate) const NESTING: Limit = Limit { most: 32, what: "levels of nesting" };
/// In one channel: 74 hours at 1 kHz.
pub const SAMPLES: Limit = Limit { most: 1 << 28, what: "samples in a channel" };
/// In one recording.
pub const CHANNELS: Limit = Limit { most: 1 << 16, what: "channels" };
/// In one file.
pub const PARTS: Limit = Limit { most: 1 << 20, what: "recordings" };

impl Limit {
    /// The count, unless it is negative or over the limit.
    pub fn check(self, count: impl TryInto<u64>) -> Result<usize> {
        let count = count.try_into().ok().filter(|&count| count <= self.most);
        count.and_then(|count| usize::try_from(count).ok()).ok_or_else(|| {
            fault!(
                TooLarge,
                "it has more than the limit of {} {}",
                "split it, or export it again if it is damaged",
                self.most,
                self.what
            )
        })
    }
}
