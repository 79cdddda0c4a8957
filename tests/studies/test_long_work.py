"""What can be refused is refused before the work, and the work shows its progress."""

from functools import partial
from itertools import count
from pathlib import Path

import pytest

import tablegen
from tablegen.cli import common
from tablegen.errors import TablegenError
from tests.support.command import command

STUDIES = [
    partial(tablegen.simulate, "mm1", replications=3),
    partial(tablegen.compare, "mm1-md1"),
    partial(tablegen.optimise, "learning"),
    partial(tablegen.fit, "times.csv"),
]


def started(done, total):
    raise AssertionError("the work began")


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.parametrize(
    ("name", "force", "words"),
    [
        ("mine.xlsx", False, "already exists"),
        ("mine.xlsx", True, "is open in Excel"),
        ("folder.xlsx", True, "is a folder"),
        ("mine.xlsx/inside.xlsx", True, "cannot be written"),
        ("n" * 300 + ".xlsx", False, "cannot be written"),
        ("study.csv", False, "must end in .xlsx"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_workbook_that_cannot_be_written_is_refused_first(tmp_path, monkeypatch, study, name, force, words):
    monkeypatch.chdir(tmp_path)
    for file in ("mine.xlsx", "~$mine.xlsx", "times.csv"):
        (tmp_path / file).write_text("3\n1\n4\n1\n5")
    (tmp_path / "folder.xlsx").mkdir()
    with pytest.raises(TablegenError, match=words):
        study(output=name, force=force, progress=started)
    assert len(list(tmp_path.iterdir())) == 4
    assert (tmp_path / "mine.xlsx").read_text() == "3\n1\n4\n1\n5"


@pytest.mark.parametrize("study", STUDIES[:2])
def test_more_runs_than_a_workbook_holds_are_refused_first(tmp_path, study):
    with pytest.raises(TablegenError, match="holds up to 20,000 runs"):
        study(replications=20_001, output=tmp_path / "new" / "runs.xlsx", progress=started)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("seconds_a_run", "percents"), [(0, []), (2, range(0, 100, 10))])
def test_a_log_gets_a_few_lines_of_progress(monkeypatch, seconds_a_run, percents):
    monkeypatch.setattr(common, "monotonic", partial(next, count(0, seconds_a_run)))
    done = command("simulate", "mm1", "--replications", 50, "--json")
    assert done.err.splitlines() == [f"Simulating: {percent}%" for percent in percents]
    assert done.out.startswith("{")


@pytest.mark.parametrize(
    "study",
    [
        partial(tablegen.simulate, "dice"),
        partial(tablegen.simulate, "dice", replications=2),
        partial(tablegen.solve, "mm1"),
        partial(tablegen.compare, "dice", "bank", replications=2),
        partial(tablegen.optimise, "attendants", by="simulation", replications=2, customers=50, warm_up=0),
        partial(tablegen.fit, Path(__file__).parents[2] / "docs/examples/service-times.csv"),
    ],
)
def test_progress_may_be_none(study):
    assert repr(study(progress=None)) == repr(study(progress=lambda done, total: None))
