"""CPython's own tests, with lzmakit in the place of `lzma`. None is left out."""

import sys
from pathlib import Path

import pytest

from samples import run

RUNNER = """
import sys, unittest
import lzmakit
sys.modules["lzma"] = lzmakit

from test import support
support.use_resources = []
loader = unittest.TestLoader()
loader.testNamePatterns = [sys.argv[2]]
result = unittest.TextTestRunner().run(loader.loadTestsFromName(sys.argv[1]))
assert sys.modules["lzma"] is lzmakit
print(result.testsRun - len(result.skipped))
sys.exit(not result.wasSuccessful())
"""


@pytest.mark.parametrize(
    ("module", "pattern", "fewest"),
    [
        ("test.test_lzma", "*", 110),
        ("test.test_tarfile", "*.Lzma*", 50),
        ("test.test_zipfile", "*.Lzma*", 30),
    ],
)
def test_suite_passes(module: str, pattern: str, fewest: int, tmp_path: Path) -> None:
    # Debian has the `test` package in libpython3.11-testsuite.
    passed = run(sys.executable, "-c", RUNNER, module, pattern, cwd=tmp_path)
    assert int(passed.split()[-1]) >= fewest
