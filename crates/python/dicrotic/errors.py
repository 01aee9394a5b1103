"""What dicrotic raises. Each message names the file, the place, the cause and the remedy."""


class DicroticError(Exception):
    """The base of all of dicrotic's exceptions."""


class SettingsError(DicroticError, ValueError):
    """The pipeline file or an argument is wrong. No work was done."""


class InputError(DicroticError):
    """A table or a shard that the whole run needs is unusable, or no recording could be analysed."""


class OutputError(DicroticError, OSError):
    """The results could not be written."""


class DicroticWarning(UserWarning):
    """Results were written, but some recordings or statistics are missing from them."""
