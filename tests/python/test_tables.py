"""The tables as pyarrow and SciPy see them."""

import json
import sys

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from conftest import ROOT
from scipy import stats


@pytest.fixture(scope="module")
def demo(dicrotic, tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    dicrotic("demo", "--set", "simulate.subjects=30", "--out", out)
    dicrotic("ingest", ROOT / "pipelines/reservoir-sweep.toml", "--set", "simulate.subjects=3", "--out", out)
    return out


def test_pyarrow_reads_every_table_as_the_schema_describes_it(demo):
    described = {t["file"]: t for t in json.loads((ROOT / "data-schema/tables.json").read_text())["tables"]}
    files = sorted(demo.rglob("*.parquet"))
    assert len(files) >= 13
    for file in files:
        table = pq.read_table(file)
        table.validate(full=True)
        assert pq.read_metadata(file).row_group(0).column(0).compression == "SNAPPY"
        for column in described[file.relative_to(demo).as_posix()]["columns"]:
            field = table.schema.field(column["name"])
            assert field.metadata[b"unit"].decode() == column["unit"]
            if pa.types.is_floating(field.type):
                assert np.isfinite(table[field.name].drop_null()).all()


def test_anova_and_tukey_of_the_sweep_match_scipy(demo):
    fits = pq.read_table(demo / "reservoir.parquet")
    variants = sorted(set(fits["variant"].to_pylist()))
    groups = [fits.filter(pc.field("variant") == name)["pei"].to_numpy() for name in variants]
    of_pei = [("metric", "=", "pei")]
    (anova,) = pq.read_table(demo / "stats/anova.parquet", filters=of_pei).to_pylist()
    assert (anova["f"], anova["p"]) == pytest.approx(tuple(stats.f_oneway(*groups)), rel=1e-8, abs=0)
    expected = stats.tukey_hsd(*groups).pvalue
    for row in pq.read_table(demo / "stats/tukey.parquet", filters=of_pei).to_pylist():
        pair = variants.index(row["level_a"]), variants.index(row["level_b"])
        assert row["p_adj"] == pytest.approx(expected[pair], abs=1e-7)


def test_velocity_results_match_the_scipy_sweep(dicrotic, reference, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(reference / "reference")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    import reservoir

    dicrotic("simulate", "--subjects", 6, "--noise", 1, "--out", tmp_path)
    expected, manifest = [], "file,foot_s,notch_s\n"
    for file in sorted(tmp_path.glob("recordings/*.csv")):
        _, p, u, _ = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
        notch = reservoir.find_notch(p, 0.005)
        manifest += f"{file},0,{notch * 0.005}\n"
        expected += [(row, p[notch:].mean()) for _, row in reservoir.sweep(p, u, 0.005, notch)]
    (tmp_path / "given.csv").write_text(manifest)
    dicrotic("run", tmp_path / "given.csv", "--out", tmp_path / "out")
    rows = pq.read_table(tmp_path / "out/reservoir.parquet").to_pylist()
    for row, (other, mean_diastolic) in zip(rows, expected, strict=True):
        for column in ["ur_max", "uex_max"]:
            defined = mean_diastolic > other["p_inf"]
            assert row[column] == (pytest.approx(other[column], rel=1e-3) if defined else None)
