//! The variables of a MAT-file of any version. Numbers are decoded when they are asked for.

use std::cell::Cell;

use dicrotic_schema::{Fault, fault};

use crate::{Result, limits};

/// The most arrays in a file, with those in structs and cells.
const MOST_ARRAYS: usize = 1 << 23;

pub(super) struct Value<'a> {
    /// Rows, columns and any further dimensions. Elements run down the columns.
    pub(super) dims: Vec<usize>,
    pub(super) kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    Numbers(Decode<'a>),
    /// The rows of a character array.
    Text(Vec<String>),
    Cell(Vec<Value<'a>>),
    /// The fields' names, and the fields of one element after another.
    Struct(Vec<String>, Vec<Value<'a>>),
    /// A class that holds no samples that can be read, such as `a sparse matrix`.
    Other(String),
}

pub(super) type Decode<'a> = Box<dyn Fn(Stride) -> Result<Vec<f64>> + 'a>;

/// Evenly spaced elements of an array: a column, a row or a stretch.
#[derive(Clone, Copy)]
pub(super) struct Stride {
    pub(super) first: usize,
    pub(super) step: usize,
    pub(super) count: usize,
}

impl Stride {
    pub(super) fn run(first: usize, count: usize) -> Stride {
        Stride { first, step: 1, count }
    }

    pub(super) fn indices(self) -> impl Iterator<Item = usize> {
        (0..self.count).map(move |i| self.first + i * self.step)
    }
}

impl<'a> Value<'a> {
    /// A struct of one element. A file is one, with its variables as fields.
    pub(super) fn record(fields: Vec<(String, Value<'a>)>) -> Value<'a> {
        let (names, values) = fields.into_iter().unzip();
        Value { dims: vec![1, 1], kind: Kind::Struct(names, values) }
    }

    pub(super) fn empty() -> Value<'a> {
        Value { dims: Vec::from([0, 0]), kind: Kind::Numbers(Box::new(|_| Ok(Vec::new()))) }
    }

    pub(super) fn count(&self) -> usize {
        product(&self.dims)
    }

    pub(super) fn is_vector(&self) -> bool {
        self.dims.iter().filter(|&&extent| extent != 1).count() <= 1 || self.count() == 0
    }

    /// As MATLAB prints it: `412x1`.
    pub(super) fn size(&self) -> String {
        self.dims.iter().map(usize::to_string).collect::<Vec<_>>().join("x")
    }

    /// The fields of one element of a struct array.
    pub(super) fn fields(&self, element: usize) -> impl Iterator<Item = (&str, &Value<'a>)> {
        let (names, values) = match &self.kind {
            Kind::Struct(names, values) => (&names[..], values.get(element * names.len()..).unwrap_or(&[])),
            _ => (&[][..], &[][..]),
        };
        names.iter().map(String::as_str).zip(values)
    }

    /// The elements of `stride`, which must lie within the array.
    pub(super) fn read(&self, stride: Stride) -> Result<Vec<f64>> {
        limits::SAMPLES.check(stride.count)?;
        match &self.kind {
            Kind::Numbers(decode) => decode(stride),
            _ => Err(damaged("numbers are missing")),
        }
    }
}

pub(super) fn product(dims: &[usize]) -> usize {
    dims.iter().fold(1, |product, &extent| extent.saturating_mul(product))
}

/// The rows of a character array, from its UTF-16 units in column order.
pub(super) fn text<'a>(dims: &[usize], units: &[u16]) -> Kind<'a> {
    let rows = dims[0].min(units.len());
    // No title or unit is among so many.
    if rows as u64 > limits::CHANNELS.most {
        return Kind::Other("text".to_owned());
    }
    let row = |row: usize| {
        let units: Vec<u16> = units[row..].iter().copied().step_by(rows).collect();
        String::from_utf16_lossy(&units).trim_matches([' ', '\0']).to_owned()
    };
    Kind::Text((0..rows).map(row).collect())
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Fault {
    fault!(Damaged, "the MAT-file is damaged or cut short: {cause}", "save or copy it again")
}

/// How numbers are stored, which may be narrower than their class.
#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub(super) number: Number,
    pub(super) width: usize,
    pub(super) is_big_endian: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Number {
    Signed,
    Unsigned,
    Float,
}

impl Storage {
    pub(super) fn bits(self, bytes: &[u8], index: usize) -> u64 {
        let (bytes, mut word) = (&bytes[index * self.width..][..self.width], [0; 8]);
        if self.is_big_endian {
            word[8 - self.width..].copy_from_slice(bytes);
            u64::from_be_bytes(word)
        } else {
            word[..self.width].copy_from_slice(bytes);
            u64::from_le_bytes(word)
        }
    }

    pub(super) fn decode(self, bytes: &[u8], stride: Stride) -> Vec<f64> {
        let spare = 64 - 8 * self.width;
        let value = |bits: u64| match self.number {
            Number::Signed => ((bits << spare).cast_signed() >> spare) as f64,
            Number::Unsigned => bits as f64,
            Number::Float if self.width == 4 => f32::from_bits(bits as u32).into(),
            Number::Float => f64::from_bits(bits),
        };
        stride.indices().map(|index| value(self.bits(bytes, index))).collect()
    }

    pub(super) fn characters(self, bytes: &[u8]) -> Vec<u16> {
        let codes = (0..bytes.len() / self.width).map(|index| self.decode(bytes, Stride::run(index, 1))[0]);
        codes.map(|code| code as u16).collect()
    }
}

/// What a file has used of the limits, which hold for all its variables together.
#[derive(Default)]
pub(super) struct Budget {
    arrays: Cell<usize>,
    unpacked: Cell<usize>,
}

impl Budget {
    /// Counts an array at this depth, and returns how many there have been.
    pub(super) fn array(&self, depth: usize) -> Result<usize> {
        limits::NESTING.check(depth)?;
        self.arrays.update(|arrays| arrays + 1);
        match self.arrays.get() {
            arrays @ ..=MOST_ARRAYS => Ok(arrays),
            _ => Err(fault!(
                TooLarge,
                "it has more than the limit of {MOST_ARRAYS} arrays",
                "save fewer variables"
            )),
        }
    }

    pub(super) fn unpack(&self, bytes: usize) -> Result<()> {
        self.unpacked.set(limits::UNPACKED_SIZE.check(self.unpacked.get().saturating_add(bytes))?);
        Ok(())
    }
}
