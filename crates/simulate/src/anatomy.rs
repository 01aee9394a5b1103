//! The arteries of one subject: a reference tree, scaled for size, age and pressure.
//!
//! The layout is a reduction of the 116-artery network of the Pulse Wave DataBase (Charlton et al.
//! 2019). Radii, wave speeds and beds are adjusted to give the contour of measured carotid beats.

use crate::MMHG;
use crate::kinds::Artery;
use crate::population::Subject;
use crate::tree::{Tube, Windkessel, flow_shares};

/// The tube at whose far end an artery's signals are taken.
pub(crate) const fn site(artery: Artery) -> usize {
    match artery {
        Artery::Aorta => 0,
        Artery::Carotid => 2,
        Artery::Brachial => 9,
        Artery::Femoral => 19,
        Artery::Radial => 25,
        Artery::Finger => 27,
    }
}

/// The head's share of cardiac output at rest.
const HEAD_SHARE: f64 = 0.24;

/// Arteries that change together from one subject to the next.
#[derive(Clone, Copy, PartialEq)]
enum Region {
    Thorax,
    Head,
    Branch,
    Abdomen,
    Arm,
}
use Region::{Abdomen, Arm, Branch, Head, Thorax};

/// Parent, count, region, length (cm), radius (mm), wave speed (m/s), and the bed's share of cardiac
/// output (%), in a person of 45 years, 170 cm and 73 kg.
type Segment = (Option<usize>, u8, Region, f64, f64, f64, f64);

#[rustfmt::skip]
const ARTERIES: [Segment; 22] = [
    (None,     1, Thorax,   6.0, 13.50, 6.6,  0.0), //  0 ascending aorta
    (Some(0),  1, Thorax,   5.0, 12.20, 6.6,  0.0), //  1 aortic arch
    (Some(0),  2, Head,    10.0,  3.35, 6.6,  0.0), //  2 common carotid, to the probe
    (Some(2),  1, Head,     4.0,  3.35, 6.6,  0.0), //  3 common carotid, beyond it
    (Some(3),  1, Head,    16.0,  2.93, 7.9,  7.0), //  4 internal carotid
    (Some(3),  1, Head,    14.0,  2.39, 7.9,  3.0), //  5 external carotid
    (Some(1),  2, Head,    15.0,  1.80, 7.5,  2.0), //  6 vertebral
    (Some(1),  2, Branch,  14.0,  4.50, 7.5,  0.0), //  7 subclavian and axillary
    (Some(7),  1, Branch,  20.0,  3.35, 7.6,  0.0), //  8 upper brachial
    (Some(8),  1, Branch,  12.0,  2.70, 7.6,  0.0), //  9 lower brachial
    (Some(9),  2, Branch,  23.0,  1.90, 8.7,  2.0), // 10 radial and ulnar
    (Some(1),  1, Thorax,   7.0, 11.00, 7.0,  0.0), // 11 upper thoracic aorta
    (Some(11), 1, Thorax,  11.0,  9.70, 7.4,  0.0), // 12 lower thoracic aorta
    (Some(12), 2, Branch,   7.0,  3.80, 7.5, 12.5), // 13 coeliac and mesenteric
    (Some(12), 1, Abdomen,  7.0, 11.00, 6.9,  0.0), // 14 upper abdominal aorta
    (Some(14), 2, Branch,   4.0,  3.00, 7.5, 10.0), // 15 renal
    (Some(14), 1, Abdomen, 11.0,  9.80, 6.9,  0.0), // 16 lower abdominal aorta
    (Some(16), 2, Abdomen,  6.0,  6.50, 7.5,  0.0), // 17 common iliac
    (Some(17), 1, Branch,   6.0,  3.10, 7.6,  3.5), // 18 internal iliac
    (Some(17), 1, Branch,  14.5,  3.75, 7.6,  0.0), // 19 external iliac
    (Some(19), 1, Branch,  44.0,  3.00, 8.3,  0.0), // 20 femoral
    (Some(20), 2, Branch,  33.0,  1.90, 9.4,  4.0), // 21 tibial
];

/// An arm out to a finger, whose beds reflect at every frequency and so make the peak and trough of a
/// peripheral pulse. Its count of 0 leaves the rest of the tree, and so the subject, as they are.
#[rustfmt::skip]
const ARM: [Segment; 7] = [
    (Some(1),  0, Arm, 14.0, 4.50, 8.1, 0.0),  // 22 subclavian and axillary
    (Some(22), 1, Arm, 20.0, 3.50, 8.2, 0.0),  // 23 upper brachial
    (Some(23), 1, Arm, 12.0, 2.80, 8.2, 0.0),  // 24 lower brachial
    (Some(24), 2, Arm, 23.0, 1.50, 9.4, 0.0),  // 25 radial and ulnar
    (Some(25), 1, Arm,  2.0, 1.30, 9.4, 0.6),  // 26 palmar arch
    (Some(26), 1, Arm, 16.0, 0.70, 6.0, 0.0),  // 27 digital, to the probe
    (Some(27), 1, Arm,  4.0, 0.70, 6.0, 0.05), // 28 digital, beyond it
];

