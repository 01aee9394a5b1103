//! Truncated and corrupted files give a recording or a message, and never a panic.

use std::sync::LazyLock;

use dicrotic_schema::{FORMAT_VERSION, Signal};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::*;

const TEXTS: [&str; 5] = [
    "t_s,p_mmHg,u_m_s\n0,80.5,0.1\n0.005,90,0.5\n0.01,100,nan\n0.015,95,0\n",
    "Sampling Rate: 100,0 Hz\r\nTime;ABP;Ø\r\n;mmHg;µm\r\n09:20:12:95;92,5;1\r\n09:20:12:96;44,8;2\r\n09:20:12:97;45;3\r\n",
    "# Time (ms) Pressure [kPa]\n  0  10\n  5  11\n 15  12\n 20  11\n",
    "sep=;\nfile;subject;foot_s;sbp;note\n;;s;mmHg;\na;007;0,1;120;\"x\ny\"\nb;2;;1.234,5;z\n",
    "p_mmHg\n80,5\n\"\"\n81,5\n",
];

static STORED: LazyLock<Vec<u8>> = LazyLock::new(|| stored::study(FORMAT_VERSION).2);

/// Where to change a file, how many bytes to take out there, and what to put in.
type Edit = (Index, usize, u8);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    let byte = prop_oneof![any::<u8>(), select(&b",;\t \"\n\r#.:-e09(["[..])];
    prop::collection::vec(
        (any::<Index>(), prop_oneof![3 => Just(1), 2 => 0..6_usize, 1 => Just(usize::MAX)], byte),
        1..5,
    )
}

/// Changes of length would only ever break a footer.
fn in_place(edits: &[Edit]) -> Vec<Edit> {
    edits.iter().map(|&(place, count, byte)| (place, if count > 6 { count } else { 1 }, byte)).collect()
}

fn edited(mut bytes: Vec<u8>, edits: &[Edit]) -> Vec<u8> {
    for (place, count, byte) in edits {
        let start = place.index(bytes.len());
        bytes.splice(start..start.saturating_add(*count).min(bytes.len()), [*byte]);
    }
    bytes
}

fn check(bytes: Vec<u8>, edits: &[Edit]) {
    let folder = folder(&[("a", edited(bytes, edits))]);
    if let Err(error) = dicrotic_ingest::describe(folder.path().join("a"), &Input::default()) {
        assert_says(error, &["a: "]);
    }
    Input::default().point_at(folder.path().join("a"));
    if let Err(error) = dicrotic_ingest::read_table(folder.path().join("a"), &[]) {
        assert_says(error, &["a: "]);
    }
    for settings in [
        "files = 'a'\nsample_rate_hz = 100",
        "files = 'a'\nsample_rate_hz = 100\nchannels.pressure.unit = 'mmHg'",
        "manifest = 'a'",
        "files = 'a'\ncovariates = 'a'",
    ] {
        for recording in open(&folder, settings).iter().flat_map(all) {
            let has_samples = Signal::ALL.iter().any(|&signal| recording.signal(signal).is_some());
            let is_stored = recording.file.ends_with("csv");
            assert!(
                is_stored
                    || recording.message.is_some()
                    || (has_samples && recording.sample_rate > Some(0.0)),
                "{recording:?}"
            );
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn text(texts in prop::collection::vec((select(&TEXTS[..]), edits()), 4)) {
        for (text, edits) in texts {
            check(text.into(), &edits);
        }
    }

    #[test]
    fn text_of_many_recordings_and_devices(edits in edits()) {
        let waves = forms::pwdb(&[("1", &[80.0, 90.5, 85.0]), ("2", &[70.0])]).replace("Subject Number", "p");
        for text in [parts::LONG, parts::LABCHART, &parts::sphygmocor_export(), &waves] {
            check(text.into(), &edits);
        }
    }

    #[test]
    fn workbook(edits in edits()) {
        check(parts::workbook(), &in_place(&edits));
        // A checksum guards the archive, so its XML is damaged before it is packed.
        let rows = r#"<row r="1"><c r="A1" t="str"><v>p_mmHg</v></c></row><row r="2"><c r="A2"><v>80</v></c><c r="B2" s="1"><v>45000.5</v></c></row><row r="3"><c r="A3" t="s"><v>1</v></c></row>"#;
        let rows = String::from_utf8_lossy(&edited(rows.into(), &edits)).into_owned();
        check(forms::xlsx_of_rows(&[("a", rows)]), &[]);
    }

    #[test]
    fn parquet(edits in edits()) {
        check(STORED.clone(), &in_place(&edits));
        check(parts::long_parquet(), &in_place(&edits));
    }
}
