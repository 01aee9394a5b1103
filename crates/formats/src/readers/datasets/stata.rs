//! Stata datasets: releases 113 to 115 (Stata 8 to 12), and 117 to 119, whose sections stand between tags.
//!
//! The `dta` crate, which writes ours, sets memory aside for whatever length a file states.

use std::collections::HashMap;

use dicrotic_schema::fault;
use encoding_rs::UTF_8;

use super::bytes::{Bytes, damaged};
use super::variable::{self, Calendar, Decoder, Values, Variable};
use crate::format::{Format, Sign, Source};
use crate::grid::Page;
use crate::{Result, limits};

pub(crate) const FORMAT: Format = Format {
    name: "Stata dataset, as a study table",
    tried_on: "Files written by pandas and pyreadstat, and the example of R's haven.",
    sign: Sign::Bytes(|_, bytes| {
        bytes.starts_with(b"<stata_dta>") || matches!(bytes, [102..=115, 1 | 2, 1, 0, ..])
    }),
    cells: Some(|source, _| read(source)),
    ..Format::USUAL
};

#[derive(Clone, Copy)]
enum Kind {
    /// Its width, and the largest value that is not missing.
    Whole(usize, i64),
    Float,
    Double,
    Text(usize),
    /// A reference to a text that follows the rows.
    LongText,
}

impl Kind {
    fn of(code: usize, release: usize) -> Result<Kind> {
        Ok(match (release >= 117, code) {
            (false, 251) | (true, 65_530) => Kind::Whole(1, 100),
            (false, 252) | (true, 65_529) => Kind::Whole(2, 32_740),
            (false, 253) | (true, 65_528) => Kind::Whole(4, 2_147_483_620),
            (false, 254) | (true, 65_527) => Kind::Float,
            (false, 255) | (true, 65_526) => Kind::Double,
            (false, 1..=244) | (true, 1..=2_045) => Kind::Text(code),
            (true, 32_768) => Kind::LongText,
            _ => return Err(damaged("a variable has no known type")),
        })
    }

    fn width(self) -> usize {
        match self {
            Kind::Whole(width, _) | Kind::Text(width) => width,
            Kind::Float => 4,
            Kind::Double | Kind::LongText => 8,
        }
    }

    /// NaN for `.` and for `.a` to `.z`, which are the largest values of each type.
    fn number(self, mut cell: Bytes) -> Result<f64> {
        let value = match self {
            Kind::Whole(width, largest) => {
                let spare = 64 - 8 * width;
                Some((cell.unsigned(width)? << spare) as i64 >> spare)
                    .filter(|&it| it <= largest)
                    .map(|it| it as f64)
            }
            // By its digits, so that 1.1 does not become 1.10000002.
            Kind::Float => Some(f32::from_bits(cell.unsigned(4)? as u32))
                .filter(|&value| value < 2f32.powi(127))
                .and_then(|value| value.to_string().parse().ok()),
            _ => Some(cell.number()?).filter(|&value| value < 2f64.powi(1023)),
        };
        Ok(value.unwrap_or(f64::NAN))
    }
}

/// A place in a file of some release.
struct File<'a> {
    bytes: Bytes<'a>,
    release: usize,
}

/// By the variable and the row that first held each.
type LongTexts<'a> = HashMap<(u64, u64), &'a [u8]>;

/// Codes with their labels, by the name of their set.
type LabelSets<'a> = HashMap<String, Vec<(i32, &'a [u8])>>;

fn read(source: &Source) -> Result<Vec<Page<'static>>> {
    let (mut file, count, rows) = File::open(source.bytes)?;
    let release = file.release;
    let decoder = Decoder::new((release >= 118).then_some(UTF_8), source.options.encoding);
    let codes = file.list("variable_types", count, if release >= 117 { 2 } else { 1 })?;
    let kind = |code: &&[u8]| Kind::of(file.bytes.over(code).count(code.len())?, release);
    let kinds: Vec<Kind> = codes.iter().map(kind).collect::<Result<_>>()?;
    let names = file.list("varnames", count, file.name_width())?;
    file.list("sortlist", count + 1, if release == 119 { 4 } else { 2 })?;
    let display_width = match release {
        113 => 12,
        114..=117 => 49,
        _ => 57,
    };
    let displays = file.list("formats", count, display_width)?;
    let set_names = file.list("value_label_names", count, file.name_width())?;
    let labels = file.list("variable_labels", count, if release >= 118 { 321 } else { 81 })?;
    file.skip_characteristics()?;
    let rows = file.list("data", rows, kinds.iter().map(|kind| kind.width()).sum())?;
    let long_texts = file.long_texts()?;
    let sets = file.label_sets(&decoder)?;

    let (mut variables, mut start) = (Vec::new(), 0);
    for (place, &kind) in kinds.iter().enumerate() {
        let cells = rows.iter().map(|row| file.bytes.over(&row[start..start + kind.width()]));
        let long_text = |cell| decoder.text(file.long_text(cell, &long_texts)?);
        let values = match kind {
            Kind::Text(_) => Values::Texts(cells.map(|cell| decoder.text(cell.rest)).collect::<Result<_>>()?),
            Kind::LongText => Values::Texts(cells.map(long_text).collect::<Result<_>>()?),
            _ => Values::Numbers(
                cells.map(|cell| kind.number(cell)).collect::<Result<_>>()?,
                calendar(displays[place]),
            ),
        };
        let set = sets.get(&decoder.text(set_names[place])?).into_iter().flatten();
        variables.push(Variable {
            name: decoder.text(names[place])?,
            label: decoder.text(labels[place])?,
            labels: set
                .map(|(code, label)| Ok((code.to_string(), decoder.text(label)?)))
                .collect::<Result<_>>()?,
            values,
        });
        start += kind.width();
    }
    variable::page(variables, &decoder)
}

