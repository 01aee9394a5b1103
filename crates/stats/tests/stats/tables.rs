//! How the rows of a table become observations, and what is refused.

use std::collections::HashSet;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex};

use crate::common::{analysis, assert_row, csv, number, run, summarise, texts};
use arrow_array::types::Int8Type;
use arrow_array::{
    ArrayRef, DictionaryArray, Float32Array, Float64Array, LargeStringArray, RecordBatch, StringViewArray,
    UInt8Array,
};
use arrow_schema::SchemaRef;
use dicrotic_schema::Columns;
use dicrotic_schema::results::{IMPEDANCE, ImpedanceRow, RESERVOIR, ReservoirRow};
use dicrotic_stats::{Analysis, Test, summarise_all};

/// Subjects 0 to 3 under the variants u and v, with b = subject² + 1 or twice that.
fn reservoir() -> RecordBatch {
    let rows = (0..8).map(|i| {
        let mut row = ReservoirRow::default();
        row.key.recording = format!("r{}", i / 2).into();
        row.key.subject = format!("s{}", i / 2).into();
        row.variant = ["u", "v"][i % 2].into();
        row.b = Some((((i / 2).pow(2) + 1) * (i % 2 + 1)) as f64);
        row
    });
    RESERVOIR.batch(&rows.collect::<Vec<_>>())
}

#[test]
fn variants_are_never_pooled_and_covariates_are_joined() {
    let covariates = csv("recording,sex,age r3,M,100 r1,F,40.0 r0,F,9 r2,,NA r9,X,1");
    let with = |settings| summarise(&analysis(settings), &reservoir(), Some(&covariates)).unwrap();
    let summary = with("test = 'descriptives'\nby = 'sex'");
    assert_eq!(texts(&summary, "metric"), ["b"; 6]);
    assert_eq!(texts(&summary, "unit")[0], "1/s");
    assert_eq!(
        texts(&summary, "stratum")[1..4],
        ["sex=(missing), variant=v", "sex=F, variant=u", "sex=F, variant=v"]
    );
    assert_row(&summary, 3, &[("mean", 3.0), ("n", 2.0)], 0.0);
    let older = with("test = 'descriptives'\nwhere = { age = { min = 40 }, variant = 'u' }");
    assert_row(&older, 0, &[("mean", 6.0), ("n", 2.0), ("n_dropped", 0.0)], 0.0);
    assert_row(&with("test = 'descriptives'\nwhere = { age = [9, 40] }"), 0, &[("mean", 1.5)], 0.0);
    assert_row(
        &with("test = 'descriptives'\nmetrics = 'age'"),
        0,
        &[("median", 40.0), ("n_dropped", 1.0)],
        0.0,
    );
}

/// A table that notes which columns are read.
struct Watched(RecordBatch, Mutex<Vec<String>>);

impl Columns for Watched {
    fn fields(&self) -> SchemaRef {
        self.0.schema()
    }

    fn rows(&self) -> usize {
        self.0.num_rows()
    }

    fn read_column(&self, name: &str) -> Result<ArrayRef, dicrotic_schema::AnyError> {
        self.1.lock().map_err(|error| error.to_string())?.push(name.to_owned());
        self.0.read_column(name)
    }
}

#[test]
fn analyses_share_one_read_of_each_column_on_any_number_of_threads() {
    let tests = [Test::Descriptives, Test::Anova, Test::Tukey, Test::Icc, Test::Cv, Test::BlandAltman];
    let analyses = tests.map(|test| analysis(&format!("test = '{test}'\nfactor = 'variant'")));
    let alone: Vec<_> = analyses.iter().map(|analysis| summarise(analysis, &reservoir(), None)).collect();
    for threads in [1, 3] {
        let table = Watched(reservoir(), Mutex::default());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert_eq!(pool.install(|| summarise_all(&analyses.each_ref(), &table, None, &[])), alone);
        let read = table.1.into_inner().unwrap();
        assert_eq!(read.iter().collect::<HashSet<_>>().len(), read.len(), "{read:?}");
    }
    assert_eq!(summarise(&analyses[1], &reservoir().slice(0, 0), None).unwrap().num_rows(), 0);
}

#[test]
fn a_refused_analysis_does_not_stop_those_that_share_its_grouping() {
    let [tukey, descriptives] = ["tukey", "descriptives"]
        .map(|test| analysis(&format!("test = '{test}'\nfactor = 'g'\nmetrics = 'x'")));
    let results = summarise_all(&[&tukey, &descriptives], &csv("g,x A,1 A,3"), None, &[]);
    assert!(results[0].as_ref().unwrap_err().to_string().contains("has one level"));
    assert_row(results[1].as_ref().unwrap(), 0, &[("mean", 2.0)], 0.0);
}

