from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TypedDict

from ._study import Study

VERSION: str

class Outcome(TypedDict):
    folder: Path
    files: list[Path]
    recordings: int
    failures: list[tuple[str, str]]
    warnings: list[str]

def run(study: Study, out: Path) -> Outcome: ...
def analyse(study: Study, recordings: object) -> dict[str, object]: ...
def merge(shards: Sequence[Path], out: Path) -> Outcome: ...
def report(folder: Path, recordings: Sequence[str]) -> Outcome: ...
def export(folder: Path, what: Mapping[str, object], out: Path) -> Outcome: ...
def command(arguments: Sequence[str]) -> int: ...
