//! Paths as MATLAB writes them, such as `REF(3).Asc_Ao.P`, `cBP{:}` and `data(:,2)`.

use dicrotic_schema::{Fault, did_you_mean, fault};

use super::value::{Kind, Stride, Value};
use crate::Result;
use crate::wording::quoted;

#[derive(Clone)]
pub(super) enum Step {
    Field(String),
    Index(Vec<Subscript>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subscript {
    /// Counted from 0.
    At(usize),
    /// `:`
    All,
    /// `i`: each is a recording.
    Each,
}

pub(super) fn parse(text: &str) -> Option<Vec<Step>> {
    let (mut steps, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        if let Some(inner) = rest.strip_prefix(['(', '{']).filter(|_| !steps.is_empty()) {
            let (inner, after) = inner.split_once(if rest.starts_with('(') { ')' } else { '}' })?;
            steps.push(Step::Index(inner.split(',').map(subscript).collect::<Option<_>>()?));
            rest = after;
        } else {
            let name = if steps.is_empty() { rest } else { rest.strip_prefix('.')? };
            let (name, after) = name.split_at(name.find(['.', '(', '{']).unwrap_or(name.len()));
            steps.push(Step::Field(Some(name.trim()).filter(|name| !name.is_empty())?.to_owned()));
            rest = after;
        }
    }
    Some(steps)
}

fn subscript(text: &str) -> Option<Subscript> {
    match text.trim() {
        ":" => Some(Subscript::All),
        "i" | "j" | "k" => Some(Subscript::Each),
        number => number.parse::<usize>().ok()?.checked_sub(1).map(Subscript::At),
    }
}

/// Why a path does not lead to one place.
pub(super) enum Stop {
    /// It goes on through each of this many elements, and the key does not say which.
    Branches(usize),
    Fault(Fault),
}

/// A place in a file.
#[derive(Clone)]
pub(super) struct Place<'v, 'a> {
    pub(super) value: &'v Value<'a>,
    /// The element of a struct array, once it is chosen.
    pub(super) element: Option<usize>,
    /// The row or column of a matrix, once it is chosen.
    pub(super) stride: Option<Stride>,
    /// The way here, with every index filled in.
    pub(super) path: String,
    /// The struct elements on that way, outermost first.
    pub(super) parents: Vec<(&'v Value<'a>, usize)>,
}

impl<'v, 'a> Place<'v, 'a> {
    /// Follows `steps` from the top of a file. Where they branch, the next number of `key` chooses.
    pub(super) fn find(file: &'v Value<'a>, steps: &[Step], mut key: &[usize]) -> Result<Self, Stop> {
        let mut place =
            Place { value: file, element: None, stride: None, path: String::new(), parents: vec![] };
        for step in steps {
            match step {
                Step::Field(name) => {
                    place.enter(&mut key)?;
                    place.field(name).map_err(Stop::Fault)?;
                }
                Step::Index(subscripts) => place.index(subscripts, &mut key)?,
            }
        }
        place.enter(&mut key)?;
        Ok(place)
    }

    /// Goes into the cells and struct arrays whose index was left out.
    fn enter(&mut self, key: &mut &[usize]) -> Result<(), Stop> {
        loop {
            match (&self.value.kind, self.value.count()) {
                (Kind::Struct(..), _) if self.element.is_some() => return Ok(()),
                (Kind::Struct(..), 1) => self.element = Some(0),
                (Kind::Cell(_), 1) => self.index(&[Subscript::At(0)], key)?,
                (Kind::Struct(..) | Kind::Cell(_), _) => self.index(&[Subscript::Each], key)?,
                _ => return Ok(()),
            }
        }
    }

    fn field(&mut self, name: &str) -> Result<()> {
        let element =
            self.element.ok_or_else(|| self.unsuited(&format!("so it has no field {}", quoted(name))))?;
        let fields = || self.value.fields(element);
        let mut alike = fields().filter(|field| field.0.eq_ignore_ascii_case(name));
        let found =
            fields().find(|field| field.0 == name).or(alike.next().filter(|_| alike.next().is_none()));
        let Some((own, value)) = found else {
            let hint = did_you_mean(name, fields().map(|field| field.0).collect::<Vec<_>>());
            return Err(match self.path.as_str() {
                "" => fault!(Channel, "it has no variable {}", "{hint}", quoted(name)),
                path => fault!(Channel, "{} has no field {}", "{hint}", quoted(path), quoted(name)),
            });
        };
        self.parents.push((self.value, element));
        self.path = joined(&self.path, own);
        (self.value, self.element) = (value, None);
        Ok(())
    }

    fn index(&mut self, subscripts: &[Subscript], key: &mut &[usize]) -> Result<(), Stop> {
        let value = self.value;
        let is_numeric = matches!(value.kind, Kind::Numbers(_));
        let extents = if subscripts.len() == 1 { vec![value.count()] } else { value.dims.clone() };
        let misfit = || Stop::Fault(self.unsuited("which that index does not fit"));
        if matches!(value.kind, Kind::Text(_) | Kind::Other(_))
            || self.element.is_some()
            || self.stride.is_some()
            || subscripts.len() != extents.len()
            || (!is_numeric && value.count() == 0)
        {
            return Err(misfit());
        }
        // In numbers, the one `:` runs along the samples.
        let along = subscripts.iter().filter(|&&subscript| subscript == Subscript::All).count();
        if is_numeric && (along != 1 || (subscripts.len() == 1 && !value.is_vector())) {
            return Err(Stop::Fault(self.needs_column()));
        }
        let (mut stride, mut step, mut shown) = (Stride::run(0, 1), 1usize, Vec::new());
        for (&subscript, &extent) in subscripts.iter().zip(&extents) {
            let at = match subscript {
                Subscript::All if is_numeric => None,
                Subscript::At(at) => Some(at),
                _ => Some(*key.split_off_first().ok_or(Stop::Branches(extent))?),
            };
            match at {
                Some(at) if at >= extent => return Err(misfit()),
                Some(at) => stride.first = stride.first.saturating_add(at.saturating_mul(step)),
                None => (stride.step, stride.count) = (step, extent),
            }
            shown.push(at.map_or(":".to_owned(), |at| (at + 1).to_string()));
            step = step.saturating_mul(extent);
        }
        let shown = shown.join(",");
        self.path +=
            &if let Kind::Cell(_) = value.kind { format!("{{{shown}}}") } else { format!("({shown})") };
        match &value.kind {
            Kind::Cell(cells) => self.value = &cells[stride.first],
            Kind::Struct(..) => self.element = Some(stride.first),
            _ => self.stride = Some(stride),
        }
        Ok(())
    }

    /// The samples here, if they are one row or column of numbers.
    pub(super) fn samples(&self) -> Result<Stride> {
        match (&self.value.kind, self.stride) {
            (_, Some(stride)) => Ok(stride),
            (Kind::Numbers(_), _) if self.value.is_vector() => Ok(Stride::run(0, self.value.count())),
            (Kind::Numbers(_), _) => Err(self.needs_column()),
            _ => Err(self.unsuited("not a vector of samples")),
        }
    }

    fn needs_column(&self) -> Fault {
        let (path, size) = (quoted(&self.path), self.value.size());
        fault!(
            Channel,
            "{path} is a {size} array",
            "add `(:,1)` for a column, `(1,:)` for a row, or `(:,i)` for a recording a column"
        )
    }

    pub(super) fn unsuited(&self, consequence: &str) -> Fault {
        let (path, size) = (quoted(&self.path), self.value.size());
        let what = match &self.value.kind {
            Kind::Other(what) => {
                return fault!(
                    Format,
                    "{path} is {what}, which cannot be read",
                    "save its samples as a plain numeric array"
                );
            }
            Kind::Numbers(_) => format!("a {size} array"),
            Kind::Text(_) => "text".to_owned(),
            Kind::Cell(_) => format!("a {size} cell array"),
            Kind::Struct(..) => format!("a {size} struct"),
        };
        fault!(Channel, "{path} is {what}, {consequence}", "correct the path")
    }
}

pub(super) fn joined(path: &str, field: &str) -> String {
    if path.is_empty() { field.to_owned() } else { format!("{path}.{field}") }
}
