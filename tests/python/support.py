"""What the tests of the Python package share."""
import contextlib
import itertools
import os
import sys
import tempfile
import unittest
import warnings
from pathlib import Path

import numpy as np

import trajd

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "sample/copper.lammpstrj"
DATA = ROOT / "tests/data"

sys.path.append(str(ROOT / "tests/bench"))
from harness import Daemon  # noqa: E402, F401

for name in list(os.environ):
    if name.startswith(("TRAJD_", "SLURM_", "OMP_")) and name != "TRAJD_BUILD":
        del os.environ[name]


def shaking(frames=12, edge=3, seed=1):
    """A cubic lattice with a spacing of 2.5, whose atoms shake."""
    sites = 2.5 * np.array(list(itertools.product(range(edge), repeat=3)))
    return sites + np.random.default_rng(seed).normal(0, 0.1, (frames, *sites.shape))


def lindemann_of(positions):
    """Each atom's index, straight from the definition."""
    distances = np.linalg.norm(positions[:, :, None] - positions[:, None], axis=-1)
    atoms = positions.shape[1]
    ratios = distances.std(axis=0) / (distances.mean(axis=0) + np.eye(atoms))
    return ratios.sum(axis=1) / (atoms - 1)


def sample_positions():
    lines = [line.split()[2:] for line in SAMPLE.read_text().splitlines() if " Cu " in line]
    return np.array(lines, float).reshape(280, 141, 3)


class Case(unittest.TestCase):
    """Runs in an empty folder, and does not print the results' warnings."""

    def setUp(self):
        stack = contextlib.ExitStack()
        self.addCleanup(stack.close)
        self.enter = stack.enter_context
        self.folder = Path(self.enter(tempfile.TemporaryDirectory()))
        stack.callback(os.chdir, os.getcwd())
        os.chdir(self.folder)
        self.enter(warnings.catch_warnings())
        warnings.simplefilter("ignore")

    @contextlib.contextmanager
    def refused(self, code, mention):
        with self.assertRaises(trajd.Error) as caught:
            yield caught
        self.assertIn(mention, str(caught.exception))
        self.assertEqual(caught.exception.code, code)

    def assert_same_value(self, a, b, path):
        self.assertIs(type(a), type(b), path)
        if isinstance(a, np.ndarray):
            self.assertEqual((a.dtype, a.shape), (b.dtype, b.shape), path)
            np.testing.assert_array_equal(a, b, path)
        elif isinstance(a, (dict, list)):
            keys = list(a) if isinstance(a, dict) else range(len(a))
            self.assertEqual(keys, list(b) if isinstance(b, dict) else range(len(b)), path)
            for key in keys:
                self.assert_same_value(a[key], b[key], f"{path}.{key}")
        else:
            self.assertEqual(a, b, path)

    def assert_same(self, a, b):
        """The results have the same bits and types, apart from how they came about."""
        apart = ("job", "parameters", "source", "provenance")
        self.assertEqual(list(a), list(b))
        self.assertEqual(a["parameters"]["periodic"], b["parameters"]["periodic"])
        for key in a.keys() - apart:
            self.assert_same_value(a[key], b[key], key)
