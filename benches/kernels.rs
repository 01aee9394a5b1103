//! The arithmetic of the published sweep, for one beat at 200 Hz.
#![allow(missing_docs, reason = "criterion's macros declare public functions")]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use dicrotic_pulse::BLOOD_DENSITY;
use dicrotic_pulse::flow_models::Shape;
use dicrotic_pulse::intensity::Intensity;
use dicrotic_pulse::reservoir::{self, Decay, Diastole, Systole};
use dicrotic_pulse::wave_speed::{Span, pu_loop};
use dicrotic_pulse::windkessel::Windkessel;

const DT: f64 = 0.005;
const NOTCH: usize = 60;

/// The eleven fits, each with its a.
fn fits(p: &[f64]) -> Option<Vec<(Decay, f64)>> {
    let (whole, last23) = (Diastole::new(&p[NOTCH..], DT, 1.0)?, Diastole::new(&p[NOTCH..], DT, 2.0 / 3.0)?);
    let (systole, pn) = (Systole::new(&p[..=NOTCH], DT)?, Some(p[NOTCH]));
    let reference = whole.fit(pn, None)?;
    let free = [whole.fit(None, None), Some(reference), last23.fit(None, None), last23.fit(pn, None)];
    let held =
        [0.25, 0.5, 0.75, 1.25, 1.5, 1.75, 2.0].map(|share| whole.fit(pn, Some(share * reference.p_inf)));
    free.into_iter().chain(held).map(|decay| decay.zip(systole.rate(&decay?).map(|rate| rate.a))).collect()
}

fn kernels(criterion: &mut Criterion) {
    let u = Shape::usual().flow(NOTCH, 181);
    let q: Vec<f64> = u.iter().map(|u| 370.0 * u).collect();
    let p = Windkessel::new(0.7, 1.2, 0.06, Some(0.005), 35.0).pressure(&q, DT);
    let (decay, a) = fits(&p).expect("eleven fits")[1];

    criterion.bench_function("eleven fits", |bencher| bencher.iter(|| fits(black_box(&p))));
    criterion.bench_function("reservoir pressure and velocity", |bencher| {
        bencher.iter(|| {
            let p = black_box(&p);
            (reservoir::pressure(p, DT, a, &decay), reservoir::velocity(p, &u, NOTCH..=180, decay.p_inf))
        });
    });
    criterion.bench_function("PU loop", |bencher| {
        bencher.iter(|| pu_loop(black_box(&p[..=NOTCH]), &u[..=NOTCH], DT, BLOOD_DENSITY, Span::default()));
    });
    criterion.bench_function("intensity and its waves", |bencher| {
        bencher.iter(|| {
            Intensity::of_pressure_and_velocity(black_box(&p), &u, DT, BLOOD_DENSITY, 3.0).waves(0, NOTCH)
        });
    });
}

criterion_group!(benches, kernels);
criterion_main!(benches);
