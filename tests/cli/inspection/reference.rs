//! `inspect` against `run`, on every file of the reference data.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use dicrotic_pipeline::{Outcome, Pipeline};

use crate::support::{Lab, data};

/// A folder, and all the folders and files below it.
fn below(path: &Path) -> Vec<PathBuf> {
    let children = fs::read_dir(path).into_iter().flatten().flat_map(|entry| below(&entry.unwrap().path()));
    children.chain([path.to_owned()]).collect()
}

fn verdict(outcome: &Outcome) -> String {
    format!("{} {:?} {:?}", outcome.recordings, outcome.failures, outcome.flagged)
}

#[test]
#[ignore = "needs DICROTIC_REFERENCE_DATA"]
fn inspect_says_what_run_does() {
    let cases = data().with_file_name("cases");
    let paths = [data(), cases.join("files"), cases.join("signals")].map(|folder| below(&folder)).concat();
    let mut compared = 0;
    let mut tried = HashMap::new();
    for path in paths.iter().filter(|path| **path != data()) {
        // Every recording is compared as part of its folder, so a large folder's are not all taken alone too.
        let siblings = tried.entry(path.parent()).and_modify(|count| *count += 1).or_insert(1);
        if *siblings > 30 && path.is_file() && path.starts_with(data()) {
            continue;
        }
        let (lab, name) = (Lab::new(), path.display());
        let pipeline = Pipeline::parse("[output]\nreport = false").unwrap().input(path).threads(1);
        let (ran, seen) = match (pipeline.run(lab.path("out")), pipeline.inspect_cohort()) {
            (Ok(ran), Ok(seen)) => (ran, seen),
            (ran, seen) => {
                assert_eq!(
                    ran.err().map(|why| why.to_string()),
                    seen.err().map(|why| why.to_string()),
                    "{name}"
                );
                continue;
            }
        };
        assert_eq!(verdict(&seen.outcome), verdict(&ran), "{name}");
        assert!(seen.outcome.warnings.iter().all(|warning| ran.warnings.contains(warning)), "{name}");
        compared += ran.recordings;
        if let Some(advice) = seen.advice {
            let advised =
                advice.settings.iter().fold(pipeline.clone(), |own, setting| own.set(setting).unwrap());
            let ran = advised.run(lab.path("advised")).unwrap();
            assert_eq!(ran.recordings - ran.failures.len(), advice.analysed, "{name}");
        }
        if !pipeline.reads_one_file().unwrap() {
            continue;
        }
        let rows = lab.table("out/recordings");
        let (message, flags) = (rows.texts("message")[0], rows.texts("flags")[0]);
        match pipeline.inspect(path) {
            Ok(seen) => {
                let failures = seen.other_failures.len() + usize::from(seen.failure.is_some());
                let said = (seen.failure.unwrap_or_default(), seen.flags.join(";"), failures);
                assert_eq!(said, (message.to_owned(), flags.to_owned(), ran.failures.len()), "{name}");
            }
            Err(why) => assert!(!message.is_empty() && why.to_string().ends_with(message), "{name}: {why}"),
        }
    }
    assert!(compared > 1000, "{compared}");
}
