"""MPI ranks beside the threads of one process, and a model of how far each split scales.

Usage: cluster.py [SECTION ...], of which the default is all.
"""

import math
from dataclasses import dataclass
from pathlib import Path

from cluster_ranks import MPIRUN, alone, seconds_inside
from harness import Daemon, Json, Table, at_least, at_most, data_file, run_sections, timed
from lindemann_inputs import Run, crystal, particle
from pairs_inputs import GAS_ATOMS, gas

LAUNCHER = f"--launcher={MPIRUN} -n {{ranks}}"
LONG = particle(1103, 60_012)
MB = 1e6


def long_text(run: Run = particle(1103, 6000)) -> Path:
    """60,000 frames, as a pattern that names one dump ten times."""
    dump = run.dump()
    names = [data_file(f"{run.name}-repeated-{k}.lammpstrj", lambda path: path.hardlink_to(dump))
             for k in range(10)]
    return names[0].with_name(f"{run.name}-repeated-*.lammpstrj")


def speed() -> None:
    table = Table("1,103 atoms by 60,012 frames (text: 60,000) through the daemon, with the launch",
                  "source", "run as", "seconds", "share of the threads' speed", "target")
    ways: dict[str, Json] = {
        "1 process, 2 threads": {"threads": 2},
        "2 ranks, 1 thread each": {"ranks": 2, "threads": 1},
        "the same with `split=pairs`": {"ranks": 2, "threads": 1, "split": "pairs"}}
    bulk = crystal((7, 7, 6), 6000)
    bulk.sites = bulk.sites[:LONG.atoms]
    sources = {"DCD": LONG.dcd(), "text dump": long_text(), "text dump of bulk": long_text(bulk)}
    with Daemon(LAUNCHER) as daemon:
        for source, path in sources.items():
            # In turns, so that a slow spell of the machine meets all alike.
            turns = [[daemon.seconds("lindemann", 1, path=path, **way) for way in ways.values()]
                     for _ in range(3)]
            best = [min(times) for times in zip(*turns)]
            for row, (name, seconds) in enumerate(zip(ways, best)):
                share = best[0] / seconds
                table.row(source, name, seconds, share, at_least(share, 0.85) if row == 1 else "")


def memory() -> None:
    run = particle(10_000, 128)
    table = Table("Peak resident memory of the largest rank, above that of a tiny job: 10,000 "
                  "atoms, `split=pairs`", "ranks", "MB", "share of the accumulators", "target")
    accumulators = 16 * run.pairs
    for ranks in 1, 4:
        tiny, large = (
            max(alone(ranks, {"analysis": "lindemann", "path": path, "split": "pairs"}, True)[1])
            for path in (particle(13, 4).dcd(), run.dcd()))
        share = (large - tiny) / accumulators
        table.row(ranks, (large - tiny) / MB, share, at_most(share, 0.35) if ranks == 4 else "")


@dataclass
class Costs:
    """Seconds of one core. All but `merge` are for one frame."""
    compute: float
    read: float  # and place or sort the atoms, which every rank does to every frame it reads
    skip: float
    merge: float  # of one part
    exchange: float = 0.0  # of sums, between ranks that split the pairs

    def by_frames(self, frames: int, ranks: int) -> float:
        levels, own = math.ceil(math.log2(ranks)), math.ceil(frames / ranks)
        return own * (self.compute + self.read) + (frames - own) * self.skip + levels * self.merge

    def by_pairs(self, frames: int, ranks: int) -> float:
        return frames * (self.compute / ranks + self.read + math.log2(ranks) * self.exchange)


def measure_costs(job: Json, frames: int, nearly_no_work: Json, merged_frames: int) -> Costs:
    """Differences of timed runs. `nearly_no_work` keeps the atoms but leaves hardly any pairs."""
    job = job | {"stop": frames}
    short = job | {"stop": merged_frames}
    once = seconds_inside(1, short | {"stop": merged_frames // 2})
    whole = (seconds_inside(1, job) - once) / (frames - merged_frames // 2)
    read = seconds_inside(1, job | nearly_no_work) / frames
    two_atoms = job | {"ids": "1-2"}
    skip = (seconds_inside(1, two_atoms | {"step": frames - 1})
            - seconds_inside(1, two_atoms | {"stop": 2})) / (frames - 2)
    merge = seconds_inside(2, short | {"split": "frames"}) - once
    costs = Costs(whole - read, read, max(0.0, skip), max(0.0, merge))
    if job["analysis"] != "lindemann":
        by_pairs = seconds_inside(2, job | {"split": "pairs"}) / frames
        costs.exchange = max(0.0, by_pairs - costs.by_pairs(1, 2))
    return costs


def model() -> None:
    lindemann: Json = {"analysis": "lindemann"}
    near: Json = {"cutoff": 2.3, "boundary": "unwrap"}
    neighbours: Json = {"analysis": "neighbours", "cutoff": 9, "path": gas(GAS_ATOMS, 20).dcd()}
    cases = [
        ("Lindemann, 1,103 atoms, DCD", 60_012,
         measure_costs(lindemann | {"path": LONG.dcd()}, 8192, near, 128)),
        ("Lindemann, 1,103 atoms, text", 60_012,
         measure_costs(lindemann | {"path": long_text()}, 8192, near, 128)),
        ("Lindemann, 10,000 atoms, DCD", 60_012,
         measure_costs(lindemann | {"path": particle(10_000, 256).dcd()}, 256, near, 128)),
        ("neighbours, 147,023 atoms, DCD", 10_000,
         measure_costs(neighbours, 20, {"cutoff": 3}, 2))]
    table = Table("Measured costs of one core, in ms", "job", "compute, a frame",
                  "read and place, a frame", "skip, a frame", "exchange, a frame", "merge, a part")
    for name, _, costs in cases:
        table.row(name, *(1e3 * cost for cost in (
            costs.compute, costs.read, costs.skip, costs.exchange, costs.merge)))
    tiny = lindemann | {"path": particle(13, 4).dcd()}
    launch = min(timed(lambda: alone(2, tiny)) for _ in range(3))
    print(f"\nStarting and ending 2 ranks takes {launch:.2f} s.")

    counts = [2, 10, 100, 1000]
    table = Table("A model, not a measurement: the speed-up over one core, without the launch",
                  "job", "frames", "split", *(f"{count:,} ranks" for count in counts),
                  "most ranks at half efficiency")
    for name, frames, costs in cases:
        serial = frames * (costs.compute + costs.read)
        for split, seconds in ("frames", costs.by_frames), ("pairs", costs.by_pairs):
            efficient = [count for count in range(2, 1001)
                         if serial / seconds(frames, count) >= count / 2]
            table.row(name, f"{frames:,}", f"`{split}`",
                      *(serial / seconds(frames, count) for count in counts),
                      f"{max(efficient, default=1):,}")


if __name__ == "__main__":
    run_sections(speed, memory, model)
