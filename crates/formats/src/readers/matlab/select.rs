//! Finds the recordings and channels that the settings ask for among a file's variables.

use dicrotic_schema::fault;

use super::overview::overview;
use super::path::{self, Place, Step, Stop};
use super::value::{Kind, Value};
use super::vectors::{Vectors, is_time};
use crate::names::is_recognised;
use crate::wording::quoted;
use crate::{Address, Contents, Heading, Options, Parts, Result, limits};

pub(super) struct Selection<'a> {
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
    pub(super) fn new(file: Value<'a>, options: &Options) -> Result<Selection<'a>> {
        let scope = match options.variable {
            Some(text) => path::parse(text).ok_or_else(|| {
                fault!(
                    Channel,
                    "input.variable {} is not a path",
                    "write it like `s(2).p` or `beats{{:}}`",
                    quoted(text)
                )
            })?,
            None => Vec::new(),
        };
        let (signals, keys, given) = (Vec::new(), Vec::new(), &options.signals);
        let mut own = Selection { file, scope, signals, time: None, is_open: given.is_empty(), keys };
        for &address in given {
            match own.path_of(address) {
                Some(signal) => own.signals.push(signal),
                None => own.is_open = true,
            }
        }
        own.time = own.path_of(options.time);
        own.is_open |= own.time.is_none() && options.time != Address::Any;
        if own.scope.is_empty() && own.signals.is_empty() && !own.shows_signal(&[]) {
            own.scope = own.sole_array().unwrap_or_default();
        }
        own.list_keys(&mut Vec::new())?;

        // A list of the loose vectors would mislead where the signals lie in arrays.
        let is_unclear = given.is_empty() || (has_arrays(&own.file) && !given.contains(&Address::Number));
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
    fn path_of(&self, address: Address) -> Option<(String, Vec<Step>)> {
        let Address::Name(name) = address else { return None };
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
        let is_signal = |heading: &Heading| is_recognised(&heading.name) && !is_time(&heading.name);
        let mut vectors = Vectors::default();
        self.first(scope).is_ok_and(|place| vectors.add_all(&place).is_ok())
            && vectors.headings.iter().any(is_signal)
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
    fn list_keys(&mut self, key: &mut Vec<usize>) -> Result<()> {
        let named = self.signals.iter().chain(&self.time).map(|(name, steps)| (name.as_str(), steps));
        let mut branches: Option<(&str, usize)> = None;
        for (name, steps) in named.chain([("input.variable", &self.scope)]) {
            match Place::find(&self.file, steps, key) {
                Err(Stop::Branches(count)) => match *branches.get_or_insert((name, count)) {
                    (first, others) if others != count => {
                        let (first, name) = (quoted(first), quoted(name));
                        return Err(fault!(
                            Channel,
                            "{first} has {others} elements and {name} has {count}, so they do not pair up",
                            "give each an index"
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

    fn vectors(&self, key: &[usize]) -> Result<Vectors<'_, 'a>> {
        let find = |steps| {
            Place::find(&self.file, steps, key).map_err(|stop| match stop {
                Stop::Fault(cause) => cause,
                Stop::Branches(_) => fault!(Channel, "the chosen array is empty", "choose another"),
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
    fn names(&self) -> Vec<String> {
        let name = |key: &Vec<usize>| key.iter().map(|i| (i + 1).to_string()).collect::<Vec<_>>().join(".");
        self.keys.iter().map(name).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>> {
        let vectors = self.vectors(&self.keys[index])?;
        if vectors.headings.is_empty() {
            return Err(fault!(
                Channel,
                "input.variable leads to no vector of samples",
                "correct it, or name a channel's path"
            ));
        }
        Ok(Box::new(vectors))
    }
}

fn has_arrays(file: &Value) -> bool {
    file.fields(0)
        .any(|(_, value)| matches!(value.kind, Kind::Cell(_) | Kind::Struct(..)) && value.count() > 1)
}