/// The subject's arterial tree, as far as is needed to record `artery`.
pub(crate) fn tree(subject: &Subject, artery: Artery) -> Vec<Tube> {
    let stiffness = stiffness(subject);
    let arm = if site(artery) < ARTERIES.len() { &[][..] } else { &ARM };
    let mut tree: Vec<Tube> =
        ARTERIES.iter().chain(arm).map(|segment| tube(segment, subject, stiffness)).collect();
    // A change in the head's share is made up by all beds, so that the shares still add up to 1.
    let total = flow_shares(&tree)[0];
    tree.iter_mut().filter_map(|tube| tube.bed.as_mut()).for_each(|bed| bed.share /= total);
    tree
}

/// Wave speed in the elastic arteries as a multiple of the reference. Exercise raises it as MAP^0.7.
fn stiffness(subject: &Subject) -> f64 {
    let (exertion, scale) = (&subject.exertion, &subject.scale);
    let usual = ((subject.sbp - subject.dbp) / exertion.pulse_pressure / scale.pulse_pressure / 54.0)
        .powf(0.4)
        * (subject.expected_map() / exertion.map / 99.0).powf(0.25)
        * (0.08 * subject.ageing() + 0.05 * subject.traits.stiffness).exp();
    subject.given_c.map_or(usual, |c| c / scale.wave_speed / ARTERIES[site(Artery::Carotid)].5)
        * exertion.map.powf(0.7)
}

fn tube(segment: &Segment, subject: &Subject, stiffness: f64) -> Tube {
    let &(parent, count, region, length, radius, c, share) = segment;
    let (size, ageing, traits) = (subject.surface_area() / 1.86, subject.ageing(), &subject.traits);
    let distended = subject.exertion.map.powf(0.25);
    // With age the thoracic aorta widens while the vessels below it do not, and more of the wave returns.
    let width = match region {
        Thorax => size.sqrt() * (0.07 * ageing + 0.03 * traits.aortic_width).exp(),
        Head => size.powf(0.3) * (0.02 * ageing + 0.035 * traits.carotid_width).exp() * distended,
        Branch | Arm => size.sqrt(),
        Abdomen => size.sqrt() * (-0.015 * ageing).exp(),
    };
    // Scaled like the rest, a mouse's carotid would be too narrow to pass the pulse.
    let bore = if region == Head { subject.scale.length() } else { subject.scale.radius() };
    let stiffening = match region {
        // Muscular arteries stiffen less than elastic ones.
        Branch => stiffness.powf(0.5),
        Arm => stiffness.powf(0.5) * (0.07 * traits.arm_tone).exp(),
        _ => stiffness,
    };
    let retardation = match region {
        // The carotid wall is purely elastic, so that its tube law has one wave speed at every frequency.
        Head => 0.0,
        Arm => 0.004,
        _ => 0.0055,
    };
    let mut tube = Tube {
        parent,
        count: count.into(),
        length: length / 100.0 * subject.height / 170.0,
        radius: radius / 1000.0 * width * bore,
        c: c * stiffening * subject.scale.wave_speed,
        retardation: retardation * subject.scale.time,
        bed: None,
    };
    tube.bed = (share > 0.0).then(|| bed(&tube, region, share / 100.0, subject, stiffness));
    tube
}

/// A bed whose resistance passes its share of the expected output, and whose Z₀ matches its artery
/// except in the hand.
fn bed(tube: &Tube, region: Region, share: f64, subject: &Subject, stiffness: f64) -> Windkessel {
    // The outflow pressure is given as a share of MAP. The head's is low, which keeps its diastolic flow up.
    // In exercise its flow rises less than cardiac output, and its vessels stiffen. Other beds take the rest.
    let kept = subject.exertion.head_flow / subject.exertion.heart_rate;
    let (share, outflow, rc) = match region {
        Head => (share * (0.07 * subject.traits.head_flow).exp() * kept, 0.4, 0.10 * kept.powi(2)),
        _ => (share * (1.0 + (1.0 - kept) * HEAD_SHARE / (1.0 - HEAD_SHARE)), 0.69, 0.27),
    };
    let resistance = (1.0 - outflow) * subject.expected_map() * MMHG / (share * subject.expected_output());
    let (z0, rc) = match region {
        Arm => (0.8 * resistance, 0.02),
        _ => (tube.characteristic_impedance().min(0.8 * resistance), rc),
    };
    Windkessel { z0, r: resistance - z0, rc: rc * subject.scale.time / stiffness, share }
}
