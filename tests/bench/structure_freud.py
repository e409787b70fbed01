"""Times freud's q6 of one frame on 2 threads. It runs in freud's own environment.

Usage: structure_freud.py SIDE CUTOFF < POSITIONS, where the positions are x, y and z of each atom
as floats. It prints JSON.
"""

import importlib
import json
import sys

import numpy as np

from harness import best_seconds

# Only this script's environment has it, so the type checker cannot follow a plain import.
freud = importlib.import_module("freud")


def main() -> None:
    side, cutoff = map(float, sys.argv[1:])
    box = freud.Box.cube(side)
    points = box.wrap(np.frombuffer(sys.stdin.buffer.read(), np.float32).reshape(-1, 3))
    freud.parallel.set_num_threads(2)
    order = freud.order.Steinhardt(6)
    seconds = best_seconds(lambda: order.compute((box, points), {"r_max": cutoff}), 7)
    json.dump({"version": freud.__version__, "seconds": seconds,
               "q6": order.particle_order.tolist()}, sys.stdout)


if __name__ == "__main__":
    main()
