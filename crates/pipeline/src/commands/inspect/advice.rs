//! One set of settings for all the layouts of a cohort, given only once it has been seen to work.

use dicrotic_ingest::{Layout, Role};
use dicrotic_schema::Signal;
use toml::{Table, Value};

use super::cure::{Column, Cure, PRESSURE, Search, TIME, channel_settings, channels_that, rate_in_name};
use super::rehearsal::{Rehearsal, number, text};

/// Cures are sought for so many layouts, on so many recordings of each, as the first may be a bad one.
const MOST_LAYOUTS: usize = 24;
const MOST_RECORDINGS: usize = 3;

/// Settings with which more of a cohort can be analysed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// Each is `KEY=VALUE`, for [`Pipeline::set`](crate::Pipeline::set).
    pub settings: Vec<String>,
    /// What they take for granted where the files do not say. The user must check each.
    pub assumptions: Vec<String>,
    /// The number of recordings that a run then analyses.
    pub analysed: usize,
    /// The number that it then has.
    pub recordings: usize,
}

/// A layout that can be read, as it is or with a cure.
struct Plan<'a> {
    layout: &'a Layout,
    /// A file that has it.
    example: String,
    cure: Cure,
}

pub(super) fn give(rehearsal: &Rehearsal) -> Option<Advice> {
    let mut plans = plans(rehearsal);
    // One rate must serve all, and a layout that needs another would get wrong numbers from it.
    let rate = plans.iter().find_map(|plan| plan.cure.rate);
    plans.retain(|plan| plan.cure.rate.is_none() || plan.cure.rate == rate);
    let own = Table::try_from(&rehearsal.input.channels).ok()?;
    let mut keys = Vec::new();
    // With one signal named, only the named ones are read.
    if plans.iter().any(|plan| plan.cure.pressure.is_some()) {
        keys.extend(Signal::ALL.iter().map(|signal| signal.name()));
    }
    keys.extend(plans.iter().any(|plan| plan.cure.time_value(plan.layout).is_some()).then_some(TIME));
    let channels =
        keys.into_iter().filter_map(|key| Some(channel_settings(key, &joined(&plans, key, &own)?)));
    let mut settings: Vec<String> = channels.flatten().collect();
    for setting in plans.iter().flat_map(|plan| plan.cure.general()) {
        if !settings.contains(&setting) {
            settings.push(setting);
        }
    }
    if settings.is_empty() {
        return None;
    }
    let (analysed, recordings) = rehearsal.again(&settings, |after| gain(rehearsal, after))??;
    Some(Advice {
        settings,
        assumptions: plans.iter().flat_map(Plan::assumptions).collect(),
        analysed,
        recordings,
    })
}

fn plans<'a>(rehearsal: &'a Rehearsal) -> Vec<Plan<'a>> {
    let rows = &rehearsal.rows;
    let mut rates = (0..rows.num_rows()).filter_map(|row| number(rows, "sample_rate", row)).map(f64::round);
    let mut shared_rate = rates.next().filter(|&first| rates.all(|rate| rate == first));
    let (mut plans, mut searches) = (Vec::new(), 0..MOST_LAYOUTS);
    for (layout, members) in &rehearsal.layouts {
        let may_be_cured = |&row: &usize| {
            let kind = text(rows, "failure_kind", row).unwrap_or_default();
            ["channel", "unit", "clock", "layout"].contains(&&*kind)
        };
        let failed: Vec<usize> = members.iter().copied().filter(may_be_cured).collect();
        let mut spread = failed.iter().step_by(failed.len().div_ceil(MOST_RECORDINGS).max(1));
        let search = |&row: &usize| {
            let known_rate = text(rows, "file", row).and_then(|name| rate_in_name(&name)).or(shared_rate);
            Some((row, Search { rehearsal, layout, row, known_rate }.run()?))
        };
        let cured = (!failed.is_empty() && searches.next().is_some()).then(|| spread.find_map(search));
        let is_read = layout.channels.iter().any(|role| role.read_as.is_some());
        if let Some((row, cure)) = cured.flatten().or(is_read.then(|| (members[0], Cure::default()))) {
            shared_rate = cure.rate.or(shared_rate);
            plans.push(Plan { layout, example: text(rows, "file", row).unwrap_or_default(), cure });
        }
    }
    plans
}

