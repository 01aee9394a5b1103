//! Who is who: patterns, subject columns and joins.

use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch, StringArray};
use dicrotic_formats::grid::texts;
use dicrotic_ingest::{repeating_identifier, subject_column};
use proptest::prelude::*;

use crate::*;

const BEAT: &str = "t_s,p_mmHg\n0,80\n0.01,90\n";

/// `files` are recordings, in `d`; the tables are beside that folder.
fn study(files: &[&str], tables: &[(&str, &str)], settings: &str) -> Result<(TempDir, Cohort), Error> {
    let names: Vec<String> = files.iter().map(|name| format!("d/{name}")).collect();
    let all: Vec<_> = names.iter().map(|name| (&**name, BEAT)).chain(tables.iter().copied()).collect();
    let folder = folder(&all);
    open(&folder, settings).map(|cohort| (folder, cohort))
}

fn with_manifest(manifest: &str, settings: &str) -> Result<(TempDir, Cohort), Error> {
    study(&[], &[("m.csv", manifest)], &format!("manifest = 'm.csv'\n{settings}"))
}

fn joined(files: &[&str], covariates: &str, settings: &str) -> Result<(TempDir, Cohort), Error> {
    study(files, &[("c.csv", covariates)], &format!("files = 'd'\ncovariates = 'c.csv'\n{settings}"))
}

fn subjects(cohort: &Cohort) -> Vec<String> {
    all(cohort).iter().map(|recording| recording.subject.to_string()).collect()
}

fn column(cohort: &Cohort, name: &str) -> Vec<String> {
    texts(&cohort.covariates()[name])
        .expect("text")
        .iter()
        .map(|cell| cell.unwrap_or("").to_owned())
        .collect()
}

fn said(cohort: &Cohort) -> String {
    cohort.warnings().join("\n")
}

#[test]
fn a_pattern_reads_the_end_of_each_path() {
    let files = ["a/012/visit1_left.txt", "a/012/Visit2_right.TXT", "b/7/visit1_left.txt", "b/7/extra.txt"];
    let (_folder, cohort) =
        study(&files, &[], "files = 'd'\npattern = '{subject}/visit{visit}_{side}.txt'").unwrap();
    assert_eq!(subjects(&cohort), ["012", "012", "extra", "7"]);
    assert_eq!(
        (column(&cohort, "visit"), column(&cohort, "side")[0].as_str()),
        (["2", "1", "", "1"].map(String::from).to_vec(), "right")
    );
    assert_says(
        all(&cohort)[2].message.as_ref().unwrap(),
        &["b/7/extra.txt", "does not match input.pattern"],
    );
    assert_says(said(&cohort), &["does not fit 1 file: `b/7/extra.txt`"]);
}

#[test]
fn a_misplaced_file_fails() {
    let files = ["012/S012_V1.txt", "012/S013_V2.txt", "013/S13_V1.txt", "Sd_V1.txt"];
    let (_folder, cohort) =
        study(&files, &[], "files = 'd'\npattern = '{subject}/S{subject}_V{visit}'").unwrap();
    let messages: Vec<_> = all(&cohort).into_iter().map(|recording| recording.message).collect();
    assert_eq!(messages.iter().map(Option::is_some).collect::<Vec<_>>(), [false, true, false, true]);
    assert_says(messages[1].as_ref().unwrap(), &["`012` and `013`"]);
}

#[test]
fn a_path_with_two_readings_is_announced_or_fails() {
    let settings = "files = 'd'\npattern = '{subject}_{site}.csv'";
    let (_folder, cohort) =
        study(&["P_01_arm.csv", "S2_left_arm.csv", "van_dam_leg.csv"], &[], settings).unwrap();
    assert_eq!(subjects(&cohort)[..2], ["P_01", "S2"]);
    assert_says(said(&cohort), &["2 paths in more than one way"]);
    assert_says(all(&cohort)[2].message.as_ref().unwrap(), &["subject `van`", "subject `van_dam`"]);
}

