"""The speed and memory of the Lindemann analysis, through HTTP, by path.

Usage: lindemann.py [SECTION ...], of which the default is all.
"""

import subprocess
import sys
from pathlib import Path

from harness import BUILD, Daemon, Json, Table, at_least, at_most, run_sections, timed
from lindemann_inputs import FIRST_SHELL, Run, crystal, particle

MB = 1e6
STANDARD = particle(1103, 6000)
LONG = particle(1103, 60_012)
TINY = particle(13, 1_000_000)
SMALL = particle(147, 100_000)
LARGE = particle(10_000, 500)


def run_baseline(command: list[str], run: Run) -> tuple[float, float]:
    """The index, and the seconds of the loop alone."""
    frames = b"".join(chunk.astype(float).tobytes() for chunk in run.chunks())
    answer = subprocess.run([*command, str(run.atoms)], input=frames, stdout=subprocess.PIPE,
                            check=True)
    index, seconds = map(float, answer.stdout.split())
    return index, seconds


def rate(run: Run, seconds: float) -> float:
    return run.pairs * run.frames / seconds / 1e9


def speed() -> None:
    dcd, dump = STANDARD.dcd(), STANDARD.dump()
    expected, baseline = run_baseline([str(BUILD / "tests/bench/lindemann/baseline")], STANDARD)
    script = Path(__file__).parent / "lindemann/numba_baseline.py"
    numba_index, numba = run_baseline([sys.executable, str(script)], STANDARD)
    table = Table("1,103 atoms, 6,000 frames", "case", "seconds", "10⁹ pair-frames a second",
                  "times the baseline", "target")

    def row(case: str, seconds: float, target: str = "") -> None:
        table.row(case, seconds, rate(STANDARD, seconds), baseline / seconds, target)

    def kernel_rows(daemon: Daemon, kernel: str) -> float:
        share = 1 if kernel == "avx512" else 0.5
        alone = daemon.seconds("lindemann", 5, path=dcd)
        row(f"`index` from a DCD ({kernel})", alone, at_least(baseline / alone, 25 * share))
        for series, target in (("per_frame", 10), ("per_atom_per_frame", 6)):
            seconds = daemon.seconds("lindemann", 3, path=dcd, **{series: True})
            row(f"with `{series}`", seconds, at_least(baseline / seconds, target * share))
        return alone

    row("baseline: scalar C, 1 thread", baseline)
    row("the same loop in numba, 2 threads", numba)
    with Daemon() as daemon:
        result = daemon.result(daemon.run("lindemann", path=dcd))
        kernel = result["provenance"]["kernel"]
        for index in (result["index"], numba_index):
            if abs(index - expected) > 1e-6 * expected:
                raise RuntimeError(f"the index is {index}, and the baseline's is {expected}")
        alone = kernel_rows(daemon, kernel)
        seconds = daemon.seconds("lindemann", 5, path=dcd, window=50)
        row("with `window=50`", seconds,
            f"{seconds / alone:.2f} times `index`, {at_most(seconds / alone, 2)}")
        seconds = daemon.seconds("lindemann", path=dump)
        row(f"`index` from a text dump of {dump.stat().st_size / MB:.0f} MB", seconds,
            f"{seconds / alone:.2f} times the DCD, {at_most(seconds / alone, 2.5)}")
        row("`index`, 1 thread", daemon.seconds("lindemann", path=dcd, threads=1))
        row("`boundary=minimum_image`",
            daemon.seconds("lindemann", 1, path=dcd, boundary="minimum_image"))
    if kernel == "avx512":
        with Daemon("--kernel=avx2") as daemon:
            kernel_rows(daemon, "avx2")
    with Daemon("--kernel=scalar") as daemon:
        row("`index`, `--kernel=scalar`", daemon.seconds("lindemann", path=dcd))
    print(f"\nThe index differs from the baseline's by {abs(result['index'] / expected - 1):.1g}.")


