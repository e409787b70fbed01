"""An analysis to which frames are added one by one."""
from __future__ import annotations

import ctypes
import functools
import math
import os
import threading
import time
from typing import Any, Iterable

from numpy.typing import ArrayLike

from ._declarations import FOR_WHOLE_SOURCES, spellings
from ._error import invalid
from ._frames import Block, Frames, Lender, amended
from ._job import Job
from ._native import DECLARATIONS, Handle, check, library
from ._options import encode, job_of
from ._progress import INTERVAL_SECONDS, Display, Progress
from ._result import Result, announce
from ._sources import Reader, Source, is_array, is_path

_NAMES = {name: analysis["name"] for analysis in DECLARATIONS["analyses"]
          for name in spellings(analysis)}


@functools.lru_cache(maxsize=None)
def _end_threads_before_fork() -> None:
    """OpenMP keeps its threads between two frames, and a child would wait for them for ever."""
    os.register_at_fork(before=library.bridge_end_threads)


class Analysis:
    """An analysis of frames that come one by one, as from a running simulation.

    `name` and the keywords are those of the function for a whole trajectory. The frames are not
    kept. It uses one thread unless `threads` asks for more, since the simulation has its own use
    for the cores.
    """

    __module__ = "trajd"

    def __init__(self, name: str, **options: Any) -> None:
        for key in FOR_WHOLE_SOURCES.intersection(options):
            if options[key] is not None:
                raise invalid(key, f"{key} needs a whole trajectory, such as a file or a list, "
                              "and these frames come one by one")
        name = _NAMES.get(name, name)
        self._handle = Handle(library.bridge_live_close)
        check(library.bridge_live_open(encode(job_of(name, options)),
                                       ctypes.byref(self._handle.address)))
        if options.get("threads") not in (None, 1):
            _end_threads_before_fork()
        self._reader = Reader(name, options)
        self._lender = Lender()
        self._lock = threading.Lock()
        self._frames = 0

    def add(self, frame: Source, *, cell: ArrayLike | None = None, names: ArrayLike | None = None,
            types: ArrayLike | None = None, ids: ArrayLike | None = None, unwrapped: bool = False,
            timestep: ArrayLike | None = None, time: ArrayLike | None = None,
            temperature: ArrayLike | None = None, energy: ArrayLike | None = None) -> None:
        """Adds positions, ASE Atoms, or the present frame of an MDAnalysis Universe or AtomGroup.

        Several frames may come at once. The keywords are those of Frames, and replace what the
        frame itself says. A frame that the analysis refuses, such as one that lacks atoms, ends it.
        """
        facts: dict[str, Any] = dict(cell=cell, names=names, types=types, ids=ids,
                                     timestep=timestep, time=time, temperature=temperature,
                                     energy=energy)
        if is_path(frame):
            raise invalid("frame", "add takes frames in memory; a file goes to the function")
        if not unwrapped and all(value is None for value in facts.values()):
            self._add(self._reader.blocks(frame, is_whole=False))
        elif is_array(frame):
            self._add(self._reader.blocks(Frames(frame, unwrapped=unwrapped, **facts)))
        else:
            self._add(amended(block, unwrapped=unwrapped, **facts)
                      for block in self._reader.blocks(frame, is_whole=False))

    def _add(self, blocks: Iterable[Block], display: Display | None = None) -> None:
        shown = time.monotonic()
        with self._lock:
            for block in blocks:
                self._lender.lend(block, 0)
                check(library.bridge_live_add(self._handle, self._lender.lent))
                self._frames += len(block.positions)
                if display and time.monotonic() - shown > INTERVAL_SECONDS:
                    display.show(Progress(None, self._frames, None))
                    shown = time.monotonic()

    @property
    def frames(self) -> int:
        """The frames that have been added."""
        return self._frames

    @property
    def value(self) -> float | None:
        """The headline number over the frames so far, or None while there is none."""
        with self._lock:
            value: float = library.bridge_live_value(self._handle)
        return None if math.isnan(value) else value

    def _result(self) -> Result:
        job = Job()
        with self._lock:
            check(library.bridge_live_report(self._handle, job.arrays, job.status,
                                             ctypes.byref(job.handle.address)))
        return job.result()

    def result(self) -> Result:
        """The result over the frames so far. More frames may follow, and do not change it."""
        return announce(self._result())
