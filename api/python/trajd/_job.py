"""A job in this process."""
from __future__ import annotations

import ctypes
import math
import os
import threading
from typing import IO, Any, Callable, Mapping

from ._frames import FrameSource, Lender
from ._native import Fetcher, Handle, Status, check, library, take_json
from ._options import encode
from ._progress import INTERVAL_SECONDS, Display, Progress
from ._result import Result


class _Supply:
    """Gives the library the block that it asks for, on the library's own thread."""

    def __init__(self, source: FrameSource) -> None:
        self.source = source
        self.lender = Lender()
        self.failure: BaseException | None = None

    def fetch(self, frame: int) -> bool:
        try:
            self.lender.lend(self.source._block(frame), frame)
        except BaseException as failure:
            self.failure = failure
            return False
        return True


class Job:
    """It lasts as long as its result, whose exports it writes."""

    def __init__(self) -> None:
        self.handle = Handle(library.bridge_job_close)
        self.arrays = Handle(library.bridge_arrays_free, library.bridge_arrays_new())
        self.status = Status(math.nan, 0, -1)
        self._supply: _Supply | None = None
        self._fetcher = Fetcher(0)
        self._lock = threading.Lock()
        if not self.arrays.address:
            raise MemoryError

    def open(self, job: Mapping[str, Any], source: FrameSource | None) -> None:
        frames, lent = 0, None
        if source is not None:
            self._supply = _Supply(source)
            self._fetcher = Fetcher(self._supply.fetch)
            self._supply.lender.lend(source._block(0), 0)
            frames, lent = len(source), self._supply.lender.lent
        check(library.bridge_job_open(encode(job), frames, lent, self._fetcher, self.status,
                                      ctypes.byref(self.handle.address)))

    def _progress(self) -> Progress:
        fraction, total = self.status.fraction, self.status.frames_total
        return Progress(None if math.isnan(fraction) else fraction, self.status.frames_done,
                        None if total < 0 else total)

    def _call(self, call: Callable[[], Any], display: Display) -> None:
        """Makes a long call on a thread of its own, so that this one can hear of Ctrl-C.

        OpenMP's threads end with that thread, so a process may also fork afterwards.
        """
        problems: list[int | None] = []
        ended = threading.Event()

        def work() -> None:
            # The thread holds the job, so a second Ctrl-C cannot free it under the library.
            with self._lock:
                try:
                    problems.append(call())
                finally:
                    ended.set()

        with self._lock:
            self.status.is_stopped = False
        thread = threading.Thread(target=work, name="trajd")
        try:
            thread.start()
            while not ended.wait(INTERVAL_SECONDS):
                display.show(self._progress())
            thread.join()
        except BaseException:
            self.status.is_stopped = True
            if thread.ident:
                ended.wait()
            raise
        if self._supply and self._supply.failure:
            failure, self._supply.failure = self._supply.failure, None
            library.bridge_free(problems[0])
            raise failure
        check(problems[0])

    def run(self, display: Display) -> None:
        self._call(lambda: library.bridge_job_run(self.handle, self.arrays), display)

    def result(self) -> Result:
        return Result(take_json(library.bridge_job_tree(self.handle)), self, self.arrays)

    def reads(self, path: str) -> bool:
        return bool(library.bridge_job_reads(self.handle, os.fsencode(path)))

    def export(self, ending: str, choices: Mapping[str, str], file: IO[bytes]) -> None:
        chosen = [choices[key].encode() if key in choices else None
                  for key in ("table", "plot", "frames")]
        form, descriptor = ending.encode(), file.fileno()
        try:
            self._call(lambda: library.bridge_job_export(self.handle, form, *chosen, descriptor),
                       Display(ending, False))
        finally:
            if self._supply:
                self._supply.source._rewind()
