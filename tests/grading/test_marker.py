import random
from pathlib import Path

import pytest

from tablegen.grading.handout import handout
from tablegen.reading.formulas import is_live
from tablegen.rules.evaluate import evaluate
from tablegen.rules.slips import Slip
from tablegen.scenario.loading import template_names
from tablegen.workbook.book import render
from tests.grading.work import (
    blamed,
    by_hand,
    cell_of,
    copied,
    marked,
    opened,
    saved,
    task_for,
    with_formulas,
)
from tests.support.office import rewritten, spoilt
from tests.support.slow import slow_except

GROCERY = Path(__file__).parents[1] / "cases" / "grocery.toml"
EVENT_COLUMNS = [f"events.{name}" for name in ("type", "customer", "time")]


pytestmark = pytest.mark.usefixtures("without_office")


@pytest.fixture(scope="module")
def dice():
    """M. Younan's six customers: arrivals 0 2 6 7 9 15, begins 0 2 6 9 11 15, ends 2 3 9 11 12 19."""
    gaps, services = [0, 2, 4, 1, 2, 6], [2, 1, 3, 2, 1, 4]
    given = {
        "arrivals": {"distribution": "given", "values": gaps},
        "service": {"distribution": "given", "values": services},
    }
    return task_for("dice", customers=6, **given)


@pytest.fixture(scope="module")
def grocery():
    """The twenty customers of Banks et al."""
    return task_for(GROCERY)


@pytest.mark.parametrize("name", slow_except(template_names(), "grocery", "able-baker", "inventory"))
def test_every_template(name):
    task = task_for(name)
    key = marked(task, render(task.program, None, task.key))
    assert (key.score, key.mistakes, key.formula_faults) == (task.lab.points, [], [])
    assert marked(task, render(task.program, handout(task), task.key)).score == 0
    zeros = {key: [0.0] * len(cells) for key, cells in task.key.items()}
    assert marked(task, by_hand(task, zeros)).score < 0.15 * task.lab.points


@pytest.mark.parametrize("name", ["bank", "able-baker", "last-come", "reneging", "inventory", "preemption"])
def test_one_slip_costs_once(name):
    task = task_for(name)
    cells = [(key, row) for key, row in task.questions.cells() if isinstance(task.key[key][row], float)]
    for key, row in random.Random(1).sample([cell for cell in cells if "clock" not in cell[0]], 3):
        marks = marked(task, with_formulas(task, {key: {row: task.key[key][row] + 1}}))
        assert (blamed(marks.mistakes), marks.formula_faults) == ({cell_of(task, key, row)}, [])


@pytest.mark.parametrize("filler", [1.0, 7.0, "Busy", "-"])
def test_any_constant_scores_under_15(filler):
    task = task_for("bank")
    assert (
        marked(task, by_hand(task, {key: [filler] * len(cells) for key, cells in task.key.items()})).score
        < 15
    )


def test_zeros_earn_nothing_even_where_most_answers_are_zero():
    task = task_for(GROCERY, lab={"columns": ["idle"], "statistics": [], "events": False})
    assert 10 < task.key["simulation.idle"].count(0) < 20
    assert marked(task, by_hand(task, {"simulation.idle": [0.0] * 20})).score == 0


def test_pasted_values_lose_the_formula_marks_and_only_those(grocery):
    marks = marked(grocery, by_hand(grocery, grocery.key))
    assert (marks.score, marks.mistakes) == (75, [])
    relaxed = task_for("grocery", lab={"require_formulas": False, "points": 20})
    assert marked(relaxed, by_hand(relaxed, relaxed.key)).score == 20


@pytest.mark.parametrize(("formula", "slip"), [("={}", Slip.TYPED), ("={}+0*A5", Slip.FRAGILE)])
def test_a_constant_dressed_as_a_formula(grocery, formula, slip):
    book, (sheet, cell) = opened(render(grocery.program)), cell_of(grocery, "simulation.end", 5)
    book[sheet][cell] = formula.format(grocery.key["simulation.end"][5])
    marks = marked(grocery, saved(book))
    assert (marks.mistakes, [(fault.cell, fault.slip) for fault in marks.formula_faults]) == (
        [],
        [(cell, slip)],
    )


def test_formulas_are_judged_by_what_they_do(grocery):
    content = with_formulas(
        grocery,
        begin="arrival if arrival > previous(end) else previous(end)",
        time_in_system="wait + service",
        idle="max(0, arrival - previous(end))",
        mean_wait="average(simulation.wait)",
    )
    assert marked(grocery, content).score == 100


def test_a_slip_carried_by_another_route_costs_once(grocery):
    content = with_formulas(
        grocery,
        {"simulation.wait": {4: 30.0}},
        time_in_system="wait + service",
        mean_in_system="mean_in_queue + utilisation",
    )
    marks = marked(grocery, content)
    assert blamed(marks.mistakes) == {cell_of(grocery, "simulation.wait", 4)}
    assert cell_of(grocery, "simulation.time_in_system", 4) in marks.carried


