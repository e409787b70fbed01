"""Finds the jumps in the potential energy of a study's log. It shares nothing with trajd."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness import Json
from melting_studies import Study

ROW = re.compile(r"^ *\d+(?: +[-+.\de]+){4} *$", re.MULTILINE)
# A step that is lower than this many deviations of the noise is no transition.
LEAST_HEIGHT = 2.0


@dataclass
class Step:
    frame: float
    width: float
    height: float
    noise: float
    fitted: Any


def read_log(path: Path) -> tuple[Any, Any]:
    """The temperature and the potential energy of each frame, after the preparation."""
    recorded = path.read_text().split("reset_timestep")[-1]
    rows = np.array([row.split() for row in ROW.findall(recorded)], float)
    _, first_of_step = np.unique(rows[:, 0], return_index=True)
    return rows[first_of_step, 1], rows[first_of_step, 2]


def fit_step(frames: Any, abscissa: Any, energy: Any) -> Step:
    """The best two lines in `abscissa` that a tanh in `frames` joins, by a search on a grid."""
    count = len(frames)

    def fit(frame: float, width: float) -> Step:
        after = (1 + np.tanh((frames - frame) / width)) / 2
        x = abscissa - np.interp(frame, frames, abscissa)
        terms = np.column_stack([np.ones(count), after, x, x * after])
        weights = np.linalg.lstsq(terms, energy, rcond=None)[0]
        fitted = terms @ weights
        return Step(frame, width, float(weights[1]), float(np.std(energy - fitted)), fitted)

    def best(middles: Any) -> Step:
        return min((fit(frame, width) for frame in middles
                    for width in count * np.geomspace(0.002, 0.08, 8)), key=lambda s: s.noise)

    rough = best(frames[0] + count * np.linspace(0.08, 0.92, 43))
    return best(rough.frame + count * np.linspace(-0.02, 0.02, 21))


def set_temperatures(study: Study) -> Any:
    """What the thermostat aims at in each frame."""
    legs = [np.linspace(first, last, frames + 1)[1:] for first, last, frames in study.legs]
    return np.concatenate([[study.legs[0][0]], *legs])


def steps(study: Study, energy: Any) -> list[tuple[Any, Step]]:
    """The frames and the fit of each transition aimed at. A ramp has one in each leg."""
    corners = study.corners
    spans = [(0, corners[-1])] if study.holds else list(zip(corners, corners[1:]))
    abscissa = set_temperatures(study) if study.holds else np.arange(len(energy))
    ranges = [np.arange(first, last + 1) for first, last in spans[:len(study.expected)]]
    return [(frames, fit_step(frames, abscissa[frames], energy[frames])) for frames in ranges]


def temperature_at(study: Study, measured: Any, frame: float) -> float:
    if study.power:
        weights = np.exp(-0.5 * ((np.arange(len(measured)) - frame) / (0.02 * len(measured))) ** 2)
        return float(np.average(measured, weights=weights))
    if study.holds:
        hold = max(1, int(np.searchsorted(study.corners, frame)) - 1)
        return (study.legs[hold - 1][0] + study.legs[hold][0]) / 2
    return float(np.interp(frame, np.arange(len(measured)), set_temperatures(study)))


def true_transitions(study: Study, log: Path) -> list[Json]:
    measured, energy = read_log(log)
    # A set of files has no frame at step 0.
    first_frame = 1 if study.file_per_leg else 0
    return [{"direction": "melting" if aim == "m" else "freezing",
             "frame": round(step.frame - first_frame, 1), "width_frames": round(step.width, 1),
             "temperature": float(f"{temperature_at(study, measured, step.frame):.4g}")}
            for aim, (_, step) in zip(study.expected, steps(study, energy))
            if (step.height if aim == "m" else -step.height) > LEAST_HEIGHT * step.noise]


def is_gradual(study: Study, transitions: list[Json]) -> bool:
    """Whether a run that is heated past its melting point shows no jump, and so has no truth."""
    return "m" in study.expected and all(true["direction"] != "melting" for true in transitions)


def stated_temperatures(study: Study) -> Json:
    """The parameters that tell the protocol without a log. Constant power has none."""
    if study.power:
        return {}
    if study.file_per_leg:
        return {"file_temperatures": "name"}
    if len(study.legs) == 1:
        return {"temperature": list(study.legs[0][:2])}
    points = {0: study.legs[0][0]}
    for (first, last, frames), corner in zip(study.legs, study.corners):
        if first != points[corner]:
            points[corner + 1] = first
        points[corner + frames] = last
    return {"ramp": ",".join(f"{frame}:{kelvin:g}" for frame, kelvin in points.items())}
