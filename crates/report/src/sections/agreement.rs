//! Bland–Altman plots.

use super::comparisons::in_turn;
use super::{by_metric, joined, left_out, mean};
use crate::frame::{groups, thin};
use crate::page::{Block, Gallery, Panel};
use crate::plot::{Axis, BLUE, INK, Pen, Plot, Point, VERMILION};
use crate::text::{clip, count, metric_name, number, unit};
use crate::{Result, Run};

const TABLE: &str = "stats/bland_altman";
const MAX_PANELS: usize = 6;
const MAX_METRICS: usize = 3;
const MAX_POINTS: usize = 1200;

pub(super) fn blocks(run: &Run, gallery: &mut Gallery) -> Result<Vec<Block>> {
    let Some(table) = run.table(TABLE) else { return Ok(Vec::new()) };
    let [analysis, stratum, source, metric, units, a, b] =
        table.all_words(["analysis", "stratum", "table", "metric", "unit", "level_a", "level_b"])?;
    let [n, bias, lower, upper, z] =
        table.all_numbers(["n", "bias", "loa_lower", "loa_upper", "limits_sd"])?;
    let [low, high] = table.all_numbers(["bias_ci_low", "bias_ci_high"])?;
    let estimated = (0..table.rows()).filter(|&row| lower[row].is_finite());
    let mut cases = groups(estimated, |row| [&analysis, &stratum, &a, &b].map(|words| words.codes[row]));
    // Of all pairs of variants, those among the first few matter most.
    let variants = run.variants();
    let place = |level: &str| variants.iter().position(|name| *name == level);
    cases.sort_by_cached_key(|rows| (analysis.codes[rows[0]], place(&a[rows[0]]).max(place(&b[rows[0]]))));

    let mut panels = Vec::new();
    for shown in in_turn(&cases, |row| analysis.codes[row], MAX_PANELS)
        .chunk_by(|x, y| analysis[x[0]] == analysis[y[0]])
    {
        let Some(pairs) = run.subjects.pairs(&analysis[shown[0][0]]) else { continue };
        for rows in shown {
            let (first, metrics) = (rows[0], by_metric(rows.iter().copied(), &source, &metric));

            let (pair, mut figures) =
                (format!("{} − {}", clip(&a[first], 50), clip(&b[first], 50)), Vec::new());
            for row in metrics.iter().take(MAX_METRICS).map(|rows| rows[0]) {
                let name = &metric[row];
                let all = pairs(name, &stratum[row], [&a[row], &b[row]])?;
                let all = all.into_iter().map(|(a, b)| ((a + b) / 2.0, a - b)).collect();
                let (points, note) = shown_points(all, n[row], bias[row], upper[row] - lower[row]);
                let title = joined(&[metric_name(name), &stratum[row]]);
                let mut plot = axes(&title, &pair, &units[row], &points, [lower[row], upper[row]], z[row]);
                plot.band(low[row], high[row]);
                let (radius, opacity) = if points.len() > 150 { (1.6, 0.4) } else { (2.4, 0.7) };
                plot.dots(&points, BLUE, radius, opacity);
                plot.horizontal(bias[row], BIAS);
                [lower[row], upper[row]].into_iter().for_each(|limit| plot.horizontal(limit, LIMITS));
                let [bias, lower, upper] = [bias[row], lower[row], upper[row]].map(number);
                let (unit, n) = (unit(&units[row]), count(n[row] as usize));
                let caption =
                    format!("Bias {bias}, limits of agreement {lower} to {upper} {unit}; n = {n}. {note}");
                figures.push(gallery.add(
                    &joined(&["bland-altman", name, &pair, &stratum[row]]),
                    plot,
                    &caption,
                ));
            }
            let blocks = [Block::Figures(figures)].into_iter().chain(left_out(
                MAX_METRICS,
                metrics.len(),
                "metrics",
                TABLE,
            ));
            panels.push(Panel::new(&joined(&[&analysis[first], &pair, &stratum[first]]), blocks.collect()));
        }
    }
    if panels.is_empty() {
        return Ok(Vec::new());
    }
    let about =
        "Bland–Altman plots, with a point for each subject. The grey band is the 95 % CI of the bias.";
    let note = left_out(panels.len(), cases.len(), "pairs", TABLE);
    Ok([Block::Text(about.to_owned()), Block::Picker("Pair", panels)].into_iter().chain(note).collect())
}

const BIAS: Pen = Pen::solid(INK, 1.0);
const LIMITS: Pen = Pen(VERMILION, 1.0, "5 3");

fn axes(title: &str, pair: &str, unit: &str, points: &[Point], limits: [f64; 2], z: f64) -> Plot {
    let x = Axis::over("Mean of the pair", unit, points.iter().map(|point| point.0));
    let y = Axis::over("Difference", unit, points.iter().map(|point| point.1).chain(limits));
    Plot::new(title, x, y, &[(&format!("Mean of {pair}"), BIAS), (&format!("± {z} SD"), LIMITS)])
}

/// The points to draw, and what there is to say about them. They must give the table's `n` and `bias`.
fn shown_points(mut all: Vec<Point>, n: f64, bias: f64, spread: f64) -> (Vec<Point>, String) {
    let rounding = 1e-6 * spread + 1e-9 * mean(all.iter().map(|point| point.0.abs() + point.1.abs()));
    if all.len() as f64 != n || (mean(all.iter().map(|point| point.1)) - bias).abs() > rounding {
        return (
            Vec::new(),
            "No points are drawn: the subjects of these statistics were not found again.".to_owned(),
        );
    }
    if all.len() <= MAX_POINTS {
        return (all, String::new());
    }
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    let note = format!("{} points are drawn, at even steps of rank of the difference.", count(MAX_POINTS));
    (thin(&all, MAX_POINTS), note)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_that_do_not_give_the_statistics_are_withheld() {
        let shown = |n, bias| shown_points(vec![(5.0, 1.0), (6.0, 3.0)], n, bias, 5.5).0.len();
        assert_eq!([shown(2.0, 2.0), shown(3.0, 2.0), shown(2.0, 2.01)], [2, 0, 0]);
    }

    #[test]
    fn a_thinned_plot_keeps_its_outliers_and_says_so() {
        let (points, note) =
            shown_points((-5000..=5000).map(|i| (1.0, i.into())).collect(), 10_001.0, 0.0, 1e4);
        assert_eq!((points.len(), points[0].1, points[MAX_POINTS - 1].1), (MAX_POINTS, -5000.0, 5000.0));
        assert!(note.starts_with("1,200 points"));
    }
}
