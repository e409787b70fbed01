"""Finds the jumps in the potential energy of a study's log. It shares no code with trajd.

A small particle's energy is noisy, and each way to find its jump goes astray now and then: a fitted
step slides down a curved flank, and the largest rise can be a swing of the thermostat. So the
reference on a ramp is the median of five ways.
"""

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
# The rise in energy is taken between stretches that are these shares of the run.
RISE_SHARES = (0.04, 0.06, 0.08)


@dataclass
class Step:
    frame: float
    height: float
    noise: float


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
        return Step(frame, float(weights[1]), float(np.std(energy - terms @ weights)))

    def best(middles: Any) -> Step:
        return min((fit(frame, width) for frame in middles
                    for width in count * np.geomspace(0.002, 0.08, 8)), key=lambda s: s.noise)

    rough = best(frames[0] + count * np.linspace(0.08, 0.92, 43))
    return best(rough.frame + count * np.linspace(-0.02, 0.02, 21))


def fit_offset(frames: Any, energy: Any) -> float:
    """Where one straight line is best cut and raised."""
    def noise(first: int) -> float:
        terms = np.column_stack([np.ones(len(frames)), frames, frames >= first])
        weights = np.linalg.lstsq(terms, energy, rcond=None)[0]
        return float(np.std(energy - terms @ weights)) if weights[2] > 0 else np.inf

    margin = max(2, len(frames) // 20)
    return float(min(frames[margin:-margin], key=noise)) - 0.5


def largest_rise(frames: Any, energy: Any, stretch: int) -> float:
    """Where the mean of the next frames most exceeds that of the last."""
    means = np.convolve(energy, np.ones(stretch) / stretch, "valid")
    return float(frames[stretch + np.argmax(means[stretch:] - means[:-stretch])]) - 0.5


def set_temperatures(study: Study) -> Any:
    """What the thermostat aims at in each frame."""
    legs = [np.linspace(first, last, frames + 1)[1:] for first, last, frames in study.legs]
    return np.concatenate([[study.legs[0][0]], *legs])


def find_jump(study: Study, frames: Any, energy: Any) -> float | None:
    """The frame among `frames` at which `energy` jumps upwards, if it does."""
    step = fit_step(frames, set_temperatures(study) if study.holds else frames, energy)
    if step.height <= LEAST_HEIGHT * step.noise:
        return None
    if study.holds:
        # Only the energy at which each hold ends says whether the sample survived it.
        ends = [energy[end - length // 4:end + 1].mean()
                for end, (_, _, length) in zip(study.corners[1:], study.legs)]
        return study.corners[int(np.argmax(np.diff(ends))) + 1] + 0.5
    rises = [largest_rise(frames, energy, max(3, round(share * (study.corners[-1] + 1))))
             for share in RISE_SHARES]
    return float(np.median([step.frame, fit_offset(frames, energy), *rises]))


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
    corners = study.corners
    spans = [(0, corners[-1])] if study.holds else list(zip(corners, corners[1:]))
    transitions = []
    for aim, (first, last) in zip(study.expected, spans):
        frames = np.arange(first, last + 1)
        frame = find_jump(study, frames, energy[frames] if aim == "m" else -energy[frames])
        if frame is not None:
            transitions.append({
                "direction": "melting" if aim == "m" else "freezing",
                "frame": round(frame - first_frame, 1),
                "temperature": float(f"{temperature_at(study, measured, frame):.4g}")})
    return transitions


def ends_close_packed(dump: Path) -> bool:
    """Compares the pairs at a crystal's second shell with those in the gap beyond it.

    The ratio is 0.5 in a liquid, and lower in a glass.
    """
    distances = []
    for frame in dump.read_text().rsplit("ITEM: ATOMS", 10)[1:]:
        positions = np.loadtxt(frame.split("ITEM:")[0].splitlines()[1:])[:, 2:]
        distances.append(np.sort(np.linalg.norm(positions[:, None] - positions, axis=2))[:, 1:])
    scaled = np.array(distances) / np.median(np.array(distances)[:, :, :6])
    counts, _ = np.histogram(scaled, [1.38, 1.5, 1.53, 1.65])
    return bool(counts[0] > 0.75 * counts[2])


def is_gradual(study: Study, dump: Path, transitions: list[Json]) -> bool:
    """Whether a run changes phase with no jump, and so has no truth. A liquid may form a glass."""
    lacking = set(study.expected) - {true["direction"][0] for true in transitions}
    return "m" in lacking or ("f" in lacking and ends_close_packed(dump))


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
