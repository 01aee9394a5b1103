//! Finds the recordings and channels that the settings ask for among a file's variables.

use dicrotic_schema::Signal;

use super::overview::overview;
use super::path::{self, Place, Step, Stop};
use super::value::{Kind, Value};
use super::vectors::{Vectors, is_time};
use crate::formats::{Contents, Parts};
use crate::units::Quantity;
use crate::wording::quoted;
use crate::{Input, channels, limits};

pub(super) struct Selection<'a> {
    format: &'static str,
    file: Value<'a>,
    /// The path that the channels' own paths start from.
    scope: Vec<Step>,
    /// The signals that are named by a path, as the settings spell them.
    signals: Vec<(String, Vec<Step>)>,
    time: Option<(String, Vec<Step>)>,
    /// Whether a channel is still to be found by its name, unit or number.
    is_open: bool,
    /// For each recording, the element to take wherever the paths branch.
    keys: Vec<Vec<usize>>,
}

impl<'a> Selection<'a> {
    pub(super) fn new(format: &'static str, file: Value<'a>, input: &Input) -> Result<Selection<'a>, String> {
        let scope = match &input.variable {
            Some(text) => path::parse(text).ok_or_else(|| {
                format!(
                    "input.variable {} is not a path; write it like `s(2).p` or `beats{{:}}`",
                    quoted(text)
                )
            })?,
            None => Vec::new(),
        };
        let (signals, keys, given) = (Vec::new(), Vec::new(), input.channels.signals());
        let mut own = Selection { format, file, scope, signals, time: None, is_open: given.is_empty(), keys };
        for quantity in given.iter().copied().map(Quantity::Signal).chain([Quantity::Time]) {
            let Some(setting) = input.channels.get(quantity) else { continue };
            let name = setting.name.as_deref().filter(|_| setting.column.is_none());
            match (quantity, name.and_then(|name| own.path_of(name))) {
                (Quantity::Time, None) if name.is_none() && setting.column.is_none() => {}
                (Quantity::Time, Some(time)) => own.time = Some(time),
                (_, Some(signal)) => own.signals.push(signal),
                (_, None) => own.is_open = true,
            }
        }
        if own.scope.is_empty() && own.signals.is_empty() && !own.shows_signal(&[]) {
            own.scope = own.sole_array().unwrap_or_default();
        }
        own.list_keys(&mut Vec::new())?;
        let is_numbered = |&signal: &Signal| {
            input.channels.get(Quantity::Signal(signal)).is_some_and(|own| own.column.is_some())
        };
        // A list of the loose vectors would mislead where the signals lie in arrays.
        let is_unclear = given.is_empty() || (has_arrays(&own.file) && !given.iter().any(is_numbered));
        if own.scope.is_empty() && own.signals.is_empty() {
            let is_blank = own.vectors(&own.keys[0])?.headings.is_empty();
            if is_blank || (is_unclear && !own.shows_signal(&[])) {
                return Err(overview(&own.file));
            }
        }
        Ok(own)
    }

    /// The first recording's place, which stands for the others until they are read.
    fn first(&self, steps: &[Step]) -> Result<Place<'_, 'a>, Stop> {
        Place::find(&self.file, steps, &[0; 256])
    }

    /// The whole path of a channel, unless its name is a header to be matched like any other.
    fn path_of(&self, name: &str) -> Option<(String, Vec<Step>)> {
        let steps = path::parse(name)?;
        let starts_in = |scope: &[Step]| match (self.first(scope), steps.first()) {
            (Ok(Place { value, element: Some(element), .. }), Some(Step::Field(first))) => {
                value.fields(element).any(|field| field.0.eq_ignore_ascii_case(first))
            }
            _ => false,
        };
        // A path that is not found below `input.variable` may start at the top of the file.
        let scope = [&self.scope[..], &[]].into_iter().find(|scope| starts_in(scope));
        let scope = scope.or((steps.len() > 1).then_some(&self.scope));
        scope.map(|scope| (name.to_owned(), [scope, &steps].concat()))
    }

    fn shows_signal(&self, scope: &[Step]) -> bool {
        let mut vectors = Vectors::default();
        self.first(scope).is_ok_and(|place| vectors.add_all(&place).is_ok())
            && vectors
                .headings
                .iter()
                .any(|heading| channels::is_recognised(&heading.name) && !is_time(&heading.name))
    }

    /// The one cell or struct array whose elements hold signals.
    fn sole_array(&self) -> Option<Vec<Step>> {
        let arrays =
            self.file.fields(0).filter(|field| matches!(field.1.kind, Kind::Cell(_) | Kind::Struct(..)));
        let scopes = arrays.take(256).map(|field| vec![Step::Field(field.0.to_owned())]);
        let mut scopes = scopes.filter(|scope| self.shows_signal(scope));
        scopes.next().filter(|_| scopes.next().is_none())
    }

    /// Lists the keys that start with `key`. Paths that branch together are paired element by element.
    fn list_keys(&mut self, key: &mut Vec<usize>) -> Result<(), String> {
        let named = self.signals.iter().chain(&self.time).map(|(name, steps)| (name.as_str(), steps));
        let mut branches: Option<(&str, usize)> = None;
        for (name, steps) in named.chain([("input.variable", &self.scope)]) {
            match Place::find(&self.file, steps, key) {
                Err(Stop::Branches(count)) => match *branches.get_or_insert((name, count)) {
                    (first, others) if others != count => {
                        let (first, name) = (quoted(first), quoted(name));
                        return Err(format!(
                            "{first} has {others} elements and {name} has {count}, so they do not pair up; give each an index"
                        ));
                    }
                    _ => {}
                },
                Err(Stop::Fault(cause)) if key.is_empty() => return Err(cause),
                // A fault in one element fails only that recording.
                _ => {}
            }
        }
        let Some((_, count @ 1..)) = branches else {
            limits::PARTS.check(self.keys.len() + 1)?;
            self.keys.push(key.clone());
            return Ok(());
        };
        for element in 0..limits::PARTS.check(count)? {
            key.push(element);
            self.list_keys(key)?;
            key.pop();
        }
        Ok(())
    }

    fn vectors(&self, key: &[usize]) -> Result<Vectors<'_, 'a>, String> {
        let find = |steps| {
            Place::find(&self.file, steps, key).map_err(|stop| match stop {
                Stop::Fault(cause) => cause,
                Stop::Branches(_) => "the chosen array is empty; choose another".to_owned(),
            })
        };
        let (mut vectors, mut places) = (Vectors::default(), Vec::new());
        if self.is_open {
            vectors.add_all(&find(&self.scope)?)?;
        }
        for (name, steps) in self.signals.iter().chain(&self.time) {
            let place = find(steps)?;
            vectors.add(name, &place)?;
            places.push(place);
        }
        if self.is_open && places.is_empty() && !self.scope.is_empty() {
            // `input.variable` may be the signal itself, with its time beside it.
            places.extend(Some(find(&self.scope)?).filter(|place| place.samples().is_ok()));
        } else if self.is_open {
            places.clear();
        }
        if self.time.is_none() {
            vectors.add_time(&places)?;
        }
        Ok(vectors)
    }
}

impl Parts for Selection<'_> {
    fn format(&self) -> &'static str {
        self.format
    }

    fn names(&self) -> Vec<String> {
        let name = |key: &Vec<usize>| key.iter().map(|i| (i + 1).to_string()).collect::<Vec<_>>().join(".");
        self.keys.iter().map(name).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>, String> {
        let vectors = self.vectors(&self.keys[index])?;
        if vectors.headings.is_empty() {
            return Err("input.variable leads to no vector of samples; correct it, or name a channel's path"
                .to_owned());
        }
        Ok(Box::new(vectors))
    }
}

fn has_arrays(file: &Value) -> bool {
    file.fields(0)
        .any(|(_, value)| matches!(value.kind, Kind::Cell(_) | Kind::Struct(..)) && value.count() > 1)
}
