//! The order of a run's stages.

mod finish;
pub(crate) mod template;

use std::path::Path;

use dicrotic_compute::settings::Template;
use dicrotic_compute::{Analyser, SOURCE_HASH, Templates};
use dicrotic_schema::variants::VARIANTS;
use serde_json::json;

pub(crate) use self::finish::Finish;
use crate::cohort::Cohort;
use crate::error::Result;
use crate::output::{Command, Folder, file_of};
use crate::record::{self, Record};
use crate::settings::Settings;
use crate::summaries;
use crate::sweep::Sweep;
use crate::{Outcome, Pipeline, VERSION, sensitivity};

pub(crate) fn run(pipeline: &Pipeline, mut settings: Settings, out: &Path) -> Result<Outcome> {
    let mut record = Record::start();
    let blame = |bad| pipeline.document.blame(&bad);
    let mut analyser = Analyser::new(&settings.analysis()).map_err(blame)?;
    summaries::check(&mut settings.stats, &analyser).map_err(blame)?;
    if let Some(section) = &mut settings.sensitivity {
        sensitivity::check(section, &analyser).map_err(blame)?;
    }
    let cohort = Cohort::open(pipeline, &settings, out)?;
    analyser.check_covariates(cohort.source().covariates()).map_err(blame)?;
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
    record.describe(&key, pipeline, &[cohort.tables(), supplied.input.as_slice()].concat());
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
