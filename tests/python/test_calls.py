"""The functions on files: keywords, results, errors and exports."""
import copy
import gc
import inspect
import json
import os
import pickle
import shutil
import unittest
from pathlib import Path

import ase.io
import numpy as np

import trajd
from support import SAMPLE, Case, lindemann_of, sample_positions, shaking

PAIR = ["2\n\nH 0 0 0\nH %d 0 0\n" % distance for distance in (1, 2, 3)]


class Files(Case):
    def test_the_index_of_a_file_is_the_definitions(self):
        result = trajd.lindemann(SAMPLE, per_atom=True, stop=50, boundary="none")
        np.testing.assert_allclose(result["per_atom"], lindemann_of(sample_positions()[:50]), 1e-5)
        np.testing.assert_array_equal(result["ids"], np.arange(1, 142))
        self.assertEqual(result["source"], {"name": str(SAMPLE), "format": "lammpstrj"})

    def test_a_pattern_joins_files_in_natural_order(self):
        for number, text in zip((2, 10, 11), PAIR):
            Path(os.fsdecode(b"caf\xe9.%d" % number)).write_text(text)
        for pattern in ("caf*", os.fsdecode(b"caf\xe9.*"), b"caf\xe9.*", self.folder / "caf*"):
            result = trajd.lindemann(pattern, per_frame=True)
            np.testing.assert_allclose(result["per_frame"], [0, 1 / 3, (2 / 3) ** 0.5 / 2], 1e-6)
        self.assertEqual(trajd.lindemann(path="caf*")["frames"], 3)

    def test_a_log_gives_the_temperatures(self):
        Path("log.csv").write_text(
            "step,temp\n" + "".join(f"{1000 * f},{1500 + 2.5 * f}\n" for f in range(280)))
        result = trajd.melting(SAMPLE, thermo=Path("log.csv"))
        self.assertAlmostEqual(result["melting_temperature"],
                               1500 + 2.5 * result["transitions"][0]["frame"], delta=3)
        with self.refused("invalid_parameter", "would replace"):
            result.save("log.csv")

    def test_keywords_take_pythons_own_forms(self):
        def used(name, analysis=trajd.melting, **options):
            return analysis(SAMPLE, stop=np.int32(12), **options)["parameters"][name]

        for ramp in ("0:400,9:500", {0: 400, 9: 500}, [(0, 400), (9, 500)],
                     np.array([[0, 400], [9, 500]])):
            self.assertEqual(used("ramp", ramp=ramp), ["0:400", "9:500"])
        for ids in ("1-99", range(1, 100), np.arange(99, 0, -1), ["1-98", 99]):
            self.assertEqual(used("ids", ids=ids), "1-99")
        self.assertEqual(used("ids", ids=range(1, 200000)), "1-199999")
        self.assertEqual(used("types", types={"Cu"}, window=None), ["Cu"])
        self.assertEqual(used("cell", cell=50 * np.eye(3)), [50, 0, 0, 0, 50, 0, 0, 0, 50])
        self.assertIs(used("per_atom", per_atom=np.bool_(True)), True)
        self.assertEqual(used("cutoff", trajd.neighbors, cutoff=np.float32(3.5)), 3.5)
        self.assertEqual(used("cutoffs", trajd.neighbours, cutoffs={("Cu", "Cu"): 3}), ["Cu-Cu:3"])
        self.assertEqual(used("normalisation", trajd.rdf, normalization="density"), "density")

    def test_errors_have_the_problems_code_and_place(self):
        Path("bad.xyz").write_text(PAIR[0] + "2\n\nH 0 0 0\nH 1 x 0\n" + PAIR[1])
        with self.refused("malformed_trajectory", "line 8") as caught:
            trajd.lindemann("bad.xyz")
        error = pickle.loads(pickle.dumps(caught.exception))
        self.assertEqual((error.code, error.frame, error.line), ("malformed_trajectory", 1, 8))
        for code, mention, options in [
                ("invalid_parameter", "the nearest is per_atom", dict(peratom=True)),
                ("invalid_parameter", "window", dict(window=float("nan"))),
                ("invalid_parameter", "window", dict(window=10**30)),
                ("invalid_parameter", "window cannot be object", dict(window=object())),
                ("invalid_parameter", "ids", dict(ids=np.array([True, False]))),
                ("invalid_parameter", "one trajectory", dict(path="bad.xyz")),
                ("invalid_parameter", "max_memory must be a size", dict(max_memory="lots")),
                ("too_large", "(max_output sets", dict(per_frame=True, max_output=8)),
                ("impossible_request", "needs the daemon", dict(callback="http://localhost")),
                ("not_found", "cannot read missing", dict(topology="missing"))]:
            with self.subTest(options), self.refused(code, mention):
                trajd.lindemann(SAMPLE, **options)
        with self.refused("not_found", "No such file"):
            trajd.rdf("missing.xyz")

    def test_warnings_reach_the_callers_line(self):
        with self.assertWarnsRegex(trajd.ResultWarning, "no_volume") as caught:
            result = trajd.rdf(shaking(), r_max=4)
        self.assertEqual(caught.filename, __file__)
        self.assertIsNone(result["g"])

    def test_help_has_every_parameter_that_a_result_echoes(self):
        daemons = {"trajectory", "url", "ranks", "split", "callback", "store", "continue_from",
                   "merge"}
        for function in (trajd.lindemann, trajd.melting, trajd.rdf, trajd.structure):
            echoed = set(function(SAMPLE, stop=12)["parameters"])
            self.assertEqual(echoed - set(inspect.signature(function).parameters), daemons)
            method = getattr(trajd.Client, function.__name__)
            self.assertEqual([name for name in echoed if f"\n{name} : " not in method.__doc__], [])
        self.assertIn("melting_temperature\n    Melting point.", trajd.melting.__doc__)


