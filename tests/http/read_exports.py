"""Reads each file with a reader that is not trajd's, and prints what it holds, by name, as JSON."""
import csv
import json
import re
import sys
from typing import Any, Callable
from xml.etree import ElementTree


def read_table(path: str) -> Any:
    with open(path, newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file, strict=True)
    assert all(len(row) == len(names) for row in rows), f"{path} is ragged"
    return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def read_plot(path: str) -> Any:
    """Takes the numbers off the drawing as a person would: by the labels of its ticks."""
    root = ElementTree.parse(path).getroot()

    def drawn(kind: str) -> list[ElementTree.Element]:
        return root.findall(f".//*[@class='{kind}']")

    def scale(axis: str, to_tick: float) -> Callable[[float], float]:
        ticks = [(float(tick.attrib[axis]) + to_tick, float(tick.text or ""))
                 for tick in drawn(axis)] or [(0, 0), (1, 1)]
        (first, low), (last, high) = ticks[0], ticks[-1]
        return lambda place: low + (place - first) * (high - low) / (last - first)

    x, y = scale("x", 0), scale("y", -4)
    return {
        "tags": " ".join(sorted({node.tag.split("}")[1] for node in root.iter()})),
        "text": "\n".join(node.text or "" for node in root.findall(".//{*}text")),
        "curves": [[(x(float(a)), y(float(b)))
                    for a, b in re.findall(r"[ML](\S+) ([^ML]+)", curve.attrib["d"])]
                   for curve in drawn("curve")],
        "bars": [(x(float(bar.attrib["x"]) + float(bar.attrib["width"]) / 2),
                  y(float(bar.attrib["y"]))) for bar in drawn("bar")],
        "marks": [x(float(mark.attrib["x1"])) for mark in drawn("mark")],
    }


def read_frames(path: str) -> Any:
    import ase.io  # slow, so only where it is needed
    kind = "lammps-dump-text" if path.endswith(".lammpstrj") else "extxyz"
    return [{"symbols": frame.get_chemical_symbols(),
             "pbc": "".join("FT"[int(axis)] for axis in frame.pbc),
             "cell": frame.cell.array.tolist(),
             "distances": frame.get_distances(0, range(len(frame)), mic=True).tolist(),
             **{name.removeprefix("v_"): array.reshape(-1).tolist()
                for name, array in frame.arrays.items()}}
            for frame in ase.io.read(path, ":", kind)]


READERS = {"csv": read_table, "svg": read_plot}

if __name__ == "__main__":
    json.dump({path: READERS.get(path.split(".")[-1], read_frames)(path) for path in sys.argv[1:]},
              sys.stdout)
