"""SPSS and Stata files as study tables, and labels in the exports, against pyreadstat and pandas."""

import datetime as dt
import struct

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pyreadstat
import pytest

SUBJECTS = [f"s{number}" for number in range(5)]
LONG = "é血 x" * 90 + "end"
SMOKING = {1: "never", 2: "früher", 5: "current"}


@pytest.fixture
def covariates(dicrotic, tmp_path):
    """Runs a study with this table of covariates, and gives its recordings."""
    (tmp_path / "data").mkdir()
    time = np.arange(0, 0.9, 0.005)
    pressure = 80 + 40 * np.where(time < 0.12, np.sin(time / 0.24 * np.pi) ** 2, np.exp(-5 * (time - 0.12)))
    for subject in SUBJECTS:
        beat = pd.DataFrame({"time_s": time, "pressure_mmHg": pressure})
        beat.to_csv(tmp_path / "data" / f"{subject}.csv", index=False)

    def run(table, settings="", out="out"):
        study = f'[input]\nfiles = "data"\ncovariates = "{table}"\n{settings}\n[output]\nreport = false\n'
        (tmp_path / "study.toml").write_text(study + "[contour]\n", encoding="utf-8")
        dicrotic("run", tmp_path / "study.toml", "--out", tmp_path / out)
        return pq.read_table(tmp_path / out / "recordings.parquet")

    return run


def plain(column):
    return [None if pd.isna(value) or value == "" else value for value in column]


@pytest.mark.parametrize("options", [{}, {"row_compress": True}, {"compress": True}])
def test_spss_files_read_as_in_pyreadstat(covariates, tmp_path, options):
    written = {
        "subject": SUBJECTS,
        "a_name_of_over_eight": [0.1 + 0.2, -100.0, 151.0, np.nan, 1e300],
        "note": [LONG, "", "x" * 255, "y" * 256, "z" * 505],
        "smoking": [1, 2, 5, 9, 1],
        "age": [40, -1, 950, 61, 62],
        "sex": ["m", "f", "x", "f", "m"],
        "centre": ["north clinic", "south clinic", "not told", "north clinic", ""],
        "seen": [dt.datetime(2024, 3, 1, 9, 30, 15)] * 5,
    }
    pyreadstat.write_sav(
        pd.DataFrame(written),
        tmp_path / "c.sav",
        column_labels={"age": "Âge à l'entrée"},
        variable_value_labels={
            "smoking": SMOKING | {9: "refused"},
            "sex": {"m": "male", "f": "female"},
            "centre": {"north clinic": "North", "south clinic": "South"},
        },
        missing_ranges={
            "smoking": [9],
            "age": [{"lo": 900, "hi": 999}, -1],
            "sex": ["x"],
            "centre": ["not told"],
        },
        **options,
    )
    ours = covariates("c.sav")
    theirs, _ = pyreadstat.read_sav(tmp_path / "c.sav", apply_value_formats=True)
    theirs["seen"] = theirs.seen.astype(str)
    for name in written:
        assert ours[name].to_pylist() == plain(theirs[name]), name
    assert ours["age"].null_count == 2
    assert ours.schema.field("age").metadata[b"description"].decode() == "Âge à l'entrée"


@pytest.mark.parametrize("byteorder", ["little", "big"])
@pytest.mark.parametrize("version", [114, 117, 118, 119])
def test_stata_files_read_as_in_pandas(covariates, tmp_path, version, byteorder):
    written = {
        "subject": SUBJECTS,
        "tiny": np.array([-127, 100, 0, 1, 2], "i1"),
        "small": np.array([-32767, 32740, 0, 1, 2], "i2"),
        "large": np.array([-(2**31) + 1, 2147483620, 0, 1, 2], "i4"),
        "single": np.array([1.5, np.nan, -0.25, 3, 4], "f4"),
        "exact": [0.1 + 0.2, np.nan, -1e300, 5e-324, 1],
        "note": ["café" * (50 if version == 114 else 900), "", "b", "c", "b"],
        "smoking": [1, 2, 5, np.nan, 1],
        "seen": pd.to_datetime(["1950-03-01 09:30:15"] * 5),
    }
    pd.DataFrame(written).to_stata(
        tmp_path / "c.dta",
        version=version,
        byteorder=byteorder,
        write_index=False,
        value_labels={"smoking": SMOKING},
    )
    ours, theirs = covariates("c.dta"), pd.read_stata(tmp_path / "c.dta")
    theirs["seen"] = theirs.seen.astype(str)
    # In release 117 pandas writes a long text as UTF-8, and reads it as Latin-1.
    theirs["note"] = written["note"]
    for name in written:
        assert ours[name].to_pylist() == plain(theirs[name]), name


