//! Names that spell a unit, extra channels, ignored time, lists of columns and lookalike characters.

use crate::*;

/// Rows at 200 Hz below these lines. Column n, from 1, counts up from 10 n.
fn file(header: &str) -> String {
    let width = header.lines().next().unwrap_or_default().split(',').count();
    let row =
        |add: usize| (1..=width).map(|n| (10 * n + add).to_string()).collect::<Vec<_>>().join(",") + "\n";
    format!("Sampling rate: 200 Hz\n{header}\n{}", (0..20).map(row).collect::<String>())
}

#[track_caller]
fn pressure(header: &str, settings: &str) -> f64 {
    let read = one(file(header), settings);
    assert_eq!((&read.message, read.sample_rate), (&None, Some(200.0)), "{header}");
    read.pressure.expect("a pressure")[0]
}

#[test]
fn a_stated_unit_beats_a_name_that_spells_one() {
    for header in ["Pa,ECG\nmmHg,mV", "Pressure PA,ECG\nmmHg,mV", "P (PA),ECG\nmmHg,mV", "ABP S,ECG\nmmHg,mV"]
    {
        assert_eq!(pressure(header, ""), 10.0, "{header}");
    }
    for header in ["HR,ABP\nbpm,mmHg", "HR,ABP_mmHg", "PSI,ABP_mmHg", "PA,ABP\nmmHg,mmHg"] {
        assert_eq!(pressure(header, ""), 20.0, "{header}");
    }
    assert_eq!(pressure("Pa,Pd", "channels.pressure = { name = 'Pa', unit = 'mmHg' }"), 10.0);
    assert_eq!(pressure("Pa,ECG", "channels.pressure.unit = 'mmHg'"), 10.0);
    assert_close(pressure("Pa,ECG", ""), 10.0 / 133.3224);
    assert_says(one(file("Pa,Pd"), "channels.pressure = 'Pa'").message.unwrap(), &["`Pa` has no unit"]);
    for header in ["p (Pa),ECG\nmmHg,mV", "time_s,p\nms,mmHg"] {
        assert_says(one(file(header), "").message.unwrap(), &["by its name"]);
    }
}

#[test]
fn a_doubtful_extra_channel_never_fails_a_clear_pressure() {
    for extra in ["Flow (uV)", "Flow", "Velocity (kHz)", "Area (px)", "Diameter (%)"] {
        let folder = folder(&[("a.csv", file(&format!("{extra},BP (mmHg)")))]);
        let cohort = open(&folder, "files = 'a.csv'").unwrap();
        assert_eq!(all(&cohort).remove(0).pressure.unwrap()[0], 20.0, "{extra}");
        assert_says(cohort.read_warnings().concat(), &["is left out", extra]);
    }
    for extra in ["T3 (uV)", "T (°C)", "T1", "Mask pressure (cmH2O)"] {
        assert_eq!(pressure(&format!("BP (mmHg),{extra}"), ""), 10.0);
    }
    let folder = folder(&[("a.csv", file("BP (mmHg),Flow (ml/s)").replace("13,23", "13,off"))]);
    let cohort = open(&folder, "files = 'a.csv'").unwrap();
    assert!(matches!(&all(&cohort)[0], Recording { pressure: Some(_), flow: None, .. }));
    assert_says(cohort.read_warnings().concat(), &["flow is left out: line 6", "`off`"]);
    let asked = one(file("Flow (uV),BP (mmHg)"), "channels = { pressure = 'BP', flow = 'Flow' }");
    assert_says(asked.message.unwrap(), &["not a unit of flow"]);
}

#[test]
fn a_time_column_can_be_ignored() {
    let text = "time level\n2015-04-14-13-42-671000: 80\n2015-04-14-13-42-687000: 90\n";
    let unit = "channels.pressure.unit = 'mmHg'";
    assert_says(one(text, unit).message.unwrap(), &["line 2", "input.channels.time=false"]);
    let read = one(text, &format!("{unit}\nchannels.time = false\nsample_rate_hz = 64"));
    assert_eq!((read.sample_rate, read.pressure), (Some(64.0), Some(vec![80.0, 90.0])));
    assert_says(one(text, &format!("{unit}\nchannels.time = false")).message.unwrap(), &["sample_rate_hz"]);
    assert_says(open(".", "files = 'a'\nchannels.flow = false").unwrap_err(), &["only `time`"]);
}

#[test]
fn a_list_gives_the_first_column_that_a_file_has() {
    let list = "[channels]\npressure = ['b', { name = 'c', unit = 'cmHg' }]\nvelocity = ['u', false]";
    assert_eq!(pressure("p_mmHg,b_mmHg,c", list), 20.0);
    assert_eq!(pressure("p_mmHg,c", list), 200.0);
    assert_eq!(one(file("b_mmHg,u_m_s"), list).velocity.unwrap()[0], 20.0);
    assert_says(one(file("p_mmHg,u_m_s"), list).message.unwrap(), &["no column `b`"]);
    let input: Input = toml::from_str(list).unwrap();
    assert_eq!(toml::Table::try_from(&input).unwrap().try_into::<Input>().unwrap(), input);
}

#[test]
fn lookalike_characters_in_headers_are_read() {
    for name in
        ["血圧（mmHg）", "P\u{a0}［mm\u{a0}Hg］", "ＡＢＰ【ｍｍＨｇ】", "p\u{3000}(㎜Hg)", "p_mm\u{200b}Hg"]
    {
        assert_eq!(pressure(&format!("ECG,{name}"), ""), 20.0, "{name}");
    }
    assert_eq!(pressure("P1（mmHg）,P2（mmHg）", "channels.pressure = 'p2\u{a0}(mmHg)'"), 20.0);
    assert_eq!(one("t （ms） p （cmHg）\n0 8\n5 9\n", "").pressure, Some(vec![80.0, 90.0]));
}
