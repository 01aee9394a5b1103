//! Who is simulated: the 1,037 adults of table 1 in Pomella et al. 2020, Proc IMechE H 234:1300, or the
//! young adults of chapters 3 and 4 of Pomella's thesis, or rodents.

use std::sync::LazyLock;

use crate::kinds::Population;
use crate::random::{Purpose, Stream, correlated};
use crate::scale::Scale;

/// One subject at one visit.
#[derive(Clone, Debug)]
pub(crate) struct Subject {
    pub(crate) population: Population,
    pub(crate) scale: Scale,
    pub(crate) sex: &'static str,
    /// Years.
    pub(crate) age: f64,
    /// cm. A rodent's is that of a person shrunk to its weight.
    pub(crate) height: f64,
    /// kg.
    pub(crate) weight: f64,
    /// Brachial or, in a rodent, aortic, mmHg.
    pub(crate) sbp: f64,
    /// Brachial or, in a rodent, aortic, mmHg.
    pub(crate) dbp: f64,
    /// Length of a beat, s.
    pub(crate) period: f64,
    pub(crate) traits: Traits,
    /// Carotid wave speed at rest, m/s, where it does not follow from age and pressure.
    pub(crate) given_c: Option<f64>,
    pub(crate) exertion: Exertion,
}

/// Normal scores for what sets apart two people of the same age, size and pressure.
#[derive(Clone, Debug)]
pub(crate) struct Traits {
    pub(crate) stiffness: f64,
    pub(crate) carotid_width: f64,
    pub(crate) aortic_width: f64,
    pub(crate) head_flow: f64,
    pub(crate) ejection_time: f64,
    pub(crate) ejection_shape: f64,
    pub(crate) arm_tone: f64,
}

/// Mean and standard deviation.
#[derive(Clone, Copy)]
struct Moments(f64, f64);

impl Moments {
    fn normal(self, z: f64) -> f64 {
        self.0 + self.1 * z
    }

    fn log_normal(self, z: f64) -> f64 {
        let variance = (self.1 / self.0).powi(2).ln_1p();
        self.0 * (variance.sqrt() * z - variance / 2.0).exp()
    }
}

/// Sex, count, and the moments of age, height, weight, SBP, DBP and heart rate.
type Stratum = (&'static str, usize, [(u8, u8); 6]);

const STRATA: [Stratum; 8] = [
    ("F", 162, [(38, 2), (165, 6), (66, 10), (123, 12), (74, 10), (65, 10)]),
    ("M", 149, [(38, 2), (178, 6), (81, 11), (132, 12), (75, 10), (61, 8)]),
    ("F", 142, [(43, 2), (165, 6), (65, 10), (126, 15), (75, 10), (66, 10)]),
    ("M", 120, [(44, 1), (176, 7), (81, 11), (133, 12), (79, 10), (61, 12)]),
    ("F", 120, [(48, 1), (163, 6), (66, 11), (128, 13), (75, 9), (66, 8)]),
    ("M", 134, [(48, 1), (175, 6), (82, 11), (135, 13), (79, 10), (64, 11)]),
    ("F", 107, [(53, 2), (161, 6), (66, 10), (136, 18), (78, 11), (65, 8)]),
    ("M", 103, [(54, 2), (175, 6), (81, 11), (137, 14), (80, 9), (62, 12)]),
];

/// The thesis gives age and size for both sexes together. The split, pressures and heart rates are assumed.
const YOUNG: [Stratum; 2] = [
    ("F", 6, [(27, 2), (163, 7), (63, 4), (114, 10), (68, 7), (68, 8)]),
    ("M", 6, [(27, 2), (175, 7), (71, 4), (124, 10), (70, 7), (64, 8)]),
];

const ATHLETES: Stratum = ("M", 8, [(27, 4), (176, 10), (68, 4), (125, 12), (65, 5), (53, 5)]);

/// The moments of a rodent's age, weight, SBP, DBP and heart rate. All are assumed.
const RATS: [Moments; 5] =
    [Moments(0.3, 0.03), Moments(0.35, 0.03), Moments(125.0, 9.0), Moments(90.0, 8.0), Moments(370.0, 25.0)];
const MICE: [Moments; 5] = [
    Moments(0.3, 0.03),
    Moments(0.027, 0.002),
    Moments(116.0, 8.0),
    Moments(83.0, 7.0),
    Moments(570.0, 39.0),
];

/// The stratum of each of 1,037 successive subjects. The strata are spread evenly, so that the first n
/// subjects are in the table's proportions for any n.
static ENROLMENT: LazyLock<Vec<&Stratum>> = LazyLock::new(|| {
    let places = |stratum: &'static Stratum| {
        (0..stratum.1).map(move |i| ((i as f64 + 0.5) / stratum.1 as f64, stratum))
    };
    let mut places: Vec<_> = STRATA.iter().flat_map(places).collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places.into_iter().map(|(_, stratum)| stratum).collect()
});

/// The correlation of SBP with DBP. With it, MAP varies about as much as in the table.
const SBP_WITH_DBP: f64 = 0.7;