@pytest.mark.parametrize("version", [8, 10, 12, 13, 14, 15])
def test_stata_files_of_pyreadstat_have_lettered_missing_values(covariates, tmp_path, version):
    pyreadstat.write_dta(
        pd.DataFrame({"subject": SUBJECTS, "arm": [1, 2, "a", 1, 2]}),
        tmp_path / "c.dta",
        version=version,
        missing_user_values={"arm": ["a"]},
        variable_value_labels={"arm": {1: "drug", 2: "sham", "a": "refused"}},
    )
    assert covariates("c.dta")["arm"].to_pylist() == ["drug", "sham", None, "drug", "sham"]


def test_labels_reach_the_exports_which_read_back(covariates, dicrotic, tmp_path):
    written = {
        "subject": SUBJECTS,
        "note": [LONG * 4, "", "a", "b", "c"],
        "smoking": [5, 1, 9, 2, 7],
        "sex": ["m", "f", "", "f", "m"],
        "dose": [0.5, 1, 1, 0.5, 1],
        "weight": [70.1, None, 81, 64, 0.1 + 0.2],
    }
    pd.DataFrame(written).to_csv(tmp_path / "c.csv", index=False)
    first = covariates(
        "c.csv",
        """missing.smoking = [9]
        categories.smoking = { 1 = "never", 2 = "früher", 5 = "current" }
        categories.sex = { m = "male", f = "female" }
        categories.dose = { "0.5" = "half", 1 = "full" }""",
    )
    dicrotic("export", tmp_path / "out", "--format", "csv,stata,spss", "--table", "recordings")
    dicrotic("export", tmp_path / "out", "--format", "stata,spss", "--wide")
    export = tmp_path / "out" / "export"

    levels = ["current", "never", None, "früher", "7"]
    assert plain(pd.read_csv(export / "recordings.csv").smoking) == levels
    book = pd.read_csv(export / "codebook.csv").set_index("name")
    assert book.categories["smoking"] == "1=never; 2=früher; 5=current"

    for name in ["recordings", "wide"]:
        spss, about = pyreadstat.read_sav(export / f"{name}.sav")
        labels = {"smoking": SMOKING, "sex": {"m": "male", "f": "female"}, "dose": {0.5: "half", 1: "full"}}
        assert about.variable_value_labels == labels
        assert [plain(spss[it]) for it in labels] == [
            [5, 1, None, 2, 7],
            plain(written["sex"]),
            written["dose"],
        ]
        stata, about = pyreadstat.read_dta(export / f"{name}.dta")
        assert about.variable_value_labels == {"smoking": SMOKING}
        assert plain(stata.smoking) == [5, 1, None, 2, 7] and stata.sex[0] == "male"
        assert pd.read_stata(export / f"{name}.dta").smoking[0] == "current"

    # Stata itself goes by the map, which other readers pass over.
    file = (export / "wide.dta").read_bytes()
    *_, end, size = struct.unpack_from("<14Q", file, file.index(b"<map>") + 5)
    assert file[end:] == b"</stata_dta>" and size == len(file)

    for extension in ["sav", "dta"]:
        again = covariates(f"out/export/wide.{extension}", 'categories.smoking.7 = "7"', out=extension)
        for name in written:
            assert again[name].to_pylist() == first[name].to_pylist(), (extension, name)
