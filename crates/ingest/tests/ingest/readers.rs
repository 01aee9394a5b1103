//! Files that a reader could take for something else.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{
    ArrayRef, BinaryArray, Date32Array, Decimal128Array, DurationNanosecondArray, Float64Array, Int64Array,
    ListArray, RecordBatch, StringArray, TimestampMillisecondArray,
};
use dicrotic_schema::Flag;
use parquet::file::metadata::KeyValue;

use crate::*;

#[track_caller]
fn span(recording: &Recording) -> (f64, f64) {
    let samples = recording.pressure.as_ref().unwrap_or_else(|| panic!("{:?}", recording.message));
    samples.iter().fold((f64::MIN, f64::MAX), |(most, least), &p| (most.max(p), least.min(p)))
}

/// A beat of 40 samples, from 0 to 1 and back.
fn wave(i: usize) -> f64 {
    let i = (i % 40) as f64;
    if i < 8.0 { i / 8.0 } else { (40.0 - i) / 32.0 }
}

/// `named` are fields by their number from 1. The pulses are 120/80 and 115/81.
fn sphygmocor(fields: usize, named: &[(usize, &str, &str)], signal_gain: f64) -> String {
    let (mut names, mut values) = (vec!["Other"; fields], vec![""; fields]);
    for &(field, name, value) in named {
        (names[field - 1], values[field - 1]) = (name, value);
    }
    let row = |i| {
        let (radial, central) = (80.0 + 40.0 * wave(i), 81.0 + 34.0 * wave(i));
        let pulses = if i < 40 { format!("\t{radial}\t{central}") } else { String::new() };
        format!("{}\t{}{pulses}\n", radial * signal_gain, central * signal_gain)
    };
    format!(
        "{}\n{}\n\nSignals\n{}",
        names.join("\t"),
        values.join("\t"),
        (0..200).map(row).collect::<String>()
    )
}

#[test]
fn a_sphygmocor_rate_is_found_by_name() {
    for (fields, field, name) in
        [(89, 24, "SAMPLE_RATE"), (82, 30, "Sample Rate"), (60, 5, "Sample rate (Hz)")]
    {
        let file =
            sphygmocor(fields, &[(1, "System ID", "1"), (21, "Height", "170"), (field, name, "128")], 1.0);
        assert_eq!(one(file, "").sample_rate, Some(128.0));
    }
    for fields in [82, 89] {
        let unnamed = sphygmocor(fields, &[(21, "Height", "170")], 1.0);
        assert_says(one(&unnamed, "").message.unwrap(), &["states no rate"]);
        assert_eq!(one(&unnamed, "sample_rate_hz = 128").sample_rate, Some(128.0));
    }
    let shifted = sphygmocor(82, &[(9, "Notes", "a\tb"), (24, "Sample Rate", "128"), (82, "Last", "1")], 1.0);
    assert_says(one(shifted, "").message.unwrap(), &["line 2", "83 values for 82 fields"]);
}

#[test]
fn a_sphygmocor_signal_is_in_mmhg_only_if_it_matches_its_pulse() {
    let file = |gain| sphygmocor(82, &[(21, "Sample Rate", "128")], gain);
    for (gain, samples) in [(1.0, 200), (1.1, 40), (20.0, 40)] {
        let read = one(file(gain), "");
        assert_eq!((span(&read), read.pressure.unwrap().len()), ((115.0, 81.0), samples));
    }
    assert_says(one(file(1.1), "channels.pressure = 'central_signal'").message.unwrap(), &["cuff values"]);
    let swapped = "Central Signal\tPeripheral Signal\tCentral Pulse\tPeripheral Pulse";
    assert_eq!(span(&one(file(1.1).replace("Signals", swapped), "")), (120.0, 80.0));
}

/// `row` is given the sample's number, and the cells of `Aortic` at 120/80 and `Femoral` at 150/70.
fn labchart(titles: &str, row: impl Fn(usize, f64, f64) -> String) -> String {
    let ranges = "\t200 mmHg".repeat(titles.split('\t').count());
    let rows: String =
        (0..400).map(|i| row(i, 80.0 + 40.0 * wave(i), 70.0 + 80.0 * wave(i)) + "\r\n").collect();
    format!("Interval=\t0.02 s\r\nChannelTitle=\t{titles}\r\nRange={ranges}\r\n{rows}")
}

fn time(i: usize) -> String {
    format!("{:.2}", i as f64 * 0.02)
}

