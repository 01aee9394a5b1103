//! One module for each test: its arithmetic on slices, and `rows`, which fills its table from a case.
//!
//! What cannot be computed is NaN here, with a note that says why, and null in the table.

pub(crate) mod anova;
pub(crate) mod bland_altman;
pub(crate) mod cv;
pub(crate) mod descriptives;
pub(crate) mod icc;
pub(crate) mod t_paired;
pub(crate) mod tukey;

use arrow_array::RecordBatch;

use crate::case::Case;
use crate::distributions::t_critical;
use crate::moments::Moments;
use crate::notes::Notes;
use crate::{Analysis, Test};

/// The rows of `analysis` for one metric, given its case in each stratum.
pub(crate) fn run(analysis: &Analysis, cases: &[Case]) -> RecordBatch {
    macro_rules! each {
        ($rows:expr) => {
            analysis.test.table().batch(&cases.iter().flat_map($rows).collect::<Vec<_>>())
        };
    }
    match analysis.test {
        Test::Descriptives => each!(descriptives::rows),
        Test::Anova => each!(anova::rows),
        Test::Tukey => each!(tukey::rows),
        Test::TPaired => each!(t_paired::rows),
        Test::Icc => each!(icc::rows),
        Test::Cv => each!(cv::rows),
        Test::BlandAltman => each!(|case| bland_altman::rows(case, analysis.limits_sd)),
    }
}

/// The 95 % interval centre ± t·SE, on the n − 1 degrees of freedom of `sample`, if that has any spread.
fn t_interval(sample: &Moments, centre: f64, se: f64) -> (Option<f64>, Option<f64>) {
    let margin = (sample.ss > 0.0).then(|| t_critical(sample.n - 1) * se);
    (margin.map(|margin| centre - margin), margin.map(|margin| centre + margin))
}

/// Why `sample` has no spread.
fn spread_notes(sample: &Moments) -> Notes {
    if sample.n < 2 { Notes::TOO_FEW_SUBJECTS } else { Notes::NO_VARIANCE.when(sample.ss == 0.0) }
}
