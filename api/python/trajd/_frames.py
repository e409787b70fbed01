"""Frames in memory, and the blocks in which the library borrows them."""
from __future__ import annotations

import ctypes
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._error import invalid
from ._native import FrameBlock, library

Array = NDArray[Any]

# Positions that must be converted are copied in blocks of about this size, and never as a whole.
_BLOCK_BYTES = 1 << 20


class Names(NamedTuple):
    """Each atom's name, as its place among the different ones."""

    different: list[str]
    places: Array


class Block(NamedTuple):
    """Frames that follow each other and have the same atoms, in the library's layout."""

    positions: Array
    cells: Array | None = None
    ids: Array | None = None
    types: Array | None = None
    names: Names | None = None
    readings: Array | None = None
    unwrapped: bool = False
    energy_is_in_ev: bool = False
    axes_are_assumed: bool = False


class FrameSource:
    """Frames that can be read in any order, and again."""

    def __len__(self) -> int:
        raise NotImplementedError

    def _block(self, first: int) -> Block:
        """Gives this frame, and may give some of those after it."""
        raise NotImplementedError

    def _rewind(self) -> None:
        """Leaves what it reads from as it was before."""


def _numbers(name: str, value: ArrayLike, dtype: type) -> Array:
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise invalid(name, f"{name} is no array: {error}") from None
    is_masked = type(value).__name__ == "MaskedArray" and np.any(getattr(value, "mask"))
    if is_masked or array.dtype.kind not in "iuf":
        raise invalid(name, f"{name} must be real numbers of one shape, with none masked")
    if array.dtype == dtype and array.flags.c_contiguous and array.flags.aligned:
        return array
    with np.errstate(invalid="ignore"):
        converted: Array = array.astype(dtype, order="C")
    if converted.dtype.kind == "i" and not np.array_equal(converted, array):
        raise invalid(name, f"{name} must be whole numbers that fit in {converted.dtype}")
    return converted


def _check_each(name: str, array: Array, count: int, what: str) -> Array:
    if array.shape != (count,):
        raise invalid(name, f"{name} must have one value for each of the {count} {what}, "
                      f"and has the shape {array.shape}")
    return array


def names_of(given: ArrayLike, atoms: int) -> Names:
    texts = np.asarray(given).astype(str)
    texts = np.full(atoms, texts) if texts.ndim == 0 else texts
    different, places = np.unique(_check_each("names", texts, atoms, "atoms"), return_inverse=True)
    for name in different.tolist():
        if name.split() != [name] or not name.isprintable():
            raise invalid("names", f"each of names must be one word, and {name!r} is not")
    return Names(different.tolist(), places)


def cells_of(given: ArrayLike, frames: int) -> Array:
    """Returns the vectors of one cell, or of one for each frame."""
    numbers = _numbers("cell", given, np.float64)
    if numbers.shape in ((3, 3), (frames, 3, 3)):
        return numbers.reshape(-1, 3, 3)
    vectors = np.empty((1, 3, 3))
    if numbers.ndim != 1 or not library.bridge_cell(numbers.ctypes.data, numbers.size,
                                                    vectors.ctypes.data):
        raise invalid("cell", "cell must be 3 lengths, 3 lengths and 3 angles in degrees, 3 × 3 "
                      f"for its vectors, or {frames} × 3 × 3 for those of each frame; these "
                      f"numbers, of shape {numbers.shape}, form no cell")
    return vectors


def _readings_of(frames: int, **columns: ArrayLike | None) -> Array | None:
    if all(column is None for column in columns.values()):
        return None
    readings = np.full((frames, len(columns)), np.nan)
    for place, (name, column) in enumerate(columns.items()):
        if column is not None:
            values = _numbers(name, column, np.int64 if name == "timestep" else np.float64)
            readings[:, place] = _check_each(name, np.atleast_1d(values), frames, "frames")
    return readings


