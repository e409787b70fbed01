"""Holds the melting temperature against the jump in potential energy, in LAMMPS runs of copper.

The runs take about five minutes of one core, and are kept for the next time.
"""

import subprocess
from pathlib import Path

import numpy as np

from harness import ROOT, Daemon, Table, data_file

FRAMES = 1000
WINDOWS = (10, 25, 50)
FIRST_SHELL = 3.1
# The radius in angstroms, the temperatures before the ramp and at its two ends, and the steps
# between frames. Cooling is slower, to give a crystal time to form.
RUNS = [(7.3, 500, 500, 1200, 100), (9.3, 500, 500, 1200, 100), (11.5, 500, 500, 1200, 100),
        (14.6, 500, 500, 1200, 100), (9.3, 1400, 1000, 400, 200)]


def simulate(radius: float, prepare: int, first: int, last: int, stride: int) -> Path:
    name = f"copper-{radius}-{first}-{last}-{stride}"

    def write(path: Path) -> None:
        settings = {"radius": radius, "prepare": prepare, "first": first, "last": last,
                    "frames": FRAMES, "stride": stride, "name": path.stem}
        flags = [word for key, value in settings.items() for word in ("-var", key, str(value))]
        subprocess.run(["lmp", "-in", str(ROOT / "sample/copper.in"), "-log", "none",
                        "-screen", "none", "-suffix", "opt", *flags],
                       cwd=path.parent, check=True)
        path.with_suffix(".energy").rename(path.with_name(f"{name}.energy"))

    return data_file(f"{name}.lammpstrj", write)


def energy_jump(path: Path) -> float:
    """The frame across which the mean of 25 frames changes most. It shares nothing with the fit."""
    energy = np.loadtxt(path)[:, 1]
    side = 25
    changes = np.convolve(energy, [1] * side + [-1] * side, "valid")
    # Entry k of the log is the mean between frames k and k + 1.
    return float(np.argmax(np.abs(changes)) + side)


def main() -> None:
    paths = [simulate(*run) for run in RUNS]
    table = Table("The transition, in kelvin", "atoms", "ramp", "jump in energy",
                  *[f"`window={window}`" for window in WINDOWS],
                  f"`window=25&cutoff={FIRST_SHELL}`")
    with Daemon() as daemon:
        for (_, _, first, last, _), path in zip(RUNS, paths):
            jump = first + (last - first) * energy_jump(path.with_suffix(".energy")) / (FRAMES - 1)
            choices = [*[(window, None) for window in WINDOWS], (25, FIRST_SHELL)]
            results = [daemon.result(daemon.run("lindemann", path=path, temperature=[first, last],
                                                window=window, cutoff=cutoff))
                       for window, cutoff in choices]
            found = [round(result["melting"]["temperature"]) if result["melting"] else "null"
                     for result in results]
            table.row(f"{results[0]['atoms']:,}", f"{first} to {last}", round(jump), *found)


if __name__ == "__main__":
    main()
