//! The templates of the `averaged` flow.

use super::{one_line, triangle};
use crate::support::{Lab, assert_near, csv, pressure};

const FROM_COHORT: &str = "input.manifest = 'm.csv'\n[separation]\nflows = 'averaged'\ntemplate = 'cohort'";

fn write_beat(lab: &Lab, file: &str, apex: f64) {
    lab.write(file, csv("p_mmHg,q_ml_s", 0.9, 1000.0, |t| vec![pressure(t), 400.0 * triangle(t, apex)]));
}

/// Subject `a` twice with a flow that peaks at 20 %, `b` at 40 %, and `c` without flow.
fn cohort() -> Lab {
    let lab = Lab::new();
    [("a1.csv", 0.2), ("a2.csv", 0.2), ("b.csv", 0.4)]
        .into_iter()
        .for_each(|(file, apex)| write_beat(&lab, file, apex));
    lab.write("c.csv", csv("p_mmHg", 0.9, 1000.0, |t| vec![pressure(t)]));
    lab.write(
        "m.csv",
        "file,subject,foot_s,notch_s\na1.csv,a,0,0.3\nb.csv,b,0,0.3\na2.csv,a,0,0.3\nc.csv,c,0,0.3\n",
    );
    lab.write("p.toml", FROM_COHORT);
    lab
}

fn assert_peaks(lab: &Lab, out: &str, expected: &[f64]) {
    let found = lab.table(&format!("{out}/separation")).numbers("flow_peak_share");
    expected.iter().enumerate().for_each(|(i, &expected)| assert_near(found[i], expected, 0.003));
}

#[test]
fn each_subject_gets_the_others_flow_and_the_file_has_everyones() {
    let lab = cohort();
    lab.run("run p.toml --out out");
    assert_peaks(&lab, "out", &[0.4, 0.2, 0.4]);
    let text = lab.read("out/flow_template.csv");
    let flows: Vec<f64> =
        text.lines().skip(1).map(|line| line.split_once(',').unwrap().1.parse().unwrap()).collect();
    // Each subject counts once, and the sum of the two triangles is highest at 40 %.
    for (t, found) in (0..=100).map(|percent| f64::from(percent) * 0.003).zip(&flows) {
        assert_near(*found, (triangle(t, 0.2) + triangle(t, 0.4)) / 1.75, 1e-9);
    }

    let without_flow = lab.table("out/separation").only("subject", "c").number("rm");
    lab.run("run p.toml --out out --set separation.template=out/flow_template.csv");
    let again = lab.table("out/separation").only("subject", "c");
    assert_near(again.number("rm"), without_flow, 1e-12);
    assert_eq!((again.texts("flow_basis"), lab.read("out/flow_template.csv")), (vec!["file"], text));
    lab.run("run p.toml --out out --set separation.template=builtin");
    assert_peaks(&lab, "out", &[0.27; 4]);
    assert!(!lab.path("out/flow_template.csv").exists());
}

#[test]
fn a_changed_template_is_never_answered_from_earlier_results() {
    let lab = cohort();
    lab.write(
        "study/p.toml",
        "input.manifest = '../m.csv'\n[separation]\nflows = 'averaged'\ntemplate = 't.csv'",
    );
    for apex in [0.25, 0.35] {
        lab.write("study/t.csv", format!("t_s;flow\r\n0;0\r\n{apex};500\r\n1;0\r\n"));
        lab.run("run study/p.toml --out out");
        assert_peaks(&lab, "out", &[apex; 4]);
    }
    // The recording that changes is not in this shard.
    for apex in [0.3, 0.5] {
        write_beat(&lab, "b.csv", apex);
        lab.run("run p.toml --out shards --shard 1/4");
        assert_peaks(&lab, "shards/shard-1-of-4", &[apex]);
    }
    write_beat(&lab, "b.csv", 0.4);
    for shard in 2..=4 {
        lab.run(&format!("run p.toml --out shards --shard {shard}/4"));
    }
    assert!(one_line(&lab.try_run("merge shards --out merged").stderr).contains("the flow template"));
}

#[test]
fn a_template_may_be_written_like_any_recording() {
    let lab = cohort();
    for text in [
        "0;0\n0,1;1\n0,4;0",
        "Doppler mean\n\ntime,flow\ns,ml/s\n0,0\n0.1,1\n0.4,0\n,\n",
        "flow_ml_s\tnote\ttime_s\r0\tfoot\t0\r1\tpeak\t0.1\r0\tend\t0.4\r",
    ] {
        lab.write("t.csv", text);
        lab.run("run p.toml --out out --set separation.template=t.csv");
        assert_peaks(&lab, "out", &[0.25; 4]);
    }
}

#[test]
fn threads_and_shards_change_nothing() {
    let lab = Lab::new();
    let settings = "simulate = { subjects = 40, visits = 2, noise = 1 }\noutput.report = false\n[separation]\nflows = 'averaged'";
    lab.write("p.toml", settings);
    lab.write("t.csv", "0,0\n1,1\n3,0\n");
    for template in ["t.csv", "cohort"] {
        let run = format!("run p.toml --set separation.template={template}");
        lab.run(&format!("{run} --out whole --threads 1"));
        for shard in 1..=3 {
            lab.run(&format!("{run} --out shards --threads 3 --shard {shard}/3"));
        }
        lab.write("t.csv", "merge does not read this");
        lab.run("merge shards --out merged");
        lab.assert_same_tables("whole", "merged");
    }
    assert_eq!(lab.read("whole/flow_template.csv"), lab.read("merged/flow_template.csv"));
}

#[test]
fn a_file_that_is_no_template_is_refused() {
    let lab = cohort();
    for (text, words) in [
        ("t,q\n0,0\n0.3,0", "under three points"),
        ("t,q\n0,0\n0.1,x\n0.3,0", "line 3, column 2"),
        ("a,b,c\n0,0,0\n0.1,1,1\n0.3,0,0", "time and flow cannot be told"),
        ("t,q\n0,0\n\n0.1,1\n0.1,0", "line 5: time does not rise"),
        ("0,0\n0.1,1\n0.3,0\n0.9,0", "seems to include diastole"),
    ] {
        lab.write("t.csv", text);
        let ran = lab.try_run("run p.toml --out out --set separation.template=t.csv");
        assert!(ran.status == 2 && one_line(&ran.stderr).contains(words), "{text}: {}", ran.stderr);
    }
}
