"""Scores `melting` against the jump in potential energy in LAMMPS runs, and times it.

The runs of one seed take about five minutes of one core, and are kept for the next time.
"""

import argparse
import json
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from harness import BUILD, DATA, Daemon, Json, Table, at_least, at_most
from lindemann_inputs import crystal, particle
from melting_studies import STUDIES, Study
from melting_truth import is_gradual, stated_temperatures, true_transitions

WORST_ERROR, MEDIAN_ERROR, COVERED_SHARE = 50, 15, 0.8


def is_made(study: Study, seed: int, runs: Path) -> bool:
    log = runs / f"seed{seed}" / f"{study.name}.log"
    return log.exists() and log.with_suffix(".in").read_text() == study.script(study.name)


def simulate(study: Study, seed: int, runs: Path) -> Json:
    """Runs LAMMPS unless its log is there, and writes the truth and the requests beside it."""
    stem = runs / f"seed{seed}" / study.name
    log, script = stem.with_suffix(".log"), stem.with_suffix(".in")
    if not is_made(study, seed, runs):
        stem.parent.mkdir(parents=True, exist_ok=True)
        for stale in [*stem.parent.glob(f"{study.name}_*K.lammpstrj"), log]:
            stale.unlink(missing_ok=True)
        script.write_text(study.script(study.name))
        unfinished = stem.with_suffix(".unfinished")
        subprocess.run(["nice", "-n", "5", "lmp", "-in", script, "-var", "seed", str(seed),
                        "-log", unfinished, "-screen", "none"], cwd=stem.parent, check=True)
        unfinished.rename(log)
    path = f"{stem}_*K.lammpstrj" if study.file_per_leg else f"{stem}.lammpstrj"
    transitions = true_transitions(study, log)
    record = {"name": study.name, "seed": seed, "kelvin": study.kelvin,
              "transitions": transitions, "gradual": is_gradual(study, Path(path), transitions),
              "without_thermo": {"path": path, **stated_temperatures(study)},
              "with_thermo": {"path": path, "thermo": str(log)}}
    stem.with_suffix(".json").write_text(json.dumps(record, indent=1) + "\n")
    return record


@dataclass
class Score:
    """Errors and widths are in kelvin."""

    missed: int = 0
    false: int = 0
    failed: int = 0
    errors: list[float] = field(default_factory=list)
    widths: list[float] = field(default_factory=list)
    covered: int = 0

    def add_pair(self, true: Json, found: Json, kelvin: float) -> str:
        if found["temperature"] is None:
            low, high = found["frames"]
            return f"{found['frame'] - true['frame']:+.0f} frames in {low:g} to {high:g}"
        low, high = found["temperatures"]
        holds_truth = low <= true["temperature"] <= high
        error = (found["temperature"] - true["temperature"]) / kelvin
        self.errors.append(abs(error))
        self.widths.append((high - low) / kelvin)
        self.covered += holds_truth
        return f"{error:+.0f} in {low:.4g} to {high:.4g}{'' if holds_truth else ' (outside)'}"

    def add_run(self, record: Json, transitions: list[Json]) -> str:
        """Pairs each true transition with the nearest one found in its direction."""
        left, verdicts = list(transitions), []
        for true in record["transitions"]:
            alike = [(abs(found["frame"] - true["frame"]), place)
                     for place, found in enumerate(left) if found["direction"] == true["direction"]]
            if alike:
                nearest = left.pop(min(alike)[1])
                verdicts.append(self.add_pair(true, nearest, record["kelvin"]))
            else:
                self.missed += 1
                verdicts.append("MISSED")
        self.false += len(left)
        verdicts += [f"FALSE {found['direction']} at frame {found['frame']:g}" for found in left]
        return "; ".join(verdicts) or "none"

    def summary(self) -> list[str]:
        def judged(value: float, target: float) -> str:
            return f"{value:.3g} ({at_most(value, target)})"

        counts = [judged(count, 0) for count in (self.failed, self.missed, self.false)]
        if not self.errors:
            return [*counts, *["-"] * 5]
        share = self.covered / len(self.errors)
        close = sum(error <= WORST_ERROR for error in self.errors)
        return [*counts, f"{close} of {len(self.errors)}", judged(max(self.errors), WORST_ERROR),
                judged(median(self.errors), MEDIAN_ERROR),
                f"{share:.2f} ({at_least(share, COVERED_SHARE)})", f"{median(self.widths):.3g}"]


def accuracy(daemon: Daemon, records: list[Json]) -> None:
    scores = {"without_thermo": Score(), "with_thermo": Score()}
    table = Table("The error of each transition and its interval, in kelvin", "study", "seed",
                  "jump in energy", "without `thermo`", "with `thermo`")
    for record in records:
        if record["gradual"]:
            table.row(record["name"], record["seed"], "too gradual to judge", "-", "-")
            continue
        verdicts = []
        for request, score in scores.items():
            try:
                result = daemon.result(daemon.run("melting", **record[request]))
                verdicts.append(score.add_run(record, result["transitions"]))
            except RuntimeError as error:
                score.failed += 1
                verdicts.append(f"FAILED: {error}")
        truth = "; ".join(f"{true['direction']} {true['temperature']:g}"
                          for true in record["transitions"])
        table.row(record["name"], record["seed"], truth or "none", *verdicts)
    table = Table("All studies", "", "without `thermo`", "with `thermo`")
    for row in zip(("failed jobs", "missed transitions", "false transitions",
                    f"within {WORST_ERROR} K", "worst error", "median error",
                    "share of intervals that hold the truth", "median width"),
                   *[score.summary() for score in scores.values()]):
        table.row(*row)


def speed(daemon: Daemon) -> None:
    table = Table("The cost of `melting`", "work", "seconds", "against", "seconds", "ratio",
                  "target")
    long_run = particle(1103, 60012).dcd()
    melting, index = (daemon.seconds(name, 2, path=long_run) for name in ("melting", "lindemann"))
    table.row("1,103 atoms, 60,012 frames", melting, "the plain index", index, melting / index,
              at_most(melting / index, 4))
    large, small = (daemon.seconds("melting", 2, path=crystal(cells, 200).dcd())
                    for cells in ((25, 25, 40), (10, 10, 25)))
    table.row("100,000 atoms, 200 frames", large, "10,000 atoms", small, large / small,
              at_most(large / small, 13))


def main() -> None:
    names = [study.name for study in STUDIES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("runs", "accuracy", "speed"),
                        help="make the runs and score nothing, or do one of the two sections")
    parser.add_argument("--studies", nargs="+", choices=names, default=names, metavar="NAME")
    parser.add_argument("--seeds", nargs="+", type=int, default=[17, 18, 19, 20], metavar="N",
                        help="the thresholds were chosen on lower seeds")
    parser.add_argument("--runs", type=Path, default=DATA / "melting", help="where runs are kept")
    parser.add_argument("--kept", action="store_true", help="skip runs that are not made yet")
    parser.add_argument("--build", type=Path, default=BUILD, help="the build to measure")
    options = parser.parse_args()
    runs = options.runs.resolve()
    records = [simulate(study, seed, runs) for seed in options.seeds for study in STUDIES
               if study.name in options.studies and options.only != "speed"
               and (not options.kept or is_made(study, seed, runs))]
    if options.only == "runs":
        return
    roots = [f"--data-root={runs}"] if records else []
    with Daemon(*roots, build=options.build.resolve()) as daemon:
        if records:
            accuracy(daemon, records)
        if options.only != "accuracy":
            speed(daemon)


if __name__ == "__main__":
    main()
