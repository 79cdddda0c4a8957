"""Assignments that earlier releases wrote. Each folder is named for its commit; never make one again."""

import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

import tablegen
from tablegen.classroom.assignment import read_assignment
from tablegen.grading.task import task_of
from tablegen.scenario.numbers import Numbers
from tablegen.tables import build
from tests.grading.handouts import ONE_SERVER, Handout
from tests.grading.work import marked
from tests.support.office import recalculated

RELEASES = Path(__file__).parent / "releases"
STORED = sorted(path.parent for path in RELEASES.glob("*/*/assignment.json"))


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}-{path.name}")
def test_its_key_earns_full_marks_and_its_handout_none(stored):
    task = read_assignment(stored).task("0101")
    key, empty = (marked(task, (stored / f"{kind}/0101.xlsx").read_bytes()) for kind in ("keys", "handouts"))
    assert (key.score, key.causes, key.notes, key.doubts) == (task.lab.points, [], [], [])
    assert (empty.score, empty.doubts) == (0, [])


def first_release(name):
    folder = RELEASES / "504300e" / name
    return read_assignment(folder).task("0101"), Handout((folder / "handouts/0101.xlsx").read_bytes())


@pytest.fixture
def reworded(monkeypatch):
    """As if a later release had other words for every column and statistic of a queue."""
    queue_model = build._queue_model

    def with_other_titles(scenario, numbers):
        model = queue_model(scenario, numbers)
        keys = [*model.figures, *(f"{t.name}.{c.name}" for t in model.tables.values() for c in t.columns)]
        return model.with_changes({key: {"title": f"Other {key}"} for key in keys if "_count_" not in key})

    return lambda: monkeypatch.setattr(build, "_queue_model", with_other_titles)


@pytest.mark.parametrize("format_", [1, 2])
def test_rewording_a_heading_breaks_no_handout(format_, small_lab, reworded):
    folder = RELEASES / "504300e/grocery" if format_ == 1 else small_lab / "lab"
    reworded()
    assignment, key = read_assignment(folder), (folder / "keys/0101.xlsx").read_bytes()
    marks = marked(assignment.task("0101"), key)
    assert (marks.score, marks.doubts) == (100, [])
    unrecorded = task_of(assignment.scenario, Numbers(stored=assignment.variants["0101"].numbers))
    assert marked(unrecorded, key).score < 50


def test_format_1_keeps_its_shares_and_loses_its_faults(tmp_path):
    """Each of 8 columns has an eighth of 45 points for values, and of 18.75 for formulas."""
    task, work = first_release("dice")
    draws = {
        "Interarrival Time": (0, "=INT({Arrival Random Number}*6)+1"),
        "Service Time": "=INT({Service Random Number}*4)+1",
    }
    no_max = {"Time Service Begins": (0, "={Time Service Ends_}")}
    parts = marked(task, work.drag(ONE_SERVER | draws | no_max).saved()).parts
    assert [(part.name, part.score, part.max_score) for part in parts] == [
        ("Simulation", approx(45 * 7 / 8), approx(45)),
        ("Events", 0, approx(15)),
        ("Summary", 0, approx(15)),
        ("Formulas", approx(18.75 * 7 / 8), approx(25)),
    ]


def test_a_plain_lookup_is_right_for_the_zeros_of_a_format_1_handout():
    task, work = first_release("double-zero")
    assert 0 in work.column("Service Random Number")
    inputs = work.book["Inputs"]
    top = max(cell.row for cell in inputs["A"] if cell.value == "Value (minutes)") + 1
    lookup = f"=LOOKUP({{Service Random Number}},Inputs!$D${top}:$D${top + 3},Inputs!$A${top}:$A${top + 3})"
    nested = "=IF({0}<=2,1,IF({0}<=5,2,IF({0}<=8,3,4)))".format("{Service Random Number}")
    gaps = {"Interarrival Time": (0, "=INT({Arrival Random Number}*6)+1")}
    for formula in (lookup, nested):
        content = work.drag(ONE_SERVER | gaps | {"Service Time": formula}).saved()
        for saved in (content, *recalculated([content])):
            marks = marked(task, saved)
            assert (marks.score, marks.doubts) == (100, [])


@pytest.mark.parametrize(
    ("servers", "begins"),
    [
        ([1, 2, 1, 1, 1], [0, 0, 6, 4, 20]),
        ([1, 2, 1, 1, 2], [0, 0, 4, 8, 20]),
        ([1, 2, 1, 1, 1], [0, 0, 4, 8, 20]),
    ],
    ids=["an urgent arrival at the tie goes first", "the desk that was free longest", "as the key"],
)
def test_format_1_accepts_each_reading_of_the_ties_that_it_left_open(servers, begins):
    """Customers come at 0, 0, 1, 4 and 20, and need 4, 9, 4, 2 and 1. The fourth is urgent, the third not."""
    task, work = first_release("open-ties")
    assert [number < 0.3 for number in work.column("Class Random Number")][2:4] == [False, True]
    assert marked(task, work.type("Server", servers).type("Time Service Begins", begins).saved()).score == 100
    assert marked(task, work.type("Server", [2, 1]).saved()).score < 100


def test_a_latecomer_joins_an_assignment_of_format_1(tmp_path):
    lab = shutil.copytree(RELEASES / "504300e/grocery", tmp_path / "lab")
    before = (lab / "handouts/0101.xlsx").read_bytes()
    (tmp_path / "roster.csv").write_text("id,name\n0101,Ada Example\n0102,Badr Sample\n")
    tablegen.assign("grocery", tmp_path / "roster.csv", lab)
    stored = json.loads((lab / "assignment.json").read_bytes())
    assert (stored["format"], set(stored["scheme"]["weights"].values())) == (2, {1})
    assert (lab / "handouts/0101.xlsx").read_bytes() == before
    students = tablegen.grade(lab, lab / "keys", tmp_path / "out")["students"]
    assert [(student["status"], student["score"]) for student in students] == [("graded", 100)] * 2
