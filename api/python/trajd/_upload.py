"""A job with its files, as a multipart form that is written while it is sent."""
from __future__ import annotations

import math
import os
import stat
import urllib.parse
import uuid
from typing import Any, Iterable, Iterator, NamedTuple

import numpy as np

from ._error import failure
from ._frames import Block

_PIECE_BYTES = 1 << 20
_ROWS_IN_PIECE = 1 << 14


class Part(NamedTuple):
    field: str
    file_name: str | None
    pieces: Iterable[bytes]
    size: int | None


def _flat(value: Any) -> str:
    if isinstance(value, list):
        return ",".join(map(_flat, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def text_part(field: str, value: Any) -> Part:
    text = _flat(value).encode()
    return Part(field, None, [text], len(text))


def _file_pieces(path: str, size: int | None) -> Iterator[bytes]:
    """A file that grows is sent as long as it was at first."""
    left = math.inf if size is None else size
    with open(path, "rb") as file:
        while left > 0:
            piece = file.read(int(min(left, _PIECE_BYTES)))
            if not piece and size is None:
                return
            if not piece:
                raise failure("conflict", f"{path} shrank while it was sent")
            left -= len(piece)
            yield piece


def file_part(field: str, given: Any) -> Part:
    path = os.fsdecode(given)
    try:
        status = os.stat(path)
        if stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode):
            open(path, "rb").close()
    except OSError as error:
        code = "forbidden" if isinstance(error, PermissionError) else "not_found"
        raise failure(code, f"cannot read {path}: {error.strerror}; a file or a pattern on the "
                      "server goes in path=") from None
    size = status.st_size if stat.S_ISREG(status.st_mode) else None
    return Part(field, os.path.basename(path), _file_pieces(path, size), size)


def _comment(block: Block, frame: int, columns: str) -> str:
    words = []
    if block.cells is not None and block.cells.any():
        a, b, c = (" ".join(map(repr, vector))
                   for vector in block.cells[frame % len(block.cells)].tolist())
        # The daemon looks for open axes in a cell that is written as cpptraj does.
        words.append(f"Conf 1. Box X: {a} Y: {b} Z: {c}" if block.axes_are_assumed
                     else f'Lattice="{a} {b} {c}"')
    words.append("Properties=" + columns)
    if block.readings is not None:
        forms = ["timestep={:.0f}", "time={!r} ps", "temperature={!r}",
                 "energy={0!r}" + " energy_in_electronvolts={0!r}" * block.energy_is_in_ev]
        words += [form.format(value) for form, value in zip(forms, block.readings[frame].tolist())
                  if math.isfinite(value)]
    return " ".join(words + ["unwrapped=T"] * block.unwrapped)


def _extxyz(blocks: Iterable[Block]) -> Iterator[bytes]:
    """Every number is written in full, so the daemon reads the same bits."""
    for block in blocks:
        names = block.names and np.array(block.names.different)[block.names.places]
        labels = {name: values.tolist() for name, values in (
            ("species:S:1", names), ("type:I:1", block.types), ("id:I:1", block.ids))
            if values is not None}
        row = "%s " * len(labels) + "%r %r %r\n"
        for frame, positions in enumerate(block.positions):
            comment = _comment(block, frame, ":".join([*labels, "pos:R:3"]))
            text = f"{len(positions)}\n{comment}\n"
            for first in range(0, max(1, len(positions)), _ROWS_IN_PIECE):
                some = slice(first, first + _ROWS_IN_PIECE)
                rows = zip(*(label[some] for label in labels.values()), *positions[some].T.tolist())
                yield (text + "".join(row % values for values in rows)).encode()
                text = ""


def frames_part(blocks: Iterable[Block]) -> Part:
    return Part("file", "frames.extxyz", _extxyz(blocks), None)


def form_of(parts: list[Part]) -> tuple[Iterator[bytes], dict[str, str]]:
    """Returns the body and its headers."""
    boundary = uuid.uuid4().hex

    def head(part: Part) -> bytes:
        name = urllib.parse.quote(os.fsencode(part.file_name or ""), safe=" +,=@()")
        return (f'--{boundary}\r\nContent-Disposition: form-data; name="{part.field}"'
                + (f'; filename="{name}"' if name else "") + "\r\n\r\n").encode()

    end = f"--{boundary}--\r\n".encode()

    def pieces() -> Iterator[bytes]:
        for part in parts:
            yield head(part)
            yield from part.pieces
            yield b"\r\n"
        yield end

    headers = {"Content-Type": "multipart/form-data; boundary=" + boundary}
    if all(part.size is not None for part in parts):
        size = sum(len(head(part)) + (part.size or 0) + 2 for part in parts)
        headers["Content-Length"] = str(size + len(end))
    return pieces(), headers
