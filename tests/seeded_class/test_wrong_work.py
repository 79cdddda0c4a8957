"""Wrong work, model-written, with the marks that are fair and the cause that should be named."""

import pytest

from tests.seeded_class import formulas
from tests.seeded_class.by_hand import simulation
from tests.seeded_class.course import assert_marks
from tests.seeded_class.events import events
from tests.seeded_class.notation import drag
from tests.seeded_class.work import by_hand, with_formulas

NO_MAX = {
    "at the arrival": "[Arrival Time]",
    "at the previous end": ("[Arrival Time]", "[Time Service Ends-]"),
}


def without_max(course, template, where):
    handout = course.handout(template)
    with_formulas(handout, {"Time Service Begins": NO_MAX[where]}, no_max=where)
    return course.grade(handout)


@pytest.mark.parametrize("where", NO_MAX)
@pytest.mark.parametrize("template", ["bank", "grocery"])
def test_no_max(course, template, where):
    result = without_max(course, template, where)
    assert_marks(result, 75, 90)
    assert "without MAX" in max(result["causes"], key=lambda cause: cause["cost"])["title"]


@pytest.mark.slow
@pytest.mark.parametrize("template", ["priority", "last-come", "shortest-first", "random-order"])
def test_another_discipline_worked_first_come(course, template):
    by_hand(handout := course.handout(template), first_come=True)
    assert_marks(course.grade(handout), 60, 90)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("template", "heading", "rule"),
    [
        ("inventory", "Order Placed", "IF(ISNUMBER([Lead Time Random Number]),{Order up to},0)"),
        ("newsvendor", "Revenue", "[Demand]*{Selling price}"),
        ("jockeying", "Waiting Time", "[Time Service Ends]-[Arrival Time]"),
        ("preemption", "Waiting Time", "[Time Service Begins]-[Arrival Time]"),
    ],
)
def test_a_wrong_rule_in_one_column(course, template, heading, rule):
    with_formulas(handout := course.whole_handout(template), {heading: rule})
    result = course.grade(handout)
    assert_marks(result, 75, 96)
    assert {mistake["column"] for mistake in result["mistakes"]} == {heading}


@pytest.mark.slow
def test_no_dollars_on_the_opening_time(course):
    with_formulas(handout := course.handout("bank"))
    opening = handout.inputs["Opening time"][1].row
    for heading in formulas.CLOCKS:
        for number in range(1, handout.counts["Simulation"] + 1):
            cell = handout.cell(heading, number)
            cell.value = cell.value.replace(f"$B${opening}", f"B{opening + number - 1}")
    result = course.grade(handout)
    assert_marks(result, max(without_max(course, "bank", where)["score"] for where in NO_MAX) + 0.01, 99.99)
    (cause,) = result["causes"]
    assert "$" in cause["title"]


def test_events_never_sorted(course):
    with_formulas(handout := course.handout("bank"), order="unsorted")
    result = course.grade(handout)
    assert_marks(result, 80, 90)
    (part,) = [part for part in result["parts"] if part["name"] == "Events"]
    assert part["score"] <= part["max_score"] / 3


def test_one_error_value_under_small(course):
    with_formulas(handout := course.handout("grocery"))
    times = "([Simulation!Arrival Time:],[Simulation!Time Service Ends:])"
    drag(handout, {"Clock Time": f"SMALL({times},[Event])"}, "Events")
    (cell := handout.cell("Service Time", 12)).value = "=NA()"
    result = course.grade(handout)
    assert [mistake["cell"] for mistake in result["mistakes"]] == [cell.coordinate]
    assert len(result["causes"]) == 1


def test_drawn_columns_left_empty_and_the_rest_dragged(course):
    with_formulas(handout := course.handout("grocery"))
    handout.type_in("Events", events(handout, simulation(handout, gaps=[0] * 19, services=0), "unsorted"))
    for heading in ("Interarrival Time", "Service Time"):
        for number in range(1, 21):
            handout.cell(heading, number).value = None
    result = course.grade(handout)
    assert result["score"] < 60
    assert result["unearned"]


def test_gaps_so_long_that_nobody_waits(course):
    by_hand(handout := course.handout("priority"), gaps=[9, 10] * 9 + [9])
    result = course.grade(handout)
    assert result["score"] < 60 or result["status"] == "review"


def test_a_summary_linked_to_one_empty_cell(course):
    handout = course.handout("bank")
    for cell in handout.statistics().values():
        cell.value = "=Simulation!K5"
    assert course.grade(handout)["score"] == 0


def test_a_circular_reference(course):
    with_formulas(handout := course.handout("grocery"))
    handout.cell("Time Service Begins", 6).value = "=MAX(D10,H10)"
    result = course.grade(handout)
    assert "circular" in result["mistakes"][0]["why"].lower()
    assert "circular" in result["causes"][0]["title"].lower()


def test_a_mean_rounded_to_a_whole_number(course):
    """The Lab sheet asks for two decimals."""
    with_formulas(handout := course.whole_handout("bank"))
    cell = handout.statistics()["Mean interarrival time"]
    cell.value = f"=ROUND({cell.value[1:]},0)"
    result = course.grade(handout)
    assert_marks(result, 97, 99.99)
    assert [mistake["cell"] for mistake in result["mistakes"]] == [cell.coordinate]


def test_idle_time_follows_from_the_desk_that_the_student_chose(course):
    by_hand(handout := course.handout("priority"), longest_free=True)
    assert {mistake["column"] for mistake in course.grade(handout)["mistakes"]} == {"Server"}


@pytest.mark.slow
def test_latecomers_never_sorted_into_their_order_of_arrival(course):
    with_formulas(handout := course.handout("appointments"), {"Arrival Time": "[Comes At]"})
    assert_marks(course.grade(handout), 80, 99)
