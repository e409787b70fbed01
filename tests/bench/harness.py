"""What the benchmarks share: a daemon to measure, a clock, and Markdown tables of ratios."""

import http.client
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("TRAJD_BUILD", ROOT / "build")).resolve()
# Generated inputs stay here between runs. It is the daemon's data root.
DATA = Path(os.environ.get("TRAJD_BENCH_DATA", BUILD / "bench-data")).resolve()

Json = dict[str, Any]


def data_file(name: str, write: Callable[[Path], object]) -> Path:
    """The input of that name, which `write` makes unless an earlier run has."""
    path = DATA / name
    if not path.exists():
        DATA.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_name(f"unfinished.{name}")
        write(unfinished)
        unfinished.rename(path)
    return path


def timed(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest time, since noise only ever adds."""
    return min(timed(work) for _ in range(repeats))


class Daemon:
    """A trajd of its own, on a free loopback port, for a `with` block."""

    def __init__(self, *flags: str, threads: int = 2, build: Path = BUILD) -> None:
        DATA.mkdir(parents=True, exist_ok=True)
        self.state = Path(tempfile.mkdtemp(prefix="bench-state.", dir=BUILD))
        self.log = self.state / "log"
        with self.log.open("wb") as log:
            self.process = subprocess.Popen(
                [str(build / "server/trajd"), "--port=0", f"--state-dir={self.state / 'state'}",
                 f"--data-root={DATA}", f"--threads={threads}", *flags],
                stdout=subprocess.PIPE, stderr=log, text=True)
        assert self.process.stdout is not None
        announced = re.search(r":(\d+)$", self.process.stdout.readline())
        if not announced:
            raise RuntimeError(f"trajd did not start: {self.log.read_text()}")
        self.port = int(announced[1])

    def __enter__(self) -> "Daemon":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.terminate()
        self.process.communicate()
        shutil.rmtree(self.state)

    def connect(self) -> http.client.HTTPConnection:
        return http.client.HTTPConnection("127.0.0.1", self.port)

    def call(self, method: str, route: str, body: bytes | Iterable[bytes] | None = None) -> Json:
        """The JSON answer. Any error status raises."""
        connection = self.connect()
        try:
            connection.request(method, route, body)
            answer = connection.getresponse()
            text = answer.read()
        finally:
            connection.close()
        if answer.status >= 300:
            raise RuntimeError(f"{method} {route}: {answer.status} {text.decode()}")
        return dict(json.loads(text or b"{}"))

    def submit(self, analysis: str, **parameters: object) -> str:
        body = json.dumps({"analysis": analysis, **parameters}, default=str)
        return str(self.call("POST", "/v1/jobs", body.encode())["id"])

    def run(self, analysis: str, **parameters: object) -> str:
        """Runs a job to its end without downloading the result, and returns its id."""
        job_id = self.submit(analysis, **parameters)
        while True:
            job = self.call("GET", f"/v1/jobs/{job_id}?wait=60")
            if job["state"] == "succeeded":
                return job_id
            if job["state"] not in ("queued", "running"):
                raise RuntimeError(f"the job is {job['state']}: {job['error']}")

    def result(self, job_id: str) -> Json:
        return self.call("GET", f"/v1/jobs/{job_id}/result")

    def estimate(self, analysis: str, **parameters: object) -> Json:
        body = json.dumps({"analysis": analysis, **parameters}, default=str)
        return self.call("POST", "/v1/estimate", body.encode())

    def seconds(self, analysis: str, repeats: int = 3, **parameters: object) -> float:
        """The best time from sending a job to hearing of its end."""
        return best_seconds(lambda: self.run(analysis, **parameters), repeats)

    def memory(self, field: str = "VmHWM") -> int:
        """Resident bytes: VmHWM is the peak since the start, VmRSS the present."""
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return 1024 * int(status.split(f"{field}:")[1].split()[0])

    def descriptors(self) -> int:
        return len(os.listdir(f"/proc/{self.process.pid}/fd"))


def at_least(value: float, target: float) -> str:
    return f"at least {target:g}: {'met' if value >= target else 'MISSED'}"


def at_most(value: float, target: float) -> str:
    return f"at most {target:g}: {'met' if value <= target else 'MISSED'}"


def run_sections(*sections: Callable[[], None]) -> None:
    """Runs those that the command line names, or all."""
    by_name = {section.__name__: section for section in sections}
    if not set(sys.argv[1:]) <= set(by_name):
        sys.exit(f"the sections are {', '.join(by_name)}")
    for name in sys.argv[1:] or by_name:
        by_name[name]()


class Table:
    """Prints Markdown a row at a time, with floats in three digits."""

    def __init__(self, title: str, *columns: str) -> None:
        print(f"\n## {title}\n")
        self.row(*columns)
        self.row(*["---"] * len(columns))

    def row(self, *cells: object) -> None:
        shown = [(f"{cell:,.0f}" if abs(cell) >= 1000 else f"{cell:.3g}")
                 if isinstance(cell, float) else str(cell) for cell in cells]
        print(f"| {' | '.join(shown)} |", flush=True)
