"""What a wrong rule, a slip and baseless work cost. The weights are those that the manual gives."""

import pytest
from pytest import approx

from tablegen.errors import InputError
from tablegen.grading.task import Questions, Task
from tablegen.rules.slips import Slip
from tests.grading.handouts import DICE, TABLE_ONLY, Handout
from tests.grading.work import marked, task_for

pytestmark = pytest.mark.usefixtures("without_office")

# The start weighs 5, the arrivals 4, the wait 3, and the other five columns 2 each.
POINTS_A_WEIGHT = 100 / 22
NO_MAX = {"Time Service Begins": (0, "={Time Service Ends_}")}


@pytest.fixture(scope="module")
def dice():
    return task_for("dice", lab=TABLE_ONLY)


def dragged(task, changes):
    return marked(task, Handout.of(task).drag(DICE | changes).saved())


def test_right_work(dice):
    marks = dragged(dice, {})
    assert (marks.score, marks.causes, marks.pictures) == (100, [], [])


@pytest.mark.parametrize(
    ("changes", "slip", "weight"),
    [
        (NO_MAX, Slip.IGNORES_ARRIVAL, 5),
        ({"Time Service Begins": "={Arrival Time}"}, Slip.IGNORES_SERVER, 5),
        ({"Arrival Time": "={Interarrival Time}"}, Slip.NOT_CUMULATIVE, 4),
        ({"Waiting Time": "={Arrival Time}-{Time Service Begins}"}, Slip.SIGN, 3),
        ({"Service Time": "=INT({Service Random Number}*3)+1"}, Slip.WRONG_RANGE, 2),
        ({"Service Time": "=INT({Service Random Number}*4)+2"}, Slip.WRONG_RANGE, 2),
        ({"Service Time": "=INT({Service Random Number}^2*4)+1"}, Slip.OTHER, 2),
        ({"Service Time": "=TRUNC({Service Random Number}*5)+1"}, Slip.WRONG_RANGE, 2),
        ({"Service Time": "=INT({Service Random Number}*4)"}, Slip.WRONG_RANGE, 2),
        ({"Service Time": "=ROUND({Service Random Number}*3,0)+1"}, Slip.ROUNDED, 2),
        ({"Service Time": "=ROUND({Service Random Number}*4+1,0)"}, Slip.ROUNDED, 2),
        ({"Service Time": "=ROUNDUP({Service Random Number}*4,0)+1"}, Slip.ROUNDED_UP, 2),
        ({"Service Time": "=1+{Service Random Number}*3"}, Slip.NOT_ROUNDED, 2),
    ],
)
def test_a_wrong_rule_costs_its_column_and_no_more(dice, changes, slip, weight):
    marks = dragged(dice, changes)
    (cause,) = marks.causes
    assert (cause.first.slip, cause.columns) == (slip, *changes)
    assert (cause.cost, marks.score) == approx(
        (weight * POINTS_A_WEIGHT, 100 - weight * POINTS_A_WEIGHT), abs=0.01
    )


def test_rounding_up_is_right_where_the_lowest_value_is_1(dice):
    assert dragged(dice, {"Service Time": "=ROUNDUP({Service Random Number}*4,0)"}).score == 100


def test_it_costs_the_same_where_the_numbers_never_show_it():
    busy = (
        {"distribution": "given", "values": [0, 1, 2, 1, 9, 1]},
        {"distribution": "given", "values": [4, 4, 5, 1, 1, 1]},
    )
    task = task_for("dice", customers=6, arrivals=busy[0], service=busy[1], lab=TABLE_ONLY)
    work = {
        name: formula for name, formula in DICE.items() if name not in ("Interarrival Time", "Service Time")
    }
    marks = marked(task, Handout.of(task).drag(work | NO_MAX).saved())
    (cause,) = marks.causes
    assert (marks.mistakes, cause.first.slip, marks.score) == (
        [],
        Slip.IGNORES_ARRIVAL,
        approx(1300 / 18, abs=0.01),
    )
    assert "On other random numbers it gives" in cause.first.why and cause.first.other_numbers.rows


def test_formulas_picked_row_by_row_keep_their_value_marks(dice):
    work = Handout.of(dice).drag(DICE)
    arrival, end = (work.letters()[name] for name in ("Arrival Time", "Time Service Ends"))
    gaps = [0] + [int(6 * number) + 1 for number in work.column("Arrival Random Number")[1:]]
    picked, free = [], 0
    for place, number in enumerate(work.column("Service Random Number")):
        comes = sum(gaps[: place + 1])
        picked.append(f"={arrival}{5 + place}" if comes >= free else f"={end}{4 + place}")
        free = max(comes, free) + int(4 * number) + 1
    marks = marked(dice, work.type("Time Service Begins", picked).saved())
    assert (marks.mistakes, marks.parts[0].score) == ([], approx(75))
    assert {fault.slip for fault in marks.formula_faults} == {Slip.FRAGILE}


def test_one_wrong_way_to_draw_is_charged_once(dice):
    rounded = {
        "Interarrival Time": (0, "=INT({Arrival Random Number}*6)"),
        "Service Time": "=INT({Service Random Number}*6)",
    }
    marks = dragged(dice, rounded)
    assert [cause.columns for cause in marks.causes] == ["Interarrival Time, Service Time"]
    assert marks.score == approx(100 - 2 * POINTS_A_WEIGHT, abs=0.01)


