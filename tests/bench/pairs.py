"""The speed and memory of the neighbour and RDF analyses, beside SciPy and LAMMPS.

Usage: pairs.py [SECTION ...], of which the default is all.
"""

import subprocess
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from cluster_ranks import seconds_inside
from harness import (BUILD, Daemon, Json, Table, at_least, at_most, best_seconds, run_sections,
                     timed)
from lindemann_inputs import crystal, particle
from pairs_inputs import GAS_ATOMS, LIQUID_FRAMES, gas, lammps_rdf, liquid

CUTOFF = 9
OPEN: Json = {"cutoff": CUTOFF, "periodic": "none"}
STANDARD = gas(GAS_ATOMS, 20)
MB = 1e6


def check(agrees: object, what: str) -> None:
    if not agrees:
        raise RuntimeError(f"trajd and its peer differ in {what}")


def comparison(title: str, peer: str) -> Table:
    return Table(title, "case", "trajd, ms a frame", f"{peer}, ms a frame", "ratio", "target")


def compare(table: Table, case: str, own: float, peer: float, target: float = 0) -> None:
    table.row(case, 1e3 * own, 1e3 * peer, peer / own,
              at_least(peer / own, target) if target else "")


def neighbours() -> None:
    path, frames = STANDARD.dcd(), STANDARD.positions()
    table = comparison("Neighbours of 147,023 random atoms, 2 threads", "cKDTree")
    counts: list[Any] = []
    peer = timed(lambda: counts.extend(
        cKDTree(x).query_ball_point(x, CUTOFF, workers=2, return_length=True) for x in frames))
    first = frames[0]
    with Daemon() as daemon:
        result = daemon.result(daemon.run("neighbours", path=path, **OPEN))
        check(result["histogram"] == np.bincount(np.ravel(counts) - 1).tolist(), "the counts")
        own = daemon.seconds("neighbours", 7, path=path, **OPEN)
        compare(table, "counts, through HTTP", own / len(frames), peer / len(frames), 25)

        nearest = daemon.result(daemon.run("neighbours", path=path, k=12, periodic="none", stop=1))
        distances = cKDTree(first).query(first, 13, workers=2)[0][:, 1:].mean(axis=0)
        check(np.allclose(nearest["kth_distance"], distances, rtol=1e-12), "the nearest")
        own = daemon.seconds("neighbours", path=path, k=12, periodic="none", stop=5) / 5
        compare(table, "the 12 nearest, through HTTP", own,
                best_seconds(lambda: cKDTree(first).query(first, 13, workers=2)))

    command = [str(BUILD / "tests/bench/pairs/time-pair-list"), str(len(first)), str(CUTOFF), "2"]
    pairs, seconds = subprocess.run(command, input=first.T.tobytes(), stdout=subprocess.PIPE,
                                    check=True).stdout.split()
    tree = cKDTree(first)
    check(int(pairs) == len(tree.query_pairs(CUTOFF, output_type="ndarray")), "the pairs")
    compare(table, "the pair list, in the core; the tree is built beforehand", float(seconds),
            best_seconds(lambda: tree.query_pairs(CUTOFF, output_type="ndarray")), 8)


def rdf() -> None:
    path = liquid()
    table = comparison("RDF of 32,000 atoms from a text dump, 2 threads or ranks", "peer")
    g, peer = lammps_rdf(path, 5, 100)
    with Daemon() as daemon:
        def seconds(repeats: int = 5, **parameters: object) -> float:
            return daemon.seconds("rdf", repeats, path=path, **parameters) / LIQUID_FRAMES

        result = daemon.result(daemon.run("rdf", path=path, r_max=5, bins=100))
        check(np.allclose(result["g"], g, rtol=0, atol=2e-5), "g")
        compare(table, "100 bins to 5, against LAMMPS", seconds(r_max=5, bins=100),
                peer / LIQUID_FRAMES, 10)
        direct = seconds(1)
        for cutoff in (3, 4, 5):
            compare(table, f"hybrid to half the cell with `cutoff={cutoff}`, against direct",
                    seconds(method="hybrid", cutoff=cutoff), direct, 10)


def hybrid_error() -> None:
    cases = [("liquid", liquid(), 2, 16), ("liquid", liquid(), 4, 16),
             ("crystal", crystal((14, 14, 14), 20).dcd(), 10, 25)]
    table = Table("The largest errors of hybrid: in g, and in coordination", "`grid_spacing`",
                  *(f"{name}, `cutoff={cutoff}`" for name, _, cutoff, _ in cases))
    with Daemon() as daemon:
        def curves(path: object, r_max: float, **parameters: object) -> Any:
            result = daemon.result(daemon.run("rdf", path=path, r_max=r_max, **parameters))
            return np.array([result["g"], result["coordination"]])

        exact = {path: curves(path, r_max) for _, path, _, r_max in cases}
        for parts in (3, 4, 8, 16):
            cells = []
            for _, path, cutoff, r_max in cases:
                error = np.abs(exact[path] - curves(path, r_max, method="hybrid", cutoff=cutoff,
                                                    grid_spacing=cutoff / parts))
                relative = error[1] / np.maximum(1, exact[path][1])
                cells.append(f"{error[0].max():.2g}; {100 * relative.max():.2g}%")
            table.row(f"`cutoff`/{parts}", *cells)