#[test]
fn columns_of_beats_are_joined_on_recording_and_beat() {
    let table = csv("recording,beat,x a,1,1 a,2,2 b,1,4 b,2,8 c,1,16");
    let beats = csv("recording,beat,heart_rate b,2,90 a,2,80 a,1,60 b,1,65 c,2,99");
    let fast = analysis("test = 'descriptives'\nmetrics = 'x'\nwhere = { heart_rate = { min = 70 } }");
    let summary = summarise_all(&[&fast], &table, None, &[&beats]).remove(0).unwrap();
    assert_row(&summary, 0, &[("mean", 5.0), ("n_rows", 2.0)], 0.0);
}

#[test]
fn beats_are_averaged_before_recordings() {
    let table = csv("subject,recording,x,accepted,flags a,a1,1,true, b,b1,8,true,no_notch a,a1,2,true, \
                     a,a2,10,true,gap_filled;no_fcw a,a1,3,true, a,a1,99,false, b,b1,,true,");
    let summary = run("test = 'descriptives'\nmetrics = 'x'", &table);
    assert_row(
        &summary,
        0,
        &[("n", 2.0), ("min", 6.0), ("n_rows", 5.0), ("n_dropped", 2.0), ("n_flagged", 2.0)],
        0.0,
    );
    assert_eq!(texts(&summary, "flags"), ["beats_averaged;repeats_averaged"]);
    assert_row(
        &run("test = 'cv'\nmetrics = 'x'", &table),
        0,
        &[("n", 1.0), ("cv_mean", 32_f64.sqrt() / 6.0)],
        1e-15,
    );
    assert_row(
        &run("test = 'cv'\nmetrics = 'x'\nsubject = 'recording'", &table),
        0,
        &[("cv_mean", 0.5)],
        0.0,
    );
    let excluding =
        |flags| run(&format!("test = 'descriptives'\nmetrics = 'x'\nexclude_flags = {flags}"), &table);
    assert_row(&excluding("true"), 0, &[("mean", 2.0), ("n_dropped", 4.0)], 0.0);
    assert_row(&excluding("['no_fcw']"), 0, &[("mean", 5.0), ("n_flagged", 1.0)], 0.0);
}

#[test]
fn an_averaged_beat_is_never_counted_with_its_beats() {
    let table = csv("recording,subject,beat,x,flags a,a,0,5, a,a,1,1, a,a,2,3, b,b,1,10, b,b,2,30,");
    let summary = |more| run(&format!("metrics = 'x'\n{more}"), &table);
    assert_row(&summary("test = 'descriptives'"), 0, &[("min", 5.0), ("max", 20.0), ("n_dropped", 2.0)], 0.0);
    assert_row(&summary("test = 'descriptives'\nwhere = { beat = { min = 1 } }"), 0, &[("min", 2.0)], 0.0);
    assert_row(&summary("test = 'cv'\nsubject = 'recording'"), 0, &[("cv_mean", 0.5_f64.sqrt())], 1e-15);
    assert_eq!(texts(&summary("test = 'descriptives'\nfactor = 'beat'"), "term"), ["1", "2"]);
    let from_zero = csv("subject,beat,x a,0,5 a,1,1");
    assert_row(&run("test = 'descriptives'\nmetrics = 'x'", &from_zero), 0, &[("mean", 3.0)], 0.0);
}

#[test]
fn bins_are_levels_or_strata_in_the_order_of_their_values() {
    let table = csv("age,x 100,1 5,2 9.9,4 10,8 ,16 0.3,32");
    let summary = |more| run(&format!("test = 'descriptives'\nmetrics = 'x'\n{more}"), &table);
    let cut = summary("factor = 'age'\nbins = { age = [5, 10] }");
    assert_eq!(texts(&cut, "term"), ["(-inf,5)", "[5,10)", "[10,inf)"]);
    assert_row(&cut, 1, &[("mean", 3.0)], 0.0);
    let even = summary("by = 'age'\nbins = { age = { width = 5 } }");
    assert_eq!(
        texts(&even, "stratum"),
        ["age=(missing)", "age=[0,5)", "age=[5,10)", "age=[10,15)", "age=[100,105)"]
    );
    assert_eq!(texts(&summary("factor = 'age'\nbins = { age = { width = 0.1 } }"), "term")[0], "[0.3,0.4)");
}