def test_a_formula_on_typed_scratch_work_loses_only_the_formula_marks(dice):
    work = Handout.of(dice).drag(DICE | {"Time Service Ends": "={Time Service Begins}+Z{r}"})
    for row, number in zip(work.rows(), work.column("Service Random Number"), strict=True):
        work.book["Simulation"][f"Z{row}"] = int(4 * number) + 1
    assert marked(dice, work.saved()).score == approx(100 - 2 * POINTS_A_WEIGHT / 4, abs=0.01)


def test_only_the_rows_below_the_last_draw_earn_nothing(dice):
    marks = marked(dice, Handout.of(dice).drag(DICE).type("Service Time", [None] * 4, start=6).saved())
    assert {cell[1:] for _, cell in marks.unearned.cells} == {"11", "12", "13", "14"}
    one_forgotten = marked(dice, Handout.of(dice).drag(DICE).type("Service Time", [None], start=2).saved())
    assert (one_forgotten.unearned, len(one_forgotten.mistakes)) == (None, 1)


def test_typed_gaps_are_followed_unless_nobody_waits(dice):
    def with_gaps(gaps):
        return marked(dice, Handout.of(dice).drag(DICE).type("Interarrival Time", gaps).saved())

    assert with_gaps([0, *[1.5, 2.5, 6.5] * 3]).score == approx(100 - 2 * POINTS_A_WEIGHT, abs=0.01)
    easy = with_gaps([0, *[9, 10, 9] * 3])
    assert easy.score < 50 and "nobody waits" in easy.unearned.why


def test_the_teacher_weighs_columns_and_statistics():
    lab = {"events": False, "statistics": ["mean_wait", "max_wait"], "require_formulas": False}
    weights = {"Time Service Begins": 10, "mean_wait": 3, "Summary": 3}
    task = task_for("dice", lab=lab | {"weights": weights})
    work = Handout.of(task).drag(DICE | {"Time Service Begins": "={Arrival Time}"})
    (row,) = [cell.row for cell in work.book["Summary"]["A"] if "Mean wait (" in str(cell.value)]
    work.book["Summary"][f"B{row}"] = "=AVERAGE(Simulation!I5:I14)"
    assert [(part.name, part.score) for part in marked(task, work.saved()).parts] == [
        ("Simulation", approx(50 * 17 / 27)),
        ("Summary", approx(37.5)),
    ]
    with pytest.raises(InputError, match=r"lab\.weights: 'utilisation' is no sheet"):
        task_for("dice", lab=lab | {"weights": {"utilisation": 2}})


def test_a_circular_reference_is_named(dice):
    marks = dragged(dice, {"Time Service Begins": (0, "=MAX({Arrival Time},{Time Service Ends})")})
    assert [(cause.first.slip, cause.columns) for cause in marks.causes] == [
        (Slip.CIRCULAR, "Time Service Begins")
    ]


def by_hand_last_come(begins):
    """Customers come at 0, 1, 2, 3 and 20, and need 5, 2, 3, 1 and 1."""
    given = [{"distribution": "given", "values": values} for values in ([0, 1, 1, 1, 17], [5, 2, 3, 1, 1])]
    lab = TABLE_ONLY | {"columns": ["begin", "end"], "require_formulas": False}
    task = task_for("last-come", customers=5, arrivals=given[0], service=given[1], lab=lab)
    ends = [begin + service for begin, service in zip(begins, given[1]["values"], strict=True)]
    return marked(
        task, Handout.of(task).type("Time Service Begins", begins).type("Time Service Ends", ends).saved()
    )


def test_one_customer_out_of_turn_costs_once_and_first_come_costs_the_column():
    assert by_hand_last_come([0, 9, 6, 5, 20]).score == 100
    (mistake,) = by_hand_last_come([0, 9, 5, 8, 20]).mistakes
    assert mistake.slip is Slip.OUT_OF_TURN and "the turn of customer 4" in mistake.why
    marks = by_hand_last_come([0, 5, 7, 10, 20])
    assert ([cause.first.slip for cause in marks.causes], marks.score) == ([Slip.FIRST_COME], 28.57)


@pytest.mark.parametrize(("is_lenient", "cells_lost"), [(True, 2), (False, 6)])
def test_an_earlier_assignment_charges_only_the_typed_draws_that_rounding_spoils(is_lenient, cells_lost):
    service = {
        "distribution": "integers",
        "low": 1,
        "high": 4,
        "random_numbers": [0.1, 0.2, 0.4, 0.6, 0.8, 0.9],
    }
    lab = TABLE_ONLY | {"columns": ["service"], "require_formulas": False}
    task = task_for("dice", customers=6, service=service, lab=lab)
    scheme = task.questions.scheme.model_copy(update={"is_lenient": is_lenient})
    task = Task(Questions(task.program, task.lab, scheme), task.key)
    by_round = [1, 2, 2, 3, 3, 4]  # ROUND(number * 3, 0) + 1, where 1 1 2 3 4 4 is right
    marks = marked(task, Handout.of(task).type("Service Time", by_round).saved())
    assert marks.score == approx(100 - 100 * cells_lost / 6, abs=0.01)
