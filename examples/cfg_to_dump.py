#!/usr/bin/env python3
"""Joins the CFG files of a LAMMPS run into a text dump, which trajd reads.

usage: cfg_to_dump.py run.*.cfg >run.lammpstrj

The last number in a file's name is its timestep. CFG cannot mark an axis as open, so all are
periodic. Atoms have ids only if the dump listed id after the position.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# LAMMPS shrinks unwrapped positions by this factor about the box's centre, and gives it as A.
UNWRAPPED_SCALE = 10


def timestep(path: Path) -> int:
    return int(re.findall(r"\d+", "0 " + path.name)[-1])


def convert(path: Path) -> Iterator[str]:
    lines = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    header = {key.strip(): value.split()[0]
              for key, equals, value in (line.partition("=") for line in lines) if equals}
    scale = float(header.get("A", 1))
    if ".NO_VELOCITY." not in lines or scale not in (1, UNWRAPPED_SCALE):
        sys.exit(f"{path} is not from LAMMPS; try: ase convert -i cfg {path} out.extxyz")
    yield f"ITEM: TIMESTEP\n{timestep(path)}"
    yield f"ITEM: NUMBER OF ATOMS\n{header['Number of particles']}"
    yield "ITEM: BOX BOUNDS abc origin pp pp pp"
    for row in "123":
        yield " ".join([header[f"H0({row},{column})"] for column in "123"] + ["0"])
    others = [value for key, value in header.items() if key.startswith("auxiliary")]
    yield " ".join(["ITEM: ATOMS element", "xs ys zs" if scale == 1 else "xsu ysu zsu", *others])
    element = ""
    for words in (line.split() for line in lines if "=" not in line):
        # A line with one word is a mass, or the element that follows it.
        if len(words) == 1:
            element = words[0]
        elif words:
            position = [f"{(float(word) - 0.5) * scale + 0.5:.12g}" for word in words[:3]]
            yield " ".join([element, *position, *words[3:]])


if __name__ == "__main__":
    for name in sorted(map(Path, sys.argv[1:]), key=timestep):
        sys.stdout.writelines(line + "\n" for line in convert(name))
