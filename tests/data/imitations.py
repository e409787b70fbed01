"""Writes ASE's frames as VASP and DL_POLY do, since Debian has neither program.

Each frame needs momenta, an energy and forces, and its atoms of a species must follow each other.
The steps are 2 fs apart. The layouts, down to the widths of fields, are those of public files from
VASP 5.4 and 6.3 and from DL_POLY Classic and 4, without most of the lines that no reader needs.
"""

from collections.abc import Collection, Iterator
from itertools import groupby
from typing import Any

import ase.units

STEP_FS = 2.0
RULE = " " + "-" * 83


def species(frame: Any) -> list[tuple[str, int]]:
    return [(name, len(list(run))) for name, run in groupby(frame.get_chemical_symbols())]


def fields(numbers: Any, form: str) -> str:
    return "".join(format(number, form) for number in numbers)


def history(frames: list[Any], level: int, classic: bool) -> Iterator[str]:
    """DL_POLY 4 pads every line to one length, and counts its frames and lines in the header."""
    atoms, step_ps = len(frames[0]), STEP_FS / 1000
    lines = 2 + len(frames) * (4 + atoms * (level + 2))
    width, vector_form = (0, "12.4E") if classic else (72, "20.10f")
    yield "An alloy".ljust(width)
    yield fields((level, 3, atoms), "10d") + ("" if classic else f"{len(frames):21d}{lines:21d}")
    for step, frame in enumerate(frames):
        yield f"timestep{step:10d}{atoms:10d}" + (
            f"{level:10d}{3:10d}{step_ps:12.6f}" if classic
            else f"{level:2d}{3:2d}{step_ps:20.6f}{step * step_ps:20.6f}")
        yield from (fields(vector, vector_form).ljust(width) for vector in frame.cell)
        vectors = (frame.positions, frame.get_velocities() * 1000 * ase.units.fs,
                   frame.get_forces() * 9648.5)
        for k, (name, mass) in enumerate(zip(frame.get_chemical_symbols(), frame.get_masses())):
            numbers = (mass, 0) if classic else (mass, 0, 0)
            yield f"{name:8}{k + 1:10d}{fields(numbers, '12.6f')}".ljust(width)
            yield from (fields(rows[k], vector_form).ljust(width) for rows in vectors[:level + 1])


def outcar_cell(frame: Any) -> Iterator[str]:
    yield f"  volume of cell :  {frame.get_volume():10.2f}"
    yield "      direct lattice vectors                 reciprocal lattice vectors"
    for vector, reciprocal in zip(frame.cell, frame.cell.reciprocal()):
        yield f"   {fields(vector, '13.9f')}   {fields(reciprocal, '13.9f')}"
    yield ""


def outcar_forces(frame: Any, energy: float, mark: str) -> Iterator[str]:
    yield from outcar_cell(frame)
    yield " POSITION" + " " * 39 + "TOTAL-FORCE (eV/Angst)" + (mark and f" ({mark})")
    yield RULE
    for position, force in zip(frame.positions, frame.get_forces()):
        yield f"{fields(position, '13.5f')}   {fields(force, '14.6f')}"
    yield RULE
    yield f"\n  {mark and mark + ' '}FREE ENERGIE OF THE ION-ELECTRON SYSTEM (eV)\n  {'-' * 51}"
    yield f"  free  energy {mark or ' '} TOTEN  = {energy:18.8f} eV\n"
    yield f"  energy  without entropy={energy:18.8f}  energy(sigma->0) ={energy:18.8f}\n"


def outcar_header(frame: Any, learned: bool) -> Iterator[str]:
    yield f" vasp.{'6.4.3 19Mar24' if learned else '5.4.4.18Apr17'} (build May 1 2024) complex\n"
    yield " INCAR:" + ("\n   ML_LMLFF = .TRUE.\n   ML_MODE = train" if learned else "")
    for name, _ in species(frame) * 2:
        yield f" POTCAR:    PAW_PBE {name}_pv 06Sep2000"
    yield "   k-points           NKPTS =      1   number of bands    NBANDS=     28"
    yield f"   number of dos      NEDOS =    301   number of ions     NIONS ={len(frame):7d}"
    yield "   ions per type =            " + fields((count for _, count in species(frame)), "4d")
    yield "   ISPIN  =      1    spin polarized calculation?"
    yield "   IBRION =      0    ionic relax: 0-MD 1-quasi-New 2-CG"
    yield f"   POTIM  ={STEP_FS:7.4f}    time-step for ionic-motion"
    yield from outcar_cell(frame)
    yield " k-points in reciprocal lattice and weights: K-Points"
    yield "   0.00000000  0.00000000  0.00000000       1.000\n"


