"""Arrays, ASE and MDAnalysis, held to the definition and to trajd's own readers of their files."""
import tracemalloc
import unittest

import ase.io
import h5py
import MDAnalysis
import numpy as np
from ase.build import bulk, fcc111
from ase.calculators.emt import EMT
from ase.calculators.singlepoint import SinglePointCalculator

import trajd
from support import DATA, SAMPLE, Case, lindemann_of, sample_positions, shaking


class Arrays(Case):
    def test_every_layout_gives_the_definition(self):
        positions = shaking().astype(np.float32).astype(float)
        expected = trajd.lindemann(positions, per_atom=True)
        np.testing.assert_allclose(expected["per_atom"], lindemann_of(positions), 1e-5)
        np.save("a.npy", positions)
        file = self.enter(h5py.File("a.h5", "w"))
        unaligned = np.frombuffer(b"." + positions.tobytes(), offset=1).reshape(positions.shape)
        for source in (positions.astype(np.float32), positions.astype(">f8"), unaligned,
                       np.asfortranarray(positions), np.repeat(positions, 2, axis=1)[:, ::2],
                       positions.tolist(), list(positions), iter(positions),
                       trajd.Frames(positions), np.load("a.npy", mmap_mode="r"),
                       file.create_dataset("x", data=positions)):
            with self.subTest(type(source)):
                self.assert_same(trajd.lindemann(source, per_atom=True), expected)

    def test_a_slice_and_a_ramp_mean_what_they_do_for_a_file(self):
        options = dict(temperature=(500, 1200), start=30, stop=270, step=2, per_atom=True)
        frames = trajd.Frames(sample_positions(), names="Cu")
        self.assert_same(trajd.melting(frames, **options),
                         trajd.melting(SAMPLE, periodic="none", **options))

    def test_blocks_are_converted_one_at_a_time_and_read_again_for_each_pass(self):
        positions = shaking(400, 11).astype(np.float32)
        tracemalloc.start()
        passes = trajd.lindemann(positions, max_memory="12M")
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        self.assertLess(peak, positions.nbytes / 2)
        self.assertGreater(passes["provenance"]["passes"], 1)
        self.assertAlmostEqual(passes["index"], trajd.lindemann(positions)["index"], 12)

    def test_each_frame_may_have_its_own_cell(self):
        cells = np.array([np.eye(3) * edge for edge in (10, 10.5, 12)])
        positions = np.array([[[0, 0, 0], [0, 0, 9]]] * 3)
        result = trajd.neighbours(positions, cell=cells, cutoff=4, pairs=True)
        self.assertEqual(result["pairs"][:, -1].tolist(), [1, 1.5, 3])

    def test_labels_go_with_their_atoms(self):
        frames = trajd.Frames([[0, 0, 0], [1, 0, 0], [5, 0, 0]], names=["Na", "Cl", "Na"],
                              types=[1, 2, 3], ids=[30, 20, 10])
        result = trajd.neighbours(frames, cutoff=2, per_atom=True)
        self.assertEqual((result["ids"].tolist(), result["per_atom"].tolist()),
                         ([10, 20, 30], [0, 1, 1]))
        self.assertEqual(result["by_type"]["Na"]["Cl"], 0.5)
        self.assertEqual(trajd.neighbours(frames, cutoff=2, types=[1, "Cl"])["mean"], 1)

    def test_an_export_notices_that_the_array_was_reused(self):
        positions = shaking()
        result = trajd.lindemann(positions, per_atom=True)
        result.save("a.extxyz")
        np.testing.assert_array_equal(ase.io.read("a.extxyz").positions, positions[-1])
        positions[-1, 5, 1] += 1e-9
        with self.refused("conflict", "have changed"):
            result.save("a.extxyz")

    def test_what_is_no_trajectory_is_refused(self):
        positions, broken = shaking(), shaking()
        broken[7, 3, 0] = np.nan
        for code, mention, make in [
                ("invalid_parameter", "shape (12, 3, 27)", lambda: positions.transpose(0, 2, 1)),
                ("invalid_parameter", "real numbers", lambda: positions * 1j),
                ("invalid_parameter", "masked", lambda: np.ma.masked_less(positions, 0)),
                ("invalid_parameter", "int is no trajectory", lambda: 5),
                ("invalid_parameter", "list of files", lambda: ["a.xyz", "b.xyz"]),
                ("invalid_parameter", "one frame", lambda: [positions, positions]),
                ("invalid_parameter", "27 atoms", lambda: trajd.Frames(positions, ids=[1, 2])),
                ("invalid_parameter", "whole", lambda: trajd.Frames(positions, types=[1.5] * 27)),
                ("invalid_parameter", "one word", lambda: trajd.Frames(positions, names="a b")),
                ("invalid_parameter", "12 frames", lambda: trajd.Frames(positions, time=1)),
                ("invalid_parameter", "no cell",
                 lambda: trajd.Frames(positions, cell=np.ones((2, 3)))),
                ("malformed_trajectory", "frame 7", lambda: broken),
                ("atoms_changed", "frame 1", lambda: [positions[0], positions[1, 1:]]),
                ("too_few_frames", "no frame", lambda: []),
                ("too_few_frames", "no frame", lambda: iter([])),
                ("too_few_frames", "no frame", lambda: positions[:0]),
                ("too_few_atoms", "", lambda: positions[:, :0])]:
            with self.subTest(mention), self.refused(code, mention):
                trajd.lindemann(make())
        with self.refused("invalid_parameter", "step needs a whole trajectory"):
            trajd.lindemann(iter(positions), step=2)

    def test_a_sources_own_exception_reaches_the_caller(self):
        class Failing(list):
            def __getitem__(self, index):
                return 1 / 0 if index == 5 else super().__getitem__(index)

        with self.assertRaises(ZeroDivisionError):
            trajd.lindemann(Failing(shaking()))