class Results(Case):
    def test_it_is_a_mapping_of_the_json(self):
        result = trajd.lindemann(shaking(), per_atom_per_frame=True, window=4)
        result.save("a.json")
        saved = json.loads(Path("a.json").read_text())
        self.assertEqual(list(result), list(saved))
        self.assertEqual(result.get("per_frame", "absent"), "absent")
        np.testing.assert_allclose(result["per_atom_per_frame"], saved["per_atom_per_frame"], 1e-7)
        self.assertEqual(result["windows"]["index"].tolist(), saved["windows"]["index"])
        self.assertIn("index=0.0", repr(result))

    def test_a_long_series_is_mapped_and_outlasts_its_result(self):
        positions = shaking(700, 8)
        result = trajd.lindemann(positions, per_atom_per_frame=True, every=1, per_atom=True)
        series, last = result["per_atom_per_frame"], result["per_atom"].copy()
        del result
        gc.collect()
        self.assertGreater(series.nbytes, 1 << 20)
        self.assertRegex(Path("/proc/self/maps").read_text(), f"{series.ctypes.data:x}-.* r--s ")
        np.testing.assert_allclose(series[-1], last, 1e-6)
        np.testing.assert_allclose(series[19], lindemann_of(positions[:20]), 1e-5)
        with self.assertRaises(ValueError):
            series[0, 0] = 1
        place = series.ctypes.data
        del series
        self.assertNotRegex(Path("/proc/self/maps").read_text(), f"{place:x}-.* r--s ")

    def test_pairs_are_rows_of_seven_numbers(self):
        pair = [[0, 0, 0], [0, 0, 9]]
        result = trajd.neighbours(pair, cell=[10] * 3, cutoff=2, pairs=True)
        self.assertEqual(result["pairs"].tolist(), [[0, 1, 2, 0, 0, -1, 1]])
        self.assertEqual(trajd.neighbours(pair, cutoff=2, pairs=True)["pairs"].shape, (0, 7))

    def test_a_pickled_result_keeps_its_values(self):
        result = trajd.structure(shaking(), per_atom=True)
        for other in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result)):
            self.assert_same(other, result)
            with self.refused("conflict", "pickled"):
                other.save("a.csv")

    def test_plots(self):
        result = trajd.melting(SAMPLE, temperature=(500, 1200))
        self.assertIn("897 K", result._repr_svg_())
        self.assertNotEqual(result.plot("profile").svg, result.plot().svg)
        with self.assertRaisesRegex(trajd.Error, "profile"):
            result.plot("nothing")

    def test_a_trajectory_has_the_values_beside_the_positions(self):
        shutil.copy(SAMPLE, "run.dump")
        result = trajd.neighbours("run.dump", cutoff=3.1, per_atom=True)
        os.mkdir("elsewhere")
        os.chdir("elsewhere")
        result.save("a.extxyz", frames="first")
        atoms = ase.io.read("a.extxyz")
        np.testing.assert_array_equal(atoms.positions, sample_positions()[0])
        np.testing.assert_array_equal(atoms.arrays["neighbours"], result["per_atom"])

        with open("../run.dump", "a") as file:
            file.write("\n")
        with self.refused("conflict", "changed"):
            result.save("a.extxyz")
        self.assertEqual(ase.io.read("a.extxyz"), atoms)
        self.assertEqual(os.listdir(), ["a.extxyz"])

    def test_mistakes_in_saving_are_named(self):
        result = trajd.lindemann(shaking())
        os.symlink("/dev/full", "full.csv")
        for code, mention, name, choices in [
                ("invalid_parameter", ".svg", "a.png", {}),
                ("invalid_parameter", "does not go", "a.csv", dict(plot="windows")),
                ("invalid_parameter", "all, first or last", "a.xyz", dict(frames="some")),
                ("impossible_request", "per_atom", "a.extxyz", {}),
                ("no_space", "No space", "full.csv", {})]:
            with self.subTest(name), self.refused(code, mention):
                result.save(name, **choices)
        self.assertEqual(os.listdir(), ["full.csv"])


if __name__ == "__main__":
    unittest.main()
