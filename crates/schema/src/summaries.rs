//! The tables that statistics write, one for each test.
//!
//! A column whose unit is `[unit]` is in the unit that its row names in the `unit` column.

use std::sync::LazyLock;

use crate::table::row;
use crate::{Label, Table};

/// Every summary table.
pub fn tables() -> Vec<&'static Table> {
    vec![&DESCRIPTIVES, &ANOVA, &TUKEY, &T_PAIRED, &ICC, &CV, &BLAND_ALTMAN]
}

/// The table of [`DescriptivesRow`]s.
pub static DESCRIPTIVES: LazyLock<Table> =
    LazyLock::new(|| Table::of::<DescriptivesRow>("descriptives", "a metric at one level, in one stratum"));

/// The table of [`AnovaRow`]s.
pub static ANOVA: LazyLock<Table> =
    LazyLock::new(|| Table::of::<AnovaRow>("anova", "a metric across all levels, in one stratum"));

/// The table of [`TukeyRow`]s.
pub static TUKEY: LazyLock<Table> = LazyLock::new(|| Table::of::<TukeyRow>("tukey", PAIR));

/// The table of [`PairedTRow`]s.
pub static T_PAIRED: LazyLock<Table> = LazyLock::new(|| Table::of::<PairedTRow>("t_paired", PAIR));

/// The table of [`IccRow`]s.
pub static ICC: LazyLock<Table> = LazyLock::new(|| {
    Table::of::<IccRow>("icc", "one form of a metric's intraclass correlation, in one stratum")
});

/// The table of [`CvRow`]s.
pub static CV: LazyLock<Table> =
    LazyLock::new(|| Table::of::<CvRow>("cv", "a metric's variation within subjects, in one stratum"));

/// The table of [`BlandAltmanRow`]s.
pub static BLAND_ALTMAN: LazyLock<Table> =
    LazyLock::new(|| Table::of::<BlandAltmanRow>("bland_altman", PAIR));

const PAIR: &str = "a metric at a pair of levels, in one stratum";

row! {
    /// Says what a row summarises.
    SummaryKey {
        /// The name of the analysis.
        Key analysis: Label;
        /// The column that was summarised.
        Key metric: Label;
        /// The subgroup, as in `sex=F, variant=dof2_whole`; empty if there is only one.
        Key stratum: Label;
        /// The level, the pair of levels (`A-B` is A minus B) or the form; empty if the test has none.
        Key term: Label;
        /// The table that was summarised.
        Detail table: Label;
        /// The column that holds the levels; empty if there is none.
        Detail factor: Label;
        /// The unit of the metric; empty if its table does not say.
        Detail unit: Label;
    }
}

row! {
    /// Says what a summary rests on.
    Tally {
        /// Rows of the source table that were used.
        Detail n_rows: i32 = "1";
        /// Rows that were selected but not used: rejected, excluded by a flag, missing a value or a partner.
        Detail n_dropped: i32 = "1";
        /// Rows that were used and carry a flag.
        Detail n_flagged: i32 = "1";
        /// Why a value is null or deserves a second look, as words with `;` between them.
        Detail flags: Label;
    }
}

row! {
    /// The two levels of a comparison.
    Pair {
        /// Level A.
        Detail level_a: Label;
        /// Level B.
        Detail level_b: Label;
        /// The mean at level A of the subjects compared.
        Metric mean_a: Option<f64> = "[unit]";
        /// The mean at level B of the subjects compared.
        Metric mean_b: Option<f64> = "[unit]";
        /// 100 · (mean_a − mean_b) / mean_b.
        Metric diff_pct: Option<f64> = "%";
    }
}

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
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// A one-way analysis of variance.
    AnovaRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// Observations: the subjects of each level, added up.
        Detail n: i32 = "1";
        /// Levels that have a value.
        Detail k: i32 = "1";
        /// ms_between / ms_within.
        Metric f: Option<f64> = "1";
        /// The chance of so large an F if all levels have one mean.
        Metric p: Option<f64> = "1";
        /// k − 1.
        Detail df_between: Option<f64> = "1";
        /// n − k.
        Detail df_within: Option<f64> = "1";
        /// The sum of squares between levels.
        Metric ss_between: Option<f64> = "[unit]^2";
        /// The sum of squares within levels.
        Metric ss_within: Option<f64> = "[unit]^2";
        /// ss_between / df_between.
        Metric ms_between: Option<f64> = "[unit]^2";
        /// ss_within / df_within.
        Metric ms_within: Option<f64> = "[unit]^2";
        /// The share of the total sum of squares that lies between levels (η²).
        Metric r_squared: Option<f64> = "1";
        /// The square root of ms_within.
        Metric residual_sd: Option<f64> = "[unit]";
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// One Tukey–Kramer comparison.
    TukeyRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// The levels.
        Detail pair: Pair;
        /// Observations at all levels.
        Detail n: i32 = "1";
        /// Subjects at level A.
        Detail n_a: i32 = "1";
        /// Subjects at level B.
        Detail n_b: i32 = "1";
        /// Levels that have a value: the size of the family that is adjusted for.
        Detail k: i32 = "1";
        /// mean_a − mean_b.
        Metric diff: Option<f64> = "[unit]";
        /// The lower end of the simultaneous 95 % confidence interval of diff.
        Metric ci_low: Option<f64> = "[unit]";
        /// The upper end of the simultaneous 95 % confidence interval of diff.
        Metric ci_high: Option<f64> = "[unit]";
        /// The studentized range of this pair.
        Metric q: Option<f64> = "1";
        /// The studentized range at which p_adj is 0.05.
        Detail q_crit: Option<f64> = "1";
        /// n − k.
        Detail df: Option<f64> = "1";
        /// The p value, adjusted for all pairs of the k levels.
        Metric p_adj: Option<f64> = "1";
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// One paired t test.
    PairedTRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// The levels.
        Detail pair: Pair;
        /// Subjects that have both levels.
        Detail n: i32 = "1";
        /// The mean of A − B.
        Metric diff: Option<f64> = "[unit]";
        /// The standard deviation of A − B.
        Metric sd_diff: Option<f64> = "[unit]";
        /// The lower end of the 95 % confidence interval of diff.
        Metric ci_low: Option<f64> = "[unit]";
        /// The upper end of the 95 % confidence interval of diff.
        Metric ci_high: Option<f64> = "[unit]";
        /// diff over its standard error.
        Metric t: Option<f64> = "1";
        /// n − 1.
        Detail df: Option<f64> = "1";
        /// The two-sided p value, not adjusted for other pairs.
        Metric p: Option<f64> = "1";
        /// What it rests on.
        Detail tally: Tally;
    }
}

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
        /// What it rests on.
        Detail tally: Tally;
    }
}
