//! One file: its layout, channels, units and rate.

use dicrotic_ingest::Input;
use dicrotic_schema::{Flag, Signal};

use crate::*;

const PLAIN: &str = "t_s,p_mmHg,u_m_s\n0,80.5,0.1\n0.005,90.25,0.5\n0.01,100,0.25\n0.015,95.5,0\n";

#[track_caller]
fn assert_fails(text: impl AsRef<[u8]>, settings: &str, parts: &[&str]) {
    assert_says(one(text, settings).message.expect("a failure"), parts);
}

#[test]
fn every_form_of_a_file_gives_the_same_recording() {
    let body = PLAIN.split_once('\n').unwrap().1;
    let german = PLAIN.replace(',', ";").replace('.', ",");
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<_>>();
    let texts = [
        PLAIN.to_owned(),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', ",\r\n,,,\r\n"),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', " | "),
        PLAIN.replace(',', "   "),
        PLAIN.replace(',', ", "),
        PLAIN.to_uppercase(),
        german.replace(';', " "),
        german.replace(';', "\t"),
        german.lines().map(|line| format!("\"{}\"\n", line.replace(';', "\",\""))).collect(),
        format!("\u{feff}sep=;\n{german}"),
        format!("# {PLAIN}# done\n"),
        format!("Pressure study, visit 2\nAge,54,\n\n{PLAIN}"),
        format!("4\n{PLAIN}"),
        format!("Time,ABP,MCA\n[s],[mm Hg],[m/s]\n{body}"),
        format!("Time (s) Pressure (mmHg) Velocity [m/s]\n{}", body.replace(',', " ")),
        "Sampling rate (kHz);0,2\nABP;MCA\nmmHg;m/s\n80,5;0,1\n90,25;0,5\n100;0,25\n95,5;0\n".to_owned(),
        "Interval=\t5 ms\np_mmHg\tu_m_s\n80.5\t.1\n90.25\t.5\n1e2\t.25\n95.5\t0\n".to_owned(),
        PLAIN.replace("t_s", "clock").replace("\n0", "\n00:00:00"),
    ];
    let mut files = texts.map(String::into_bytes).to_vec();
    files.extend([utf16(PLAIN, u16::to_le_bytes), utf16(PLAIN, u16::to_be_bytes)]);
    files.extend([
        utf16(&format!("\u{feff}{german}"), u16::to_le_bytes),
        [b"M\xfcller\n", german.as_bytes()].concat(),
    ]);
    for file in files {
        let read = one(&file, "");
        assert_eq!(
            (read.message, read.sample_rate, read.start_time, read.pressure, read.velocity),
            (
                None,
                Some(200.0),
                Some(0.0),
                Some(vec![80.5, 90.25, 100.0, 95.5]),
                Some(vec![0.1, 0.5, 0.25, 0.0])
            ),
            "{}",
            String::from_utf8_lossy(&file)
        );
    }
}

#[test]
fn units_convert_as_published() {
    // Factors from NIST Special Publication 811, appendix B.
    for (header, signal, expected) in [
        ("Pressure (kPa)", Signal::Pressure, 1000.0 / 133.3224),
        ("pressure_Pa", Signal::Pressure, 1.0 / 133.3224),
        ("p_carotid_cmH2O", Signal::Pressure, 98.0665 / 133.3224),
        ("P [dyn/cm²]", Signal::Pressure, 0.1 / 133.3224),
        ("Blodtryk ( mm Hg )", Signal::Pressure, 1.0),
        ("Velocity [cm/s]", Signal::Velocity, 0.01),
        ("Flow (cm s^-1)", Signal::Velocity, 0.01),
        ("velocity_c_m_s", Signal::Velocity, 1.0),
        ("q_mL_s", Signal::Flow, 1.0),
        ("Q (L/min)", Signal::Flow, 1000.0 / 60.0),
        ("flow_m3_s", Signal::Flow, 1e6),
        ("Diameter (µm)", Signal::Diameter, 1e-3),
        ("area_m2", Signal::Area, 1e6),
    ] {
        let read = one(format!("TIME (ms),{header}\n10,1\n15,2\n20,3\n"), "");
        assert_close(read.signal(signal).unwrap_or_else(|| panic!("{header}: {read:?}"))[0], expected);
        assert_eq!((read.sample_rate, read.start_time), (Some(200.0), Some(0.01)));
    }
}

