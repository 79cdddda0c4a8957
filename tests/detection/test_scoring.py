"""Free-form tables against a scenario. The table is the grocery of Banks et al., as is the template."""

import csv

import pytest

import tablegen
from tablegen.detection.checking import calculate_if_needed
from tablegen.detection.rubrics import rubric_for
from tablegen.detection.scoring import score
from tablegen.errors import InputError
from tablegen.reading import read_book
from tablegen.recalculation.workbook import Workbook
from tablegen.scenario.loading import find
from tests.detection.course_work import GAPS, SERVICES, block, cell, grocery, one_server, table, typed
from tests.detection.students import save
from tests.detection.test_lookups_and_statistics import BOOK_DIGITS, STATISTICS
from tests.detection.test_servers import carhops

GAP_DIGITS = [None, *(gap * 125 - 60 for gap in GAPS[1:])]


def work(**changes):
    """Both times looked up by formula."""
    lookups = {"B": ("-", "=INT((J{r}-1)/125)+1"), "D": "=VLOOKUP(K{r},$N$2:$O$7,2)"}
    return (
        grocery(**lookups | changes)
        | table("J1", {"Random digits for arrival": GAP_DIGITS, "Random digits for service": BOOK_DIGITS})
        | table("N1", {"From": [1, 11, 31, 61, 86, 96], "Service time": list(range(1, 7))}, 6)
    )


def scenario(tmp_path, lab="", name="grocery", **replacing):
    text = find(name).read_text(encoding="utf-8").partition("[lab]")[0]
    for old, new in replacing.values():
        assert old in text
        text = text.replace(old, new)
    path = tmp_path / "lab.toml"
    path.write_text(f"{text}\n[lab]\n{lab}", encoding="utf-8")
    return path


def marked(tmp_path, sheet, lab="", **options):
    path = save(tmp_path / "work.xlsx", sheet)
    workbook = Workbook(path.read_bytes(), read_book(path))
    calculate_if_needed(workbook)
    return score(workbook, rubric_for(tablegen.load(scenario(tmp_path, lab, **options))))


def cells(marks):
    return [mistake.cell for mistake in marks.mistakes]


def test_right_work_earns_full_marks(tmp_path):
    marks = marked(tmp_path, work() | STATISTICS)
    assert (marks.score, marks.mistakes, marks.formula_faults, marks.doubts) == (100, [], [], [])
    assert marks.fingerprint == (*GAPS, *SERVICES)


def test_one_slip_costs_one_cell(tmp_path):
    marks = marked(tmp_path, work() | cell("C10", 45))
    assert cells(marks) == ["C10"]
    assert marks.score == pytest.approx(100 - 100 * 4 / 22 / 19, abs=0.01)  # its column weighs 4 of 22


def test_typed_values_lose_only_the_formula_marks(tmp_path):
    roles = ["arrival", "service", "begin", "end", "wait"]
    sheet = typed("Arrival|Service time|Start|End|Wait", roles, one_server())
    assert marked(tmp_path, sheet).score == 75
    assert marked(tmp_path, sheet, "require_formulas = false").score == 100


def test_a_formula_that_is_right_only_for_these_numbers_loses_its_formula_mark(tmp_path):
    marks = marked(tmp_path, work() | cell("E12", "=G11"))
    assert (cells(marks), [fault.cell for fault in marks.formula_faults]) == ([], ["E12"])


def test_lookups_are_held_to_the_scenarios_table(tmp_path):
    # The student's own table starts 3 at 41, so the digits 38 and 32 give 2.
    assert cells(marked(tmp_path, work() | cell("N4", 41))) == ["D11", "D12"]


def test_a_time_that_the_distribution_cannot_give_is_wrong(tmp_path):
    assert cells(marked(tmp_path, grocery() | cell("D5", 9))) == ["D5"]


def test_given_random_numbers_come_from_the_scenario(tmp_path):
    given = {"digits": ("digits = 2", f"digits = 2\nrandom_numbers = {BOOK_DIGITS}")}
    assert cells(marked(tmp_path, work(), **given)) == []
    assert cells(marked(tmp_path, work() | cell("K3", 99), **given)) == ["D3"]


