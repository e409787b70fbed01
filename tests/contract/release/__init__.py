"""Observes a build as a user's program would. record_release.py keeps what a release shows, and
test_release.py holds this build to it.

Add cases freely, but leave those that are here as they are: the records name them.
"""
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
RECORDS = Path(__file__).parent / "records"
sys.path += [str(ROOT / "tests/bench"), str(ROOT / "examples")]
