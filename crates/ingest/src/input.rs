//! The `[input]` section of a pipeline file.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

use dicrotic_schema::{BadSetting, OneOrMany, Signal, did_you_mean};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize, de};

use crate::manifest;
use crate::units::{Quantity, Unit};

/// Where the recordings are and how to read them. Paths are relative to the pipeline file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// A folder, a glob, a file or a stored cohort; or a list of folders, globs and files.
    #[serde(skip_serializing_if = "<[PathBuf]>::is_empty")]
    pub files: OneOrMany<PathBuf>,
    /// A table with a row a recording and a `file` column, in place of `files`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub manifest: Option<PathBuf>,
    /// Samples a second, for files that have no time column and state no rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sample_rate_hz: Option<f64>,
    /// A table with a row a subject, joined on its `subject` column.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub covariates: Option<PathBuf>,
    /// The encoding of text that is not UTF-8 and has no byte-order mark, such as `windows-1250`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// What separates the columns of a recording. Found from each file if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub separator: Option<Separator>,
    /// The decimal mark, for numbers such as 1,234 that can be read in two ways.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<Decimal>,
    /// In a MATLAB file, the path whose elements are the recordings, such as `REF(:).Asc_Ao.ONE_CYCLE`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<String>,
    /// Which column holds which signal. If any signal is given, only those given are read.
    pub channels: Channels,
}

/// What separates the columns of a text file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Separator {
    /// `,`
    #[serde(alias = ",")]
    Comma,
    /// `;`
    #[serde(alias = ";")]
    Semicolon,
    /// A tab.
    #[serde(alias = "\t")]
    Tab,
    /// `|`
    #[serde(alias = "|")]
    Pipe,
    /// Any run of spaces and tabs.
    #[serde(alias = " ")]
    Space,
}

/// The mark between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decimal {
    /// 1.5
    #[serde(alias = ".")]
    Point,
    /// 1,5
    #[serde(alias = ",")]
    Comma,
}

/// The column of each signal. With no signal given, all are found by their names and units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Channels {
    /// Blood pressure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<Channel>,
    /// Blood velocity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub velocity: Option<Channel>,
    /// Volume flow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub flow: Option<Channel>,
    /// Diameter of the lumen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diameter: Option<Channel>,
    /// Cross-sectional area of the lumen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub area: Option<Channel>,
    /// Pressure at a second site, such as the radial artery. Never found by its name alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peripheral_pressure: Option<Channel>,
    /// The time of each sample. Found by its name unless given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<Channel>,
}

impl Channels {
    pub(crate) fn get(&self, quantity: Quantity) -> Option<&Channel> {
        match quantity {
            Quantity::Signal(Signal::Pressure) => self.pressure.as_ref(),
            Quantity::Signal(Signal::Velocity) => self.velocity.as_ref(),
            Quantity::Signal(Signal::Flow) => self.flow.as_ref(),
            Quantity::Signal(Signal::Diameter) => self.diameter.as_ref(),
            Quantity::Signal(Signal::Area) => self.area.as_ref(),
            Quantity::Signal(Signal::PeripheralPressure) => self.peripheral_pressure.as_ref(),
            Quantity::Time => self.time.as_ref(),
        }
    }

    /// The signals that are given; none means that all are looked for.
    pub(crate) fn signals(&self) -> Vec<Signal> {
        Signal::ALL.iter().copied().filter(|&signal| self.get(Quantity::Signal(signal)).is_some()).collect()
    }
}

/// One column of a recording: a name, a number, or a table of these fields.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Channel {
    /// Its header, with or without the unit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Its position, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub column: Option<usize>,
    /// Its unit, where the file states none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
}

