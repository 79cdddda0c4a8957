import pytest

from tests.seeded_class.by_hand import visits
from tests.seeded_class.course import assert_marks
from tests.seeded_class.server_labs import SERVER_LABS
from tests.seeded_class.test_every_lab import typed_marks


@pytest.mark.slow
@pytest.mark.parametrize("template", SERVER_LABS)
def test_worked_by_hand(course, template):
    SERVER_LABS[template](handout := course.handout(template))
    result = course.grade(handout)
    assert_marks(result, typed_marks(handout), typed_marks(handout))
    assert not result["mistakes"]


@pytest.mark.slow
@pytest.mark.parametrize("template", SERVER_LABS)
def test_work_that_misses_the_labs_point_loses_marks(course, template):
    SERVER_LABS[template](handout := course.handout(template), careless=True)
    result = course.grade(handout)
    assert result["mistakes"][0]["sheet"] == "Simulation"
    assert_marks(result, 30, typed_marks(handout) - 0.1)


def test_visits_on_routes_worked_by_hand(course):
    handout = course.handout("routes")
    handout.type_in("Visits", visits(handout))
    (part,) = (part for part in course.grade(handout)["parts"] if part["name"] == "Visits")
    assert part["score"] == part["max_score"] > 0