def outcar(frames: list[Any], predicted: Collection[int] = ()) -> Iterator[str]:
    """A force field that makes the `predicted` steps also guesses the others, 1 eV too high."""
    yield from outcar_header(frames[0], bool(predicted))
    for step, frame in enumerate(frames):
        energy, kinetic = frame.get_potential_energy(), frame.get_kinetic_energy()
        if predicted:
            yield from outcar_forces(frame, energy + (step not in predicted), "ML")
        if step not in predicted:
            yield f"{'-' * 39} Iteration {step + 1:6d}(   1)  {'-' * 39}"
            yield f"  free energy    TOTEN  = {energy + 5:18.8f} eV"
            yield from outcar_forces(frame, energy, "")
        temperature = 2 * kinetic / (3 * len(frame) - 3) / ase.units.kB
        yield f"% ion-electron   TOTEN  = {energy:16.6f}  see above"
        yield f"  kinetic energy EKIN   = {kinetic:16.6f}"
        yield f"  kin. lattice  EKIN_LAT= {0:16.6f}  (temperature{temperature:8.2f} K)"
        yield "     LOOP+:  cpu time    9.8191: real time    9.8788"
    yield " General timing and accounting informations for this job:"


def varray(name: str, rows: Any) -> Iterator[str]:
    yield f'  <varray name="{name}" >'
    yield from (f"   <v>{fields(row, '17.8f')} </v>" for row in rows)
    yield "  </varray>"


def structure(frame: Any, name: str = "") -> Iterator[str]:
    yield f' <structure name="{name}" >' if name else " <structure>"
    yield "  <crystal>"
    yield from varray("basis", frame.cell)
    yield f'   <i name="volume">{frame.get_volume():17.8f} </i>\n  </crystal>'
    yield from varray("positions", frame.get_scaled_positions(wrap=False))
    yield " </structure>"


def energies(free: float, **others: float) -> Iterator[str]:
    yield " <energy>"
    for name, value in dict(e_fr_energy=free, e_0_energy=free + 0.01, **others).items():
        yield f'  <i name="{name}">{value:16.8f} </i>'
    yield " </energy>"


def vasprun_header(frame: Any, learned: bool) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="ISO-8859-1"?>\n<modeling>\n <generator>'
    yield '  <i name="version" type="string">6.4.3  </i>\n </generator>\n <incar>'
    yield '  <i type="string" name="SYSTEM">An alloy</i>'
    yield f'  <i type="logical" name="ML_LMLFF"> {"T" if learned else "F"}  </i>\n </incar>'
    yield " <primitive_cell>"
    yield from structure(frame[:1], "primitive_cell")
    yield " </primitive_cell>\n <kpoints>"
    yield from varray("kpointlist", [(0, 0, 0)])
    yield from varray("weights", [(1,)])
    yield ' </kpoints>\n <parameters>\n  <separator name="ionic" >'
    yield '   <i type="int" name="IBRION">     0</i>\n   <i type="int" name="MDALGO">     2</i>'
    yield f'   <i name="PSTRESS">      0.00000000</i>\n   <i name="POTIM">{STEP_FS:16.8f}</i>'
    yield f"  </separator>\n </parameters>\n <atominfo>\n  <atoms>{len(frame):8d} </atoms>"
    yield '  <array name="atoms" >\n   <field type="string">element</field>\n   <set>'
    for number, (name, count) in enumerate(species(frame), 1):
        yield from [f"    <rc><c>{name:2}</c><c>{number:4d}</c></rc>"] * count
    yield '   </set>\n  </array>\n  <array name="atomtypes" >\n   <set>'
    for name, count in species(frame):
        yield (f"    <rc><c>{count:4d}</c><c>{name:2}</c><c> 1.0</c><c> 11.0</c>"
               f"<c>  PAW_PBE {name}_pv 06Sep2000</c></rc>")
    yield "   </set>\n  </array>\n </atominfo>"


def vasprun(frames: list[Any], predicted: Collection[int] = ()) -> Iterator[str]:
    """The `predicted` steps come from a force field, and lie outside any calculation."""
    yield from vasprun_header(frames[0], bool(predicted))
    yield from structure(frames[0], "initialpos")
    for step, frame in enumerate(frames):
        energy = frame.get_potential_energy()
        if step not in predicted:
            yield " <calculation>\n <scstep>"
            yield from energies(energy + 5)
            yield " </scstep>"
        yield from structure(frame)
        yield from varray("forces", frame.get_forces())
        yield from energies(energy, kinetic=frame.get_kinetic_energy())
        yield ' <time name="totalsc">    0.03    0.04</time>'
        if step not in predicted:
            yield " </calculation>"
    yield from structure(frames[-1], "finalpos")
    yield "</modeling>"
