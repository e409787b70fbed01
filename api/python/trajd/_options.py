"""Turns keywords into the JSON of a job. The library checks them, as it does the daemon's."""
from __future__ import annotations

import json
import math
import os
from typing import Any, Iterable, Mapping

import numpy as np

from ._declarations import Declaration
from ._error import invalid
from ._native import DECLARATIONS, check, library

_ROWS = {analysis["name"]: {name: row for row in analysis["parameters"]
                            for name in (row["name"], row["alias"])}
         for analysis in DECLARATIONS["analyses"]}


def text_of_path(path: str | bytes | os.PathLike[Any]) -> str:
    """A name that is not UTF-8 goes as Latin-1, under which the library also looks for it."""
    name = os.fsencode(path)
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("latin-1")


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, (bool, str)):
        return value
    if isinstance(value, int):
        return value if abs(value) < 2**63 else str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, (bytes, os.PathLike)):
        return text_of_path(value)
    if hasattr(value, "__array__"):
        return _plain(name, np.asarray(value).tolist())
    if isinstance(value, Iterable):
        return [_plain(name, item) for item in value]
    raise invalid(name, f"{name} cannot be {type(value).__name__}")


def _joined(item: Any, separators: str = ":-") -> Any:
    """The pair (200, 1200) is 200:1200, and (("Cu", "O"), 2.4) is Cu-O:2.4."""
    if not isinstance(item, list):
        return item
    return separators[0].join(str(_joined(part, separators[-1])) for part in item)


def _ranges(ids: list[Any]) -> Any:
    """A list may be longer than the library takes, but its runs of ids seldom are."""
    if not ids or any(type(item) is not int for item in ids):
        return ids
    runs: list[list[int]] = []
    for item in sorted(ids):
        if runs and item <= runs[-1][1] + 1:
            runs[-1][1] = item
        else:
            runs.append([item, item])
    return [first if first == last else f"{first}-{last}" for first, last in runs]


def _value(name: str, row: Declaration | None, value: Any) -> Any:
    if name in ("max_memory", "max_output"):
        return str(value)
    if row and (row["names_file"] or name == "path") and isinstance(value, (str, os.PathLike)):
        return text_of_path(value)
    value = _plain(name, value.items() if isinstance(value, Mapping) else value)
    if row and isinstance(value, list) and row["kind"] == "texts":
        return [_joined(item) for item in value]
    return _ranges(value) if row and isinstance(value, list) and row["kind"] == "ranges" else value


def job_of(analysis: str, options: Mapping[str, Any]) -> dict[str, Any]:
    rows = _ROWS.get(analysis, {})
    if "analysis" in options:
        raise invalid("analysis", f"{analysis} has no parameter 'analysis'")
    given = {name: _value(name, rows.get(name), value) for name, value in options.items()
             if value is not None}
    return {**given, "analysis": analysis}


def encode(job: Mapping[str, Any]) -> bytes:
    return json.dumps(job).encode()


def check_each(job: Mapping[str, Any]) -> None:
    check(library.bridge_check(encode(job)))


def names_file(analysis: str, name: str) -> bool:
    return bool(name in _ROWS[analysis] and _ROWS[analysis][name]["names_file"])