class Ase(Case):
    def test_a_crystal_and_a_slab_have_their_coordination(self):
        self.assertEqual(trajd.structure(bulk("Cu"))["by_type"]["Cu"]["fcc"], 1)
        slab = fcc111("Cu", (2, 2, 3), vacuum=1.04)
        self.assertEqual(trajd.neighbours(slab, cutoff=3)["mean"], 10)
        self.assertEqual(trajd.neighbours(slab, cutoff=3, periodic="xyz")["mean"], 12)

    def test_atoms_give_what_their_file_does(self):
        random = np.random.default_rng(2)
        with ase.io.Trajectory("run.traj", "w") as file:
            for frame, atoms in enumerate(ase.io.read(SAMPLE, ":", "lammps-dump-text")):
                atoms.set_chemical_symbols(["Cu"] * 100 + ["Au"] * 41)
                atoms.set_momenta(random.normal(0, 2 + frame / 200, (141, 3)))
                atoms.calc = SinglePointCalculator(atoms, energy=frame / 10 + 9 * (frame > 158))
                file.write(atoms)
        expected = trajd.melting("run.traj")
        for source in (self.enter(ase.io.Trajectory("run.traj")), ase.io.read("run.traj", ":")):
            result = trajd.melting(source)
            self.assertEqual(result["units"], {"temperature": "K", "energy": "eV"})
            self.assertEqual(list(result["by_type"]), list(expected["by_type"]))
            np.testing.assert_array_equal(result["curve"]["energy"], expected["curve"]["energy"])
            self.assertAlmostEqual(result["melting_temperature"],
                                   expected["melting_temperature"], 2)
        self.assert_same(trajd.rdf(ase.io.iread("run.traj"), partials=True),
                         trajd.rdf("run.traj", partials=True))

    def test_an_energy_of_other_positions_is_not_taken(self):
        frames = [bulk("Cu", cubic=True).repeat(2) for _ in range(12)]
        calculator = EMT()
        for seed, atoms in enumerate(frames):
            atoms.rattle(0.05, seed)
            atoms.calc = calculator
        energy = frames[-1].get_potential_energy()
        curve = trajd.melting(frames, window=4)["curve"]["energy"]
        np.testing.assert_allclose(curve, [np.nan, np.nan, energy / 32])


class Universes(Case):
    def test_a_universe_gives_what_its_file_does(self):
        universe = MDAnalysis.Universe(str(DATA / "alloy.gro"), str(DATA / "alloy.dcd"))
        universe.atoms.ids = np.arange(1, 33)
        universe.trajectory[2]
        for options in (dict(), dict(start=1, step=2)):
            options.update(cutoff=3.1, per_atom=True, per_frame=True)
            self.assert_same(trajd.neighbours(universe, **options),
                             trajd.neighbours(DATA / "alloy.dcd", topology=DATA / "alloy.gro",
                                              **options))
            self.assertEqual(universe.trajectory.ts.frame, 2)
        self.assertEqual(trajd.lindemann(universe.atoms[4:9], per_atom=True)["ids"].tolist(),
                         [5, 6, 7, 8, 9])
        with self.refused("invalid_parameter", "Timestep is no trajectory"):
            trajd.lindemann(universe.trajectory)

    def test_a_selection_that_is_updated_is_followed(self):
        universe = MDAnalysis.Universe.empty(3, trajectory=True)
        universe.load_new(np.array([[[0, 0, 0], [1, 0, 0], [x, 0, 0]] for x in (9, 2)], np.float32))
        near = universe.select_atoms("prop x < 5", updating=True)
        result = trajd.neighbours(near, cutoff=4, per_frame=True)
        self.assertEqual(result["per_frame"]["max"].tolist(), [1, 2])

    def test_a_cell_that_only_hugs_the_atoms_is_open(self):
        result = trajd.lindemann(MDAnalysis.Universe(str(DATA / "shrunk-slab.dcd")), start=1)
        self.assertEqual(result["parameters"]["periodic"], "xy")
        self.assertAlmostEqual(result["index"],
                               trajd.lindemann(DATA / "shrunk-slab.dcd", start=1)["index"], 6)


if __name__ == "__main__":
    unittest.main()
