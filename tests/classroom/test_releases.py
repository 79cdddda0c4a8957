"""Assignments that earlier releases wrote. Each folder is named for its commit; never make one again."""

import shutil
from pathlib import Path

import pytest

import tablegen

RELEASES = Path(__file__).parent / "releases"
STORED = sorted(path.parent for path in RELEASES.glob("*/*/assignment.json"))


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_its_key_earns_full_marks(stored, tmp_path):
    lab = shutil.copytree(stored, tmp_path / "lab")
    (student,) = tablegen.grade(lab, lab / "keys", tmp_path / "out")["students"]
    assert (student["status"], student["score"]) == ("graded", student["max_score"])
    assert student["mistakes"] == student["formula_faults"] == student["notes"] == []
