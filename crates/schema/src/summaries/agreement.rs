//! The rows that say how well levels agree.

use super::{Pair, SummaryKey, Tally};
use crate::table::row;

row! {
    /// One form of the intraclass correlation.
    IccRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// Subjects that have every level.
        Detail n: i32 = "1";
        /// Levels.
        Detail k: i32 = "1";
        /// The intraclass correlation; it may be negative.
        Metric icc: Option<f64> = "1";
        /// The lower end of its 95 % confidence interval.
        Metric ci_low: Option<f64> = "1";
        /// The upper end of its 95 % confidence interval.
        Metric ci_high: Option<f64> = "1";
        /// `high` above 0.7, `low` under 0.5, else `moderate`.
        Detail grade: Option<&'static str>;
        /// The F ratio that tests ICC = 0.
        Metric f: Option<f64> = "1";
        /// The degrees of freedom of F's numerator.
        Detail df1: Option<f64> = "1";
        /// The degrees of freedom of F's denominator.
        Detail df2: Option<f64> = "1";
        /// The chance of so large an F if the ICC is 0.
        Metric p: Option<f64> = "1";
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// The within-subject coefficient of variation.
    CvRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// Subjects that have at least two values.
        Detail n: i32 = "1";
        /// The mean over subjects of SD / |mean|, as a fraction.
        Metric cv_mean: Option<f64> = "1";
        /// The root mean square over subjects of SD / |mean|, as a fraction.
        Metric cv_rms: Option<f64> = "1";
        /// `low` for a cv_mean up to 0.1, `high` from 0.2, else `moderate`.
        Detail grade: Option<&'static str>;
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// Limits of agreement and their confidence intervals.
    Limits {
        /// The lower one.
        Metric lower: Option<f64> = "[unit]";
        /// The lower end of the lower one's 95 % confidence interval (Bland and Altman 1986).
        Metric lower_ci_low: Option<f64> = "[unit]";
        /// The upper end of the lower one's 95 % confidence interval (Bland and Altman 1986).
        Metric lower_ci_high: Option<f64> = "[unit]";
        /// The lower end of the lower one's 95 % confidence interval (Bland and Altman 1999).
        Metric lower_ci1999_low: Option<f64> = "[unit]";
        /// The upper end of the lower one's 95 % confidence interval (Bland and Altman 1999).
        Metric lower_ci1999_high: Option<f64> = "[unit]";
        /// The upper one.
        Metric upper: Option<f64> = "[unit]";
        /// The lower end of the upper one's 95 % confidence interval (Bland and Altman 1986).
        Metric upper_ci_low: Option<f64> = "[unit]";
        /// The upper end of the upper one's 95 % confidence interval (Bland and Altman 1986).
        Metric upper_ci_high: Option<f64> = "[unit]";
        /// The lower end of the upper one's 95 % confidence interval (Bland and Altman 1999).
        Metric upper_ci1999_low: Option<f64> = "[unit]";
        /// The upper end of the upper one's 95 % confidence interval (Bland and Altman 1999).
        Metric upper_ci1999_high: Option<f64> = "[unit]";
    }
}

row! {
    /// The agreement of two levels.
    BlandAltmanRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// The levels.
        Detail pair: Pair;
        /// Subjects that have both levels.
        Detail n: i32 = "1";
        /// The mean of A − B.
        Metric bias: Option<f64> = "[unit]";
        /// The lower end of the 95 % confidence interval of the bias.
        Metric bias_ci_low: Option<f64> = "[unit]";
        /// The upper end of the 95 % confidence interval of the bias.
        Metric bias_ci_high: Option<f64> = "[unit]";
        /// The standard deviation of A − B.
        Metric sd_diff: Option<f64> = "[unit]";
        /// The setting of that name: how many SDs the `loa_` limits lie from the bias.
        Detail limits_sd: Option<f64> = "1";
        /// Limits of agreement at limits_sd SDs from the bias.
        Metric loa: Limits;
        /// Limits of agreement at 1.96 SDs from the bias.
        Metric loa196: Limits;
        /// Limits of agreement at 2 SDs from the bias.
        Metric loa2: Limits;
        /// The median of A − B.
        Metric median_diff: Option<f64> = "[unit]";
        /// The share of the differences that the central range holds.
        Detail central_pct: Option<f64> = "%";
        /// The lower end of the central range: by default the 2.5th percentile.
        Metric central_low: Option<f64> = "[unit]";
        /// The upper end of the central range: by default the 97.5th percentile.
        Metric central_high: Option<f64> = "[unit]";
        /// What it rests on.
        Detail tally: Tally;
    }
}
