//! A Stata dataset of release 118, which is UTF-8 and opens in Stata 14 and later.

use std::io::{self, Cursor, Seek, SeekFrom, Write};

use dta::stata::dta::byte_order::ByteOrder;
use dta::stata::dta::dta_writer::DtaWriter;
use dta::stata::dta::header::Header;
use dta::stata::dta::long_string_table::LongStringTable;
use dta::stata::dta::release::Release;
use dta::stata::dta::schema::Schema;
use dta::stata::dta::value::Value;
use dta::stata::dta::variable::Variable as Declaration;
use dta::stata::dta::variable_type::VariableType;
use dta::stata::missing_value::MissingValue::System;
use dta::stata::stata_byte::StataByte;
use dta::stata::stata_double::StataDouble;
use dta::stata::stata_long::StataLong;

use super::failed;
use crate::Result;
use crate::coding::{self, cut};
use crate::names::Rules;
use crate::sheet::{Sheet, Variable};
use crate::values::{Cell, Kind};

/// Days from 1960, where Stata counts from, to 1970.
const EPOCH: f64 = 3_653.0;

/// A `long` above this is a missing value.
const LARGEST_LONG: f64 = 2_147_483_620.0;

pub(super) fn write(sheet: &Sheet, out: &mut (impl Write + Seek)) -> Result<()> {
    let sheet = &sheet.coded(can_label, |_| false);
    let (names, start) = (sheet.names(Rules::Stata), out.stream_position()?);
    let sets: Vec<_> = sheet.variables.iter().map(value_labels).collect();
    let (types, displays): (Vec<_>, Vec<_>) = sheet.variables.iter().map(storage).unzip();
    let declare = |(place, name): (usize, &String)| {
        let label = sheet.variables[place].label(|label| label.chars().count() <= 80);
        let set = if sets[place].is_empty() { "" } else { name };
        Declaration::builder(types[place], name).format(&displays[place]).label(label).value_label_name(set)
    };
    let declarations = names.iter().enumerate().map(declare).collect();
    let schema = Schema::builder().variables(declarations).build().map_err(failed)?;
    let header = Header::builder(Release::V118, ByteOrder::LittleEndian).dataset_label(sheet.name()).build();
    let mut head = Cursor::new(Vec::new());
    DtaWriter::new().from_writer(&mut head).write_header(header.clone()).map_err(failed)?;
    let map = start + (head.get_ref().len() + "<map>".len()) as u64;
    let started = DtaWriter::new().from_writer(&mut *out).write_header(header);
    let mut records =
        started.and_then(|file| file.write_schema(schema)?.into_record_writer()).map_err(failed)?;

    let (mut long_texts, mut row) = (LongStringTable::for_writing(), 0);
    sheet.each_row(|cells| {
        row += 1;
        let values = cells.iter().zip(&types).zip(1..).map(|((&cell, kind), column)| {
            let number = match cell {
                Cell::Date(days) => Some(f64::from(days) + EPOCH),
                Cell::Moment(time) => Some(time as f64 / 1e3 + EPOCH * 86_400e3),
                _ => cell.number(),
            };
            match kind {
                VariableType::FixedString(_) => Value::string(cell.text()),
                VariableType::LongString => {
                    Value::LongStringRef(match cell.text() {
                        "" => long_texts.get_or_insert(0, 0, ""),
                        // The format ends a text with a zero byte, which the crate does not add.
                        text => long_texts.get_or_insert(column, row, &*format!("{text}\0")),
                    })
                }
                VariableType::Byte => {
                    Value::Byte(number.map_or(StataByte::Missing(System), |x| StataByte::Present(x as i8)))
                }
                VariableType::Long => {
                    Value::Long(number.map_or(StataLong::Missing(System), |x| StataLong::Present(x as i32)))
                }
                _ => Value::Double(number.map_or(StataDouble::Missing(System), StataDouble::Present)),
            }
        });
        records.write_record(&values.collect::<Vec<_>>()).map_err(failed)
    })?;
    let mut tail = records.into_long_string_writer().map_err(failed)?;
    // Readers search the texts by row and then column. The empty one, at (0, 0), is implied.
    let mut texts: Vec<_> = long_texts.iter().filter(|text| text.observation() > 0).collect();
    texts.sort_by_key(|text| (text.observation(), text.variable()));
    texts.iter().try_for_each(|text| tail.write_long_string(text)).map_err(failed)?;
    tail.into_value_label_writer().and_then(|labels| labels.finish()).map_err(failed)?;
    Ok(add_labels(out, (start, map), names.iter().zip(&sets).filter(|(_, set)| !set.is_empty()))?)
}

