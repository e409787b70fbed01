#!/usr/bin/python3
"""Writes the files of ASE, VASP and DL_POLY in this folder again, and LAMMPS's binary dumps.

usage: make_materials.py LMP

Needs Debian 12's python3-ase, lammps and openmpi-bin. LMP is a LAMMPS of 2024 or later, such as
conda-forge's, for the general triclinic box and the YAML and CFG dumps.

The files named cu3au* hold one run of ASE at constant pressure, and cu3au.extxyz holds what they
should read as. Those named ase* hold what else a trajectory can have. The dumps named sheared* and
general* each hold one run, and the text dump of that name holds what they should read as.
"""

import os
import struct
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ase.io
import imitations
import numpy as np
from ase import Atoms, units
from ase.calculators.emt import EMT
from ase.constraints import FixAtoms, FixBondLength, FixCom, FixedLine
from ase.io.trajectory import Trajectory
from ase.md.nptberendsen import NPTBerendsen


def run_ase() -> list[Any]:
    atoms = Atoms("Cu3Au", scaled_positions=[(0, .5, .5), (.5, 0, .5), (.5, .5, 0), (0, 0, 0)],
                  cell=[(3.7, 0, 0), (0.3, 3.8, 0), (-0.2, 0.4, 3.9)], pbc=True, calculator=EMT())
    atoms.set_velocities(np.random.default_rng(1).normal(0, 0.04, (4, 3)))
    NPTBerendsen(atoms, imitations.STEP_FS / 2 * units.fs, temperature_K=900, pressure_au=0,
                 compressibility_au=5, taup=100 * units.fs, trajectory="cu3au.traj",
                 loginterval=2).run(6)
    frames: list[Any] = ase.io.read("cu3au.traj", ":")
    for frame in frames:
        frame.info["temperature"] = frame.get_temperature()
    ase.io.write("cu3au.extxyz", frames, columns=["symbols", "positions"])
    return frames


def write_changes() -> None:
    """Each frame's `temperature` in ase-changes.extxyz is ASE's own, where trajd gives one."""
    def moving(formula: str, **arguments: Any) -> Any:
        rows = np.arange(9).reshape(3, 3)[:len(Atoms(formula))]
        return Atoms(formula, rows / 2, momenta=rows / 10, **arguments)

    slab = dict(cell=[5, 6, 7], pbc=[True, True, False], masses=[2, 2, 18])
    frames = [moving("H2O", **slab, constraint=FixAtoms([2])), moving("OgU"),
              moving("Fe3", cell=[4, 4, 4], pbc=True, constraint=[FixCom(), FixBondLength(0, 1)]),
              moving("Fe3", constraint=FixedLine(0, [1, 0, 0]))]
    ase.io.write("ase-changes.traj", frames)
    with Trajectory("ase-changes.traj", "a") as out:
        out.write(frames[0], energy=float("nan"))
    for frame in frames[:3]:
        frame.info["temperature"] = frame.get_temperature()
    ase.io.write("ase-changes.extxyz", frames + frames[:1], columns=["symbols", "positions"])


def run_lammps(current: str) -> None:
    quiet = ["-log", "none", "-screen", "none", "-in"]
    subprocess.run(["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", "3", "lmp", *quiet,
                    "sheared.lammps"], check=True)
    subprocess.run([current, *quiet, "general.lammps"], check=True)


def write_old_dump() -> None:
    """No LAMMPS from before 2020 is at hand, so this takes out what headers have gained since."""
    magic = struct.pack("<q8s2i", -8, b"DUMPATOM", 1, 2)
    box_end = struct.calcsize("<2q7i9di")
    with open("sheared-old.bin", "wb") as out:
        for frame in Path("sheared-atom.bin").read_bytes().split(magic)[1:]:
            out.write(frame[:box_end] + frame.partition(b"ix iy iz")[2])


def write_lines(name: str, lines: Iterator[str]) -> None:
    Path(name).write_text("\n".join(lines) + "\n")


def check_with_ase(name: str, kind: str, frames: list[Any], tolerance: float) -> None:
    found = ase.io.read(name, ":", kind)
    assert len(found) == len(frames)
    for one, other in zip(found, frames):
        assert list(one.symbols) == list(other.symbols)
        assert np.allclose(one.positions, other.positions, rtol=0, atol=tolerance)
        assert np.allclose(one.cell, other.cell, rtol=0, atol=tolerance)


def main() -> None:
    os.chdir(Path(__file__).resolve().parent)
    run_lammps(sys.argv[1])
    write_old_dump()
    frames = run_ase()
    write_changes()
    # The index is written again after the second frame and the 43rd.
    ase.io.write("ase-long.traj", [Atoms("H", [(k, 0, 0)]) for k in range(45)])
    write_lines("cu3au.history", imitations.history(frames, 2, classic=False))
    write_lines("cu3au-classic.history", imitations.history(frames, 0, classic=True))
    for ending, lines in (("outcar", imitations.outcar), ("vasprun", imitations.vasprun)):
        write_lines(f"cu3au.{ending}", lines(frames))
        write_lines(f"cu3au-learned.{ending}", lines(frames, predicted=(1, 3)))
    check_with_ase("cu3au.history", "dlp-history", frames, 1e-9)
    check_with_ase("cu3au.outcar", "vasp-out", frames, 1e-5)
    check_with_ase("cu3au.vasprun", "vasp-xml", frames, 1e-7)
    check_with_ase("cu3au-learned.vasprun", "vasp-xml", frames[::2], 1e-7)


if __name__ == "__main__":
    main()
