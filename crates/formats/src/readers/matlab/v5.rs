//! Level 5, which `save -v6` and `-v7` write: tagged elements that nest, and may be compressed with zlib.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::io::Read;
use std::ops::Range;
use std::rc::Rc;

use flate2::bufread::ZlibDecoder;

use super::value::{self, Budget, Kind, Number, Storage, Stride, Value, damaged};
use crate::{Result, limits};

pub(super) const HEADER: usize = 128;

// Types of element.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;
const UTF8: usize = 16;

// Classes of array, and their flags.
const CELL: usize = 1;
const STRUCT: usize = 2;
const CHAR: usize = 4;
const SPARSE: usize = 5;
const NUMERIC: Range<usize> = 6..16;
const FUNCTION: usize = 16;
const OPAQUE: usize = 17;
const LOGICAL: usize = 0x200;
const COMPLEX: usize = 0x800;

pub(super) fn parse(bytes: &[u8]) -> Result<Value<'_>> {
    let mut file = Elements {
        buffer: Rc::new(bytes.into()),
        rest: HEADER..bytes.len(),
        is_big_endian: bytes[HEADER - 2] == b'M',
        budget: Rc::default(),
    };
    let mut variables = Vec::new();
    while !file.rest.is_empty() {
        let (name, value) = match file.next()? {
            (COMPRESSED, packed) => file.compressed(&bytes[packed])?,
            (MATRIX, body) => file.within(body).array(0)?,
            _ => return Err(damaged(format!("variable {} is not an array", variables.len() + 1))),
        };
        // The contents of objects are kept in a variable with no name.
        if !name.is_empty() {
            variables.push((name, value));
        }
    }
    Ok(Value::record(variables))
}

/// The elements that are left in a stretch of a file, or of an unpacked variable.
#[derive(Clone)]
struct Elements<'a> {
    buffer: Rc<Cow<'a, [u8]>>,
    rest: Range<usize>,
    is_big_endian: bool,
    budget: Rc<Budget>,
}

/// What comes before the data of an array.
struct Head {
    class: usize,
    flags: usize,
    dims: Vec<usize>,
    name: String,
}

impl Head {
    fn is_real(&self) -> bool {
        NUMERIC.contains(&self.class) && self.flags & (LOGICAL | COMPLEX) == 0
    }
}

