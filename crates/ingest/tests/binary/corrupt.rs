//! No damage to a file may cause a panic, a hang or a huge allocation.

use std::alloc::{GlobalAlloc, Layout, System};
use std::fs;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use dicrotic_ingest::{Cohort, Input, describe, read_table};
use dicrotic_schema::cohort::{Recording, Source};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::mat_writer::Writer;
use crate::{Files, bpplus, edf, matlab, read, wfdb};

static LARGEST: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Watched = Watched;

struct Watched;

#[allow(unsafe_code)]
// SAFETY: each call is handed to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.fetch_max(layout.size(), Ordering::Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Bytes to overwrite, and perhaps where to cut the file.
type Damage = (Index, Vec<(Index, u8)>, Option<Index>);

fn damage() -> impl Strategy<Value = Damage> {
    let byte = prop_oneof![any::<u8>(), Just(0), Just(0xff), Just(0x7f), b'0'..=b'9'];
    (
        any::<Index>(),
        prop::collection::vec((any::<Index>(), byte), 0..6),
        prop::option::weighted(0.2, any::<Index>()),
    )
}

fn harm(bytes: &mut Vec<u8>, (_, changes, cut): &Damage) {
    changes.iter().for_each(|(at, byte)| *at.get_mut(bytes) = *byte);
    bytes.truncate(cut.map_or(bytes.len(), |cut| cut.index(bytes.len())));
}

fn survives(mut files: Files, settings: &str, damage: &Damage) {
    harm(&mut damage.0.get_mut(&mut files).1, damage);
    assert_sound(read(&files, settings));
}

/// Reads the sample of every format, as a recording and as a table, after the same damage to each.
fn samples_survive(damage: &Damage) -> std::io::Result<()> {
    let folder = tempfile::tempdir()?;
    let mut samples = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("../formats/tests/samples").read_dir()? {
        let entry = entry?;
        let (path, bytes) = (folder.path().join(entry.file_name()), fs::read(entry.path())?);
        fs::write(&path, &bytes)?;
        samples.push((path, bytes));
    }
    for (path, intact) in samples {
        let mut bytes = intact.clone();
        harm(&mut bytes, damage);
        fs::write(&path, bytes)?;
        let mut input = Input::default();
        drop((describe(&path, &input), read_table(&path, &[])));
        input.point_at(&path);
        if let Ok(cohort) = Cohort::open(&input, None) {
            let batch = cohort.read(0..cohort.count());
            assert_sound((0..batch.num_rows()).map(|row| Recording::from_batch(&batch, row)).collect());
        }
        // Another sample may need this one.
        fs::write(&path, intact)?;
    }
    Ok(())
}

fn assert_sound(recordings: Vec<Recording>) {
    for recording in recordings {
        assert_eq!(recording.message.is_some(), recording.failure_kind.is_some());
        assert!(recording.message.is_some() || recording.sample_rate.is_some_and(f64::is_finite));
    }
    assert!(LARGEST.load(Ordering::Relaxed) < 1 << 28);
}

fn path() -> impl Strategy<Value = String> {
    let paths = ["REF.ao.P", "cBP", "data(:,i)", "data(2,:)", "c", "s.x"];
    prop::option::of(prop::sample::select(paths.to_vec())).prop_map(|path| {
        path.map_or(String::new(), |path| format!("channels.pressure = {{ name = '{path}', unit = 'mmHg' }}"))
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_format(damage in damage()) {
        samples_survive(&damage)?;
    }

    #[test]
    fn matlab_v4(damage in damage()) {
        survives(vec![("a.mat", matlab::labchart())], "", &damage);
    }

    #[test]
    fn matlab_v5(damage in damage(), path in path(), is_big_endian: bool, is_compressed: bool) {
        survives(vec![("a.mat", matlab::study(Writer { is_big_endian, is_compressed }))], &path, &damage);
    }

    #[test]
    fn matlab_v73(damage in damage(), path in path()) {
        survives(vec![("a.mat", matlab::v73())], &path, &damage);
    }

    #[test]
    fn wfdb_record(damage in damage()) {
        survives(wfdb::segmented(), "", &damage);
    }

    #[test]
    fn edf_file(damage in damage(), kind in prop::sample::select(vec!["", "EDF+D", "BDF+D"])) {
        survives(vec![("a.edf", edf::edf(kind, 3, &["+0", "+0.02", "+1.5"]))], "", &damage);
    }

    #[test]
    fn bpplus_xml(damage in damage()) {
        survives(vec![("a.xml", bpplus::XML.into())], "", &damage);
    }
}
