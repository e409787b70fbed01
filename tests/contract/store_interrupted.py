"""store_interrupted.py BUILD NAME: keeps the half-done work of a release's build, as
stored/interrupted/NAME.tar.xz. Files that are there never change.

The archive has a state folder for each way of being interrupted. Its expected.json has the flags
for each, and what the release itself answered when it was started on a copy of that folder.
"""
import json
import shutil
import signal
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

from release import cases, inputs, programs
from release.client import Client, Daemon
from release.compare import steady
from release.forms import read_accumulators
from store_state import STORED, anonymous

INTERRUPTED = STORED / "interrupted"
FLAGS = ["--kernel=scalar", "--retention=0"]
# Little memory makes batches short, so that a short job has many steps to be killed between.
TIGHT = [*FLAGS, "--max-memory=12M"]
AT_EVERY_STEP = "--checkpoint-seconds=0.000001"
SERIES = {"per_atom": True, "per_frame": True, "per_atom_per_frame": True, "every": 500}
PASSES = {"analysis": "lindemann", "path": "wide.xyz", "per_atom": True, "window": 20, "shells": 2}
MPI_JOB = {"analysis": "lindemann", "path": "long-wrapped.dump", "threads": 1, **SERIES}


def is_under_way(saved):
    return saved["run.frames"][0] > 100 and not saved["run.finished"][0]


def is_inside_a_later_pass(saved):
    return saved["run.pass"][0] == 1 and 0 < saved["run.frames"][0] < 60


def is_between_passes(saved):
    return saved["run.pass"][0] > 0 and saved["run.frames"][0] == 0


KILLED = {
    "wrapped": ({"analysis": "lindemann", "path": "long-wrapped.dump", "window": 300, "shells": 2,
                 "temperature": [300, 900], **SERIES}, is_under_way),
    "unwrapped": ({"analysis": "lindemann", "path": "long-unwrapped.dump", "per_atom": True,
                   "start": 3, "step": 2, "types": ["1", "2"]}, is_under_way),
    "images": ({"analysis": "lindemann", "path": "long-images.dump", "shells": 2}, is_under_way),
    "minimum-image": ({"analysis": "lindemann", "path": "long-wrapped.dump", "shells": 2,
                       "boundary": "minimum_image", "window": 300}, is_under_way),
    "local": ({"analysis": "lindemann", "path": "long-wrapped.dump", "cutoff": 3, **SERIES},
              is_under_way),
    "neighbours": ({"analysis": "neighbours", "path": "long-wrapped.dump", "cutoff": 2.23,
                    "per_atom": True, "per_frame": True, "pairs": True}, is_under_way),
    "nearest": ({"analysis": "neighbours", "path": "long-*.dump", "k": 3}, is_under_way),
    "rdf": ({"analysis": "rdf", "path": "long-wrapped.dump", "bins": 8, "partials": True},
            is_under_way),
    "hybrid": ({"analysis": "rdf", "path": "long-wrapped.dump", "bins": 8, "method": "hybrid",
                "cutoff": 2, "grid_spacing": 0.9}, is_under_way),
    "inside-a-pass": (PASSES, is_inside_a_later_pass),
    "between-passes": (PASSES, is_between_passes),
}