def test_the_explanation_uses_the_students_own_numbers(dice):
    values = evaluate(dice.program, {"simulation.end": {2: 10.0}, "simulation.begin": {3: 8.0}})
    first, second = marked(dice, by_hand(dice, values)).mistakes
    assert [(m.column, m.found, m.expected) for m in (first, second)] == [
        ("Time Service Begins", 8, 10),
        ("Time Service Ends", 10, 9),
    ]
    assert "the later of “Arrival Time” (7) and the previous “Time Service Ends” (10)" in first.why


def test_a_slip_worked_on_by_hand_under_another_discipline():
    given = {
        "arrivals": {"distribution": "given", "values": [0, 1, 1]},
        "service": {"distribution": "given", "values": [5, 2, 3]},
    }
    task = task_for("last-come", customers=3, lab={"events": False, "statistics": []}, **given)
    assert task.key["simulation.begin"] == [0, 8, 5]
    slipped = {"simulation.end": {0: 6.0}, "simulation.begin": {1: 9.0, 2: 6.0}}
    values = evaluate(task.program, slipped) | {"simulation.idle": [0.0] * 3}
    assert blamed(marked(task, by_hand(task, values)).mistakes) == {cell_of(task, "simulation.end")}


def test_simultaneous_events_in_either_order_and_in_short(dice):
    values = copied(dice)
    # D1 and A2 at 2 change places, and so do D3 and A5 at 9.
    values["events.type"] = list("AADDAAADDDAD")
    values["events.customer"] = [1.0, 2.0, 1.0, 2.0, 3.0, 4.0, 5.0, 3.0, 4.0, 5.0, 6.0, 6.0]
    values["events.in_system"] = [1.0, 2.0, 1.0, 0.0, 1.0, 2.0, 3.0, 2.0, 1.0, 0.0, 1.0, 0.0]
    values["events.in_queue"] = [max(0.0, count - 1) for count in values["events.in_system"]]
    values["max_in_queue"] = [2.0]
    marks = marked(dice, by_hand(dice, values))
    assert (marks.mistakes, marks.carried, marks.score) == ([], [], 75)


def test_an_event_written_twice_is_wrong_once(dice):
    values = copied(dice)
    for key in EVENT_COLUMNS:
        values[key][1] = values[key][2]
    assert {m.cell for m in marked(dice, by_hand(dice, values)).mistakes} == {"B6", "C6"}


def test_an_event_left_out_costs_one_row(dice):
    values = copied(dice)
    for key in EVENT_COLUMNS:
        values[key] = [*values[key][:3], *values[key][4:], None]
    values["events.in_system"] = [1.0, 0.0, 1.0, 2.0, 3.0, 2.0, 3.0, 2.0, 1.0, 2.0, 1.0, None]
    values["events.in_queue"] = [count and count - 1 for count in values["events.in_system"]]
    values["max_in_queue"] = [2.0]
    assert {m.cell[1:] for m in marked(dice, by_hand(dice, values)).mistakes} == {"16"}


def test_events_out_of_order_are_wrong(dice):
    values = copied(dice)
    for key in EVENT_COLUMNS:
        values[key][3], values[key][4] = values[key][4], values[key][3]
    assert Slip.ORDER in {m.slip for m in marked(dice, by_hand(dice, values)).mistakes}


def test_answers_as_people_write_them(grocery):
    values = copied(grocery)
    values["simulation.interarrival"][0] = "-"
    values["simulation.arrival"] = [f"{time:g}" for time in values["simulation.arrival"]]
    values["simulation.wait"] = [wait or "InService" for wait in values["simulation.wait"]]
    values["simulation.idle"] = [idle or "Busy" for idle in values["simulation.idle"]]
    values |= {"probability_of_waiting": [65.0], "mean_interarrival": [4.3], "utilisation": ["79%"]}
    assert marked(grocery, by_hand(grocery, values)).mistakes == []


def test_given_numbers_come_from_the_assignment(dice):
    marks = marked(dice, with_formulas(dice, {"simulation.service": {1: 3.0}}))
    assert {(m.column, m.found, m.expected) for m in marks.mistakes} == {
        ("Time Service Ends", 5, 3),
    }
    assert "not those of the handout" in marks.notes[0]


def test_an_error_value_costs_once(grocery):
    book, (sheet, cell) = opened(render(grocery.program)), cell_of(grocery, "simulation.end", 3)
    book[sheet][cell] = "=1/Z1"
    marks = marked(grocery, saved(book))
    assert [(m.cell, m.found, m.slip) for m in marks.mistakes] == [(cell, "#DIV/0!", Slip.ERROR)]
    assert marks.score > 99


def test_a_blank_costs_once_and_earns_nothing(grocery):
    marks = marked(grocery, with_formulas(grocery, {"simulation.end": {3: None}}))
    assert [(m.found, m.slip) for m in marks.mistakes] == [(None, Slip.BLANK)]


