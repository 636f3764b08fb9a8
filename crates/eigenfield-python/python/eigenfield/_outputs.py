"""The numbers of a result as those of numpy, mpmath or sympy. Each library is imported when it is first needed."""

import re
from decimal import Decimal
from typing import Any

Binary = tuple[int, int, int, int]
Numbers = tuple[str, int, tuple[int, int], Any]


def array(block: Any) -> Any:
    """A copy that the user owns, real if it has no imaginary part."""
    import numpy

    shared = numpy.asarray(block)
    return numpy.array(shared.real if shared.dtype.kind == "c" and not shared.imag.any() else shared, order="F")


def floats(entries: list[tuple[Binary, Binary | None]]) -> list[Any]:
    """Numbers of mpmath with every bit, whatever its precision is."""
    from mpmath import libmp, mp

    def parts(x: Binary) -> Any:
        return libmp.finf if x[3] < 0 else (x[0], libmp.MPZ(x[1]), x[2], x[3])

    return [mp.make_mpc((parts(re), parts(im))) if im else mp.make_mpf(parts(re)) for re, im in entries]


def float_matrix(rows: int, cols: int, entries: list[Any]) -> Any:
    """A matrix of mpmath from its entries, column after column."""
    from mpmath import mp

    a = mp.matrix(rows, cols)
    for at, x in enumerate(entries):
        a[at % rows, at // rows] = x
    return a


class _Formula:
    """Reads the ASCII formulas that the native module writes."""

    def __init__(self, text: str) -> None:
        import sympy

        self.sympy = sympy
        self.tokens = ["", *reversed(re.findall(r"\d+\.?\d*(?:e-?\d+)?|[^\W\d]\w*|\S", text))]

    def take(self, *wanted: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in wanted else None

    def sum(self) -> Any:
        terms = [self.product()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self.product())
        return self.sympy.Add(*terms)

    def product(self) -> Any:
        value = -self.power() if self.take("+", "-") == "-" else self.power()
        while self.tokens[-1] in ("*", "/", "i"):
            value = value / self.power() if self.take("*", "/") == "/" else value * self.power()
        return value

    def power(self) -> Any:
        base = self.atom()
        return base ** self.atom() if self.take("^") else base

    def atom(self) -> Any:
        token = self.tokens.pop()
        if token == "(":
            inside = self.sum()
            self.take(")")
            return inside
        if token in ("sqrt", "exp", "cos", "sin"):
            return getattr(self.sympy, token)(self.atom())
        if token[0].isdigit():
            return self.sympy.Integer(int(Decimal(token))) if token.isdigit() else self.sympy.Float(token, "")
        return {"i": self.sympy.I, "inf": self.sympy.oo}.get(token) or self.sympy.Symbol(token)


def converted(numbers: Numbers) -> Any:
    """A number, a vector or a matrix. A vector of mpmath is a list."""
    form, dimensions, (rows, cols), entries = numbers
    if form == "numpy":
        a = array(entries)
        return (a[0, 0] if dimensions == 0 else a[:, 0]) if dimensions < 2 else a
    if form == "mpmath":
        values = floats(entries)
        return (values[0] if dimensions == 0 else values) if dimensions < 2 else float_matrix(rows, cols, values)
    import sympy

    values = [_Formula(text).sum() for text in entries]
    return values[0] if dimensions == 0 else sympy.Matrix(cols, rows, values).T