def measure(analysis: str, repeats: int = 5, **parameters: object) -> tuple[float, int, Json]:
    """The seconds, one job's peak memory above that of an idle daemon, and the estimate."""
    with Daemon() as daemon:
        daemon.run("neighbours", path=gas(120, 1).dcd(), cutoff=1)
        idle = daemon.memory("VmRSS")
        first = daemon.seconds(analysis, 1, **parameters)
        peak = daemon.memory() - idle
        seconds = min(first, daemon.seconds(analysis, repeats - 1, **parameters))
        return seconds, peak, daemon.estimate(analysis, **parameters)


def scaling() -> None:
    table = Table("Ten times the atoms, 20 frames of a DCD, 2 threads", "analysis", "atoms",
                  "ms a frame", "times the time", "bytes an atom")
    jobs: dict[str, Json] = {"neighbours": OPEN, "rdf": {"r_max": 2 * CUTOFF, "bins": 100}}
    for analysis, job in jobs.items():
        before = 0.0
        for run in (STANDARD, gas(10 * GAS_ATOMS, 20)):
            seconds, peak, _ = measure(analysis, 3 if before else 7, path=run.dcd(), **job)
            growth = f"{seconds / before:.1f}, {at_most(seconds / before, 13)}" if before else ""
            table.row(analysis, f"{run.atoms:,}", 1e3 * seconds / run.frames, growth,
                      f"{peak / run.atoms:.0f}, {at_most(peak / run.atoms, 150)}")
            before = seconds


def algorithms() -> None:
    runs = [gas(120, 5000), gas(10_549, 100), STANDARD]
    table = Table("Algorithms and schedules, in ms a frame", "algorithm", "schedule",
                  *(f"{run.atoms:,} atoms, {threads}" for run in runs
                    for threads in ("1 thread", "2 threads", "2 MPI ranks")))
    choices = [(algorithm, schedule)
               for algorithm in ("cell_list", "brute_force", "half_brute_force")
               for schedule in ("static", "balanced", "dynamic")]
    with Daemon() as daemon:
        for algorithm, schedule in [("auto", "auto"), *choices]:
            cells = []
            for run in runs:
                slow = "brute" in algorithm and run.atoms > 1000
                frames = (1 if run is STANDARD else 10) if slow else run.frames
                cells += [1e3 / frames * daemon.seconds(
                    "neighbours", 1 if frames == 1 else 3, path=run.dcd(), stop=frames,
                    algorithm=algorithm, schedule=schedule, threads=threads, **OPEN)
                    for threads in (1, 2)]
                job = {"analysis": "neighbours", "path": run.dcd(), "stop": frames,
                       "algorithm": algorithm, "schedule": schedule}
                cells.append(1e3 / frames * seconds_inside(2, job | OPEN, 1 if frames == 1 else 3))
            table.row(f"`{algorithm}`", f"`{schedule}`", *cells)


def estimates() -> None:
    table = Table("Estimates, 2 threads", "job", "seconds", "estimated", "within a factor of 2",
                  "MB", "estimated", "within 20%")
    large: Json = {"path": STANDARD.dcd()}
    dump: Json = {"path": liquid()}
    jobs: list[tuple[str, str, Json]] = [
        ("counts", "neighbours", large | OPEN),
        ("`per_atom`, `cutoff=30`", "neighbours", large | {"cutoff": 30, "per_atom": True}),
        ("`pairs`, 2 frames", "neighbours", large | OPEN | {"pairs": True, "stop": 2}),
        ("`k=12`", "neighbours", large | {"k": 12}),
        ("`brute_force`, 1 frame", "neighbours",
         large | OPEN | {"algorithm": "brute_force", "stop": 1}),
        ("a particle in vacuum", "neighbours", {"path": particle(50_000, 128).dcd(), "cutoff": 6}),
        ("120 atoms, 5,000 frames", "neighbours", {"path": gas(120, 5000).dcd()} | OPEN),
        ("RDF to 5", "rdf", dump | {"r_max": 5}),
        ("RDF to half the cell, 4 frames", "rdf", dump | {"stop": 4}),
        ("hybrid, `cutoff=4`", "rdf", dump | {"method": "hybrid", "cutoff": 4}),
        ("hybrid, `cutoff=1.5`", "rdf", dump | {"method": "hybrid", "cutoff": 1.5})]
    for name, analysis, job in jobs:
        seconds, peak, estimate = measure(analysis, 2, **job)
        time, memory = estimate["seconds"], estimate["memory_bytes"]
        table.row(name, seconds, time, "met" if 0.5 <= time / seconds <= 2 else "MISSED",
                  peak / MB, memory / MB, "met" if abs(memory / peak - 1) <= 0.2 else "MISSED")


if __name__ == "__main__":
    run_sections(neighbours, rdf, hybrid_error, scaling, algorithms, estimates)
