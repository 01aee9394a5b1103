use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn tube(parent: Option<usize>, length: f64, radius: f64) -> Tube {
    Tube { parent, count: 1.0, length, radius, c: 6.0, retardation: 0.0, bed: None }
}

fn ended(tube: Tube, r_over_z0: f64, share: f64) -> Tube {
    let z0 = tube.characteristic_impedance();
    Tube { bed: Some(Windkessel { z0, r: r_over_z0 * z0, rc: 0.1, share }), ..tube }
}

fn input_impedance(tree: &[Tube], omega: f64) -> Complex64 {
    let mut scratch = vec![Complex64::ZERO; tree.len()];
    admittance(tree, omega, &mut scratch.clone(), &mut scratch).inv()
}

fn pulse() -> Wave {
    Wave { period: 1.0, harmonics: [1e-4, 2e-4, 1e-4, 5e-5].map(Complex64::from).to_vec() }
}

/// So wide that viscosity does not count.
const WIDE: f64 = 10.0;

#[test]
fn a_matched_line_delays_the_wave_and_has_p_equal_to_rho_c_u() {
    let tree = [ended(tube(None, 0.6, WIDE), 0.0, 1.0)];
    let [end] = solve(&tree, &pulse(), [0]);
    for t in [0.0, 0.13, 0.5, 0.77] {
        assert!((end.flow.at(t) - pulse().at(t - 0.1)).abs() < 1e-7);
        let u = (end.flow.at(t) - end.flow.mean()) / tree[0].area();
        assert!(((end.pressure.at(t) - end.pressure.mean()) / (RHO * 6.0 * u) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_single_tube_has_the_impedance_of_a_lossless_line() {
    let tree = [ended(tube(None, 0.4, WIDE), 8.0, 1.0)];
    let zc = tree[0].characteristic_impedance();
    for omega in [3.0, 17.0, 60.0] {
        let load = zc + 8.0 * zc / Complex64::new(1.0, 0.1 * omega);
        let tangent = Complex64::new(0.0, f64::tan(omega * 0.4 / 6.0));
        let expected = zc * (load + zc * tangent) / (zc + load * tangent);
        assert!((input_impedance(&tree, omega) / expected - 1.0).norm() < 1e-3);
    }
}

#[test]
fn mean_pressure_is_flow_times_resistance() {
    let tree = [tube(None, 0.3, 0.004), Tube { count: 2.0, ..ended(tube(Some(0), 0.2, 0.002), 5.0, 0.5) }];
    let poiseuille = |length: f64, radius: f64| 8.0 * MU * length / (PI * radius.powi(4));
    let tubes = poiseuille(0.3, 0.004) + poiseuille(0.2, 0.002) / 2.0;
    let [end] = solve(&tree, &pulse(), [1]);
    assert!((end.pressure.mean() / (-1e-4 * tubes) - 1.0).abs() < 1e-12);
    assert!((end.flow.mean() - 5e-5).abs() < 1e-18);
    let beds = 6.0 * tree[1].characteristic_impedance() / 2.0;
    assert!((input_impedance(&tree, 1e-6) / (tubes + beds) - 1.0).norm() < 1e-5);
}

#[test]
fn viscous_loss_is_within_two_per_cent_of_womersley() {
    let artery = tube(None, 1.0, 0.003);
    for alpha in [0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 10.0, 20.0] {
        // 1 − F₁₀ = I₂(z)/I₀(z) at z = α√i, by the power series of both.
        let quarter = Complex64::new(0.0, alpha * alpha / 4.0);
        let (mut term, mut i0, mut i2) = (Complex64::ONE, Complex64::ZERO, Complex64::ZERO);
        for m in (1..60).map(f64::from) {
            i0 += term;
            i2 += term * quarter / (m * (m + 1.0));
            term *= quarter / (m * m);
        }
        let omega = alpha * alpha * MU / (RHO * 9e-6);
        let exact = Complex64::new(0.0, omega * RHO / artery.area()) * i0 / i2;
        assert!((artery.series_impedance(omega) / exact - 1.0).norm() < 0.02, "α = {alpha}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn cutting_a_tube_in_two_changes_nothing_and_no_tube_makes_energy(
        radius in 0.001..0.015, cut in 0.01..0.49, retardation in 0.0..0.01, r in 0.0..30.0, omega in 1.0..400.0,
    ) {
        let part = |parent, length| Tube { retardation, ..tube(parent, length, radius) };
        let whole = input_impedance(&[ended(part(None, 0.5), r, 1.0)], omega);
        let halves = input_impedance(&[part(None, cut), ended(part(Some(0), 0.5 - cut), r, 1.0)], omega);
        prop_assert!((halves / whole - 1.0).norm() < 1e-9);
        prop_assert!(whole.re > 0.0);
    }
}
