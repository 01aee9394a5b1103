//! What spreadsheets, R and people do to files, and which must neither shift nor lose anything.

use std::path::Path;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use dicrotic_ingest::{Input, describe};
use dicrotic_schema::cohort::Source;

use crate::{all, assert_says, folder, forms, one, open};

const RATE: &str = "sample_rate_hz = 100";

fn pressure(bytes: impl AsRef<[u8]>) -> String {
    let recording = one(bytes, RATE);
    format!("{:?}", recording.pressure.ok_or(recording.message).expect("a pressure"))
}

#[test]
fn empty_rows_keep_their_place_where_there_is_no_time() {
    let gap = "[80.0, 81.0, 82.0, NaN, 84.0]";
    assert_eq!(pressure("p_mmHg\n\n80\n81\n82\n\n84\n\n"), gap);
    assert_eq!(pressure("p_mmHg\n80\n\n81\n\n82\n\n\n\n84\n"), gap);
    assert_eq!(pressure("p_mmHg,u_m_s\n80,0.5\n\n81,0.5\n82,0.5\n,\n84,0.5\n"), gap);
    assert_eq!(pressure(forms::xlsx(&[("A", "p_mmHg\n80\n81\n82\n\n84")])), gap);
    assert_eq!(pressure(forms::xlsx(&[("A", "p_mmHg,u_m_s\n80,1\n81,1\n82,1\n\n84,1")])), gap);
    let whole = "[80.0, 81.0, 82.0]";
    assert_eq!(pressure("p_mmHg\n80\n\n81\n\n82\n"), whole);
    assert_eq!(pressure("p_mmHg\n80\n# note\n81\n82\n"), whole);
    assert_eq!(pressure("t_s,p_mmHg\n0,80\n0.01,81\n,\n0.02,82\n"), whole);

    let folder = folder(&[("a.csv", "p_mmHg\n80\n81\n82\n\n84\n")]);
    let cohort = open(&folder, &format!("files = 'a.csv'\n{RATE}")).unwrap();
    all(&cohort);
    assert_says(&cohort.read_warnings()[0], &["a.csv", "read as missing samples"]);
}

#[test]
fn row_names_from_r_are_no_channel() {
    assert_eq!(
        pressure("\"t_s\" \"p_mmHg\"\n\"1\" 0 80\n\"2\" 0.01 81\n\"3\" 0.02 82\n"),
        "[80.0, 81.0, 82.0]"
    );
}

#[test]
fn an_index_is_no_unit() {
    let folder = folder(&[("a.csv", "cBP{2};data(:,2);p_kPa(3);x (furlong)\n1;2;3;4\n2;3;4;5\n")]);
    let channels = describe(folder.path().join("a.csv"), &Input::default()).unwrap().channels;
    let units: Vec<_> = channels.iter().map(|channel| channel.unit.as_deref()).collect();
    assert_eq!(units, [None, None, Some("kPa"), Some("furlong")]);
}

#[test]
fn a_recording_that_names_its_source_is_no_manifest() {
    let rows = |end: &str| (0..30).map(|i| format!("{i},80{end}\n")).collect::<String>();
    let preamble = format!("Made,today,File,a.adicht\nt_ms,p_mmHg\n{}", rows(""));
    for text in [preamble, format!("t_ms,p_mmHg,filename\n{}", rows(",a.adicht"))] {
        let (folder, mut input) = (folder(&[("a.csv", &text)]), Input::default());
        input.point_at(folder.path().join("a.csv"));
        assert_eq!((input.manifest, one(text, "").sample_rate), (None, Some(1000.0)));
    }
}

#[test]
fn keys_may_have_their_longer_names() {
    let folder = folder(&[
        ("a.csv", b"t_s,p_mmHg\n0,80\n0.01,81\n".to_vec()),
        ("list.csv", b"Study 4\n\nFile name;Subject_ID\na.csv;12\n".to_vec()),
        ("people.xlsx", forms::xlsx(&[("A", "Title\n\nSubject ID,age\n11,40\n12,50")])),
    ]);
    let cohort = open(&folder, "manifest = 'list.csv'\ncovariates = 'people.xlsx'").unwrap();
    assert_eq!((&*all(&cohort)[0].subject, &all(&cohort)[0].message), ("12", &None));
    assert_eq!(cohort.covariates()["age"].as_primitive::<Int64Type>().values(), &[50]);
}

#[test]
fn a_manifest_keeps_and_overrules_the_constants_of_a_long_table() {
    let long = "recording,subject,age,sbp,start_s,t_s,p_mmHg\n\
                a,s1,NA,120,0.1,0,80\na,s1,40,120,0.1,0.01,81\nb,s2,50,130,0.2,0,82\nb,s2,NA,130,0.2,0.01,83\n";
    let manifest = "file,part,sbp,start_s\nlong.csv,B,,\nlong.csv,a,110,0\n";
    let folder = folder(&[("long.csv", long), ("list.csv", manifest)]);
    let cohort = open(&folder, "manifest = 'list.csv'").unwrap();
    let recordings = all(&cohort);
    let found: Vec<_> = recordings.iter().map(|own| (&*own.subject, own.sbp, own.start_s)).collect();
    assert_eq!(found, [("s2", Some(130.0), Some(0.2)), ("s1", Some(110.0), Some(0.0))]);
    assert_eq!(cohort.covariates()["age"].as_primitive::<Int64Type>().values(), &[50, 40]);
}

#[test]
fn a_database_folder_gives_its_pressures() {
    let file = forms::pwdb(&[("1", &[80.0, 81.0]), ("2", &[82.0, 83.0])]);
    let folder = folder(&[("PWs_Root_P.csv", &file), ("PWs_Root_U.csv", &file), ("PWs_Root_PPG.csv", &file)]);
    let cohort = open(&folder, &format!("files = '.'\n{RATE}\nchannels.pressure.unit = 'mmHg'")).unwrap();
    let found: Vec<_> =
        all(&cohort).into_iter().map(|own| (own.recording.to_string(), own.pressure)).collect();
    assert_eq!(found, [("1".into(), Some(vec![80.0, 81.0])), ("2".into(), Some(vec![82.0, 83.0]))]);
    assert_says(&cohort.warnings()[0], &["2 files without a pressure", "PWs_Root_U.csv"]);
}

#[test]
fn kept_paths_are_not_resolved() {
    let settings = "onset_times = 'o'\ncovariates = 'c'\nchannels.flow.file = 'q'\nchannels.area.file = 'a'";
    let mut input: Input = toml::from_str(settings).unwrap();
    input.resolve_paths(Path::new("base"), |key| ["onset_times", "channels.flow.file"].contains(&key));
    let [flow, area] = [input.channels.flow, input.channels.area].map(|own| own.unwrap().file);
    let paths = [input.onset_times, input.covariates, flow, area].map(Option::unwrap);
    assert_eq!(paths, ["o", "base/c", "q", "base/a"].map(Path::new));
}

#[cfg(unix)]
#[test]
fn a_pipe_is_refused_without_waiting() {
    let folder = folder(&[("a.csv", "")]);
    for name in ["pipe.csv", "pipe.parquet"] {
        assert!(
            std::process::Command::new("mkfifo").arg(folder.path().join(name)).status().unwrap().success()
        );
        let refusal = match open(&folder, &format!("files = '{name}'")) {
            Ok(cohort) => all(&cohort).remove(0).message.unwrap(),
            Err(error) => error.to_string(),
        };
        assert_says(refusal, &[name, "a pipe or device"]);
    }
}
