//! One recording gives the same results in every form that it can be saved in.

#[path = "../../crates/ingest/tests/ingest/forms.rs"]
mod files;

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, StringArray};

use crate::support::*;

fn samples(signal: fn(f64) -> f64) -> Vec<f64> {
    (0..=180).map(|i| signal(f64::from(i) / 200.0)).collect()
}

/// A line for each time, pressure and velocity.
fn lines(line: impl Fn(f64, f64, f64) -> String) -> String {
    samples(|t| t).into_iter().map(|t| line(t, pressure(t), velocity(t)) + "\n").collect()
}

fn parquet(is_long: bool) -> Vec<u8> {
    let column = |signal| Arc::new(Float64Array::from(samples(signal))) as ArrayRef;
    let mut columns =
        vec![("t_s", "", column(|t| t)), ("p", "mmHg", column(pressure)), ("u", "m/s", column(velocity))];
    columns
        .extend(is_long.then(|| ("recording", "", Arc::new(StringArray::from(vec!["a"; 181])) as ArrayRef)));
    files::parquet(columns)
}

#[test]
fn every_form_gives_the_results_of_plain_csv() {
    let lab = Lab::new();
    lab.write("plain.csv", beat());
    let clocked = lines(|t, p, u| format!("@{},{p},{u}", t / 86_400.0));
    lab.write(
        "book.xlsx",
        files::xlsx(&[("Notes", "none"), ("Data", &format!("Title\n\nTime,P,U\n,mmHg,m/s\n{clocked}"))]),
    );
    lab.write("plain.parquet", parquet(false));
    lab.write("long.parquet", parquet(true));
    let long =
        format!("subject,t_s,p_mmHg,u_m_s\n{}", lines(|t, p, u| format!("a,{t},{p},{u}\nb,{t},{p},{u}")));
    lab.write("long.xlsx", files::xlsx(&[("Data", &long)]));
    lab.write("long.csv", long);
    let header =
        "Interval=\t0,005 s\nChannelTitle=\tAorta\tDoppler\nRange=\t10 V\t10 V\nUnitName=\tmmHg\tm/s\n";
    lab.write(
        "labchart.txt",
        header.to_owned() + &lines(|t, p, u| format!("{t}\t{p}\t{u}\t#* note").replace('.', ",")),
    );
    lab.write(
        "sphygmocor.txt",
        files::sphygmocor("200", &lines(|_, p, _| format!("{0}\t{p}\t{0}\t{p}", p + 5.0))),
    );
    // This format's cycles are open.
    lab.write("PWs_Root_P.csv", files::pwdb(&[("1", &samples(pressure)[..180])]));
    lab.write("PWs_Root_U.csv", files::pwdb(&[("1", &samples(velocity)[..180])]));
    lab.write(
        "pwdb.toml",
        "[input]\nsample_rate_hz = 200\n[input.channels]\npressure = { file = 'PWs_Root_P.csv', unit = 'mmHg' }\n\
         velocity = { file = 'PWs_Root_U.csv', unit = 'm/s' }\n[reservoir]\n[waves]\n",
    );
    lab.write("p.csv", format!("t_s,p_mmHg\n{}", lines(|t, p, _| format!("{t},{p}"))));
    lab.write("u.csv", format!("u_m_s\n{}", lines(|_, _, u| u.to_string())));
    lab.write(
        "apart.xlsx",
        files::xlsx(&[("List", "pressure_file,velocity_file,velocity_sample_rate_hz\np.csv,u.csv,200")]),
    );

    lab.run("run plain.csv --out expected");
    let forms = "book.xlsx plain.parquet long.parquet long.csv long.xlsx labchart.txt sphygmocor.txt pwdb.toml apart.xlsx";
    for form in forms.split(' ') {
        lab.run(&format!("run {form} --strict --out out-{form}"));
        let compared = [("beats", "sbp"), ("reservoir", "pri"), ("reservoir", "b"), ("waves_pu", "fcw_peak")];
        for (table, column) in
            compared.into_iter().filter(|own| form != "sphygmocor.txt" || own.0 != "waves_pu")
        {
            let [found, expected] = [&format!("out-{form}"), "expected"]
                .map(|out| lab.table(&format!("{out}/{table}")).numbers(column));
            let is_same =
                |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * b.abs() || (a.is_nan() && b.is_nan());
            assert!(
                found.len() >= expected.len() && found.iter().zip(expected.iter().cycle()).all(is_same),
                "{form}: {column} is {found:?}, not {expected:?}"
            );
        }
    }
}

#[test]
fn paths_given_with_set_are_relative_to_the_working_folder() {
    let lab = Lab::new();
    lab.write("PWs_Root_P.csv", files::pwdb(&[("1", &samples(pressure))]));
    lab.write("onsets.csv", "Subject Number,Root_P\n1,2.5\n");
    lab.write("study/a.toml", "[input]\nsample_rate_hz = 200\nchannels.pressure.unit = 'mmHg'\n");
    lab.run(
        "run study/a.toml --strict --out out --set input.channels.pressure.file=PWs_Root_P.csv \
         --set input.onset_times=onsets.csv",
    );
    assert!((2.5..2.6).contains(&lab.table("out/beats").numbers("start_time")[0]));
}

#[test]
fn an_acqknowledge_channel_answers_to_its_name_and_to_its_title() {
    let lab = Lab::new();
    let rows: String = (0..1000)
        .map(|i| format!("0.5\t{:.3}\t\n", crate::support::pressure(f64::from(i) / 200.0)))
        .collect();
    lab.write("a.txt", format!("a.acq\n5 msec/sample\n2 channels\nECG\nmV\nAorta\nmmHg\nCH1\tCH4\t\n{rows}"));
    for name in ["Aorta", "CH4"] {
        lab.run(&format!(
            "run a.txt --set input.channels.pressure={name} --set output.report=false --out {name}"
        ));
    }
    lab.assert_same_tables("Aorta", "CH4");
}
