//! A long table: the samples of many recordings, told apart by identifier columns.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use dicrotic_formats::names::is_signal;
use dicrotic_formats::text::number;
use dicrotic_formats::wording::quoted;
use dicrotic_formats::{Contents, Heading, Result, Row, Tabular, limits};
use dicrotic_schema::{did_you_mean, fault};

use super::{Inventory, Origin, Part};
use crate::Input;
use crate::sheet::Facts;

#[derive(Default)]
struct Group {
    id: Vec<String>,
    rows: Vec<Row>,
    /// The first value of each column.
    values: Vec<String>,
    /// For each column, whether it has had one value.
    constant: Vec<bool>,
}

impl Group {
    fn facts(&self, headings: &[Heading], subject: Option<usize>) -> Facts {
        let value = |column| self.values.get(column).filter(|value: &&String| !value.is_empty()).cloned();
        let is_kept = |(column, heading): &(usize, &Heading)| {
            let is_id = Some(*column) == subject || heading.name.eq_ignore_ascii_case("recording");
            heading.is_label && !is_id && !heading.name.is_empty()
        };
        let kept = headings.iter().enumerate().filter(is_kept);
        let values = kept.filter_map(|(column, heading)| Some((heading.clone(), value(column)?))).collect();
        Facts { subject: subject.and_then(value), line: self.rows[0].line, values }
    }
}

fn column_called(headings: &[Heading], names: &[&str]) -> Option<usize> {
    let is = |heading: &Heading, name: &str| {
        let letters = heading.name.bytes().filter(|byte| !b" _-.".contains(byte));
        letters.map(|byte| byte.to_ascii_lowercase()).eq(name.bytes())
    };
    names.iter().find_map(|name| headings.iter().position(|heading| is(heading, name)))
}

/// The table as many recordings if it has identifier columns, and otherwise as one.
pub(super) fn split<'a>(
    format: &'static str,
    table: Rc<dyn Tabular + 'a>,
    input: &Input,
) -> Result<Inventory<'a>> {
    let headings = table.headings();
    limits::CHANNELS.check(headings.len())?;
    let recording = column_called(headings, &["recording", "recordingid"]);
    let subject = column_called(headings, &["subject", "subjectid", "subjectnumber"]);
    let subject = subject.or_else(|| column_called(headings, &["id"]).filter(|_| recording.is_none()));
    let is_stated = !input.id_columns.is_empty();
    let keys: Vec<usize> = match is_stated {
        true => {
            input.id_columns.iter().map(|name| stated_column(headings, name)).collect::<Result<_, _>>()?
        }
        false => subject.into_iter().chain(recording).collect(),
    };
    if keys.is_empty() {
        return Ok(Inventory::of_one(format, Origin::Open(table)));
    }
    if let Some((key, kind)) = keys.iter().find_map(|&key| Some((key, table.opaque_type(key)?))) {
        let name = quoted(&headings[key].name);
        return Err(fault!(
            Layout,
            "its identifier {name} holds {kind}",
            "save it as text, numbers or dates"
        ));
    }
    let mut groups = group(&*table, &keys);
    let rows: usize = groups.iter().map(|group| group.rows.len()).sum();
    // An `id` may just count the rows.
    if groups.is_empty() || (!is_stated && groups.len() == rows) {
        return Ok(Inventory::of_one(format, Origin::Open(table)));
    }
    limits::PARTS.check(groups.len())?;
    if groups.len() > 1 && groups[0].id.iter().any(String::is_empty) {
        return Err(
            fault!(Layout, "its identifier is missing", "fill it in").at(table.place_of(groups[0].rows[0]))
        );
    }
    let mut seen = HashSet::new();
    if !is_stated && groups.iter().all(|group| seen.insert(group.id.last().cloned())) {
        groups.iter_mut().for_each(|group| group.id = group.id.split_off(keys.len() - 1));
    }
    let changes = |column: usize| groups.iter().filter(|group| !group.constant[column]).count();
    let mut headings = headings.to_vec();
    for (column, heading) in headings.iter_mut().enumerate() {
        // One flat signal is a dead line, not a fact about the recording.
        let may_be_flat = groups.len() == 1 && is_signal(&heading.name);
        heading.is_label = keys.contains(&column)
            || (changes(column) == 0 && !may_be_flat && table.opaque_type(column).is_none());
    }
    let is_doubtful = |&(column, heading): &(usize, &Heading)| {
        let designs = ["visit", "session", "condition", "trial", "dose", "site", "run"];
        let is_design = column_called(std::slice::from_ref(heading), &designs).is_some();
        let is_mostly_constant = 2 * changes(column) <= groups.len() && !is_signal(&heading.name);
        changes(column) > 0 && !heading.is_label && (is_design || is_mostly_constant)
    };
    let note = |(column, heading): (usize, &Heading)| {
        let name = || quoted(&heading.name);
        if let Some(kind) = table.opaque_type(column) {
            return Some(format!(
                "{} holds {kind}, so it is no covariate; to keep it, save it as text, numbers or dates",
                name()
            ));
        }
        is_doubtful(&(column, heading)).then(|| {
            format!(
                "{} changes within a recording, so it is no covariate; correct it, or list it in \
                 input.id_columns if it tells recordings apart",
                name()
            )
        })
    };
    let notes = headings.iter().enumerate().filter_map(note).collect();
    let subject = subject.filter(|&column| headings[column].is_label);
    let headings = Rc::<[Heading]>::from(headings);
    let part = |group: Group| {
        let facts = Some(group.facts(&headings, subject));
        let member = Member { table: Rc::clone(&table), headings: Rc::clone(&headings), rows: group.rows };
        Part { facts, ..Part::new(group.id.join("/"), Origin::Open(Rc::new(member))) }
    };
    Ok(Inventory { format, parts: groups.into_iter().map(part).collect(), notes, ..Inventory::default() })
}

