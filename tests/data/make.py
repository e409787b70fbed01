#!/usr/bin/python3
"""Writes the files in this folder again, with the programs in Debian 12.

Needs lammps, gromacs, netcdf-bin, bzip2, xz-utils, zstd and python3-{ase,gsd,mdanalysis,mdtraj,
netcdf4,scipy}. The files named alloy* hold one LAMMPS run, water* one box of water, and logged*
times and scalars. Each *.expected holds what its namesakes should read as: for every frame, a line
with the number of atoms and the cell's nine numbers, then a line for each atom with its type,
position and unwrapped position.
"""

import os
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ase
import ase.io
import gsd.hoomd
import MDAnalysis
import mdtraj
import numpy as np
from ase.io.netcdftrajectory import NetCDFTrajectory
from MDAnalysis.lib.formats.libmdaxdr import XTCFile
from MDAnalysis.lib.mdamath import triclinic_box
from scipy.io import netcdf_file

HERE = Path(__file__).resolve().parent
ELEMENTS = {1: "Cu", 2: "Zn"}


@dataclass
class Frame:
    cell: Any
    types: Any
    positions: Any
    unwrapped: Any


def shell(command: str) -> None:
    subprocess.run(command, shell=True, check=True, capture_output=True)


def write_expected(name: str, frames: list[Frame]) -> None:
    with open(f"{name}.expected", "w") as out:
        for frame in frames:
            print(len(frame.types), *(f"{v:.9g}" for v in frame.cell.flat), file=out)
            for kind, *vectors in zip(frame.types, frame.positions, frame.unwrapped):
                print(kind, *(f"{v:.9g}" for v in np.ravel(vectors)), file=out)


def run_lammps() -> list[Frame]:
    shell(f"lmp -log none -in {HERE}/alloy.lammps")
    cells = [atoms.cell[:] for atoms in ase.io.read("exact.dump", ":", "lammps-dump-text")]
    rows = [line.split() for line in Path("exact.dump").read_text().splitlines()]
    table = np.array([row for row in rows if len(row) == 8 and row[0].isdigit()], float)
    return [Frame(cell, part[:, 1].astype(int), part[:, 2:5], part[:, 5:])
            for cell, part in zip(cells, np.split(table, len(cells)))]


def write_with_ase(frames: list[Frame]) -> None:
    images = [ase.Atoms([ELEMENTS[t] for t in f.types], f.positions, cell=f.cell, pbc=True)
              for f in frames]
    ase.io.write("alloy.extxyz", images)
    # ASE writes only the first cell into an XDATCAR; VASP repeats the header where it changes.
    for image in images:
        ase.io.write("one", [image], "vasp-xdatcar")
        shell("cat one >> alloy.xdatcar")
    ase.io.write("alloy.poscar", images[0], "vasp", direct=False)
    with NetCDFTrajectory("alloy-ase.nc", "w") as out:
        for image in images:
            out.write(image)
    fixed = [ase.Atoms(image.symbols, image.positions, cell=frames[0].cell) for image in images]
    ase.io.write("alloy-fixed-cell.xdatcar", fixed, "vasp-xdatcar")


def write_with_mdtraj(frames: list[Frame]) -> None:
    topology = mdtraj.Topology()
    residue = topology.add_residue("ALY", topology.add_chain())
    for kind in frames[0].types:
        topology.add_atom(ELEMENTS[kind], mdtraj.element.get_by_symbol(ELEMENTS[kind]), residue)
    run = mdtraj.Trajectory(np.array([f.positions for f in frames]) / 10, topology)
    run.unitcell_vectors = np.array([f.cell for f in frames]) / 10
    for ending in ("dcd", "xtc", "trr", "nc"):
        run.save(f"alloy.{ending}")
    run.save_gro("alloy.gro", precision=6)
    run.save("alloy-one-cell.pdb")


def write_with_mdanalysis(frames: list[Frame]) -> None:
    atoms = len(frames[0].types)
    universe = MDAnalysis.Universe.empty(atoms, trajectory=True, velocities=True, forces=True)
    step = universe.trajectory.ts
    with MDAnalysis.Writer("alloy-scaled.nc", atoms, format="NCDF", velocities=True,
                           scale_coordinates=0.25, scale_cell_lengths=2.0) as netcdf, \
            MDAnalysis.Writer("alloy-gaps.trr", atoms) as trr:
        for number, frame in enumerate(frames):
            step.positions, step.dimensions = frame.positions, triclinic_box(*frame.cell)
            step.frame, step.time = 2 * number, 2 * number
            netcdf.write(universe)
            trr.write(universe)
            step.has_positions = False
            trr.write(universe)


def snapshot(frame: Frame, with_images: bool) -> Any:
    shot = gsd.hoomd.Snapshot()
    (lx, _, _), (xy, ly, _), (xz, yz, lz) = frame.cell
    shot.configuration.box = [lx, ly, lz, xy / ly, xz / lz, yz / lz]
    shot.particles.N = len(frame.types)
    shot.particles.types = list(ELEMENTS.values())
    shot.particles.typeid = frame.types - 1
    shot.particles.position = frame.positions
    if with_images:
        shot.particles.image = np.rint((frame.unwrapped - frame.positions)
                                       @ np.linalg.inv(frame.cell))
    return shot


