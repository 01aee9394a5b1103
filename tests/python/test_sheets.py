"""Samples decoded from workbooks equal those that openpyxl reads."""

import datetime

import numpy as np
import openpyxl
import pyarrow.parquet as pq
import pytest


def compare(dicrotic, path, out, first_row, pressure, flow):
    dicrotic("ingest", path, "--out", out)
    cohort = pq.read_table(out / "cohort.parquet").to_pylist()
    book = openpyxl.load_workbook(path)
    assert [row["recording"] for row in cohort] == [f"{path.stem}/{name}" for name in book.sheetnames]
    for recording, sheet in zip(cohort, book, strict=True):
        rows = [
            row for row in sheet.iter_rows(min_row=first_row, values_only=True) if hasattr(row[0], "hour")
        ]
        assert recording["pressure"] == [row[pressure] for row in rows]
        np.testing.assert_allclose(recording["flow"], [row[flow] / 60 for row in rows], rtol=1e-15)
        time = rows[0][0]
        seconds = 3600 * time.hour + 60 * time.minute + time.second + time.microsecond / 1e6
        assert recording["start_time"] == pytest.approx(seconds, abs=1e-6)
        assert recording["sample_rate"] == 1000


def test_a_workbook_with_dates_gaps_and_tiny_numbers(dicrotic, tmp_path):
    random = np.random.default_rng(1)
    book = openpyxl.Workbook()
    book.remove(book.active)
    starts = {
        "Rest": datetime.datetime(2024, 3, 1),
        "Night": datetime.datetime(2024, 3, 1, 23, 59, 59, 900000),
    }
    for name, start in starts.items():
        sheet = book.create_sheet(name)
        for row in [["Study 4"], [], ["Time", "Pressure", "Flow"], [None, "mmHg", "ml/min"]]:
            sheet.append(row)
        for i in range(300):
            pressure = None if i == 7 else random.normal(90, 10)
            flow = random.normal() * 10.0 ** random.integers(-12, 4)
            sheet.append([start + datetime.timedelta(milliseconds=i), pressure, flow])
    book.save(tmp_path / "book.xlsx")
    compare(dicrotic, tmp_path / "book.xlsx", tmp_path / "out", first_row=5, pressure=1, flow=2)


def test_a_real_workbook(dicrotic, reference, tmp_path):
    path = reference / "data/continuous/TuneExercisePig.xlsx"
    compare(dicrotic, path, tmp_path, first_row=9, pressure=2, flow=1)
