use dicrotic_schema::Flag;

use crate::{Files, assert_fails, assert_pressure, assert_samples, read, read_as};

const NAN: f64 = f64::NAN;

fn words(samples: &[i16]) -> Vec<u8> {
    samples.iter().flat_map(|sample| sample.to_le_bytes()).collect()
}

fn record(header: &str, data: Vec<u8>) -> Files {
    vec![("a.hea", header.into()), ("a.dat", data)]
}

fn crc(bytes: &[u8], polynomial: u16, bits: u32) -> u16 {
    let shift = |crc: u16, _| crc << 1 ^ if crc & 0x8000 == 0 { 0 } else { polynomial << (16 - bits) };
    bytes.iter().fold(0, |crc, &byte| (0..8).fold(crc ^ u16::from(byte) << 8, shift)) >> (16 - bits)
}

/// One channel of 16 bits, in one frame that is stored verbatim.
fn flac(samples: &[i16]) -> Vec<u8> {
    let info = 96_000 << 44 | 15 << 36 | samples.len() as u64;
    let stream = [&b"fLaC\x80\0\0\x22\0\x10\0\x10\0\0\0\0\0\0"[..], &info.to_be_bytes(), &[0; 16]].concat();
    let mut frame = vec![0xff, 0xf8, 0x60, 0x08, 0, samples.len() as u8 - 1];
    frame.extend([crc(&frame, 0x07, 8) as u8, 0x02]);
    frame.extend(samples.iter().flat_map(|sample| sample.to_be_bytes()));
    frame.extend(crc(&frame, 0x8005, 16).to_be_bytes());
    [stream, frame].concat()
}

/// A variable layout: segments with their own order, gain and format, a null one, and one without pressure.
pub(crate) fn segmented() -> Files {
    vec![
        ("m.hea", "m/5 2 125 8\nm_0 0\nm_1 2\n~ 1\nm_2 1\nm_3 4\n".into()),
        ("m_0.hea", "m_0 2 125 0\n~ 0 1/mV 16 0 0 0 0 II\n~ 0 1/mmHg 16 0 0 0 0 ABP\n".into()),
        (
            "m_1.hea",
            "m_1 2 125 2\nm_1.dat 212 2/mmHg 12 0 0 0 0 ABP\nm_1.dat 212 1/mV 12 0 0 0 0 II\n".into(),
        ),
        ("m_1.dat", vec![160, 0, 1, 240, 0, 2]),
        ("m_2.hea", "m_2 1 125 1\nm_2.dat 16 1/mV 16 0 0 0 0 II\n".into()),
        ("m_2.dat", words(&[5])),
        ("m_3.hea", "m_3 1 125 4\nm_3.dat 516 10(-100)/mmHg 16 0 0 0 0 ABP\n".into()),
        ("m_3.dat", flac(&[700, 800, 900, 1000])),
    ]
}

#[test]
fn each_format_gives_its_samples_and_marks_the_missing_one() {
    // The samples are 5, the lowest value, and -2.
    let formats = [
        (16, vec![5, 0, 0, 0x80, 0xfe, 0xff]),
        (61, vec![0, 5, 0x80, 0, 0xff, 0xfe]),
        (160, vec![5, 0x80, 0, 0, 0xfe, 0x7f]),
        (80, vec![133, 0, 126]),
        (24, vec![5, 0, 0, 0, 0, 0x80, 0xfe, 0xff, 0xff]),
        (32, vec![5, 0, 0, 0, 0, 0, 0, 0x80, 0xfe, 0xff, 0xff, 0xff]),
        (212, vec![5, 0x80, 0, 0xfe, 0x0f]),
        (310, vec![0x0a, 0xf0, 0x00, 0xfc]),
        (311, vec![5, 0, 0xe8, 0x3f]),
        (516, flac(&[5, i16::MIN, -2])),
    ];
    for (format, data) in formats {
        for frames in ["3", ""] {
            let header =
                format!("# note\r\na 1 125 {frames}\r\na.dat {format} 0.5(-40)/mmHg 0 0 0 0 0 ABP\r\n");
            assert_pressure(&read(&record(&header, data.clone()), "")[0], 125.0, &[90.0, NAN, 76.0]);
        }
    }
    let differences = record("a 1 125\na.dat 8 1/mmHg 8 0 80 0 0 ABP", vec![0, 40, 0x80]);
    assert_pressure(&read(&differences, "")[0], 125.0, &[80.0, 120.0, -8.0]);
}

#[test]
fn frames_skew_and_offset_are_applied() {
    let header = "a 2 50/1000(3) 3\na.dat 16+2 1/mV\na.dat 16x2:1+2 200/mmHg 16 200 0 0 0 left radial ABP";
    let files = record(header, words(&[9, 0, 1, 1, 0, 400, 600, 0, 800, 1000]));
    for name in ["a.hea", "a.dat"] {
        assert_pressure(&read_as(&files, name, "")[0], 100.0, &[1.0, 2.0, 3.0, 4.0]);
    }
}

