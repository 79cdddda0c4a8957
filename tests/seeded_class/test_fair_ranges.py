"""Wrong ideas, model-written, each with the range of marks that was judged fair before it was graded."""

import pytest

from tablegen.classroom.assignment.stored import read_assignment
from tablegen.grading.scoring import Points
from tablegen.rules.keys import is_column
from tablegen.scenario.loading import template_names
from tests.grading.work import marked, task_for
from tests.seeded_class.formulas import BEFORE, A, B, E, if_served
from tests.seeded_class.own_values import list_own_events
from tests.seeded_class.work import with_formulas
from tests.support.slow import slow_except

GAP, BEGINS, WAIT = "[Interarrival Time]", "Time Service Begins", "Waiting Time"
TWO_GAPS = {"Arrival Time": (GAP, f"[Interarrival Time-]+{GAP}")}
ROUNDED_GAPS = {"Interarrival Time": ("0", "ROUND([Arrival Random Number]*9,0)")}
ROUNDED_CODES = {"Service Code": "ROUND([Service Random Number]*6,0)+1"}
WAIT_FIRST = {WAIT: ("0", f"{BEFORE}-{A}"), BEGINS: f"{A}+[{WAIT}]"}
IN_THE_LINE = {"Number Waiting": f'COUNTIF([Time Service Ends^],">"&{A})'}
# The template, the formulas, the fair range, and words of the one cause.
IDEAS = {
    "a wait with the service": ("bank", {WAIT: f"{E}-{A}"}, 80, 93, "includes the service"),
    "two gaps for an arrival": ("bank", TWO_GAPS, 68, 90, "not added up"),
    "two gaps, so that most are lost": ("capacity", TWO_GAPS, 68, 92, "not added up"),
    "rounded gaps": ("bank", ROUNDED_GAPS, 85, 96, "Rounding in place of rounding down"),
    "rounded codes": ("bank", ROUNDED_CODES, 85, 96, "Rounding in place of rounding down"),
    "nobody waits": ("bank", {BEGINS: (A, f"MAX({A},[{BEGINS}-])")}, 72, 90, BEGINS),
    "a start from a wait without MAX": ("grocery", WAIT_FIRST, 72, 93, "without MAX"),
    "always Able": ("able-baker", {"Server": "IF([Able Free At]<0,2,1)"}, 65, 92, "Server"),
    "lines taken in turn": ("separate-lines", {"Line": "2-MOD([Customer],2)"}, 72, 94, "Line"),
    "the one in service counted as waiting": ("balking", IN_THE_LINE, 80, 96, "Number Waiting"),
    "lateness ignored": ("appointments", {"Comes At": "[Appointment]"}, 70, 94, "Comes At"),
    "a grey column": ("balking", {"Server Free At": ("0", f"SUM({BEFORE})")}, 70, 95, BEGINS),
    "a mean over the lost too": ("reneging", {WAIT: if_served(f"{B}-{A}", "0")}, 94, 99.9, "wrong count"),
}


@pytest.mark.slow
@pytest.mark.parametrize("idea", IDEAS)
def test_a_wrong_idea_is_charged_once_and_costs_each_student_the_same(course, idea):
    template, rules, lowest, highest, named = IDEAS[idea]
    scores = []
    for student in ("101", "102"):
        with_formulas(handout := course.handout(template, student), rules)
        list_own_events(handout)
        marks = marked(read_assignment(handout.path.parents[1]).task(student), handout.saved())
        (cause,) = marks.causes
        assert lowest <= marks.score <= highest and named in cause.title and not marks.doubts
        assert cause.cost == pytest.approx(100 - marks.score, abs=0.01)
        scores.append(marks.score)
    assert scores[0] == pytest.approx(scores[1], abs=0.5)


@pytest.mark.parametrize("template", slow_except(template_names(), "bank", "capacity"))
def test_a_usual_wrong_idea_costs_more_than_any_one_cell(template):
    questions = task_for(template).questions
    points = Points(questions, list(questions.cells()))
    cell_costs = {key: points.lost((key, 0), (), ()) for key, rows in questions.asked.items() if rows}
    for key in (key for key in cell_costs if questions.program.entries[key].mistakes):
        # A lab that sets weights of its own has its own order of importance.
        rivals = [other for other in cell_costs if is_column(other) or not questions.lab.weights]
        assert cell_costs[key] * len(questions.asked[key]) > max(map(cell_costs.get, rivals)), key
