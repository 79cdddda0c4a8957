"""Ways in which students work, honest or not, that the key does not foresee."""

import math

import pytest

from tablegen.rules.evaluate import evaluate
from tablegen.rules.slips import Slip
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

pytestmark = pytest.mark.usefixtures("without_office")


def given(gaps, services):
    return {
        "customers": len(gaps),
        "arrivals": {"distribution": "given", "values": gaps},
        "service": {"distribution": "given", "values": services},
    }


def events_of(task):
    return [key for key in task.questions.asked if key.startswith("events.")]


def filled(task, formula):
    """Each asked cell holds `formula` of its key and row."""
    book = opened(by_hand(task, task.key))
    for cell in task.questions.cells():
        sheet, address = cell_of(task, *cell)
        book[sheet][address] = formula(*cell)
    return book


@pytest.fixture(scope="module")
def dice():
    return task_for("dice")


@pytest.fixture(scope="module")
def wash():
    """Room for three: the fourth car, at 3, finds it full."""
    return task_for("capacity", **given([0, 1, 1, 1, 9], [5, 5, 5, 5, 5]))


def test_customers_and_servers_with_a_letter():
    task = task_for("able-baker", customers=8)
    values = copied(task)
    values["events.customer"] = [f"C{number:g}" for number in values["events.customer"]]
    values["simulation.server"] = [f"Server {number:g}" for number in values["simulation.server"]]
    assert marked(task, by_hand(task, values)).score == 75
    values["events.customer"][0] = "C2"
    assert blamed(marked(task, by_hand(task, values)).mistakes) == {cell_of(task, "events.customer")}


def test_a_lost_customer_in_other_words(wash):
    values = copied(wash)
    assert values["simulation.outcome"][3] == "Blocked"
    values["simulation.outcome"] = ["Accepted", "Served", "Served", "Lost", "Served"]
    values["simulation.begin"][3], values["simulation.wait"][3] = "Blocked", "turned away"
    assert marked(wash, by_hand(wash, values)).score == 75
    values["simulation.wait"][0] = "Blocked"
    assert blamed(marked(wash, by_hand(wash, values)).mistakes) == {cell_of(wash, "simulation.wait")}


@pytest.mark.parametrize(("left_out", "wrong_rows"), [([3], 0), ([4], 0), ([3, 4], 2), ([5], 1)])
def test_a_blocked_customer_needs_only_one_row_of_events(wash, left_out, wrong_rows):
    values = copied(wash)
    assert values["events.type"][3:6] == ["Arrival", "Blocked", "Departure"]
    for key in events_of(wash):
        kept = [value for row, value in enumerate(values[key]) if row not in left_out]
        values[key] = kept + [None] * len(left_out)
    mistakes = marked(wash, by_hand(wash, values)).mistakes
    assert sum(mistake.column == "Event Type" for mistake in mistakes) == wrong_rows
    assert bool(mistakes) == bool(wrong_rows)


def test_events_sorted_together_with_their_numbers(dice):
    book = opened(by_hand(dice, dice.key))
    arrivals_first = sorted(range(20), key=dice.key["events.type"].__getitem__)
    for number, row in enumerate(arrivals_first, 1):
        sheet, address = cell_of(dice, "events.event", row)
        book[sheet][address] = number
    assert marked(dice, saved(book)).score == 75


def test_events_sorted_by_hand_after_a_slip_lets_one_customer_pass_another():
    task = task_for("dice", lab={"statistics": []}, **given([0, 1, 8], [5, 2, 1]))
    values = evaluate(task.program, {"simulation.begin": {1: 1.0}})
    values["events.type"] = list("AADDAD")
    values["events.customer"] = [1.0, 2.0, 2.0, 1.0, 3.0, 3.0]
    values["events.time"] = [0.0, 1.0, 3.0, 5.0, 9.0, 10.0]
    assert blamed(marked(task, by_hand(task, values)).mistakes) == {cell_of(task, "simulation.begin", 1)}
    values["events.time"][2] = 4.0
    assert "this event is Departure, customer 2, at 3" in marked(task, by_hand(task, values)).mistakes[1].why


