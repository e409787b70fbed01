"""Inputs for the neighbour and RDF benchmarks, and LAMMPS, which makes one and is a peer."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from harness import data_file
from lindemann_inputs import Run

GAS_ATOMS = 147_023
GAS_SIDE = 227.0
LIQUID_ATOMS = 32_000
LIQUID_FRAMES = 20

LENNARD_JONES = """
units lj
lattice fcc 0.8442
region box block 0 20 0 20 0 20
create_box 1 box
create_atoms 1 box
mass 1 1
"""


class Gas(Run):
    """Atoms at random places, new in each frame."""

    def chunks(self) -> Iterator[Any]:
        random = np.random.default_rng(1)
        for _ in range(self.frames):
            yield (random.random((1, 3, self.atoms)) * self.box[:, None]).astype(np.float32)

    def positions(self) -> list[Any]:
        """[atom, axis] of each frame, in doubles."""
        return [np.ascontiguousarray(chunk[0].T, float) for chunk in self.chunks()]


def gas(atoms: int, frames: int) -> Gas:
    """At one density for any size."""
    side = GAS_SIDE * (atoms / GAS_ATOMS) ** (1 / 3)
    return Gas("gas", np.empty((atoms, 0)), np.full(3, side), frames)


def lammps(script: str, folder: Path) -> float:
    """Runs on 2 ranks, and returns the seconds of the last command's loop, without the start."""
    command = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-np", "2", "lmp"]
    (folder / "lammps.in").write_text(LENNARD_JONES + script)
    output = subprocess.check_output([*command, "-log", "none", "-in", "lammps.in"], cwd=folder,
                                     text=True, stdin=subprocess.DEVNULL)
    return float(re.findall(r"Loop time of (\S+)", output)[-1])


def liquid() -> Path:
    """A melted Lennard-Jones crystal, as a text dump."""
    def write(path: Path) -> None:
        lammps(f"""
velocity all create 3.0 1
pair_style lj/cut 2.5
pair_coeff 1 1 1 1
fix move all nve
run 200
dump frames all custom 10 {path.name} id type x y z
run {10 * (LIQUID_FRAMES - 1)}
""", path.parent)

    return data_file(f"liquid-{LIQUID_ATOMS}x{LIQUID_FRAMES}.lammpstrj", write)


def lammps_rdf(dump: Path, r_max: float, bins: int) -> tuple[Any, float]:
    """g over all frames by `rerun`, with no forces and no skin, and the seconds that it takes."""
    seconds = lammps(f"""
pair_style zero {r_max}
pair_coeff * *
neighbor 0 bin
compute pairs all rdf {bins}
fix mean all ave/time 10 1 10 c_pairs[*] mode vector ave running overwrite file lammps.rdf
rerun {dump.name} dump x y z
""", dump.parent)
    return np.loadtxt(dump.parent / "lammps.rdf", skiprows=4)[:, 2], seconds
