"""Small seeded trajectories. Only Random.random is used, whose sequence Python keeps fixed."""
import itertools
import os
import random
import shutil

from . import ROOT

BOX = 7.5
SITES = [[0.4 + 2.5 * n for n in site] for site in itertools.product(range(3), range(3), range(2))]
CUBE = f'Lattice="{BOX} 0 0 0 {BOX} 0 0 0 {BOX}"'
SKEWED = f'Lattice="{BOX} 0 0 2.5 {BOX} 0 -2.5 2.5 {BOX}"'
FORMATS = ["alloy.dcd", "alloy.dcd.xz", "alloy.xtc", "alloy.trr", "alloy.nc", "alloy.gsd",
           "alloy.gro", "alloy.extxyz", "alloy.lammpstrj.gz", "alloy-scaled.lammpstrj",
           "alloy-unwrapped.lammpstrj", "alloy-gromacs.pdb", "alloy.xdatcar", "alloy.data",
           "alloy.poscar", "alloy-gaps.trr", "sheet.gsd", "water.gro"]


def motion(frames, drift=0.0, shaking=lambda frame: 0.3):
    """Yields each frame's positions, which are never wrapped."""
    draw = random.Random(1).random
    for frame in range(frames):
        yield [[x + drift * frame + shaking(frame) * (draw() - 0.5) for x in site]
               for site in SITES]


def wrapped(places):
    return [[x % BOX for x in place] for place in places]


def xyz(places, comment="", names=("Cu", "Zn", "Cu")):
    return f"{len(places)}\n{comment}\n" + "".join(
        f"{name} {x:.3f} {y:.3f} {z:.3f}\n"
        for name, (x, y, z) in zip(itertools.cycle(names), places))


def dump(step, places, columns="x y z"):
    """A LAMMPS frame whose ids are 10, 20 and so on, listed backwards."""
    rows = []
    for atom, place in enumerate(places):
        values = [f"{x if 'xu' in columns else x % BOX:.3f}" for x in place]
        images = [str(int(x // BOX)) for x in place] if "ix" in columns else []
        rows.append(" ".join([str(10 * atom + 10), str(1 + atom % 3), *values, *images]) + "\n")
    return (f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(places)}\n"
            "ITEM: BOX BOUNDS pp pp pp\n" + f"0 {BOX}\n" * 3 + f"ITEM: ATOMS id type {columns}\n"
            + "".join(reversed(rows)))


def drifting_dump(frames, columns="x y z"):
    return "".join(dump(100 * frame, places, columns)
                   for frame, places in enumerate(motion(frames, 0.11)))


def texts():
    still, drifting = list(motion(12)), [wrapped(places) for places in motion(80, 0.11)]
    bulk = [xyz(places, CUBE) for places in drifting]
    return {
        "cluster.xyz": "".join(map(xyz, still)),
        "melting.xyz": "".join(map(xyz, motion(160, 0, lambda frame: 0.2 + (frame > 85) * 1.5))),
        "bulk.xyz": "".join(bulk),
        "part-2.xyz": "".join(bulk[:30]),
        "part-10.xyz": "".join(bulk[30:]),
        "skewed.xyz": "".join(xyz(places, SKEWED) for places in still),
        "slab.xyz": "".join(xyz(places, CUBE + ' pbc="T T F"') for places in still),
        "breathing.xyz": "".join(
            xyz(places, CUBE.replace(str(BOX), f"{BOX + 0.05 * frame:.2f}"))
            for frame, places in enumerate(drifting[:12])),
        "wrapped.dump": drifting_dump(80),
        "unwrapped.dump": drifting_dump(80, "xu yu zu"),
        "images.dump": drifting_dump(80, "x y z ix iy iz"),
        "coarse.dump": "".join(dump(n, places) for n, places in enumerate(motion(6, 3.3))),
        "shrinking.dump": "".join(dump(n, places[:18 - n]) for n, places in enumerate(still)),
        "growing.dump": "".join(dump(n, places[:6 + n]) for n, places in enumerate(still)),
        "gap.dump": "".join(dump(n, places * (n != 2)) for n, places in enumerate(still)),
        "late.dump": "".join(dump(n, places * (n > 1)) for n, places in enumerate(still)),
        "restarted.dump": "".join(dump(n, places) for n, places in zip((0, 1, 1, 2, 0), still)),
        "retyped.xyz": xyz(still[0], CUBE) + xyz(still[1], CUBE, ("Zn", "Cu", "O")),
        "coincident.xyz": "".join(xyz(places + places[:1]) for places in still),
        "truncated.xyz": "".join(bulk[:5])[:-60],
        "damaged.xyz": bulk[0] + bulk[1].replace("Zn ", "Zn ?", 1) + bulk[2],
        "one-frame.xyz": bulk[0],
        "one-atom.xyz": "".join(xyz(places[:1], CUBE) for places in still),
        "prose.txt": "This is no trajectory.\n" * 5,
    }


def write_file(path, text):
    """Gives the file a time in whole seconds, which an archive keeps exactly."""
    path.write_text(text)
    os.utime(path, (1e9, 1e9))


def write_inputs(folder):
    for name, text in texts().items():
        write_file(folder / name, text)
    for name in FORMATS:
        shutil.copyfile(ROOT / "tests/data" / name, folder / name)
