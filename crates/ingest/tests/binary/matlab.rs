use dicrotic_schema::cohort::Recording;
use hdf5_pure::mat::{MatBuilder, Options};

use crate::mat_writer::{Array, INT16, Writer, matrix, row};
use crate::{assert_fails, assert_pressure, assert_samples, read};

const P: [f64; 4] = [80.0, 120.0, 100.0, 90.0];

fn mat(bytes: &[u8], settings: &str) -> Vec<Recording> {
    read(&[("a.mat", bytes.to_vec())], settings)
}

fn v5(variables: &[(&str, Array)]) -> Vec<u8> {
    Writer::default().v5(variables)
}

fn pressure(path: &str) -> String {
    format!("channels.pressure = {{ name = '{path}', unit = 'mmHg' }}\n")
}

/// Two subjects at different rates, two beats in cells, a matrix and a class that cannot be read.
pub(crate) fn study(writer: Writer) -> Vec<u8> {
    let aorta = |p: &[f64]| Array::Struct(vec!["P"], vec![row(p)]);
    let subjects = vec![row(&[100.0]), aorta(&P), row(&[200.0]), aorta(&P[1..])];
    writer.v5(&[
        ("REF", Array::Struct(vec!["fs", "ao"], subjects)),
        ("cBP", Array::Cell(vec![row(&P), row(&P[..3])])),
        ("rBP", Array::Cell(vec![row(&P[1..]), row(&P)])),
        ("data", matrix(3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0])),
        ("links", Array::Sparse),
        ("Fs", row(&[50.0])),
    ])
}

/// Two channels and two blocks of 16-bit data. The first channel is empty in the second block.
pub(crate) fn labchart() -> Vec<u8> {
    Writer::default().v4(&[
        ("data", Array::Numbers(1, INT16, vec![7.0, 8.0, 100.0, 200.0, -100.0, 30.0, 50.0])),
        ("datastart", matrix(2, &[1.0, 3.0, -1.0, 6.0])),
        ("dataend", matrix(2, &[2.0, 5.0, -1.0, 7.0])),
        ("titles", Array::Text(vec!["ECG", "Blodtryk"])),
        ("unittext", Array::Text(vec!["V", "mmHg"])),
        ("unittextmap", matrix(2, &[1.0, 2.0, -1.0, 2.0])),
        ("samplerate", matrix(2, &[100.0, 200.0, 0.0, 400.0])),
        ("scaleunits", matrix(2, &[1.0, 0.5, 0.0, 2.0])),
        ("scaleoffset", matrix(2, &[0.0, 200.0, 0.0, 10.0])),
    ])
}

pub(crate) fn v73() -> Vec<u8> {
    let mut file = MatBuilder::new(Options::default());
    file.write_f64("pressure_mmHg", &[1, 4], &P).expect("a vector");
    file.write_i16("data", &[3, 2], &[1, 2, 3, 4, 5, 6]).expect("a matrix");
    file.write_scalar_f64("fs", 50.0).expect("a scalar");
    file.write_char("note", "simulated").expect("text");
    file.struct_("s", |fields| fields.write_f64("x", &[3, 1], &P[1..]).map(drop)).expect("a struct");
    file.cell("c", &[1, 2], |cells| (2..4).try_for_each(|n| cells.push_f64(&[1, n], &P[..n]).map(drop)))
        .expect("cells");
    file.finish().expect("a file")
}

#[test]
fn every_version_byte_order_and_type_of_number_gives_the_same_samples() {
    for (is_big_endian, is_compressed) in [(false, false), (false, true), (true, false), (true, true)] {
        let writer = Writer { is_big_endian, is_compressed };
        for (kind, rows) in [1, 2, 3, 4, 5, 6, 7, 9, 12, 13].into_iter().zip([1, 4].into_iter().cycle()) {
            let is_signed = [1, 3, 5, 7, 9, 12].contains(&kind);
            let p = [80.0, 120.0, if is_signed { -3.0 } else { 250.0 }, 90.0];
            let variables =
                [("pressure_mmHg", Array::Numbers(rows, kind, p.to_vec())), ("fs", row(&[250.0]))];
            assert_pressure(&mat(&writer.v5(&variables), "")[0], 250.0, &p);
            assert_pressure(&mat(&writer.v4(&variables), "")[0], 250.0, &p);
        }
    }
}

#[test]
fn a_scalar_or_a_time_vector_states_the_rate() {
    let with = |name, value: &[f64]| v5(&[("p_mmHg", row(&P)), (name, row(value))]);
    for (name, value) in
        [("Fs", 500.0), ("sample_rate_hz", 500.0), ("fs_kHz", 0.5), ("dt", 0.002), ("dt_ms", 2.0)]
    {
        assert_pressure(&mat(&with(name, &[value]), "")[0], 500.0, &P);
    }
    for settings in ["", "channels.pressure = 'p_mmHg'", "variable = 'p_mmHg'"] {
        assert_pressure(&mat(&with("t_ms", &[0.0, 2.0, 4.0, 6.0]), settings)[0], 500.0, &P);
    }
    assert_fails(&mat(&with("dt", &[2.0]), ""), &["sample_rate_hz"]);
    assert_fails(&mat(&with("t_s", &[0.0, 0.1]), ""), &["`t_s` has 2 times", "4 samples"]);
    let both = v5(&[("p_mmHg", row(&P)), ("fs", row(&[100.0])), ("dt", row(&[0.002]))]);
    assert_fails(&mat(&both, ""), &["`fs` states 100 Hz", "`dt` 500 Hz"]);
}

