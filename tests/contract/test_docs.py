"""Runs the docs' examples against a real daemon, and checks what they say of flags and files."""
import math
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import ase.io
import numpy as np

from places import BUILD, ROOT

sys.path[:0] = [str(ROOT / "tests/bench"), str(ROOT / "examples")]
from accumulators import read_accumulators  # noqa: E402
from harness import Daemon  # noqa: E402

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# Their examples need no files but the sample.
RUNNABLE = ["README.md", "docs/api.md", "docs/lindemann.md", "docs/melting.md",
            "docs/msd.md", "docs/neighbours.md", "docs/structure.md"]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {"", *(re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in headings)}


class Pages(unittest.TestCase):
    def test_links_lead_somewhere(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)",
                                           page.read_text("utf-8")):
                with self.subTest(page=page.name, link=name):
                    target = page.parent / (name or page.name)
                    self.assertTrue(target.exists())
                    self.assertIn(anchor, anchors(target) if anchor else {""})

    def test_every_flag_is_on_the_operations_page(self):
        usage = subprocess.check_output([BUILD / "server/trajd", "--help"], text=True)
        page = (ROOT / "docs/operations.md").read_text("utf-8")
        rows = re.findall(r"^\| (`--.*?) \|", page, re.M)
        self.assertEqual(set(re.findall(r"^  (--[a-z-]+)", usage, re.M)) - {"--help", "--version"},
                         set(re.findall(r"--[a-z-]+", " ".join(rows))))


class Examples(unittest.TestCase):
    def setUp(self):
        self.daemon = self.enterContext(Daemon(f"--data-root={ROOT / 'sample'}"))

    def test_curl_examples_succeed(self):
        for page in RUNNABLE:
            blocks = re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)
            script = "".join(block for block in blocks if "localhost:8080" in block)
            self.assertIn("curl", script, page)
            script = script.replace("localhost:8080", f"127.0.0.1:{self.daemon.port}")
            with self.subTest(page), tempfile.TemporaryDirectory() as folder:
                for name, target in (("sample", ROOT / "sample"), ("build", BUILD)):
                    Path(folder, name).symlink_to(target)
                Path(folder, ".curlrc").write_text("fail-with-body\nno-progress-meter\n")
                ran = subprocess.run(
                    ["bash", "-exo", "pipefail", "-c", script], cwd=folder, capture_output=True,
                    text=True, env={**os.environ, "CURL_HOME": folder, "no_proxy": "*"})
                self.assertEqual(ran.returncode, 0, ran.stdout[-500:] + ran.stderr[-1000:])

    def accumulators(self, analysis, **parameters):
        job = self.daemon.run(analysis, path="copper.lammpstrj", **parameters)
        connection = self.daemon.connect()
        connection.request("GET", f"/v1/jobs/{job}/accumulator")
        sections = read_accumulators(connection.getresponse().read())
        connection.close()
        self.assertEqual(sections["run.analysis"].decode(), analysis)
        return sections, self.daemon.result(job)

    def test_lindemann_accumulators_are_laid_out_as_described(self):
        sections, _ = self.accumulators("lindemann", boundary="none", stop=70)
        frames = np.array([atoms.positions for atoms in ase.io.read(
            ROOT / "sample/copper.lammpstrj", ":70", "lammps-dump-text")])
        (folded,), (staged,) = sections["tiles.frames"], sections["stage.frames"]
        self.assertEqual((folded, staged), (64, 6))
        stage = np.reshape(sections["stage.positions"], (staged, 3, -1))
        for i, j in [(1, 0), (17, 16), (100, 33), (140, 139)]:
            distances = np.linalg.norm(frames[:, i] - frames[:, j], axis=1)
            place = 512 * (i // 16 * (i // 16 + 1) // 2 + j // 16) + 16 * (i % 16) + j % 16
            mean, m2 = sections["tiles.total"][place], sections["tiles.total"][place + 256]
            np.testing.assert_allclose([mean, math.sqrt(m2 / folded)],
                                       [distances[:folded].mean(), distances[:folded].std()], 1e-4)
            np.testing.assert_allclose(np.linalg.norm(stage[:, :, i] - stage[:, :, j], axis=1),
                                       distances[folded:])

    def test_counts_are_laid_out_as_described(self):
        sections, result = self.accumulators("neighbours", cutoff=3.1)
        self.assertEqual(list(sections["histogram"]), result["histogram"])
        self.assertAlmostEqual(sections["kinds.around"][0] / sections["samples"][0], result["mean"])
        sections, result = self.accumulators("rdf", r_max=8)
        self.assertEqual(list(sections["curves.counted"]), result["counts"])

    def test_structure_sums_are_laid_out_as_described(self):
        sections, result = self.accumulators("structure", per_atom=True, stop=9)
        self.assertEqual(sections["cutoff"][0], result["parameters"]["cutoff"])
        self.assertEqual(sections["q6"][0] / sections["q6.frames"][0], result["q6"])
        self.assertEqual(sections["by_type.*.fcc"][0] / 9, result["by_type"]["Cu"]["fcc"])
        counts = np.reshape(sections["per_atom.kind"], (-1, 5))
        self.assertEqual(counts.argmax(axis=1).tolist(), result["per_atom"]["kind"])


if __name__ == "__main__":
    unittest.main()
