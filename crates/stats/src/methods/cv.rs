//! The within-subject coefficient of variation.

use dicrotic_schema::summaries::CvRow;

use crate::case::{Case, Used};
use crate::moments::{Moments, beyond_rounding};
use crate::notes::Notes;

pub(crate) fn rows(case: &Case) -> Vec<CvRow> {
    let repeats =
        case.samples.iter().flat_map(|sample| sample.subjects.iter().zip(&sample.values).zip(&sample.used));
    let mut repeats: Vec<(u32, f64, Used)> =
        repeats.map(|((&subject, &x), &used)| (subject, x, used)).collect();
    repeats.sort_by_key(|repeat| repeat.0);

    let (mut cvs, mut used) = (Vec::new(), Used::default());
    for own in repeats.chunk_by(|a, b| a.0 == b.0).filter(|own| own.len() > 1) {
        let values: Vec<f64> = own.iter().map(|repeat| repeat.1).collect();
        let Some(cv) = coefficient(&values) else {
            used.notes |= Notes::ZERO_MEAN;
            continue;
        };
        cvs.push(cv);
        own.iter().for_each(|repeat| used.add(repeat.2));
        used.notes |=
            Notes::MIXED_SIGNS.when(values.iter().any(|&x| x < 0.0) && values.iter().any(|&x| x > 0.0));
    }
    let mut row = pool(&cvs);
    used.notes |= Notes::TOO_FEW_SUBJECTS.when(cvs.is_empty());
    used.notes |= Notes::NO_VARIANCE.when(row.cv_mean == Some(0.0));
    (row.key, row.tally) = (case.key(""), case.tally_all(used));
    vec![row]
}

/// SD / |mean| of one subject. Without the bars, a negative metric would always be graded low.
fn coefficient(values: &[f64]) -> Option<f64> {
    let moments = Moments::of(values);
    let mean = beyond_rounding(moments.mean(), moments.scale);
    (mean != 0.0).then(|| moments.sd() / mean.abs())
}

/// The mean and the root mean square of the subjects' coefficients.
fn pool(cvs: &[f64]) -> CvRow {
    let mut row = CvRow::default();
    row.n = cvs.len() as i32;
    if !cvs.is_empty() {
        let n = cvs.len() as f64;
        row.cv_mean = Some(cvs.iter().sum::<f64>() / n);
        row.cv_rms = Some((cvs.iter().map(|cv| cv * cv).sum::<f64>() / n).sqrt());
    }
    row.grade = row.cv_mean.map(|cv| match cv {
        ..=0.1 => "low",
        0.2.. => "high",
        _ => "moderate",
    });
    row
}
