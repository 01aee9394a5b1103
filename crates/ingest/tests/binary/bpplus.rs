use crate::{assert_fails, assert_pressure, assert_samples, read};

/// Invented values, in the device's layout.
pub(crate) const XML: &str = r#"<?xml version="1.0" encoding="utf-8" ?>
<BPplus version="5.0"><MeasDataLogger version="5.0">
  <Sys>130</Sys><Dia>70</Dia><Map>95</Map><Alert></Alert><SampleRate>200</SampleRate>
</MeasDataLogger><Results><Result algorithm_revision="1">
  <sAveragePulse>0.5,2.5,1.5</sAveragePulse>
  <cAveragePulse>71,115.5,
    90</cAveragePulse>
  <cEstimate>72,110,73,111</cEstimate>
</Result></Results></BPplus>"#;

#[test]
fn the_averaged_pulses_are_the_default_in_either_device_and_encoding() {
    let older = XML.replace("BPplus", "CardioScope").replace("cAveragePulse", "aoAverageBeat");
    let older = older.replace("sAveragePulse", "ssAverageBeat");
    let utf16 = format!("\u{feff}{XML}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in [XML.into(), older.into_bytes(), utf16] {
        let recording = &read(&[("a.xml", file)], "")[0];
        assert_pressure(recording, 200.0, &[71.0, 115.5, 90.0]);
        assert_samples(&recording.peripheral_pressure, &[70.0, 130.0, 100.0]);
    }
}

#[test]
fn another_trace_is_chosen_by_name() {
    let recordings = read(&[("a.xml", XML.into())], "channels.pressure = 'cEstimate'");
    assert_pressure(&recordings[0], 200.0, &[72.0, 110.0, 73.0, 111.0]);
}

#[test]
fn faults_are_placed() {
    let fails = |text: &str, part| assert_fails(&read(&[("a.xml", text.into())], ""), &[part]);
    fails(&XML.replace("115.5", "11x"), "sample 2 of `cAveragePulse`");
    fails(&XML.replace("</Dia>", "</Sys>"), "line 3");
    fails(&XML.replace("</BPplus>", ""), "ends before");
    fails(&format!("<BPplus>{}", "<a>".repeat(40)), "levels of nesting");
    fails("<BPplus><Results/></BPplus>", "no results");
}
