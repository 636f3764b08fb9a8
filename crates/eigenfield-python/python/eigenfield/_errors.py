"""Exceptions and warnings."""

import re
import sys
import warnings
from typing import Any


class AccuracyWarning(RuntimeWarning):
    """A result may have lost more than half of its digits."""


class ConvergenceError(ArithmeticError):
    """An iteration has not converged. `result` has the steps so far, or is None."""

    result: Any = None


class LimitError(RuntimeError):
    """A limit on memory, precision or exact work was reached. `result` has what was found until then, or is None."""

    result: Any = None


_SHOWN: dict[str, dict[Any, Any]] = {}


def warn(message: str, category: type[Warning], depth: int) -> None:
    """A warning that points `depth` calls up. Unlike `warnings.warn`, it adds no name to that caller's module."""
    frame = sys._getframe(1)
    for _ in range(depth):
        frame = frame.f_back or frame
    module = frame.f_globals.get("__name__", "<string>")
    shown = _SHOWN.setdefault(module, {})
    warnings.warn_explicit(message, category, frame.f_code.co_filename, frame.f_lineno, module, shown)


def in_keywords(message: str) -> str:
    """A message of the command line, with its options written as keywords."""

    def keyword(option: re.Match[str]) -> str:
        return option[1].replace("-", "_") + (f"={option[2]}" if option[2] else "=")

    return re.sub(r"(?<![\w\"-])--([a-z][a-z-]+)(?: (\d+)\b)?", keyword, message)


def exception(kind: str, message: str, result: Any = None) -> Exception:
    """The exception for an error of this kind."""
    error: Any = {"NoConvergence": ConvergenceError, "Limit": LimitError}.get(kind, ValueError)(in_keywords(message))
    error.result = result
    return error  # type: ignore[no-any-return]
