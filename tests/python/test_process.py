"""The package as a guest in Python's process: threads, signals, fork, descriptors and files."""
import contextlib
import io
import os
import resource
import signal
import subprocess
import sys
import threading
import unittest
from pathlib import Path
from unittest import mock

import numpy as np

import trajd
from support import SAMPLE, Case, shaking


def endless():
    """Frames that would take a day, and no memory."""
    return np.broadcast_to(shaking(1, 14), (10**7, 14**3, 3))


def python(script, **variables):
    return subprocess.run([sys.executable, "-c", script], env={**os.environ, **variables},
                          text=True, check=True, stdout=subprocess.PIPE, timeout=300).stdout


class Guest(Case):
    def test_ctrl_c_ends_a_job_and_its_threads(self):
        def press(progress):
            if progress.frames_done > 0:
                self.assertEqual(progress.frames_total, 10**7)
                threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start()

        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))
        with self.assertRaises(KeyboardInterrupt):
            trajd.lindemann(endless(), progress=press, threads=2)
        for thread in threading.enumerate():
            if thread.name == "trajd":
                thread.join()
        self.assertEqual(trajd.lindemann(SAMPLE)["frames"], 280)

    def test_python_goes_on_while_the_library_works(self):
        """The job ends only after this thread has seen it wait, and has added to its file."""
        frame = "2\n\nH 0 0 0\nH %d 0 0\n"
        Path("a.xyz").write_text(frame % 1)
        seen = []

        def add_a_frame(progress):
            seen.append(progress.frames_done)
            with open("a.xyz", "a") as file:
                file.write(frame % 3 if len(seen) == 1 else "")

        result = trajd.lindemann("a.xyz", follow=True, idle_seconds=2, progress=add_a_frame)
        self.assertAlmostEqual(result["index"], 0.5, 6)
        self.assertEqual(seen[-1], 2)

    def test_a_progress_line_is_drawn_and_cleared(self):
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            trajd.lindemann(SAMPLE, follow=True, idle_seconds=1, progress=True)
        self.assertRegex(shown.getvalue(), r"\rlindemann: 280 frames\r +\r$")

    def test_results_hold_no_descriptor_and_leave_no_file(self):
        self.enter(mock.patch.dict(os.environ, TMPDIR=str(self.folder)))
        limits = resource.getrlimit(resource.RLIMIT_NOFILE)
        self.addCleanup(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        resource.setrlimit(resource.RLIMIT_NOFILE, (40, limits[1]))
        results = [trajd.lindemann(SAMPLE, stop=3, per_frame=True) for _ in range(100)]
        self.assertEqual(os.listdir(), [])
        results[0].save("a.csv", table="per_frame")
        self.assertEqual(len(Path("a.csv").read_text().splitlines()), 4)

    def test_a_child_of_fork_can_use_threads_too(self):
        self.assertEqual(python("""
import multiprocessing, numpy, trajd
positions = numpy.random.default_rng(1).random((3, 900, 3))
def work(_):
    live = trajd.Analysis("lindemann", threads=2)
    live.add(positions)
    return trajd.lindemann(positions, threads=2), live.value
first, value = work(0)
with multiprocessing.get_context("fork").Pool(2) as pool:
    print({(result["index"], value) for result, value in pool.map(work, range(2))}
          == {(first["index"], value)})
"""), "True\n")

    def test_openmps_placement_does_not_pin_python(self):
        script = "import os, trajd; print(os.sched_getaffinity(0), os.environ['OMP_PROC_BIND'])"
        self.assertEqual(python(script, OMP_PROC_BIND="true"), f"{os.sched_getaffinity(0)} true\n")

    def test_it_imports_no_other_package_than_numpy(self):
        script = """
import sys, numpy
before = set(sys.modules)
import trajd
print({name.split(".")[0] for name in set(sys.modules) - before
       if "-packages" in (getattr(sys.modules[name], "__file__", "") or "")} - {"numpy", "trajd"})
"""
        self.assertEqual(python(script), "set()\n")


if __name__ == "__main__":
    unittest.main()
