"""Model-written work on every template, from the handout alone, in styles that suit them all."""

import pytest

from tablegen.scenario.loading import template_names
from tests.seeded_class.book_labs import BOOK_LABS
from tests.seeded_class.course import assert_marks
from tests.seeded_class.server_labs import SERVER_LABS
from tests.seeded_class.work import by_hand, with_formulas
from tests.support.slow import slow_except

TEMPLATES = [
    name for name in template_names() if name not in (*BOOK_LABS, *SERVER_LABS, "breakdowns", "routes")
]


def typed_marks(handout):
    if handout.says("Typed values earn as much as formulas"):
        return 100
    assert handout.says("Formulas carry 25%")
    return 75


@pytest.mark.parametrize("template", slow_except(TEMPLATES, "grocery"))
def test_worked_by_hand(course, template):
    by_hand(handout := course.handout(template))
    result = course.grade(handout)
    assert_marks(result, typed_marks(handout), typed_marks(handout))
    assert not result["mistakes"]


@pytest.mark.parametrize("template", slow_except(TEMPLATES, "grocery"))
def test_formulas_with_events_pasted_and_sorted(course, template):
    with_formulas(handout := course.handout(template))
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.slow
@pytest.mark.parametrize("template", TEMPLATES)
def test_one_mistyped_cell_where_all_is_asked_with_nested_ifs_and_arrivals_first_on_a_tie(course, template):
    with_formulas(handout := course.whole_handout(template), lookup="IF", order="arrivals first")
    heading = next(filter(handout.has, ["Time in System", "Profit", "Ending Stock"]))
    (cell := handout.cell(heading, 1)).value = 41
    result = course.grade(handout)
    assert_marks(result, 97, 99.99)
    assert [mistake["cell"] for mistake in result["mistakes"]] == [cell.coordinate]
    assert not result["formula_faults"]


@pytest.mark.slow
@pytest.mark.parametrize("template", ["able-baker", "inventory", "machines", "priority", "reneging"])
def test_a_slip_worked_on_by_hand(course, template):
    by_hand(handout := course.handout(template), slip=True)
    result = course.grade(handout)
    assert_marks(result, typed_marks(handout) - 3, typed_marks(handout) - 0.01)
    assert len(result["mistakes"]) == 1
