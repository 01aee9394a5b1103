//! The time that each fitted flow model takes for one beat.
#![allow(missing_docs, reason = "criterion's macros declare public functions")]

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use dicrotic_pulse::flow_models::{Shape, min_work, windkessel};
use dicrotic_pulse::windkessel::Windkessel;

/// A beat of 0.9 s: the pressure of a Windkessel, and an echo that gives it a shoulder.
fn beat(rate: usize) -> (Vec<f64>, f64, usize) {
    let (dt, notch, delay) = (1.0 / rate as f64, rate * 3 / 10, rate / 8);
    let q: Vec<f64> = Shape::usual().flow(notch, rate * 9 / 10 + 1).iter().map(|q| 370.0 * q).collect();
    let mut p = Windkessel::new(0.37, 1.0, 0.06, Some(0.005), 65.0).pressure(&q, dt);
    p[delay..].iter_mut().zip(&q).for_each(|(p, q)| *p += 0.02 * q);
    (p, dt, notch)
}

fn flow_models(criterion: &mut Criterion) {
    for rate in [128, 1000] {
        let (p, dt, notch) = beat(rate);
        criterion.bench_function(&format!("windkessel/{rate} Hz"), |bencher| {
            bencher.iter(|| windkessel(black_box(&p), dt, notch).expect("a fit"));
        });
        criterion.bench_function(&format!("min_work/{rate} Hz"), |bencher| {
            bencher.iter(|| min_work(black_box(&p), dt, notch).expect("a fit"));
        });
    }
}

criterion_group!(benches, flow_models);
criterion_main!(benches);
