//! The order of a run's stages.

pub(crate) mod template;

use std::path::Path;

use dicrotic_compute::settings::Template;
use dicrotic_compute::{Analyser, SOURCE_HASH, Templates};
use dicrotic_schema::cohort::Source;
use dicrotic_schema::results::{self, RECORDINGS};
use dicrotic_schema::variants::VARIANTS;
use dicrotic_stats::Test;
use serde_json::json;

use crate::cohort::Cohort;
use crate::error::Result;
use crate::output::{Command, Folder, StoredTable, file_of};
use crate::record::{self, Record};
use crate::settings::Settings;
use crate::summaries::{self, Summaries};
use crate::sweep::Sweep;
use crate::{Outcome, Overview, Pipeline, Progress, VERSION, report, sensitivity};

pub(crate) fn run(pipeline: &Pipeline, mut settings: Settings, out: &Path) -> Result<Outcome> {
    let mut record = Record::start();
    let blame = |bad| pipeline.document.blame(&bad);
    let mut analyser = Analyser::new(&settings.analysis()).map_err(blame)?;
    summaries::check(&mut settings.stats, &analyser).map_err(blame)?;
    if let Some(section) = &mut settings.sensitivity {
        sensitivity::check(section, &analyser).map_err(blame)?;
    }
    let cohort = Cohort::open(pipeline, &settings, out)?;
    summaries::check_names(&settings.stats, &analyser, cohort.source().covariates()).map_err(blame)?;
    let mut dropped = Vec::new();
    if let Some(section) = &mut settings.sensitivity {
        let (is_simulated, covariates) = (settings.simulate.is_some(), cohort.source().covariates());
        dropped = sensitivity::check_names(section, pipeline, is_simulated, &analyser, covariates)?;
    }
    // The record must lead back to the recordings from any working directory.
    let here = std::env::current_dir().unwrap_or_default();
    settings.input.resolve_paths(&here, |_| false);
    settings.resolve_template(&here);

    let supplied = template::supply(pipeline, &settings, cohort.source())?;
    let (key, count) = (key(&settings, &cohort, supplied.templates.as_ref()), cohort.source().count());
    if let Some(templates) = supplied.templates {
        analyser.use_templates(templates);
    }
    let (out, recordings) = match pipeline.shard {
        Some(shard) => (out.join(shard.folder()), shard.of(count)),
        None => (out.to_owned(), 0..count),
    };
    let folder = open_folder(&out, &settings, &analyser)?;
    record.lap("open");

    let sweep =
        Sweep { pipeline, analyser: &analyser, cohort: &cohort, folder: &folder, key: &key, recordings };
    let (tables, reused) = sweep.run()?;
    record.lap("analyse");
    record.describe(&key, pipeline.shard, &[cohort.tables(), supplied.input.as_slice()].concat());
    let outcome = Outcome { reused, warnings: [cohort.warnings(), dropped].concat(), ..Outcome::default() };
    let finish = Finish {
        pipeline,
        settings: &settings,
        analyser: &analyser,
        source: Some(cohort.source()),
        template: supplied.output,
    };
    finish.run(folder, tables, record, outcome)
}

/// Stands for all that the result tables depend on, apart from what each recording itself holds.
fn key(settings: &Settings, cohort: &Cohort, templates: Option<&Templates>) -> String {
    let fitted = format!("{:?}", (&settings.input, &settings.simulate, settings.analysis()));
    let covariates: Vec<_> =
        cohort.source().covariates().schema_ref().fields().iter().map(|field| field.name()).collect();
    let templates = templates.map(|templates| templates.hash().to_string());
    let all = json!([VERSION, SOURCE_HASH, fitted, covariates, cohort.listing(), templates]);
    format!("{:032x}", xxhash_rust::xxh3::xxh3_128(all.to_string().as_bytes()))
}

