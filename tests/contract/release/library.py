"""Observes libtrajd through a C program that is built on the first release's header."""
import os
import re
import subprocess
from pathlib import Path

from .client import data_folder
from .compare import has, number_or_text

CALLS = [
    *(f"{analysis} frames={fields}"
      for analysis in ("lindemann per_atom=1", "neighbours cutoff=3 per_atom=1",
                       "rdf bins=5 r_max=4 partials=1")
      for fields in ("", "cell,wrap-z,types", "cell,unwrapped,ids,names,types")),
    "lindemann per_frame=1 per_atom_per_frame=1 every=30 shells=2 window=10 frames=",
    "lindemann window=10 temperature=300,900 threads=2 file=melting.xyz",
    "lindemann boundary:minimum_image shells=2 file=wrapped.dump",
    "lindemann boundary:none file=wrapped.dump",
    "lindemann per_atom=1 file=images.dump",
    "lindemann cutoff=3 per_atom=1 report file=part-2.xyz report file=part-10.xyz",
    "lindemann start=2 stop=20 step=3 format:xyz file=part-2.xyz file=part-10.xyz",
    "lindemann types:Na cell=6,6,6 periodic:xy frames=names",
    "lindemann topology:alloy.extxyz file=alloy.dcd",
    "lindemann file=truncated.xyz",
    "neighbors k=2 pairs=1 stop=2 file=skewed.xyz",
    "neighbours cutoff=3 per_frame=1 algorithm:brute_force schedule:static file=gap.dump",
    "neighbours cutoff=3 cell_width=2 file=cluster.xyz frames=fewer",
    "rdf bins=5 type_a:Cu type_b:Cu,Zn normalisation:density dimensions=2 file=bulk.xyz",
    "rdf bins=5 method:hybrid cutoff=2 grid_spacing=0.5 file=bulk.xyz",
    "nonsense frames=", "lindemann", "lindemann nonsense=1 frames=", "lindemann window=1",
    "lindemann per_atom=2", "lindemann boundary=1", "lindemann boundary:wrap",
    "lindemann frames= per_atom=1", "lindemann frames=sizeless", "lindemann frames= frames=fewer",
    "lindemann file=missing.xyz", "lindemann file=prose.txt", "lindemann file=damaged.xyz",
    "lindemann file=one-frame.xyz", "lindemann file=one-atom.xyz",
    "lindemann cutoff=4 file=bulk.xyz", "lindemann max_memory=1000 frames=", "neighbours frames=",
    "neighbours cutoff=3 pairs=1 max_output=1000 frames=",
]


def read_output(text):
    seen = {"warnings": []}
    for key, *fields in (line.split("\t") for line in text.splitlines()):
        if key.startswith("warnings."):
            seen["warnings"].append({"code": key.removeprefix("warnings.")})
        else:
            seen[key] = [None if "nan" in field else number_or_text(field) for field in fields]
    return seen


def output_of(*command, folder=None):
    return subprocess.check_output(command, cwd=folder, text=True)


def library(build):
    folder = build / "core/library"
    symbols = output_of("nm", "-D", "--defined-only", folder / "libtrajd.so.1")
    headers = output_of("objdump", "-p", folder / "libtrajd.so")
    seen = {"symbols": has(re.findall(r" T (\S+)", symbols)),
            "soname": re.findall(r"SONAME +(\S+)", headers)}
    with data_folder() as data:
        output_of(*os.environ.get("CC", "cc").split(), "-std=c99", "-o", data / "program",
                  Path(__file__).with_name("user_program.c"), f"-L{folder}", f"-Wl,-rpath,{folder}",
                  "-ltrajd", "-lm", *os.environ.get("LDFLAGS", "").split())
        for calls in CALLS:
            seen[calls] = read_output(output_of(data / "program", *calls.split(), folder=data))
    return seen
