//! The rows that compare levels within subjects.

use super::{Adjusted, Pair, SummaryKey, Tally};
use crate::table::row;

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
        /// The p value, adjusted for its family.
        Detail adjusted: Adjusted;
        /// diff / sd_diff.
        Metric cohen_dz: Option<f64> = "1";
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// An analysis of variance with one factor within subjects.
    RmAnovaRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// Subjects that have all k levels.
        Detail n: i32 = "1";
        /// Levels that have a value.
        Detail k: i32 = "1";
        /// The mean square of the levels over that of the error.
        Metric f: Option<f64> = "1";
        /// The p value if sphericity holds.
        Metric p: Option<f64> = "1";
        /// The p value with both degrees of freedom multiplied by gg_epsilon.
        Metric p_gg: Option<f64> = "1";
        /// The p value with both degrees of freedom multiplied by hf_epsilon.
        Metric p_hf: Option<f64> = "1";
        /// p_gg, adjusted for its family.
        Detail adjusted: Adjusted;
        /// k − 1.
        Detail df_level: Option<f64> = "1";
        /// (n − 1) · (k − 1).
        Detail df_error: Option<f64> = "1";
        /// The sum of squares between levels.
        Metric ss_level: Option<f64> = "[unit]^2";
        /// The sum of squares between subjects.
        Metric ss_subject: Option<f64> = "[unit]^2";
        /// The sum of squares left after levels and subjects.
        Metric ss_error: Option<f64> = "[unit]^2";
        /// Greenhouse and Geisser's ε: 1 under sphericity, and at least 1 / (k − 1).
        Metric gg_epsilon: Option<f64> = "1";
        /// Huynh and Feldt's ε, at most 1.
        Metric hf_epsilon: Option<f64> = "1";
        /// Mauchly's W: 1 under sphericity.
        Metric mauchly_w: Option<f64> = "1";
        /// The χ² of Mauchly's test.
        Metric mauchly_chi2: Option<f64> = "1";
        /// Its degrees of freedom.
        Detail mauchly_df: Option<f64> = "1";
        /// Its p value, with the second-order term.
        Metric mauchly_p: Option<f64> = "1";
        /// Its p value from χ² alone.
        Metric mauchly_p_first_order: Option<f64> = "1";
        /// ss_level over the total sum of squares, which is also the generalised η².
        Metric eta_squared: Option<f64> = "1";
        /// ss_level / (ss_level + ss_error).
        Metric partial_eta_squared: Option<f64> = "1";
        /// ω², a less biased eta_squared; it may be negative.
        Metric omega_squared: Option<f64> = "1";
        /// What it rests on.
        Detail tally: Tally;
    }
}

row! {
    /// One Tukey comparison after repeated measures.
    RmTukeyRow {
        /// What is summarised.
        Key key: SummaryKey;
        /// The levels.
        Detail pair: Pair;
        /// Subjects that have all k levels.
        Detail n: i32 = "1";
        /// Levels that have a value: the size of the family that is adjusted for.
        Detail k: i32 = "1";
        /// The mean of A − B.
        Metric diff: Option<f64> = "[unit]";
        /// The standard deviation of A − B.
        Metric sd_diff: Option<f64> = "[unit]";
        /// The lower end of the simultaneous 95 % confidence interval of diff.
        Metric ci_low: Option<f64> = "[unit]";
        /// The upper end of the simultaneous 95 % confidence interval of diff.
        Metric ci_high: Option<f64> = "[unit]";
        /// The studentized range of this pair, from its own sd_diff.
        Metric q: Option<f64> = "1";
        /// The studentized range at which p_adj is 0.05.
        Detail q_crit: Option<f64> = "1";
        /// n − 1.
        Detail df: Option<f64> = "1";
        /// The p value, adjusted for all pairs of the k levels. It does not assume sphericity.
        Metric p_adj: Option<f64> = "1";
        /// The studentized range of this pair, from the error of the analysis of variance.
        Metric q_pooled: Option<f64> = "1";
        /// (n − 1) · (k − 1).
        Detail df_pooled: Option<f64> = "1";
        /// The adjusted p value of q_pooled. It assumes sphericity.
        Metric p_adj_pooled: Option<f64> = "1";
        /// diff / sd_diff.
        Metric cohen_dz: Option<f64> = "1";
        /// What it rests on.
        Detail tally: Tally;
    }
}
