"""Exceptions and warnings."""

import re
from typing import Any


class AccuracyWarning(RuntimeWarning):
    """A result may have lost more than half of its digits."""


class ConvergenceError(ArithmeticError):
    """An iteration has not converged. `result` has the steps so far, or is None."""

    result: Any = None


class LimitError(RuntimeError):
    """A limit on memory, precision or exact work was reached. `result` has what was found until then, or is None."""

    result: Any = None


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
