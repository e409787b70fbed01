"""Analysis, held to the functions on the same frames."""
import unittest

import ase.units
import MDAnalysis
import numpy as np
from ase.build import bulk
from ase.calculators.emt import EMT
from ase.md.verlet import VelocityVerlet

import trajd
from support import DATA, Case, lindemann_of, sample_positions, shaking


class FrameByFrame(Case):
    def test_each_result_is_that_of_the_frames_so_far(self):
        positions, cell = shaking(), np.eye(3) * 7.5
        for name, options in [("lindemann", dict(per_atom_per_frame=True, every=5)),
                              ("neighbors", dict(cutoff=3, pairs=True, per_frame=True)),
                              ("rdf", dict(r_max=10)), ("structure", dict(per_atom=True))]:
            live, results = trajd.Analysis(name, **options), {}
            buffer = np.empty((27, 3))
            for frame in positions:
                buffer[:] = frame
                live.add(buffer, cell=cell)
                if live.frames in (7, 12):
                    results[live.frames] = live.result()
            for frames, result in results.items():
                with self.subTest(name, frames=frames):
                    whole = getattr(trajd, name)(positions[:frames], cell=cell, **options)
                    self.assert_same(result, whole)
                    result.save("a.csv"), whole.save("b.csv")
                    self.assertEqual(open("a.csv").read(), open("b.csv").read())

    def test_ids_may_come_in_any_order_as_from_lammps(self):
        positions, live = shaking(), trajd.Analysis("lindemann", per_atom=True)
        self.assertIsNone(live.value)
        for seed, frame in enumerate(positions):
            order = np.random.default_rng(seed).permutation(27).astype(np.int32)
            live.add(frame[order], ids=order + 1, types=order % 2 + 1)
        np.testing.assert_allclose(live.result()["per_atom"], lindemann_of(positions), 1e-5)
        self.assertAlmostEqual(live.value, lindemann_of(positions).mean(), 6)
        self.assertAlmostEqual(live.result()["by_type"]["2"],
                               lindemann_of(positions)[1::2].mean(), 6)

    def test_measured_temperatures_give_the_melting_point(self):
        live = trajd.Analysis("melting")
        for frame, positions in enumerate(sample_positions()):
            live.add(positions, temperature=500 + 700 * frame / 279, energy=9.0 * (frame > 158))
        result = live.result()
        self.assertAlmostEqual(result["melting_temperature"], 900, delta=20)
        self.assertAlmostEqual(result["transitions"][0]["latent_heat"], 9 / 141, delta=0.005)

    def test_it_can_be_attached_to_ases_dynamics(self):
        atoms = bulk("Cu", cubic=True).repeat(2)
        atoms.rattle(0.1, 1)
        atoms.calc = EMT()
        dynamics, seen = VelocityVerlet(atoms, 5 * ase.units.fs), []
        live, stated = trajd.Analysis("melting", window=4), trajd.Analysis("melting", window=4)
        dynamics.attach(live.add, 1, atoms)
        dynamics.attach(lambda: stated.add(atoms, temperature=77))
        dynamics.attach(lambda: seen.append(atoms.get_potential_energy() / 32))
        dynamics.run(11)
        for result in (live.result(), stated.result()):
            np.testing.assert_allclose(result["curve"]["energy"],
                                       np.reshape(seen, (3, 4)).mean(axis=1))
        np.testing.assert_allclose(stated.result()["curve"]["temperature"], 77)

    def test_a_universe_adds_its_present_frame(self):
        universe = MDAnalysis.Universe(str(DATA / "alloy.gro"), str(DATA / "alloy.dcd"))
        live = trajd.Analysis("rdf", partials=True)
        for _ in universe.trajectory:
            live.add(universe)
        self.assert_same(live.result(), trajd.rdf(universe, partials=True))

    def test_mistakes(self):
        with self.refused("invalid_parameter", "must be one of"):
            trajd.Analysis("rdff")
        with self.refused("invalid_parameter", "the nearest is r_max"):
            trajd.Analysis("rdf", rmax=3)
        positions, live = shaking(), trajd.Analysis("lindemann", per_atom=True)
        with self.refused("too_few_frames", "no frame"):
            live.result()
        with self.refused("invalid_parameter", "shape"):
            live.add(positions[0].T)
        live.add(positions)
        with self.refused("conflict", "not kept"):
            live.result().save("a.extxyz")
        for call in (lambda: live.add(positions[0, 1:]), live.result):
            with self.refused("atoms_changed", "frame 12"):
                call()


if __name__ == "__main__":
    unittest.main()
