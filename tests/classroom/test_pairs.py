"""Pairs of submissions that are alike. All the work is model-written, from the students' own copies."""

import re

import pytest

import tablegen
from tests.seeded_class.handout import Handout
from tests.seeded_class.work import by_hand, with_formulas
from tests.support.shared import opened_with_id

IDS = [f"s{number}" for number in range(1, 11)]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pairs")
    (folder / "roster.csv").write_text("id,name\n" + "".join(f"{id_},Student {id_.upper()}\n" for id_ in IDS))
    tablegen.assign("dice", folder / "roster.csv", folder / "lab")
    return folder / "lab"


def worked(lab, id_, work=with_formulas, **habits):
    work(handout := Handout(lab / f"handouts/{id_}.xlsx", "dice"), **habits)
    return handout


def rewrite(handout, heading, formula):
    """Drags a formula down from the second row. {Heading} is that column's cell, {Heading^} the one above."""
    for number in range(2, 11):
        cells = {
            name + mark: handout.cell(name, number - len(mark)).coordinate
            for name in handout.letters["Simulation"]
            for mark in ("", "^")
        }
        handout.cell(heading, number).value = formula.format_map(cells)
    return handout


def graded(lab, folder, handouts):
    (folder / "in").mkdir()
    for id_, handout in handouts.items():
        (folder / f"in/{id_}.xlsx").write_bytes(handout.saved())
    results = tablegen.grade(lab, folder / "in", folder / "out")
    return {tuple(pair["ids"]): " ".join(pair["evidence"]) for pair in results["pairs"]}, results["students"]


@pytest.mark.slow
def test_right_answers_and_the_usual_mistakes_make_no_pair(lab, tmp_path):
    handouts = {id_: worked(lab, id_) for id_ in IDS[:8]} | {
        id_: worked(lab, id_, by_hand, slip=True) for id_ in IDS[8:]
    }
    for id_ in ("s1", "s2"):  # Right, in a way that nobody else has.
        rewrite(
            handouts[id_],
            "Time Service Begins",
            "=IF({Arrival Time}>{Time Service Ends^},{Arrival Time},{Time Service Ends^})",
        )
        rewrite(handouts[id_], "Time in System", "=SUM({Waiting Time},{Service Time})")
        rewrite(handouts[id_], "Time Service Ends", "=ROUND({Service Time}+{Time Service Begins},2)")
        rewrite(handouts[id_], "Waiting Time", "=MAX(0,{Time Service Ends^}-{Arrival Time})")
    for id_ in ("s3", "s4"):
        rewrite(handouts[id_], "Time Service Begins", "={Arrival Time}")
        rewrite(handouts[id_], "Time in System", "={Service Time}")
    for id_ in ("s5", "s6"):
        handouts[id_].cell("Time in System", 3).value = 41
    pairs, students = graded(lab, tmp_path, handouts)
    assert pairs == {} and [student["score"] for student in students[:2]] == [100, 100]


@pytest.mark.slow
def test_the_same_oddities_are_shown_and_change_no_mark(lab, tmp_path):
    handouts = {id_: worked(lab, id_) for id_ in IDS[:7]}
    for id_ in ("s1", "s2"):
        rewrite(handouts[id_], "Time Service Begins", "=-MIN(-{Arrival Time},-{Time Service Ends^})")
        rewrite(handouts[id_], "Time in System", "={Time Service Ends}*1-{Arrival Time}")
    for id_ in ("s3", "s4"):
        handouts[id_].cell("Time in System", 3).value = 41.73
    for id_ in ("s5", "s6"):
        rewrite(handouts[id_], "Time in System", "={Time Service Ends}-{Interarrival Time}*2")
        handouts[id_].book["Simulation"]["P6"] = "<b>ask the teacher</b> about this"
    pairs, students = graded(lab, tmp_path, handouts)
    assert list(pairs) == [("s1", "s2"), ("s3", "s4"), ("s5", "s6")]
    assert (
        "the same unusual formula in Time Service Begins, Simulation G6: =-MIN(-D6,-H5)" in pairs["s1", "s2"]
    )
    assert "the same unusual wrong number in Time in System, Simulation J7: 41.73" in pairs["s3", "s4"]
    assert "wrong formula in Time in System" in pairs["s5", "s6"] and "ask the teacher" in pairs["s5", "s6"]
    assert [(student["status"], student["score"]) for student in students[:2]] == [("graded", 100)] * 2
    report = (tmp_path / "out/report.html").read_text()
    assert "Work that is alike" in report and "&lt;b&gt;ask the teacher" in report
    assert "S2" not in (tmp_path / "out/feedback/s1.html").read_text()


@pytest.mark.slow
def test_a_finished_copy_with_another_id_is_told_by_its_typed_events(lab, tmp_path):
    """The friend whose work it was has handed nothing in."""
    copy = opened_with_id(lab / "shared.xlsx", "s2", tmp_path / "opened.xlsx", "dice")
    with_formulas(copy)
    copy.book["Lab"]["B2"] = "s1"
    pairs, _ = graded(lab, tmp_path, {"s1": copy, "s3": worked(lab, "s3")})
    assert pairs == {
        (
            "s1",
            "s2",
        ): "The values that Student S1 (s1) typed in Clock Time on Events do not fit their own numbers. "
        "They fit those of Student S2 (s2)."
    }


def test_what_much_of_the_class_has_is_no_evidence(lab, tmp_path):
    handouts = {id_: worked(lab, id_) for id_ in IDS[:5]}
    for handout in handouts.values():
        handout.cell("Time in System", 3).value = 41.73
    assert graded(lab, tmp_path, handouts)[0] == {}


def test_a_copy_and_its_source_are_both_shown_and_only_the_source_counts(lab, tmp_path):
    """S2 hands in the workbook of S1, with its mistake, and S3 has none."""
    source = rewrite(worked(lab, "s1"), "Time in System", "={Service Time}")
    pairs, students = graded(lab, tmp_path, {"s1": source, "s2": source, "s3": worked(lab, "s3")})
    assert [student["status"] for student in students[:3]] == ["graded", "review", "graded"]
    assert list(pairs) == [("s1", "s2")]
    assert "Student S2 (s2)" in " ".join(students[0]["notes"])
    assert "Student S1 (s1)" in " ".join(students[1]["notes"])
    assert "S2" not in (tmp_path / "out/feedback/s1.html").read_text()
    report = (tmp_path / "out/report.html").read_text()
    commonest = report.partition("Commonest mistakes")[2].partition("Everyone")[0]
    assert re.findall(r"(\d+) of (\d+)</td>", commonest) == [("1", "2")] and "S2" not in commonest
