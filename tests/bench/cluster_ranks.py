"""Runs trajd-mpi on this machine, for the benchmarks."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import BUILD, Json

# Shared memory alone: looking for networks adds a fifth of a second to each start.
MPIRUN = ("mpirun --allow-run-as-root --oversubscribe --bind-to none --mca plm isolated "
          "--mca oob_tcp_if_include lo --mca pml ob1 --mca btl self,vader")

# Runs a rank, and leaves its peak resident kilobytes in a file.
PEAK = """import os, resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, close_fds=False)
open(f"peak.{os.getpid()}", "w").write(str(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
"""


def alone(ranks: int, job: Json, measure_peaks: bool = False) -> tuple[Json, list[int]]:
    """The result of trajd-mpi on one thread a rank, and each rank's peak resident bytes."""
    with tempfile.TemporaryDirectory(dir=BUILD) as folder:
        wrapper = [sys.executable, "-c", PEAK] if measure_peaks else []
        command = [*MPIRUN.split(), "-n", str(ranks), *wrapper, BUILD / "server/trajd-mpi", "-"]
        text = json.dumps(job | {"threads": 1}, default=str)
        output = subprocess.check_output(list(map(str, command)), input=text, text=True, cwd=folder)
        peaks = [1024 * int(file.read_text()) for file in Path(folder).glob("peak.*")]
    return json.loads(output), peaks


def seconds_inside(ranks: int, job: Json, repeats: int = 3) -> float:
    """Without the launch."""
    return min(float(alone(ranks, job)[0]["provenance"]["seconds"]) for _ in range(repeats))