#[test]
fn labchart_channels_keep_their_titles_among_other_columns() {
    let mark = |i| u8::from(i == 7);
    let two = "Aortic\tFemoral";
    let files = [
        labchart(two, |i, a, f| format!("{}\t{a}\t{f}\t{}", time(i), mark(i))),
        labchart(two, |i, a, f| format!("{a}\t{f}\t{}", mark(i))),
        labchart(two, |i, a, f| format!("{}\t4/7/2022\t{a}\t{f}\t{}\t#* 1", time(i), mark(i))),
        labchart(two, |i, a, f| format!("07.04.2022\t{}\t{a}\t{f}", time(i))),
        labchart("Aortic\tFemoral\tOff", |i, a, f| format!("{}\t{a}\t{f}\t", time(i))),
        labchart("Aortic\tFemoral\tOff", |_, a, f| format!("{a}\t{f}\t")),
        labchart("Off\tAortic\tFemoral", |i, a, f| format!("{}\t\t{a}\t{f}", time(i))),
        labchart("Aortic\tOff\tFemoral", |i, a, f| format!("{}\t{a}\t\t{f}\t0", time(i))),
    ];
    for file in files {
        let read = |name| span(&one(&file, &format!("channels.pressure = '{name}'")));
        assert_eq!([read("Aortic"), read("Femoral")], [(120.0, 80.0), (150.0, 70.0)], "{}", &file[..150]);
    }
}

#[test]
fn labchart_columns_that_cannot_be_told_are_refused() {
    let files = [
        labchart("Off\tAortic\tFemoral", |i, a, f| format!("{}\t{a}\t{f}", time(i))),
        labchart("Aortic", |i, a, f| format!("{}\t{a}\t{f}", time(i))),
        labchart("Off\tAortic\tFemoral", |i, a, f| format!("{:.1}\t{a}\t{f}", i as f64 * 0.02)),
        labchart("Aortic", |_, a, f| format!("{a}\t{f}")),
        labchart("Aortic\tTrigger", |i, a, _| format!("{}\t0\t{a}\t0", time(i))),
    ];
    for file in files {
        let message = one(file, "channels.pressure = 'Aortic'").message.unwrap();
        assert_says(message, &["line 4", "channels cannot be told"]);
    }
}

#[test]
fn labchart_time_runs_through_minutes_and_midnight() {
    let in_minutes = |t: f64| match t.abs() {
        ..60.0 => format!("{t:.2}"),
        size => format!("{}1:{:05.2}", if t < 0.0 { "-" } else { "" }, size - 60.0),
    };
    let of_day = |t: f64| format!("{:.2}", t % 86_400.0);
    for start in [57.0, -63.0, 86_397.0] {
        let clock = |t| if start > 60.0 { of_day(t) } else { in_minutes(t) };
        let file = labchart("Aortic", |i, a, _| format!("{}\t{a}", clock(start + i as f64 / 50.0)));
        for file in [file.replace('.', ","), file] {
            let read = one(file, "");
            assert_eq!((read.message, read.sample_rate, read.start_time), (None, Some(50.0), Some(start)));
            assert_eq!(read.pressure.unwrap().len(), 400);
        }
    }
}

#[test]
fn a_header_may_be_parted_otherwise_than_its_samples() {
    for header in ["# t [ms], U [cm/s], P [mmHg]", "t_ms,u_cm_s,p_mmHg", "% t (ms); U (cm/s); P (mmHg)"] {
        for gap in [" ", "\t"] {
            let read =
                one(format!("{header}\n{}", "0 50 80.5\n5 60 90.5\n10 70 85.5\n".replace(' ', gap)), "");
            assert_eq!((span(&read), read.sample_rate), ((90.5, 80.5), Some(200.0)), "{header}");
            assert_close(read.velocity.unwrap()[0], 0.5);
        }
    }
    assert_eq!(span(&one("Time, s  Pressure, mmHg\n0 80.5\n0.01 90.5\n", "")), (90.5, 80.5));
}

#[test]
fn a_cardioscope_pulse_is_a_whole_cycle_and_a_step_in_it_is_told() {
    for (drift, is_told) in [(0.0, false), (3.0, true)] {
        let sample = |i: usize| (80.0 + 40.0 * wave(i + 6) - drift * i as f64 / 40.0).to_string();
        let pulse = (0..40).map(sample).collect::<Vec<_>>().join(",");
        let xml = format!(
            "<CardioScope><MeasDataLogger><SampleRate>50</SampleRate></MeasDataLogger>\
             <Results><Result><aoAverageBeat>{pulse}</aoAverageBeat></Result></Results></CardioScope>"
        );
        let folder = folder(&[("a.xml", xml)]);
        let cohort = open(&folder, "files = 'a.xml'").unwrap();
        assert_eq!(all(&cohort)[0].whole_cycle_kind.as_deref(), Some("open"));
        assert_eq!(cohort.read_warnings().concat().contains("where its ends meet"), is_told);
    }
}

