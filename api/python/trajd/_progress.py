"""How far a job is, for a person or for a function."""
from __future__ import annotations

import sys
import time
from typing import Callable, NamedTuple, Optional, Union


class Progress(NamedTuple):
    """What a `progress` function is given. What is not known is None."""

    fraction: Optional[float]
    frames_done: int
    frames_total: Optional[int]


Wish = Union[None, bool, Callable[[Progress], object]]

INTERVAL_SECONDS = 0.1


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class Display:
    """Shows progress as the keyword `progress` asks, and clears its line at the end."""

    def __init__(self, subject: str, wish: Wish) -> None:
        self._subject = subject
        self._wish = wish
        self._began = time.monotonic()
        self._width = 0

    def __enter__(self) -> Display:
        return self

    def __exit__(self, *failure: object) -> None:
        if self._width:
            self._draw("")

    def _draw(self, line: str) -> None:
        sys.stderr.write("\r" + line.ljust(self._width) + ("" if line else "\r"))
        sys.stderr.flush()
        self._width = len(line)

    def show(self, progress: Progress) -> None:
        if callable(self._wish):
            self._wish(progress)
        elif self._wish or (self._wish is None and time.monotonic() - self._began > 1
                            and _is_watched()):
            share = "" if progress.fraction is None else f"{int(100 * progress.fraction)}%, "
            total = "" if progress.frames_total is None else f" of {progress.frames_total}"
            self._draw(f"{self._subject}: {share}{progress.frames_done}{total} frames")

    def end(self, frames: int) -> None:
        if callable(self._wish):
            self._wish(Progress(1.0, frames, frames))
