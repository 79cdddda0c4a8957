"""Right work, model-written, in ways that the key does not use."""

from itertools import count, islice

import pytest

from tests.seeded_class import formulas
from tests.seeded_class.by_hand import simulation
from tests.seeded_class.course import assert_marks
from tests.seeded_class.notation import drag
from tests.seeded_class.work import by_hand, reword, with_formulas
from tests.support.office import recalculated

LETTERS = {"Arrival": "A", "Departure": "D"}
OWN_TABLE = """
title = "Generator"
rows = 6
inputs = [{name = "a", value = 5}, {name = "c", value = 3}, {name = "m", value = 16}]
columns = [
  {name = "number", random = true},
  {name = "observed", rule = "floor(number * 20)"},
  {name = "term", rule = "(observed - 10) ** 2 / 10"},
  {name = "following", rule = "(a * observed + c) % m"},
]
"""


def first_handout(course, template, wanted):
    handouts = (course.handout(template, str(student)) for student in islice(count(101), 30))
    return next(filter(wanted, handouts))


def shows_zeros(handout):
    cells = (cell for row in handout.book["Simulation"].iter_rows() for cell in row if cell.column > 1)
    return any(cell.value in (100, 1000) and "00" in cell.number_format for cell in cells) or any(
        row.get("Lead Time Random Number") == 10 for row in handout.rows()
    )


@pytest.mark.slow
@pytest.mark.parametrize("lookup", ["LOOKUP", "IF"])
@pytest.mark.parametrize("template", ["grocery", "able-baker", "inventory", "newsvendor"])
def test_the_digits_00_looked_up_in_the_printed_ranges(course, template, lookup):
    with_formulas(handout := first_handout(course, template, shows_zeros), lookup=lookup)
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.parametrize("template", ["bank", "grocery"])
def test_other_routes_to_the_same_times(course, template):
    with_formulas(handout := course.handout(template), formulas.OTHER_ROUTES, lookup="INDEX")
    assert_marks(course.grade(handout), 100, 100)


def test_names_under_server(course):
    named = {
        "Server": 'IF([Able Free At]<=MAX([Arrival Time],[Baker Free At]),"Able","Baker")',
        "Server Name": "[Server]",
        "Able Free At": ("0", 'IF([Server-]="Able",[Time Service Ends-],[Able Free At-])'),
        "Baker Free At": ("0", 'IF([Server-]="Baker",[Time Service Ends-],[Baker Free At-])'),
        "Service Time": formulas.either('[Server]="Able"', "Able", "Baker"),
        "Time Service Begins": 'MAX([Arrival Time],IF([Server]="Able",[Able Free At],[Baker Free At]))',
        "Idle Time": '[Time Service Begins]-IF([Server]="Able",[Able Free At],[Baker Free At])',
    }
    with_formulas(handout := course.handout("able-baker"), named)
    result = course.grade(handout)
    assert_marks(result, 100, 100)
    assert not result["formula_faults"]


@pytest.mark.parametrize("template", ["able-baker", "bank"])
def test_a_and_d_under_event_type(course, template):
    with_formulas(handout := course.handout(template))
    reword(handout, LETTERS)
    counts = {
        "Number in System": ("1", '[Number in System-]+IF([Event Type]="A",1,-1)'),
        "Number in Queue": "MAX(0,[Number in System]-{Servers})",
    }
    drag(handout, counts, "Events")
    result = course.grade(handout)
    assert_marks(result, 100, 100)
    assert not result["formula_faults"]


@pytest.mark.slow
def test_gives_up_for_reneged(course):
    with_formulas(handout := course.handout("reneging"))
    reword(handout, {"Reneged": "Gives up"})
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.slow
def test_zeros_typed_on_days_without_a_review(course):
    with_formulas(handout := course.handout("inventory"))
    for row in handout.rows():
        if row["Lead Time Random Number"] is None:
            handout.cell("Order Placed", row["Day"]).value = 0
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("habit", "rule"),
    [
        ("longest_free", "if several are free then, the lowest"),
        ("newcomer_first", "Only then do newcomers arrive"),
    ],
)
def test_another_reading_of_a_tie_is_ruled_out_by_the_lab_sheet(course, habit, rule):
    handout = first_handout(
        course, "priority", lambda one: simulation(one) != simulation(one, **{habit: True})
    )
    assert handout.says(rule) or rule in handout.words["Server"]
    by_hand(handout, **{habit: True})
    assert_marks(course.grade(handout), 80, 99.99)


def test_an_own_table_typed_as_its_words_read(course, tmp_path):
    (scenario := tmp_path / "generator.toml").write_text(OWN_TABLE)
    handout = course.handout("generator", scenario=scenario)
    assert "(“Observed” − 10)" in handout.words["Term"]
    assert "× “Observed” +" in handout.words["Following"]
    rules = {"Observed": "INT([Number]*20)", "Term": "([Observed]-10)^2/10"}
    drag(handout, rules | {"Following": "MOD({A}*[Observed]+{C},{M})"})
    assert_marks(course.grade(handout), 100, 100)


@pytest.mark.slow
def test_files_saved_by_libreoffice(course):
    handouts = [course.handout(name) for name in ("bank", "reneging", "inventory")]
    for handout in handouts:
        with_formulas(handout)
    for handout, content in zip(handouts, recalculated([one.saved() for one in handouts]), strict=True):
        assert_marks(course.grade_as_saved(handout, content), 100, 100)
