"""The speed of neighbours by `cutoffs` and by `voronoi`, beside one cutoff, freud and voro++.

Usage: bonds.py [SECTION ...], of which the default is all.
"""

import subprocess
from pathlib import Path

import numpy as np

from harness import BUILD, Daemon, Json, Table, at_least, at_most, data_file, run_sections
from lindemann_inputs import Run, crystal, particle
from pairs import MB, check, measure
from pairs_inputs import gas
from structure import STANDARD, install_freud, time_freud

VORONOI: Json = {"voronoi": True}
FRAMES = {"hot fcc": STANDARD, "random points": gas(32_000, 10)}


def topology(types: int) -> Path:
    """Gives the standard run's atoms random types."""
    names = np.random.default_rng(1).integers(1, types + 1, STANDARD.atoms)
    text = f"{STANDARD.atoms}\n\n" + "".join(f"T{name} 0 0 0\n" for name in names)
    return data_file(f"types-{types}.xyz", lambda path: path.write_text(text))


def cutoffs() -> None:
    table = Table("A cutoff for each pair of types, 32,000 atoms of hot fcc, 2 threads", "types",
                  "largest cutoff", "that alone, ms a frame", "`cutoffs`, ms a frame", "ratio",
                  "target")
    with Daemon() as daemon:
        for types in (2, 4, 8, 20):
            job: Json = {"path": crystal((20, 20, 20), 100).dcd(), "topology": topology(types)}
            for largest in (3.1, 8):
                pairs = [f"T{a}-T{b}:{largest * (1 - 0.01 * (a + b - 2))}"
                         for a in range(1, types + 1) for b in range(a, types + 1)]
                # Taking turns gives both the same share of a busy machine.
                rules: list[Json] = [{"cutoff": largest}, {"cutoffs": pairs}]
                alone, own = np.min([[daemon.seconds("neighbours", 1, **job, **rule)
                                      for rule in rules] for _ in range(5)], axis=0) / 100
                table.row(types, largest, 1e3 * alone, 1e3 * own, own / alone,
                          at_most(own / alone, 1.3))


def first_cells(daemon: Daemon, run: Run) -> Json:
    return daemon.result(daemon.run("neighbours", path=run.dcd(), stop=1, per_atom=True, **VORONOI))


def freud() -> None:
    if not install_freud():
        print("\nNOT MEASURED: the speed beside freud, which needs micromamba to install it.")
        return
    table = Table("Voronoi cells of 32,000 atoms, 2 threads", "atoms", "trajd, ms a frame",
                  "freud, ms", "its version", "ratio", "target")
    with Daemon() as daemon:
        for name, run in FRAMES.items():
            peer = time_freud(run, "voronoi")
            check(np.allclose(first_cells(daemon, run)["per_atom_volume"], peer["values"], 1e-3),
                  "the volumes")
            own = daemon.seconds("neighbours", path=run.dcd(), per_atom=True, **VORONOI)
            ratio = peer["seconds"] * run.frames / own
            table.row(name, 1e3 * own / run.frames, 1e3 * peer["seconds"], peer["version"], ratio,
                      at_least(ratio, 2))


def voro() -> None:
    program, source = BUILD / "time-voro", Path(__file__).parent / "pairs/time_voro.cpp"
    if subprocess.run(["g++", "-O3", "-o", str(program), str(source), "-lvoro++"]).returncode:
        print("\nNOT MEASURED: the speed beside voro++, which needs g++ and voro++-dev.")
        return
    table = Table("Voronoi cells of 32,000 atoms, 1 thread", "atoms", "trajd, µs a cell",
                  "voro++, µs a cell", "ratio", "target")
    with Daemon(threads=1) as daemon:
        for name, run in FRAMES.items():
            seconds, faces, volume = map(float, subprocess.check_output(
                [str(program), str(run.box[0])], input=next(run.chunks())[0].T.tobytes()).split())
            cells = first_cells(daemon, run)
            check(np.allclose([cells["mean"], cells["per_atom_volume"][0]], [faces, volume], 1e-4),
                  "the cells")
            own = daemon.seconds("neighbours", 7, path=run.dcd(), stop=3, per_atom=True,
                                 **VORONOI) / 3
            table.row(name, 1e6 * own / run.atoms, 1e6 * seconds / run.atoms, seconds / own,
                      at_least(seconds / own, 2))


def scaling() -> None:
    table = Table("Voronoi cells of more atoms, 5 frames of a DCD, 2 threads", "system", "atoms",
                  "µs an atom", "bytes an atom", "MB", "estimated MB", "seconds", "estimated")
    cases = [("bulk", crystal((cells, cells, cells), 5), "xyz") for cells in (20, 32, 63)]
    cases += [("a particle in open space", particle(atoms, 5), "none")
              for atoms in (32_000, 256_000)]
    cases += [("a particle in a periodic cell", particle(32_000, 5), "xyz")]
    for name, run, periodic in cases:
        seconds, peak, estimate = measure("neighbours", 2, path=run.dcd(), periodic=periodic,
                                          **VORONOI)
        table.row(name, f"{run.atoms:,}", 1e6 * seconds / run.frames / run.atoms, peak / run.atoms,
                  peak / MB, estimate["memory_bytes"] / MB, seconds, estimate["seconds"])


if __name__ == "__main__":
    run_sections(cutoffs, freud, voro, scaling)