def test_missing_customers_and_columns_earn_nothing(tmp_path):
    more = {"customers": ("customers = 20", "customers = 40")}
    assert marked(tmp_path, work(), **more).score == pytest.approx(50, abs=0.5)
    sheet = typed("Arrival|Service time|Start|End", ["arrival", "service", "begin", "end"], one_server())
    marks = marked(tmp_path, sheet, "require_formulas = false\ncolumns = ['begin', 'idle']")
    assert (marks.score, marks.mistakes[0].why) == (71.43, "No column was found for Idle Time.")  # 5 of 7


@pytest.mark.parametrize("value", [0, 1, 3])
def test_one_value_throughout_earns_nothing(tmp_path, value):
    assert marked(tmp_path, grocery(B=[value] * 20, D=[value] * 20)).score == 0


def test_times_that_are_too_convenient_are_sent_for_review(tmp_path):
    assert "hardly ever" in marked(tmp_path, grocery(B=[8] * 20)).doubts[0]


def test_named_statistics_are_a_part_of_their_own(tmp_path):
    names = ["mean_wait", "probability_of_waiting", "utilisation", "max_wait"]
    lab = f"require_formulas = false\nstatistics = {names}"
    marks = marked(tmp_path, work() | STATISTICS | cell("C25", 0.35), lab)
    assert [(part.name, round(part.score, 2)) for part in marks.parts] == [
        ("Simulation", 90),
        ("Summary", 5),
    ]
    assert sorted(cells(marks)) == ["", "C25"]


def test_events_are_marked_when_the_lab_asks_for_them(tmp_path):
    events = sorted(
        (row[role], kind) for row in one_server() for role, kind in (("arrival", "A"), ("end", "D"))
    )
    listed = block("R1", ["Clock|Event", *map(list, events)])
    lab = "require_formulas = false\nevents = true"
    assert marked(tmp_path, work() | listed, lab).score == 100
    assert cells(marked(tmp_path, work() | listed | cell("R5", 10), lab)) == ["R5"]
    assert marked(tmp_path, work(), lab).score == 75


def test_each_server_has_the_scenarios_own_table(tmp_path):
    twenty = {"name": "able-baker", "customers": ("customers = 26", "customers = 20")}
    marks = marked(tmp_path, carhops(), "require_formulas = false", **twenty)
    assert (marks.score, marks.doubts) == (100, [])


@pytest.mark.parametrize("name", ["classes", "last-come", "network", "balking"])
def test_other_models_need_handouts(name):
    with pytest.raises(InputError, match="tablegen assign"):
        rubric_for(tablegen.load(name))


def test_grade_takes_a_scenario(tmp_path):
    (handed_in := tmp_path / "in").mkdir()
    save(handed_in / "ada.xlsx", work())
    save(handed_in / "bo.xlsx", work(E=(0, "=G{p}")) | cell("K2", 5) | cell("J3", 5))
    save(handed_in / "cy.xlsx", block("A1", ["Shopping|Milk"]))
    results = {
        each["id"]: each for each in tablegen.grade("grocery", handed_in, tmp_path / "out")["students"]
    }
    assert (results["ada"]["status"], results["ada"]["score"]) == ("graded", 100)
    assert {mistake["cell"][0] for mistake in results["bo"]["mistakes"]} == {"E"}
    assert results["cy"]["status"] == "review"
    with (tmp_path / "out" / "grades.csv").open(encoding="utf-8-sig") as file:
        assert len(list(csv.DictReader(file))) == 3


def test_the_date_in_a_spare_cell_changes_no_mark(tmp_path):
    # Everyone finds the server free, so only other numbers can show that MAX is missing.
    quiet = work(E=(0, "=C{r}")) | block("J3", [[999 - row] for row in range(19)])
    plain, dated = marked(tmp_path, quiet), marked(tmp_path, quiet | cell("T1", "=TODAY()"))
    assert not plain.mistakes
    assert dated.score == plain.score < 100


def test_a_mean_rounded_to_a_whole_number_is_wrong_as_on_a_handout(tmp_path):
    sheet = work() | block("A25", [["Average time in system", 6]])  # it is 6.2
    assert cells(marked(tmp_path, sheet, "statistics = ['mean_time_in_system']")) == ["B25"]
