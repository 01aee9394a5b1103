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

fn check(mut bytes: Vec<u8>, edits: &[Edit]) {
    for (place, count, byte) in edits {
        let start = place.index(bytes.len());
        bytes.splice(start..start.saturating_add(*count).min(bytes.len()), [*byte]);
    }
    let folder = folder(&[("a", bytes)]);
    Input::default().point_at(folder.path().join("a"));
    if let Err(error) = dicrotic_ingest::read_table(folder.path().join("a"), &[]) {
        assert_says(error, &["a: "]);
    }
    for settings in ["files = 'a'\nsample_rate_hz = 100", "manifest = 'a'", "files = 'a'\ncovariates = 'a'"] {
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
    fn parquet(edits in edits()) {
        // Changes of length would only ever break the footer.
        let in_place: Vec<Edit> = edits.into_iter().map(|(place, count, byte)| (place, if count > 6 { count } else { 1 }, byte)).collect();
        check(STORED.clone(), &in_place);
    }
}
