"""The baseline's loop as users run it today: numba, on two threads, with the frames in memory.

Usage: numba_baseline.py ATOMS < frames. Its input and output are those of baseline.c.
"""

import sys
import time
from typing import Any

import numba
import numpy as np


def welford(frames: Any) -> float:
    count, _, atoms = frames.shape
    mean = np.zeros(atoms * (atoms - 1) // 2)
    m2 = np.zeros_like(mean)
    for frame in range(count):
        x, y, z = frames[frame, 0], frames[frame, 1], frames[frame, 2]
        for turn in numba.prange(atoms):
            # Long and short rows alternate, so that the threads get equal work.
            i = np.int64(turn) // 2 if turn % 2 else atoms - 1 - np.int64(turn) // 2
            first = i * (i - 1) // 2
            row_mean, row_m2 = mean[first:first + i], m2[first:first + i]
            for j in range(i):
                distance = np.sqrt((x[i] - x[j]) ** 2 + (y[i] - y[j]) ** 2 + (z[i] - z[j]) ** 2)
                gap = distance - row_mean[j]
                row_mean[j] += gap / (frame + 1)
                row_m2[j] += gap * (distance - row_mean[j])
    return float(np.mean(np.sqrt(m2 / count) / mean))


def main() -> None:
    frames = np.frombuffer(sys.stdin.buffer.read()).reshape(-1, 3, int(sys.argv[1]))
    numba.set_num_threads(min(2, numba.config.NUMBA_NUM_THREADS))
    compiled = numba.njit(parallel=True)(welford)
    compiled(frames[:2])
    began = time.perf_counter()
    index = compiled(frames)
    print(index, time.perf_counter() - began)


if __name__ == "__main__":
    main()
