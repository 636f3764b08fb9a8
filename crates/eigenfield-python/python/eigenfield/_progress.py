"""Running native code with its progress shown."""

import sys
import time
from collections.abc import Callable
from typing import Any, TypeVar

from eigenfield import _native
from eigenfield._errors import exception

T = TypeVar("T")
Progress = Callable[[str, int, int], object] | bool | None


class Line:
    """One line on standard error, from the first second on."""

    def __init__(self) -> None:
        self.start = time.monotonic()
        self.width = 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        seconds = time.monotonic() - self.start
        if seconds >= 1:
            self.show(f"{seconds:.0f} s  {stage}" + (f": {done} of {total}" if total else ""))

    def show(self, text: str) -> None:
        if text or self.width:
            print(f"\r{text:{self.width}}", end="" if text else "\r", file=sys.stderr, flush=True)
        self.width = len(text)


def run(work: Callable[[Any], T], threads: int | None = None, progress: Progress = None) -> T:
    """Calls `work` with the pair that controls a native call, and turns its failure into an exception."""
    if threads is not None and not (isinstance(threads, int) and 1 <= threads <= 1024):
        raise ValueError(f"threads takes a whole number from 1 to 1024, not {threads!r}")
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    line = Line()
    try:
        return work((threads or 0, progress if callable(progress) else line if progress else lambda *_: None))
    except _native.Failure as failure:
        raise exception(*failure.args) from None
    finally:
        line.show("")
