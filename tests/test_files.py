import errno
import os
import time

import pytest

from tablegen.errors import FileError
from tablegen.files import write_whole


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "lab.xlsx"
    path.write_bytes(b"old")
    return path


def test_only_force_replaces_a_file_that_differs(old):
    write_whole(old, b"old")
    with pytest.raises(FileError, match="--force"):
        write_whole(old, b"new")
    assert old.read_bytes() == b"old"
    write_whole(old, b"new", force=True)
    assert old.read_bytes() == b"new"


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        ("fsync", OSError(errno.ENOSPC, "No space"), "disk is full"),
        ("replace", PermissionError(13, "Denied"), "open in Excel"),
    ],
)
def test_a_failed_write_leaves_the_old_file_whole(old, monkeypatch, call, error, words):
    def fail(*_):
        raise error

    monkeypatch.setattr(os, call, fail)
    monkeypatch.setattr(time, "sleep", lambda _: None)
    with pytest.raises(FileError, match=words):
        write_whole(old, b"new", force=True)
    assert [(path, path.read_bytes()) for path in old.parent.iterdir()] == [(old, b"old")]


def test_a_file_held_for_a_moment_is_still_replaced(old, monkeypatch):
    refusals, replace = [PermissionError(13, "Denied")] * 2, os.replace

    def held(*names):
        if refusals:
            raise refusals.pop()
        replace(*names)

    monkeypatch.setattr(os, "replace", held)
    write_whole(old, b"new", force=True)
    assert [(path, path.read_bytes()) for path in old.parent.iterdir()] == [(old, b"new")]


@pytest.mark.parametrize("lock", ["~$lab.xlsx", ".~lock.lab.xlsx#"])
def test_an_open_workbook_is_left_alone(old, lock):
    (old.parent / lock).touch()
    with pytest.raises(FileError, match="is open"):
        write_whole(old, b"new", force=True)
    assert old.read_bytes() == b"old"