def write_with_gsd(frames: list[Frame]) -> None:
    for name, frames_with_images in (("alloy.gsd", len(frames)), ("alloy-stale-images.gsd", 1)):
        with gsd.hoomd.open(name, "wb") as out:
            for number, frame in enumerate(frames):
                shot = snapshot(frame, number < frames_with_images)
                shot.configuration.step = 100 * number
                out.append(shot)
    # Two dimensions; then fewer particles, with default types; then frame 0 again, by omission.
    first = frames[0]
    flat = first.positions * [1, 1, 0]
    cell = np.array([first.cell[0], first.cell[1], [0, 0, 1]])
    sheets = [Frame(cell, first.types, flat, flat),
              Frame(cell, np.ones(5, int), flat[3:8], flat[3:8]),
              Frame(cell, first.types, flat, flat)]
    with gsd.hoomd.open("sheet.gsd", "wb") as out:
        for number, sheet in enumerate(sheets):
            shot = snapshot(sheet, False)
            shot.configuration.dimensions, shot.configuration.step = 2, number
            out.append(shot)
    write_expected("sheet", sheets)


def convert_alloy() -> None:
    for program, name in (("gmx_d", "alloy-double.trr"), ("gmx", "alloy-gromacs.pdb")):
        shell(f"echo 0 | {program} trjconv -f alloy.trr -s alloy.gro -o {name}")
    shell("nccopy -k nc4 alloy.nc alloy-hdf5.nc")
    shell("nccopy -k cdf5 alloy-ase.nc alloy-cdf5.nc")
    shell("nccopy -k classic -u alloy.nc alloy-fixed.nc")
    shell("bzip2 -k alloy.extxyz && xz -k alloy.dcd && zstd alloy.gro && gzip -nk alloy.gsd")


def write_xtc(name: str, series: Any, precision: float) -> None:
    with XTCFile(f"{name}.xtc", "w") as out:
        for number, positions in enumerate(series):
            out.write(positions, np.eye(3) * 1.86206, number, number, precision)
    expect_from_xtc(name)


def expect_from_xtc(name: str) -> None:
    with XTCFile(f"{name}.xtc") as file:
        write_expected(name, [Frame(10.0 * f.box, [1] * len(f.x), 10.0 * f.x, 10.0 * f.x)
                              for f in file])


def write_packings() -> None:
    """Water packs into runs of short steps; the others take XTC's rarer paths."""
    lines = Path("/usr/share/gromacs/top/spc216.gro").read_text().splitlines(keepends=True)
    Path("few.gro").write_text("".join(["Water\n", "90\n", *lines[2:92], lines[-1]]))
    shell("gmx editconf -f few.gro -o water.gro && gmx trjconv -f water.gro -o water.xtc")
    expect_from_xtc("water")
    random = np.random.default_rng(1)
    write_xtc("plain", random.normal(size=(2, 9, 3)), 1000)
    write_xtc("wide", [random.uniform(-reach, reach, (12, 3)) for reach in (300, 8e3, 9e4)], 1000)
    steps = random.normal(size=(2, 60, 3)) * np.geomspace(1e-4, 1, 60)[:, None]
    write_xtc("chain", steps.cumsum(axis=1), 1e5)


def write_logged() -> None:
    with netcdf_file("logged.nc", "w") as out:
        for name, size in (("frame", None), ("atom", 2), ("spatial", 3)):
            out.createDimension(name, size)
        time = out.createVariable("time", "d", ("frame",))
        time.units, time.scale_factor = "femtosecond", 2.0
        time[:] = [100, 150, 200]
        out.createVariable("coordinates", "f", ("frame", "atom", "spatial"))[:] = np.ones((3, 2, 3))
        out.createVariable("temp0", "d", ("frame",))[:] = [300, 310, 320]
    # The second frame logs nothing, and the third has a list where a number belongs.
    logs = [{"kinetic_temperature": np.array([1.5]), "potential_energy": np.array([-7.25])}, {},
            {"kinetic_temperature": np.ones(2), "potential_energy": np.array([-6.5], np.float32)}]
    with gsd.hoomd.open("logged.gsd", "wb") as out:
        for number, log in enumerate(logs):
            shot = gsd.hoomd.Snapshot()
            shot.particles.N, shot.particles.position = 2, np.full((2, 3), 0.1 + number / 10)
            shot.log = {f"md/compute/ThermodynamicQuantities/{name}": log[name] for name in log}
            out.append(shot)


def main() -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        frames = run_lammps()
        write_expected("alloy", frames)
        for write in (write_with_ase, write_with_mdtraj, write_with_mdanalysis, write_with_gsd):
            write(frames)
        convert_alloy()
        write_packings()
        write_logged()
        shell(f"cp alloy* logged.* sheet.* water.* plain.* wide.* chain.* {HERE}")


if __name__ == "__main__":
    main()
