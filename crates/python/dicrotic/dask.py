"""Runs a pipeline on a Dask cluster whose workers share a file system with the caller."""

import argparse
import dataclasses
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from . import _native
from ._results import Results
from ._runs import finished
from ._study import Settings, StrPath, Study
from .errors import DicroticError, SettingsError

try:
    import distributed
except ImportError as error:
    raise ImportError("this needs Dask: install dicrotic with its extra, as dicrotic[dask]") from error

__all__ = ["run"]

# Fixed, and not taken from the cluster's size, so that a second try finds the first one's shards.
SHARDS = 32

# Threads suffice, since the work releases the interpreter lock, and they spare scripts a `__main__` guard.
LOCAL = {"processes": False, "protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}


def run(
    pipeline: StrPath,
    out: StrPath,
    *,
    input: StrPath | None = None,
    settings: Settings | None = None,
    address: "str | distributed.Client | None" = None,
    shards: int = SHARDS,
    threads: int = 1,
    retries: int = 2,
) -> Results:
    """Does what `dicrotic.run` does, as `shards` tasks of `threads` threads each, and a merge.

    `address` is a scheduler's, or a client. Without one, a cluster is started on this machine.
    Dask hands the shard of a worker that dies to another, which carries on from its finished chunks.
    """
    return finished(_run(Study.of(pipeline, input, settings, threads), Path(out), address, shards, retries))


def _run(study: Study, out: Path, address: Any, shards: int, retries: int) -> "_native.Outcome":
    if shards < 1:
        raise SettingsError(f"shards={shards}: give at least 1")
    study, out = _anchored(study), out.absolute()
    work = out / f".dicrotic-shards-{shards}"
    with _client(address) as client:
        studies = [dataclasses.replace(study, shard=(index, shards)) for index in range(1, shards + 1)]
        parts = client.map(_analyse, studies, out=work, pure=False, retries=retries)
        try:
            folders = _collected(parts)
        finally:
            client.cancel(parts)
        outcome: _native.Outcome = client.submit(_merge, folders, out, pure=False, retries=retries).result()
    shutil.rmtree(work, ignore_errors=True)
    return outcome


def _collected(parts: Sequence[Any]) -> list[Path]:
    as_completed: Any = distributed.as_completed
    folders = []
    for part in as_completed(parts):
        folders.append(part.result())
        # The shard is on disk, so Dask need not compute it again if its worker dies.
        part.release()
    return folders


def _analyse(study: Study, out: Path) -> Path:
    return _native.run(study, out)["folder"]


def _merge(shards: Sequence[Path], out: Path) -> "_native.Outcome":
    return _native.merge(shards, out)


def _anchored(study: Study) -> Study:
    """Workers have working directories of their own."""
    pipeline = study.pipeline and study.pipeline.absolute()
    return dataclasses.replace(study, pipeline=pipeline, directory=Path.cwd())


@contextmanager
def _client(address: Any) -> Iterator[Any]:
    connect: Any = distributed.Client
    if isinstance(address, distributed.Client):
        yield address
        return
    with connect(**LOCAL) if address is None else connect(address) as client:
        yield client


def main() -> None:
    """The `dicrotic-dask` command."""
    parser = argparse.ArgumentParser(
        prog="dicrotic-dask",
        description=__doc__,
        epilog="Example: dicrotic-dask study.toml --out results --address tcp://scheduler:8786",
    )
    parser.add_argument("pipeline", type=Path, help="a pipeline file, or a folder of recordings")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the results")
    parser.add_argument("--input", type=Path, metavar="PATH", help="read this in place of the file's input")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="override a setting")
    parser.add_argument("--address", help="of the scheduler [default: a cluster on this machine]")
    parser.add_argument("--shards", type=int, default=SHARDS, metavar="N", help="[default: %(default)s]")
    parser.add_argument("--threads", type=int, default=1, metavar="N", help="of each shard [default: 1]")
    parser.add_argument("--retries", type=int, default=2, metavar="N", help="after an error [default: 2]")
    given = parser.parse_args()
    try:
        study = Study.of(given.pipeline, given.input, None, given.threads)
        study = dataclasses.replace(study, assignments=given.set)
        print(finished(_run(study, given.out, given.address, given.shards, given.retries)))
    except (DicroticError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, SettingsError) else 1)


if __name__ == "__main__":
    main()
