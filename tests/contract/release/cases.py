"""The requests whose answers are kept. Each is an analysis and its query. `@name` stands for the
job of the earlier case that has `label=name`."""
from .inputs import FORMATS

EVERYTHING = "per_atom=true&per_frame=true&per_atom_per_frame=true"

LINDEMANN = [
    *(f"path={path}&per_atom=true{boundary}"
      for path in ("cluster.xyz", "bulk.xyz", "skewed.xyz", "slab.xyz", "breathing.xyz",
                   "wrapped.dump", "unwrapped.dump", "images.dump", "coarse.dump")
      for boundary in ("", "&boundary=none", "&boundary=unwrap", "&boundary=minimum_image",
                       "&cutoff=3", "&cutoff=3&boundary=unwrap", "&shells=3",
                       "&shells=3&boundary=minimum_image&window=5")),
    *(f"path=melting.xyz&window=10{more}"
      for more in ("", "&temperature=300,900", "&temperature=900,300", "&cutoff=3", "&stop=80",
                   "&shells=2&temperature=300,900", "&step=2")),
    *(f"path=bulk.xyz&{more}"
      for more in (f"{EVERYTHING}&every=25", f"{EVERYTHING}&every=25&cutoff=2.45", "per_frame=true",
                   "start=3&stop=70&step=4&per_frame=true", "types=Zn&per_atom=true", "cutoff=0.1",
                   "ids=1-4,9&per_atom=true", "periodic=xy", "periodic=none", "threads=1",
                   "cell=8,8,8", "cell=8,8,8,80,90,100", "cell=8,0,0,1,8,0,0,1,8&periodic=z",
                   "window=70", "window=100", "format=xyz", "types=Zn,Au")),
    "path=wrapped.dump&types=1,3&ids=10-120&per_atom=true",
    "path=part-*.xyz&per_atom=true",
    "path=bulk.xyz&follow=true&stop=70",
]

NEIGHBOURS = [
    *(f"path={path}&stop=4&{more}"
      for path in ("cluster.xyz", "bulk.xyz", "skewed.xyz", "slab.xyz", "breathing.xyz",
                   "images.dump", "unwrapped.dump", "shrinking.dump", "gap.dump", "one-atom.xyz")
      for more in ("cutoff=2.6&per_frame=true", "cutoff=9&per_atom=true", "k=3")),
    *(f"path=skewed.xyz&cutoff=3.6&algorithm={algorithm}&schedule={schedule}"
      for algorithm in ("auto", "cell_list", "brute_force", "half_brute_force")
      for schedule in ("auto", "static", "balanced", "dynamic")),
    *(f"path=bulk.xyz&stop=3&{more}"
      for more in ("cutoff=2.6&cell_width=1", "cutoff=2.5&pairs=true&start=1", "k=2&pairs=true",
                   "cutoff=3&types=Cu", "cutoff=3&periodic=none", "cutoff=0.1", "k=40",
                   "k=2&per_atom=true", "k=2&per_frame=true")),
]

RDF = [
    *(f"path={path}&bins=8&{more}"
      for path in ("cluster.xyz", "bulk.xyz", "skewed.xyz", "slab.xyz", "breathing.xyz",
                   "images.dump", "shrinking.dump", "growing.dump", "gap.dump")
      for more in ("step=2", "r_max=9&partials=true", "r_max=3&dimensions=2",
                   "method=hybrid&cutoff=2")),
    *(f"path=bulk.xyz&bins=8&{more}"
      for more in ("type_a=Cu", "type_a=Cu&type_b=Zn", "type_a=Cu,Zn&type_b=Zn", "type_b=Au",
                   "normalisation=density", "schedule=dynamic", "types=Zn&r_max=6",
                   "method=hybrid&cutoff=2&grid_spacing=0.5&partials=true")),
    "path=bulk.xyz",
    "path=bulk.xyz&bins=100&method=hybrid&cutoff=1.5&grid_spacing=0.7",
    "path=wrapped.dump&bins=8&type_a=1&type_b=2,3",
]

PLAIN = ("lindemann?per_atom=true", "neighbours?cutoff=3", "rdf?bins=5&r_max=4")
UNTIDY = ("shrinking.dump", "growing.dump", "gap.dump", "late.dump", "restarted.dump",
          "retyped.xyz", "coincident.xyz", "truncated.xyz", "damaged.xyz", "one-frame.xyz",
          "one-atom.xyz", "prose.txt", "missing.xyz")
SOURCES = [
    *(f"{request}&path={path}" for request in PLAIN for path in (*UNTIDY, *FORMATS)),
    *(f"{request}&path=alloy.dcd&topology=alloy.extxyz" for request in PLAIN),
    "neighbors?path=cluster.xyz&cutoff=3",
]

