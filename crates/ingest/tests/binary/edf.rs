use crate::{assert_fails, assert_pressure, read};

/// Records of 0.02 s with an ECG of four samples, annotations, and two samples of pressure.
pub(crate) fn edf(kind: &str, count: i32, onsets: &[&str]) -> Vec<u8> {
    let (mut bytes, width) = match kind.starts_with("BDF") {
        true => (b"\xffBIOSEMI".to_vec(), 3),
        false => (b"0       ".to_vec(), 2),
    };
    bytes.extend(format!("{:160}01.01.2000.00.001024    {kind:44}{count:<8}0.02    3   ", "").bytes());
    let fields = [
        (16, ["ECG", "EDF Annotations", "ABP"]),
        (80, [""; 3]),
        (8, ["mV", "", "mmHg"]),
        (8, ["-1", "-1", "0"]),
        (8, ["1", "1", "200"]),
        (8, ["-1000"; 3]),
        (8, ["1000"; 3]),
        (80, [""; 3]),
        (8, ["4", "8", "2"]),
        (32, [""; 3]),
    ];
    for (width, values) in fields {
        values.iter().for_each(|value| bytes.extend(format!("{value:width$}").bytes()));
    }
    for (onset, record) in onsets.iter().zip(0i32..) {
        bytes.extend(vec![1; 4 * width]);
        bytes.extend(format!("{:\0<1$}", format!("{onset}\x14\x14"), 8 * width).bytes());
        [-200 + record, 200 + record].iter().for_each(|sample| bytes.extend(&sample.to_le_bytes()[..width]));
    }
    bytes
}

#[test]
fn each_kind_gives_physical_values_at_the_rate_of_the_signal() {
    for (kind, count) in [("", 2), ("EDF+C", 2), ("EDF+D", 2), ("BDF+C", 2), ("", -1)] {
        // The byte at the end is the start of a record that was never finished.
        let file = [edf(kind, count, &["+0", "+0.02"]), vec![0]].concat();
        assert_pressure(&read(&[("a.edf", file)], "")[0], 100.0, &[80.0, 120.0, 80.1, 120.1]);
    }
}

#[test]
fn discontinuous_records_leave_gaps() {
    let recordings = read(&[("a.edf", edf("EDF+D", 2, &["+0.5", "+0.53"]))], "");
    assert_pressure(&recordings[0], 100.0, &[80.0, 120.0, f64::NAN, 80.1, 120.1]);
}

#[test]
fn lost_records_and_impossible_times_are_refused() {
    let fails = |file, part| assert_fails(&read(&[("a.edf", file)], ""), &[part]);
    fails(edf("", 3, &["+0", "+0.02"]), "states 3 data records, but it holds 2");
    fails(edf("EDF+D", 2, &["+1", "+0"]), "data record 2 starts before");
    fails(edf("EDF+D", 2, &["+0", "+2000000"]), "is gaps by data record 2");
}

#[test]
fn the_word_file_in_a_header_makes_no_manifest() {
    let mut edf = edf("", 20, &["+0"; 20]);
    edf[8..20].copy_from_slice(b"X file X,X,X");
    let header = b"a 1 125\nfile 16 1/mmHg 16 0 0 0 0 ABP".to_vec();
    let xml = b"<BPplus>\n a file name\n</BPplus>".to_vec();
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [("a.edf", edf), ("a.hea", header), ("a.xml", xml)] {
        let (path, mut input) = (folder.path().join(name), dicrotic_ingest::Input::default());
        std::fs::write(&path, bytes).unwrap();
        input.point_at(&path);
        assert_eq!(input.manifest, None);
        let refusal = dicrotic_ingest::read_table(&path, &[]).unwrap_err().to_string();
        assert!(refusal.contains("it is a recording, not a table"), "{refusal}");
    }
}