pub(crate) fn open_folder(out: &Path, settings: &Settings, analyser: &Analyser) -> Result<Folder> {
    let tables = analyser.tables().into_iter().chain([&*VARIANTS]).map(file_of);
    let stats = settings.stats.iter().map(|analysis| summaries::path(analysis.test));
    let stats = stats.chain(settings.sensitivity.iter().flat_map(sensitivity::planned));
    let template = (settings.template() == Some(&Template::Cohort)).then_some(template::FILE);
    let others = [record::FILE]
        .into_iter()
        .chain(template)
        .chain(settings.output.report.then_some("report.html"))
        .map(str::to_owned);
    Folder::open(out, Command::Run, &tables.chain(stats).chain(others).collect::<Vec<_>>())
}

/// The stages that follow the analysis, whether it was done here or in shards.
pub(crate) struct Finish<'a> {
    pub(crate) pipeline: &'a Pipeline,
    pub(crate) settings: &'a Settings,
    pub(crate) analyser: &'a Analyser,
    /// The recordings, for the report to draw.
    pub(crate) source: Option<&'a dyn Source>,
    /// The file of the flow template, if the cohort gave one.
    pub(crate) template: Option<Vec<u8>>,
}

impl Finish<'_> {
    pub(crate) fn run(
        self,
        folder: Folder,
        mut tables: Vec<StoredTable>,
        mut record: Record,
        mut outcome: Outcome,
    ) -> Result<Outcome> {
        let Finish { pipeline, settings, analyser, source, template } = self;
        let columns = ["recording", "message", "flags", "file", "hash"].map(str::to_owned);
        let recordings = tables
            .iter()
            .find(|table| table.name == RECORDINGS.name())
            .map(|table| table.read(&columns))
            .transpose()?;
        recordings.iter().for_each(|rows| outcome.count(rows));
        outcome.simulated = settings.simulate.is_some();

        let is_whole = pipeline.shard.is_none();
        if is_whole {
            pipeline.report(Progress::Summarising);
            let variants: Vec<_> = analyser.variants().iter().map(|variant| variant.row()).collect();
            if !variants.is_empty() {
                tables.push(folder.write_table(
                    &file_of(&VARIANTS),
                    &VARIANTS,
                    &VARIANTS.batch(&variants),
                )?);
            }
            let summaries = Summaries::compute(pipeline, &settings.stats, &tables, &mut outcome)?;
            tables.extend(summaries.write(&folder)?);
            outcome.overview =
                Overview::of(&summaries, &variants.iter().map(|row| &*row.variant).collect::<Vec<_>>());
            record.lap("statistics");
            if let Some(section) = &settings.sensitivity {
                let (variants, run) = (VARIANTS.batch(&variants), (&folder, &tables[..]));
                let written = sensitivity::write(section, pipeline, analyser, &variants, run, &mut outcome)?;
                tables.extend(written);
                record.lap("sensitivity");
            }
        }
        outcome.files = tables.iter().map(StoredTable::file).collect();
        outcome.files.extend(template.map(|text| folder.write_file(template::FILE, &text)).transpose()?);
        if is_whole && settings.output.report {
            let summary = record.summary(settings, analyser, &outcome);
            outcome.files.extend(report::write(&folder, &summary, settings, &tables, source, &[])?);
            record.lap("report");
        }
        outcome.files.push(record.write(&folder, settings, analyser, recordings.as_ref(), &outcome)?);

        pipeline.check_cancelled()?;
        let every_table = results::tables().into_iter().chain([&*VARIANTS]).map(file_of);
        let mut earlier = folder.earlier_files();
        earlier.retain(|file| !template::is_read(settings, &folder.root().join(file)));
        let every_table = every_table.chain(sensitivity::files().map(|(_, path)| path));
        let outdated = every_table.chain(Test::ALL.iter().map(|&test| summaries::path(test))).chain(earlier);
        outcome.folder = folder.root().to_owned();
        folder.commit_run(&outcome.files, outdated)?;
        Ok(outcome)
    }
}
