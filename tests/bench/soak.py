"""Mixed work for many minutes, while the daemon is killed and its disk fills and empties.

The seed fixes each client's errands and the times of the kills and of the full disk. How they
interleave is up to the machine.
"""

import argparse
import os
import random
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from harness import BUILD, Table
from soak_cases import make_cases
from soak_client import Client, expect
from soak_daemon import DISK_MB, Disk, Failure, MockDisk, MountedDisk, Usage, Victim

CLIENTS, THREADS = 6, 8
# The rest of the time has no kills, so that one process lives long enough to show a leak.
SHARE_WITH_KILLS = 0.6
CALM_ROUNDS = 6
SECONDS_BETWEEN_FILLS, SECONDS_FULL = (5, 25), (1, 6)
# The allocator and SQLite's cache keep a little more or less from one round to the next.
RESIDENT_SLACK_MB = 12


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--minutes", type=float, default=20, help="of the soak; 20 by default")
    parser.add_argument("--kills", type=int, default=200, help="in the soak; 200 by default")
    parser.add_argument("--seed", type=int, default=1, help="of the soak; 1 by default")
    parser.add_argument("--mock-disk", action="store_true",
                        help="mounts nothing for the soak, even where that is allowed")


def run_soak(options: argparse.Namespace) -> None:
    """Runs the soak in a process of its own, with its own mounts where the system allows that."""
    unshare = ["unshare", "--mount", *["--map-root-user"] * (os.geteuid() != 0)]
    trial = [*unshare, "mount", "-t", "tmpfs", "soak", str(BUILD)]
    may_mount = (not options.mock_disk and shutil.which("unshare")
                 and subprocess.run(trial, stderr=subprocess.DEVNULL).returncode == 0)
    command = [sys.executable, __file__, f"--minutes={options.minutes}", f"--seed={options.seed}",
               f"--kills={options.kills}"]
    if subprocess.run([*unshare, *command, "--own-mounts"] if may_mount else command).returncode:
        sys.exit(1)


class Soak:
    def __init__(self, work: Path, disk: Disk, seed: int) -> None:
        cases = make_cases()
        (work / "data").mkdir()
        for file in {case.file for case in cases}:
            shutil.copy(file, work / "data")
        self.disk, self.daemon = disk, Victim(work, disk, THREADS)
        self.clients = [Client(self.daemon, cases, work / "data", f"client{number}", seed)
                        for number in range(CLIENTS)]
        self.kill_times, self.fill_times = (random.Random(f"{seed} {use}")
                                            for use in ("kills", "fills"))
        self.fills = 0
        self.failures: list[str] = []
        self.has_failed = threading.Event()

    def guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except Exception as error:
            self.failures.append(str(error) if isinstance(error, Failure)
                                 else traceback.format_exc())
            self.has_failed.set()

    def wait_until(self, moment: float) -> bool:
        return not self.has_failed.wait(max(0, moment - time.monotonic()))

    def kill_often(self, began: float, seconds: float, kills: int) -> None:
        for moment in sorted(self.kill_times.uniform(0, seconds) for _ in range(kills)):
            if self.wait_until(began + moment):
                self.daemon.kill_and_start()

    def fill_often(self, end: float) -> None:
        while ((moment := time.monotonic() + self.fill_times.uniform(*SECONDS_BETWEEN_FILLS)) < end
               and self.wait_until(moment)):
            self.disk.fill()
            self.fills += 1
            time.sleep(self.fill_times.uniform(*SECONDS_FULL))
            self.disk.empty()

    def run_round(self, seconds: float, kills: int) -> Usage:
        """Works for so long, and lets all work end. Returns the peaks, if there were no kills."""
        began, peak = time.monotonic(), Usage(0, 0, 0)

        def keep_busy(client: Client) -> Callable[[], None]:
            def work() -> None:
                while time.monotonic() < began + seconds and not self.has_failed.is_set():
                    client.run_errand()
            return work

        works = [lambda: self.kill_often(began, seconds, kills),
                 lambda: self.fill_often(began + seconds), *map(keep_busy, self.clients)]
        threads = [threading.Thread(target=self.guarded, args=[work], daemon=True)
                   for work in works]
        for thread in threads:
            thread.start()
        while any(thread.is_alive() for thread in threads) and not self.has_failed.wait(0.1):
            if not kills:
                now = self.daemon.usage()
                peak = Usage(max(peak.resident_mb, now.resident_mb), max(peak.threads, now.threads),
                             max(peak.descriptors, now.descriptors))
        return peak

    def check_nothing_is_left(self) -> None:
        """The clients have deleted all that they were told of."""
        for kind in ("jobs", "trajectories"):
            if left := expect(self.daemon.send("GET", f"/v1/{kind}"), 200).json()[kind]:
                raise Failure(f"there are {kind} that no client knows of: {left}")
        for folder in ("jobs", "uploads", "drafts"):
            if names := os.listdir(self.disk.folder / "state" / folder):
                raise Failure(f"the state folder keeps {names} in {folder}")
        expect(self.daemon.send("GET", "/healthz"), 200)

    def count(self) -> Counter[str]:
        return sum((client.counts for client in self.clients), Counter())

    def run(self, seconds: float, kills: int) -> None:
        self.run_round(seconds * SHARE_WITH_KILLS, kills)
        table = Table("One process after the last kill: at rest after each round, and its peak",
                      "round", "jobs so far", "resident MB", "threads", "descriptors")
        rests = []
        for number in range(1, CALM_ROUNDS + 1):
            peak = self.run_round(seconds * (1 - SHARE_WITH_KILLS) / CALM_ROUNDS, 0)
            if self.has_failed.is_set():
                return
            rests.append(rest := self.daemon.usage_at_rest())
            table.row(number, self.count()["jobs accepted"],
                      f"{rest.resident_mb:.1f} ({peak.resident_mb:.0f})",
                      f"{rest.threads} ({peak.threads})",
                      f"{rest.descriptors} ({peak.descriptors})")
            self.check_nothing_is_left()
        check_flat(rests)


def check_flat(rests: list[Usage]) -> None:
    """The first two rounds warm the process up. A leak lifts all of the last two above them."""
    for name, slack in (("resident_mb", RESIDENT_SLACK_MB), ("threads", 0), ("descriptors", 0)):
        values = [getattr(rest, name) for rest in rests]
        if min(values[-2:]) > max(values[:2]) + slack:
            raise Failure(f"{name} grows from round to round: {values}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_options(parser)
    parser.add_argument("--own-mounts", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    # A socket's path must be short, which the build folder's need not be.
    work = Path(tempfile.mkdtemp(prefix="trajd-soak."))
    (work / "disk").mkdir()
    disk: Disk = MountedDisk(work / "disk") if options.own_mounts else MockDisk(work / "disk")
    soak = Soak(work, disk, options.seed)
    try:
        soak.guarded(lambda: soak.run(60 * options.minutes, options.kills))
    finally:
        failures = list(soak.failures)
        soak.has_failed.set()
        with soak.daemon.changing:
            if status := soak.daemon.stop():
                failures.append(f"the daemon has ended with status {status}")
        disk.close()
    table = Table(f"A soak of {options.minutes:g} minutes with seed {options.seed}, on a "
                  f"{disk.name} disk of {DISK_MB} MB", "what", "count")
    for row in [("kills", soak.daemon.kills), ("times the disk was filled", soak.fills),
                *sorted(soak.count().items()), ("failures", len(failures))]:
        table.row(*row)
    if failures:
        sys.exit("\n".join([*failures, f"The daemon's log is {soak.daemon.log}"]))
    shutil.rmtree(work)


if __name__ == "__main__":
    main()
