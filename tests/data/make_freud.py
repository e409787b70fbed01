"""Writes freud.extxyz: a hot and a molten fcc crystal in a skewed cell, with freud's q4 and q6.

    micromamba create -y -p build/freud -c conda-forge freud
    build/freud/bin/python tests/data/make_freud.py
"""
from pathlib import Path

import freud
import numpy as np

CUTOFF = 3.1
CELLS = 4


def main():
    random = np.random.default_rng(1)
    # These are fcc's primitive vectors, laid as freud needs them.
    cell = np.round(CELLS * 2.556 * np.array(
        [[1, 0, 0], [1 / 2, 3 ** .5 / 2, 0], [1 / 2, 3 ** .5 / 6, (2 / 3) ** .5]]), 4)
    box = freud.Box.from_matrix(cell.T)
    sites = np.indices((CELLS,) * 3).reshape(3, -1).T @ cell / CELLS
    with Path(__file__).with_name("freud.extxyz").open("w") as file:
        for width in (0.15, 0.6):
            positions = np.round(sites + width * random.standard_normal(sites.shape), 4)
            orders = [freud.order.Steinhardt(degree).compute(
                (box, box.wrap(positions)), {"r_max": CUTOFF}).particle_order for degree in (4, 6)]
            lattice = " ".join(str(number) for number in cell.ravel())
            file.write(f'{len(sites)}\nLattice="{lattice}" freud={freud.__version__} '
                       "Properties=species:S:1:pos:R:3:q4:R:1:q6:R:1\n")
            np.savetxt(file, np.column_stack([positions, *orders]), "Cu %.4f %.4f %.4f %.6f %.6f")


main()
