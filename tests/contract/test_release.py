"""A program that was written against a release keeps working. `test_release.py -k exports` runs
one part."""
import json
import lzma
import unittest

from places import BUILD
from record_release import OBSERVERS
from release import RECORDS
from release.compare import assert_kept, differences, has, kind_of, starts_with, warning_codes

KEPT = {path.name: json.loads(lzma.decompress(path.read_bytes()))
        for path in RECORDS.glob("*.json.xz")}


class Release(unittest.TestCase):
    def check(self, observe):
        if observe.__name__ == "trajd_mpi" and not (BUILD / "server/trajd-mpi").exists():
            self.skipTest("this build has no MPI")
        found = observe(BUILD.resolve())
        self.assertTrue(KEPT)
        for name, record in KEPT.items():
            assert_kept(found, record.get(observe.__name__, {}), name, warning_codes(record))

    def test_the_comparison_allows_additions_and_nothing_else(self):
        for found, expected in (({"a": 1, "b": 2}, {"a": 1}), (1.0000001, 1.0),
                                (has("abc"), has("ca")), (starts_with("abc"), starts_with("ab"))):
            self.assertFalse(list(differences(found, expected)))
        for found, expected in (({}, {"a": None}), (1.00001, 1.0), (True, 1), (1.0, 1), (None, 0.0),
                                ([1, 2], [1]), (has("a"), has("ab")), (kind_of(1), kind_of("1")),
                                (starts_with("ba"), starts_with("a")), (float("nan"), 1.0)):
            self.assertTrue(list(differences(found, expected)), (found, expected))


for observer in OBSERVERS:
    setattr(Release, f"test_{observer.__name__}", lambda self, each=observer: self.check(each))

if __name__ == "__main__":
    unittest.main()
