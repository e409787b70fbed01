"""Gives a result's arrays as NumPy's, alike from the library's memory and from a daemon's JSON."""
from __future__ import annotations

from typing import Any, Dict

import numpy as np

from ._declarations import Declaration
from ._frames import Array
from ._native import DECLARATIONS, Handle, library

# The library's tree has an object with this key in place of each array.
_ARRAY_KEY = "\narray"

# A tree of the outputs' keys, with * for a type's name. Its leaves are their layouts.
Layouts = Dict[str, Any]


def _layouts_of(outputs: list[Declaration]) -> Layouts:
    tree: Layouts = {}
    for output in outputs:
        *outer, last = output["path"].split(".")
        place = tree
        for key in outer:
            place = place.setdefault(key, {})
        place[last] = _layouts_of(output["items"]) if output["items"] else output["layout"]
    return tree


LAYOUTS = {analysis["name"]: {"ids": "q", "series_frames": "q", **_layouts_of(analysis["outputs"])}
           for analysis in DECLARATIONS["analyses"]}


class _Memory:
    """Shows NumPy some of the library's memory, and keeps that until the last array has gone."""

    def __init__(self, arrays: Handle, place: int, size: int) -> None:
        self._arrays = arrays
        self.__array_interface__ = {"data": (library.bridge_arrays_at(arrays, place), True),
                                    "shape": (size,), "typestr": "|u1", "version": 3}


def _held_array(arrays: Handle, place: Declaration) -> Array:
    layout = place["layout"]
    row = np.dtype(layout if len(layout) == 1 else ",".join(layout))
    count = place["rows"] * place["repeat"]
    values = np.asarray(_Memory(arrays, place["held"], count * row.itemsize)).view(row)
    if row.names:
        values = np.stack([values[name] for name in row.names], axis=1).astype(float, copy=False)
    return values.reshape(-1 if place["flat"] else (place["rows"], place["repeat"] * len(layout)))


def _listed_array(values: list[Any], layout: str) -> Array:
    if len(layout) > 1:
        return np.array(values, np.float64).reshape(-1, len(layout))
    return np.array(values, layout)


def converted(node: Any, layouts: Layouts | str | None, arrays: Handle | None) -> Any:
    if isinstance(node, dict) and arrays and _ARRAY_KEY in node:
        array = _held_array(arrays, node[_ARRAY_KEY])
    elif isinstance(node, list) and isinstance(layouts, str) and layouts != "s":
        array = _listed_array(node, layouts)
    elif isinstance(node, dict):
        inner = layouts if isinstance(layouts, dict) else {}
        return {key: converted(value, inner.get(key, inner.get("*")), arrays)
                for key, value in node.items()}
    elif isinstance(node, list):
        return [converted(item, layouts, arrays) for item in node]
    else:
        return node
    array.flags.writeable = False
    return array
