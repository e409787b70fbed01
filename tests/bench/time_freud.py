"""Times freud on one frame, with 2 threads. It runs in freud's own environment.

Usage: time_freud.py SIDE CUTOFF < POSITIONS, where the positions are x, y and z of each atom as
floats. It prints JSON with each atom's q6, or with the cutoff "voronoi" its cell's volume.
"""

import importlib
import json
import sys

import numpy as np

from harness import best_seconds

# Only this script's environment has it, so the type checker cannot follow a plain import.
freud = importlib.import_module("freud")


def main() -> None:
    side, cutoff = float(sys.argv[1]), sys.argv[2]
    box = freud.Box.cube(side)
    points = box.wrap(np.frombuffer(sys.stdin.buffer.read(), np.float32).reshape(-1, 3))
    freud.parallel.set_num_threads(2)
    if cutoff == "voronoi":
        cells = freud.locality.Voronoi()
        seconds = best_seconds(lambda: cells.compute((box, points)), 5)
        values = cells.volumes
    else:
        order = freud.order.Steinhardt(6)
        seconds = best_seconds(lambda: order.compute((box, points), {"r_max": float(cutoff)}), 7)
        values = order.particle_order
    json.dump({"version": freud.__version__, "seconds": seconds, "values": values.tolist()},
              sys.stdout)


if __name__ == "__main__":
    main()
