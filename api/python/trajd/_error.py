"""What goes wrong, and what may have."""
from __future__ import annotations

from typing import Any, Mapping


class Error(Exception):
    """A failure, with the fields of the daemon's problem.

    `code` is stable, such as "malformed_trajectory". `parameter`, `frame` (from 0) and `line`
    (from 1) say where, or are None. `problem` has all of them as a dict.
    """

    __module__ = "trajd"

    def __init__(self, problem: Mapping[str, Any]) -> None:
        super().__init__(dict(problem))
        self.problem = dict(problem)
        self.code: str = problem["code"]
        self.detail: str = problem["detail"]
        self.parameter: str | None = problem.get("parameter")
        self.frame: int | None = problem.get("frame")
        self.line: int | None = problem.get("line")

    def __str__(self) -> str:
        return self.detail


class ResultWarning(UserWarning):
    """One of a result's `warnings`: a number may not mean what it seems to."""

    __module__ = "trajd"


def failure(code: str, detail: str) -> Error:
    return Error({"code": code, "detail": detail})


def invalid(parameter: str, detail: str) -> Error:
    return Error({"code": "invalid_parameter", "detail": detail, "parameter": parameter})
