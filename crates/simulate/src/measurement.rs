//! What lies between the artery and the file: breathing, the observer and the instruments.

use std::f64::consts::TAU;

use crate::Simulation;
use crate::circulation::{Circulation, Signals};
use crate::design::Place;
use crate::random::{Purpose, Stream};

// Lengths in mm are for a person, and shrink with a rodent's arteries.

/// Standard deviations at `noise = 1`, in mmHg, m/s and mm.
const NOISE: [f64; 3] = [0.25, 0.008, 0.004];
/// The scanner's steps, in thousandths of a m/s and of a mm.
const SCANNER_STEPS: [f64; 2] = [12.0, 13.0];
/// Amplitudes at `breathing = 1`, in mmHg, m/s and mm.
const BREATH: [f64; 3] = [2.0, 0.015, 0.03];
/// The angle of insonation that the scanner assumes, in degrees.
const ANGLE: f64 = 60.0;
/// SDs of an observer's habit and of one recording: in the angle, degrees, and in the wall gates, mm.
const ANGLE_ERROR: [f64; 2] = [0.7, 1.5];
const GATE_ERROR: [f64; 2] = [0.05, 0.08];

pub(crate) fn measure(signals: &mut Signals, model: &Circulation, simulation: &Simulation, place: Place) {
    let stream = |purpose| simulation.stream(place, purpose);
    if simulation.breathing > 0.0 {
        breathe(signals, model, simulation, stream(Purpose::Breath));
    }
    if simulation.observers > 0 {
        let habit = Stream::new(simulation.seed, place.observer, 0, Purpose::Observer);
        observe(signals, model, habit, stream(Purpose::Probe));
    }
    let Signals { pressure, velocity, diameter, .. } = signals;
    let mut noise = stream(Purpose::Noise);
    if simulation.noise > 0.0 {
        for (samples, sd) in [pressure, &mut *velocity, &mut *diameter].into_iter().zip(scaled(NOISE, model))
        {
            samples.iter_mut().for_each(|x| *x += simulation.noise * sd * noise.normal());
        }
    }
    if simulation.scanner {
        // Dividing last gives the very numbers that a file of three decimals is read as.
        for (samples, step) in [velocity, diameter].into_iter().zip(SCANNER_STEPS) {
            samples
                .iter_mut()
                .for_each(|x| *x = (*x * 1000.0 / step + noise.normal()).round() * step / 1000.0);
        }
    }
}

fn scaled([pressure, velocity, diameter]: [f64; 3], model: &Circulation) -> [f64; 3] {
    [pressure, velocity, diameter * model.subject.scale.radius()]
}

/// One breath in about 4.5 beats. It moves pressure, and diameter with it, and shifts the probe.
fn breathe(signals: &mut Signals, model: &Circulation, simulation: &Simulation, mut stream: Stream) {
    let samples_a_breath = model.subject.period * (4.0 + stream.share()) * simulation.sample_rate_hz;
    let (phase, amplitudes) = (stream.share(), scaled(BREATH, model));
    for i in 0..signals.pressure.len() {
        let swing = simulation.breathing * (TAU * (i as f64 / samples_a_breath + phase)).sin();
        let [p, u, d] = amplitudes.map(|amplitude| amplitude * swing);
        signals.pressure[i] += p;
        signals.velocity[i] += u;
        signals.diameter[i] = signals.diameter[i] * model.distension(p * crate::MMHG) + d;
    }
}

/// A wrong angle θ + e scales velocity by cos(θ + e)/cos θ; misplaced gates add to diameter.
fn observe(signals: &mut Signals, model: &Circulation, mut habit: Stream, mut own: Stream) {
    let mut error = |[usual, once]: [f64; 2]| usual * habit.score() + once * own.score();
    let gain = (ANGLE + error(ANGLE_ERROR)).to_radians().cos() / ANGLE.to_radians().cos();
    let offset = error(GATE_ERROR) * model.subject.scale.radius();
    signals.velocity.iter_mut().for_each(|u| *u *= gain);
    signals.diameter.iter_mut().for_each(|d| *d += offset);
}
