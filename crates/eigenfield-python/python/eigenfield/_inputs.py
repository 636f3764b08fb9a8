"""Matrices and numbers in the forms that the native module takes. No number is rounded on the way.

A library is never imported here: an object can only be one of its own if it is loaded already.
"""

import numbers
import os
import sys
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

Ratio = tuple[int, int, int]
ZERO: Ratio = (0, 1, 0)


@dataclass
class Hints:
    """What the types of the entries say about the field to compute in."""

    dtypes: set[str] = field(default_factory=set)
    has_mpmath: bool = False
    symbols: set[str] = field(default_factory=set)

    def options(self) -> dict[str, Any]:
        if self.symbols:
            return {}
        if self.has_mpmath:
            return {"bits": max(sys.modules["mpmath"].mp.prec, 8)}
        if "long" in self.dtypes:
            return {"bits": sys.modules["numpy"].finfo("g").nmant + 1}
        return {"field": "f32"} if self.dtypes == {"single"} else {}


def _is(value: object, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def binary(parts: tuple[int, int, int, int]) -> Ratio:
    """A number from the sign, mantissa, exponent and length that mpmath holds."""
    sign, mantissa, exponent, _ = parts
    if exponent and not mantissa:
        raise ValueError("it is not a finite number")
    return -mantissa if sign else mantissa, 1, exponent


def _ratio(x: Any) -> Ratio:
    if hasattr(x, "_mpf_"):
        return binary(x._mpf_)
    if isinstance(x, numbers.Rational):
        return int(x.numerator), int(x.denominator), 0
    try:
        top, bottom = x.as_integer_ratio()
    except (AttributeError, OverflowError, ValueError):
        raise ValueError(f"{x} is not a finite number") from None
    return top, bottom, 0


def entry(x: Any, hints: Hints) -> float | str | tuple[Ratio, Ratio]:
    """One number."""
    if isinstance(x, float | str):
        return x
    if type(x).__module__.startswith("mpmath"):
        hints.has_mpmath = True
        if hasattr(x, "_mpc_"):
            return binary(x._mpc_[0]), binary(x._mpc_[1])
        if hasattr(x, "_mpf_"):
            return binary(x._mpf_), ZERO
    if isinstance(x, Decimal):
        return str(x)
    if _is(x, "sympy", "Basic") and not (x.is_Rational or x.is_Float):
        if unreal := [symbol for symbol in x.free_symbols if symbol.is_real is False]:
            raise ValueError(f"letters stand for real numbers, but {unreal[0]} is not one")
        hints.symbols.update(str(symbol) for symbol in x.free_symbols)
        exact = {number: sys.modules["sympy"].Rational(number) for number in x.atoms(sys.modules["sympy"].Float)}
        return str(x.xreplace(exact))
    if hasattr(x, "_mpf_") or hasattr(x, "as_integer_ratio") or isinstance(x, numbers.Rational):
        return _ratio(x), ZERO
    if isinstance(x, numbers.Complex):
        return _ratio(x.real), _ratio(x.imag)
    raise ValueError(f"{x!r} is not a number")


def _rows(rows: list[Any], hints: Hints) -> tuple[int, int, list[Any]]:
    def is_row(row: object) -> bool:
        return isinstance(row, list | tuple | range) or getattr(row, "ndim", 0) > 0

    rows = [list(row) if is_row(row) else [row] for row in rows]
    entries = []
    for i, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise ValueError(f"the length of row {i} is {len(row)}, but that of row 1 is {len(rows[0])}")
        for j, x in enumerate(row, 1):
            try:
                entries.append(entry(x, hints))
            except ValueError as error:
                raise ValueError(f"entry ({i}, {j}): {error}") from None
    if not entries:
        raise ValueError("the matrix has no entries")
    return len(rows), len(rows[0]), entries


def _doubles(values: Any, hints: Hints) -> Any:
    """An array as doubles, or as complex ones, or None if those cannot hold it."""
    kind, size = values.dtype.kind, values.dtype.itemsize // (2 if values.dtype.kind == "c" else 1)
    if kind in "fc":
        hints.dtypes.add("single" if size <= 4 else "double" if size == 8 else "long")
    is_whole = kind in "iub" and (not values.size or max(int(values.max()), -int(values.min())) <= 2**53)
    if is_whole or (kind in "fc" and size <= 8):
        return values.astype("c16" if kind == "c" else "f8", copy=False)
    return None


def _buffer(values: Any, dtype: str) -> Any:
    return sys.modules["numpy"].require(values, requirements="CA").reshape(-1).view(dtype)


def _array(a: Any, hints: Hints) -> object:
    if _is(a, "numpy.ma", "MaskedArray") and a.mask.any():
        raise ValueError("the matrix has masked entries")
    a = sys.modules["numpy"].asarray(a)
    if a.ndim > 2 or not a.size:
        raise ValueError(f"an array of the shape {a.shape} is no matrix")
    a = a if a.ndim == 2 else a.reshape(-1, 1)
    doubles = _doubles(a, hints)
    if doubles is None:
        return _rows(a.tolist(), hints)
    by_rows = doubles.dtype.kind == "c" or not doubles.flags.f_contiguous
    return *a.shape, _buffer(doubles if by_rows else doubles.T, "f8"), by_rows


def _sparse(a: Any, hints: Hints) -> object:
    a = (a if a.ndim == 2 else a.reshape(-1, 1)).tocoo(copy=True)
    a.sum_duplicates()
    doubles = _doubles(a.data, hints)
    if doubles is None:
        raise ValueError(f"a sparse matrix must have entries that float64 or complex128 holds, not {a.dtype}")
    return *a.shape, *(_buffer(places.astype("i8"), "i8") for places in (a.row, a.col)), _buffer(doubles, "f8")


def matrix(a: Any, hints: Hints) -> object:
    """A matrix, or a vector as one column."""
    if isinstance(a, str | os.PathLike):
        return os.fspath(a)
    if hasattr(a, "tocoo"):
        return _sparse(a, hints)
    if isinstance(a, list | tuple | range):
        return _rows(list(a), hints)
    if hasattr(a, "rows") and hasattr(a, "tolist"):
        hints.has_mpmath |= type(a).__module__.startswith("mpmath")
        return _rows(a.tolist(), hints)
    return _array(a, hints) if hasattr(a, "__array__") and "numpy" in sys.modules else _rows([a], hints)


def _decimal(x: int) -> str:
    # str refuses an integer of more than 4300 digits.
    return f"{Decimal(int(x)):f}"


def number(x: Any, hints: Hints) -> str:
    """A number among the options, as text that stands for exactly it."""
    given = entry(x, hints)
    if isinstance(given, str):
        return given
    parts = (_ratio(given), ZERO) if isinstance(given, float) else given
    re, im = (
        _decimal(top) + (f"/{_decimal(bottom)}" if bottom != 1 else "") + (f"*2^({exponent})" if exponent else "")
        for top, bottom, exponent in parts
    )
    return f"({re})+({im})*i" if parts[1][0] else re
