"""Writes a benchmark's frames as ASE, VASP, DL_POLY and LAMMPS's binary dump hold them."""

import importlib
import struct
import sys
from pathlib import Path
from typing import Any

import ase.io
import numpy as np
from ase.calculators.singlepoint import SinglePointCalculator
from harness import ROOT

sys.path.append(str(ROOT / "tests/data"))
imitations = importlib.import_module("imitations")

# Each of trajd's names for a format, with ASE's.
ASE_NAMES = {"ase-traj": "traj", "vasprun": "vasp-xml", "outcar": "vasp-out",
             "dlpoly": "dlp-history", "lammps-binary": "lammps-dump-binary"}
COLUMNS = "id type x y z"


def as_atoms(positions: Any, side: float) -> Any:
    """A frame of dynamics, which has momenta, forces and an energy too."""
    shake = positions - np.round(positions)
    atoms = ase.Atoms(np.full(len(positions), 29), positions, cell=[side] * 3, pbc=True,
                      momenta=shake)
    atoms.calc = SinglePointCalculator(atoms, energy=-3.5 * len(atoms), forces=-shake)
    return atoms


def binary_frame(step: int, positions: Any, side: float) -> bytes:
    count, names = len(positions), COLUMNS.encode()
    rows = np.column_stack([np.arange(1, count + 1), np.ones(count), positions])
    return b"".join([
        struct.pack("<q10s2i2q7i6d", -10, b"DUMPCUSTOM", 1, 2, step, count, *[0] * 7,
                    *[0, side] * 3),
        struct.pack("<2ibi", rows.shape[1], 0, False, len(names)), names,
        struct.pack("<2i", 1, rows.size), rows.astype("<f8").tobytes()])


def write_material(kind: str, path: Path, positions: Any, side: float) -> None:
    if kind == "lammps-binary":
        path.write_bytes(b"".join(binary_frame(step, frame, side)
                                  for step, frame in enumerate(positions)))
        return
    frames = [as_atoms(frame, side) for frame in positions]
    if kind == "ase-traj":
        ase.io.write(path, frames, "traj")
        return
    lines = (imitations.history(frames, level=0, classic=False) if kind == "dlpoly"
             else getattr(imitations, kind)(frames))
    with path.open("w") as out:
        out.writelines(line + "\n" for line in lines)
