"""Assignments that earlier releases wrote. Each folder is named for its commit; never make one again."""

import io
import json
import shutil
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import tablegen
from tablegen.classroom.assignment.stored import read_assignment
from tablegen.commands.page.assignment_folder import AssignmentFolder
from tablegen.errors import InputError
from tablegen.grading.task import task_of
from tablegen.scenario import loading
from tablegen.scenario.numbers import Numbers
from tablegen.tables import build
from tests.grading.handouts import ONE_SERVER, Handout
from tests.grading.work import marked
from tests.support.office import recalculated
from tests.support.slow import slow_except
from tests.support.teacher import Teacher

RELEASES = Path(__file__).parent / "releases"
STORED = sorted(path.parent for path in RELEASES.glob("???????/*/assignment.json"))
WITH_A_LATECOMER = "id,name\n0101,Ada Example\n0102,Badr Sample\n"


@pytest.mark.parametrize(
    "stored", slow_except(STORED, STORED[0], STORED[-1]), ids=lambda path: f"{path.parent.name}-{path.name}"
)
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


@pytest.mark.slow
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


@pytest.mark.slow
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
    (tmp_path / "roster.csv").write_text(WITH_A_LATECOMER)
    tablegen.assign("grocery", tmp_path / "roster.csv", lab)
    stored = json.loads((lab / "assignment.json").read_bytes())
    assert (stored["format"], set(stored["scheme"]["weights"].values())) == (3, {1})
    assert (lab / "handouts/0101.xlsx").read_bytes() == before
    students = tablegen.grade(lab, lab / "keys", tmp_path / "out")["students"]
    assert [(student["status"], student["score"]) for student in students] == [("graded", 100)] * 2


def words_of(path, sheet):
    """The title and the headings, which stand in a sheet's first and fourth rows."""
    rows = list(openpyxl.load_workbook(path).worksheets[sheet].values)
    return rows[0], rows[3]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    ["inventory", "dump-trucks", "lcg", "own-layout", "in-spanish", "in-arabic-on-paper", "for-practice"],
)
def test_a_latecomer_gets_the_lab_that_the_class_has(name, tmp_path):
    lab = shutil.copytree(RELEASES / "6790701" / name, tmp_path / "lab")
    before = {path: path.read_bytes() for path in lab.glob("*/0101.xlsx")}
    (tmp_path / "roster.csv").write_text(WITH_A_LATECOMER)
    scenario = name if name in loading.template_names() else read_assignment(lab).scenario
    tablegen.assign(scenario, tmp_path / "roster.csv", lab)
    assert {path: path.read_bytes() for path in before} == before
    assert words_of(lab / "handouts/0102.xlsx", 2) == words_of(lab / "handouts/0101.xlsx", 2)
    early, late = (openpyxl.load_workbook(lab / f"handouts/{id_}.xlsx") for id_ in ("0101", "0102"))
    assert late.sheetnames == early.sheetnames
    students = tablegen.grade(lab, lab / "keys", tmp_path / "out")["students"]
    assert [(student["status"], student["score"] / student["max_score"]) for student in students] == [
        ("graded", 1)
    ] * 2


@pytest.mark.slow
@pytest.mark.parametrize("release", ["504300e", "6790701", "today"])
def test_a_template_that_was_reworded_still_takes_latecomers(release, tmp_path, monkeypatch):
    lab, roster = tmp_path / "lab", tmp_path / "roster.csv"
    if release == "today":
        roster.write_text("id,name\n0101,Ada Example\n")
        tablegen.assign("dice", roster, lab)
    else:
        shutil.copytree(RELEASES / release / "dice", lab)
    assigned, read_data = read_assignment(lab).scenario, loading.read_data
    changes = {"title": "Other words", "customers": 7}
    monkeypatch.setattr(loading, "read_data", lambda *arguments: read_data(*arguments) | changes)
    roster.write_text(WITH_A_LATECOMER)
    for force in (False, True):
        made = tablegen.assign("dice", roster, lab, force=force)
        assert "The template dice has changed since this class was assigned." in " ".join(made["notes"])
        assert read_assignment(lab).scenario == assigned
    students = tablegen.grade(lab, lab / "keys", tmp_path / "out")["students"]
    assert [(student["status"], student["score"]) for student in students] == [("graded", 100)] * 2
    with pytest.raises(InputError, match="a different scenario"):
        tablegen.assign("bank", roster, lab)


@pytest.mark.slow
def test_the_pages_folder_opens_with_its_marks_and_takes_a_latecomer(tmp_path):
    teacher = Teacher(shutil.copytree(RELEASES / "6790701-page", tmp_path / "labs"))
    stored = [("graded", 100), ("graded", 99.57), ("graded", 40), ("missing", None)]

    def marks():
        students = AssignmentFolder(teacher.folder / "monday").students
        return [(student["status"], student["score"]) for student in students]

    for screen in ("labs/dice", "classes/monday", "classes/monday/report", "classes/monday/review/1"):
        assert teacher.get(f"/{screen}").status_code == 200
    assert marks() == stored and "Worked with Ada" in teacher.get("/classes/monday/report").text
    teacher.post("/classes/monday/share")
    for file in ("shared.xlsx", "moodle-handouts.zip", "mail-merge.csv"):
        assert f"Download {file}" in teacher.get("/classes/monday").text
        assert (
            teacher.get(f"/classes/monday/to-hand-out/{file}").data
            == (teacher.folder / "monday" / file).read_bytes()
        )
    roster = (teacher.folder / "rosters/worksheet.csv").read_bytes()
    roster += b"Participant 15,Eun-ji Madeup,eunji@example.edu,No submission,,10.00,Yes,-,-,\n"
    teacher.post("/classes/monday/roster", data={"roster": (io.BytesIO(roster), "later.csv")})
    teacher.post("/classes/monday/assign", data={"roster": "later.csv"})
    teacher.post("/classes/monday/grade")
    assert marks() == [*stored, ("missing", None)]
    assert "Submitted for grading,4,10.00" in teacher.get("/classes/monday/results/gradebook.csv").text