class Frames(FrameSource):
    """Positions, with what else is known of them, as the source of an analysis.

    positions
        frames × atoms × 3, or atoms × 3 for one frame. It is not copied, and may be on disk, as a
        memory map or an HDF5 dataset is.
    cell
        3 lengths, 3 lengths and 3 angles, 3 × 3 vectors, or frames × 3 × 3. An axis whose vector
        is zero is open.
    names, types, ids
        Each atom's element or name, type number, and id. One name serves for all atoms.
    unwrapped
        Says that the positions are never wrapped back into the cell.
    timestep, time, temperature, energy
        One for each frame: the step's number, the time in ps, the measured temperature, and the
        potential energy of all atoms.
    """

    __module__ = "trajd"

    def __init__(self, positions: Any, *, cell: ArrayLike | None = None,
                 names: ArrayLike | None = None, types: ArrayLike | None = None,
                 ids: ArrayLike | None = None, unwrapped: bool = False,
                 timestep: ArrayLike | None = None, time: ArrayLike | None = None,
                 temperature: ArrayLike | None = None, energy: ArrayLike | None = None) -> None:
        if len(getattr(positions, "shape", ())) != 3:
            positions = _numbers("positions", positions, np.float64)
        shape = tuple(positions.shape)
        if len(shape) not in (2, 3) or shape[-1] != 3:
            raise invalid("positions", "positions must be frames × atoms × 3, or atoms × 3, "
                          f"and have the shape {shape}")
        self._positions = positions if len(shape) == 3 else positions[np.newaxis]
        frames, atoms = self._positions.shape[:2]
        self._frames_in_block = max(1, _BLOCK_BYTES // (24 * atoms + 1))

        def for_atoms(name: str, given: ArrayLike | None, dtype: type) -> Array | None:
            if given is None:
                return None
            return _check_each(name, _numbers(name, given, dtype), atoms, "atoms")

        self._all = Block(
            self._positions, None if cell is None else cells_of(cell, frames),
            for_atoms("ids", ids, np.int64), for_atoms("types", types, np.intc),
            None if names is None else names_of(names, atoms),
            _readings_of(frames, timestep=timestep, time=time, temperature=temperature,
                         energy=energy),
            bool(unwrapped))

    def __len__(self) -> int:
        return len(self._positions)

    def _block(self, first: int) -> Block:
        some = slice(first, first + self._frames_in_block)
        cells, readings = self._all.cells, self._all.readings
        return self._all._replace(
            positions=_numbers("positions", self._positions[some], np.float64),
            cells=cells if cells is None or len(cells) == 1 else cells[some],
            readings=None if readings is None else readings[some])


def amended(block: Block, **facts: Any) -> Block:
    """Gives the block with the facts, which are keywords of Frames, in place of its own."""
    given = Frames(block.positions, **facts)._all
    changes: dict[str, Any] = {name: value for name, value in given._asdict().items()
                               if value is not None and value is not False}
    if given.readings is not None and block.readings is not None:
        changes["readings"] = np.where(np.isnan(given.readings), block.readings, given.readings)
    if given.cells is not None:
        changes["axes_are_assumed"] = False
    if facts.get("energy") is not None:
        changes["energy_is_in_ev"] = False
    return block._replace(**changes)


class Lender:
    """Lends blocks to the library, through `lent`, and keeps alive what that points to."""

    def __init__(self) -> None:
        self.lent = FrameBlock()
        self._block: Block | None = None
        self._texts: dict[str, ctypes.Array[ctypes.c_char]] = {}
        self._names: Names | None = None
        self._addresses: Array | None = None

    def _address_of(self, name: str) -> int:
        if name not in self._texts:
            self._texts[name] = ctypes.create_string_buffer(name.encode())
        return ctypes.addressof(self._texts[name])

    def lend(self, block: Block, first: int) -> None:
        lent, names = self.lent, block.names
        lent.count = 0
        if names is not self._names:
            self._addresses = None if names is None else np.array(
                [self._address_of(name) for name in names.different], np.uintp)[names.places]
        self._block, self._names = block, names
        lent.positions, lent.cells, lent.ids, lent.types, lent.names, lent.readings = (
            None if array is None else array.ctypes.data
            for array in (block.positions, block.cells, block.ids, block.types, self._addresses,
                          block.readings))
        lent.has_one_cell = block.cells is not None and len(block.cells) == 1
        lent.unwrapped = block.unwrapped
        lent.energy_is_in_ev = block.energy_is_in_ev
        lent.axes_are_assumed = block.axes_are_assumed
        lent.first, lent.atoms, lent.count = first, block.positions.shape[1], len(block.positions)
