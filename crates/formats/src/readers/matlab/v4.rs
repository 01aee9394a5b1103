//! Level 4: matrices one after another, each with five integers, a name and its numbers.

use super::value::{self, Budget, Kind, Number, Storage, Value, damaged};
use crate::Result;

const HEADER: usize = 20;

struct Matrix<'a> {
    storage: Storage,
    /// 0 for numbers, 1 for text and 2 for a sparse matrix.
    class: usize,
    dims: Vec<usize>,
    is_complex: bool,
    name: &'a [u8],
}

/// The format has no signature, but little else starts with a valid header.
pub(super) fn is_v4(bytes: &[u8]) -> bool {
    matrix(bytes).is_some()
}

/// The first integer has the decimal digits MOPT: byte order, zero, precision and class.
fn matrix(bytes: &[u8]) -> Option<Matrix<'_>> {
    let header = bytes.get(..HEADER)?;
    let is_big_endian = header[..2] == [0, 0] && header[2] != 0;
    let integer = Storage { number: Number::Unsigned, width: 4, is_big_endian };
    let [mopt, rows, columns, imaginary, name] = [0, 1, 2, 3, 4].map(|i| integer.bits(header, i) as usize);
    let (number, width) = match mopt.checked_sub(if is_big_endian { 1000 } else { 0 })? / 10 {
        0 => (Number::Float, 8),
        1 => (Number::Float, 4),
        2 => (Number::Signed, 4),
        3 => (Number::Signed, 2),
        4 => (Number::Unsigned, 2),
        5 => (Number::Unsigned, 1),
        _ => return None,
    };
    let (storage, name) = (Storage { number, width, is_big_endian }, bytes[HEADER..].get(..name)?);
    let matrix =
        Matrix { storage, class: mopt % 10, dims: vec![rows, columns], is_complex: imaginary == 1, name };
    (matrix.class <= 2 && imaginary <= 1 && name.len() > 1 && name.ends_with(&[0])).then_some(matrix)
}

pub(super) fn parse(mut bytes: &[u8]) -> Result<Value<'_>> {
    let (mut variables, budget) = (Vec::new(), Budget::default());
    while !bytes.is_empty() {
        let number = budget.array(0)?;
        let Matrix { storage, class, dims, is_complex, name } =
            matrix(bytes).ok_or_else(|| damaged(format!("variable {number} has no valid header")))?;
        let size = value::product(&[dims[0], dims[1], storage.width, 1 + usize::from(is_complex)]);
        let (data, rest) = bytes[HEADER + name.len()..]
            .split_at_checked(size)
            .ok_or_else(|| damaged(format!("it ends within variable {number}")))?;
        let kind = match class {
            0 if is_complex => Kind::Other("complex".to_owned()),
            0 => Kind::Numbers(Box::new(move |stride| Ok(storage.decode(data, stride)))),
            1 => value::text(&dims, &storage.characters(data)),
            _ => Kind::Other("a sparse matrix".to_owned()),
        };
        variables.push((super::name(name), Value { dims, kind }));
        bytes = rest;
    }
    Ok(Value::record(variables))
}
