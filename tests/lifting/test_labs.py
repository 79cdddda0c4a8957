"""A lifted scenario is a lab like any other, or a queue's where that is exact."""

import openpyxl
import pytest

import tablegen
from tests.lifting.workbooks import DICE, LEMONADE, Lift
from tests.support.office import recalculated

pytestmark = pytest.mark.slow

QUEUE = {
    "A1:I1": [
        "Customer",
        "RN arrival",
        "Time between arrivals",
        "Arrival time",
        "RN service",
        "Service time",
        "Service begins",
        "Service ends",
        "Wait",
    ],
    "A2:A21": list(range(1, 21)),
    "B3:B21": "=RAND()",
    "C3:C21": "=VLOOKUP(B{r},$L$2:$M$4,2)",
    "D2": 0,
    "D3:D21": "=D{p}+C{r}",
    "E2:E21": "=RAND()",
    "F2:F21": "=VLOOKUP(E{r},$L$8:$M$10,2)",
    "G2": 0,
    "G3:G21": "=MAX(D{r},H{p})",
    "H2:H21": "=G{r}+F{r}",
    "I2:I21": "=G{r}-D{r}",
    "K1:M1": ["Probability", "From", "Time between arrivals"],
    "K2:M4": [0.25, 0, 1, 0.5, 0.25, 3, 0.25, 0.75, 6],
    "K7:M7": ["Probability", "From", "Service time"],
    "K8:M10": [0.3, 0, 2, 0.5, 0.3, 3, 0.2, 0.8, 5],
    "K13:L14": ["Average wait", "=AVERAGE(I2:I21)", "Long waits", '=COUNTIF(I2:I21,">3")'],
}


def test_a_queue_that_is_exact_becomes_one(tmp_path):
    lift = Lift(tmp_path, QUEUE)
    assert lift.data["service"] == {
        "distribution": "table",
        "values": [2, 3, 5],
        "probabilities": [0.3, 0.5, 0.2],
    }
    assert lift.rules == {"long_waits": "count_if(wait > 3)"}
    assert len(tablegen.simulate(lift.path).events) == 40


def test_a_queue_takes_its_distributions_and_headings_from_the_formulas(tmp_path):
    data = Lift(tmp_path, QUEUE | {"C3:C21": "=-LN(B{r})/0.25", "F2:F21": "=1+(6-1)*E{r}"}).data
    assert data["arrivals"] == {"distribution": "exponential", "mean": 4, "inverse": "r"}
    assert data["service"] == {"distribution": "uniform", "low": 1, "high": 6}
    headings = data["layout"]["headings"]
    assert [headings[name] for name in data["layout"]["order"]] == QUEUE["A1:I1"]
    assert headings["mean_wait"] == "Average wait"


@pytest.mark.parametrize("change", [{"G3:G21": "=MAX(D{r},H{p}+1)"}, {"J1": "Cost", "J2:J21": "=I{r}*2"}])
def test_one_that_a_queue_would_change_keeps_its_formulas(tmp_path, change):
    lift = Lift(tmp_path, QUEUE | change)
    assert ("arrivals" in lift.data, lift.is_exact) == (False, True)


def test_libreoffice_gets_the_labs_values_from_the_teachers_formulas(tmp_path):
    """The lab's random numbers are typed into the teacher's workbook, with no help from the proof."""
    table = tablegen.simulate(Lift(tmp_path, LEMONADE).path).customers
    book = openpyxl.load_workbook(tmp_path / "mine.xlsx")
    for row, number in enumerate(table["random_number"], 10):
        book.active.cell(row, 2, number)
    book.save(tmp_path / "typed.xlsx")
    (tmp_path / "worked.xlsx").write_bytes(recalculated([(tmp_path / "typed.xlsx").read_bytes()])[0])
    worked = openpyxl.load_workbook(tmp_path / "worked.xlsx", data_only=True).active
    assert [cell.value for (cell,) in worked["F10:F29"]] == pytest.approx(list(table["profit"]))


def test_students_who_drag_the_teachers_formula_get_full_marks(tmp_path):
    (roster := tmp_path / "roster.csv").write_text("id,name\n1,Ada\n2,Bo\n")
    students = tablegen.assign(Lift(tmp_path, DICE).path, roster, tmp_path / "lab")["students"]
    (work := tmp_path / "work").mkdir()
    dice = []
    for student, formula in zip(students, ("=B{0}+C{0}", "=B{0}*2"), strict=True):
        book = openpyxl.load_workbook(tmp_path / "lab" / student["handout"])
        dice.append([cell.value for row in book["Simulation"]["B5:C14"] for cell in row])
        for row in range(5, 15):
            book["Simulation"].cell(row, 4, formula.format(row))
        book.save(work / f"{student['id']}.xlsx")
    assert dice[0] != dice[1]
    assert {*dice[0], *dice[1]} == {1, 2, 3, 4, 5, 6}
    right, wrong = tablegen.grade(tmp_path / "lab", work, tmp_path / "marks")["students"]
    assert (right["score"], wrong["score"] < 50) == (100, True)
    keys = tablegen.grade(tmp_path / "lab", tmp_path / "lab/keys", tmp_path / "keys")["students"]
    assert [student["score"] for student in keys] == [100, 100]


def test_a_choice_that_looks_at_the_next_row_can_be_assigned(tmp_path):
    (roster := tmp_path / "roster.csv").write_text("id,name\n1,Ada\n")
    lift = Lift(tmp_path, DICE | {"D1": "Rises", "D2:D11": "=IF(C{n}>C{r},1,0)"})
    tablegen.assign(lift.path, roster, tmp_path / "lab")
    (student,) = tablegen.grade(tmp_path / "lab", tmp_path / "lab/keys", tmp_path / "marks")["students"]
    assert student["score"] == 100


def test_a_typed_table_is_not_passed_over_for_the_formulas_of_its_lookup_table(tmp_path):
    cells = {
        "A1:F1": [
            "Customer",
            "Time between arrivals",
            "Arrival time",
            "Service time",
            "Service begins",
            "Service ends",
        ]
    }
    cells |= {
        "A2:F6": [
            1,
            0,
            0,
            4,
            0,
            4,
            2,
            2,
            2,
            3,
            4,
            7,
            3,
            6,
            8,
            2,
            8,
            10,
            4,
            1,
            9,
            5,
            10,
            15,
            5,
            3,
            12,
            1,
            15,
            16,
        ]
    }
    cells |= {
        "A10:E10": ["Service time", "Probability", "Cumulative", "From", "To"],
        "A11:A15": [1, 2, 3, 4, 5],
        "B11:B15": 0.2,
    }
    cells |= {"C11:C15": "=SUM(B$11:B{r})", "D11:D15": "=E{r}-B{r}*100+1", "E11:E15": "=C{r}*100"}
    data = Lift(tmp_path, cells).data
    assert (data["customers"], data["arrivals"]["values"]) == (5, [0, 2, 6, 1, 3])