/// Weeks, months and the like stay the counts that they are.
fn calendar(display: &[u8]) -> Option<Calendar> {
    let (milliseconds, has_time) = match display.strip_prefix(b"%-").or(display.strip_prefix(b"%"))? {
        [b't', b'd', ..] | [b'd', ..] => (86_400e3, false),
        [b't', b'c', ..] => (1.0, true),
        _ => return None,
    };
    Some(Calendar { epoch: 3_653.0, milliseconds, has_time })
}

impl<'a> File<'a> {
    /// Reads the header, and gives the numbers of variables and of rows.
    fn open(rest: &'a [u8]) -> Result<(File<'a>, usize, usize)> {
        let mut bytes = Bytes { rest, is_big_endian: false };
        let is_tagged = bytes.skips("<stata_dta><header><release>");
        let release = match is_tagged {
            true => String::from_utf8_lossy(bytes.take(3)?).parse().map_err(damaged)?,
            false => bytes.count(1)?,
        };
        if !matches!((is_tagged, release), (false, 113..=115) | (true, 117..=119)) {
            return Err(fault!(
                Format,
                "it is a Stata dataset of release {release}, and only 113 to 119 are read",
                "save it again with Stata's `saveold`, or as CSV"
            ));
        }
        let (count, rows);
        if is_tagged {
            bytes.expect("</release><byteorder>")?;
            bytes.is_big_endian = bytes.take(3)? == b"MSF";
            bytes.expect("</byteorder><K>")?;
            count = bytes.count(if release == 119 { 4 } else { 2 })?;
            bytes.expect("</K><N>")?;
            rows = bytes.count(if release == 117 { 4 } else { 8 })?;
            bytes.expect("</N><label>")?;
            bytes.counted(if release == 117 { 1 } else { 2 })?;
            bytes.expect("</label><timestamp>")?;
            bytes.counted(1)?;
            bytes.expect("</timestamp></header>")?;
        } else {
            bytes.is_big_endian = bytes.take(3)?[0] == 1;
            (count, rows) = (bytes.count(2)?, bytes.count(4)?);
            // The dataset's label and date.
            bytes.take(81 + 18)?;
        }
        if count == 0 {
            return Err(damaged("it has no variables"));
        }
        let mut file = File { bytes, release };
        if is_tagged {
            file.list("map", 14, 8)?;
        }
        Ok((file, limits::CHANNELS.check(count)?, limits::SAMPLES.check(rows)?))
    }

    fn name_width(&self) -> usize {
        if self.release >= 118 { 129 } else { 33 }
    }

    fn tag(&mut self, name: &str) -> Result<()> {
        if self.release >= 117 { self.bytes.expect(&format!("<{name}>")) } else { Ok(()) }
    }

    /// A section of fields of one width.
    fn list(&mut self, name: &str, count: usize, width: usize) -> Result<Vec<&'a [u8]>> {
        self.tag(name)?;
        let fields = self.bytes.fields(count, width)?;
        self.tag(&format!("/{name}")).map(|()| fields)
    }

    fn skip_characteristics(&mut self) -> Result<()> {
        self.tag("characteristics")?;
        if self.release < 117 {
            while self.bytes.count(1)? != 0 {
                self.bytes.counted(4)?;
            }
            return self.bytes.take(4).map(drop);
        }
        while self.bytes.skips("<ch>") {
            self.bytes.counted(4)?;
            self.tag("/ch")?;
        }
        self.tag("/characteristics")
    }

    fn long_texts(&mut self) -> Result<LongTexts<'a>> {
        let mut texts = HashMap::from([((0, 0), &[][..])]);
        self.tag("strls")?;
        while self.release >= 117 && self.bytes.skips("GSO") {
            let key =
                (self.bytes.unsigned(4)?, self.bytes.unsigned(if self.release == 117 { 4 } else { 8 })?);
            self.bytes.take(1)?;
            texts.insert(key, self.bytes.counted(4)?);
        }
        self.tag("/strls").map(|()| texts)
    }

    fn long_text(&self, mut cell: Bytes, texts: &LongTexts<'a>) -> Result<&'a [u8]> {
        let width = match self.release {
            117 => 4,
            118 => 2,
            _ => 3,
        };
        let key = (cell.unsigned(width)?, cell.unsigned(8 - width)?);
        texts.get(&key).copied().ok_or_else(|| damaged("a long text is missing"))
    }

    fn label_sets(&mut self, decoder: &Decoder) -> Result<LabelSets<'a>> {
        let mut sets = HashMap::new();
        self.tag("value_labels")?;
        while if self.release >= 117 { self.bytes.skips("<lbl>") } else { !self.bytes.rest.is_empty() } {
            let length = self.bytes.count(4)?;
            let name = decoder.text(self.bytes.take(self.name_width() + 3)?)?;
            let table = self.bytes.take(length)?;
            let mut table = self.bytes.over(table);
            let (count, size) = (table.count(4)?, table.count(4)?);
            let (starts, codes, texts) =
                (table.fields(count, 4)?, table.fields(count, 4)?, table.take(size)?);
            let mut set = Vec::new();
            for (start, code) in starts.into_iter().zip(codes) {
                let label =
                    texts.get(table.over(start).count(4)?..).ok_or_else(|| damaged("a label is missing"))?;
                set.push((table.over(code).integer()?, label));
            }
            // Larger codes label the missing values.
            set.retain(|(code, _)| *code <= 2_147_483_620);
            sets.insert(name, set);
            self.tag("/lbl")?;
        }
        self.tag("/value_labels").map(|()| sets)
    }
}
