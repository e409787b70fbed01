#!/usr/bin/python3
"""Writes the files of the current LAMMPS, of CP2K and of mdtraj in this folder again.

Needs conda-forge's lmp and cp2k on PATH, and Debian 12's python3-{mdtraj,tables}. The files named
shrunk* hold runs whose box only hugs the atoms, and argon* one run of CP2K. Those named alloy* hold
the run that make.py makes.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import mdtraj

HERE = Path(__file__).resolve().parent


def run(*command: str, text: str = "") -> None:
    subprocess.run(command, input=text, text=True, check=True, capture_output=True)


def write_shrunk() -> None:
    for name, boundary, shape in (("particle", "s s s", "sphere 0 0 0 1.8"),
                                  ("slab", "p p s", "block INF INF INF INF -0.6 0.6")):
        script = (HERE / "shrunk.lammps").read_text().replace("${name}", f"shrunk-{name}")
        run("lmp", "-log", "none",
            text=script.replace("${boundary}", boundary).replace("${shape}", shape))


def convert_alloy() -> None:
    run("lmp", "-log", "none", text=f"""
        atom_style charge
        read_data {HERE}/alloy.data
        dump 1 all netcdf 1 alloy-fractions.nc id type xs ys zs
        run 0
    """)
    mdtraj.load(str(HERE / "alloy.dcd"), top=str(HERE / "alloy.gro")).save("alloy-mdtraj.h5")


def run_cp2k() -> None:
    for format_name in ("XMOL", "DCD"):
        Path("argon.inp").write_text(f"@SET FORMAT {format_name}\n"
                                     + (HERE / "argon.cp2k").read_text())
        Path("argon-1.cell").unlink(missing_ok=True)
        run("cp2k", "-i", "argon.inp")


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_shrunk()
        convert_alloy()
        run_cp2k()
        for pattern in ("shrunk-slab.*", "shrunk-particle.[dlx]*", "alloy*",
                        "argon-pos-1.*", "argon-1.cell"):
            for path in Path().glob(pattern):
                (HERE / path.name).write_bytes(path.read_bytes())


if __name__ == "__main__":
    main()
