//! The six intraclass correlations of Shrout and Fleiss (1979).

use dicrotic_schema::summaries::IccRow;

use super::anova::OneWay;
use crate::case::Case;
use crate::distributions::{f_critical, f_survival};
use crate::moments::{Moments, squares_beyond_rounding};
use crate::notes::Notes;

const FORMS: [&str; 6] = ["ICC1", "ICC2", "ICC3", "ICC1k", "ICC2k", "ICC3k"];

pub(crate) fn rows(case: &Case) -> Vec<IccRow> {
    let levels: Vec<usize> = (0..case.samples.len()).collect();
    let (columns, used) = case.complete(&levels);
    let (n, k) = (columns[0].len(), columns.len());
    let rows = FORMS.into_iter().zip(forms(&columns)).map(|(form, (mut row, notes))| {
        let mut used = used;
        used.notes |= notes;
        (row.key, row.n, row.k, row.tally) = (case.key(form), n as i32, k as i32, case.tally_all(used));
        row
    });
    rows.collect()
}

/// The forms in the order of [`FORMS`], from one list of values for each level.
fn forms(columns: &[Vec<f64>]) -> [(IccRow, Notes); 6] {
    let (n, k) = (columns[0].len(), columns.len());
    if n < 2 || k < 2 {
        let notes = if k < 2 { Notes::TOO_FEW_LEVELS } else { Notes::TOO_FEW_SUBJECTS };
        return FORMS.map(|_| (IccRow::default(), notes));
    }
    let ms = MeanSquares::of(columns);
    let (n, k) = (ms.n, ms.k);
    let icc1 = ms.ratio_form(ms.within, n * (k - 1.0));
    let icc3 = ms.ratio_form(ms.error, (n - 1.0) * (k - 1.0));
    let icc2 = Form { estimate: ms.absolute_agreement(), ..icc3 };
    [icc1, icc2, icc3, icc1.of_mean(k), icc2.of_mean(k), icc3.of_mean(k)].map(|form| form.row(&ms))
}

/// The two-way analysis of variance of n subjects at k levels.
pub(super) struct MeanSquares {
    pub(super) n: f64,
    pub(super) k: f64,
    /// BMS, between subjects.
    pub(super) subjects: f64,
    /// JMS, between levels.
    pub(super) levels: f64,
    /// EMS, what is left after subjects and levels.
    pub(super) error: f64,
    /// WMS, within subjects.
    within: f64,
}

impl MeanSquares {
    pub(super) fn of(columns: &[Vec<f64>]) -> MeanSquares {
        let (n, k) = (columns[0].len(), columns.len());
        let levels: Vec<Moments> = columns.iter().map(|column| Moments::of(column)).collect();
        let (mut ss_subjects, mut ss_error, mut centred) = (0.0, 0.0, Vec::new());
        for subject in 0..n {
            centred.clear();
            centred
                .extend(columns.iter().zip(&levels).map(|(column, level)| level.deviation(column[subject])));
            let effect = centred.iter().sum::<f64>() / k as f64;
            ss_subjects += k as f64 * effect * effect;
            ss_error += centred.iter().map(|x| (x - effect).powi(2)).sum::<f64>();
        }
        let scale = levels.iter().fold(0.0, |scale, level| level.scale.max(scale));
        let [ss_subjects, ss_error] =
            [ss_subjects, ss_error].map(|ss| squares_beyond_rounding(ss, n * k, scale));
        let ss_levels = OneWay::of(&levels).ss_between;
        let (n, k) = (n as f64, k as f64);
        MeanSquares {
            n,
            k,
            subjects: ss_subjects / (n - 1.0),
            levels: ss_levels / (k - 1.0),
            error: ss_error / ((n - 1.0) * (k - 1.0)),
            within: (ss_levels + ss_error) / (n * (k - 1.0)),
        }
    }

    /// ICC1 (`noise` is WMS) or ICC3 (EMS): (F − 1) / (F + k − 1) with F = BMS / noise. Its limits are
    /// the same function of F over, and F times, the 97.5 % points of F.
    fn ratio_form(&self, noise: f64, df2: f64) -> Form {
        let (bms, df1) = (self.subjects, self.n - 1.0);
        let icc = |bms: f64| (bms - noise) / (bms + (self.k - 1.0) * noise);
        let estimate = [icc(bms), icc(bms / f_critical(df1, df2)), icc(bms * f_critical(df2, df1))];
        Form { estimate, noise, df2 }
    }

    /// ICC2 = (BMS − EMS) / (BMS + (k − 1)·EMS + k·(JMS − EMS) / n), with limits on Satterthwaite's ν.
    fn absolute_agreement(&self) -> [f64; 3] {
        let &MeanSquares { n, k, subjects: bms, levels: jms, error: ems, .. } = self;
        let icc = |bms: f64| (bms - ems) / (bms + (k - 1.0) * ems + k * (jms - ems) / n);
        let rho = icc(bms);
        let (a, b) = (k * rho * jms, (n * (1.0 + (k - 1.0) * rho) - k * rho) * ems);
        let (a, b) = (a / a.hypot(b), b / a.hypot(b));
        let nu = (k - 1.0) * (n - 1.0) * (a + b).powi(2) / ((n - 1.0) * a * a + b * b);
        [rho, icc(bms / f_critical(n - 1.0, nu)), icc(bms * f_critical(nu, n - 1.0))]
    }
}

#[derive(Clone, Copy)]
struct Form {
    /// The correlation, then its lower and upper limits.
    estimate: [f64; 3],
    /// The denominator of the F that tests it, and the degrees of freedom of that.
    noise: f64,
    df2: f64,
}

impl Form {
    /// The form for the mean of k levels: k·ρ / (1 + (k − 1)·ρ) (Spearman–Brown). Past its pole, at
    /// ρ = −1 / (k − 1), this would turn the worst agreement into a value above 1.
    fn of_mean(self, k: f64) -> Form {
        let stepped_up = |rho: f64| {
            let denominator = 1.0 + (k - 1.0) * rho;
            if denominator > 1e-12 { k * rho / denominator } else { f64::NAN }
        };
        Form { estimate: self.estimate.map(stepped_up), ..self }
    }

    fn row(self, ms: &MeanSquares) -> (IccRow, Notes) {
        let [icc, low, high] = self.estimate.map(|x| x.is_finite().then_some(x));
        let mut row = IccRow::default();
        (row.icc, row.df1, row.df2) = (icc, Some(ms.n - 1.0), Some(self.df2));
        row.grade = icc.map(|icc| match icc {
            ..0.5 => "low",
            ..=0.7 => "moderate",
            _ => "high",
        });
        if self.noise == 0.0 {
            return (row, Notes::NO_VARIANCE);
        }
        let f = ms.subjects / self.noise;
        (row.f, row.p) = (Some(f), Some(f_survival(f, ms.n - 1.0, self.df2)));
        if ms.subjects == 0.0 {
            return (row, Notes::NO_VARIANCE);
        }
        (row.ci_low, row.ci_high) = (low, high);
        (row, Notes::UNBOUNDED.when([icc, low, high].contains(&None)))
    }
}