#[test]
fn a_pattern_that_cannot_serve_is_refused() {
    for (pattern, cause) in [
        ("{subject", "not closed"),
        ("*.csv", "no field"),
        ("{subject}-{visit}.csv", "none of the files"),
        ("{recording}_{visit}.csv", "both recording `a`"),
    ] {
        let error =
            study(&["a_1.csv", "a_2.csv"], &[], &format!("files = 'd'\npattern = '{pattern}'")).unwrap_err();
        assert_eq!(error.setting().unwrap().key, "pattern");
        assert_says(error, &[cause]);
    }
}

#[test]
fn a_manifest_overrules_a_pattern_only_with_a_subject_of_its_own() {
    let manifest = "file,subject\na_1.csv,a_1\na_2.csv,\nb_1.csv,c\n";
    let (_folder, cohort) = with_manifest(manifest, "pattern = '{subject}_{visit}.csv'").unwrap();
    assert_eq!(subjects(&cohort), ["a", "a", "c"]);
    assert_says(said(&cohort), &["`b` against `c`"]);
}

#[test]
fn usual_names_give_the_subject_and_stay_covariates() {
    for name in ["Patient ID", "participant", "ID", "PatID", "ANIMAL", "Participant No.", "subj_id"] {
        let (_folder, cohort) =
            with_manifest(&format!("File,{name}\na,1.1\nb,1.1\nc,1.10\nd,NA\n"), "").unwrap();
        assert_eq!(subjects(&cohort), ["1.1", "1.1", "1.10", "d"], "{name}");
        assert_eq!(column(&cohort, name).len(), 4);
        assert_says(said(&cohort), &["is empty in 1 row"]);
    }
    let (_folder, cohort) =
        with_manifest("file,patient,animal\na,yes,pig\nb,yes,pig\nc,no,rat\n", "").unwrap();
    assert_eq!(subjects(&cohort), ["a", "b", "c"]);
}

#[test]
fn rival_columns_are_named_and_a_setting_decides() {
    let manifest = "file,Patient ID,Animal ID,Code\na,1,1,x\nb,1,2,y\nc,2,2,x\n";
    let (_folder, undecided) = with_manifest(manifest, "").unwrap();
    assert_says(said(&undecided), &["`Patient ID`, `Animal ID`", "subject_column"]);
    assert_eq!(subjects(&undecided), ["a", "b", "c"]);
    assert_eq!(subjects(&with_manifest(manifest, "subject_column = 'code'").unwrap().1), ["x", "y", "x"]);
    assert_says(with_manifest("file,Code\na,x\n", "subject_column = 'Cod'").unwrap_err(), &["`Code`"]);
    let (_folder, cohort) = with_manifest("file,ID,Patient\na,1,x\nb,2,x\n", "").unwrap();
    assert_says(said(&cohort), &["`Patient` is taken as the subject, and not `ID`"]);
}

#[test]
fn a_column_that_repeats_like_an_identifier_is_pointed_out() {
    let rows: String =
        (0..8).map(|row| format!("f{row},K{},{},{}\n", row / 2, row % 2, 40 + row / 2)).collect();
    let (_folder, cohort) = with_manifest(&format!("file,Kennung,arm,age\n{rows}"), "").unwrap();
    assert_says(said(&cohort), &["`Kennung` repeats like an identifier"]);
    assert_eq!(repeating_identifier(cohort.covariates(), &["kennung"]), None);
    let ids: ArrayRef = Arc::new(Int64Array::from(vec![1, 1, 2]));
    let names: ArrayRef = Arc::new(StringArray::from(vec!["a", "b", "b"]));
    let table =
        |other| RecordBatch::try_from_iter([("Patient", ids.clone()), (other, names.clone())]).unwrap();
    assert_eq!(subject_column(&table("SUBJECT")).unwrap().as_deref(), Some("SUBJECT"));
    assert_says(subject_column(&table("animal")).unwrap_err(), &["`Patient`, `animal`"]);
}

