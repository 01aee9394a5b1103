//! What follows from the list of formats.

use std::fs;
use std::path::Path;

use dicrotic_formats::{FORMATS, Format, Options, Source, format_of};

const UPDATE: &str = "DICROTIC_UPDATE_SCHEMA";

#[test]
fn the_docs_list_every_format() {
    let row = |format: &Format| {
        let extensions: Vec<String> = format.extensions.iter().map(|own| format!("`.{own}`")).collect();
        format!("| {} | {} | {} |\n", format.name, extensions.join(", "), format.tried_on)
    };
    let header = "| Format | In a folder | Tried on |\n|---|---|---|\n";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/input/formats.md");
    let page = fs::read_to_string(&path).unwrap();
    let (above, rest) = page.split_once(header).unwrap();
    let (_, below) = rest.split_once("\n\n").unwrap();
    let expected = format!("{above}{header}{}\n{below}", FORMATS.iter().map(row).collect::<String>());
    if std::env::var_os(UPDATE).is_some() {
        fs::write(&path, &expected).unwrap();
    } else {
        assert!(page == expected, "the table of formats is out of date; run this test with {UPDATE}=1");
    }
}

/// The corruption tests of `dicrotic-ingest` damage every file in that folder.
#[test]
fn every_format_has_a_sample_that_opens() {
    let mut sampled = Vec::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let bytes = fs::read(&path).unwrap();
        let source = Source::new(&path, &bytes, Options::default());
        let format = format_of(&source);
        assert_eq!(format.open(&source).err(), None, "{}", path.display());
        sampled.push(format.name);
    }
    for Format { name, tried_on, .. } in FORMATS {
        assert!(sampled.contains(name), "put a small file of {name} in crates/formats/tests/samples");
        assert!(!tried_on.is_empty(), "say what {name} was tried on");
    }
}
