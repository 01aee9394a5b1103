"""Reservoir pressure, wave intensity and their statistics for cohorts of arterial recordings.

`run` does what the `dicrotic run` command does, and `analyse` takes signals that are in memory.
"""

from ._arrays import analyse
from ._native import VERSION as __version__
from ._results import Results
from ._runs import demo, merge, run
from .errors import DicroticError, DicroticWarning, InputError, OutputError, SettingsError

__all__ = [
    "DicroticError",
    "DicroticWarning",
    "InputError",
    "OutputError",
    "Results",
    "SettingsError",
    "__version__",
    "analyse",
    "demo",
    "merge",
    "run",
]
