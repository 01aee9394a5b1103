//! The rows that describe one level at a time.

use super::{SummaryKey, Tally};
use crate::Label;
use crate::table::row;

row! {
    /// The centre and spread of one level.
    DescriptivesRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// Subjects.
        Detail n: i32 = "1";
        /// The mean.
        Metric mean: Option<f64> = "[unit]";
        /// The standard deviation, on n − 1 degrees of freedom.
        Metric sd: Option<f64> = "[unit]";
        /// The standard error of the mean.
        Metric sem: Option<f64> = "[unit]";
        /// The lower end of the 95 % confidence interval of the mean.
        Metric ci_low: Option<f64> = "[unit]";
        /// The upper end of the 95 % confidence interval of the mean.
        Metric ci_high: Option<f64> = "[unit]";
        /// The median.
        Metric median: Option<f64> = "[unit]";
        /// The lower quartile.
        Metric q1: Option<f64> = "[unit]";
        /// The upper quartile.
        Metric q3: Option<f64> = "[unit]";
        /// The smallest value.
        Metric min: Option<f64> = "[unit]";
        /// The largest value.
        Metric max: Option<f64> = "[unit]";
        /// The share of the values that the central range holds.
        Detail central_pct: Option<f64> = "%";
        /// The lower end of the central range: by default the 2.5th percentile.
        Metric central_low: Option<f64> = "[unit]";
        /// The upper end of the central range: by default the 97.5th percentile.
        Metric central_high: Option<f64> = "[unit]";
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// A test of whether the values of one level are normal.
    NormalityRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// Subjects.
        Detail n: i32 = "1";
        /// The statistic: W for Shapiro–Wilk, W′ for Shapiro–Francia. It is near 1 for normal values.
        Metric w: Option<f64> = "1";
        /// The chance of so small a statistic if the values are normal.
        Metric p: Option<f64> = "1";
        /// m₃ / m₂^1.5, from the central moments; 0 for normal values.
        Metric skewness: Option<f64> = "1";
        /// m₄ / m₂², from the central moments; 3 for normal values.
        Metric kurtosis: Option<f64> = "1";
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// Tukey's fences of one level, and what lies outside them.
    OutliersRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// Subjects.
        Detail n: i32 = "1";
        /// The lower quartile.
        Metric q1: Option<f64> = "[unit]";
        /// The upper quartile.
        Metric q3: Option<f64> = "[unit]";
        /// The setting of that name: how many interquartile ranges the fences lie from the quartiles.
        Detail fences: Option<f64> = "1";
        /// The lower fence.
        Metric fence_low: Option<f64> = "[unit]";
        /// The upper fence.
        Metric fence_high: Option<f64> = "[unit]";
        /// Subjects under the lower fence.
        Detail n_below: i32 = "1";
        /// Subjects over the upper fence.
        Detail n_above: i32 = "1";
        /// The subjects outside the fences, the farthest first and at most 20, with `;` between them.
        Detail outliers: Label;
        /// What it rests on.
        Detail tally: Tally;
    }
}