impl Input {
    /// Whether it names no recordings.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.manifest.is_none()
    }

    /// Refuses what is wrong whatever the files hold.
    pub fn validate(&self) -> Result<(), BadSetting> {
        if !self.files.is_empty() && self.manifest.is_some() {
            return Err(BadSetting::new("manifest", "give either `files` or `manifest`, not both"));
        }
        if self.sample_rate_hz.is_some_and(|rate| !(rate.is_finite() && rate > 0.0)) {
            return Err(BadSetting::new("sample_rate_hz", "the rate must be a number above 0, such as 200"));
        }
        if let Some(label) = &self.encoding
            && crate::text::encoding_named(label).is_none()
        {
            let common = ["utf-8", "utf-16le", "utf-16be", "windows-1252", "windows-1250", "macintosh"];
            let remedy = did_you_mean(label, common);
            return Err(BadSetting::new("encoding", format!("unknown encoding `{label}`; {remedy}, …")));
        }
        Quantity::all().try_for_each(|quantity| {
            let checked = self.channels.get(quantity).map_or(Ok(()), |channel| channel.validate(quantity));
            checked.map_err(|bad| bad.within(quantity.name()).within("channels"))
        })
    }

    /// Makes relative paths relative to `base`.
    pub fn resolve_paths(&mut self, base: &Path) {
        for path in self.files.0.iter_mut().chain(&mut self.manifest).chain(&mut self.covariates) {
            *path = base.join(&path);
        }
    }

    /// Replaces `files` and `manifest` by `path`. A table with a `file` column is a manifest, and a
    /// folder that holds `manifest.csv` stands for it.
    pub fn point_at(&mut self, path: impl AsRef<Path>) {
        let path = path.as_ref();
        self.manifest = manifest::at(path, self);
        self.files.0 = if self.manifest.is_some() { Vec::new() } else { vec![path.to_owned()] };
    }
}

impl Channel {
    fn validate(&self, quantity: Quantity) -> Result<(), BadSetting> {
        if self.name.is_some() && self.column.is_some() {
            return Err(BadSetting::new("", "give either `name` or `column`, not both"));
        }
        if self.column == Some(0) {
            return Err(BadSetting::new("", "columns are numbered from 1"));
        }
        if self.name.as_ref().is_some_and(|name| name.trim().is_empty()) {
            return Err(BadSetting::new("", "the name is empty; give the column's header or its number"));
        }
        match &self.unit {
            Some(unit) if Unit::parse(unit).and_then(|unit| unit.factor(quantity)).is_none() => {
                let remedy = did_you_mean(unit, quantity.units());
                Err(BadSetting::new(
                    "unit",
                    format!("`{unit}` is not a unit of {}; {remedy}", quantity.name()),
                ))
            }
            _ => Ok(()),
        }
    }
}

// An untagged enum would hide an unknown key behind "did not match any variant".
impl<'de> Deserialize<'de> for Channel {
    fn deserialize<D: de::Deserializer<'de>>(deserializer: D) -> Result<Channel, D::Error> {
        deserializer.deserialize_any(ChannelForms)
    }
}

struct ChannelForms;

impl<'de> de::Visitor<'de> for ChannelForms {
    type Value = Channel;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a column's name, its number from 1, or a table with `name` or `column`, and `unit`")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Channel, E> {
        Ok(Channel { name: Some(name.to_owned()), ..Channel::default() })
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Channel, E> {
        let column =
            number.try_into().map_err(|_| E::invalid_value(de::Unexpected::Signed(number), &self))?;
        Ok(Channel { column: Some(column), ..Channel::default() })
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Channel, E> {
        self.visit_i64(number.try_into().unwrap_or(i64::MAX))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Channel, A::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Fields {
            name: Option<String>,
            column: Option<usize>,
            unit: Option<String>,
        }
        let Fields { name, column, unit } = Fields::deserialize(de::value::MapAccessDeserializer::new(map))?;
        Ok(Channel { name, column, unit })
    }
}

impl JsonSchema for Channel {
    fn schema_name() -> Cow<'static, str> {
        "Channel".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let name = json_schema!({ "type": "string", "description": "The header, with or without its unit." });
        let column =
            json_schema!({ "type": "integer", "minimum": 1, "description": "The position, from 1." });
        let unit = json_schema!({ "type": "string", "description": "The unit, where the file states none." });
        json_schema!({ "anyOf": [name, column, {
            "type": "object",
            "properties": { "name": name, "column": column, "unit": unit },
            "additionalProperties": false,
        }] })
    }
}
