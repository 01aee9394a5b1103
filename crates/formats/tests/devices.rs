//! The readers of BIOPAC, Vital Recorder, ComboMap and Finapres, on small files whose values are known.
#![allow(clippy::unwrap_used)]

use std::fs;
use std::io::{Read, Write};
use std::path::Path;

use dicrotic_formats::{Doubt, Heading, Holds, Options, Result, Source, format_of};
use dicrotic_schema::Signal;
use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

/// The headings, the samples of all but the labels, and any doubt.
type Channels = (Vec<Heading>, Vec<Vec<f64>>, Option<Doubt>);

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/samples").join(name)).unwrap()
}

fn text(name: &str) -> String {
    String::from_utf8(sample(name)).unwrap()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Channels> {
    let source = Source::new(Path::new("a"), bytes.as_ref(), Options::default());
    let Holds::One(_, contents) = format_of(&source).open(&source)? else { return Ok(Channels::default()) };
    let headings = contents.headings().to_vec();
    let signals: Vec<usize> = (0..headings.len()).filter(|&channel| !headings[channel].is_label).collect();
    let (samples, doubt) = contents.checked_samples(&signals, true)?;
    Ok((headings, samples, doubt))
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read(bytes).err().unwrap().cause().to_owned()
}

fn outline(headings: &[Heading]) -> Vec<(&str, &str, f64)> {
    headings
        .iter()
        .map(|own| (&*own.name, own.unit.as_deref().unwrap_or(""), own.rate.unwrap_or(0.0)))
        .collect()
}

fn defaults(headings: &[Heading]) -> Vec<(&str, Signal)> {
    headings.iter().filter_map(|own| Some((&*own.name, own.default_for?))).collect()
}

fn unpacked_vital() -> Vec<u8> {
    let mut bytes = Vec::new();
    GzDecoder::new(&sample("vital.vital")[..]).read_to_end(&mut bytes).unwrap();
    bytes
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn replaced(mut bytes: Vec<u8>, old: &[u8], new: &[u8]) -> Vec<u8> {
    let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
    bytes[at..][..new.len()].copy_from_slice(new);
    bytes
}

#[test]
fn acqknowledge_channels_keep_their_own_rates_and_lengths() {
    for name in ["acqknowledge_3.acq", "acqknowledge_4_compressed.acq"] {
        let (headings, samples, _) = read(sample(name)).unwrap();
        assert_eq!(
            outline(&headings),
            [("ECG", "mV", 100.0), ("Pressure", "mmHg", 200.0), ("Resp", "Volts", 50.0)]
        );
        assert_eq!(samples, [vec![0.5, -0.25, 1.5], vec![80.0, 85.0, 120.0, 105.0, 87.5], vec![86.0]]);
    }
}

#[test]
fn acqknowledge_refuses_damage_and_spectra() {
    for name in ["acqknowledge_3.acq", "acqknowledge_4_compressed.acq"] {
        let bytes = sample(name);
        assert!(refusal(&bytes[..bytes.len() - 1]).contains("cut short"));
    }
    let mut bytes = sample("acqknowledge_4_compressed.acq");
    *bytes.last_mut().unwrap() ^= 1;
    assert!(refusal(bytes).contains("samples of `Resp`"));
    let mut bytes = sample("acqknowledge_3.acq");
    bytes[12] = 2;
    assert!(refusal(bytes).contains("not time"));
}

#[test]
fn acqknowledge_text_takes_names_units_and_rates_from_its_header() {
    let plain = text("acqknowledge.txt");
    let with_commas = plain.replace("\t2\t4", "\t2 samples\t4 samples").replace('\t', ",");
    let dated = plain.replace("a.acq", "a.acq\r\nRecording on: 2000-01-01 10:00:00.000");
    for export in [plain.replace('.', ","), plain.replace('\t', " "), with_commas, dated, plain] {
        let (headings, samples, _) = read(export).unwrap();
        assert_eq!(outline(&headings[1..]), [("Resp", "Volts", 100.0), ("Pressure", "mmHg", 200.0)]);
        assert_eq!(headings[2].start, 60.0);
        assert_eq!(samples, [vec![0.5, 0.75], vec![80.0, 85.0, 120.0, 105.0]]);
    }
}

#[test]
fn acqknowledge_text_never_takes_its_counts_for_a_sample() {
    let header = "a.acq\n0.5 msec/sample\n1 channels\nPressure\nmmHg\nCH1\t\n";
    let (headings, samples, _) = read(format!("{header}2\t\n80\t\n85\t\n")).unwrap();
    assert_eq!(outline(&headings), [("Pressure", "mmHg", 2000.0)]);
    assert_eq!(samples, [[80.0, 85.0]]);
    assert_eq!(read(format!("{header}80.5\t\n85\t\n")).unwrap().1, [[80.5, 85.0]]);
    assert!(refusal(format!("{header}80\t\n85\t\n")).contains("states 80 samples, but has 1 row"));
}

#[test]
fn acqknowledge_text_refuses_an_unclear_clock() {
    let plain = text("acqknowledge.txt");
    assert!(refusal(plain.replace("0.5\t85", "0.6\t85")).contains("rate is unclear"));
    assert!(refusal(plain.replace("1.00025", "1.001")).contains("time column spans"));
    assert!(refusal(plain.replace("5 msec", "0 msec")).contains("no time"));
    assert!(refusal(plain.replace("\tCH2", "")).contains("states 2 channels"));
}

#[test]
fn vital_keeps_gaps_and_passes_over_jitter() {
    let (headings, samples, doubt) = read(sample("vital.vital")).unwrap();
    assert_eq!(outline(&headings), [("Monitor/AWP", "hPa", 25.0), ("Monitor/P1", "mmHg", 100.0)]);
    assert_eq!(defaults(&headings), [("Monitor/P1", Signal::Pressure)]);
    assert_eq!(headings[1].start, 0.5);
    assert_eq!(format!("{samples:?}"), "[[5.5, 7.0], [80.0, 85.0, 120.0, NaN, NaN, NaN, 87.5]]");
    assert!(doubt.is_none());
}

#[test]
fn vital_without_an_arterial_line_offers_no_pressure() {
    let venous = replaced(unpacked_vital(), &[0x40, 4, 1, 0, 0, 0], &[0x40, 20]);
    assert!(read(gzip(&venous)).unwrap().0.iter().all(|heading| heading.is_label));
}

#[test]
fn vital_that_was_never_closed_is_read_with_a_doubt() {
    let bytes = sample("vital.vital");
    let (_, samples, doubt) = read(&bytes[..bytes.len() - 10]).unwrap();
    assert_eq!(format!("{:?}", samples[1]), "[80.0, 85.0, 120.0, NaN]");
    assert!(matches!(doubt, Some(Doubt::EndsEarly)));
}

#[test]
fn vital_refuses_a_changed_sample_and_a_wild_time() {
    let changed = replaced(sample("vital.vital"), &5.5f32.to_le_bytes(), &6.5f32.to_le_bytes());
    assert!(refusal(changed).contains("damaged"));
    let wild = replaced(unpacked_vital(), &(1e9 + 0.5f64).to_le_bytes(), &0f64.to_le_bytes());
    assert!(refusal(gzip(&wild)).contains("is gaps"));
}

/// Damage to the sample itself seldom gets past the checksum.
#[test]
fn no_byte_of_a_vital_packet_causes_a_panic() {
    let intact = unpacked_vital();
    for at in 0..intact.len() {
        for byte in [0, 1, 0x7f, 0xff] {
            let mut bytes = intact.clone();
            bytes[at] = byte;
            drop(read(gzip(&bytes)));
        }
        drop(read(gzip(&intact[..at])));
    }
}

#[test]
fn combomap_states_its_units_and_offers_the_aortic_pressure() {
    for export in [text("combomap.txt"), text("combomap.txt").replace('.', ",")] {
        let (headings, samples, _) = read(export).unwrap();
        let units: Vec<&str> = outline(&headings).iter().map(|own| own.1).collect();
        assert_eq!(units, ["s", "mmHg", "mmHg", "", "cm/s", "mmHg", "", ""]);
        assert_eq!(defaults(&headings), [("Pa", Signal::Pressure)]);
        assert_eq!(
            [&samples[1], &samples[2], &samples[4]],
            [&[80.25, 85.5], &[70.0, 74.75], &[20.125, 22.5]]
        );
    }
    let titles =
        "Time[s]\tPa[mmHg]\tPa_Trans[mmHg]\tPd[mmHg]\tECG[V]\tIPV[cm/s]\tPv[mmHg]\tTimeStamp[s]\tRWave";
    let (headings, samples, _) = read(format!("{titles}\n0\t80\t81\t70\t1\t20\t0\t0:00\t\n")).unwrap();
    assert_eq!(defaults(&headings), [("Pa[mmHg]", Signal::Pressure)]);
    assert_eq!(samples.concat(), [0.0, 80.0, 81.0, 70.0, 1.0, 20.0, 0.0]);
}

#[test]
fn finapres_waveforms_are_read_without_markers_and_height() {
    let (headings, samples, _) = read(sample("nova.csv")).unwrap();
    assert_eq!(defaults(&headings), [("reBAP(mmHg)", Signal::Pressure)]);
    assert_eq!(format!("{samples:?}"), "[[0.1, 0.105, 0.11], [80.25, NaN, 85.5]]");
    let (headings, samples, _) = read(sample("beatscope.txt")).unwrap();
    assert_eq!(defaults(&headings), [("Pressure FIN (mmHg)", Signal::Pressure)]);
    assert_eq!(samples, [[86_399.995, 86_400.0], [80.25, 85.5]]);
}

#[test]
fn a_finapres_file_of_beats_is_no_recording() {
    let beats = "NOVAScope : 1\n\nTime(sec);reSYS(mmHg);Marker;\n0.5;120;;\n1.4;122;;\n2.3;119;;\n";
    let source = Source::new(Path::new("a"), beats.as_bytes(), Options::default());
    assert!(matches!(format_of(&source).open(&source), Ok(Holds::Table)));
}
