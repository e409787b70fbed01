"""Runs the example notebook, and the Python in the manual."""
import os
import re
import shutil
import sys
import unittest
from pathlib import Path
from unittest import mock

import nbclient
import nbformat

from support import DATA, ROOT, SAMPLE, Case, Daemon


class Examples(Case):
    def test_the_notebook_goes_from_a_simulation_to_a_melting_point(self):
        # The kernel is "python" on the PATH, which must be this one.
        os.mkdir("bin")
        for name in ("python", "python3"):
            Path("bin", name).write_text(f'#!/bin/sh\nexec "{sys.executable}" "$@"\n')
            Path("bin", name).chmod(0o755)
        self.enter(mock.patch.dict(os.environ, HOME=str(self.folder),
                                   PATH=f"{self.folder}/bin:{os.environ['PATH']}"))
        notebook = nbformat.read(ROOT / "examples/melting.ipynb", as_version=4)
        nbclient.execute(notebook, timeout=600, startup_timeout=300)
        outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
        said = "".join(output.get("text", "") for output in outputs)
        # In equilibrium 55 argon atoms melt near 35 K, and so fast a ramp superheats them a little.
        self.assertAlmostEqual(float(re.search(r"Melts at ([\d.]+) K", said)[1]), 38, delta=4)
        self.assertEqual(sum("image/svg+xml" in output.get("data", {}) for output in outputs), 2)

    def test_the_pages_run(self):
        os.symlink(SAMPLE.parent, "sample")
        shutil.copy(DATA / "alloy.gro", "run.gro"), shutil.copy(DATA / "alloy.xtc", "run.xtc")
        daemon = self.enter(Daemon(f"--data-root={SAMPLE.parent}"))
        for page in ("README.md", "docs/python.md"):
            blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
            self.assertTrue(blocks, page)
            names = {}
            for block in blocks:
                # That example needs a running simulation.
                if "lmp." not in block:
                    exec(block.replace("localhost:8080", f"127.0.0.1:{daemon.port}"), names)


if __name__ == "__main__":
    unittest.main()
