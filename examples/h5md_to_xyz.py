#!/usr/bin/env python3
"""Turns an H5MD file into extended XYZ, which trajd reads. It needs h5py.

usage: h5md_to_xyz.py run.h5md [GROUP] >run.xyz

GROUP is one of those under "particles", and is needed only where there are several.
"""

import sys
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

ANGSTROMS = {"": 1, "Angstrom": 1, "angstrom": 1, "Å": 1, "nm": 10, "pm": 0.01}


def text(value: Any) -> str:
    return value.decode() if isinstance(value, bytes) else str(value)


def at(element: Any, frame: int) -> Any:
    """An element is a dataset if it is constant, and otherwise a group with a value a frame."""
    return element[()] if isinstance(element, h5py.Dataset) else element["value"][frame]


def lengths_at(element: Any, frame: int) -> Any:
    dataset = element if isinstance(element, h5py.Dataset) else element["value"]
    unit = text(dataset.attrs.get("unit", ""))
    if unit not in ANGSTROMS:
        sys.exit(f"{dataset.name} is in '{unit}', which is no unit of length known here")
    return at(element, frame).astype(float) * ANGSTROMS[unit]


def comment(group: Any, frame: int) -> str:
    words = ["Properties=species:S:1:pos:R:3" + ":id:I:1" * ("id" in group)]
    box = group.get("box", {})
    if "edges" in box:
        edges = lengths_at(box["edges"], frame)
        cell = np.diag(edges) if edges.ndim == 1 else edges
        flags = ["T" if text(side) == "periodic" else "F" for side in box.attrs["boundary"]]
        words += [f'Lattice="{" ".join(map(str, cell.flat))}"', f'pbc="{" ".join(flags)}"']
    steps = group["position"].get("step")
    if steps is not None and steps.ndim == 1:
        words.append(f"step={steps[frame]}")
    return " ".join(words)


def convert(group: Any) -> Iterator[str]:
    frames, atoms, dimensions = group["position/value"].shape
    if dimensions != 3:
        sys.exit(f"the positions have {dimensions} dimensions, and only 3 are converted")
    for frame in range(frames):
        yield f"{atoms}\n{comment(group, frame)}"
        species = at(group["species"], frame) if "species" in group else [1] * atoms
        ids = at(group["id"], frame) if "id" in group else [""] * atoms
        for kind, (x, y, z), number in zip(species, lengths_at(group["position"], frame), ids):
            yield f"{text(kind)} {x} {y} {z} {number}"


def main() -> None:
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    particles = h5py.File(sys.argv[1], "r")["particles"]
    names = sys.argv[2:] or list(particles)
    if len(names) != 1 or names[0] not in particles:
        sys.exit(f"name one of the groups {', '.join(particles)}")
    sys.stdout.writelines(line + "\n" for line in convert(particles[names[0]]))


if __name__ == "__main__":
    main()
