"""Frames read a second in each format: trajd against MDAnalysis, mdtraj and ASE, on the same files.

trajd runs a whole job over HTTP that keeps two atoms, so it reads and checks every atom and
computes next to nothing. The libraries iterate over the frames of a file that is already open, in
their fastest way. All files are in the page cache.

usage: formats.py [text] [binary] [materials] [sources]
"""

import subprocess
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from harness import Daemon, Table, at_least, best_seconds, data_file, run_sections, timed
from materials_inputs import ASE_NAMES, COLUMNS, write_material

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    import ase.io
    import gsd.hoomd
    import MDAnalysis
    import mdtraj

ATOMS = 1103
SIDE = 40.0
# Text files repeat a block of frames. The libraries get one block, which takes them long enough.
BLOCK_FRAMES, FRAMES = 100, 6000
# The files of VASP and DL_POLY take up to five times the bytes of a dump.
MATERIAL_FRAMES = 2000
TEXT = ("lammpstrj", "xyz", "gro", "pdb", "xdatcar")
BINARY = ("dcd", "xtc", "trr", "nc", "gsd")
COMPRESSORS = {"gz": "gzip", "zst": "zstd", "xz": "xz", "bz2": "bzip2"}


def positions(frames: int) -> Any:
    """A lattice that vibrates, in Å."""
    random = np.random.default_rng(1)
    sites = 5 + 2.55 * np.indices((11, 11, 11)).reshape(3, -1).T[:ATOMS]
    return (sites + 0.1 * random.normal(size=(frames, ATOMS, 3))).astype(np.float32)


def as_mdtraj(frames: int) -> Any:
    topology = mdtraj.Topology()
    chain = topology.add_chain()
    for _ in range(ATOMS):
        topology.add_atom("Cu", mdtraj.element.copper, topology.add_residue("CU", chain))
    return mdtraj.Trajectory(positions(frames) / 10, topology,
                             unitcell_lengths=np.full((frames, 3), SIDE / 10),
                             unitcell_angles=np.full((frames, 3), 90))


def write_dump(path: Path, frames: int) -> None:
    with path.open("w") as out:
        for step, frame in enumerate(positions(frames)):
            out.write(f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{ATOMS}\n"
                      "ITEM: BOX BOUNDS pp pp pp\n" + f"0 {SIDE}\n" * 3
                      + "ITEM: ATOMS id type x y z\n")
            out.writelines(f"{k} 1 {x:g} {y:g} {z:g}\n" for k, (x, y, z) in enumerate(frame, 1))


def write_gsd(path: Path, frames: int) -> None:
    with gsd.hoomd.open(str(path), "wb") as out:
        for step, frame in enumerate(positions(frames)):
            shot = gsd.hoomd.Snapshot()
            shot.configuration.step, shot.configuration.box = step, [SIDE] * 3 + [0] * 3
            shot.particles.N, shot.particles.position = ATOMS, frame - SIDE / 2
            out.append(shot)


def write(kind: str, path: Path, frames: int) -> None:
    if kind == "lammpstrj":
        write_dump(path, frames)
    elif kind == "gsd":
        write_gsd(path, frames)
    elif kind == "xdatcar":
        ase.io.write(path, [ase.Atoms(f"Cu{ATOMS}", frame, cell=[SIDE] * 3)
                            for frame in positions(frames)], "vasp-xdatcar")
    else:
        as_mdtraj(frames).save(str(path))