fn stated_column(headings: &[Heading], name: &str) -> Result<usize> {
    headings.iter().position(|heading| heading.name.to_lowercase() == name.to_lowercase()).ok_or_else(|| {
        let remedy = did_you_mean(name, headings.iter().map(|heading| &*heading.name));
        fault!(Layout, "it has no column {} for input.id_columns", "{remedy}", quoted(name))
    })
}

/// The rows of each recording in order of appearance.
fn group(table: &dyn Tabular, keys: &[usize]) -> Vec<Group> {
    let width = table.headings().len();
    let mut groups = Vec::<Group>::new();
    let (mut index_of, mut id, mut text) = (HashMap::new(), vec![String::new(); keys.len()], String::new());
    let mut current = None;
    table.each_row(&mut |row, cell| {
        // The caller refuses so many.
        if groups.len() as u64 > limits::PARTS.most {
            return;
        }
        for (own, &key) in id.iter_mut().zip(keys) {
            text.clear();
            cell(key, &mut text);
            // Sheets often name a recording in its first row alone.
            if !text.is_empty() && *own != text {
                own.clone_from(&text);
                current = None;
            }
        }
        let index = *current.get_or_insert_with(|| {
            *index_of.entry(id.clone()).or_insert_with(|| {
                groups.push(Group { id: id.clone(), constant: vec![true; width], ..Group::default() });
                groups.len() - 1
            })
        });
        let group = &mut groups[index];
        group.rows.push(row);
        for (column, is_constant) in group.constant.iter_mut().enumerate().filter(|(_, own)| **own) {
            text.clear();
            if keys.contains(&column) && group.rows.len() == 1 {
                text.extend(keys.iter().position(|&key| key == column).map(|at| id[at].as_str()));
            } else {
                cell(column, &mut text);
            }
            if !text.is_empty() {
                group.values.resize(group.values.len().max(column + 1), String::new());
                let first = &mut group.values[column];
                if *first != text && (first.is_empty() || number::is_missing(first)) {
                    first.clone_from(&text);
                }
                *is_constant = *first == text || number::is_missing(&text);
            }
        }
    });
    groups
}

/// The rows of one recording.
struct Member<'a> {
    table: Rc<dyn Tabular + 'a>,
    headings: Rc<[Heading]>,
    rows: Vec<Row>,
}

impl Contents for Member<'_> {
    fn headings(&self) -> &[Heading] {
        &self.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>> {
        self.table.samples_at(&self.rows, channels)
    }

    fn place(&self, sample: usize) -> String {
        self.table.place_of(self.rows[sample.min(self.rows.len() - 1)])
    }
}