def write_data(data):
    """The long files repeat a lap through the cell, and most of the wide one is still, so that the
    archive is small."""
    data.mkdir()
    texts = inputs.texts()
    for name in {path for _, path, _ in cases.IN_PARTS}:
        inputs.write_file(data / name, texts[name])
    lap = list(inputs.motion(25, inputs.BOX / 25))
    there_and_back = (lap + lap[::-1]) * 30
    for name, columns, frames in (("wrapped", "x y z", lap * 60),
                                  ("unwrapped", "xu yu zu", there_and_back),
                                  ("images", "x y z ix iy iz", there_and_back)):
        inputs.write_file(data / f"long-{name}.dump", "".join(
            inputs.dump(step, places, columns) for step, places in enumerate(frames)))
    still = [[10.0 + 2 * (n % 8), 2.0 * (n // 8 % 8), 2.0 * (n // 64)] for n in range(1014)]
    inputs.write_file(data / "wide.xyz", "".join(
        inputs.xyz(places[:2] + still + places[-2:]) for places in inputs.motion(60)))


def kill_when(process, file, is_wanted):
    """Kills the process while its checkpoint is the wanted one. False if that moment was missed."""
    deadline = time.monotonic() + 1.5
    while time.monotonic() < deadline and process.poll() is None:
        process.send_signal(signal.SIGSTOP)
        time.sleep(0.002)
        if file.exists() and is_wanted(read_accumulators(file.read_bytes())):
            process.kill()
            process.wait()
            return True
        process.send_signal(signal.SIGCONT)
        time.sleep(0.0002)
    return False


def start(build, folder, name, *flags):
    return Daemon(f"--state-dir={folder / name}", f"--data-root={folder / 'data'}", *flags,
                  build=build)


def store_killed(build, folder, name, job, is_wanted):
    for _ in range(20):
        with start(build, folder, name, *TIGHT, AT_EVERY_STEP) as daemon:
            file = folder / name / "jobs" / daemon.submit(**job) / "accumulators"
            if kill_when(daemon.process, file, is_wanted):
                return {"flags": TIGHT, "cases": []}
        shutil.rmtree(folder / name)
    raise RuntimeError(f"the job of {name} was never caught at the wanted checkpoint")


def store_queued(build, folder):
    """Jobs wait for the memory that a job with an endless source holds, and then all are killed."""
    with start(build, folder, "queued", *TIGHT, AT_EVERY_STEP) as daemon:
        daemon.submit("lindemann", path="wide.xyz", ids="1-650", follow=True, idle_seconds=1)
        while daemon.call("GET", "/v1/jobs")["jobs"][0]["progress"]["frames_done"] < 60:
            time.sleep(0.01)
        body = (folder / "data/bulk.xyz").read_bytes()
        upload = daemon.call("PUT", "/v1/trajectories", body)["id"]
        daemon.submit("lindemann", path="wide.xyz", label="by path")
        daemon.submit("rdf", trajectory=upload, bins=8, type_a=["Cu"], cell=[8, 8, 8],
                      method="hybrid", cutoff=2)
        Client(daemon, folder).fetch("PUT", "/v1/lindemann?window=10&ids=1-600",
                                     (folder / "data/wide.xyz").read_bytes(),
                                     {"Prefer": "respond-async"})
        assert len(daemon.call("GET", "/v1/jobs?state=queued")["jobs"]) == 3
        daemon.process.kill()
    return {"flags": FLAGS, "cases": []}


def store_parts(build, folder):
    """Ended parts, which a later build continues, and merges with its own in either order."""
    later = []
    with start(build, folder, "parts", *FLAGS) as daemon:
        client = Client(daemon, folder)
        for n, (analysis, path, query) in enumerate(cases.IN_PARTS):
            for part, frames in (("head", "stop"), ("tail", "start")):
                case = f"{analysis}?path={path}&{query}&{frames}={cases.SEAM}&label="
                assert client.analyse(f"{case}{part}{n}").status == 200
                later.append(f"{case}new_{part}{n}")
            later += [f"{analysis}?path={path}&start={cases.SEAM}&continue_from=@head{n}",
                      *(f"{analysis}?merge=@{head}{n},@{tail}{n}" for head, tail in (
                          ("head", "tail"), ("head", "new_tail"), ("new_head", "tail")))]
    return {"flags": FLAGS, "cases": later}


def go_on(build, folder, name, scene):
    """Starts a daemon on a state folder, and observes its jobs' ends and the scene's cases."""
    with start(build, folder, name, *scene["flags"]) as daemon:
        client, seen = Client(daemon, folder), {}
        for job in daemon.call("GET", "/v1/jobs?limit=1000")["jobs"]:
            route, client.jobs[job["label"]] = f"/v1/jobs/{job['id']}", job["id"]
            seen[job["id"]] = [client.ask("GET", route + part) for part in ("?wait=60", "/result")]
        return {**seen, **{case: client.observe(client.analyse(case)) for case in scene["cases"]}}


def mpi_command(build):
    return [build / "server/trajd-mpi", "job.json", "--state-dir=../mpi", "--kernel=scalar",
            "--max-memory=12M"]


def store_mpi(build, folder):
    (folder / "data/job.json").write_text(json.dumps(MPI_JOB))
    with subprocess.Popen([*mpi_command(build), AT_EVERY_STEP], cwd=folder / "data",
                          env=programs.environment({}), stdout=subprocess.DEVNULL) as process:
        assert kill_when(process, folder / "mpi/accumulators", is_under_way)


def go_on_with_mpi(build, folder):
    done = programs.run(*mpi_command(build), folder=folder / "data")
    assert done.returncode == 0, done.stdout + done.stderr
    return steady({**json.loads(done.stdout), "job": None})


def main(build, name):
    build = Path(build).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder, copy = Path(scratch, "kept"), Path(scratch, "copy")
        folder.mkdir()
        write_data(folder / "data")
        scenes = {scene: store_killed(build, folder, scene, *KILLED[scene]) for scene in KILLED}
        scenes.update(queued=store_queued(build, folder), parts=store_parts(build, folder))
        store_mpi(build, folder)
        shutil.copytree(folder, copy)
        for scene, kept in scenes.items():
            kept["answers"] = go_on(build, copy, scene, kept)
        (folder / "expected.json").write_text(
            json.dumps({"scenes": scenes, "mpi": go_on_with_mpi(build, copy)}))
        INTERRUPTED.mkdir(exist_ok=True)
        with tarfile.open(INTERRUPTED / f"{name}.tar.xz", "x:xz") as archive:
            archive.add(folder, ".", filter=anonymous)


if __name__ == "__main__":
    main(*sys.argv[1:])
