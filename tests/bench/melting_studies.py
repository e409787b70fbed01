"""The LAMMPS runs that `melting` is scored on: a system, a protocol, and what should happen."""

from dataclasses import dataclass, replace

import numpy as np

POTENTIALS = "/usr/share/lammps/potentials"


@dataclass(frozen=True)
class Material:
    """The pair commands, the lattice, its constant, and a stable time step."""

    pairs: str
    lattice: str
    constant: float
    timestep: float
    types: int = 1


def eam(*elements: str) -> str:
    return "pair_style eam/opt\n" + "".join(
        f"pair_coeff {n} {n} {POTENTIALS}/{element}_u3.eam\n"
        for n, element in enumerate(elements, 1))


def finnis_sinclair(file: str, elements: str) -> str:
    return f"pair_style eam/fs/opt\npair_coeff * * {POTENTIALS}/{file}_mm.eam.fs {elements}\n"


CU = Material(eam("Cu"), "fcc", 3.615, 0.007)
CU_MISHIN = Material(
    f"pair_style eam/alloy/opt\npair_coeff * * {POTENTIALS}/Cu_mishin1.eam.alloy Cu\n",
    "fcc", 3.615, 0.007)
AG = Material(eam("Ag"), "fcc", 4.09, 0.01)
AU = Material(eam("Au"), "fcc", 4.08, 0.012)
NI = Material(eam("Ni"), "fcc", 3.52, 0.006)
PD = Material(eam("Pd"), "fcc", 3.89, 0.008)
PT = Material(eam("Pt"), "fcc", 3.92, 0.01)
AL = Material(finnis_sinclair("Al", "Al"), "fcc", 4.045, 0.006)
FE = Material(finnis_sinclair("Fe", "Fe"), "bcc", 2.855, 0.005)
MG = Material(finnis_sinclair("Mg", "Mg"), "hcp", 3.184, 0.007)
CU_NI = Material(eam("Cu", "Ni"), "fcc", 3.57, 0.006, 2)
AG_PT = Material(eam("Ag", "Pt"), "fcc", 3.95, 0.01, 2)
CU_ZR = Material(finnis_sinclair("CuZr", "Cu Zr"), "bcc", 3.3, 0.005, 2)
LENNARD_JONES = Material("pair_style lj/cut/opt 2.5\npair_coeff * * 1 1\nmass * 1\n",
                         "fcc", 0.96, 0.008)
ON_CARBON = Material(
    f"pair_style hybrid eam/opt lj/cut/opt 5.5\npair_coeff 1 1 eam/opt {POTENTIALS}/Ag_u3.eam\n"
    "pair_coeff 1 2 lj/cut/opt 0.03 3.0\npair_coeff 2 2 none\nmass 2 12\n", "fcc", 4.09, 0.01, 2)
# The support is a Lennard-Jones crystal that melts far above silver, and that silver does not wet.
ON_CRYSTAL = replace(ON_CARBON, pairs=ON_CARBON.pairs.replace("none", "lj/cut/opt 0.5 2.63")
                     + "pair_coeff 1 2 lj/cut/opt 0.05 3.0\nmass 2 150\n")


def box(material: Material, boundary: str, region: str) -> str:
    return (f"boundary {boundary}\nlattice {material.lattice} {material.constant}\n"
            f"region box block {region}\ncreate_box {material.types} box\n")


def particle(material: Material, radius: float, half_box: float = 30, boundary: str = "f") -> str:
    return (box(material, " ".join(boundary * 3), f"{-half_box} {half_box} " * 3 + "units box")
            + f"region ball sphere 0 0 0 {radius} units box\ncreate_atoms 1 region ball\n"
            + material.pairs)


def bulk(material: Material, cells: tuple[int, int, int]) -> str:
    return (box(material, "p p p", " ".join(f"0 {count}" for count in cells))
            + "create_atoms 1 box\n" + material.pairs)


def slab(material: Material, cells: int, height: int) -> str:
    return (box(material, "p p f", f"0 {cells} 0 {cells} -4 {height + 4}")
            + f"region film block INF INF INF INF -0.1 {height - 0.1}\n"
            + "create_atoms 1 region film\n" + material.pairs)