#[test]
fn channels_are_chosen_and_never_guessed() {
    let two = "t_s,p_aortic_mmHg,P Carotid (kPa),u_m_s\n0,1,2,3\n1,1,2,3\n";
    assert_fails(two, "", &["a.csv", "`P Carotid (kPa)`", "--set input.channels.pressure=p_aortic_mmHg"]);
    for choice in ["'p_carotid'", "'pcarotid(KPA)'", "3", "{ column = 3, unit = 'kPa' }"] {
        let read = one(two, &format!("channels.pressure = {choice}"));
        assert_close(read.pressure.unwrap()[0], 15.001_232);
        assert_eq!(read.velocity, None);
    }
    assert_fails(two, "channels.pressure = 'p_radial'", &["no column `p_radial`"]);
    assert_fails(two, "channels.pressure = { column = 3, unit = 'mmHg' }", &["`kPa`", "says `mmHg`"]);
    assert_fails(two, "channels.pressure = 4", &["not a unit of pressure"]);
    assert_fails("t_s,ABP\n0,1\n1,2\n", "", &["`ABP` has no unit", "input.channels.pressure.unit=mmHg"]);
    assert_fails("p_mmHg\n1\n2\n", "", &["input.sample_rate_hz"]);
    assert_fails(
        "Heart rate: 60\np_mmHg\n1\n2\n3\n4\n5\n6\n7\n8\n9\n10\n11\n12\n",
        "",
        &["input.sample_rate_hz"],
    );
    let bare = one(
        "0 80\n5 90\n10 85\n",
        "channels = { time = { column = 1, unit = 'ms' }, pressure.unit = 'mmHg' }",
    );
    assert_eq!((bare.sample_rate, bare.pressure), (Some(200.0), Some(vec![80.0, 90.0, 85.0])));
}

#[test]
fn a_units_row_must_agree_with_the_header() {
    let text = "t_s,p_mmHg,u_m_s\ns,kPa,s\n0,1,2\n1,1,2\n";
    assert_fails(text, "", &["`p_mmHg` is in `mmHg`", "`kPa`", "`u_m_s` is in `m_s`"]);
    assert_close(one(text, "channels.pressure.unit = 'kPa'").pressure.unwrap()[0], 7.500_616);
    assert_eq!(one("t_s,Flow PA\ns,ml/s\n0,1\n1,2\n", "").flow, Some(vec![1.0, 2.0]));
}

#[test]
fn a_stated_rate_is_no_header() {
    let read = one("Sampling rate: 250 Hz\n80\n81\n82\n83\n", "channels.pressure.unit = 'mmHg'");
    assert_eq!((read.sample_rate, read.pressure), (Some(250.0), Some(vec![80.0, 81.0, 82.0, 83.0])));
}

#[test]
fn bad_settings_name_their_key() {
    let key = |text| toml::from_str::<Input>(text).unwrap().validate().unwrap_err().key;
    assert_eq!(key("channels.flow.unit = 'cm/s'"), "channels.flow.unit");
    assert_eq!(key("channels.area = 0"), "channels.area");
    assert_eq!(key("files = 'a'\nmanifest = 'b'"), "manifest");
    assert_eq!(key("sample_rate_hz = nan"), "sample_rate_hz");
    assert_eq!(key("encoding = 'klingon'"), "encoding");
    let error = toml::from_str::<Input>("channels.time.units = 's'").unwrap_err();
    assert_says(error, &["unknown field `units`, expected one of `name`, `column`, `unit`"]);
}

fn timed(times: impl Iterator<Item = f64>, decimals: usize) -> String {
    times.fold("t_s,p_mmHg\n".to_owned(), |text, t| format!("{text}{t:.decimals$},{}\n", 80.0 + 10.0 * t))
}

#[test]
fn rounded_times_give_the_true_rate() {
    for (rate, decimals) in
        [(128.0, 3), (135.0, 3), (256.0, 3), (360.0, 3), (800.0, 3), (1000.0, 3), (1.0 / 0.007421, 6)]
    {
        let read = one(timed((0..170).map(|i| 3.0 + f64::from(i) / rate), decimals), "");
        assert_close(read.sample_rate.unwrap(), rate);
        assert!(!read.flags.has(Flag::UnevenTime));
    }
}

