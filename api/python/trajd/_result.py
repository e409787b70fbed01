"""A result, and its plots and exports."""
from __future__ import annotations

import contextlib
import os
import tempfile
import uuid
import warnings
from typing import IO, Any, Iterator, Literal, Mapping, Protocol

from ._error import Error, ResultWarning, failure, invalid
from ._native import DECLARATIONS, Handle
from ._values import LAYOUTS, converted


class Exporter(Protocol):
    """The job that made a result, here or on a daemon."""

    def reads(self, path: str) -> bool: ...

    def export(self, ending: str, choices: Mapping[str, str], file: IO[bytes]) -> None: ...


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    """A plain file appears only once it is whole. A link or a pipe is written through."""
    if os.path.islink(path) or (os.path.exists(path) and not os.path.isfile(path)):
        with open(path, "wb") as file:
            yield file
        return
    draft = f"{path}.{uuid.uuid4().hex[:8]}.part"
    try:
        with open(draft, "xb") as file:
            yield file
        os.replace(draft, path)
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


class Plot:
    """A plot, which a notebook shows. `svg` is its text."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def _repr_svg_(self) -> str:
        return self.svg


class Result(Mapping[str, Any]):
    """The fields of the daemon's JSON, with read-only NumPy arrays for its lists of numbers.

    An undefined number is None, or NaN within an array. A notebook shows the first plot.
    """

    __module__ = "trajd"

    def __init__(self, tree: dict[str, Any], exporter: Exporter | None = None,
                 arrays: Handle | None = None) -> None:
        self._tree = tree
        self._exporter = exporter
        self._arrays = arrays
        self._fields: dict[str, Any] = {}

    def __getitem__(self, key: str) -> Any:
        # A pair list is copied to give it one type of number, so that waits until it is wanted.
        if key not in self._fields:
            layouts = LAYOUTS.get(self._tree["analysis"], {})
            self._fields[key] = converted(self._tree[key], layouts.get(key), self._arrays)
        return self._fields[key]

    def __contains__(self, key: object) -> bool:
        return key in self._tree

    def __iter__(self) -> Iterator[str]:
        return iter(self._tree)

    def __len__(self) -> int:
        return len(self._tree)

    def __repr__(self) -> str:
        shown = (f"{key}={value:.6g}" if isinstance(value, float)
                 else key if isinstance(value, (dict, list)) else f"{key}={value!r}"
                 for key, value in self._tree.items() if key not in ("job", "analysis"))
        return f"<trajd.Result of {self._tree['analysis']}: {', '.join(shown)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (dict(self),)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def _job(self) -> Exporter:
        if not self._exporter:
            raise failure("conflict", "a result that was pickled or copied has only its values; "
                          "plot and save it before that")
        return self._exporter

    def plot(self, name: str | None = None) -> Plot:
        """Gives the plot with this name, or the first. An unknown name's error lists them."""
        with tempfile.TemporaryFile() as file:
            self._job().export("svg", {} if name is None else {"plot": name}, file)
            file.seek(0)
            return Plot(file.read().decode())

    def _repr_svg_(self) -> str | None:
        try:
            return self.plot().svg
        except Error:
            return None

    def save(self, path: str | os.PathLike[str], *, table: str | None = None,
             plot: str | None = None, frames: Literal["all", "first", "last"] | None = None
             ) -> None:
        """Saves the result as .json, .csv, .svg, .lammpstrj or .extxyz, by the path's ending.

        `table` chooses among the tables for CSV, `plot` among the plots for SVG, and `frames`
        among the frames of a trajectory, which has the per-atom values as columns.
        """
        name, forms = os.fsdecode(path), DECLARATIONS["forms"]
        ending = os.path.splitext(name)[1][1:].lower()
        if ending not in forms:
            raise invalid("path", f"{name} must end in one of ." + ", .".join(forms))
        given = {"table": table, "plot": plot, "frames": frames}
        choices = {key: value for key, value in given.items() if value is not None}
        for key in choices:
            if key != forms[ending]["choice"]:
                raise invalid(key, f"{key} does not go with .{ending}")
        if self._job().reads(name):
            raise invalid("path", f"saving would replace {name}, which the job reads")
        with _replacing(name) as file:
            self._job().export(ending, choices, file)


def announce(result: Result) -> Result:
    """Passes a result's warnings on to Python's, as from the line that called the analysis."""
    for warning in result["warnings"]:
        warnings.warn(f"{warning['message']} ({warning['code']})", ResultWarning, stacklevel=3)
    return result
