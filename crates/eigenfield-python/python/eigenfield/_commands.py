"""A function for each command, derived from its declaration."""

import inspect
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from eigenfield import _inputs, _native, _progress
from eigenfield._errors import AccuracyWarning, exception, in_keywords, warn
from eigenfield._progress import Progress
from eigenfield._result import Result

Parameter = inspect.Parameter
OWN_HELP = {
    "plot": "Draw a picture, which is `result.svg`",
    "threads": "The number of threads [default: one for each core]",
    "progress": "Whether to show progress, or a function of the stage, the work done and all of it",
}


@dataclass(frozen=True)
class Option:
    name: str
    kind: str
    choices: list[str]
    help: str

    @property
    def keyword(self) -> str:
        return self.name.replace("-", "_")

    def text(self, value: Any, hints: _inputs.Hints) -> str:
        if self.kind == "flag":
            return "true" if value else "false"
        if isinstance(value, str):
            return value
        if isinstance(value, Mapping):
            return ",".join(f"{name}={_inputs.number(x, hints)}" for name, x in value.items())
        if self.name == "symbols":
            return ",".join(map(str, value if isinstance(value, list | tuple | set) else [value]))
        if isinstance(value, list | tuple):
            return ":".join(_inputs.number(end, hints) for end in value)
        return _inputs.number(value, hints)


def finished(report: _native.Report, plot: bool, explain: Callable[[str], str], depth: int) -> Result:
    """The result, after its warnings, which point `depth` calls up. It raises if the command has failed."""
    result = Result(report, plot)
    for warning in report.warnings():
        warn(explain(warning), AccuracyWarning, depth)
    if failure := report.failure():
        raise exception(*failure, result)
    return result


def _call(command: str, options: list[Option], matrices: tuple[Any, ...], given: dict[str, Any]) -> Result:
    hints = _inputs.Hints()
    sources = [_inputs.matrix(a, hints) for a in matrices]
    texts, operands = {}, []
    for option in options:
        if (value := given.get(option.keyword)) is None:
            continue
        try:
            if option.kind == "matrix":
                operands.append((option.name, _inputs.matrix(value, hints)))
            else:
                texts[option.name] = option.text(value, hints)
        except ValueError as error:
            raise ValueError(f"{option.keyword}: {error}") from None
    if hints.symbols:
        texts.setdefault("symbols", ",".join(sorted(hints.symbols)))
    if texts.get("exact") != "true" and not texts.keys() & {"field", "bits", "digits"}:
        texts |= {name: str(value) for name, value in hints.options().items()}
    plot = bool(given.get("plot"))
    report = _progress.run(
        lambda control: _native.run(command, sources, list(texts.items()), operands, plot, control),
        given.get("threads"),
        given.get("progress"),
    )
    return finished(report, plot, in_keywords, 3)


def _function(
    command: str, about: str, takes_several: bool, plots: bool, options: list[Option]
) -> Callable[..., Result]:
    first = (
        Parameter("matrices", Parameter.VAR_POSITIONAL)
        if takes_several
        else Parameter("a", Parameter.POSITIONAL_OR_KEYWORD)
    )
    parameters = [first]
    for option in options:
        kind = Parameter.POSITIONAL_OR_KEYWORD if option.name in ("b", "rhs") else Parameter.KEYWORD_ONLY
        parameters.append(Parameter(option.keyword, kind, default=False if option.kind == "flag" else None))
    own = [name for name in OWN_HELP if plots or name != "plot"]
    parameters += [Parameter(name, Parameter.KEYWORD_ONLY, default=False if name == "plot" else None) for name in own]
    signature = inspect.Signature(parameters)

    def function(*arguments: Any, **keywords: Any) -> Result:
        given = signature.bind(*arguments, **keywords).arguments
        return _call(command, options, given.get("matrices", ()) if takes_several else (given["a"],), given)

    lines = [f"{option.keyword}: {in_keywords(option.help)}" for option in options]
    lines += [f"{name}: {OWN_HELP[name]}" for name in own]
    function.__name__ = function.__qualname__ = command.replace("-", "_")
    function.__module__ = "eigenfield"
    function.__doc__ = f"{about}.\n\n" + "\n".join(lines)
    function.__signature__ = signature  # type: ignore[attr-defined]
    return function


def check(*sheets: str | os.PathLike[str], threads: int | None = None, progress: Progress = None) -> Result:
    """Judges the claims of worksheets, each a path or the text of one. The verdicts are in `result.claims`."""
    given = [(None, sheet) if isinstance(sheet, str) and "\n" in sheet else (os.fspath(sheet), "") for sheet in sheets]
    return Result(_progress.run(lambda control: _native.check(given, control), threads, progress))


OPTIONS = {command[0]: [Option(*option) for option in command[4]] for command in _native.commands()}
FUNCTIONS = {
    name.replace("-", "_"): _function(name, about, takes_several, plots, OPTIONS[name])
    for name, about, takes_several, plots, _ in _native.commands()
}
