"""Runs that write an output folder."""

import os
import warnings
from collections.abc import Sequence
from pathlib import Path

from . import _native
from ._results import Results, pass_on_warnings
from ._study import Settings, StrPath, Study
from .errors import DicroticWarning, InputError


def run(
    pipeline: StrPath,
    out: StrPath,
    *,
    input: StrPath | None = None,
    settings: Settings | None = None,
    threads: int | None = None,
    shard: tuple[int, int] | None = None,
) -> Results:
    """Runs a pipeline file, or every analysis on a folder or a file, and writes the tables into `out`.

    `input` replaces the file's recordings, and `settings` overrides keys, as in `{"waves.density": 1060}`.
    `shard=(i, n)` analyses only the ith of n parts, for `merge`. Ctrl-C stops the run after its current
    chunk, and the same call carries on from there.
    """
    study = Study.of(pipeline, input, settings, threads, shard)
    return finished(_native.run(study, Path(out)), is_whole=shard is None)


def demo(out: StrPath = "dicrotic-demo", *, settings: Settings | None = None) -> Results:
    """Runs the published sweep on 1,037 simulated subjects."""
    return finished(_native.run(Study.of(None, None, settings, None), Path(out)))


def merge(shards: StrPath | Sequence[StrPath], out: StrPath) -> Results:
    """Joins the shards of a run, or those in a folder, and adds the statistics and the report."""
    folders = [shards] if isinstance(shards, str | os.PathLike) else shards
    return finished(_native.merge([Path(folder) for folder in folders], Path(out)))


def finished(outcome: "_native.Outcome", is_whole: bool = True) -> Results:
    if is_whole:
        say_what_failed([message for _, message in outcome["failures"]], outcome["recordings"], stacklevel=4)
    pass_on_warnings(outcome, stacklevel=4)
    return Results(outcome["folder"])


def say_what_failed(messages: Sequence[str], total: int, stacklevel: int) -> None:
    if messages and len(messages) == total:
        raise InputError(messages[0] if total == 1 else f"all {total} recordings failed; first {messages[0]}")
    if messages:
        count = f"{len(messages)} of {total} recordings failed, and `recordings` says why"
        warnings.warn(f"{count}; first {messages[0]}", DicroticWarning, stacklevel=stacklevel)
