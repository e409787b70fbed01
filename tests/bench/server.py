"""The daemon under load: many small jobs, status calls, a large upload, checkpoints, live lag,
and a soak."""

import argparse
import json
import os
import sys
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from harness import BUILD, ROOT, Daemon, Table, at_most, run_sections, timed
from lindemann_inputs import particle
from soak import add_options, run_soak

MB = 1 << 20
CLIENTS, JOBS, ROUNDS = 64, 1000, 4


def small_job(seed: int) -> tuple[bytes, float]:
    """A trajectory of its own, and its index from a two-pass calculation."""
    random = np.random.default_rng(seed)
    frames = np.round(random.uniform(0, 10, (20, 3)) + random.normal(0, 0.1, (30, 20, 3)), 4)
    text = "".join("20\n\n" + "".join(f"Ar {x} {y} {z}\n" for x, y, z in frame) for frame in frames)
    i, j = np.triu_indices(20, 1)
    distances = np.linalg.norm(frames[:, i] - frames[:, j], axis=2)
    return text.encode(), float(np.mean(distances.std(axis=0) / distances.mean(axis=0)))


def small_jobs() -> None:
    table = Table(f"{JOBS:,} small uploads from {CLIENTS} clients, {ROUNDS} times over", "round",
                  "correct", "jobs a second", "resident MB after", "descriptors after")
    jobs = [small_job(seed) for seed in range(JOBS)]
    with Daemon() as daemon, ThreadPoolExecutor(CLIENTS) as clients:
        def is_right(job: tuple[bytes, float]) -> bool:
            return bool(abs(daemon.call("PUT", "/v1/lindemann", job[0])["index"] - job[1])
                        <= 1e-6 * job[1] + 2e-7)

        for round_number in range(1, ROUNDS + 1):
            began = time.perf_counter()
            correct = sum(clients.map(is_right, jobs))
            rate = JOBS / (time.perf_counter() - began)
            time.sleep(1)
            table.row(round_number, correct, rate, daemon.memory("VmRSS") / MB,
                      daemon.descriptors())


def status_calls() -> None:
    table = Table("2,000 status calls, each on a new connection", "the cores", "median ms",
                  "p99 ms", "target")
    path = particle(10_000, 500).dcd()
    with Daemon() as daemon:
        idle = daemon.run("lindemann", path=path, stop=2)
        for state in ("idle", "both computing"):
            busy = [daemon.submit("lindemann", path=path, per_frame=True, boundary="minimum_image")
                    for _ in range(2 * (state != "idle"))]
            route = f"/v1/jobs/{busy[0] if busy else idle}"
            times = [1e3 * timed(lambda: daemon.call("GET", route)) for _ in range(2000)]
            if busy and daemon.call("GET", route)["state"] != "running":
                raise RuntimeError("the job ended before the calls did")
            median, p99 = np.percentile(times, [50, 99])
            table.row(state, float(median), float(p99), at_most(p99, 20) if busy else "")


def upload() -> None:
    table = Table("An upload of 5 GB", "route", "MB a second", "share of a plain synced write",
                  "peak MB", "target")
    piece = (ROOT / "sample/copper.lammpstrj").read_bytes()
    count = 5 * 10**9 // len(piece) + 1

    def pieces() -> Iterator[bytes]:
        return (piece for _ in range(count))

    def write_plainly() -> None:
        with (BUILD / "bench-upload").open("wb") as file:
            os.unlink(file.name)
            file.writelines(pieces())
            os.fsync(file.fileno())

    baseline = timed(write_plainly)
    for route in ("/v1/trajectories", "/v1/lindemann?store=false"):
        with Daemon() as daemon:
            seconds = timed(lambda: daemon.call("PUT", route, pieces()))
            peak = daemon.memory() / MB
        table.row(f"`{route}`", count * len(piece) / MB / seconds, baseline / seconds, peak,
                  at_most(peak, 64))


def checkpoints() -> None:
    table = Table("Checkpoints, and stopping", "atoms", "accumulators, MB",
                  "SIGTERM to exit, with a checkpoint, s", "share of the default 60 s", "target")
    for run in (particle(1103, 60_012), particle(10_000, 500)):
        with Daemon() as daemon:
            job = daemon.submit("lindemann", path=run.dcd(), per_frame=True)
            while daemon.call("GET", f"/v1/jobs/{job}")["progress"]["frames_done"] < 64:
                time.sleep(0.01)
            daemon.process.terminate()
            seconds = timed(daemon.process.wait)
            size = (daemon.state / "state/jobs" / job / "accumulators").stat().st_size
        table.row(f"{run.atoms:,}", size / MB, seconds, f"{seconds / 60:.2%}",
                  at_most(seconds / 60, 0.05))


def live() -> None:
    table = Table("A live stream of 1,103 atoms at one frame a second",
                  "longest wait from a frame to its running value, s", "target")
    frames = next(particle(1103, 10).chunks())
    lags: list[float] = []
    heard = threading.Event()
    with Daemon() as daemon:
        def watch() -> None:
            while not (jobs := daemon.call("GET", "/v1/jobs")["jobs"]):
                time.sleep(0.01)
            connection = daemon.connect()
            connection.request("GET", f"/v1/jobs/{jobs[0]['id']}/events")
            value = None
            for line in connection.getresponse():
                if line.startswith(b"data: "):
                    before, value = value, json.loads(line[6:])["progress"]["value"]
                    if value != before:
                        heard.set()

        def slowly() -> Iterator[bytes]:
            for number, frame in enumerate(frames):
                time.sleep(1)
                heard.clear()
                yield ("1103\n\n" + "".join(f"Cu {x} {y} {z}\n" for x, y, z in frame.T)).encode()
                if number > 0:
                    lags.append(timed(lambda: heard.wait(30)))

        watcher = threading.Thread(target=watch)
        watcher.start()
        daemon.call("PUT", "/v1/lindemann?store=false", slowly())
        watcher.join()
    table.row(max(lags), at_most(max(lags), 2))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="./run bench server [SECTION...]", description=__doc__)
    add_options(parser)
    options, sys.argv[1:] = parser.parse_known_args()

    def soak() -> None:
        run_soak(options)

    run_sections(small_jobs, status_calls, upload, checkpoints, live, soak)