#[test]
fn samples_that_miss_their_checksum_are_read_and_flagged() {
    // They add up to 60,080, which is -5,456 in 16 bits.
    let is_flagged = |frames: &str, checksum: i32| {
        let header = format!("a 1 125 {frames}\na.dat 16 1/mmHg 16 0 0 {checksum} 0 ABP");
        let recording = read(&record(&header, words(&[80, 30_000, 30_000])), "").remove(0);
        assert_pressure(&recording, 125.0, &[80.0, 30_000.0, 30_000.0]);
        recording.flags.has(Flag::ChecksumMismatch)
    };
    assert!(is_flagged("3", 60_081) && is_flagged("3", -5_455));
    assert!(!is_flagged("3", 60_080) && !is_flagged("3", -5_456));
    assert!(!is_flagged("3", 0) && !is_flagged("", 60_081));
}

#[test]
fn a_checksum_is_compared_beside_a_time_channel_too() {
    let header = "a 2 125 3\na.dat 16 1000/s 16 0 0 24 0 time\na.dat 16 1/mmHg 16 0 0 271 0 ABP";
    let recording = read(&record(header, words(&[0, 80, 8, 90, 16, 100])), "").remove(0);
    assert_samples(&recording.pressure, &[80.0, 90.0, 100.0]);
    assert!(recording.flags.has(Flag::ChecksumMismatch));
}

#[test]
fn a_segment_has_its_checksum_compared_only_if_it_is_read_whole() {
    let is_flagged = |frames: usize| {
        let mut files = record("a 1 125 3\na.dat 16 1/mmHg 16 0 0 271 0 ABP", words(&[80, 90, 100]));
        files.insert(0, ("m.hea", format!("m/1 1 125\na {frames}").into()));
        let recording = read(&files, "").remove(0);
        assert_pressure(&recording, 125.0, &[80.0, 90.0, 100.0][..frames]);
        recording.flags.has(Flag::ChecksumMismatch)
    };
    assert!(is_flagged(3) && !is_flagged(2));
}

#[test]
fn a_gain_of_zero_marks_an_uncalibrated_signal() {
    let files = record("a 1\na.dat 16 0/mmHg 16 0 0 0 0 ABP", words(&[200, 400]));
    assert_fails(&read(&files, ""), &["`arbitrary`", "needs cuff values"]);
    let raw = read(&files, "channels.pressure.unit = 'arbitrary'").remove(0);
    assert_pressure(&raw, 250.0, &[1.0, 2.0]);
    assert!(raw.raw_pressure);
}

#[test]
fn segments_keep_their_own_gains_and_leave_gaps() {
    let mut files = segmented();
    assert_pressure(&read(&files, "")[0], 125.0, &[80.0, 120.0, NAN, NAN, 80.0, 90.0, 100.0, 110.0]);
    files[0].1 = "m/3 2 125\n~ 1\nm_1 2\nm_1 1\n".into();
    assert_pressure(&read(&files, "")[0], 125.0, &[NAN, 80.0, 120.0, 80.0]);
}

#[test]
fn a_folder_counts_each_record_once() {
    let files = [segmented(), record("a 1 125\na.dat 80 1/mmHg 8 0 0 0 0 ABP", vec![200, 210])].concat();
    let recordings = read_as(&files, ".", "");
    assert_eq!(recordings.iter().map(|own| &*own.recording).collect::<Vec<_>>(), ["a", "m"]);
}

#[test]
fn faults_name_the_file_and_cause() {
    let fails = |header, parts: &[&str]| assert_fails(&read(&record(header, words(&[1, 2])), ""), parts);
    fails("a 1 125 3\na.dat 16 1/mmHg", &["`a.dat`", "after 2 of the 3 frames"]);
    fails("a 1 125\nb.dat 16 1/mmHg", &["`b.dat`", "no such file"]);
    fails("a 1 125\n../a.dat 16 1/mmHg", &["outside the header's folder"]);
    fails("a 1 125\n. 16 1/mmHg", &["not a plain file"]);
    fails("a 1 125\na.dat 17 1/mmHg", &["format 17"]);
    fails("a 1 125\n\na.dat 16 x/mmHg", &["line 3", "`x` is not a valid gain"]);
    fails("a/1 1 125\na 2", &["`a.hea`", "does not fit the record"]);
    let mut files = segmented();
    files[6].1 = "m_3 1 125 4\nm_3.dat 516 10/kPa 16 0 0 0 0 ABP\n".into();
    assert_fails(&read(&files, ""), &["`ABP` changes its name, unit or rate"]);
}