def supported(material: Material, radius: float, cells: int, support: str) -> str:
    """A particle of type 1 in a box that is periodic in x and y. `support` makes type 2."""
    half = cells / 2 + 0.1
    return (box(material, "p p f", f"{half - cells} {half} " * 2 + "-6 6")
            + f"region ball sphere 0 0 0 {radius} units box\n{support}" + material.pairs)


MIXED = "set group all type/fraction 2 0.5 ${seed}\n"
CORE = "region core sphere 0 0 0 7.6 units box\nset region core type 2\n"
WRAPPED = "displace_atoms all move 17 13 0 units box\n"
FROZEN_SHEET = ("create_atoms 1 region ball\nlattice sc 2.045\n"
                "region sheet block INF INF INF INF -13 -11 units box\n"
                "create_atoms 2 region sheet\ngroup mobile type 1\n")
FREE_FILM = ("create_atoms 1 region ball\nregion film block INF INF INF INF -17 -11 units box\n"
             "create_atoms 2 region film\ngroup film type 2\n"
             "displace_atoms film move 0 0 1.2 units box\n")


@dataclass(frozen=True)
class Study:
    """Each leg goes from one temperature to another in so many frames, `stride` steps apart.

    `expected` has "m" for each melting and "f" for each freezing that the protocol aims at.
    `prepare` is the temperature of an unrecorded run before the one at the first temperature.
    `power` replaces the thermostat, in eV/ps. `kelvin` is what a kelvin is in the run's units.
    """

    name: str
    material: Material
    system: str
    legs: tuple[tuple[float, float, int], ...]
    stride: int
    expected: str = "m"
    prepare: float | None = None
    barostat: str = ""
    power: float = 0
    file_per_leg: bool = False
    kelvin: float = 1

    @property
    def holds(self) -> bool:
        return len(self.legs) > 1 and all(first == last for first, last, _ in self.legs)

    @property
    def corners(self) -> list[int]:
        """The frames at which the legs begin, and the last frame."""
        return [0, *np.cumsum([frames for _, _, frames in self.legs]).tolist()]

    def thermostat(self, first: float, last: float) -> str:
        damping = 100 * self.material.timestep
        if self.barostat:
            return (f"fix move mobile npt temp {first} {last} {damping} "
                    f"{self.barostat} {5 * damping}\n")
        return f"fix move mobile nvt temp {first} {last} {damping}\n"

    def script(self, stem: str) -> str:
        """The LAMMPS input, which takes the variable `seed`. The log keeps the preparation."""
        reduced, start = self.material is LENNARD_JONES, self.legs[0][0]
        text = (f"units {'lj' if reduced else 'metal'}\n{self.system}"
                + ("" if "group mobile" in self.system else "group mobile union all\n")
                + f"neighbor {0.4 if reduced else 1.0} bin\nneigh_modify every 2 delay 4\n"
                f"timestep {self.material.timestep}\ncompute heat mobile temp\n"
                "compute_modify heat dynamic/dof yes\n"
                "thermo_style custom step temp pe etotal press\n"
                "thermo_modify temp heat lost ignore\nthermo 500\n"
                f"velocity mobile create {self.prepare or start} ${{seed}} mom yes rot yes\n")
        for temperature in filter(None, (self.prepare, start)):
            text += self.thermostat(temperature, temperature) + "run 1500\nunfix move\n"
        text += f"reset_timestep 0\nthermo {self.stride}\n"
        for leg, (first, last, frames) in enumerate(self.legs):
            if self.file_per_leg or leg == 0:
                file = f"{stem}_{first:g}K" if self.file_per_leg else stem
                text += f"dump frames all custom {self.stride} {file}.lammpstrj id type x y z\n"
            if self.file_per_leg:
                text += f"dump_modify frames delay {self.corners[leg] * self.stride + 1}\n"
            text += (f"fix move mobile nve\nfix power mobile heat 10 {self.power}\n"
                     if self.power else self.thermostat(first, last))
            text += f"run {frames * self.stride}\nunfix move\n"
            text += "undump frames\n" if self.file_per_leg else ""
        return text