# These are run in parts, and their accumulator files are kept too.
IN_PARTS = [
    ("lindemann", "wrapped.dump", f"{EVERYTHING}&every=20&window=10&shells=2"),
    ("lindemann", "wrapped.dump", "per_atom=true"),
    ("lindemann", "unwrapped.dump", "per_atom=true&shells=2"),
    ("lindemann", "images.dump", "window=10&temperature=300,900"),
    ("lindemann", "bulk.xyz", "boundary=minimum_image&shells=2&per_atom=true"),
    ("lindemann", "bulk.xyz", "boundary=none"),
    ("lindemann", "bulk.xyz", "cutoff=3&per_atom=true"),
    ("neighbours", "bulk.xyz", "cutoff=2.3&per_atom=true&per_frame=true&pairs=true"),
    ("neighbours", "wrapped.dump", "k=3"),
    ("rdf", "wrapped.dump", "bins=8&partials=true"),
    ("rdf", "bulk.xyz", "bins=8&method=hybrid&cutoff=2&type_a=Zn"),
    ("lindemann", "bulk.xyz", "boundary=minimum_image&window=10&per_atom=true"),
]
SEAM = 70
JOINS = [
    *(case for n, (analysis, path, query) in enumerate(IN_PARTS) for case in (
        f"{analysis}?path={path}&{query}&stop={SEAM}&label=head{n}",
        f"{analysis}?path={path}&{query}&start={SEAM}&label=tail{n}",
        f"{analysis}?path={path}&start={SEAM}&continue_from=@head{n}",
        f"{analysis}?merge=@head{n},@tail{n}")),
    "lindemann?merge=@tail1,@head1",
    "lindemann?merge=@head1,@head5",
    "lindemann?merge=@head1,@head9",
    "lindemann?path=wrapped.dump&start=70&step=2&continue_from=@head1",
    "lindemann?path=wrapped.dump&start=60&continue_from=@head1",
    "lindemann?path=wrapped.dump&continue_from=@head1&cutoff=3",
    "lindemann?path=coincident.xyz&continue_from=@head1",
    "lindemann?path=bulk.xyz&continue_from=0123456789abcdef",
    "lindemann?path=bulk.xyz&merge=@head1,@tail1",
    "rdf?path=wrapped.dump&start=70&continue_from=@head9&bins=9",
]

REFUSED = [
    *(f"lindemann?path=bulk.xyz&{query}" for query in (
        "per_atoms=true", "per_atom=perhaps", "boundary=wrap", "window=1", "window=2.5", "every=0",
        "cutoff=-1", "cutoff=nan", "cutoff=4", "shells=0", "temperature=300,900",
        "window=5&temperature=300", "start=-1", "step=0", "start=500", "start=5&stop=2", "types=Au",
        "ids=5-2", "ids=a", "ids=900", "cell=1,2", "cell=0,0,0", "periodic=w", "format=mp3",
        "format=dcd", "threads=0", "ranks=2", "split=atoms", "trajectory=0123456789abcdef",
        "topology=missing.xyz", "topology=one-atom.xyz", "idle_seconds=0")),
    *(f"neighbours?path=bulk.xyz{query}" for query in (
        "", "&cutoff=0", "&cutoff=3&k=2", "&k=0", "&cutoff=3&algorithm=tree",
        "&cutoff=3&cell_width=0", "&cutoff=3&schedule=guided")),
    *(f"rdf?path=bulk.xyz&{query}" for query in (
        "bins=0", "r_max=0", "dimensions=4", "method=hybrid", "cutoff=2", "normalisation=none",
        "method=hybrid&cutoff=2&grid_spacing=1.5", "method=hybrid&cutoff=2&r_max=9")),
    "lindemann?per_atom=true",
    "lindemann?path=cluster.xyz&periodic=xyz",
    "neighbours?path=cluster.xyz&k=40",
]

ANSWERS = [*(f"lindemann?{query}" for query in LINDEMANN),
           *(f"neighbours?{query}" for query in NEIGHBOURS),
           *(f"rdf?{query}" for query in RDF), *SOURCES, *JOINS, *REFUSED]

# Every table, plot and trajectory of these is kept.
EXPORTED = [
    *(f"lindemann?path=wrapped.dump&stop=9{more}" for more in (
        "", "&per_atom=true", "&per_frame=true&shells=2", "&shells=2&per_atom=true", "&window=3",
        "&per_atom_per_frame=true&every=4", "&cutoff=2.35&per_atom=true&label=%3Dhot,run",
        f"&{EVERYTHING}&every=4&window=3&shells=2&temperature=300,900")),
    "lindemann?path=melting.xyz&window=10&temperature=300,900",
    "lindemann?path=cluster.xyz&stop=3&per_atom=true",
    "lindemann?path=alloy.xtc&per_atom=true&ids=1-5",
    *(f"neighbours?path=skewed.xyz&start=1&stop=4&{more}" for more in (
        "cutoff=2.6", "cutoff=2.6&per_atom=true", "cutoff=2.6&per_atom=true&per_frame=true", "k=3",
        "cutoff=2.4&per_atom=true&per_frame=true&pairs=true", "k=1&pairs=true")),
    "neighbours?path=gap.dump&cutoff=2.6&per_frame=true",
    "rdf?path=bulk.xyz&bins=6",
    "rdf?path=bulk.xyz&bins=6&partials=true",
    "rdf?path=cluster.xyz&bins=6&r_max=5&partials=true",
]
TABLES = ("windows", "per_frame", "shells", "per_atom", "per_atom_per_frame", "window_shells",
          "summary", "by_type", "pairs", "histogram", "kth_distance", "partials", "total",
          "nonsense")
PLOTS = {"lindemann": ("windows", "per_frame", "shells", "window_shells", "per_atom", "by_type"),
         "neighbours": ("histogram", "kth_distance", "per_frame", "per_atom"),
         "rdf": ("g", "coordination")}
FRAME_CHOICES = ("", "frames=first", "frames=last", "frames=all&start=1&stop=3",
                 "frames=all&step=5", "frames=some")

GRID = {"shape": [3, 4], "values": [n * n / 4 for n in range(12)], "spacing": 0.5,
        "bin_width": 0.4, "r_max": 2.4}
PROFILES = [GRID, *({**GRID, **change} for change in (
    {"order": "F"}, {"shape": [2, 3, 2]}, {"shape": [12]}, {"shape": [5, 5]}, {"order": "Z"},
    {"bin_width": 0}, {"spacing": -1}, {"values": ["a"] * 12}, {"shapes": 1})), {}]
