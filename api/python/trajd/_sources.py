"""What a call may be given as its trajectory.

ASE's and MDAnalysis's objects are known by what they offer, so neither package is imported.
"""
from __future__ import annotations

import math
import numbers
import os
from typing import Any, Iterable, Iterator, Mapping, Protocol, Sized, Union

import numpy as np

from ._error import failure, invalid
from ._frames import Array, Block, Frames, FrameSource, Names, cells_of, names_of
from ._options import names_file


class _HasAtoms(Protocol):
    @property
    def atoms(self) -> Any: ...


Source = Union[str, "os.PathLike[str]", Frames, _HasAtoms, Iterable[Any]]


def is_path(source: object) -> bool:
    return isinstance(source, (str, bytes, os.PathLike))


def _is_ase_atoms(item: object) -> bool:
    return hasattr(item, "get_chemical_symbols") and hasattr(item, "pbc")


def is_array(item: Any) -> bool:
    """Says whether it is bare numbers, in an array or in nested lists."""
    if isinstance(item, (list, tuple)):
        return len(item) == 0 or isinstance(item[0], numbers.Real) or is_array(item[0])
    return hasattr(item, "shape") and getattr(item, "dtype", None) != object


def _no_trajectory(given: object) -> Exception:
    return invalid("source", f"{type(given).__name__} is no trajectory; give a path, an array of "
                   "frames × atoms × 3, ASE Atoms or an MDAnalysis Universe")


def _temperature_and_energy(atoms: Any) -> tuple[float, float]:
    """Starts no calculation, and takes no energy that was found for other positions."""
    temperature = energy = math.nan
    if atoms.has("momenta"):
        try:
            temperature = atoms.get_temperature()
        except NotImplementedError:
            pass  # A constraint does not say how many degrees of freedom it takes.
    calculator = atoms.calc
    if "energy" in getattr(calculator, "results", ()) and not calculator.check_state(atoms):
        energy = calculator.results["energy"]
    return temperature, energy


class _Sequence(FrameSource):
    """ASE Atoms or arrays, one for each frame. Their numbers of atoms may differ."""

    def __init__(self, items: Any, options: Mapping[str, Any], is_thermal: bool) -> None:
        self._items = items
        self._is_thermal = is_thermal
        self._keeps_open_axes = options.get("periodic") is not None
        self._numbers: Array | None = None
        self._names: Names | None = None

    def __len__(self) -> int:
        return len(self._items)

    def _block(self, first: int) -> Block:
        return self.block_of(self._items[first])

    def block_of(self, item: Any) -> Block:
        if _is_ase_atoms(item):
            return self._block_of_atoms(item)
        if is_path(item):
            raise invalid("source", "a list of files is no source; join them with a * in one path")
        # Another package's frame may pass for an array, and would lose its cell unnoticed.
        if not (isinstance(item, Frames) or is_array(item)):
            raise _no_trajectory(item)
        frames = item if isinstance(item, Frames) else Frames(item)
        if len(frames) != 1:
            raise invalid("source", f"each item of a list is one frame, but one has {len(frames)}")
        return frames._block(0)

    def _block_of_atoms(self, atoms: Any) -> Block:
        if self._numbers is None or not np.array_equal(atoms.numbers, self._numbers):
            self._names = names_of(atoms.get_chemical_symbols(), len(atoms))
            self._numbers = atoms.numbers.astype(np.intc)
        cell = np.array(atoms.cell[:], np.float64, order="C")
        if not self._keeps_open_axes:
            cell[~atoms.pbc] = 0
        readings = None
        if self._is_thermal:
            readings = np.array([[math.nan, math.nan, *_temperature_and_energy(atoms)]])
        return Block(np.ascontiguousarray(atoms.positions, np.float64)[np.newaxis],
                     cell[np.newaxis], None, self._numbers, self._names, readings,
                     energy_is_in_ev=True)


