"""An analysis of a whole trajectory, in this process."""
from __future__ import annotations

from typing import Any, Callable

from ._analysis import Analysis
from ._declarations import Declaration
from ._error import invalid
from ._job import Job
from ._options import job_of
from ._progress import Display, Wish
from ._result import Result, announce
from ._sources import Reader, is_path, no_frames, with_cells


def _run(name: str, source: Any, options: dict[str, Any], display: Display) -> Result:
    if (source is None) == (options.get("path") is None):
        raise invalid("source", f"{name} needs one trajectory: a path, an array, ASE Atoms or an "
                      "MDAnalysis Universe")
    frames = None
    if is_path(source):
        options["path"] = source
    elif source is not None:
        source = with_cells(source, options)
        reader = Reader(name, options)
        frames = reader.source(source)
        if frames is None:
            analysis = Analysis(name, **options)
            analysis._add(reader.blocks(source), display)
            return analysis._result()
        if len(frames) == 0:
            raise no_frames()
    job = Job()
    try:
        job.open(job_of(name, options), frames)
        job.run(display)
    finally:
        if frames is not None:
            frames._rewind()
    return job.result()


def function_for(analysis: Declaration) -> Callable[..., Result]:
    def call(source: Any = None, *, progress: Wish = None, **options: Any) -> Result:
        with Display(analysis["name"], progress) as display:
            result = _run(analysis["name"], source, options, display)
            display.end(result["frames"])
        return announce(result)

    return call
