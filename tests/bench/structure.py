"""The speed and memory of the structure analysis, beside freud.

Usage: structure.py [SECTION ...], of which the default is all.
"""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from harness import BUILD, Daemon, Json, Table, at_least, at_most, run_sections
from lindemann_inputs import FIRST_SHELL, Run, crystal, particle
from pairs import MB, check, measure
from pairs_inputs import liquid

STANDARD = crystal((20, 20, 20), 20)
FREUD = BUILD / "freud"


def install_freud() -> bool:
    """Debian has no freud, so it comes from conda-forge, once."""
    if not (FREUD / "bin/python").exists() and shutil.which("micromamba"):
        subprocess.run(["micromamba", "create", "--yes", "--quiet", "--prefix", str(FREUD),
                        "--override-channels", "--channel", "conda-forge", "freud"],
                       stdout=sys.stderr, check=True)
    return (FREUD / "bin/python").exists()


def time_freud(run: Run, cutoff: object) -> Json:
    """Returns the version, the seconds and each atom's value for the run's first frame."""
    script = Path(__file__).with_name("time_freud.py")
    command = [str(FREUD / "bin/python"), str(script), str(run.box[0]), str(cutoff)]
    positions = next(run.chunks())[0].T.tobytes()
    return dict(json.loads(subprocess.check_output(command, input=positions)))


def speed() -> None:
    if not install_freud():
        print("\nNOT MEASURED: the speed beside freud, which needs micromamba to install it.")
        return
    peer = time_freud(STANDARD, FIRST_SHELL)
    job: Json = {"path": STANDARD.dcd(), "cutoff": FIRST_SHELL}
    table = Table("32,000 atoms of hot fcc, 2 threads", "job", "trajd, ms a frame",
                  f"q6 alone by freud {peer['version']}, ms", "ratio", "target")
    with Daemon() as daemon:
        first = daemon.result(daemon.run("structure", stop=1, per_atom=True, **job))
        # In freud's single precision, a few pairs fall on the other side of the cutoff.
        differing = np.abs(np.subtract(first["per_atom"]["q6"], peer["values"])) > 1e-4
        check(differing.sum() <= 10, "q6")
        cases: dict[str, Json] = {
            "kinds, q4, q6, solid and clusters": {},
            "with `cutoff=auto`": {"cutoff": "auto"},
            "with `per_atom`, `per_frame` and `per_atom_per_frame`":
                {"per_atom": True, "per_frame": True, "per_atom_per_frame": True}}
        for name, more in cases.items():
            own = daemon.seconds("structure", 5, **(job | more)) / STANDARD.frames
            ratio = peer["seconds"] / own
            table.row(name, 1e3 * own, 1e3 * peer["seconds"], ratio,
                      "" if more else at_least(ratio, 5))


def scaling() -> None:
    table = Table("More atoms, 5 frames of a DCD, 2 threads", "atoms", "ms a frame", "µs an atom",
                  "MB", "bytes an atom", "times those of the first row")
    first = 0.0
    for cells in (20, 32, 44, 63):
        run = crystal((cells, cells, cells), 5)
        seconds, peak, _ = measure("structure", 2, path=run.dcd())
        each = peak / run.atoms
        growth = f"{each / first:.2f}, {at_most(each / first, 1.2)}" if first else ""
        table.row(f"{run.atoms:,}", 1e3 * seconds / run.frames,
                  1e6 * seconds / run.frames / run.atoms, peak / MB, each, growth)
        first = first or each


def estimates() -> None:
    table = Table("Estimates, 2 threads", "job", "seconds", "estimated over real",
                  "within a factor of 2", "MB", "estimated over real", "within 20%")
    hot: Json = {"path": STANDARD.dcd()}
    jobs: dict[str, Json] = {
        "32,000 atoms of fcc": hot,
        "with `per_atom`": hot | {"per_atom": True},
        "with `cutoff=8`, 2 frames": hot | {"cutoff": 8, "stop": 2},
        "a million atoms, 5 frames": {"path": crystal((63, 63, 63), 5).dcd()},
        "a liquid, from a text dump": {"path": liquid()},
        "a particle of 1,103 atoms, 500 frames": {"path": particle(1103, 500).dcd()}}
    for name, job in jobs.items():
        seconds, peak, estimate = measure("structure", 2, **job)
        time, memory = estimate["seconds"] / seconds, estimate["memory_bytes"] / peak
        table.row(name, seconds, time, "met" if 0.5 <= time <= 2 else "MISSED",
                  peak / MB, memory, "met" if abs(memory - 1) <= 0.2 else "MISSED")


if __name__ == "__main__":
    run_sections(speed, scaling, estimates)
