"""A cell that only departs from the usual rule is a question, and nothing is passed over in silence."""

import json
from itertools import chain

import openpyxl
import pytest

import tablegen
from tablegen.colours import Tone
from tests.detection.course_work import (
    GAPS,
    SERVICES,
    asked,
    blamed,
    block,
    cell,
    checked,
    grocery,
    table,
    typed,
)
from tests.detection.habits import PLAIN, PLAIN_ROLES, RIGHT, ROWS
from tests.detection.students import save, simulate
from tests.support.command import command

OF_OTHER_MODELS = {
    "last come, first served": ("E", "another order"),
    "a set-up time in every service": ("G", "Its formula reads more"),
    "a break at a fixed time": ("E", "Its formula reads more"),
    "times taken with a watch": ("B", "with a watch"),
}
SET_UPS = RIGHT["a set-up time in every service"]


@pytest.mark.parametrize("habit", RIGHT)
def test_only_another_model_is_questioned(tmp_path, habit):
    report = checked(tmp_path, RIGHT[habit])
    letter, words = OF_OTHER_MODELS.get(habit, ("", ""))
    assert {address[0] for address in asked(report)} == set(letter)
    assert all(words in question.why for question in report.questions)


def test_a_question_is_told_once_with_what_the_usual_rule_gives(tmp_path):
    done = command("check", path := save(tmp_path / "work.xlsx", SET_UPS))
    assert done.status == 0
    assert done.out.splitlines()[:2] == [f"{path}: 1 question", "  Question: G2:G21  Time service ends"]
    assert " ".join(done.out.split()).count("If not, it should be 4:") == 1
    report = json.loads(command("check", path, "--json").out)
    first = report["questions"][0]
    assert (report["verdict"], report["mistakes"], len(report["questions"])) == ("right", [], 20)
    assert (first["cell"], first["found"], first["expected"]) == ("G2", 6, 4)


def test_questions_have_a_colour_of_their_own_beside_a_mistake(tmp_path):
    (report,) = tablegen.check(save(tmp_path / "work.xlsx", SET_UPS | cell("F9", -2)), output=tmp_path)
    assert (report.verdict, blamed(report)) == ("wrong", ["F9"])
    sheet = openpyxl.load_workbook(report.copy).active
    fills = [sheet[address].fill.fgColor.rgb[2:] for address in ("F9", "G2", "G21")]
    assert fills == [Tone.WRONG.value, Tone.QUESTION.value, Tone.QUESTION.value]
    assert ("G2:G21" in sheet["G2"].comment.text, sheet["G3"].comment) == (True, None)


def test_many_typed_departures_are_all_shown(tmp_path):
    spoilt = [f"G{row}" for row in range(3, 21, 2)]
    work = typed(PLAIN, PLAIN_ROLES, ROWS)
    for number, address in enumerate(spoilt):
        work |= cell(address, 30 + number)
    report = checked(tmp_path, work)
    assert (blamed(report), asked(report)) == ([], spoilt)
    assert blamed(checked(tmp_path, work, columns="wait=G")) == spoilt


def test_a_column_that_is_not_recognised_counts_as_unchecked(tmp_path):
    report = checked(tmp_path, grocery() | table("J1", {"Fee": "=F{r}*3+1"}))
    assert report.checked == 0.855  # 118 cells of six columns, with no first arrival or idle time, and 20
    assert report.tables[0].not_checked == ["Other columns: Fee (column J)."]
    assert checked(tmp_path, grocery() | table("J1", {"Fee": "=F{r}*3+1"}), columns="ignore=J").checked == 1


def test_a_figure_that_fits_no_rule_is_asked_about_or_named(tmp_path):
    figures = [["Average wait", "=AVERAGE(F12:F21)"], [], ["Mean service time", 3.2]]
    report = checked(tmp_path, grocery() | block("A23", figures))
    assert [(question.cell, question.expected) for question in report.questions] == [("B23", 2.8)]
    assert "B25" in report.tables[0].not_checked[0]