/// The sex of subject `index`, and the moments of its age, height, weight, SBP, DBP and heart rate.
fn group(population: Population, index: usize) -> (&'static str, [Moments; 6]) {
    let people =
        |&(sex, _, moments): &Stratum| (sex, moments.map(|(mean, sd)| Moments(mean.into(), sd.into())));
    let rodents = |[age, weight, sbp, dbp, rate]: [Moments; 5]| {
        let height = 170.0 * Scale::of(population).length();
        (["F", "M"][index % 2], [age, Moments(height, 0.03 * height), weight, sbp, dbp, rate])
    };
    match population {
        Population::MiddleAged => people(ENROLMENT[index % ENROLMENT.len()]),
        Population::Young => people(&YOUNG[index % YOUNG.len()]),
        Population::Athletes => people(&ATHLETES),
        Population::Rats => rodents(RATS),
        Population::Mice => rodents(MICE),
    }
}

impl Subject {
    /// Subject `index` at `visit`, both counted from 0. Every visit has the table's distribution.
    pub(crate) fn draw(population: Population, seed: u64, index: usize, visit: usize) -> Subject {
        let (sex, [age, height, weight, sbp, dbp, rate]) = group(population, index);
        let scale = Scale::of(population);
        let mut person = Stream::new(seed, index, 0, Purpose::Person);
        let mut day = Stream::new(seed, index, visit, Purpose::Visit);

        let (z_age, z_height, z_build) = (person.even_score(), person.score(), person.score());
        // `repeatability` is the correlation between two visits.
        let mut score = |repeatability: f64| correlated(repeatability.sqrt(), person.score(), day.score());
        let z_dbp = correlated(0.25, z_build, score(0.8));
        let (pulse, pulse_with_dbp) = pulse_pressure(sbp, dbp);
        let pulse = pulse.log_normal(correlated(pulse_with_dbp, z_dbp, score(0.8)));
        let rate = rate.log_normal(correlated(0.2, z_dbp, score(0.75)));
        Subject {
            population,
            scale,
            sex,
            age: age.normal(z_age),
            height: height.normal(z_height),
            weight: weight.log_normal(correlated(0.45, z_height, z_build)),
            sbp: dbp.normal(z_dbp) + pulse,
            dbp: dbp.normal(z_dbp),
            period: scale.whole_period(rate),
            given_c: None,
            exertion: Exertion::REST,
            traits: Traits {
                stiffness: score(0.8),
                carotid_width: score(0.95),
                aortic_width: score(1.0),
                head_flow: score(0.7),
                ejection_time: score(0.7),
                ejection_shape: score(0.8),
                arm_tone: score(0.7),
            },
        }
    }

    pub(crate) fn heart_rate(&self) -> f64 {
        60.0 / self.period
    }

    pub(crate) fn resting_heart_rate(&self) -> f64 {
        self.heart_rate() / self.exertion.heart_rate
    }

    /// Body surface area in m², √(height·weight/3600), of a person with this build.
    pub(crate) fn surface_area(&self) -> f64 {
        (self.height / self.scale.length() * self.weight / self.scale.mass / 3600.0).sqrt()
    }

    /// Decades above the cohort's mean age. Rodents have the reference arteries at any age.
    pub(crate) fn ageing(&self) -> f64 {
        if self.population.is_rodent() { 0.0 } else { (self.age - 45.0) / 10.0 }
    }

    /// MAP in mmHg by the table's form factor. The model's own MAP is the mean of its brachial wave.
    pub(crate) fn expected_map(&self) -> f64 {
        self.dbp + 0.42 * (self.sbp - self.dbp)
    }

    /// Cardiac output in m³/s at 2.8 l/min per m², before the stroke volume is tuned. Exercise raises it
    /// as much as heart rate.
    pub(crate) fn expected_output(&self) -> f64 {
        2.8e-3 / 60.0
            * self.surface_area()
            * (self.resting_heart_rate() * self.scale.time / 64.0).sqrt()
            * self.scale.flow()
            * self.exertion.heart_rate
    }
}

/// The moments of SBP − DBP, and its correlation with DBP.
fn pulse_pressure(sbp: Moments, dbp: Moments) -> (Moments, f64) {
    let sd = (sbp.1.powi(2) + dbp.1.powi(2) - 2.0 * SBP_WITH_DBP * sbp.1 * dbp.1).sqrt();
    (Moments(sbp.0 - dbp.0, sd), (SBP_WITH_DBP * sbp.1 - dbp.1) / sd)
}

/// What exercise multiplies. At rest each is 1.
#[derive(Clone, Debug)]
pub(crate) struct Exertion {
    pub(crate) heart_rate: f64,
    pub(crate) pulse_pressure: f64,
    pub(crate) map: f64,
    /// Mean flow to the head.
    pub(crate) head_flow: f64,
}

impl Exertion {
    pub(crate) const REST: Exertion =
        Exertion { heart_rate: 1.0, pulse_pressure: 1.0, map: 1.0, head_flow: 1.0 };
}
