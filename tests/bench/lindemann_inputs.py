"""Made-up copper trajectories for the Lindemann benchmarks: atoms that shake about fcc sites."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness import data_file

LATTICE = 3.615
AMPLITUDE = 0.1
FIRST_SHELL = 3.1


def fcc_sites(cells: tuple[int, int, int]) -> Any:
    basis = np.array([[0, 0, 0], [.5, .5, 0], [.5, 0, .5], [0, .5, .5]])
    return LATTICE * (np.indices(cells).reshape(3, -1).T[:, None] + basis).reshape(-1, 3)


@dataclass
class Run:
    name: str
    sites: Any
    box: Any
    frames: int

    @property
    def atoms(self) -> int:
        return len(self.sites)

    @property
    def pairs(self) -> int:
        return self.atoms * (self.atoms - 1) // 2

    def chunks(self) -> Iterator[Any]:
        """[frame, axis, atom], wrapped into the box and rounded as a dump would print them."""
        random = np.random.default_rng(1)
        at_once = max(1, 1_000_000 // self.atoms)
        for first in range(0, self.frames, at_once):
            shape = (min(at_once, self.frames - first), 3, self.atoms)
            shaken = self.sites.T + AMPLITUDE * random.standard_normal(shape)
            yield np.round(shaken % self.box[:, None], 4).astype(np.float32)

    def write_dcd(self, path: Path) -> None:
        def record(content: bytes) -> bytes:
            return struct.pack("<i", len(content)) + content + struct.pack("<i", len(content))

        a, b, c = self.box
        cell = np.frombuffer(record(struct.pack("<6d", a, 90, b, 90, 90, c)), "<i4")
        with path.open("wb") as file:
            controls = [self.frames, 0, 1, *[0] * 7, 1, *[0] * 8, 24]
            file.write(record(b"CORD" + struct.pack("<20i", *controls)))
            file.write(record(struct.pack("<i80s", 1, b"benchmark")))
            file.write(record(struct.pack("<i", self.atoms)))
            for chunk in self.chunks():
                axes = np.pad(chunk.view("<i4"), ((0, 0), (0, 0), (1, 1)),
                              constant_values=4 * self.atoms)
                cells = np.tile(cell, (len(chunk), 1))
                file.write(np.hstack([cells, axes.reshape(len(chunk), -1)]).tobytes())

    def write_dump(self, path: Path) -> None:
        head = (f"ITEM: NUMBER OF ATOMS\n{self.atoms}\nITEM: BOX BOUNDS pp pp pp\n"
                + "".join(f"0 {side}\n" for side in self.box) + "ITEM: ATOMS id type x y z\n")
        lines = "".join(f"{atom + 1} 1 %.4f %.4f %.4f\n" for atom in range(self.atoms))
        with path.open("w") as file:
            for step, frame in enumerate(frame for chunk in self.chunks() for frame in chunk):
                file.write(f"ITEM: TIMESTEP\n{step}\n{head}")
                file.write(lines % tuple(frame.T.ravel().tolist()))

    def dcd(self) -> Path:
        return data_file(f"{self.name}-{self.atoms}x{self.frames}.dcd", self.write_dcd)

    def dump(self) -> Path:
        return data_file(f"{self.name}-{self.atoms}x{self.frames}.lammpstrj", self.write_dump)


def particle(atoms: int, frames: int) -> Run:
    """A sphere in the middle of a periodic box, numbered along the lattice as LAMMPS does."""
    cells = 2 * int((atoms / 2) ** (1 / 3) / 2 + 3)
    sites, side = fcc_sites((cells, cells, cells)), cells * LATTICE
    nearest = np.argsort(np.linalg.norm(sites - side / 2, axis=1), kind="stable")[:atoms]
    return Run("particle", sites[np.sort(nearest)], np.full(3, side), frames)


def crystal(cells: tuple[int, int, int], frames: int, shuffled: bool = False) -> Run:
    """Bulk. Shuffled ids have nothing to do with places, as after melting."""
    sites = fcc_sites(cells)
    if shuffled:
        sites = np.random.default_rng(2).permutation(sites)
    return Run("shuffled" if shuffled else "crystal", sites, LATTICE * np.array(cells), frames)