class _AtomGroup(FrameSource):
    """Some atoms of an MDAnalysis Universe, over its trajectory or in its present frame alone."""

    def __init__(self, atoms: Any, is_whole: bool) -> None:
        self._atoms = atoms
        self._trajectory = atoms.universe.trajectory
        self._is_whole = is_whole
        self._frame_before: int | None = None
        self._indices: Array | None = None
        self._ids: Array | None = None
        self._names: Names | None = None

    def __len__(self) -> int:
        return len(self._trajectory) if self._is_whole else 1

    def _label_atoms(self) -> None:
        atoms, everything = self._atoms, self._atoms.universe.atoms
        # The serial numbers of GRO and PDB wrap round, and are then no ids.
        ids = getattr(everything, "ids", None)
        has_ids = ids is not None and len(np.unique(ids)) == len(everything)
        self._ids = np.array(atoms.ids if has_ids else atoms.ix + 1, np.int64)
        kinds = [kind for kind in ("elements", "names", "types")
                 if all(getattr(everything, kind, [""]))]
        self._names = names_of(getattr(atoms, kinds[0]), len(atoms)) if kinds else None
        self._indices = atoms.ix.copy()

    def _move_to(self, frame: int) -> None:
        present = self._trajectory.ts.frame
        if self._frame_before is None:
            self._frame_before = present
        if frame == present + 1:
            self._trajectory.next()
        elif frame != present:
            self._trajectory[frame]

    def _block(self, first: int) -> Block:
        if self._is_whole:
            self._move_to(first)
        if self._indices is None or not np.array_equal(self._atoms.ix, self._indices):
            self._label_atoms()
        step = self._trajectory.ts
        has_cell = step.dimensions is not None and any(step.dimensions[:3])
        # Where a file has no times, MDAnalysis counts its frames as picoseconds.
        has_time = self._trajectory.units.get("time") and "time" in step.data
        readings = [step.data.get("step", math.nan), step.time if has_time else math.nan,
                    math.nan, math.nan]
        return Block(np.ascontiguousarray(self._atoms.positions, np.float64)[np.newaxis],
                     cells_of(step.dimensions, 1) if has_cell else None, self._ids, None,
                     self._names, np.array([readings], np.float64), axes_are_assumed=True)

    def _rewind(self) -> None:
        if self._frame_before not in (None, self._trajectory.ts.frame):
            self._trajectory[self._frame_before]
        self._frame_before = None


class Reader:
    """Turns what a user gives into frames, for an analysis with these options."""

    def __init__(self, analysis: str, options: Mapping[str, Any]) -> None:
        self._options = options
        # ASE takes long to tell an energy, so it is asked only for an analysis that takes a log.
        self._is_thermal = names_file(analysis, "thermo")
        self._single = _Sequence((), options, self._is_thermal)
        self._group: _AtomGroup | None = None
        self._group_of: object = None

    def source(self, given: Any, is_whole: bool = True) -> FrameSource | None:
        """Returns None for an iterator, whose frames come only once."""
        if isinstance(given, FrameSource):
            return given
        if _is_ase_atoms(given):
            return _Sequence([given], self._options, self._is_thermal)
        if hasattr(given, "atoms") and hasattr(given, "universe"):
            if given is not self._group_of:
                # The `atoms` of a selection that is updated in each frame would stay as they are.
                atoms = given if hasattr(given, "positions") else given.atoms
                self._group, self._group_of = _AtomGroup(atoms, is_whole), given
            return self._group
        if is_array(given) and (hasattr(given, "shape") or (given and np.ndim(given[0]) < 2)):
            return Frames(given)
        if isinstance(given, Sized) and hasattr(given, "__getitem__"):
            return _Sequence(given, self._options, self._is_thermal)
        if isinstance(given, Iterable):
            return None
        raise _no_trajectory(given)

    def blocks(self, given: Any, is_whole: bool = True) -> Iterator[Block]:
        if _is_ase_atoms(given):
            yield self._single.block_of(given)
            return
        source = self.source(given, is_whole)
        if source is None:
            yield from map(self._single.block_of, given)
            return
        first = 0
        try:
            while first < len(source):
                block = source._block(first)
                first += len(block.positions)
                yield block
        finally:
            source._rewind()


def with_cells(source: Any, options: dict[str, Any]) -> Any:
    """A cell for each frame is no parameter of a job, so it goes with the positions."""
    if np.ndim(options.get("cell", ())) != 3:
        return source
    if not is_array(source):
        raise invalid("cell", "a cell for each frame goes with an array of positions")
    return Frames(source, cell=options.pop("cell"))


def no_frames() -> Exception:
    return failure("too_few_frames", "the source has no frame")