#[test]
fn covariates_that_name_recordings_still_join_beside_an_id_column() {
    let tables = [("m.csv", "file,ID\n2.csv,1\n1.csv,2\n"), ("c.csv", "subject,age\n1,10\n2,20\n")];
    let (_folder, cohort) = study(&[], &tables, "manifest = 'm.csv'\ncovariates = 'c.csv'").unwrap();
    assert_eq!(column(&cohort, "age"), ["20", "10"]);
    assert_says(said(&cohort), &["holds the names of recordings"]);
}

#[test]
fn spellings_join_where_one_match_is_possible() {
    let files = ["001.csv", "03.csv", "2.csv", "3.csv", "4.05.csv", "P-05.csv", "S06.csv", "ab7.csv"];
    let table = "Clinic list\n\n,Patient ID,age,group\na,1,1,patient\nb,2.0,2,x\nc,003,3,x\nd,4.5,4,x\ne,p-05,5,x\nf,6,6,x\ng,AB 7,7,x\n";
    let (_folder, cohort) = joined(&files, table, "").unwrap();
    assert_eq!(column(&cohort, "age"), ["1", "", "2", "", "", "5", "", "7"]);
    assert_says(
        said(&cohort),
        &["`001` to its `1`", "possible: `03` and its `003`, `3` and its `003`", "`S06` and its `6`"],
    );
}

#[test]
fn spellings_among_recordings_are_one_subject_or_are_named() {
    let (_folder, cohort) = with_manifest("file,subject\na,P1\nb,p 1\nc,07\nd,7\n", "").unwrap();
    assert_eq!(subjects(&cohort), ["P1", "P1", "07", "7"]);
    assert_says(said(&cohort), &["`p 1` as `P1`", "`7` and `07`"]);
}

#[test]
fn a_join_that_finds_nobody_is_said_first() {
    let (_folder, cohort) = joined(&["S1.csv", "S2.csv", "x.png"], "ID,Code\n1,S1\n2,S2\n", "").unwrap();
    assert_says(&cohort.warnings()[0], &["joins no recording", "`S1` and `1`", "subject_column = \"Code\""]);
    let (_folder, cohort) = joined(&["S1.csv"], "ID,Code\n1,S1\n", "subject_column = 'Code'").unwrap();
    assert_eq!(column(&cohort, "ID"), ["1"]);
}

#[test]
fn covariates_may_have_a_row_for_each_visit() {
    let (files, table) = (
        ["1_01.csv", "1_02.csv", "2_01.csv", "2_02.csv"],
        "ID,Visit,sbp\n1,2,112\n1,1,111\n2,1,121\n2,3,123\n",
    );
    let (_folder, cohort) = joined(&files, table, "pattern = '{subject}_{visit}.csv'").unwrap();
    assert_eq!(column(&cohort, "cuff_sbp"), ["111", "112", "121", ""]);
    assert_eq!(cohort.covariates().num_columns(), 2);
    assert_says(
        said(&cohort),
        &["no covariates for 1 occasion: `2, Visit 02`", "no recording for 1 row: `2, Visit 3`"],
    );
    assert_says(
        joined(&files, table, "pattern = '{subject}_{day}.csv'").unwrap_err(),
        &["line 2 and line 3", "`Visit`"],
    );
}

#[test]
fn a_clinics_table_is_no_recording_but_numbered_samples_are() {
    let tables =
        [("d/a.csv", "id,p_mmHg\n1,80\n2,90\n"), ("d/b.csv", "ID,Age,SBP (mmHg)\n1,40,120\n2,50,130\n")];
    let (_folder, cohort) = study(&[], &tables, "files = 'd'\nsample_rate_hz = 100").unwrap();
    assert_eq!(subjects(&cohort), ["a"]);
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(64))]

    #[test]
    fn no_pattern_panics(pattern in r"(\{subject\}|\{a\}|[{}*/._éS0]){0,12}") {
        let _ = study(&["é/Sé0_é.csv", "S00_S.0.csv"], &[], &format!("files = 'd'\npattern = '{pattern}'"));
    }
}