class Measured:
    """One job on a daemon of its own, so that the peak memory is the job's."""

    COLUMNS = ("seconds", "peak MB", "estimate ÷ seconds", "estimate ÷ memory")

    def __init__(self, path: Path, *flags: str, repeats: int = 2, **parameters: object) -> None:
        parameters["path"] = path
        with Daemon(*flags) as daemon:
            idle = daemon.memory("VmRSS")
            self.estimate = daemon.estimate("lindemann", **parameters)
            times = [timed(lambda: daemon.run("lindemann", **parameters))]
            self.peak = daemon.memory()
            times += [daemon.seconds("lindemann", 1, **parameters) for _ in range(repeats - 1)]
        self.seconds = min(times)
        time_ratio = self.estimate["seconds"] / self.seconds
        memory_ratio = self.estimate["memory_bytes"] / (self.peak - idle)
        self.cells = (self.seconds, self.peak / MB, within(time_ratio, 0.5, 2),
                      within(memory_ratio, 0.8, 1.2))


def within(ratio: float, low: float, high: float) -> str:
    return f"{ratio:.2f}{'' if low <= ratio <= high else ': MISSED'}"


def sizes() -> None:
    table = Table("Sizes", "atoms", "frames", "threads", "10⁹ pair-frames a second",
                  *Measured.COLUMNS, "target for the peak")
    for run, threads in ((STANDARD, 2), (LONG, 2), (TINY, 1), (TINY, 2), (SMALL, 1), (SMALL, 2),
                         (LARGE, 1), (LARGE, 2)):
        job = Measured(run.dcd(), threads=threads)
        table.row(f"{run.atoms:,}", f"{run.frames:,}", threads, rate(run, job.seconds), *job.cells,
                  at_most(job.peak / MB, round(16 * run.pairs / MB + 64)))


def local() -> None:
    table = Table("The local index: fcc, first shell, 50 frames", "atoms", "ids",
                  *Measured.COLUMNS, "targets")
    for shuffled in (False, True):
        order = "shuffled" if shuffled else "along the lattice"
        small = Measured(crystal((25, 25, 40), 50, shuffled).dcd(), cutoff=FIRST_SHELL)
        table.row("100,000", order, *small.cells, "")
        large = Measured(crystal((50, 50, 100), 50, shuffled).dcd(), cutoff=FIRST_SHELL)
        ratio = large.seconds / small.seconds
        table.row("1,000,000", order, *large.cells, f"MB {at_most(large.peak / MB, 1000)}; "
                  f"{ratio:.1f} times the time, {at_most(ratio, 13)}")


def passes() -> None:
    table = Table("All pairs beyond memory", "atoms", "frames", "passes",
                  "10⁹ pair-frames a second", *Measured.COLUMNS, "targets")
    job = Measured(LARGE.dcd())
    in_memory = rate(LARGE, job.seconds)
    table.row("10,000", LARGE.frames, job.estimate["passes"], in_memory, *job.cells, "")
    huge = particle(50_000, 128)
    job = Measured(huge.dcd(), "--max-memory=2G", repeats=1)
    share = rate(huge, job.seconds) / in_memory
    table.row("50,000", huge.frames, job.estimate["passes"], rate(huge, job.seconds), *job.cells,
              f"MB {at_most(job.peak / MB, round(2 ** 31 / MB))}; "
              f"{share:.2f} of the rate, {at_least(share, 0.5)}")


def estimates() -> None:
    table = Table("Estimates: 1,103 atoms, 6,000 frames", "case", *Measured.COLUMNS)
    choices: list[Json] = [{"per_frame": True}, {"per_atom_per_frame": True}, {"window": 5},
                           {"window": 200, "shells": 8}, {"cutoff": FIRST_SHELL},
                           {"boundary": "minimum_image"}]
    for choice in choices:
        query = "&".join(f"{key}={value}".lower() for key, value in choice.items())
        table.row(f"`{query}`", *Measured(STANDARD.dcd(), repeats=1, **choice).cells)
    table.row("a text dump", *Measured(STANDARD.dump()).cells)
    table.row("`--kernel=scalar`", *Measured(STANDARD.dcd(), "--kernel=scalar", repeats=1).cells)


if __name__ == "__main__":
    run_sections(speed, sizes, local, passes, estimates)
