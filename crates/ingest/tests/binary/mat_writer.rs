//! Writes MAT-files of levels 4 and 5 in either byte order.

use std::io::Write;

use flate2::{Compression, write::ZlibEncoder};

pub(crate) enum Array {
    /// Rows, the type of element, and the numbers in column order.
    Numbers(usize, u32, Vec<f64>),
    Text(Vec<&'static str>),
    Cell(Vec<Array>),
    /// The fields' names, and the fields of one element after another.
    Struct(Vec<&'static str>, Vec<Array>),
    Sparse,
}

pub(crate) const INT16: u32 = 3;
pub(crate) const DOUBLE: u32 = 9;

pub(crate) fn row(numbers: &[f64]) -> Array {
    Array::Numbers(1, DOUBLE, numbers.to_vec())
}

pub(crate) fn matrix(rows: usize, numbers: &[f64]) -> Array {
    Array::Numbers(rows, DOUBLE, numbers.to_vec())
}

fn characters(rows: &[&str]) -> Vec<f64> {
    let width = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    (0..width)
        .flat_map(|i| rows.iter().map(move |row| f64::from(*row.as_bytes().get(i).unwrap_or(&b' '))))
        .collect()
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Writer {
    pub(crate) is_big_endian: bool,
    pub(crate) is_compressed: bool,
}

impl Writer {
    fn numbers(self, kind: u32, numbers: &[f64]) -> Vec<u8> {
        let number = |&number: &f64| {
            let mut bytes = match kind {
                7 => (number as f32).to_le_bytes().to_vec(),
                DOUBLE => number.to_le_bytes().to_vec(),
                _ => (number as i64).to_le_bytes()[..1 << ((kind - 1) / 2).min(3)].to_vec(),
            };
            if self.is_big_endian {
                bytes.reverse();
            }
            bytes
        };
        numbers.iter().flat_map(number).collect()
    }

    fn integers(self, integers: &[usize]) -> Vec<u8> {
        self.numbers(5, &integers.iter().map(|&integer| integer as f64).collect::<Vec<_>>())
    }

    fn element(self, kind: u32, data: &[u8]) -> Vec<u8> {
        let mut bytes = match data.len() {
            size @ 1..=4 => self.integers(&[size << 16 | kind as usize]),
            size => self.integers(&[kind as usize, size]),
        };
        bytes.extend(data);
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    }

    fn array(self, name: &str, array: &Array) -> Vec<u8> {
        let children =
            |arrays: &[Array]| arrays.iter().flat_map(|array| self.array("", array)).collect::<Vec<_>>();
        let (class, dims, data) = match array {
            Array::Numbers(rows, kind, numbers) => {
                (6, [*rows, numbers.len() / rows], self.element(*kind, &self.numbers(*kind, numbers)))
            }
            Array::Text(rows) => {
                let codes = characters(rows);
                (4, [rows.len(), codes.len() / rows.len()], self.element(4, &self.numbers(4, &codes)))
            }
            Array::Cell(cells) => (1, [1, cells.len()], children(cells)),
            Array::Struct(names, fields) => {
                let padded: String = names.iter().map(|name| format!("{name:\0<32}")).collect();
                let head = [self.element(5, &self.integers(&[32])), self.element(1, padded.as_bytes())];
                (2, [1, fields.len() / names.len()], [head.concat(), children(fields)].concat())
            }
            Array::Sparse => (5, [9, 9], Vec::new()),
        };
        let (flags, dims) =
            (self.element(6, &self.integers(&[class, 0])), self.element(5, &self.integers(&dims)));
        self.element(14, &[flags, dims, self.element(1, name.as_bytes()), data].concat())
    }

    pub(crate) fn v5(self, variables: &[(&str, Array)]) -> Vec<u8> {
        let mut bytes = format!("{:124}", "MATLAB 5.0 MAT-file").into_bytes();
        bytes.extend(if self.is_big_endian { b"\x01\0MI" } else { b"\0\x01IM" });
        for (name, array) in variables {
            let mut element = self.array(name, array);
            if self.is_compressed {
                let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
                let packed = encoder.write_all(&element).and_then(|()| encoder.finish()).expect("zlib");
                element = [self.integers(&[15, packed.len()]), packed].concat();
            }
            bytes.extend(element);
        }
        bytes
    }

    pub(crate) fn v4(self, variables: &[(&str, Array)]) -> Vec<u8> {
        let variable = |(name, array): &(&str, Array)| {
            let (class, rows, kind, numbers) = match array {
                Array::Numbers(rows, INT16, numbers) => (30, *rows, INT16, numbers.clone()),
                Array::Numbers(rows, _, numbers) => (0, *rows, DOUBLE, numbers.clone()),
                Array::Text(rows) => (1, rows.len(), DOUBLE, characters(rows)),
                _ => panic!("level 4 has only matrices"),
            };
            let mopt = class + if self.is_big_endian { 1000 } else { 0 };
            let header = self.integers(&[mopt, rows, numbers.len() / rows, 0, name.len() + 1]);
            [header, format!("{name}\0").into_bytes(), self.numbers(kind, &numbers)].concat()
        };
        variables.iter().flat_map(variable).collect()
    }
}
