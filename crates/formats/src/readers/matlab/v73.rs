//! Version 7.3: an HDF5 file whose attributes give MATLAB's classes. Dimensions are listed in reverse,
//! a struct is a group, and cells and struct arrays hold references.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

use dicrotic_schema::{Fault, fault};
use hdf5_pure::{AttrValue, DType, Dataset, File, Group, Object};

use super::value::{self, Budget, Kind, Stride, Value, damaged};
use crate::Result;
use crate::wording::quoted;

const NUMERIC: [&str; 10] =
    ["double", "single", "int8", "uint8", "int16", "uint16", "int32", "uint32", "int64", "uint64"];

type Attributes = HashMap<String, AttrValue>;

pub(super) fn parse(bytes: &[u8]) -> Result<Value<'static>> {
    let file = File::from_bytes(bytes.to_vec()).map_err(unreadable)?;
    Walk { budget: Rc::default(), file_size: bytes.len() }.structure(&file.root(), 0)
}

fn unreadable(error: hdf5_pure::Error) -> Fault {
    let cause = quoted(&error.to_string());
    fault!(
        Damaged,
        "its HDF5 cannot be read ({cause})",
        "copy it again, or save it in MATLAB with the option -v7"
    )
}

fn class(attributes: &Attributes) -> Option<&str> {
    attributes.get("MATLAB_class").and_then(AttrValue::as_str)
}

#[derive(Clone)]
struct Walk {
    budget: Rc<Budget>,
    file_size: usize,
}

impl Walk {
    fn object(&self, object: Object, depth: usize) -> Result<Value<'static>> {
        // Links can lead to one object many times over.
        if self.budget.array(depth)? > self.file_size {
            return Err(damaged("its references run in circles"));
        }
        match object {
            Object::Dataset(dataset) => self.dataset(*dataset, depth),
            Object::Group(group) => {
                let attributes = group.attrs().map_err(unreadable)?;
                let what = match class(&attributes) {
                    _ if attributes.contains_key("MATLAB_sparse") => "a sparse matrix".to_owned(),
                    None | Some("struct") => return self.structure(&group, depth),
                    Some(class) => super::object(class),
                };
                Ok(Value { dims: vec![1, 1], kind: Kind::Other(what) })
            }
            _ => Ok(Value::empty()),
        }
    }

    fn structure(&self, group: &Group, depth: usize) -> Result<Value<'static>> {
        let datasets: Vec<_> = group.iter_datasets().map_err(unreadable)?.collect();
        // In a struct array, each field is an array of references that has no class of its own.
        let is_array = depth > 0
            && datasets.first().is_some_and(|(_, first)| {
                matches!(first.dtype(), Ok(DType::ObjectReference))
                    && first.attrs().is_ok_and(|attributes| class(&attributes).is_none())
            });
        let datasets = datasets.into_iter().map(|(name, dataset)| (name, Object::Dataset(Box::new(dataset))));
        let groups =
            group.iter_groups().map_err(unreadable)?.map(|(name, group)| (name, Object::Group(group)));
        let mut fields = Vec::new();
        // `#refs#` and `#subsystem#` hold what references and objects point to.
        for (name, object) in datasets.chain(groups).filter(|(name, _)| !name.starts_with('#')) {
            fields.push((name, self.object(object, depth + 1)?));
        }
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        if is_array && !fields.is_empty() { interleave(fields) } else { Ok(Value::record(fields)) }
    }

    fn dataset(&self, dataset: Dataset, depth: usize) -> Result<Value<'static>> {
        let attributes = dataset.attrs().map_err(unreadable)?;
        if attributes.get("MATLAB_empty").is_some_and(|flag| flag.as_u64() != Some(0)) {
            return Ok(Value::empty());
        }
        let mut dims: Vec<usize> =
            dataset.shape().map_err(unreadable)?.iter().rev().map(|&n| n as usize).collect();
        dims.resize(dims.len().max(2), 1);
        let count = value::product(&dims);
        let kind = match (dataset.dtype().map_err(unreadable)?, class(&attributes)) {
            (DType::ObjectReference, _) => {
                self.reserve(&dataset, count)?;
                let objects = dataset.dereference().map_err(unreadable)?;
                let cells = whole(objects, count)?.into_iter().map(|object| self.object(object, depth + 1));
                Kind::Cell(cells.collect::<Result<_, _>>()?)
            }
            (DType::Compound(_), _) => Kind::Other("complex".to_owned()),
            (_, Some("logical")) => Kind::Other("logical".to_owned()),
            (_, Some("char")) => {
                self.reserve(&dataset, count)?;
                value::text(&dims, &dataset.read_u16().map_err(unreadable)?)
            }
            (_, Some(class)) if !NUMERIC.contains(&class) => Kind::Other(super::object(class)),
            _ => self.numbers(dataset, count)?,
        };
        Ok(Value { dims, kind })
    }

    fn numbers(&self, dataset: Dataset, count: usize) -> Result<Kind<'static>> {
        self.fits(count)?;
        let (walk, numbers) = (self.clone(), OnceCell::new());
        let read = move || {
            walk.reserve(&dataset, count)?;
            whole(dataset.read_f64().map_err(unreadable)?, count)
        };
        Ok(Kind::Numbers(Box::new(move |stride: Stride| {
            let numbers = numbers.get_or_init(&read).as_ref().map_err(Clone::clone)?;
            Ok(stride.indices().map(|index| numbers[index]).collect())
        })))
    }

    /// Checks the sizes of a dataset and its chunks before they are unpacked.
    fn reserve(&self, dataset: &Dataset, count: usize) -> Result<()> {
        let width = dataset.element_size().map_err(unreadable)? as usize;
        let chunk = dataset.chunk_shape().map_err(unreadable)?.unwrap_or_default();
        let chunk = value::product(&chunk.iter().map(|&extent| extent as usize).collect::<Vec<_>>());
        self.fits(count.max(chunk).saturating_mul(width))?;
        self.budget.unpack(count.saturating_mul(width.max(size_of::<f64>())))
    }

    fn fits(&self, bytes: usize) -> Result<()> {
        let fits = bytes <= self.file_size.saturating_mul(super::DEFLATE_RATIO);
        fits.then_some(()).ok_or_else(|| damaged("an array is larger than the file could hold"))
    }
}

fn whole<T>(elements: Vec<T>, count: usize) -> Result<Vec<T>> {
    (elements.len() == count).then_some(elements).ok_or_else(|| damaged("an array does not match its size"))
}

/// A struct array, from the elements of each of its fields.
fn interleave(fields: Vec<(String, Value<'static>)>) -> Result<Value<'static>> {
    let (dims, mut names, mut columns) = (fields[0].1.dims.clone(), Vec::new(), Vec::new());
    for (name, field) in fields {
        match field.kind {
            Kind::Cell(elements) if field.dims == dims => columns.push(elements.into_iter()),
            _ => return Err(damaged("the fields of a struct array differ in size")),
        }
        names.push(name);
    }
    let mut values = Vec::new();
    for _ in 0..value::product(&dims) {
        values.extend(columns.iter_mut().filter_map(Iterator::next));
    }
    Ok(Value { dims, kind: Kind::Struct(names, values) })
}