impl<'a> Elements<'a> {
    fn within(&self, rest: Range<usize>) -> Elements<'a> {
        Elements { rest, ..self.clone() }
    }

    fn integer(&self, bytes: &[u8], index: usize) -> usize {
        Storage { number: Number::Unsigned, width: 4, is_big_endian: self.is_big_endian }.bits(bytes, index)
            as usize
    }

    /// The type of the next element, and the place of its data.
    fn next(&mut self) -> Result<(usize, Range<usize>)> {
        let cut_short = || damaged("an element runs past its end");
        let (start, tag) = (self.rest.start, self.buffer[self.rest.clone()].get(..8).ok_or_else(cut_short)?);
        let (kind, size) = (self.integer(tag, 0), self.integer(tag, 1));
        let (kind, data, end) = match kind >> 16 {
            0 if kind == COMPRESSED => (kind, start + 8..start + 8 + size, start + 8 + size),
            0 => (kind, start + 8..start + 8 + size, start + 8 + size.next_multiple_of(8)),
            // Up to four bytes of data fit in the tag.
            size => (kind & 0xffff, start + 4..start + 4 + size, start + 8),
        };
        self.rest.start = end.min(self.rest.end);
        if data.end <= self.rest.start { Ok((kind, data)) } else { Err(cut_short()) }
    }

    /// The next element, as 32-bit integers of which there are at least `fewest`.
    fn integers(&mut self, fewest: usize) -> Result<Vec<usize>> {
        let (_, data) = self.next()?;
        if data.len() < 4 * fewest {
            return Err(damaged("an array has no size or class"));
        }
        let count = limits::NESTING.check(data.len() / 4)?;
        Ok((0..count).map(|index| self.integer(&self.buffer[data.clone()], index)).collect())
    }

    fn head(&mut self) -> Result<Head> {
        let flags = self.integers(1)?[0];
        let dims = if flags & 0xff == OPAQUE { vec![1, 1] } else { self.integers(2)? };
        let (_, name) = self.next()?;
        Ok(Head { class: flags & 0xff, flags, dims, name: super::name(&self.buffer[name]) })
    }

    fn array(&mut self, depth: usize) -> Result<(String, Value<'a>)> {
        self.budget.array(depth)?;
        if self.rest.is_empty() {
            return Ok((String::new(), Value::empty()));
        }
        let head = self.head()?;
        let (count, other) = (value::product(&head.dims), |what: &str| Kind::Other(what.to_owned()));
        let kind = match head.class {
            _ if head.is_real() => self.numbers(count)?,
            CELL => Kind::Cell(self.children(count, depth)?),
            STRUCT => match self.field_names()? {
                names if names.is_empty() => other("a struct without fields"),
                names => {
                    let values = self.children(count.saturating_mul(names.len()), depth)?;
                    Kind::Struct(names, values)
                }
            },
            CHAR if count == 0 => Kind::Text(Vec::new()),
            CHAR => value::text(&head.dims, &self.characters()?),
            SPARSE => other("a sparse matrix"),
            FUNCTION => other("a function handle"),
            OPAQUE => {
                let (_, class) = self.next().and_then(|_| self.next())?;
                Kind::Other(super::object(&super::name(&self.buffer[class])))
            }
            _ if head.flags & COMPLEX != 0 => other("complex"),
            _ if head.flags & LOGICAL != 0 => other("logical"),
            _ => other("an object"),
        };
        Ok((head.name, Value { dims: head.dims, kind }))
    }

    fn children(&mut self, count: usize, depth: usize) -> Result<Vec<Value<'a>>> {
        let child = |_| match self.next()? {
            (MATRIX, body) => Ok(self.within(body).array(depth + 1)?.1),
            _ => Err(damaged("a cell or field is not an array")),
        };
        (0..count).map(child).collect()
    }

    fn field_names(&mut self) -> Result<Vec<String>> {
        let width = self.integers(1)?[0].max(1);
        let (_, names) = self.next()?;
        limits::CHANNELS.check(names.len() / width)?;
        Ok(self.buffer[names].chunks_exact(width).map(super::name).collect())
    }

    fn storage(&self, kind: usize) -> Result<Storage> {
        let (number, width) = match kind {
            1 => (Number::Signed, 1),
            2 => (Number::Unsigned, 1),
            3 => (Number::Signed, 2),
            4 | 17 => (Number::Unsigned, 2),
            5 => (Number::Signed, 4),
            6 | 18 => (Number::Unsigned, 4),
            7 => (Number::Float, 4),
            9 => (Number::Float, 8),
            12 => (Number::Signed, 8),
            13 => (Number::Unsigned, 8),
            _ => return Err(damaged(format!("{kind} is not a type of number"))),
        };
        Ok(Storage { number, width, is_big_endian: self.is_big_endian })
    }

    fn numbers(&mut self, count: usize) -> Result<Kind<'a>> {
        if count == 0 {
            return Ok(Value::empty().kind);
        }
        let (kind, data) = self.next()?;
        let (storage, buffer) = (self.storage(kind)?, Rc::clone(&self.buffer));
        if count.saturating_mul(storage.width) != data.len() {
            return Err(damaged("the numbers of an array do not match its size"));
        }
        Ok(Kind::Numbers(Box::new(move |stride| Ok(storage.decode(&buffer[data.clone()], stride)))))
    }

    fn characters(&mut self) -> Result<Vec<u16>> {
        Ok(match self.next()? {
            (UTF8, data) => String::from_utf8_lossy(&self.buffer[data]).encode_utf16().collect(),
            (kind, data) => self.storage(kind)?.characters(&self.buffer[data]),
        })
    }

    /// A compressed variable. One that only holds numbers stays packed until they are read.
    fn compressed(&self, packed: &'a [u8]) -> Result<(String, Value<'a>)> {
        let start = self.inflate(packed, 512)?;
        let size = 8 + self.integer(&start.buffer, 1);
        let file = self.clone();
        let unpack = move || {
            file.budget.unpack(size)?;
            // Asking for one byte more reaches the checksum.
            let mut whole = file.inflate(packed, size + 1)?;
            whole.rest.end = whole.rest.end.min(size);
            whole.array(0)
        };
        let Some(head) = start.clone().head().ok().filter(Head::is_real) else { return unpack() };
        self.budget.array(0)?;
        if value::product(&head.dims) > size.min(packed.len().saturating_mul(super::DEFLATE_RATIO)) {
            return Err(damaged("the numbers of an array do not match its size"));
        }
        let unpacked = OnceCell::new();
        let decode = move |stride: Stride| match unpacked.get_or_init(&unpack) {
            Ok((_, value)) => value.read(stride),
            Err(cause) => Err(Clone::clone(cause)),
        };
        Ok((head.name, Value { dims: head.dims, kind: Kind::Numbers(Box::new(decode)) }))
    }

    /// The elements within the array that `packed` holds, as far as `most` bytes.
    fn inflate(&self, packed: &[u8], most: usize) -> Result<Elements<'a>> {
        let mut bytes = Vec::new();
        let read = ZlibDecoder::new(packed).take(most as u64).read_to_end(&mut bytes);
        if read.is_err() || bytes.len() < 8 || self.integer(&bytes, 0) != MATRIX {
            return Err(damaged("a compressed variable cannot be unpacked"));
        }
        Ok(Elements { rest: 8..bytes.len(), buffer: Rc::new(bytes.into()), ..self.clone() })
    }
}
