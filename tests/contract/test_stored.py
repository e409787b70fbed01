"""The state folder of each release opens whole, and its jobs can be continued and resumed."""
import json
import shutil
import tarfile
import tempfile
import unittest
from pathlib import Path

from places import BUILD
from release.compare import assert_kept, warning_codes
from store_interrupted import INTERRUPTED, go_on, go_on_with_mpi
from store_state import STORED, Daemon

# Warnings that later releases give about the settings of these jobs. Any other new one is a fault.
ADDED_WARNINGS = {"ramp_spans_slice", "shells_favour_core", "width_at_bound", "few_windows",
                  "no_clear_minimum"}
ORIGIN = ("job", "parameters", "source", "provenance")


class Releases(unittest.TestCase):
    def assert_holds(self, found, expected, tolerance, place=""):
        """Later releases may add fields."""
        if isinstance(expected, dict):
            for key, value in expected.items():
                self.assert_holds(found[key], value, tolerance, f"{place}/{key}")
        elif isinstance(expected, list):
            self.assertEqual(len(found), len(expected), place)
            for item, value in zip(found, expected):
                self.assert_holds(item, value, tolerance, place)
        elif isinstance(expected, float):
            self.assertLessEqual(abs(found - expected), tolerance * (0.2 + abs(expected)), place)
        else:
            self.assertEqual(found, expected, place)

    def assert_ends_alike(self, found, expected):
        codes = warning_codes([found, expected]) - ADDED_WARNINGS
        assert_kept(found, expected, known_warnings=codes)

    def check(self, folder, daemon):
        kept = json.loads((folder / "data/expected.json").read_text())
        for route, answer in kept["answers"].items():
            self.assert_holds(daemon.call("GET", route), answer, 0, route)
        upload = kept["upload"]
        shutil.copyfile(folder / "state/uploads" / upload, folder / "data/growing.xyz")
        for (analysis, parameters), ended, cancelled in zip(kept["jobs"], kept["ended"],
                                                            kept["cancelled"]):
            whole = daemon.result(daemon.run(analysis, trajectory=upload, **parameters))
            continued = daemon.run(analysis, trajectory=upload, start=kept["seam"],
                                   continue_from=ended)
            daemon.call("POST", f"/v1/jobs/{cancelled}/resume")
            daemon.call("GET", f"/v1/jobs/{cancelled}?wait=200")
            for job in (continued, cancelled):
                self.assert_holds(daemon.result(job), {key: value for key, value in whole.items()
                                                       if key not in ORIGIN}, 1e-6, analysis)

    def test_each_stored_state(self):
        archives = sorted(STORED.glob("*.tar.xz"))
        self.assertTrue(archives)
        for path in archives:
            with self.subTest(path.name), tempfile.TemporaryDirectory() as name:
                with tarfile.open(path) as archive:
                    archive.extractall(name)
                with Daemon(f"--state-dir={name}/state", f"--data-root={name}/data",
                            "--retention=0") as daemon:
                    self.check(Path(name), daemon)

    def test_interrupted_work_ends_as_it_did_in_the_release(self):
        """A job that begins again has a warning that says so, and so it differs."""
        archives = sorted(INTERRUPTED.glob("*.tar.xz"))
        self.assertTrue(archives)
        for path in archives:
            with tempfile.TemporaryDirectory() as name, tarfile.open(path) as archive:
                archive.extractall(name)
                folder, build = Path(name), BUILD.resolve()
                expected = json.loads((folder / "expected.json").read_text())
                for scene, kept in expected["scenes"].items():
                    with self.subTest(f"{path.name} {scene}"):
                        self.assert_ends_alike(go_on(build, folder, scene, kept),
                                               kept["answers"])
                if (build / "server/trajd-mpi").exists():
                    with self.subTest(f"{path.name} trajd-mpi"):
                        self.assert_ends_alike(go_on_with_mpi(build, folder), expected["mpi"])


if __name__ == "__main__":
    unittest.main()