#[test]
fn a_wfdb_file_that_is_a_little_short_is_flagged() {
    let read = |frames: usize| {
        let header = b"a 1 125 100\na.dat 16 1/mmHg 16 0 80 8000 0 ABP".to_vec();
        let folder = folder(&[("a.hea", header), ("a.dat", [80, 0].repeat(frames))]);
        all(&open(&folder, "files = 'a.hea'").unwrap()).remove(0)
    };
    assert_eq!((read(99).pressure.unwrap().len(), read(99).flags), (99, Flag::FileShort.into()));
    assert!(!read(100).flags.has(Flag::FileShort));
    assert_says(read(75).message.unwrap(), &["75 of the 100 frames"]);
}

fn parquet(columns: Vec<(&str, ArrayRef)>, index: Option<&str>) -> Vec<u8> {
    let batch = RecordBatch::try_from_iter(columns).expect("a table");
    let mut writer =
        parquet::arrow::ArrowWriter::try_new(Vec::new(), batch.schema(), None).expect("a writer");
    if let Some(index) = index {
        let json = format!(r#"{{"index_columns": ["{index}"], "columns": []}}"#);
        writer.append_key_value_metadata(KeyValue::new("pandas".to_owned(), json));
    }
    writer.write(&batch).expect("rows");
    writer.into_inner().expect("a file")
}

fn decimals(values: [i128; 4], scale: i8) -> ArrayRef {
    Arc::new(Decimal128Array::from(values.to_vec()).with_precision_and_scale(20, scale).expect("a scale"))
}

fn pressures() -> (&'static str, ArrayRef) {
    ("p_mmHg", decimals([8005, 9000, 8500, 8200], 2))
}

#[test]
fn parquet_decimals_are_numbers() {
    let read = one(parquet(vec![("t_s", decimals([0, 5, 10, 15], 3)), pressures()], None), "");
    assert_eq!((span(&read), read.sample_rate), ((90.0, 80.05), Some(200.0)));
}

#[test]
fn a_pandas_index_of_times_is_the_time() {
    let steps = || (0..4).map(|i| i * 5);
    let durations: ArrayRef =
        Arc::new(DurationNanosecondArray::from_iter_values(steps().map(|t| t * 1_000_000)));
    let stamps =
        Arc::new(TimestampMillisecondArray::from_iter_values(steps().map(|t| t + 1_700_000_000_000)));
    let read = |name, index: ArrayRef, settings| {
        one(parquet(vec![pressures(), (name, index)], Some(name)), settings)
    };
    assert_eq!(read("__index_level_0__", durations, "").sample_rate, Some(200.0));
    assert_eq!(read("when", stamps, "").sample_rate, Some(200.0));
    let floats = Arc::new(Float64Array::from_iter_values(steps().map(|t| t as f64)));
    assert_eq!(read("__index_level_0__", floats, "channels.time.unit = 'ms'").sample_rate, Some(200.0));
    let counts = Arc::new(Int64Array::from_iter_values(steps()));
    assert_says(read("__index_level_0__", counts, "").message.unwrap(), &["no time column"]);
}

#[test]
fn parquet_dates_tell_recordings_apart_and_no_column_vanishes() {
    let day = 86_400_000;
    let stamps = |a: i64, b: i64| Arc::new(TimestampMillisecondArray::from(vec![a, a, b, b])) as ArrayRef;
    let lists = ListArray::from_iter_primitive::<Int32Type, _, _>([(); 4].map(|()| Some([Some(1)])));
    let file = parquet(
        vec![
            ("subject", Arc::new(StringArray::from(vec!["a"; 4]))),
            ("visit", Arc::new(Date32Array::from(vec![19_782, 19_782, 19_783, 19_783]))),
            ("born", stamps(-day, -day)),
            ("scanned", stamps(1_500, day)),
            ("age", decimals([615, 615, 620, 620], 1)),
            ("site", Arc::new(BinaryArray::from_vec(vec![b"left"; 4]))),
            ("doses", Arc::new(lists)),
            ("t_s", decimals([0, 5, 0, 5], 3)),
            pressures(),
        ],
        None,
    );
    let folder = folder(&[("a.parquet", file)]);
    let cohort = open(&folder, "files = 'a.parquet'\nid_columns = ['subject', 'visit']").unwrap();
    let names: Vec<String> = all(&cohort).into_iter().map(|own| own.recording.to_string()).collect();
    assert_eq!(names, ["a/2024-02-29", "a/2024-03-01"]);
    let covariates = cohort.covariates();
    let first = |name: &str| covariates[name].as_string::<i32>().value(0);
    assert_eq!(
        ["visit", "born", "scanned", "site"].map(first),
        ["2024-02-29", "1969-12-31", "1970-01-01T00:00:01.5", "left"]
    );
    assert_eq!(covariates["age"].as_primitive::<Float64Type>().values(), &[61.5, 62.0]);
    assert_says(cohort.warnings().concat(), &["`doses` holds List", "no covariate"]);
    let by_list = all(&open(&folder, "files = 'a.parquet'\nid_columns = ['doses']").unwrap()).remove(0);
    assert_says(by_list.message.unwrap(), &["identifier `doses` holds List"]);
}
