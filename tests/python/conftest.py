"""Checks of the debug binary against independent readers and implementations."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def dicrotic():
    binary = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "dicrotic"

    def run(*arguments):
        done = subprocess.run([binary, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def reference():
    if "DICROTIC_REFERENCE_DATA" not in os.environ:
        pytest.skip("needs DICROTIC_REFERENCE_DATA")
    return Path(os.environ["DICROTIC_REFERENCE_DATA"])
