//! Wave speed and intensity in tubes whose waves are known.

use std::f64::consts::PI;

use crate::support::{Lab, PA_PER_MMHG, assert_near, csv};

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
