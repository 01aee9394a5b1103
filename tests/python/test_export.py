"""Every export, read back by pandas, pyreadstat and openpyxl, against the run's Parquet files."""

import datetime as dt
import re
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

SUBJECTS = ["007", "=1+1", "<script>", '\'Zoë "血"', "NA"]
RANDOM = np.random.default_rng(1)
COVARIATES = {
    "subject": SUBJECTS,
    "Âge (années)": [61, None, -100, 151, 152],
    "body mass": [0.1 + 0.2, 5e-324, None, -1.2345678901234567e300, 1e-20],
    "body_mass": RANDOM.normal(size=5),
    "if": [True, False, None, True, False],
    "BY": ["a", None, "b,c", "-5", "@x"],
    "=cmd": ["line\nbreak", " padded", None, "<r>x</r>", "&amp;"],
    "a": pa.array([1.5, 0.1, None, 3, 4], pa.float32()),
    "24h": [2**31 - 1, -(2**31), None, 10**15 - 1, 0],
    "barcode": [2**62 + 1, 1, None, 2, 3],
    "dose": [Decimal("0.10"), None, Decimal("12.34"), Decimal("-1.00"), Decimal("0.00")],
    "born": [dt.date(1948, 2, 29), dt.date(1899, 12, 31), None, dt.date(1970, 1, 1), dt.date(2024, 12, 31)],
    "seen": [
        dt.datetime(2024, 3, 1, 9, 30, 15),
        None,
        dt.datetime(1959, 1, 1, 23, 59, 59, 500000),
        None,
        None,
    ],
    "nothing": pa.nulls(5),
    "é" * 40 + "1": [1, 2, 3, 4, 5],
    "é" * 40 + "2": [5, 4, 3, 2, 1],
    **{
        f"note{n}": [
            ("é血x" * n)[: n // 2] + "y" * (n - len(("é血x" * n)[: n // 2].encode())),
            "z",
            None,
            str(n),
            "v",
        ]
        for n in (255, 256, 504, 505, 2046, 3000)
    },
}
STUDY = """
[input]
manifest = "manifest.parquet"
covariates = "subjects.parquet"
[beats]
mode = "{mode}"
[reservoir]
variants = ["dof2_whole", "dof3_whole"]
[waves]
[contour]
[separation]
[windkessel]
[[stats]]
test = "anova"
table = "reservoir"
factor = "variant"
[output]
report = false
"""
READERS = ["csv", "xlsx", "dta", "pandas_dta", "sav"]


def recording(path, scale):
    """Simulated beats of 0.9 s that grow slowly, so that their mean is none of them; one is an artefact."""
    time = np.arange(0, 9, 0.005)
    t, low = time % 0.9, 60 + 45 * np.exp(-1.2)
    systole = low + (125 - low) * np.sin(np.pi / 2 * np.minimum(t / 0.14, 1)) ** 2
    systole -= 20 * (np.maximum(t - 0.14, 0) / 0.16) ** 3
    pressure = np.where(t < 0.3, systole, 60 + 45 * np.exp(-2 * (t - 0.3))) * scale + 0.3 * time
    pressure += 40 * np.sin(40 * time) * ((time > 4) & (time < 4.3))
    velocity = 0.1 + 0.7 * np.sin(np.pi * np.minimum(t / 0.3, 1)) ** 2
    pd.DataFrame({"time_s": time, "pressure_mmHg": pressure, "velocity_m_s": velocity}).to_csv(
        path, index=False
    )


@pytest.fixture(scope="module", params=["each", "ensemble"])
def run(request, dicrotic, tmp_path_factory):
    folder = tmp_path_factory.mktemp("export")
    rows = [(subject, visit) for subject in SUBJECTS for visit in (2, 1)][:-1]
    manifest = pd.DataFrame(rows, columns=["subject", "visit"]).assign(weight=range(70, 79))
    manifest["file"] = [f"r{row}.csv" for row in manifest.index]
    # The first file is missing, so that a failure and its message are exported too.
    for row, file in list(enumerate(manifest.file))[1:]:
        recording(folder / file, 1 + row / 50)
    manifest.to_parquet(folder / "manifest.parquet")
    pq.write_table(pa.table(COVARIATES), folder / "subjects.parquet")
    (folder / "study.toml").write_text(STUDY.format(mode=request.param))
    out = folder / "out"
    dicrotic("run", folder / "study.toml", "--out", out)
    dicrotic("export", out, "--format", "csv,xlsx,stata,spss")
    dicrotic("export", out, "--format", "csv,xlsx,stata,spss", "--wide", "--across", "visit")
    return out


def read_csv(path, **options):
    frame = pd.read_csv(path, keep_default_na=False, na_values=[""], **options)
    return frame.replace(r"^'", "", regex=True).rename(columns=lambda name: name.removeprefix("'"))


def codebook(run, file):
    book = read_csv(run / "export" / ("wide_codebook.csv" if file == "wide" else "codebook.csv"), dtype=str)
    return book[book.file == file].fillna("")


def read(run, file, reader):
    """The columns, in the order of the codebook, and their labels if the format has any."""
    book, path = codebook(run, file), run / "export" / f"{file}.{reader.removeprefix('pandas_')}"
    labels = None
    if reader == "csv":
        frame = read_csv(path, dtype={place: str for place, kind in enumerate(book.type) if kind == "text"})
    elif reader == "xlsx":
        sheet, notes = openpyxl.load_workbook(path).worksheets
        assert all(cell.data_type != "f" for page in (sheet, notes) for row in page.rows for cell in row)
        assert [row[-2] or "" for row in notes.values][1:] == list(book.meaning)
        header, *rows = sheet.values
        frame = pd.DataFrame(rows, columns=header, dtype=object)
    elif reader == "pandas_dta":
        with pd.read_stata(path, iterator=True) as stata:
            frame, labels = stata.read(), list(stata.variable_labels().values())
    else:
        frame, about = getattr(pyreadstat, f"read_{reader}")(path)
        labels = about.column_labels
    names = {"dta": "stata_name", "sav": "spss_name"}.get(path.suffix[1:], "name")
    assert list(frame.columns) == list(book[names])
    return [frame[name] for name in frame.columns], labels


def plain(values, kind):
    """None for what is missing. Stata has no missing text but the empty one, so the two count as one."""
    convert = {"text": str, "date": pd.Timestamp, "datetime": pd.Timestamp}.get(kind, float)
    return [None if pd.isna(value) or value == "" else convert(value) for value in values]


def files(run):
    return sorted(str(path.relative_to(run).with_suffix("")) for path in run.rglob("*.parquet"))


@pytest.mark.parametrize("reader", READERS)
def test_long_tables_read_back_exactly(run, reader):
    recordings = pq.read_table(run / "recordings.parquet").to_pydict()
    covariates = list(recordings)[list(recordings).index("visit") :]
    assert {"reservoir", "waves_pu", "stats/anova"} <= set(files(run)) and "failed" in recordings["status"]
    for file in files(run):
        source = pq.read_table(run / f"{file}.parquet").to_pydict()
        expected = list(source.values())
        if "recording" in source and file != "recordings":
            rows = [recordings["recording"].index(name) for name in source["recording"]]
            expected += [[recordings[name][row] for row in rows] for name in covariates]
        columns, _ = read(run, file, reader)
        for found, values, kind in zip(columns, expected, codebook(run, file).type, strict=True):
            assert plain(found, kind) == plain(values, kind), (file, found.name)


@pytest.mark.parametrize("reader", ["dta", "pandas_dta", "sav"])
def test_labels_give_the_meaning_and_the_unit(run, reader):
    for file in ["reservoir", "waves_pu", "contour"]:
        _, labels = read(run, file, reader)
        for field, label in zip(pq.read_schema(run / f"{file}.parquet"), labels, strict=False):
            unit, meaning = (field.metadata[key].decode() for key in (b"unit", b"description"))
            ending = "" if unit in ("", "1") else f" [{unit}]"
            assert label.endswith(ending) and meaning.startswith(label.removesuffix(ending).removesuffix("…"))
    columns, labels = read(run, "wide", reader)
    labels = {column.name: label for column, label in zip(columns, labels, strict=True)}
    assert labels["b_dof3_whole_visit2"] == "The diastolic rate constant (dof3_whole, visit=2) [1/s]"
    assert labels["Âge_années"] == "Âge (années)"


def test_types_and_missing_values_are_each_package_s_own(run):
    book = codebook(run, "recordings").set_index("column").type
    kinds = ["text", "boolean", "integer", "text", "date", "datetime"]
    assert list(book[["subject", "if", "24h", "barcode", "born", "seen"]]) == kinds
    sav, _ = pyreadstat.read_sav(run / "export/recordings.sav")
    assert sav.v_BY.isna().sum() == sav.note255.isna().sum() == 2
    sheet = openpyxl.load_workbook(run / "export/recordings.xlsx").active
    cells = {column[0].value: column[1] for column in sheet.columns}
    assert cells["if"].value is True and cells["born"].is_date and cells["subject"].value == "007"
    raw = pd.read_csv(run / "export/recordings.csv", dtype=str, keep_default_na=False)
    assert not any(text.startswith(tuple("=+-@")) for text in [*raw.columns, *raw.subject, *raw.BY])


def test_names_are_legal(run):
    book = codebook(run, "wide")
    assert (book.name.str.len() > 32).any()
    for names, size, limit in [
        (book.stata_name, len, 32),
        (book.spss_name, lambda name: len(name.encode()), 64),
    ]:
        assert names.str.lower().is_unique
        assert all(re.fullmatch(r"[^\W\d_]\w*", name) and size(name) <= limit for name in names)
    assert "if" not in set(book.stata_name) and "BY" not in set(book.spss_name)


@pytest.fixture(scope="module")
def wide_by_pandas(run):
    """Each column of the wide table, worked out from what its line of the codebook says."""
    tables = {file: pd.read_parquet(run / f"{file}.parquet") for file in files(run)}
    recordings = pd.DataFrame(pq.read_table(run / "recordings.parquet").to_pydict(), dtype=object)
    beats = tables["beats"]
    assert not beats.accepted.all()
    # The beats that were analysed: all accepted ones, or else their ensemble alone.
    tables["beats"] = beats.merge(tables["reservoir"][["recording", "beat"]].drop_duplicates())
    tables = {
        name: rows.merge(recordings[["recording", "visit"]])
        for name, rows in tables.items()
        if "beat" in rows
    }
    expected = []
    for line in codebook(run, "wide").itertuples():
        rows = tables.get(line.table, recordings)
        levels = [level.split("=") for level in line.levels.split(", ") if level]
        for column, value in levels + [["variant", line.variant]] * bool(line.variant):
            rows = rows[rows[column].astype(str) == value]
        groups = rows.groupby("subject")
        if line.table == "recordings":
            values = rows.drop_duplicates("subject").set_index("subject", drop=False)[line.column]
        elif line.column == "n":
            values = groups.size().reindex(SUBJECTS, fill_value=0)
        elif line.column == "flags":
            values = groups["flags"].agg(
                lambda texts: ";".join(dict.fromkeys(re.findall(r"\w+", " ".join(texts))))
            )
        else:
            values = groups[line.column].mean()
        expected.append(values.reindex(SUBJECTS))
    return expected


@pytest.mark.parametrize("reader", READERS)
def test_wide_is_the_mean_over_each_recording_s_beats(run, wide_by_pandas, reader):
    book = codebook(run, "wide")
    assert {"weight_visit1", "weight_visit2", "born", "sbp_visit1", "pei_dof2_whole_visit2"} <= set(book.name)
    metrics = [
        field.name
        for field in pq.read_schema(run / "reservoir.parquet")
        if field.metadata[b"role"] == b"metric"
    ]
    assert ((book.table == "reservoir") & book.column.isin(metrics)).sum() == len(metrics) * 2 * 2
    for found, values, line in zip(
        read(run, "wide", reader)[0], wide_by_pandas, book.itertuples(), strict=True
    ):
        found, expected = plain(found, line.type), plain(values, line.type)
        if line.type == "number" and line.table != "recordings":
            np.testing.assert_allclose(
                np.array(found, float), np.array(expected, float), 1e-12, 1e-15, err_msg=line.name
            )
        else:
            assert found == expected, line.name
