#!/usr/bin/env python3
"""Turns a LAMMPS YAML dump into a text dump, which trajd reads.

usage: yaml_to_dump.py <run.yaml >run.lammpstrj
"""

import sys
from collections.abc import Iterable, Iterator

ITEMS = {"units": "UNITS", "time": "TIME", "timestep": "TIMESTEP", "natoms": "NUMBER OF ATOMS"}


def words(text: str) -> list[str]:
    return text.replace("[", " ").replace("]", " ").replace(",", " ").split()


def header(values: dict[str, list[str]], box: list[list[str]]) -> Iterator[str]:
    for key, item in ITEMS.items():
        if key in values:
            yield f"ITEM: {item}\n{values[key][0]}"
    sides = values["boundary"]
    tilts = box[3] if len(box) > 3 else []
    flags = [low + high for low, high in zip(sides[::2], sides[1::2])]
    yield " ".join(["ITEM: BOX BOUNDS", *["xy", "xz", "yz"][:len(tilts)], *flags])
    for axis in range(3):
        yield " ".join(box[axis] + tilts[axis:axis + 1])
    yield " ".join(["ITEM: ATOMS", *values["keywords"]])


def convert(lines: Iterable[str]) -> Iterator[str]:
    """LAMMPS writes each key and each row on one line, so no YAML library is needed."""
    values: dict[str, list[str]] = {}
    box: list[list[str]] = []
    key = ""
    for line in lines:
        if not line.startswith(" "):
            key, _, value = line.partition(":")
            values[key] = words(value)
            if key == "data":
                yield from header(values, box)
                values, box = {}, []
        elif key == "box":
            box.append(words(line)[1:])
        elif key == "data" and line.rstrip().endswith("]"):
            yield " ".join(words(line)[1:])


if __name__ == "__main__":
    sys.stdout.writelines(line + "\n" for line in convert(sys.stdin))