def test_turning_everyone_away_does_not_excuse_the_table():
    task = task_for("capacity")
    values = {key: [None] * len(cells) for key, cells in task.key.items()}
    values["simulation.outcome"] = ["Blocked"] * len(values["simulation.outcome"])
    assert marked(task, by_hand(task, values)).score < 15


def test_cells_are_found_wherever_they_moved(grocery):
    book = opened(by_hand(grocery, grocery.key))
    table, summary = book["Simulation"], book["Summary"]
    for sheet in (table, summary):
        for merged in list(sheet.merged_cells.ranges):
            sheet.unmerge_cells(str(merged))
    table.insert_cols(4, 2)
    table.insert_rows(9)
    table.insert_rows(1, 3)
    table["D7"], table["D8"], table["A12"], table["H12"] = "Waiting Time", 99, "check", 123
    next(cell for cell in table[7] if "Begins" in str(cell.value)).value = "my start"
    table.title = "My work"
    summary.insert_cols(2)
    summary.insert_rows(8, 2)
    summary["B5"] = "how I did it"
    book.create_sheet("Simulation")["A1"] = "scratch"
    marks = marked(grocery, saved(book))
    assert (marks.mistakes, marks.doubts, marks.score) == ([], [], 75)


def test_a_missing_sheet_is_a_doubt(grocery):
    book = opened(by_hand(grocery, grocery.key))
    del book["Summary"]
    marks = marked(grocery, saved(book))
    assert marks.score == 60 and "Summary" in marks.doubts[0]
    assert {mistake.slip for mistake in marks.mistakes} == {Slip.BLANK}


def test_what_no_calculator_can_confirm_is_a_doubt_and_no_zero(grocery):
    content = render(grocery.program)
    unknown = rewritten(
        content, lambda sheet, xml: xml.replace("MAX(", "MYMAX(") if sheet == "Simulation" else xml
    )
    marks = marked(grocery, unknown)
    assert marks.score == 100 and "could not be tried" in marks.doubts[0]
    assert marked(grocery, saved(opened(unknown))).doubts


def test_stored_values_that_are_out_of_date_need_no_libreoffice(grocery):
    marks = marked(grocery, spoilt(render(grocery.program)))
    assert (marks.score, marks.doubts) == (100, []) and "out of date" in marks.notes[0]


def test_a_handout_with_worked_rows_and_fewer_columns():
    lab = {
        "columns": ["begin", "Waiting Time"],
        "statistics": ["mean_wait"],
        "events": False,
        "worked_rows": 3,
    }
    task = task_for(GROCERY, lab=lab)
    content = render(task.program, handout(task))
    book, (sheet, worked) = opened(content), cell_of(task, "simulation.begin", 2)
    assert book[sheet][worked].value == 14
    assert book[sheet][cell_of(task, "simulation.begin", 3)[1]].value is None
    assert marked(task, content).score == 0
    key = opened(render(task.program))
    for sheet, cell in (cell_of(task, *cell) for cell in task.questions.cells()):
        book[sheet][cell] = key[sheet][cell].value
    assert marked(task, saved(book)).score == 100


@pytest.mark.parametrize(
    ("formula", "live"),
    [
        ("=14", False),
        ("=MAX(9,14)", False),
        ('=IF(TRUE,"A1",1E3)', False),
        ("=A1", True),
        ("=SUM(5:5)", True),
        ("=rate*2", True),
    ],
)
def test_which_formulas_read_a_cell(formula, live):
    assert is_live(formula) == live


@pytest.mark.slow
@pytest.mark.parametrize("name", ["last-come", "able-baker", "taxis"])
def test_what_is_not_asked_gives_no_answer_away_and_still_works(name):
    task = task_for(name, lab={"columns": ["begin", "wait"], "statistics": ["mean_wait"], "events": False})
    copy = handout(task)
    shown = evaluate(task.program, copy.fixed)
    assert all(shown[key] == task.key[key] for key in ("simulation.arrival", "simulation.customer"))
    late_starts = set(task.key["simulation.begin"]) - {
        *task.key["simulation.arrival"],
        *task.key.get("taxis.arrival", ()),
    }
    worked_out = [key for key in task.program.rules if task.program.entries[key].unit]
    assert late_starts and not any(late_starts <= set(shown[key]) for key in worked_out)
    assert marked(task, render(task.program, copy)).score == 0
    assert marked(task, render(task.program)).score == 100


@pytest.mark.parametrize("key", ["simulation.service", "simulation.wait", "events.type"])
def test_one_pasted_column_loses_only_its_own_formula_marks(key):
    task = task_for("grocery", lab={"event_formulas": True})
    marks = marked(task, with_formulas(task, {key: dict(enumerate(task.key[key]))}))
    assert (marks.mistakes, {f.column for f in marks.formula_faults}) == (
        [],
        {task.program.entries[key].title},
    )
