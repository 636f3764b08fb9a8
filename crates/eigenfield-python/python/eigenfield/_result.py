"""What a command returns."""

from typing import Any

from eigenfield import _native, _outputs
from eigenfield._errors import exception

# A pickle keeps the text of a result with at most so many numbers.
MOST_NUMBERS = 2500


def _portable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _portable(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_portable(item) for item in value]
    return (*value[:3], _outputs.array(value[3])) if isinstance(value, tuple) and value[0] == "numpy" else value


def _count(value: Any) -> int:
    if isinstance(value, dict | list):
        return sum(map(_count, value.values() if isinstance(value, dict) else value))
    return int(value[2][0] * value[2][1]) if isinstance(value, tuple) else 0


def _binary_radius(centre: Any, radius: Any, bits: int) -> Any:
    """A decimal centre has moved on its way into binary, unless it is a whole number that fits the bits."""
    from mpmath import mp

    is_kept = mp.isinf(centre) or (mp.isint(centre, gaussian=True) and mp.mag(centre) < bits)
    return mp.fadd(radius, 0 if is_kept else mp.ldexp(abs(centre), 3 - bits), prec=bits, rounding="c")


class Record:
    """Values under the keys of the JSON form, as attributes or items. `lambda` is also `lambda_`."""

    def __init__(self, items: dict[str, Any]) -> None:
        self._items = items
        self._converted: dict[str, Any] = {}

    def _convert(self, key: str) -> Any:
        value = self._items[key]
        if isinstance(value, list):
            return [Record(item) if isinstance(item, dict) else item for item in value]
        return _outputs.converted(value) if isinstance(value, tuple) else value

    def __getitem__(self, key: str) -> Any:
        if key not in self._converted:
            self._converted[key] = self._convert(key)
        return self._converted[key]

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name.rstrip("_") not in self._items:
            raise AttributeError(f"there is no {name!r} here, only {', '.join(self._items)}")
        return self[name.rstrip("_")]

    def __contains__(self, key: str) -> bool:
        return key in self._items

    def keys(self) -> list[str]:
        """The keys, so that `dict(record)` works."""
        return list(self._items)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._items]

    def __getstate__(self) -> dict[str, Any]:
        return {"_items": _portable(self._items), "_converted": {}}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} with {', '.join(self._items)}>"


class Result(Record):
    """The result of a command. It prints as the command line does, and shows as LaTeX or as its plot in a notebook."""

    def __init__(self, report: _native.Report, plot: bool = False) -> None:
        super().__init__(report.items())
        del self._items["format_version"]
        self._items["notes"] = "\n".join([*report.input_notes, *self._items.get("notes", "").splitlines()])
        self._report: _native.Report | None = report
        self._bits = report.decimal_bits()
        self._texts: dict[str, str | None] = {}
        try:
            self._svg = report.svg() if plot and not report.failure() else None
        except _native.Failure as failure:
            raise exception(*failure.args) from None

    def _convert(self, key: str) -> Any:
        value = super()._convert(key)
        if key not in ("radii", "radius") or self._bits is None:
            return value
        if key == "radius":
            centres = self["value"]
            for i in range(value.rows):
                for j in range(value.cols):
                    value[i, j] = _binary_radius(centres[i, j], value[i, j], self._bits)
            return value
        name = next(name for name in ("eigenvalues", "singular_values", "roots") if name in self)
        return [_binary_radius(z, radius, self._bits) for z, radius in zip(self[name], value, strict=True)]

    def render(self, format: str = "text") -> str:
        """The result as `text`, `full` text, `json`, a `latex` document, `csv` or `mtx`. A pickle keeps only the text."""
        if self._report is None and format != "text":
            raise ValueError("a result that was pickled has its values, but can be rendered only as text")
        try:
            return self._report.render(format) if self._report else self._texts.get("text") or super().__repr__()
        except _native.Failure as failure:
            raise exception(*failure.args) from None

    def __repr__(self) -> str:
        return self.render().rstrip() if _count(self._items) <= 40 * MOST_NUMBERS else super().__repr__()

    def _formula(self) -> str | None:
        return self._report.formula() if self._report else self._texts.get("formula")

    def _repr_latex_(self) -> str | None:
        formula = None if self._svg else self._formula()
        return formula and f"$$\n{formula}\n$$"

    def _repr_svg_(self) -> str | None:
        return self._svg

    @property
    def svg(self) -> str | None:
        """The picture that `plot=True` has asked for."""
        return self._svg

    def __getstate__(self) -> dict[str, Any]:
        texts = {"text": self.render(), "formula": self._formula()} if _count(self._items) <= MOST_NUMBERS else {}
        return {**super().__getstate__(), "_report": None, "_bits": self._bits, "_texts": texts, "_svg": self._svg}
