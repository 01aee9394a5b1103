//! Who is who, from a folder's names and a clinic's workbook to the statistics.

use std::io::{Cursor, Write};

use crate::support::{Lab, csv, pressure};

fn recording(scale: f64) -> String {
    csv("pressure_mmHg", 0.9, 200.0, |t| vec![scale * pressure(t)])
}

/// A sheet whose numbers are stored as numbers, with these merged ranges.
fn workbook(rows: &[String], merged: &[String]) -> Vec<u8> {
    let mut sheet = String::new();
    for (row, r) in rows.iter().zip(1..) {
        sheet += &format!("<row r='{r}'>");
        for (cell, c) in row.split(',').zip('A'..).filter(|(cell, _)| !cell.is_empty()) {
            sheet += &match cell.parse::<f64>() {
                Ok(_) => format!("<c r='{c}{r}'><v>{cell}</v></c>"),
                Err(_) => format!("<c r='{c}{r}' t='inlineStr'><is><t>{cell}</t></is></c>"),
            };
        }
        sheet += "</row>";
    }
    let merged: String = merged.iter().map(|range| format!("<mergeCell ref='{range}'/>")).collect();
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind, target| {
        format!(
            "<Relationships><Relationship Id='r' Type='{kinds}/{kind}' Target='{target}'/></Relationships>"
        )
    };
    let tab = "<sheet name='Visits' sheetId='1' r:id='r'/>";
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", format!("<workbook xmlns:r='{kinds}'><sheets>{tab}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/1.xml")),
        (
            "xl/worksheets/1.xml",
            format!("<worksheet><sheetData>{sheet}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"),
        ),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

const STATISTICS: &str = r#"
[[stats]]
test = "t_welch"
table = "contour"
metrics = "pp"
factor = "Sex"

[[stats]]
test = "t_paired"
table = "contour"
metrics = "pp"
factor = "visit"

[[stats]]
test = "regression"
table = "contour"
metrics = "pp"
x = ["Age", "Weight"]
"#;

#[test]
fn a_clinics_study_gives_the_statistics_of_its_tidy_twin() {
    let lab = Lab::new();
    let mut rows = ["Carotid study 2024", "", "Patient ID,Sex,Age,Visit,Weight"].map(String::from).to_vec();
    let (mut merged, mut tidy) = (vec!["A1:E1".to_owned()], "file,subject,visit,Sex,Age,Weight\n".to_owned());
    for id in 7..15 {
        merged.extend(['A', 'B', 'C'].map(|c| format!("{c}{}:{c}{}", rows.len() + 1, rows.len() + 2)));
        let (sex, age) = (1 + id % 2, if id == 9 { 999 } else { 30 + id * id % 37 });
        for visit in 1..3 {
            let weight = 60 + (id * 7 + visit * 3) % 23;
            let file = format!("{id:03}/S{id:03}_V{visit}_carotid.txt");
            lab.write(&format!("study/{file}"), recording(0.9 + f64::from(id * id * visit % 13) / 50.0));
            let person = if visit == 1 { format!("{id},{sex},{age}") } else { ",,".to_owned() };
            rows.push(format!("{person},{visit},{weight}"));
            let (sex, age) = (if sex == 1 { "male" } else { "female" }, age.to_string().replace("999", ""));
            tidy += &format!("study/{file},{id:03},{visit},{sex},{age},{weight}\n");
        }
    }
    lab.write("study/clinic.xlsx", workbook(&rows, &merged));
    lab.write("tidy.csv", tidy);
    lab.write("tidy.toml", format!("[input]\nmanifest = 'tidy.csv'\n[contour]\n{STATISTICS}"));
    lab.run("run tidy.toml --out tidy --strict");

    assert!(lab.run("init study").stderr.contains("is of subject `007`, one of 8"));
    let codes = "[input]\nmissing = { age = [999] }\ncategories = { sex = { 1 = 'male', 2 = 'female' } }\n";
    lab.write(
        "study/pipeline.toml",
        lab.read("study/pipeline.toml").replace("[input]\n", codes) + STATISTICS,
    );
    lab.run("run study/pipeline.toml --out clinic --strict");
    for test in ["t_welch", "t_paired", "regression"] {
        let [clinic, tidy] = ["clinic", "tidy"].map(|out| lab.table(&format!("{out}/stats/{test}")));
        assert!(clinic.len() > 0 && clinic.nulls("p") == 0, "{test}");
        assert_eq!(clinic.0.columns(), tidy.0.columns(), "{test}");
    }
}

/// The line that `init` writes for `pattern`, and what it says.
fn proposal(names: &str, table: &str) -> (String, String) {
    let lab = Lab::new();
    names.split(' ').for_each(|name| lab.write(&format!("study/{name}.csv"), recording(1.0)));
    if !table.is_empty() {
        lab.write("study/people.csv", table);
    }
    let (said, text) = (lab.run("init study").stderr, lab.read("study/pipeline.toml"));
    let line = text.lines().find(|line| line.contains("pattern = ")).unwrap();
    (line.split("   #").next().unwrap().replace("pattern = ", "").replace('"', ""), said)
}

#[test]
fn init_proposes_a_pattern() {
    const NONE: &str = "# {subject}_{visit}.csv";
    for (names, table, pattern) in [
        ("S01_pre S01_post S02_pre", "", "{subject}_{visit}.csv"),
        ("S01_pre S01_post S02_pre", "PatID,age\n1,40\n2,50\n", "S{subject}_{visit}.csv"),
        ("S01_V1 S01_V2 S02_V1", "ID,visit,age\nS01,V1,4\nS01,V2,5\n", "{subject}_{visit}.csv"),
        (
            "raw/ann/visit1_left raw/ann/visit2_right raw/bo/visit1_right",
            "",
            "{subject}/visit{visit}_{side}.csv",
        ),
        (
            "sub-01_ses-1 sub-01_ses-2 sub-02_ses-1",
            "participant_id,age\nsub-01,4\n",
            "{subject}_ses-{session}.csv",
        ),
        ("01-003_V1 01-003_V2 02-003_V1", "", "{subject}_V{visit}.csv"),
        ("P1V1 P1V2 P2V1", "", "{subject}V{visit}.csv"),
        ("control/01 control/02 patient/01", "", "# {group}/{subject}.csv"),
        ("S01_pre S01_post", "subject,age\nS01_pre,4\nS01_post,5\n", "# {subject}_{visit}.csv"),
        ("drug_1 drug_2 drug_3 drug_4 drug_5 sugar_1", "", "# {condition}_{subject}.csv"),
        ("pre/01 pre/02 post/01", "", "{visit}/{subject}.csv"),
        ("ann_1 ann_2 ann_3 bo_1", "", "{subject}_{visit}.csv"),
        ("S01 S02 S03", "", NONE),
        ("é1é-2 __ .x", "", NONE),
    ] {
        assert_eq!(proposal(names, table).0, pattern, "{names}");
    }
}

#[test]
fn init_says_why_a_table_is_not_joined() {
    let (_, said) = proposal("S01 S02", "Kennung,age,sex\nS01,40,f\nS02,50,m\n");
    assert!(said.contains("input.subject_column = \"Kennung\""), "{said}");
}

#[test]
fn a_cohort_that_was_stored_without_subjects_can_be_given_them() {
    let lab = Lab::new();
    ["a", "b"].iter().for_each(|name| lab.write(&format!("{name}.csv"), recording(1.0)));
    lab.write("m.csv", "file,Kennung\na.csv,K1\nb.csv,K1\n");
    lab.run("ingest m.csv --out stored");
    lab.run("run stored --set input.subject_column=Kennung --out out");
    assert_eq!(lab.table("out/recordings").texts("subject"), ["K1", "K1"]);
}

#[test]
fn a_run_says_first_that_a_join_found_nobody() {
    let lab = Lab::new();
    ["S1", "S2"].iter().for_each(|name| lab.write(&format!("data/{name}.csv"), recording(1.0)));
    lab.write("data/photo.png", "");
    lab.write("people.csv", "Patient ID,sex\n1,f\n2,m\n");
    let stats = "[[stats]]\ntest = 't_welch'\ntable = 'contour'\nfactor = 'sex'\n";
    lab.write("p.toml", format!("[input]\nfiles = 'data'\ncovariates = 'people.csv'\n[contour]\n{stats}"));
    let said = lab.try_run("run p.toml --out out").stderr;
    assert!(said.lines().next().unwrap().contains("joins no recording"), "{said}");
}
