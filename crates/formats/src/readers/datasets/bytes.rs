//! Reads fields in order. No stated length is trusted beyond the bytes that are there.

use std::fmt::Display;

use dicrotic_schema::{Fault, fault};

use crate::Result;

pub(super) fn damaged(cause: impl Display) -> Fault {
    fault!(Damaged, "the dataset is damaged ({cause})", "copy or save it again")
}

#[derive(Clone, Copy)]
pub(super) struct Bytes<'a> {
    pub(super) rest: &'a [u8],
    pub(super) is_big_endian: bool,
}

impl<'a> Bytes<'a> {
    /// Other bytes, in the same byte order.
    pub(super) fn over<'b>(&self, rest: &'b [u8]) -> Bytes<'b> {
        Bytes { rest, is_big_endian: self.is_big_endian }
    }

    pub(super) fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(|| damaged("it ends too soon"))
    }

    /// `count` fields of one width, which is not 0.
    pub(super) fn fields(&mut self, count: usize, width: usize) -> Result<Vec<&'a [u8]>> {
        Ok(self.take(count.saturating_mul(width))?.chunks(width).collect())
    }

    /// An unsigned integer of up to 8 bytes.
    pub(super) fn unsigned(&mut self, width: usize) -> Result<u64> {
        let (bytes, shifted) = (self.take(width)?.iter(), |sum, byte: &u8| sum << 8 | u64::from(*byte));
        Ok(if self.is_big_endian { bytes.fold(0, shifted) } else { bytes.rev().fold(0, shifted) })
    }

    pub(super) fn count(&mut self, width: usize) -> Result<usize> {
        usize::try_from(self.unsigned(width)?).map_err(damaged)
    }

    pub(super) fn integer(&mut self) -> Result<i32> {
        Ok(self.unsigned(4)? as i32)
    }

    pub(super) fn number(&mut self) -> Result<f64> {
        self.unsigned(8).map(f64::from_bits)
    }

    /// The bytes that follow their own length, which has this width.
    pub(super) fn counted(&mut self, width: usize) -> Result<&'a [u8]> {
        let length = self.count(width)?;
        self.take(length)
    }

    /// Moves past `tag` if it comes next.
    pub(super) fn skips(&mut self, tag: &str) -> bool {
        self.rest.strip_prefix(tag.as_bytes()).map(|rest| self.rest = rest).is_some()
    }

    pub(super) fn expect(&mut self, tag: &str) -> Result<()> {
        if self.skips(tag) { Ok(()) } else { Err(damaged(format_args!("it lacks {tag}"))) }
    }
}
