//! From the result tables to a whole output folder: statistics, sensitivity, report and record.

use dicrotic_compute::Analyser;
use dicrotic_schema::Flag;
use dicrotic_schema::cohort::Source;
use dicrotic_schema::results::{self, BEATS, RECORDINGS};
use dicrotic_schema::variants::VARIANTS;
use dicrotic_stats::Test;

use super::template;
use crate::error::{Error, ErrorKind, Result};
use crate::output::{Folder, StoredTable, file_of};
use crate::record::Record;
use crate::settings::Settings;
use crate::summaries::{self, Summaries};
use crate::{Outcome, Overview, Pipeline, Progress, report, sensitivity};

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
        let assumed = outcome.flagged.iter().find(|(flag, _)| flag == Flag::CycleAssumed.name() && is_whole);
        outcome.warnings.extend(assumed.map(|(flag, count)| {
            format!(
                "in {count} of {} recordings, flagged {flag}, one sample is over 1.5 % of the period, and nothing \
                says whether the last sample repeats the first; set beats.cycle to open, as for cine MRI, or closed",
                outcome.recordings
            )
        }));
        let is_useless = is_whole && outcome.failures.len() == outcome.recordings;
        if let Some(first) =
            outcome.failures.first().filter(|_| is_useless && folder.earlier_table(&BEATS).is_some())
        {
            let (count, root) = (outcome.recordings, folder.root().display());
            let message = format!(
                "every recording failed ({count}), so the earlier results in {root} are left as they were; the first is {}",
                first.message
            );
            return Err(Error::new(ErrorKind::Input, message));
        }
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
