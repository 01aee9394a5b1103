"""A run on a Dask cluster, against the same run in one process."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dicrotic as package
import pytest
from dicrotic import dask

STUDY = """
stats = [{ test = "anova", table = "reservoir", factor = "variant" }]
[simulate]
subjects = 600
[reservoir]
[waves]
[output]
report = false
"""


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two worker processes, whose working directory is not the caller's."""
    home = tmp_path / "cluster"
    home.mkdir()
    common = ["--scheduler-file", "scheduler.json", "--host", "127.0.0.1", "--no-dashboard"]
    common += ["--dashboard-address", "127.0.0.1:0"]
    commands = [["scheduler", "--port", "0"], *2 * [["worker", "--nthreads", "1", "--no-nanny"]]]
    started = [
        subprocess.Popen([sys.executable, "-m", "dask", *line, *common], cwd=home) for line in commands
    ]
    try:
        with dask.distributed.Client(scheduler_file=str(home / "scheduler.json"), timeout=120) as client:
            client.wait_for_workers(2, timeout=120)
        yield json.loads((home / "scheduler.json").read_text())["address"], started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def assert_same_tables(found, expected):
    assert found.tables == expected.tables
    assert [name for name in expected.tables if not found[name].equals(expected[name])] == []


def test_two_workers_give_the_tables_of_a_local_run(cluster, dicrotic, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dicrotic("simulate", "--subjects", 20, "--out", "cohort")
    Path("study.toml").write_text(STUDY)
    settings = {"input.manifest": "cohort/manifest.csv"}
    found = dask.run("study.toml", "out", settings=settings, address=cluster[0], shards=7)
    assert_same_tables(found, package.run("study.toml", "local", settings=settings))
    assert found["beats"].num_rows == 20 and not list(Path("out").glob(".dicrotic-shards*"))


def test_the_death_of_a_worker_changes_nothing(cluster, tmp_path):
    address, workers = cluster
    study, out = tmp_path / "study.toml", tmp_path / "out"
    study.write_text(STUDY)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(dask.run, study, out, address=address, shards=4)
        # Each worker holds the lock of the shard that it is working on.
        while len(list(out.glob("*/shard-*/.dicrotic/lock"))) < 2:
            assert not running.done(), running.result()
            time.sleep(0.005)
        workers[0].kill()
        assert not running.done()
        assert_same_tables(running.result(timeout=600), package.run(study, tmp_path / "local"))


def test_without_an_address_a_cluster_is_started(tmp_path):
    study = tmp_path / "study.toml"
    study.write_text(STUDY.replace("600", "3"))
    command = Path(sys.executable).with_name("dicrotic-dask")
    subprocess.run([command, "study.toml", "--out", "out", "--shards", "5"], cwd=tmp_path, check=True)
    assert_same_tables(package.Results(tmp_path / "out"), package.run(study, tmp_path / "local"))
    with pytest.raises(package.SettingsError, match="density"):
        dask.run(study, tmp_path / "bad", settings={"waves.densty": 1}, shards=2)