def repeated(name: str, block: Path, frames: int = FRAMES) -> Path:
    return data_file(name, lambda path: path.write_bytes(
        block.read_bytes() * (frames // BLOCK_FRAMES)))


def inputs(kind: str) -> tuple[Path, Path, int]:
    """trajd's file, the libraries' file, and the frames in that."""
    if kind in BINARY:
        whole = data_file(f"formats.{kind}", lambda path: write(kind, path, FRAMES))
        return whole, whole, FRAMES
    block = data_file(f"formats-block.{kind}", lambda path: write(kind, path, BLOCK_FRAMES))
    return repeated(f"formats.{kind}", block), block, BLOCK_FRAMES


def shortest(work: Callable[[], object]) -> float:
    """The best time within a second's worth of runs, so that a short one gets many."""
    times = [timed(work)]
    while sum(times) < 1:
        times.append(timed(work))
    return min(times)


def rate(count_frames: Callable[[], int], frames: int) -> float:
    def work() -> None:
        assert count_frames() == frames
    return frames / shortest(work)


def mdanalysis_rate(kind: str, path: Path, frames: int) -> float | None:
    if kind in ("gro", "xdatcar"):  # It reads only a GRO file's first frame, and no XDATCAR.
        return None
    name = {"lammpstrj": "LAMMPSDUMP", "nc": "NCDF"}.get(kind, kind)
    reader = MDAnalysis.coordinates.core.reader(str(path), format=name)
    return rate(lambda: sum(1 for _ in reader), frames)


def mdtraj_rate(kind: str, path: Path, frames: int) -> float | None:
    def in_chunks() -> int:
        count = 0
        with mdtraj.open(str(path)) as file:
            while count < frames:
                chunk = file.read(min(100, frames - count))
                count += len(chunk[0] if isinstance(chunk, tuple) else chunk)
        return count

    if kind == "xdatcar":
        return None
    return rate((lambda: len(mdtraj.load(str(path)))) if kind in ("pdb", "gsd") else in_chunks,
                frames)


def trajd_rate(daemon: Daemon, path: Path, frames: int = FRAMES, **parameters: object) -> float:
    return frames / shortest(lambda: daemon.run("lindemann", path=path, ids="1-2", boundary="none",
                                                **parameters))


def compare(daemon: Daemon, kinds: tuple[str, ...]) -> None:
    table = Table(f"Frames of {ATOMS:,} atoms read a second", "format", "MB", "MDAnalysis",
                  "mdtraj", "trajd, 1 thread", "trajd, 2 threads", "ratio", "target")
    for kind in kinds:
        path, theirs, frames = inputs(kind)
        others = [mdanalysis_rate(kind, theirs, frames), mdtraj_rate(kind, theirs, frames)]
        shown: list[object] = [other or "no reader" for other in others]
        if kind == "xdatcar":
            others = [rate(lambda: len(ase.io.read(theirs, ":", "vasp-xdatcar")), frames)]
            shown[1] = f"no reader; ASE: {others[0]:,.0f}"
        alone, both = (trajd_rate(daemon, path, threads=threads) for threads in (1, 2))
        ratio = both / max(other or 0 for other in others)
        table.row(kind, path.stat().st_size / 1e6, *shown, alone, both, ratio,
                  at_least(ratio, 10 if kind in TEXT else 1))


def text() -> None:
    with Daemon() as daemon:
        compare(daemon, TEXT)


def binary() -> None:
    with Daemon() as daemon:
        compare(daemon, BINARY)


def material_inputs(kind: str) -> tuple[Path, Path]:
    """trajd's file, and ASE's, which has one block of frames."""
    def written(name: str, frames: int) -> Path:
        return data_file(name, lambda path: write_material(kind, path, positions(frames), SIDE))

    block, name = written(f"formats-block.{kind}", BLOCK_FRAMES), f"formats.{kind}"
    if kind == "ase-traj":  # It alone cannot be joined to itself.
        return written(name, MATERIAL_FRAMES), block
    return repeated(name, block, MATERIAL_FRAMES), block


def materials() -> None:
    table = Table(f"Frames of {ATOMS:,} atoms read a second", "format", "MB", "ASE",
                  "trajd, 1 thread", "trajd, 2 threads", "ratio on 1 thread", "target")
    with Daemon() as daemon:
        for kind, name in ASE_NAMES.items():
            path, block = material_inputs(kind)
            options = {"colnames": COLUMNS.split()} if kind == "lammps-binary" else {}
            theirs = rate(lambda: len(ase.io.read(block, ":", name, **options)), BLOCK_FRAMES)
            alone, both = (trajd_rate(daemon, path, MATERIAL_FRAMES, threads=threads)
                           for threads in (1, 2))
            table.row(kind, path.stat().st_size / 1e6, theirs, alone, both, alone / theirs,
                      at_least(alone / theirs, 5))


def send(daemon: Daemon, route: str, path: Path) -> None:
    subprocess.run(["curl", "-sSf", "-o", "/dev/null", "-T", path,
                    f"127.0.0.1:{daemon.port}{route}"], check=True)


def compressed(ending: str) -> Path:
    command = [COMPRESSORS[ending], "-c", str(inputs("lammpstrj")[1])]
    block = data_file(f"formats-block.{ending}",
                      lambda path: path.write_bytes(subprocess.check_output(command)))
    return repeated(f"formats.{ending}", block)


def sources() -> None:
    """What skipping, uploading and expanding cost, and that reading overlaps computing."""
    dump, packed = inputs("lammpstrj")[0], {ending: compressed(ending) for ending in COMPRESSORS}
    table = Table("The dump, on 2 threads", "case", "seconds", "against reading it by path")
    with Daemon() as daemon:
        plain = FRAMES / trajd_rate(daemon, dump)

        def row(case: str, seconds: float) -> None:
            table.row(case, seconds, seconds / plain)

        row("by path", plain)
        row("step=100", FRAMES / trajd_rate(daemon, dump, step=100))
        job = "/v1/lindemann?ids=1-2&boundary=none"
        for case, route in (("stored, with no job", "/v1/trajectories"), ("as the body", job),
                            ("as the body, store=false", f"{job}&store=false")):
            row(case, best_seconds(lambda: send(daemon, route, dump)))
        for ending, path in packed.items():
            row(COMPRESSORS[ending],
                daemon.seconds("lindemann", 1, path=path, ids="1-2", boundary="none"))
        for case, path in (("DCD", inputs("dcd")[0]), ("gzip", packed["gz"])):
            row(f"the index of all atoms, from {case}",
                daemon.seconds("lindemann", path=path, boundary="none"))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    run_sections(text, binary, materials, sources)
