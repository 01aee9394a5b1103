//! A long table: the samples of many recordings, told apart by identifier columns.

use std::collections::{HashMap, HashSet};

use dicrotic_schema::did_you_mean;

use super::{Contents, Facts, Heading, Parts, Single};
use crate::text::number;
use crate::wording::quoted;
use crate::{Input, channels, limits};

/// Where a row is: its offset in the table, and the line or row number that a user sees.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) offset: usize,
    pub(super) line: usize,
}

/// Is given a row, and a function that appends the text of one of its cells.
pub(super) type Visit<'a> = &'a mut dyn FnMut(Row, &dyn Fn(usize, &mut String));

/// Contents with a row a sample.
pub(super) trait Tabular: Contents {
    fn each_row(&self, visit: Visit);

    fn samples_at(&self, rows: &[Row], channels: &[usize]) -> Result<Vec<Vec<f64>>, String>;

    fn place_of(&self, row: Row) -> String;
}

struct Long<T> {
    format: &'static str,
    table: T,
    headings: Vec<Heading>,
    groups: Vec<Group>,
    subject: Option<usize>,
    notes: Vec<String>,
}

struct Group {
    id: Vec<String>,
    rows: Vec<Row>,
    /// The first value of each column.
    values: Vec<String>,
    /// For each column, whether it has had one value.
    constant: Vec<bool>,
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
    table: impl Tabular + 'a,
    input: &Input,
) -> Result<Box<dyn Parts + 'a>, String> {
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
        return Ok(Box::new(Single(format, table)));
    }
    let mut groups = group(&table, &keys);
    let rows: usize = groups.iter().map(|group| group.rows.len()).sum();
    // An `id` may just count the rows.
    if groups.is_empty() || (!is_stated && groups.len() == rows) {
        return Ok(Box::new(Single(format, table)));
    }
    limits::PARTS.check(groups.len())?;
    if groups.len() > 1 && groups[0].id.iter().any(String::is_empty) {
        return Err(format!("{}: its identifier is missing; fill it in", table.place_of(groups[0].rows[0])));
    }
    let mut seen = HashSet::new();
    if !is_stated && groups.iter().all(|group| seen.insert(group.id.last().cloned())) {
        groups.iter_mut().for_each(|group| group.id = group.id.split_off(keys.len() - 1));
    }
    let changes = |column: usize| groups.iter().filter(|group| !group.constant[column]).count();
    let mut headings = headings.to_vec();
    for (column, heading) in headings.iter_mut().enumerate() {
        // One flat signal is a dead line, not a fact about the recording.
        let may_be_flat = groups.len() == 1 && channels::is_signal(&heading.name);
        heading.is_label = keys.contains(&column) || (changes(column) == 0 && !may_be_flat);
    }
    let is_doubtful = |&(column, heading): &(usize, &Heading)| {
        let designs = ["visit", "session", "condition", "trial", "dose", "site", "run"];
        let is_design = column_called(std::slice::from_ref(heading), &designs).is_some();
        let is_mostly_constant = 2 * changes(column) <= groups.len() && !channels::is_signal(&heading.name);
        changes(column) > 0 && !heading.is_label && (is_design || is_mostly_constant)
    };
    let note = |(_, heading): (usize, &Heading)| {
        format!(
            "{} changes within a recording, so it is no covariate; correct it, or list it in input.id_columns \
             if it tells recordings apart",
            quoted(&heading.name)
        )
    };
    let notes = headings.iter().enumerate().filter(is_doubtful).map(note).collect();
    let subject = subject.filter(|&column| headings[column].is_label);
    Ok(Box::new(Long { format, table, headings, groups, subject, notes }))
}

fn stated_column(headings: &[Heading], name: &str) -> Result<usize, String> {
    headings.iter().position(|heading| heading.name.to_lowercase() == name.to_lowercase()).ok_or_else(|| {
        let remedy = did_you_mean(name, headings.iter().map(|heading| &*heading.name));
        format!("it has no column {} for input.id_columns; {remedy}", quoted(name))
    })
}

/// The rows of each recording in order of appearance.
fn group(table: &impl Tabular, keys: &[usize]) -> Vec<Group> {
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
                groups.push(Group {
                    id: id.clone(),
                    rows: Vec::new(),
                    values: Vec::new(),
                    constant: vec![true; width],
                });
                groups.len() - 1
            })
        });
        let group = &mut groups[index];
        group.rows.push(row);
        for (column, is_constant) in
            group.constant.iter_mut().enumerate().filter(|(_, is_constant)| **is_constant)
        {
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

impl<T: Tabular> Parts for Long<T> {
    fn format(&self) -> &'static str {
        self.format
    }

    fn names(&self) -> Vec<String> {
        self.groups.iter().map(|group| group.id.join("/")).collect()
    }

    fn part(&self, index: usize) -> Result<Box<dyn Contents + '_>, String> {
        Ok(Box::new(Member(self, &self.groups[index].rows)))
    }

    fn facts(&self, index: usize) -> Option<Facts> {
        let group = &self.groups[index];
        let value = |column| group.values.get(column).filter(|value: &&String| !value.is_empty()).cloned();
        let is_kept = |(column, heading): &(usize, &Heading)| {
            let is_id = Some(*column) == self.subject || heading.name.eq_ignore_ascii_case("recording");
            heading.is_label && !is_id && !heading.name.is_empty()
        };
        let kept = self.headings.iter().enumerate().filter(is_kept);
        let values = kept.filter_map(|(column, heading)| Some((heading.clone(), value(column)?))).collect();
        Some(Facts { subject: self.subject.and_then(value), line: group.rows[0].line, values })
    }

    fn notes(&self) -> Vec<String> {
        self.notes.clone()
    }
}

struct Member<'a, T>(&'a Long<T>, &'a [Row]);

impl<T: Tabular> Contents for Member<'_, T> {
    fn headings(&self) -> &[Heading] {
        &self.0.headings
    }

    fn samples(&self, channels: &[usize]) -> Result<Vec<Vec<f64>>, String> {
        self.0.table.samples_at(self.1, channels)
    }

    fn place(&self, sample: usize) -> String {
        self.0.table.place_of(self.1[sample.min(self.1.len() - 1)])
    }
}
