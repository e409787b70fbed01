"""Builds a wheel from a git URL, installs it, and uses it away from the sources."""
import shutil
import sys
import tempfile
import unittest
import zipfile
from pathlib import Path

from support import ROOT, SAMPLE

sys.path.append(str(ROOT / "tests/install"))
from test_install import commit_tree, run  # noqa: E402

USE = """
import numpy as np
import trajd

result = trajd.melting("run.dump", temperature=(500, 1200), cutoff="auto", layers="z")
result.save("a.csv", table="curve")
live = trajd.Analysis("rdf", r_max=10)
live.add(np.zeros((2, 3)), cell=[20, 20, 20])
trajd.Client("unix:a").neighbors(path="a", k=3, progress=print)
trajd.lindemann(np.zeros((2, 2, 3)), ids=range(1, 3))
trajd.rdf("a", rmax=3)  # wrong
trajd.rdf("a", bins="many")  # wrong
trajd.melting("a", layers="w")  # wrong
trajd.Analysis("rdf", window=3)  # wrong
trajd.Client().rdf("a", max_memory=1)  # wrong
count: str = live.frames  # wrong
"""


class Installed(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(tempfile.mkdtemp(prefix="trajd-wheel-"))
        cls.addClassCleanup(shutil.rmtree, cls.folder)
        commit_tree(cls.folder / "trajd.git")
        pip = [sys.executable, "-m", "pip", "--isolated", "--no-cache-dir"]
        offline = ["--no-index", "--no-deps", "--no-build-isolation"]
        run(*pip, "wheel", *offline, "--config-settings=setup-args=-Doptimization=0",
            "git+" + (cls.folder / "trajd.git").as_uri(), cwd=cls.folder, PYTHONPATH="")
        [cls.wheel] = cls.folder.glob("*.whl")
        run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip",
            cls.folder / "venv")
        cls.python = cls.folder / "venv/bin/python"
        run(cls.python, *pip[1:], "install", *offline, "--ignore-installed", cls.wheel,
            PYTHONPATH="")

    def use(self, *arguments):
        return run(self.python, *arguments, cwd=self.folder, PYTHONPATH="")

    def test_the_wheel_holds_the_package_alone(self):
        names = zipfile.ZipFile(self.wheel).namelist()
        self.assertEqual({name.split("/")[0].split("-")[0] for name in names}, {"trajd"})
        self.assertEqual({Path(name).name for name in names if name.endswith(".py")},
                         {path.name for path in ROOT.glob("api/python/trajd/*.py")})

    def test_it_finds_the_melting_point(self):
        place, same_version, needs, point = self.use("-c", f"""
import importlib.metadata as metadata, trajd
print(trajd.__file__, metadata.version("trajd") == trajd.__version__, *metadata.requires("trajd"),
      trajd.melting({str(SAMPLE)!r}, temperature=(500, 1200))["melting_temperature"], sep="\\n")
""").splitlines()
        self.assertIn(str(self.folder / "venv"), place)
        self.assertEqual((same_version, needs[:5]), ("True", "numpy"))
        self.assertAlmostEqual(float(point), 900, delta=30)

    def test_a_type_checker_knows_the_keywords(self):
        (self.folder / "use.py").write_text(USE)
        said = self.use("-c", "import mypy.api; print(*mypy.api.run(['--strict', 'use.py']))")
        found = {line.split(":")[1] for line in said.splitlines() if ": error:" in line}
        self.assertEqual(found, {str(number) for number, line in enumerate(USE.splitlines(), 1)
                                 if line.endswith("# wrong")}, said)


if __name__ == "__main__":
    unittest.main()
