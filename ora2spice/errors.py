"""What the library raises and warns. A message names the file, the cause and what to do."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Ora2SpiceError(Exception):
    """Base of every error that ora2spice raises on purpose."""


class OptionError(Ora2SpiceError, ValueError):
    """An argument or flag has a value that cannot be used."""


class TouchstoneError(Ora2SpiceError):
    """A data file cannot be read."""


class FitError(Ora2SpiceError):
    """The data cannot be fitted as asked."""


class ModelError(Ora2SpiceError):
    """A model or model file is invalid, or cannot do what was asked of it."""


class OutputError(Ora2SpiceError):
    """An output cannot be rendered or written."""


class SimulationError(Ora2SpiceError):
    """A simulator is missing, or could not run a netlist."""


class Ora2SpiceWarning(UserWarning):
    """Base of every warning that ora2spice gives."""


class DataWarning(Ora2SpiceWarning):
    """The data was read, but in a way that its owner should know about."""


class ToleranceWarning(Ora2SpiceWarning):
    """The best model found misses the tolerance."""


@contextmanager
def noting_warnings(note: Callable[[str], None]) -> Iterator[None]:
    """Hand each warning to `note` as it comes."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", Ora2SpiceWarning)
        warnings.showwarning = lambda message, *_, **__: note(str(message))
        yield