def test_a_departure_called_an_arrival_at_a_tie_is_wrong():
    """Customers come at 0, 2 and 5, and leave at 2, 5 and 6."""
    task = task_for("dice", lab={"statistics": []}, **given([0, 2, 3], [2, 3, 1]))
    values = evaluate(task.program, {"events.type": dict(enumerate(["Arrival"] * 5 + ["Departure"]))})
    values["events.time"] = [0.0, 2.0, 2.0, 5.0, 5.0, 6.0]
    mistakes = marked(task, by_hand(task, values)).mistakes
    assert [(m.found, m.expected) for m in mistakes if m.column == "Event Type"] == [
        ("Arrival", "Departure")
    ] * 2


@pytest.mark.parametrize(("row", "kind"), [(1, "Departure"), (2, "Arrival")])
def test_a_wrong_type_that_the_formulas_carry_on_is_wrong_once(row, kind):
    """Customers come at 0, 1 and 5, and leave at 2, 4 and 6."""
    task = task_for("dice", lab={"statistics": []}, **given([0, 1, 4], [2, 2, 1]))
    marks = marked(task, with_formulas(task, {"events.type": {row: kind}}))
    assert (blamed(marks.mistakes), marks.formula_faults) == ({cell_of(task, "events.type", row)}, [])


def test_a_slip_in_a_grey_cell_costs_once():
    task = task_for("able-baker", lab={"events": False})
    row = task.key["simulation.server"].index(1, 2)
    marks = marked(task, with_formulas(task, {"simulation.free_1": {row: 999.0}}))
    assert blamed(marks.mistakes) == {cell_of(task, "simulation.server", row)}


def test_a_column_rounded_to_tenths_and_the_other_logarithm():
    task = task_for("mm1", customers=12, lab={"events": False, "statistics": []})
    assert min(task.key["simulation.service"]) < 1 < max(task.key["simulation.service"])
    tenths = {row: round(time, 1) for row, time in enumerate(task.key["simulation.service"])}
    assert marked(task, with_formulas(task, {"simulation.service": tenths})).mistakes == []
    other = {row: -math.log(number) for row, number in enumerate(task.key["simulation.service_random"])}
    mistakes = marked(task, with_formulas(task, {"simulation.service": other})).mistakes
    assert {(mistake.column, mistake.slip) for mistake in mistakes} == {("Service Time", Slip.COMPLEMENT)}


def test_the_number_of_customers_may_be_typed(dice):
    assert marked(dice, with_formulas(dice, {"customers": {0: 10.0}, "served": {0: 10.0}})).score == 100


def test_links_to_pasted_values_earn_next_to_no_formula_marks(dice):
    places = {cell: number for number, cell in enumerate(dice.questions.cells(), 1)}
    book = filled(dice, lambda *cell: f"=Pasted!A{places[cell]}")
    pasted = book.create_sheet("Pasted")
    for key, row in places:
        pasted.append([dice.key[key][row]])
    marks = marked(dice, saved(book))
    assert marks.mistakes == [] and 75 <= marks.score < 78


@pytest.mark.parametrize("formula", ["=0", "=Inputs!$B$6", "=Simulation!A{}"])
def test_one_formula_poured_over_everything_scores_under_15(dice, formula):
    assert marked(dice, saved(filled(dice, lambda _, row: formula.format(5 + row)))).score < 15


def test_zeros_that_follow_from_two_copied_columns_earn_nothing():
    task = task_for("inventory")
    values = {key: [0.0] * len(cells) for key, cells in task.key.items()}
    for key in task.questions.asked:
        if task.program.entries[key].title in ("Beginning Stock", "Demand"):
            values[key] = [float(day) for day in range(1, len(values[key]) + 1)]
    assert marked(task, by_hand(task, values)).score < 15


def test_the_wait_copied_for_the_idle_time_keeps_its_own_marks():
    task = task_for("bank")
    slip = {"simulation.end": {0: task.key["simulation.end"][0] + 1}}
    waits = dict(enumerate(evaluate(task.program, slip)["simulation.wait"]))
    marks = marked(task, by_hand(task, evaluate(task.program, slip | {"simulation.idle": waits})))
    assert {mistake.column for mistake in marks.mistakes} == {"Time Service Ends", "Idle Time"}


def test_right_formulas_after_a_column_of_zeros_keep_their_marks(dice):
    book = opened(render(dice.program))
    for key, row in [("simulation.arrival", 0), ("simulation.idle", 0)] + [
        ("simulation.interarrival", row) for row in range(10)
    ]:
        sheet, address = cell_of(dice, key, row)
        book[sheet][address] = 0
    assert {mistake.column for mistake in marked(dice, saved(book)).mistakes} == {"Interarrival Time"}
