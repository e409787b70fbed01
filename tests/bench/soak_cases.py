"""The soak's jobs, each with the bits that an unbroken run on one thread gives."""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT, Daemon, Json, data_file
from lindemann_inputs import crystal, particle

# These tell how a result came about, and may differ.
ORIGIN = ("job", "parameters", "source", "provenance")
# A full disk may cost a job its accumulators, and other jobs may make it take more passes.
# Neither changes a number.
HARMLESS_WARNINGS = ("accumulators_lost", "more_passes")


@dataclass
class Case:
    analysis: str
    file: Path
    parameters: Json
    digest: str = ""
    frames: int = 0

    @property
    def is_small(self) -> bool:
        """Small files are also sent, streamed and followed."""
        return self.file.suffix != ".dcd"


def digest(result: Json) -> str:
    """Python writes a float with all its bits."""
    kept = {key: value for key, value in result.items() if key not in ORIGIN}
    kept["warnings"] = [warning["code"] for warning in result["warnings"]
                        if warning["code"] not in HARMLESS_WARNINGS]
    return hashlib.sha256(json.dumps(kept, sort_keys=True).encode()).hexdigest()


def make_cases() -> list[Case]:
    copper = data_file("copper.lammpstrj",
                       lambda path: shutil.copy(ROOT / "sample/copper.lammpstrj", path))
    cluster, bulk = particle(309, 200).dump(), crystal((5, 5, 5), 100).dump()
    long_cluster, long_bulk = particle(1103, 2000).dcd(), crystal((10, 10, 10), 150).dcd()
    series = {"per_atom": True, "per_frame": True}
    cases = [
        Case("lindemann", cluster, {**series, "window": 10}),
        Case("lindemann", bulk, {"cutoff": 3.1, "per_atom_per_frame": True, "every": 5}),
        Case("lindemann", long_cluster, {**series, "window": 50}),
        Case("neighbours", bulk, {"cutoff": 3.1, "pairs": True, "step": 10}),
        Case("neighbours", cluster, {**series, "cutoff": 4}),
        Case("neighbours", long_bulk, {**series, "cutoff": 8}),
        Case("neighbours", bulk, {**series, "voronoi": True, "min_face": 0.01}),
        Case("rdf", bulk, {"r_max": 8, "bins": 100}),
        Case("rdf", long_bulk, {"r_max": 12, "bins": 200}),
        Case("structure", cluster, series),
        Case("structure", long_bulk, series),
        Case("msd", bulk, series),
        Case("msd", long_cluster, {**series, "drift": "keep"}),
        Case("melting", copper, {"window": 10}),
        Case("melting", long_cluster, {"window": 50}),
    ]
    with Daemon(threads=1) as daemon:
        missing = set(daemon.call("GET", "/v1/info")["analyses"]) - {c.analysis for c in cases}
        if missing:
            raise RuntimeError(f"the soak has no case of {', '.join(missing)}")
        for case in cases:
            result = daemon.result(daemon.run(case.analysis, path=case.file, **case.parameters))
            case.digest, case.frames = digest(result), result["frames"]
    return cases
