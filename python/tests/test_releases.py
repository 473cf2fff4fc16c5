"""What was written against a release's module still works. See docs/contributing/releases.md."""

import copy
import json
import runpy
import tarfile
from pathlib import Path

import pytest

import valpd

ROOT = Path(__file__).parents[2]
GUARD = runpy.run_path(ROOT / "scripts/releases/python_api.py")


def recorded(release):
    with tarfile.open(ROOT / f"tests/frozen/release-{release}.tar.gz") as archive:
        return dict(map(json.loads, archive.extractfile("./python.jsonl")))


def test_the_api_of_release_2_is_still_there():
    assert list(GUARD["breaks"](recorded(2), GUARD["describe"](valpd))) == []


@pytest.mark.parametrize(
    ("path", "change", "words"),
    [
        ("Answer.marginals", {"kind": "function"}, "no longer a value"),
        ("UsageError", {"bases": ["Error"]}, "lost ValueError"),
        ("Network.query", {"keywords": []}, "lost targets"),
        ("Network.query", {"positions": ["self", "other", "evidence"]}, "and took"),
        ("Network.query", {"required": ["self", "evidence"]}, "now needs evidence"),
        ("Network.query", {"defaults": {"evidence": "{}"}}, "no longer has evidence=None"),
    ],
)
def test_the_guard_sees_each_kind_of_break(path, change, words):
    old = recorded(2)
    new = copy.deepcopy(old)
    new[path] |= change
    assert any(words in found for found in GUARD["breaks"](old, new))
