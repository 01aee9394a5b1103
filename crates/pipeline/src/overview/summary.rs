//! The first rows of one test, as `stats` shows them.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int32Type};
use arrow_array::{Array, RecordBatch};
use arrow_schema::DataType;

use super::{Overview, three_figures};

/// The columns of a summary that are worth a first look.
const MAIN_QUANTITIES: &[&str] = &[
    "metric",
    "stratum",
    "term",
    "n",
    "mean",
    "sd",
    "median",
    "diff",
    "r",
    "coef",
    "icc",
    "ci_low",
    "ci_high",
    "cv_mean",
    "cv_rms",
    "bias",
    "loa_lower",
    "loa_upper",
    "adj_mean",
    "fence_low",
    "fence_high",
    "outliers",
    "chosen",
    "w",
    "u",
    "chi2",
    "f",
    "t",
    "p",
    "p_gg",
    "p_adj",
    "flags",
];

/// As many as fit a terminal.
const SHOWN_ROWS: usize = 20;

impl Overview {
    /// The main quantities of the first rows of one test.
    pub(crate) fn of_summary(summary: &RecordBatch) -> Option<Overview> {
        let shown = summary.num_rows().min(SHOWN_ROWS);
        let text = |column: &dyn Array, row: usize| match column.data_type() {
            _ if column.is_null(row) => String::new(),
            DataType::Float64 => three_figures(column.as_primitive::<Float64Type>().value(row)),
            DataType::Int32 => column.as_primitive::<Int32Type>().value(row).to_string(),
            _ => column.as_string_opt::<i32>().map(|words| words.value(row).to_owned()).unwrap_or_default(),
        };
        let columns = MAIN_QUANTITIES.iter().filter_map(|&name| Some((name, summary.column_by_name(name)?)));
        let columns: Vec<_> =
            columns.filter(|(_, column)| (0..shown).any(|row| !text(column, row).is_empty())).collect();
        let rows =
            (0..shown).map(|row| columns.iter().map(|(_, column)| text(column, row)).collect()).collect();
        let caption =
            if shown < summary.num_rows() { format!("The first {shown} rows") } else { "Result".to_owned() };
        (shown > 0).then(|| Overview {
            caption,
            header: columns.iter().map(|(name, _)| (*name).to_owned()).collect(),
            rows,
        })
    }
}