#[test]
fn outliers_are_named_and_may_be_left_out() {
    let table = csv("subject,x,y a,1,2 b,2,4 c,3,7 d,4,8 e,5,99");
    let fences = run("test = 'outliers'\nmetrics = 'y'", &table);
    assert_row(&fences, 0, &[("fence_low", -2.0), ("fence_high", 14.0), ("n_above", 1.0)], 0.0);
    assert_eq!(texts(&fences, "outliers"), ["e"]);
    let without = run("test = 'pearson'\nmetrics = 'y'\nx = 'x'\nexclude_outliers = true", &table);
    assert_row(&without, 0, &[("slope", 2.1), ("n", 4.0), ("n_dropped", 1.0)], 1e-14);
    assert_eq!(texts(&without, "flags"), ["outliers_excluded"]);
}

#[test]
fn repeats_are_averaged_or_refused_but_never_counted_as_subjects() {
    let table = csv("subject,g,x,y,kind a,A,1,1,u a,A,3,5,v a,A,,99,u b,A,4,7,u c,B,5,9,u d,B,6,12,v");
    let fit = run("test = 'regression'\nmetrics = 'y'\nx = 'x'", &table);
    assert_row(&fit, 2, &[("n", 4.0), ("n_rows", 5.0), ("n_dropped", 1.0), ("coef", 19.25 / 8.75)], 1e-14);
    let refusal = |settings| summarise(&analysis(settings), &table, None).unwrap_err().to_string();
    assert!(refusal("test = 'chi2'\nmetrics = 'kind'\nfactor = 'g'").contains("both `u` and `v` for `a`"));
    assert!(refusal("test = 't_welch'\nmetrics = 'y'\nfactor = 'kind'").contains("use `t_paired`"));
}

#[test]
fn levels_reference_and_pairs_choose_the_terms() {
    let table = csv("subject,dose,x a,2,1 b,2,2 c,2,4 c,10,9 a,10,3 b,0.50,0 a,0.50,0");
    let t = |more| run(&format!("test = 't_paired'\nmetrics = 'x'\nfactor = 'dose'\n{more}"), &table);
    assert_eq!(texts(&t(""), "term"), ["0.50-10", "0.50-2", "10-2"]);
    assert_eq!(texts(&t("levels = [2, '10']"), "term"), ["2-10"]);
    assert_eq!(texts(&t("reference = 0.5"), "term"), ["10-0.50", "2-0.50"]);
    let expected = [("n", 2.0), ("diff", 3.5), ("mean_b", 2.5), ("diff_pct", 140.0), ("n_dropped", 1.0)];
    assert_row(&t("pairs = [[10, 2]]"), 0, &expected, 0.0);
}

#[test]
fn na_is_a_level_only_when_listed() {
    let table = csv("g,x EU,1 EU,2 AS,4 AS,6 NA,9 ,3");
    let anova = |more| run(&format!("test = 'anova'\nmetrics = 'x'\nfactor = 'g'\n{more}"), &table);
    assert_row(&anova(""), 0, &[("k", 2.0), ("n", 4.0), ("n_dropped", 2.0)], 0.0);
    assert_eq!(texts(&anova(""), "flags"), ["missing_level"]);
    assert_row(&anova("levels = ['EU', 'NA']"), 0, &[("n", 3.0), ("n_dropped", 1.0)], 0.0);
}

#[test]
fn column_types_do_not_matter() {
    let (labels, values) = (["1", "1", "2", "2", "2"], [1.0, 2.0, 4.0, 7.0, f64::NAN]);
    let settings = "test = 'tukey'\nmetrics = 'x'\nfactor = 'g'";
    let expected = run(settings, &csv("g,x 1,1 1,2 2,4 2,7 2,NA"));
    assert_eq!(number(&expected, "diff", 0), Some(-4.0));
    let factors: [ArrayRef; 5] = [
        Arc::new(LargeStringArray::from(labels.to_vec())),
        Arc::new(StringViewArray::from(labels.to_vec())),
        Arc::new(DictionaryArray::<Int8Type>::from_iter(labels)),
        Arc::new(UInt8Array::from(vec![1, 1, 2, 2, 2])),
        Arc::new(Float64Array::from(vec![1.0, 1.0, 2.0, 2.0, 2.0])),
    ];
    let metrics: [ArrayRef; 3] = [
        Arc::new(Float64Array::from(values.to_vec())),
        Arc::new(Float32Array::from(values.map(|x| x as f32).to_vec())),
        Arc::new(UInt8Array::from(vec![Some(1), Some(2), Some(4), Some(7), None])),
    ];
    for (g, x) in factors.iter().flat_map(|g| metrics.iter().map(move |x| (g.clone(), x.clone()))) {
        assert_eq!(run(settings, &RecordBatch::try_from_iter([("g", g), ("x", x)]).unwrap()), expected);
    }
}