#[test]
fn uneven_times_are_interpolated_and_holes_left_open() {
    for rate in [100.0, 200.0, 1000.0] {
        for hole in [0..0, 100..120] {
            let kept = (0..200).filter(|i| *i != 50 && !hole.contains(i));
            let read = one(timed(kept.map(|i| f64::from(i) / rate), 3), "");
            assert!(read.flags.has(Flag::UnevenTime));
            assert_eq!((read.sample_rate, read.pressure.as_ref().map(Vec::len)), (Some(rate), Some(200)));
            for (i, p) in (0..).zip(read.pressure.unwrap()) {
                let expected = 80.0 + 10.0 * f64::from(i) / rate;
                assert!(if hole.contains(&i) { p.is_nan() } else { (p - expected).abs() < 1e-9 });
            }
        }
    }
}

#[test]
fn the_rate_setting_yields_to_the_file_but_not_silently() {
    let folder = folder(&[("a.csv", PLAIN)]);
    let cohort = open(&folder, "files = '.'\nsample_rate_hz = 100").unwrap();
    assert_eq!(all(&cohort)[0].sample_rate, Some(200.0));
    assert_says(&cohort.read_warnings()[0], &["a.csv", "200.00 Hz", "100 Hz"]);
    let unitless = "time,p_mmHg\n10,80\n15,81\n20,82\n";
    assert_eq!(one(unitless, "sample_rate_hz = 200").start_time, Some(0.01));
    assert_fails(unitless, "", &["input.channels.time.unit"]);
    assert_fails(unitless, "sample_rate_hz = 128", &["not 128 Hz"]);
    assert_fails(format!("fs = 100 Hz\n{PLAIN}"), "", &["states 100 Hz", "200.0000 Hz"]);
}

#[test]
fn clock_times_pass_midnight() {
    let read = one("Time;p_mmHg\n23:59:59:98;1\n23:59:59:99;2\n00:00:00:00;3\n00:00:00:01;4\n", "");
    assert_eq!(read.sample_rate, Some(100.0));
    assert_close(read.start_time.unwrap(), 86_399.98);
}

#[test]
fn missing_cells_are_nan_and_padding_is_trimmed() {
    let read = one("t_s,p_mmHg,u_m_s\n0,1,5\n1,NA,6\n2,3,nan\n3,4,\n,nan,nan\n", "");
    assert_eq!(
        format!("{:?} {:?}", read.pressure, read.velocity),
        "Some([1.0, NaN, 3.0, 4.0]) Some([5.0, 6.0])"
    );
}

#[test]
fn faults_give_their_place() {
    assert_fails(PLAIN.replace("80.5", "err"), "", &["line 2, column 2 (`p_mmHg`)", "`err`"]);
    assert_fails(PLAIN.replace("100", "1O0"), "", &["line 4, column 2", "`1O0`"]);
    assert_fails(PLAIN.replace("80.5,", ""), "", &["line 2", "cut short"]);
    assert_fails(PLAIN.replace("90.25,", ""), "", &["line 3", "cut short"]);
    assert_fails(PLAIN.replace("5.5,0\n", ""), "", &["line 5", "cut short"]);
    assert_fails(PLAIN.replace("90.25", "90,25"), "", &["line 3", "4 cells for 3 columns"]);
    assert_fails(PLAIN.replace("0.015", "0.002"), "", &["line 5", "goes back"]);
    assert_fails(PLAIN.replace("0.015", "0.01"), "", &["line 5", "stands still"]);
    assert_fails(PLAIN.replace("0.015", "1e12"), "", &["line 5", "jumps"]);
    assert_fails(" \n", "", &["empty"]);
    assert_fails("t_s,p_mmHg\n", "", &["no rows of numbers"]);
    assert_fails(b"PK\x03\x04\x14\0\x06\0\x08\0", "", &["not an xlsx workbook"]);
    assert_fails(b"\x01\x03\x04\x14\0\x06\0\x08\0", "", &["binary"]);
}

#[test]
fn ambiguous_numbers_need_a_setting() {
    let text = "t_ms;p_mmHg\n0;80,125\n5;81,250\n";
    assert_fails(text, "", &["line 2", "`80,125`", "input.decimal"]);
    assert_eq!(one(text, "decimal = 'comma'").pressure, Some(vec![80.125, 81.25]));
    assert_eq!(one(text, "decimal = '.'").pressure, Some(vec![80125.0, 81250.0]));
    let rate = "sample_rate_hz = 100\nchannels.pressure = { column = 1, unit = 'mmHg' }";
    assert_fails("80,5\n81,25\n", rate, &["one number or two"]);
    for header in ["p_mmHg", "Pressure, mmHg"] {
        assert_eq!(
            one(format!("{header}\n80,5\n81,25\n82,5\n"), rate).pressure,
            Some(vec![80.5, 81.25, 82.5])
        );
    }
}