/// Stata labels only integers.
fn can_label(code: f64) -> bool {
    code.fract() == 0.0 && code.abs() <= LARGEST_LONG
}

type Labels<'a> = Vec<(i32, &'a str)>;

fn value_labels(variable: &Variable) -> Labels<'_> {
    let whole = |code| coding::number(code).filter(|&code| can_label(code)).map(|code| code as i32);
    variable
        .coding
        .categories
        .iter()
        .filter_map(|(code, label)| Some((whole(code)?, cut(label, 32_000))))
        .collect()
}

/// The crate can only copy labels from another file. So they are written over the closing tags of the file
/// that begins at `start`, and the last two offsets of its `map` are moved.
fn add_labels<'a>(
    out: &mut (impl Write + Seek),
    (start, map): (u64, u64),
    sets: impl Iterator<Item = (&'a String, &'a Labels<'a>)>,
) -> io::Result<()> {
    const SECTION_END: &[u8] = b"</value_labels>";
    const FILE_END: &[u8] = b"</stata_dta>";
    out.seek(SeekFrom::End(-((SECTION_END.len() + FILE_END.len()) as i64)))?;
    for (name, labels) in sets {
        let (mut offsets, mut texts) = (Vec::new(), Vec::new());
        for (_, label) in labels {
            offsets.push(texts.len() as i32);
            texts.extend(label.bytes().chain([0]));
        }
        let integers = [labels.len() as i32, texts.len() as i32].into_iter().chain(offsets);
        let integers = integers.chain(labels.iter().map(|(code, _)| *code));
        let table: Vec<u8> = integers.flat_map(i32::to_le_bytes).chain(texts).collect();
        let name: Vec<u8> = name.bytes().chain(std::iter::repeat(0)).take(129 + 3).collect();
        out.write_all(
            &[&b"<lbl>"[..], &(table.len() as i32).to_le_bytes(), &name, &table, b"</lbl>"].concat(),
        )?;
    }
    out.write_all(SECTION_END)?;
    let end = out.stream_position()? - start;
    out.write_all(FILE_END)?;
    out.seek(SeekFrom::Start(map + 12 * 8))?;
    out.write_all(&[end, end + FILE_END.len() as u64].map(u64::to_le_bytes).concat())?;
    out.seek(SeekFrom::End(0)).map(drop)
}

/// The type, and the display format.
fn storage(Variable { kind, extent, .. }: &Variable) -> (VariableType, String) {
    let text = format!("%-{}s", extent.bytes.clamp(9, 40));
    let (kind, display) = match kind {
        Kind::Text if extent.bytes > 2_045 => (VariableType::LongString, &*text),
        Kind::Text => (VariableType::FixedString(extent.bytes.max(1) as u16), &*text),
        Kind::Truth => (VariableType::Byte, "%8.0g"),
        Kind::Whole if extent.largest <= LARGEST_LONG => (VariableType::Long, "%12.0g"),
        Kind::Whole => (VariableType::Double, "%16.0f"),
        Kind::Number => (VariableType::Double, "%10.0g"),
        Kind::Date => (VariableType::Long, "%td"),
        Kind::Moment => (VariableType::Double, "%tc"),
    };
    (kind, display.to_owned())
}
