//! Wave speed and intensity in tubes whose waves are known.

use std::f64::consts::PI;

use crate::support::{Lab, PA_PER_MMHG, assert_near, csv, pressure, velocity};

/// Pulses of height 1 that last 0.3 s: one with a soft foot and one with a sharp foot.
const PULSES: [fn(f64) -> f64; 2] = [|x| (PI * x).sin().powi(2), |x| (PI * x).sin()];

fn tube(pulse: fn(f64) -> f64, c: f64, rate: f64) -> String {
    let wave = |t: f64| 35.0 * pulse((t / 0.3).clamp(0.0, 1.0));
    csv("pressure_mmHg,velocity_m_s", 0.9, rate, |t| {
        let (forward, backward) = (wave(t - 0.0123), 0.35 * wave(t - 0.14));
        vec![75.0 + forward + backward, 0.1 + (forward - backward) * PA_PER_MMHG / (1050.0 * c)]
    })
}

#[test]
fn a_tube_with_a_late_echo_gives_its_speed_and_the_same_areas_at_any_rate() {
    let lab = Lab::new();
    let speeds = [4.0, 6.5, 11.0];
    for (shape, pulse) in PULSES.into_iter().enumerate() {
        for (i, c) in speeds.into_iter().enumerate() {
            lab.write(&format!("slow/{shape}_{i}.csv"), tube(pulse, c, 200.0));
            lab.write(&format!("fast/{shape}_{i}.csv"), tube(pulse, c, 1000.0));
        }
    }
    let [slow, fast] = ["slow", "fast"].map(|folder| {
        lab.run(&format!("run {folder} --out {folder}_out"));
        lab.table(&format!("{folder}_out/waves_pu")).only("variant", "measured")
    });
    for (i, c) in speeds.repeat(2).into_iter().enumerate() {
        assert_near(slow.numbers("c")[i], c, 1e-6);
        assert_near(fast.numbers("c")[i], c, 1e-6);
        assert_near(slow.numbers("fcw_area")[i] / fast.numbers("fcw_area")[i], 1.0, 0.02);
        assert_near(fast.numbers("bcw_area")[i] / fast.numbers("fcw_area")[i], 0.35 * 0.35, 0.002);
        assert_near(
            slow.numbers("fcw_area_per_sample")[i] / slow.numbers("fcw_area")[i],
            0.005 * 0.005,
            1e-15,
        );
    }
    // For the soft foot, ∫(dP/dt)²/ρc over the whole rise; the tails under 5 % hold half a per cent.
    let whole = (35.0 * PA_PER_MMHG * PI / 0.3).powi(2) * 0.075 / (1050.0 * speeds[0]);
    assert_near(fast.numbers("fcw_area")[0] / whole, 0.995, 0.002);
}

/// All four signals of a tube at 6 m/s with an echo. `wobble` changes each sample by about that share.
fn all_signals(wobble: f64) -> String {
    let wave = |t: f64| 35.0 * PULSES[0]((t / 0.3).clamp(0.0, 1.0));
    csv("pressure_mmHg,velocity_m_s,diameter_mm,area_mm2", 0.9, 500.0, |t| {
        let (forward, backward) = (wave(t - 0.02) + 0.2 * wave((t - 0.1) / 2.5), 0.35 * wave(t - 0.15));
        let area = 35.0 * ((forward + backward) * PA_PER_MMHG / (1050.0 * 36.0)).exp();
        let signals = [
            75.0 + forward + backward,
            0.1 + (forward - backward) * PA_PER_MMHG / 6300.0,
            (4.0 / PI * area).sqrt(),
            area,
        ];
        signals
            .iter()
            .zip(1..)
            .map(|(x, k)| x * (1.0 + wobble * (1e4 * t * t * f64::from(k)).sin()))
            .collect()
    })
}

const PAIRS: [&str; 4] = ["waves_pu", "waves_du", "waves_au", "waves_pq"];

#[test]
fn every_pair_of_signals_shows_the_same_waves() {
    let lab = Lab::new();
    lab.write("a.csv", all_signals(0.0));
    lab.run("run a.csv --out out --set waves.wave_speed=6");
    let speeds = lab.table("out/wave_speed");
    for method in ["pu_loop", "lndu_loop", "qa_loop", "lndp_loop", "d2p_loop", "fixed"] {
        assert_near(speeds.only("method", method).number("c"), 6.0, 0.01);
    }
    assert_near(speeds.only("method", "fixed").number("distensibility"), 1.0 / (1050.0 * 36.0), 1e-15);
    let [pu, du, au, pq] = PAIRS.map(|pair| lab.table(&format!("out/{pair}")).only("variant", "measured"));
    for (pair, tolerance) in [(&du, 0.01), (&au, 1e-9), (&pq, 0.2)] {
        assert_eq!(pair.texts("c_method"), ["fixed"]);
        for wave in ["fcw", "bcw", "few", "bew"] {
            let effect = format!("{wave}_pressure_effect");
            assert_near(pair.number(&effect) / pu.number(&effect), 1.0, tolerance);
        }
    }
    // In a tube d ln A = dP/ρc², and dD = D·d ln A/2.
    assert_near(au.number("fcw_area") * 1050.0 * 36.0 / pu.number("fcw_area"), 1.0, 1e-9);
    assert_near(du.number("fcw_area") / au.number("fcw_area"), 0.00345, 0.00005);
    let flow = lab.table("out/hemodynamics");
    assert_near(
        flow.number("resistance") * flow.number("mean_flow"),
        lab.table("out/beats").number("map"),
        1e-9,
    );
    assert_near(flow.number("wd1") / (au.number("fcw_peak") / 2.0), 1.0, 0.01);
}

