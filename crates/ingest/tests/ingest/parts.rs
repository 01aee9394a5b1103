//! Files of several recordings: workbooks, long tables, the Pulse Wave DataBase and device exports.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Float32Array, Int32Array, TimestampNanosecondArray};
use dicrotic_schema::Signal;

use crate::forms::*;
use crate::*;

pub(crate) const LONG: &str = "recording,subject,age,sbp,dbp,t_s,p_mmHg\na,007,61,120,80,0,1\nb,2,45,,,5,4\na,007,61,120,80,0.01,2\nb,2,45,,,5.02,5\n";
pub(crate) const LABCHART: &str = "Interval=\t0,005 s\nExcelDateTime=\t4,37e+04\t10/11/19 11:08:37\nTimeFormat=\tStartOfBlock\n\
    DateFormat=\nChannelTitle=\tECG\tFinger\nRange=\t2,000 V\t50,0 kPa\nUnitName=\t*\tmmHg\n\
    432\t0,1\t80,125\n432,005\t0,2\t81,250\t#* cuff up, 2\n432,01\t0,3\t82,375\n\
    Interval=\t0,01 s\nChannelTitle=\tECG\tFinger\nRange=\t2,000 V\t300 mmHg\n0,1\t90\n0,2\tNaN\n0,3\t92\n";

fn ids(recordings: &[Recording]) -> Vec<&str> {
    recordings.iter().map(|recording| &*recording.recording).collect()
}

#[track_caller]
fn pressure(recording: &Recording) -> &[f64] {
    recording.pressure.as_ref().unwrap_or_else(|| panic!("{recording:?}"))
}

pub(crate) fn workbook() -> Vec<u8> {
    xlsx(&[
        ("Notes", "Pig 12\nweighed on day 3"),
        (
            "Rest",
            "Title\n\nTime,AOP,LVP\n,mmHg,mmHg\n@0.5,80.125,1\n@0.500000115740741,81.125,2\n@0.500000231481481,82.125,3\n\nLast sample at,noon\n\nNote",
        ),
        ("Run", "Time,p_mmHg\n@45000,90\n@45000.000000115741,91\n@45000.000000231481,x"),
        ("People", "subject,age,diameter_mm\nbook/Rest,61,20\n007,45,22"),
    ])
}

#[test]
fn every_sheet_with_signals_is_a_recording() {
    let folder = folder(&[("book.xlsx", workbook())]);
    let cohort = open(&folder, "files = 'book.xlsx'\ncovariates = 'book.xlsx'\ndecimal = 'comma'").unwrap();
    let read = all(&cohort);
    assert_eq!(ids(&read), ["book/Rest", "book/Run"]);
    assert_eq!(pressure(&read[0]), [80.125, 81.125, 82.125]);
    assert_eq!((read[0].sample_rate, read[0].start_time), (Some(100.0), Some(43_200.0)));
    assert_says(read[1].message.as_ref().unwrap(), &["book.xlsx: sheet `Run`, row 4", "`x`"]);
    assert_says(cohort.warnings().join("\n"), &["`Rest`, `Run`", "`Notes`, `People`", "`007`"]);
    assert_eq!(cohort.covariates()["age"].as_primitive::<Int64Type>().value(0), 61);
    assert_eq!(all(&cohort), read, "a second reading differs");
}

#[test]
fn sheets_are_chosen_by_setting_or_manifest() {
    let manifest = xlsx(&[
        ("Notes", "none"),
        ("List", "Study\n\nfile,sheet\nbook.xlsx,rest\nbook.xlsx,2\nbook.xlsx,\nbook.xlsx,Walk"),
    ]);
    let folder = folder(&[("book.xlsx", workbook()), ("list.xlsx", manifest)]);
    let with = |sheet: &str| all(&open(&folder, &format!("files = 'book.xlsx'\nsheet = {sheet}")).unwrap());
    assert_eq!(ids(&with("2")), ["book"]);
    assert_eq!(with("'REST'"), with("2"));
    assert_eq!(ids(&with("['Run', 2]")), ["book/Run", "book/Rest"]);
    assert_eq!(ids(&with("'*'")), ["book/Rest", "book/Run"]);
    assert_says(with("'Rast'")[0].message.as_ref().unwrap(), &["no sheet `Rast`", "Rest"]);
    let mut input = Input::default();
    input.point_at(folder.path().join("list.xlsx"));
    let read = all(&Cohort::open(&input, None).unwrap());
    assert_eq!((pressure(&read[0])[0], pressure(&read[1])[0]), (80.125, 80.125));
    assert_says(read[2].message.as_ref().unwrap(), &["holds 2 recordings", "`part`"]);
    assert_says(read[3].message.as_ref().unwrap(), &["no recording `Walk`"]);
}

#[test]
fn a_vast_sparse_sheet_is_refused() {
    let rows = (1..5000).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#));
    assert_says(one(xlsx_of_rows(&[("a", rows.collect())]), "").message.unwrap(), &["stray cells"]);
}

