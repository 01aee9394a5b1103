"""A pipeline with its overrides, in the form that the native code takes."""

import json
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from .errors import SettingsError

StrPath = str | os.PathLike[str]
Settings = Mapping[str, object]


@dataclass(frozen=True)
class Study:
    pipeline: Path | None
    input: Path | None
    assignments: list[str]
    threads: int
    shard: tuple[int, int] | None = None
    directory: Path | None = None
    """What relative paths start from, where that is not the working directory."""

    @classmethod
    def of(
        cls,
        pipeline: StrPath | None,
        input: StrPath | None,
        settings: Settings | None,
        threads: int | None,
        shard: tuple[int, int] | None = None,
    ) -> "Study":
        if threads is not None and threads < 1:
            raise SettingsError(f"threads={threads}: give at least 1, or None for one on each core")
        if shard is not None and min(shard) < 1:
            raise SettingsError(f"shard={shard}: shards are numbered from 1 to their count")
        assignments = [f"{key}={_toml(key, value)}" for key, value in (settings or {}).items()]
        return cls(_path(pipeline), _path(input), assignments, threads or 0, shard)


def _path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)


def _toml(key: str, value: object) -> str:
    # NumPy's numbers and arrays turn into Python's.
    if hasattr(value, "tolist"):
        value = value.tolist()
    match value:
        case bool():
            return str(value).lower()
        case numbers.Real():
            return str(value)
        case str() | os.PathLike():
            return json.dumps(os.fspath(value), ensure_ascii=False)
        case Mapping():
            pairs = (f"{_toml(key, str(name))} = {_toml(key, item)}" for name, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        case Iterable():
            return f"[{', '.join(_toml(key, item) for item in value)}]"
    raise SettingsError(f"{key}: {value!r} is no setting; give text, a number, a bool, a list or a dict")
