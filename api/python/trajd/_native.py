"""The library, through ctypes. bridge.h describes its calls, each of which releases the GIL."""
from __future__ import annotations

import ctypes
import json
import os
from ctypes import POINTER, c_bool, c_char_p, c_double, c_int, c_int64, c_size_t, c_void_p
from typing import Any

from ._error import Error, failure

# Clusters set these for simulation codes. With one of them, OpenMP's runtime would pin the thread
# that loads it to one core, and with it all of Python's later threads and child processes.
_PINNING = ("OMP_PROC_BIND", "OMP_PLACES", "GOMP_CPU_AFFINITY", "KMP_AFFINITY")


class FrameBlock(ctypes.Structure):
    _fields_ = [
        *((name, c_int64) for name in ("first", "count", "atoms")),
        *((name, c_void_p) for name in ("positions", "cells", "ids", "types", "names", "readings")),
        *((name, c_bool) for name in ("has_one_cell", "unwrapped", "energy_is_in_ev",
                                      "axes_are_assumed")),
    ]


class Status(ctypes.Structure):
    _fields_ = [("fraction", c_double), ("frames_done", c_int64), ("frames_total", c_int64),
                ("is_stopped", c_bool)]


Fetcher = ctypes.CFUNCTYPE(c_bool, c_int64)

_TEXT = _HANDLE = c_void_p
_CALLS: dict[str, tuple[Any, ...]] = {
    "bridge_describe": (_TEXT,),
    "bridge_free": (None, _TEXT),
    "bridge_check": (_TEXT, c_char_p),
    "bridge_cell": (c_bool, c_void_p, c_size_t, c_void_p),
    "bridge_arrays_new": (_HANDLE,),
    "bridge_arrays_at": (c_void_p, _HANDLE, c_size_t),
    "bridge_arrays_free": (None, _HANDLE),
    "bridge_job_open": (_TEXT, c_char_p, c_int64, POINTER(FrameBlock), Fetcher, POINTER(Status),
                        POINTER(_HANDLE)),
    "bridge_job_run": (_TEXT, _HANDLE, _HANDLE),
    "bridge_job_close": (None, _HANDLE),
    "bridge_job_tree": (_TEXT, _HANDLE),
    "bridge_job_reads": (c_bool, _HANDLE, c_char_p),
    "bridge_job_export": (_TEXT, _HANDLE, c_char_p, c_char_p, c_char_p, c_char_p, c_int),
    "bridge_live_open": (_TEXT, c_char_p, POINTER(_HANDLE)),
    "bridge_live_add": (_TEXT, _HANDLE, POINTER(FrameBlock)),
    "bridge_live_value": (c_double, _HANDLE),
    "bridge_live_report": (_TEXT, _HANDLE, _HANDLE, POINTER(Status), POINTER(_HANDLE)),
    "bridge_end_threads": (None,),
    "bridge_live_close": (None, _HANDLE),
}


def _load() -> ctypes.CDLL:
    path = os.path.join(os.path.dirname(os.path.abspath(__file__)), "libtrajd-python.so")
    hidden = {name: os.environ.pop(name) for name in _PINNING if name in os.environ}
    try:
        loaded = ctypes.CDLL(path)
    except OSError as error:
        raise ImportError(f"trajd cannot load its library: {error}") from error
    finally:
        os.environ.update(hidden)
    for name, (returned, *arguments) in _CALLS.items():
        function = getattr(loaded, name)
        function.restype, function.argtypes = returned, arguments
    return loaded


library = _load()


def take_json(text: int | None) -> Any:
    if not text:
        raise failure("too_large", "the machine ran out of memory")
    try:
        return json.loads(ctypes.string_at(text))
    finally:
        library.bridge_free(text)


def check(problem: int | None) -> None:
    if problem:
        raise Error(take_json(problem))


class Handle:
    """Something of the library's, which is freed with the last reference to this."""

    def __init__(self, free: Any, address: int | None = None) -> None:
        self._free = free
        self._as_parameter_ = self.address = c_void_p(address)

    def __del__(self) -> None:
        self._free(self.address)

    def __reduce__(self) -> Any:
        raise TypeError("trajd's running analyses cannot be copied or pickled")


DECLARATIONS = take_json(library.bridge_describe())