#[test]
fn refusals_name_the_key_and_the_remedy() {
    let table = csv("id,group,x,note 1,old,1,2 2,young,2,high");
    for (settings, message) in [
        ("test = 'anova'", "factor: `anova` compares levels"),
        ("test = 'anova'; factor = 'grup'", "factor: there is no column `grup`; did you mean `group`?"),
        ("test = 'anova'; factor = 'group'", "metrics: this table does not mark"),
        ("test = 'anova'; factor = 'group'; by = 'group'", "by: `group` is already named in `factor`"),
        ("test = 'anova'; factor = 'group'; reference = 'old'", "reference: `anova` does not compare pairs"),
        ("test = 'anova'; factor = 'group'; limits_sd = 2", "limits_sd: is for `bland_altman`"),
        ("test = 'regression'", "x: `regression` relates a metric to other columns"),
        ("test = 'regression'; x = 'id'; factor = 'group'", "use `ancova`"),
        ("test = 'pearson'", "x: `pearson` needs a column"),
        ("test = 'pearson'; metrics = 'x'; x = 'group'", "column `group` holds `old` in row 1"),
        ("test = 'regression'; metrics = 'x'; x = 'note'", "column `note` holds `high` in row 2"),
        ("test = 'anova'; factor = 'group'; x = 'id'", "x: `anova` takes no predictors"),
        (
            "test = 'anova'; factor = 'id'; bins = { id = [2, 1] }",
            "bins.id: give finite cuts in rising order",
        ),
        ("test = 'descriptives'; bins = { id = [2] }", "bins.id: only the factor"),
        ("test = 'descriptives'; central_pct = 0.95", "central_pct: is a percentage"),
        ("test = 'descriptives'; fences = 3", "add `exclude_outliers = true`"),
        ("test = 'icc'; factor = 'group'", "subject: `icc` compares values within subjects"),
        ("test = 'tukey'; factor = 'group'; pairs = [['old']]", "pairs.0: a pair is two different levels"),
        ("test = 'tukey'; factor = 'group'; metrics = 'x'; reference = 'Old'", "did you mean `old`?"),
        ("test = 'descriptives'; metrics = 'note'", "column `note` holds `high` in row 2"),
        (
            "test = 'descriptives'; metrics = 'x'; where = { group = 'yong' }",
            "where.group: column `group` never",
        ),
        ("test = 'descriptives'; metrics = 'x'; where = { id = { min = 3 } }", "where: no row meets"),
        (
            "test = 'descriptives'; where = { id = { min = 3, max = 1 } }",
            "where.id: no number is in this range",
        ),
        ("test = 'descriptives'; exclude_flags = 'no_noch'", "did you mean `no_notch`?"),
        ("test = 'descriptives'; exclude_flags = true", "the table has no column `flags`"),
    ] {
        let error =
            summarise(&analysis(&settings.replace("; ", "\n")), &table, None).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    let many = csv(&(0..1001).fold("g,x".to_owned(), |text, i| format!("{text} {i},1")));
    let error = summarise(&analysis("test = 'tukey'\nfactor = 'g'\nmetrics = 'x'"), &many, None).unwrap_err();
    assert!(error.to_string().contains("1001 levels"));
}

#[test]
fn settings_survive_being_written_and_read() {
    let settings = analysis(
        "test = 'tukey'\ntable = 'beats'\nfactor = 'dose'\nlevels = [0, 2.5, 'max']\nexclude_flags = 'no_notch'\n\
         where = { age = { min = 40 }, smoker = false, site = ['a', 'b'] }",
    );
    assert_eq!(analysis(&toml::to_string(&settings).unwrap()), settings);
    assert_eq!(settings.label(), "beats_by_dose");
    assert!(toml::from_str::<Analysis>("test = 'cv'\nwhere = { age = { minimum = 40 } }").is_err());
}

#[test]
fn phases_either_side_of_half_a_turn_average_to_it() {
    let rows = [("a", 3.1), ("a", -3.1), ("b", 3.0), ("c", -3.0)].map(|(subject, phase)| {
        let mut row = ImpedanceRow::default();
        (row.key.recording, row.key.subject, row.phase) = (subject.into(), subject.into(), Some(phase));
        row
    });
    let summary = run("test = 'descriptives'\nmetrics = 'phase'", &IMPEDANCE.batch(&rows));
    assert!((number(&summary, "mean", 0).unwrap().abs() - PI).abs() < 1e-12);
    assert_row(&summary, 0, &[("sd", PI - 3.0)], 1e-12);
}
