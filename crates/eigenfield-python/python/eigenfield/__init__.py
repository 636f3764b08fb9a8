"""Eigenvalue problems in floating point, exactly, or to any number of proven digits.

Every command of the command line is a function here, with its options as keywords. `eigenfield.mp` stands in for the
eigensolvers of mpmath.
"""

import importlib
from typing import Any

from eigenfield import _commands
from eigenfield._commands import check
from eigenfield._errors import AccuracyWarning, ConvergenceError, LimitError
from eigenfield._native import __version__
from eigenfield._result import Record, Result

globals().update(_commands.FUNCTIONS)
__all__ = ["AccuracyWarning", "ConvergenceError", "LimitError", "Record", "Result", "__version__", "check"]
__all__ += list(_commands.FUNCTIONS)


def __getattr__(name: str) -> Any:
    if name == "mp":
        return importlib.import_module("eigenfield.mp")
    raise AttributeError(f"module 'eigenfield' has no attribute {name!r}")