/// The value of one channel that suits every plan: a list, where they differ.
fn joined(plans: &[Plan], key: &str, own: &Table) -> Option<Value> {
    let plans: Vec<&Plan> = plans.iter().filter(|plan| !plan.layout.channels.is_empty()).collect();
    let wanted: Vec<Option<Value>> = plans.iter().map(|plan| plan.value(key, own)).collect();
    let mut items: Vec<Value> = Vec::new();
    for value in wanted.iter().flatten() {
        for item in value.as_array().map_or(std::slice::from_ref(value), |items| items) {
            if !items.contains(item) {
                items.push(item.clone());
            }
        }
    }
    if items.is_empty() {
        return None;
    }
    // A file takes the first item that it has, so those that could catch the wrong column come last.
    items.sort_by_cached_key(|item| {
        let name = item.get("name").unwrap_or(item).as_str();
        let has = |plan: &Plan| plan.layout.channels.iter().any(|role| Some(&*role.name) == name);
        let caught = plans.iter().zip(&wanted).filter(|(plan, own)| has(plan) && own.as_ref() != Some(item));
        let number = item.get("column").unwrap_or(item).as_integer();
        (item.is_bool(), name.is_none(), caught.count(), number.map(|number| -number), item.is_table())
    });
    if key != PRESSURE && wanted.contains(&None) && !items.contains(&false.into()) {
        items.push(false.into());
    }
    if items.len() == 1 { items.pop() } else { Some(items.into()) }
}

/// The recordings analysed and all recordings, if more are analysed and none is read in another way.
fn gain(before: &Rehearsal, after: &Rehearsal) -> Option<(usize, usize)> {
    let analysed = |own: &Rehearsal| {
        let rows = own.layouts.iter().flat_map(|(layout, rows)| rows.iter().map(move |&row| (layout, row)));
        let reading = |(layout, row): (&Layout, usize)| {
            let read: Vec<_> = layout.channels.iter().map(|role| role.read_as).collect();
            (text(&own.rows, "recording", row), (read, text(&own.rows, "samples_hash", row)))
        };
        rows.filter(|&(_, row)| !own.fails(row)).map(reading).collect::<std::collections::HashMap<_, _>>()
    };
    let (old, new) = (analysed(before), analysed(after));
    let is_harmless = old.iter().all(|(recording, reading)| new.get(recording) == Some(reading));
    (is_harmless && new.len() > old.len()).then_some((new.len(), after.rows.num_rows()))
}

impl Plan<'_> {
    /// What it needs as this channel. `own` holds the channels that the user has set.
    fn value(&self, key: &str, own: &Table) -> Option<Value> {
        let cured = match key {
            PRESSURE => self.cure.pressure.map(|column| column.value(self.layout)),
            TIME => self.cure.time_value(self.layout),
            _ => None,
        };
        let is_chosen = self.layout.channels.iter().any(|role| role.read_as.is_some());
        let is_it = |role: &Role| match is_chosen {
            true => role.read_as == Some(key),
            false => role.could_be == Some(key) && (role.has_unit || key == TIME),
        };
        let found = match channels_that(self.layout, is_it)[..] {
            [index] => Some(Column { index, unit: None }.value(self.layout)),
            _ => None,
        };
        cured.or_else(|| found.map(|found| own.get(key).filter(|_| is_chosen).cloned().unwrap_or(found)))
    }

    fn assumptions(&self) -> Vec<String> {
        let Plan { layout, example, cure } = self;
        let label = |index: usize| match &*layout.channels[index].name {
            "" => format!("column {}", index + 1),
            name => format!("`{name}`"),
        };
        let labels = |indices: Vec<usize>| indices.into_iter().map(label).collect::<Vec<_>>().join(", ");
        let gives = cure.heart_rate.map(|rate| format!(", which gives {rate:.0} bpm")).unwrap_or_default();
        let mut said = Vec::new();
        for (key, column) in [(PRESSURE, cure.pressure), (TIME, cure.time)] {
            let Some(Column { index, unit }) = column else { continue };
            let mut others = channels_that(layout, |role| role.could_be == Some(key));
            let is_sure = others == [index];
            others.retain(|&other| other != index);
            let rivals =
                if others.is_empty() { String::new() } else { format!(", and not {}", labels(others)) };
            said.extend((!is_sure).then(|| format!("{} is the {key}{rivals}", label(index))));
            let gives = if key == TIME { &gives } else { "" };
            said.extend(unit.map(|unit| format!("{} is in {unit}{gives}", label(index))));
        }
        for key in Signal::ALL.iter().map(|signal| signal.name()).filter(|&key| key != PRESSURE) {
            let found = channels_that(layout, |role| role.could_be == Some(key));
            if cure.pressure.is_some() && !found.is_empty() && self.value(key, &Table::new()).is_none() {
                said.push(format!("no {key} is wanted from {}", labels(found)));
            }
        }
        said.extend(cure.ignores_time.then(|| "the samples are evenly spaced".to_owned()));
        said.extend(cure.rate.map(|rate| {
            format!("the rate is {rate} Hz{gives}. This is a guess, and every time depends on it: put in the true rate")
        }));
        said.extend(cure.decimal.map(|mark| format!("the decimal mark is a {mark}")));
        said.into_iter().map(|assumption| format!("in files like {example}, {assumption}")).collect()
    }
}
