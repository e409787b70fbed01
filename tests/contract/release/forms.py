"""Turns tables, trajectories and accumulator files into observations."""
import csv
import io
import shlex

from accumulators import read_accumulators

from .compare import has, number_or_text, starts_with

# The sections that docs/accumulators.md lists, apart from run.about and the spools.
DOCUMENTED = """run.analysis run.frames run.finished run.types roster.id roster.type tiles.frames
    tiles.total stage.frames stage.positions pairs.atoms frames samples histogram per_atom
    distance_sums kinds.type kinds.atoms kinds.around r_max bins curves.counted curves.estimated
    curves.weighted curves.centres curves.frames""".split()


def row(words):
    return starts_with(map(number_or_text, words))


def table(text):
    return [row(words) for words in csv.reader(io.StringIO(text))]


def trajectory(text):
    """Each line of a dump or of extended XYZ. Columns may be appended, and keys added."""
    lines = []
    for line in text.splitlines():
        if "Properties=" in line:
            pairs = (word.split("=", 1) for word in shlex.split(line))
            lines.append({key: row(value.replace(":", " ").split()) for key, value in pairs})
        else:
            lines.append(row(line.split()))
    return lines


def accumulator_file(data):
    sections = read_accumulators(data)
    kept = {"run.about": has(key for key in ("version", "job", "parameters")
                             if f'"{key}"'.encode() in sections["run.about"])}
    for name, values in sections.items():
        if name in DOCUMENTED or name.endswith(".spool"):
            element = chr(data[data.index(name.encode().ljust(48, b"\0")) + 48])
            kept[name] = {"element": element,
                          "values": values.decode() if element == "B" else list(values)}
    return kept
