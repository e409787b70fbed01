"""record_release.py BUILD NAME: keeps what a release's build answers, as
release/records/NAME.json.xz. Files that are there never change.
"""
import json
import lzma
import sys
from pathlib import Path

from release import RECORDS, answers, library, programs, routes

OBSERVERS = [answers.answers, answers.exports, answers.accumulators, routes.openapi, routes.routes,
             programs.trajd, programs.trajctl, programs.trajd_mpi, library.library]


def main(build, name):
    record = {observe.__name__: observe(Path(build).resolve()) for observe in OBSERVERS}
    RECORDS.mkdir(exist_ok=True)
    with lzma.open(RECORDS / f"{name}.json.xz", "xt") as file:
        json.dump(record, file, allow_nan=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