#[test]
fn a_path_selects_one_vector() {
    let file = study(Writer { is_big_endian: true, is_compressed: true });
    let cases: [(_, _, &[f64]); 5] = [
        ("REF(2).ao.P", 200.0, &P[1..]),
        ("ref(1,1).AO.p", 100.0, &P),
        ("cBP{2}", 50.0, &P[..3]),
        ("data(:,2)", 50.0, &[4.0, 5.0, 6.0]),
        ("data(2,:)", 50.0, &[2.0, 5.0]),
    ];
    for (path, rate, expected) in cases {
        let recordings = mat(&file, &pressure(path));
        assert_eq!(recordings.len(), 1);
        assert_pressure(&recordings[0], rate, expected);
    }
    let by_number = mat(&file, "variable = 'data'\nchannels.pressure = { column = 2, unit = 'mmHg' }");
    assert_pressure(&by_number[0], 50.0, &[4.0, 5.0, 6.0]);
}

#[test]
fn an_open_index_makes_each_element_a_recording() {
    let file = study(Writer::default());
    let scoped = "variable = 'REF(:).ao'\nchannels.pressure.unit = 'mmHg'".to_owned();
    for settings in [pressure("REF.ao.P"), pressure("REF(:).ao.P"), pressure("REF(i).ao.P"), scoped] {
        let recordings = mat(&file, &settings);
        assert_eq!(recordings.iter().map(|own| &*own.recording).collect::<Vec<_>>(), ["a/1", "a/2"]);
        assert_pressure(&recordings[0], 100.0, &P);
        assert_pressure(&recordings[1], 200.0, &P[1..]);
    }
    assert_pressure(&mat(&file, &pressure("data(:,i)"))[1], 50.0, &[4.0, 5.0, 6.0]);
    let pairs =
        mat(&file, &(pressure("cBP") + "channels.peripheral_pressure = { name = 'rBP{:}', unit = 'mmHg' }"));
    assert_pressure(&pairs[1], 50.0, &P[..3]);
    assert_samples(&pairs[1].peripheral_pressure, &P);
}

#[test]
fn the_only_array_of_signals_needs_no_setting_and_a_bad_element_fails_alone() {
    let fields =
        vec![row(&P), row(&[100.0]), Array::Text(vec!["lost"]), row(&[100.0]), row(&P), row(&[200.0])];
    let recordings = mat(&v5(&[("s", Array::Struct(vec!["p_mmHg", "fs"], fields))]), "");
    assert_pressure(&recordings[0], 100.0, &P);
    assert_fails(&recordings[1..], &["no vector of samples"]);
    assert_pressure(&recordings[2], 200.0, &P);
}

#[test]
fn an_unclear_or_wrong_choice_is_explained() {
    let file = study(Writer::default());
    let cases: [(_, &[&str]); 7] = [
        (pressure("cBQ"), &["`cBP{:}` (2 of 1x4)"]),
        (String::new(), &["`REF(:).ao.P` (2 of 1x4)", "`data(:,1)` (3x2)", "pressure.name=REF(:).ao.P"]),
        (pressure("links"), &["`links` is a sparse matrix"]),
        (pressure("REF(3).ao.P"), &["`REF` is a 1x2 struct", "index"]),
        (pressure("REF(1).ao.Q"), &["`REF(1).ao` has no field `Q`"]),
        (pressure("data"), &["3x2", "`(:,1)`"]),
        (pressure("cBP") + "channels.flow = { name = 'data(i,:)', unit = 'ml/s' }", &["do not pair up"]),
    ];
    for (settings, parts) in cases {
        assert_fails(&mat(&file, &settings), parts);
    }
}

#[test]
fn signals_on_different_clocks_are_not_paired() {
    let site =
        |step: f64| Array::Struct(vec!["x", "t_s"], vec![row(&P), row(&[0.0, step, 2.0 * step, 3.0 * step])]);
    let settings = pressure("a.x") + "channels.flow = { name = 'b.x', unit = 'ml/s' }";
    assert_pressure(&mat(&v5(&[("a", site(0.01)), ("b", site(0.01))]), &settings)[0], 100.0, &P);
    assert_fails(&mat(&v5(&[("a", site(0.01)), ("b", site(0.02))]), &settings), &["different time vectors"]);
}

#[test]
fn labchart_blocks_are_recordings_with_their_own_scale_and_rate() {
    let blocks = mat(&labchart(), "");
    assert_pressure(&blocks[0], 200.0, &[150.0, 200.0, 50.0]);
    assert_pressure(&blocks[1], 400.0, &[80.0, 120.0]);
}

#[test]
fn version_7_3_has_the_same_paths() {
    let file = v73();
    assert_pressure(&mat(&file, "")[0], 50.0, &P);
    assert_pressure(&mat(&file, &pressure("data(:,2)"))[0], 50.0, &[4.0, 5.0, 6.0]);
    assert_pressure(&mat(&file, &pressure("s.x"))[0], 50.0, &P[1..]);
    assert_pressure(&mat(&file, &pressure("c"))[1], 50.0, &P[..3]);
}

#[test]
fn deep_nesting_and_false_sizes_are_refused() {
    let deep = (0..40).fold(row(&P), |inner, _| Array::Cell(vec![inner]));
    assert_fails(&mat(&v5(&[("c", deep)]), ""), &["limit of 32 levels"]);
    let mut file = v5(&[("p_mmHg", row(&P))]);
    file[164..168].copy_from_slice(&i32::MAX.to_le_bytes());
    assert_fails(&mat(&file, ""), &["do not match its size"]);
}
