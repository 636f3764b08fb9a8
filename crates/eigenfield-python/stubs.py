"""Prints the type stubs of the package, python/eigenfield/__init__.pyi, from the declarations of the commands."""

import inspect
import textwrap

from eigenfield import _commands

HEAD = """\
# Written by stubs.py.
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

from eigenfield import mp as mp
from eigenfield._commands import check as check
from eigenfield._errors import AccuracyWarning as AccuracyWarning
from eigenfield._errors import ConvergenceError as ConvergenceError
from eigenfield._errors import LimitError as LimitError
from eigenfield._result import Record as Record
from eigenfield._result import Result as Result

__version__: str
_Matrix: TypeAlias = Any
_Number: TypeAlias = Any
"""
OWN = {"plot": "bool", "threads": "int", "progress": "bool | Callable[[str, int, int], object]"}
KINDS = {
    "flag": "bool",
    "matrix": "_Matrix",
    "I:J": "int | str | tuple[int, int]",
    "LO:HI": "str | tuple[_Number, _Number]",
    "a,b": "str | Sequence[Any]",
    "a=3,b=1/2": "str | Mapping[Any, _Number]",
    **dict.fromkeys(("N", "K", "I", "P", "B", "D", "DIGITS", "MIB"), "int"),
}


def stub(command: str) -> str:
    function, types = _commands.FUNCTIONS[command.replace("-", "_")], dict(OWN)
    for option in _commands.OPTIONS[command]:
        choices = ", ".join(f'"{choice}"' for choice in option.choices)
        types[option.keyword] = f"Literal[{choices}]" if choices else KINDS.get(option.kind, "_Number")
    lines: list[str] = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(line.startswith("*") for line in lines):
            lines.append("*")
        if parameter.default is parameter.empty:
            lines.append(f"{'*' if parameter.kind is parameter.VAR_POSITIONAL else ''}{name}: _Matrix")
        else:
            lines.append(
                f"{name}: {types[name]}{'' if parameter.default is False else ' | None'} = {parameter.default}"
            )
    parameters = textwrap.indent(",\n".join(lines), "    ")
    return f"def {function.__name__}(\n{parameters},\n) -> Result: ...\n"


def stubs() -> str:
    return HEAD + "\n" + "".join(map(stub, _commands.OPTIONS))


if __name__ == "__main__":
    print(stubs(), end="")
