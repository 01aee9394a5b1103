//! Impedance, wave separation and Windkessel fits from pressure and flow.

use std::f64::consts::{PI, TAU};

use crate::support::{Lab, assert_near, csv};

fn flow(t: f64) -> f64 {
    420.0 * (PI * (t.rem_euclid(0.9) / 0.3).min(1.0)).sin().powi(2)
}

#[test]
fn a_three_element_windkessel_gives_back_its_parameters_and_its_impedance() {
    let (r, c, zc, p_inf, step) = (0.9, 1.4, 0.06, 25.0, 1e-4);
    // Twenty beats by the midpoint rule reach the steady state.
    let stored: Vec<f64> = (0..189_001)
        .scan(60.0, |p, i| {
            let (now, t) = (*p, f64::from(i) * step);
            let slope = |t: f64, p: f64| (flow(t) - p / r) / c;
            *p += step * slope(t + step / 2.0, now + step / 2.0 * slope(t, now));
            Some(now)
        })
        .skip(180_000)
        .collect();
    let lab = Lab::new();
    lab.write(
        "a.csv",
        csv("p_mmHg,q_ml_s", 0.9, 500.0, |t| {
            vec![p_inf + stored[(t / step).round() as usize] + zc * flow(t), flow(t)]
        }),
    );
    lab.run("run a.csv --out out");

    let fit = lab.table("out/windkessel").only("model", "wk3");
    for (column, truth) in [("resistance", r), ("compliance", c), ("zc", zc), ("p_inf", p_inf)] {
        assert_near(fit.number(column) / truth, 1.0, 2e-3);
    }
    let impedance = lab.table("out/impedance");
    for k in 1..5 {
        let x = TAU * k as f64 / 0.9 * r * c;
        let (re, im) = (zc + r / (1.0 + x * x), -r * x / (1.0 + x * x));
        assert_near(impedance.numbers("modulus")[k], re.hypot(im), 1e-5);
        assert_near(impedance.numbers("phase")[k], im.atan2(re), 1e-4);
    }
    let power = lab.table("out/waves_pq");
    assert!(
        power.nulls("c") == 1
            && power.texts("flags")[0].contains("no_area")
            && power.number("fcw_area") > 0.0
    );
}

#[test]
fn an_echo_is_separated_by_flow_or_by_velocity() {
    let lab = Lab::new();
    let waves = |t: f64| (flow(t) / 14.0, 0.4 * flow(t - 0.15) / 14.0);
    for (name, header, zc) in [("flow", "q_ml_s", 0.08), ("velocity", "u_m_s", 40.0)] {
        let signals =
            |t| Some(waves(t)).map(|(out, back)| vec![80.0 + out + back, (out - back) / zc]).unwrap();
        lab.write(&format!("in/{name}.csv"), csv(&format!("p_mmHg,{header}"), 0.9, 500.0, signals));
    }
    lab.run("run in --out out");
    let found = lab.table("out/separation").only("flow", "measured");
    for (column, truth) in [
        ("pf_amplitude", 30.0),
        ("pb_amplitude", 12.0),
        ("rm", 0.4),
        ("ri", 0.4 / 1.4),
        ("return_time", 0.15),
    ] {
        found.numbers(column).into_iter().for_each(|value| assert_near(value, truth, 1e-6));
    }
    assert_near(found.numbers("zc")[0], 0.08, 1e-9);
    assert_eq!(found.nulls("zc"), 1);
}