#[test]
fn a_long_table_gives_recordings_and_covariates() {
    for bytes in [LONG.into(), xlsx(&[("data", LONG)])] {
        let folder = folder(&[("long", bytes)]);
        let cohort = open(&folder, "files = 'long'").unwrap();
        let [a, b] = &all(&cohort)[..] else { panic!("two recordings") };
        assert_eq!(
            (&*a.recording, &*a.subject, pressure(a), a.sample_rate),
            ("a", "007", &[1.0, 2.0][..], Some(100.0))
        );
        assert_eq!(
            (&*b.subject, pressure(b), b.sample_rate, b.start_time),
            ("2", &[4.0, 5.0][..], Some(50.0), Some(5.0))
        );
        assert_eq!((a.sbp, a.own_cuff, b.own_cuff), (Some(120.0), true, false));
        assert_eq!(cohort.covariates()["age"].as_primitive::<Int64Type>().values(), &[61, 45]);
    }
}

#[test]
fn identifiers_of_long_tables() {
    let read = |text: &str, settings: &str| {
        let folder = folder(&[("a.csv", text)]);
        all(&open(&folder, &format!("files = 'a.csv'\nsample_rate_hz = 100\n{settings}")).unwrap())
    };
    assert_eq!(ids(&read("id,p_mmHg\n1,80\n2,81\n3,82\n", "")), ["a"]);
    let shared = read("subject,recording,t_s,p_mmHg\nx,1,0,1\n,,0.01,2\ny,1,0,3\n,,0.01,oops\n", "");
    assert_eq!((ids(&shared), pressure(&shared[0])), (vec!["x/1", "y/1"], &[1.0, 2.0][..]));
    assert_says(shared[1].message.as_ref().unwrap(), &["line 5", "`oops`"]);
    let stated = read("pig,visit,p_mmHg\nx,1,1\nx,1,2\nx,2,3\nx,2,4\n", "id_columns = ['pig', 'visit']");
    assert_eq!((ids(&stated), pressure(&stated[1])), (vec!["x/1", "x/2"], &[3.0, 4.0][..]));
}

#[test]
fn a_long_table_among_many_files_is_never_one_recording() {
    let names: Vec<String> = (0..40).map(|i| format!("r{i:02}.csv")).collect();
    let mut files: Vec<(&str, &str)> = names.iter().map(|name| (&**name, "t_s,p_mmHg\n0,1\n1,2\n")).collect();
    files[39].1 = LONG;
    files.push(("subjects.csv", "subject,aortic_diameter_mm\nr00,20\nr01,22\n"));
    let folder = folder(&files);
    let cohort = open(&folder, "files = '.'").unwrap();
    assert_says(cohort.warnings().join("\n"), &["passed over 1 table", "`subjects.csv`"]);
    assert_says(
        all(&cohort)[39].message.as_ref().unwrap(),
        &["r39.csv: it holds 2 recordings", "input.files"],
    );
    let listing = dicrotic_ingest::list(&folder).unwrap();
    assert_eq!((listing.recordings.len(), listing.tables), (40, vec!["subjects.csv".into()]));
}

pub(crate) fn long_parquet() -> Vec<u8> {
    let midnight = 19_000 * 86_400 * 1_000_000_000_i64;
    let times = (0..4).map(|i| midnight + 1_000_000_000 + i / 2 * 4_000_000);
    parquet(vec![
        ("subject", "", Arc::new(Int32Array::from(vec![1, 2, 1, 2]))),
        ("time", "", Arc::new(TimestampNanosecondArray::from_iter_values(times))),
        ("p", "cmHg", Arc::new(Float32Array::from(vec![Some(8.0), None, Some(9.5), Some(7.0)]))),
    ])
}

#[test]
fn plain_parquet() {
    let folder = folder(&[("a.parquet", long_parquet())]);
    let read = all(&open(&folder, "files = 'a.parquet'").unwrap());
    assert_eq!((ids(&read), pressure(&read[0])), (vec!["1", "2"], &[80.0, 95.0][..]));
    assert_eq!((read[1].sample_rate, read[1].start_time), (Some(250.0), Some(1.0)));
    assert!(pressure(&read[1])[0].is_nan());
}

