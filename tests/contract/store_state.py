"""store_state.py NAME: keeps a state folder that this build wrote, as stored/NAME.tar.xz.

Run it for each release that changes what is stored. Files that are there never change.
"""
import json
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

from places import ROOT

sys.path.insert(0, str(ROOT / "tests/bench"))
from harness import Daemon  # noqa: E402

STORED = Path(__file__).parent / "stored"
FRAMES, SEAM = 100, 75
JOBS = [
    ("lindemann", {"per_atom": True, "per_frame": True, "per_atom_per_frame": True, "every": 20,
                   "window": 70, "shells": 2}),
    ("lindemann", {"cutoff": 3, "window": 10}),
    ("neighbours", {"cutoff": 2.2, "per_atom": True, "per_frame": True, "pairs": True}),
    ("neighbours", {"k": 2}),
    ("rdf", {"bins": 10, "partials": True}),
    ("rdf", {"bins": 10, "method": "hybrid", "cutoff": 2}),
]


def frames():
    random = np.random.default_rng(1)
    sites = 2.5 * np.indices((3, 3, 2)).reshape(3, -1).T
    for frame in range(FRAMES):
        places = (sites + 0.03 * frame + random.normal(0, 0.1, sites.shape)) % 7.5
        yield '18\nLattice="7.5 0 0 0 7.5 0 0 0 7.5"\n' + "".join(
            f"{('Cu', 'Zn')[atom % 2]} {x:.2f} {y:.2f} {z:.2f}\n"
            for atom, (x, y, z) in enumerate(places))


def fill(daemon, data):
    """For each of JOBS, one that has ended at the seam and one that was cancelled there."""
    text = list(frames())
    (data / "growing.xyz").write_text("".join(text[:SEAM]))
    upload = daemon.call("PUT", "/v1/trajectories?name=whole.xyz", "".join(text).encode())
    ended = [daemon.run(analysis, trajectory=upload["id"], stop=SEAM, **parameters)
             for analysis, parameters in JOBS]
    cancelled = [daemon.submit(analysis, path="growing.xyz", follow=True, stop=FRAMES, **parameters)
                 for analysis, parameters in JOBS]
    for job in cancelled:
        while daemon.call("GET", f"/v1/jobs/{job}")["progress"]["frames_done"] < SEAM:
            time.sleep(0.01)
        daemon.call("POST", f"/v1/jobs/{job}/cancel")
    routes = ["/v1/jobs", "/v1/trajectories", *(f"/v1/jobs/{j}/result" for j in ended + cancelled)]
    return {"upload": upload["id"], "seam": SEAM, "jobs": JOBS, "ended": ended,
            "cancelled": cancelled,
            "answers": {route: daemon.call("GET", route) for route in routes}}


def anonymous(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return member


def main(name):
    STORED.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as data, Daemon(f"--data-root={data}") as daemon:
        Path(data, "expected.json").write_text(json.dumps(fill(daemon, Path(data))))
        daemon.process.terminate()
        daemon.process.wait()
        with tarfile.open(STORED / f"{name}.tar.xz", "x:xz") as archive:
            archive.add(data, "data", filter=anonymous)
            archive.add(daemon.state / "state", "state", filter=anonymous)


if __name__ == "__main__":
    main(*sys.argv[1:])