def test_a_service_of_no_length_is_no_lost_customer(tmp_path):
    rows = simulate(GAPS, [0 if number % 4 == 1 else time for number, time in enumerate(SERVICES)])
    report = checked(tmp_path, typed(PLAIN + "|Idle", [*PLAIN_ROLES, "idle"], rows))
    assert (blamed(report), asked(report), report.checked) == ([], [], 1)


def test_a_start_under_a_header_for_service_is_found_by_its_values(tmp_path):
    work = typed(PLAIN.replace("Start", "Svc entry time"), PLAIN_ROLES, ROWS)
    assert blamed(checked(tmp_path, work | cell("E12", 54))) == ["E12"]


def runs_in_one_list():
    runs = [simulate([0, *GAPS[start + 1 : start + 8]], SERVICES[start : start + 8]) for start in (0, 5, 10)]
    rows = [row | {"customer": number} for number, row in enumerate(chain(*runs), 1)]
    return typed(PLAIN, PLAIN_ROLES, rows)


def test_runs_in_one_list_are_several_tables(tmp_path):
    report = checked(tmp_path, runs_in_one_list() | cell("G13", 20))
    assert [found.rows for found in report.tables] == [(2, 9), (10, 17), (18, 25)]
    assert (blamed(report), asked(report)) == (["G13"], [])


OTHER_KINDS = {
    "event to event": block(
        "A1",
        [
            "Event|Clock|Service time|End of service|Arrival time|Start time",
            ["Car comes", 2, 5, 7, 2, 2],
            ["Car comes", 4, 5, 7, 2, 2],
            ["Window done", 7, 4, 11, 4, 7],
            ["Car comes", 9, 4, 11, 4, 7],
            ["Window done", 11, 3, 14, 9, 11],
        ],
    ),
    "payoff": block(
        "A1", ["Demand|Revenue|Profit", [10, 40, -5], [20, 80, 30], [30, 100, 45], [40, 100, 45]]
    ),
}


@pytest.mark.parametrize("kind", OTHER_KINDS)
def test_another_kind_of_table_is_named_and_left_alone(tmp_path, kind):
    report = checked(tmp_path, OTHER_KINDS[kind])
    assert report.verdict == "no_table"
    assert [kind in note for note in report.notes] == [True]


def test_a_role_given_by_heading_holds_wherever_the_column_stands(tmp_path):
    roles = [*PLAIN_ROLES[:-1], lambda row: 2 * row["arrival"]]
    save(tmp_path / "a.xlsx", typed(PLAIN.replace("Wait", "Lag, net"), roles, ROWS))
    save(tmp_path / "b.xlsx", typed(PLAIN.replace("Wait", "lag, NET"), roles, ROWS, "C4"))
    save(tmp_path / "c.xlsx", grocery())
    first, second, third = tablegen.check(tmp_path, columns="wait=[Lag, net]")
    assert [{address[0] for address in blamed(report)} for report in (first, second)] == [{"G"}, {"I"}]
    assert (blamed(third), third.tables[0].columns["wait"]) == ([], "F")
    assert "No column is headed" in third.notes[-1]


def test_a_last_row_in_which_much_departs_is_asked_about_and_not_dropped(tmp_path):
    report = checked(tmp_path, typed(PLAIN, PLAIN_ROLES, ROWS) | block("C21", [[90, 3, 95, 99, 40]]))
    assert (blamed(report), sorted(asked(report))) == ([], ["C21", "E21", "F21", "G21"])


def test_kinds_of_customer_from_a_to_d_are_no_events(tmp_path):
    work = typed("Kind|" + PLAIN, [lambda row: "ABCD"[row["customer"] % 4], *PLAIN_ROLES], ROWS)
    assert blamed(checked(tmp_path, work | cell("H9", 17))) == ["H9"]
