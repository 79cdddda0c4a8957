import pytest

from tests.seeded_class.book_labs import BOOK_LABS
from tests.seeded_class.course import assert_marks
from tests.seeded_class.test_every_lab import typed_marks


@pytest.mark.slow
@pytest.mark.parametrize("template", BOOK_LABS)
def test_worked_by_hand(course, template):
    BOOK_LABS[template](handout := course.handout(template))
    result = course.grade(handout)
    assert_marks(result, typed_marks(handout), typed_marks(handout))
    assert not result["mistakes"]


@pytest.mark.slow
def test_a_slip_in_the_visits_costs_one_cell(course):
    BOOK_LABS["dump-trucks"](handout := course.handout("dump-trucks"), slip=1)
    result = course.grade(handout)
    assert [mistake["cell"] for mistake in result["mistakes"]] == [
        handout.cell("Finishes", 3, "Visits").coordinate
    ]
    assert_marks(result, 98, 99.99)


@pytest.mark.slow
def test_a_slip_in_the_calendar_costs_one_cell_there(course):
    BOOK_LABS["event-calendar"](handout := course.handout("event-calendar"), slip=-0.05)
    mistakes = course.grade(handout)["mistakes"]
    assert [one["column"] for one in mistakes if one["sheet"] == "By Event"] == [
        "Future: Departure from Server 1"
    ]


def test_an_empty_calendar_loses_its_share(course):
    BOOK_LABS["event-calendar"](handout := course.handout("event-calendar"))
    for row in handout.book["By Event"].iter_rows(min_row=6, min_col=2):
        for cell in row:
            cell.value = None
    assert course.grade(handout)["score"] == pytest.approx(100 * (1 - 6 / 11), abs=0.01)


def test_the_dump_trucks_handout_gives_no_time_away(course):
    handout = course.handout("dump-trucks")
    BOOK_LABS["dump-trucks"](worked := course.handout("dump-trucks"))
    finishes = [
        worked.cell("Finishes", number, "Visits").value for number in range(1, handout.counts["Visits"] + 1)
    ]
    assert handout.book.sheetnames == ["Lab", "Inputs", "Visits", "Summary"]
    assert {row["Finishes"] for row in handout.rows("Visits")} == {None} != set(finishes)


def test_a_generator_is_tried_on_other_seeds(course):
    def scored(first):
        handout = course.handout("lcg")
        for number in range(1, 13):
            before = f"B{number + 3}" if number > 1 else first
            handout.cell("X", number).value = f"=MOD(17*{before}+43,100)"
            handout.cell("R", number).value = f"=B{number + 4}/100"
        handout.statistics()["Mean of R"].value = "=AVERAGE(Simulation!C5:C16)"
        return course.grade(handout)

    seed = course.handout("lcg").inputs["Seed"][1]
    assert_marks(scored(f"Inputs!{seed.coordinate}"), 100, 100)
    assert [fault["cell"] for fault in scored(seed.value)["formula_faults"]] == ["B5"]


def test_formulas_may_be_dragged_past_the_stop(course):
    BOOK_LABS["bearings"](handout := course.handout("bearings"))
    for number in range(1, 21):
        row = number + 4
        handout.cell("Life in Hours", number).value = f"=LOOKUP(B{row},lifetime_start,lifetime_value)"
        handout.cell("Hours So Far", number).value = f"=SUM(C$5:C{row})"
        handout.cell(
            "Delay in Minutes", number
        ).value = f"=LOOKUP(E{row},repairer_delay_start,repairer_delay_value)"
    result = course.grade(handout)
    assert not result["mistakes"]
    assert {fault["sheet"] for fault in result["formula_faults"]} == {"Summary"}
    handout.statistics()["Bearings used"].value = "=COUNT(Simulation!C5:C24)"
    assert [one["column"] for one in course.grade(handout)["mistakes"]] == ["Bearings used"]
