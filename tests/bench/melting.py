"""Holds the melting temperature against the jump in potential energy, in LAMMPS runs of copper.

The runs take about ten minutes of one core, and are kept for the next time.
"""

import subprocess
from pathlib import Path

import numpy as np

from harness import ROOT, Daemon, Json, Table, data_file

FRAMES = 1000
WINDOWS = (10, 25, 50)
FIRST_SHELL = 3.1
PARTICLE, BULK = ROOT / "sample/copper.in", ROOT / "tests/bench/lindemann/bulk.in"
HEATING = {"prepare": 500, "first": 500, "last": 1200, "stride": 100}
# Scripts and their variables.
RUNS: list[tuple[Path, Json]] = [
    *[(PARTICLE, {"radius": radius, **HEATING}) for radius in (7.3, 9.3, 11.5, 14.6)],
    (PARTICLE, {"radius": 7.3, "prepare": 1, "first": 1, "last": 1200, "stride": 100}),
    (PARTICLE, {"radius": 7.3, "prepare": 1200, "first": 1200, "last": 300, "stride": 200}),
    (BULK, {"first": 800, "last": 2200, "stride": 30})]


def simulate(script: Path, variables: Json) -> Path:
    name = "-".join([script.stem, *[str(variables[key]) for key in variables if key != "prepare"]])

    def write(path: Path) -> None:
        settings = {**variables, "frames": FRAMES, "name": path.stem}
        flags = [word for key, value in settings.items() for word in ("-var", key, str(value))]
        subprocess.run(["lmp", "-in", str(script), "-log", "none", "-screen", "none",
                        "-suffix", "opt", *flags], cwd=path.parent, check=True)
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
    table = Table("The transition, in kelvin", "system", "atoms", "ramp", "jump in energy",
                  *[f"`window={window}`" for window in WINDOWS],
                  f"`window=25&cutoff={FIRST_SHELL}`")
    with Daemon() as daemon:
        for (script, variables), path in zip(RUNS, paths):
            first, last = variables["first"], variables["last"]
            jump = first + (last - first) * energy_jump(path.with_suffix(".energy")) / (FRAMES - 1)
            choices = [*[(window, None) for window in WINDOWS], (25, FIRST_SHELL)]
            results = [daemon.result(daemon.run("lindemann", path=path, temperature=[first, last],
                                                window=window, cutoff=cutoff))
                       for window, cutoff in choices]
            found = [round(result["melting"]["temperature"]) if result["melting"] else "null"
                     for result in results]
            table.row("bulk" if script == BULK else "particle", f"{results[0]['atoms']:,}",
                      f"{first} to {last}", round(jump), *found)


if __name__ == "__main__":
    main()