#[test]
fn a_change_of_one_part_in_1e9_moves_no_area_by_one_part_in_1e6() {
    let lab = Lab::new();
    lab.run("simulate --subjects 40 --noise 0.5 --out exact");
    lab.write("exact/recordings/tube.csv", all_signals(0.0));
    let rounded = |t: f64| vec![(10.0 * pressure(t)).round() / 10.0, (100.0 * velocity(t)).round() / 100.0];
    lab.write("exact/recordings/rounded.csv", csv("p_mmHg,u_m_s", 0.9, 500.0, rounded));
    for (seed, file) in lab.files("exact/recordings").into_iter().enumerate() {
        let text = lab.read(&format!("exact/recordings/{file}"));
        let (header, rows) = text.split_once('\n').unwrap();
        let moved = rows.lines().enumerate().map(|(i, line)| {
            let (time, cells) = line.split_once(',').unwrap();
            let cell = |(k, x): (usize, &str)| {
                x.parse::<f64>().unwrap() * (1.0 + 1e-9 * ((i * i * (k + 2) + seed) as f64).sin())
            };
            cells.split(',').enumerate().map(cell).fold(time.to_owned(), |line, x| format!("{line},{x}"))
                + "\n"
        });
        lab.write(&format!("moved/recordings/{file}"), format!("{header}\n{}", moved.collect::<String>()));
    }
    lab.write("p.toml", "[reservoir]\n[waves]");
    for name in ["exact", "moved"] {
        lab.run(&format!("run p.toml --input {name}/recordings --out {name}/out"));
    }
    for pair in PAIRS {
        let [exact, moved] = ["exact", "moved"].map(|name| lab.table(&format!("{name}/out/{pair}")));
        let (fcw, flags) = (exact.numbers("fcw_area"), exact.texts("flags"));
        for column in ["fcw_area", "bcw_area", "x_area", "few_area", "bew_area"] {
            for (i, (a, b)) in exact.numbers(column).into_iter().zip(moved.numbers(column)).enumerate() {
                // Independent changes of each sample are not small beside the steps of a very faint wave.
                let bound = 1e-6 * a.max(fcw[i] / 50.0);
                // Nor beside ⟨P⟩ − P∞, which reservoir velocity divides by, where that nears 0.
                let is_singular = flags[i].contains("p_inf_above_diastolic");
                assert!(
                    (a - b).abs() < if is_singular { 100.0 * bound } else { bound }
                        || (a.is_nan() && b.is_nan()),
                    "{pair} {column} {i}: {a} {b}"
                );
            }
        }
    }
}

#[test]
fn the_curves_add_up() {
    let lab = Lab::new();
    lab.write("a.csv", all_signals(1e-4));
    lab.run("run a.csv --out out --set output.waveforms=true --set waves.undisturbed_pressure=11 --set waves.wave_speed=6");
    let sums = |variant: &str, cases: &[(&str, &str, &str, f64)]| {
        let curves = lab.table("out/waveforms").only("variant", variant);
        assert!(curves.len() > 400);
        for &(a, b, whole, less) in cases {
            let ((a, b), whole) = ((curves.numbers(a), curves.numbers(b)), curves.numbers(whole));
            (0..curves.len()).for_each(|i| assert_near(a[i] + b[i], whole[i] - less, 1e-9));
        }
    };
    sums(
        "measured",
        &[
            ("p_forward", "p_backward", "pressure", 11.0),
            ("pq_p_forward", "pq_p_backward", "pressure", 11.0),
            ("u_forward", "u_backward", "velocity", 0.0),
            ("du_u_forward", "du_u_backward", "velocity", 0.0),
            ("au_u_forward", "au_u_backward", "velocity", 0.0),
            ("d_forward", "d_backward", "diameter", 0.0),
            ("q_forward", "q_backward", "flow", 0.0),
        ],
    );
    sums(
        "dof2_whole",
        &[
            ("pr", "pex", "pressure", 0.0),
            ("p_forward", "p_backward", "pex", 0.0),
            ("u_forward", "u_backward", "uex", 0.0),
        ],
    );
}