def ramp(first: float, last: float, frames: int) -> tuple[tuple[float, float, int], ...]:
    return ((first, last, frames),)


def holds(first: int, last: int, step: int, frames: int) -> tuple[tuple[float, float, int], ...]:
    return tuple((kelvin, kelvin, frames) for kelvin in range(first, last + 1, step))


STUDIES = [
    Study("cu225", CU_MISHIN, particle(CU_MISHIN, 8.6), ramp(550, 1200, 600), 50),
    Study("ag_loop", AG, particle(AG, 9.2), ramp(550, 1000, 250) + ramp(1000, 250, 600), 90, "mf"),
    Study("liquid_heated", CU, particle(CU, 7.4), ramp(1100, 1700, 400), 40, "", prepare=1500),
    Study("solid_heated", PD, particle(PD, 9.7), ramp(200, 700, 400), 40, ""),
    Study("ni_holds", NI, particle(NI, 8.3), holds(850, 1450, 100, 80), 60),
    Study("cu55", CU, particle(CU, 5.2), ramp(350, 1100, 1000), 150),
    Study("ni_bulk", NI, bulk(NI, (4, 4, 4)), ramp(1400, 2600, 400), 40, barostat="iso 0 0"),
    Study("core_shell", AG_PT, particle(AG_PT, 10.5) + CORE, ramp(500, 1500, 600), 50),
    Study("frozen_support", ON_CARBON, supported(ON_CARBON, 9.2, 8, FROZEN_SHEET),
          ramp(450, 1050, 500), 50),
    Study("glass", CU_ZR, bulk(CU_ZR, (5, 5, 5)) + MIXED, ramp(1600, 300, 400), 30, "",
          prepare=2800, barostat="iso 0 0"),
    Study("power", AG, particle(AG, 9.2), ramp(500, 500, 500), 60, power=0.135),
    Study("fe_bcc", FE, particle(FE, 10.7), ramp(800, 1800, 450), 50),
    Study("sparse", PT, particle(PT, 9.0), ramp(600, 1500, 60), 500),
    Study("dense", AG, particle(AG, 9.2), ramp(450, 1050, 3000), 10),
    Study("lost", AG, particle(AG, 9.2, 18), ramp(500, 1100, 350) + ramp(1100, 2350, 300), 60),
    Study("files", PD, particle(PD, 8.8), holds(600, 1300, 100, 60), 60, file_per_leg=True),
    Study("lj_bulk", LENNARD_JONES, bulk(LENNARD_JONES, (4, 4, 4)), ramp(0.5, 1.1, 500), 50,
          barostat="iso 1 1", kelvin=0.001),
    Study("au600", AU, particle(AU, 13.3), ramp(450, 1050, 400), 50),
    Study("cooling", CU, particle(CU, 9.6), ramp(950, 450, 600), 90, "f", prepare=1500),
    Study("live_support", ON_CRYSTAL, supported(ON_CRYSTAL, 9.2, 7, FREE_FILM),
          ramp(550, 1100, 450), 45),
    Study("wrapped", NI, particle(NI, 7.9, 18, "p") + WRAPPED, ramp(700, 1500, 500), 60),
    Study("mg_hcp", MG, bulk(MG, (5, 3, 3)), ramp(700, 1500, 400), 40, barostat="iso 0 0"),
    Study("slab", CU, slab(CU, 4, 6), ramp(900, 1700, 400), 50),
    Study("alloy", CU_NI, particle(CU_NI, 8.1) + MIXED, ramp(600, 1400, 500), 60),
    Study("al", AL, particle(AL, 9.6), ramp(350, 950, 500), 50),
    Study("au141", AU, particle(AU, 8.3), ramp(250, 900, 800), 70),
    Study("ni_loop", NI, particle(NI, 7.9), ramp(900, 1500, 250) + ramp(1500, 500, 550), 90, "mf"),
    Study("liquid_held", AG, particle(AG, 8.3), ramp(950, 950, 400), 40, "", prepare=1400),
    Study("solid_held", CU, particle(CU, 7.4), ramp(550, 550, 400), 40, ""),
]
