"""The time of msd beside that of reading its file, and its memory against the length of the run.

Usage: msd.py [SECTION ...], of which the default is all.
"""

import numpy as np

from harness import Daemon, Json, Table, at_most, run_sections
from lindemann_inputs import crystal
from pairs import MB, measure

# It has 10,000 atoms, and takes 1.2 GB.
STANDARD = crystal((10, 10, 25), 10_000)


def speed() -> None:
    """Reading is timed as in formats.py: a job that checks every atom, and analyses two."""
    table = Table("10,000 atoms", "file", "threads", "frames", "reading, µs a frame",
                  "msd, µs a frame", "ratio", "target")
    jobs: dict[str, Json] = {"lindemann": {"ids": "1-2", "boundary": "none"}, "msd": {}}
    dcd, dump = STANDARD.dcd(), crystal((10, 10, 25), 1000).dump()
    for path, threads, frames in ((dcd, 2, 10_000), (dcd, 1, 10_000), (dump, 2, 1000)):
        with Daemon(threads=threads) as daemon:
            # Taking turns gives both the same share of a busy machine.
            reading, own = np.min(
                [[daemon.seconds(analysis, 1, path=path, stop=frames, **job)
                  for analysis, job in jobs.items()] for _ in range(5)], axis=0) / frames
        table.row(path.suffix[1:], threads, f"{frames:,}", 1e6 * reading, 1e6 * own, own / reading,
                  at_most(own / reading, 2) if path == dcd else "")


def memory() -> None:
    table = Table("Longer runs of 10,000 atoms, 2 threads", "frames", "MB", "estimated MB",
                  "seconds", "estimated")
    for frames in (100, 1000, 10_000):
        seconds, peak, estimate = measure("msd", 3, path=STANDARD.dcd(), stop=frames)
        table.row(f"{frames:,}", peak / MB, estimate["memory_bytes"] / MB, seconds,
                  estimate["seconds"])


if __name__ == "__main__":
    run_sections(speed, memory)
