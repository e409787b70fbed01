#include "core/formats/unread.h"

#include "core/base/common.h"
#include "core/formats/text/lines.h"

#define WITH_ASE(name) "convert it with: ase convert -i " name " FILE out.extxyz"
#define UNPACK(command) "unpack it with '" command " FILE', and give the trajectory itself"

static const struct {
    size_t offset;
    const char *magic;
    struct unread_format format;
} binary_formats[] = {
    {0, "PK\3\4", {"a zip archive", UNPACK("unzip")}},
    {257, "ustar", {"a tar archive", UNPACK("tar -xf")}},
    {0, "7z\xbc\xaf\x27\x1c", {"a 7z archive", UNPACK("7z x")}},
    {0, "Rar!\x1a\x07", {"a RAR archive", "unpack it, and give the trajectory itself"}},
    {0, "\x04\x22\x4d\x18", {"compressed with lz4", "expand it with: lz4 -d FILE out"}},
    {0,
     "LammpS RestartT",
     {"a LAMMPS restart file", "convert it with: lmp -restart2data FILE out.data"}},
    {8,
     "VERSION ",
     {"a GROMACS run input", "convert it with: gmx editconf -f FILE.tpr -o out.gro"}},
    {40,
     "GENERAL INFO",
     {"a GROMACS TNG trajectory", "convert it with: gmx trjconv -f FILE.tng -o out.trr"}},
    {0, "SQLite format 3", {"an SQLite database", "if it is ASE's, " WITH_ASE("db")}}};

/* A title may say anything, so each format also needs a mark further on. */
static const struct {
    const char *start, *mark;
    struct unread_format format;
} text_formats[] = {
    {"---",
     "creator: LAMMPS",
     {"a LAMMPS YAML dump", "dump in the style custom instead, or convert it with trajd's "
                            "examples/yaml_to_dump.py <FILE >out.lammpstrj"}},
    {"Number of particles",
     "H0(1,1)",
     {"an AtomEye or LAMMPS CFG file",
      "join a run's files with trajd's examples/cfg_to_dump.py *.cfg >out.lammpstrj"}},
    {"data_", "\n_entry.id", {"an mmCIF file", "convert it with: gemmi convert FILE.cif out.pdb"}},
    {"data_", "_atom_site.", {"an mmCIF file", "convert it with: gemmi convert FILE.cif out.pdb"}},
    {"data_", "_cell_length_a", {"a CIF file", WITH_ASE("cif")}},
    {"Program PWSCF", "Quantum ESPRESSO", {"the output of pw.x", WITH_ASE("espresso-out")}},
    /* ASE marks these frames as not periodic. */
    {"BEGIN header",
     "<-- T",
     {"a CASTEP .md file", WITH_ASE("castep-md") ", and give periodic=xyz"}},
    {"BEGIN header", "<-- R", {"a CASTEP .geom file", WITH_ASE("castep-geom")}},
    {"ANIMSTEPS", "PRIMCOORD", {"an animated XSF file", WITH_ASE("xsf")}},
    {"CRYSTAL", "PRIMVEC", {"an XSF file", WITH_ASE("xsf")}}};

const struct unread_format *unread_format_find(struct span head) {
    for (size_t f = 0; f < COUNT_OF(binary_formats); f++) {
        size_t offset = binary_formats[f].offset;
        /* A magic string that lies further in could be a word of text, which has no zeros. */
        if (offset < span_size(head) &&
            span_starts_with((struct span){head.begin + offset, head.end},
                             binary_formats[f].magic) &&
            (offset == 0 || memchr(head.begin, '\0', offset))) {
            return &binary_formats[f].format;
        }
    }
    struct span rest = head, first = span_trim(take_first_content(&rest));
    for (size_t f = 0; f < COUNT_OF(text_formats); f++) {
        if (span_starts_with(first, text_formats[f].start) &&
            span_after(head, text_formats[f].mark).begin) {
            return &text_formats[f].format;
        }
    }
    return NULL;
}