#[test]
fn the_pulse_wave_database() {
    let folder = folder(&[
        ("PWs_Root_P.csv", pwdb(&[("1", &[80.0, 90.0, 85.0]), ("12", &[70.0, 75.0])])),
        ("PWs_Root_Q.csv", pwdb(&[("12", &[1e-6, 2e-6]), ("1", &[0.0, 1e-4, 0.0])])),
        ("PWs_Arm_P.csv", pwdb(&[("1", &[60.0, 61.0])])),
        ("onsets.csv", "Subject Number, Root_P, Root_U, Arm_P\n1,0.1,0.1,0.102\n12,0,0,0\n".into()),
    ]);
    let read = |settings: &str| all(&open(&folder, settings).unwrap());
    assert_says(read("files = 'PWs_Root_P.csv'")[0].message.as_ref().unwrap(), &["pressure.unit=mmHg"]);
    let unit = "files = 'PWs_Root_P.csv'\nchannels.pressure.unit = 'mmHg'";
    assert_says(read(unit)[0].message.as_ref().unwrap(), &["sample_rate_hz"]);
    let both = "sample_rate_hz = 500\nonset_times = 'onsets.csv'\n[channels]\npressure = { file = 'PWs_Root_P.csv', unit = 'mmHg' }\n\
                flow = { file = 'PWs_Root_Q.csv', unit = 'm3/s' }\n";
    let two = read(both);
    assert_eq!((ids(&two), &*two[1].subject, pressure(&two[1])), (vec!["1", "12"], "12", &[70.0, 75.0][..]));
    assert_eq!(two[1].flow.as_deref(), Some(&[1.0, 2.0][..]));
    let three = read(&format!("{both}peripheral_pressure = {{ file = 'PWs_Arm_P.csv', unit = 'mmHg' }}"));
    assert_eq!(format!("{:?}", three[0].peripheral_pressure), "Some([NaN, 60.0, 61.0])");
    assert_eq!(three[0].start_time, Some(0.1));
    assert_says(three[1].message.as_ref().unwrap(), &["PWs_Arm_P.csv", "no recording `12`"]);
}

#[test]
fn labchart_blocks() {
    let folder = folder(&[("a.txt", LABCHART)]);
    let read = all(&open(&folder, "files = 'a.txt'").unwrap());
    assert_eq!((ids(&read), pressure(&read[0])), (vec!["a/1", "a/2"], &[80.125, 81.25, 82.375][..]));
    assert_eq!(
        (read[0].sample_rate, read[0].start_time, read[1].sample_rate),
        (Some(200.0), Some(432.0), Some(100.0))
    );
    assert_eq!(format!("{:?}", pressure(&read[1])), "[90.0, NaN, 92.0]");
}

pub(crate) fn sphygmocor_export() -> String {
    sphygmocor("128", "70.5\t71.5\t72\t73\t0\r\n80\t81\t82\t83\t1\r\n90\t91\t\t\t\r\n95\t96\r\n")
}

#[test]
fn sphygmocor_signals_and_pulses() {
    let read = one(sphygmocor_export(), "");
    assert_eq!((pressure(&read), read.sample_rate), (&[73.0, 83.0][..], Some(128.0)));
    assert_eq!(read.peripheral_pressure.unwrap(), [72.0, 82.0]);
    let signal = "channels.pressure = { name = 'central_signal', unit = 'arbitrary' }";
    assert_eq!(pressure(&one(sphygmocor_export(), signal)), [71.5, 81.0, 91.0, 96.0]);
    assert_eq!(pressure(&one(sphygmocor_export(), "channels.pressure = 'central pulse'")), [73.0, 83.0]);
    let padded = sphygmocor("128", "70\t71\t72\t73\n80\t81\t82\t83\n90\t91\t0\t0\n95\t96\t0\t0\n");
    assert_eq!(pressure(&one(padded, "channels.pressure = 'central pulse'")), [73.0, 83.0]);
    assert_says(one(sphygmocor("", "1\t2\t3\t4\n"), "").message.unwrap(), &["field 21"]);
}

#[test]
fn a_file_is_described_though_its_channels_are_in_doubt() {
    let folder = folder(&[("a.csv", "t_ms,p_aortic,p_radial (kPa),note\n0,80,9,x\n5,120,,y\n")]);
    let described = dicrotic_ingest::describe(folder.path().join("a.csv"), &Input::default()).unwrap();
    let [time, aortic, radial, note] = &described.channels[..] else { panic!("four channels") };
    assert_eq!((described.format, time.is_time, note.samples), ("delimited text", true, 0));
    assert_eq!(
        (&aortic.unit, aortic.rate, aortic.min, aortic.max),
        (&None, Some(200.0), Some(80.0), Some(120.0))
    );
    assert_eq!(
        (radial.unit.as_deref(), radial.samples, &radial.signals[..]),
        (Some("kPa"), 1, &[Signal::Pressure][..])
    );
}

#[test]
fn a_covariate_that_changes_within_a_recording_is_warned_of() {
    let folder = folder(&[("a.csv", LONG.replacen("61", "16", 1))]);
    assert_says(open(&folder, "files = 'a.csv'").unwrap().warnings().concat(), &["a.csv", "`age` changes"]);
}

#[test]
fn titles_padding_and_empty_rows_change_nothing() {
    let settings = "sample_rate_hz = 128\nchannels.pressure.unit = 'mmHg'";
    let titled = format!("sep=,\nStudy 4\n\n{}", pwdb(&[("1", &[80.0, 90.0])]));
    assert_eq!(pressure(&one(titled, settings)), [80.0, 90.0]);
    let spaced = sphygmocor_export().replacen("\r\n", "\r\n \r\n", 2);
    assert_eq!(pressure(&one(spaced, settings)), [73.0, 83.0]);
    assert_eq!(pressure(&one(LABCHART.replace("ChannelTitle=", " ChannelTitle= "), ""))[0], 80.125);
}
