"""What the Python package costs beyond the work, which is libtrajd's time for the same frames."""

import ctypes
import functools
import statistics
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import ase
import ase.io
import numpy as np

from harness import BUILD, Table, at_most, best_seconds, run_sections, timed

sys.path.insert(0, str(BUILD / "api/python"))
import trajd  # noqa: E402

LIBRARY = ctypes.CDLL(str(BUILD / "core/library/libtrajd.so"))
LIBRARY.trajd_new.restype = ctypes.c_void_p
EDGE = 2.5


def shaken(frames: int, shape: tuple[int, int, int]) -> tuple[Any, Any]:
    """The positions of a cubic lattice that shakes, and its cell."""
    sites = EDGE * np.indices(shape).reshape(3, -1).T
    positions = sites + np.random.default_rng(1).normal(0, 0.1, (frames, *sites.shape))
    return np.ascontiguousarray(positions), EDGE * np.diag(np.array(shape, float))


def in_c(name: str, positions: Any, cell: Any, options: dict[str, Any],
         file: Path | None = None) -> Callable[[], object]:
    """The same job by bare calls of libtrajd, on the frames or on their file."""
    frames = [(ctypes.c_size_t * 8)(64, len(frame), frame.ctypes.data, cell.ctypes.data)
              for frame in positions]
    texts = [(key.encode(), str(value).encode()) for key, value in options.items()]

    def work() -> None:
        analysis, result = ctypes.c_void_p(LIBRARY.trajd_new(name.encode())), ctypes.c_void_p()
        for key, text in texts:
            LIBRARY.trajd_set_text(analysis, key, text)
        if file:
            LIBRARY.trajd_add_file(analysis, bytes(file))
        for frame in () if file else frames:
            LIBRARY.trajd_add_frame(analysis, frame)
        if LIBRARY.trajd_report(analysis, ctypes.byref(result)) != 0:
            raise RuntimeError(f"libtrajd refused {name}")
        LIBRARY.trajd_result_free(result)
        LIBRARY.trajd_free(analysis)

    return work


def median_ms(work: Callable[[], object]) -> float:
    return 1e3 * statistics.median(timed(work) for _ in range(500))


def whole(name: str, source: Any, options: dict[str, Any]) -> object:
    return dict(getattr(trajd, name)(source, **options))


def one_by_one(name: str, positions: Any, cell: Any, options: dict[str, Any]) -> object:
    analysis = trajd.Analysis(name, **options)
    for frame in positions:
        analysis.add(frame, cell=cell)
    return dict(analysis.result())


def small() -> None:
    table = Table("A call on 100 atoms, with all fields read: the median of 500", "analysis",
                  "frames", "source", "libtrajd, ms", "Python, ms", "beyond the work, ms", "target")
    jobs: list[tuple[str, int, dict[str, Any]]] = [
        ("neighbours", 1, {"cutoff": 3}), ("rdf", 1, {}), ("structure", 1, {}),
        ("lindemann", 10, {"per_atom": True}), ("melting", 20, {"window": 2})]
    for name, frames, options in jobs:
        positions, cell = shaken(frames, (4, 5, 5))
        atoms = [ase.Atoms("Cu100", frame, cell=cell, pbc=True) for frame in positions]
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "a.traj")
            ase.io.write(file, atoms)
            calls = {
                "array": functools.partial(whole, name, positions, {**options, "cell": cell}),
                "ASE": functools.partial(whole, name, atoms, options),
                "file": functools.partial(whole, name, file, options),
                "Analysis": functools.partial(one_by_one, name, positions, cell, options)}
            for source, call in calls.items():
                work = median_ms(
                    in_c(name, positions, cell, options, file if source == "file" else None))
                took = median_ms(call)
                table.row(name, frames, source, work, took, took - work, at_most(took - work, 1))


def large() -> None:
    table = Table("Large arrays, on one thread", "job", "array", "libtrajd, s", "Python, s",
                  "ratio")
    jobs: list[tuple[str, int, int, dict[str, Any]]] = [
        ("lindemann", 5000, 10, {"threads": 1}),
        ("neighbours", 50, 32, {"threads": 1, "cutoff": 3})]
    for name, frames, edge, options in jobs:
        positions, cell = shaken(frames, (edge, edge, edge))
        work = best_seconds(in_c(name, positions, cell, options))
        for array in (positions, positions.astype(np.float32)):
            took = best_seconds(functools.partial(whole, name, array, {**options, "cell": cell}))
            table.row(f"{name}, {edge**3:,} atoms, {frames:,} frames", array.dtype, work, took,
                      took / work)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_sections(small, large)
