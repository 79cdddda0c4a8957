"""Plants each usual mistake across a class, has LibreOffice calculate and save the files, and grades them."""

import io
import random
import re
import subprocess

import openpyxl
import pytest
from openpyxl.worksheet.formula import ArrayFormula

import tablegen
from tablegen.classroom.assigning.variants import task_of
from tablegen.classroom.assignment.stored import read_assignment
from tablegen.recalculation import office
from tablegen.rules.slips import Slip
from tablegen.scenario.numbers import Numbers
from tests.grading.handouts import DICE, TABLE_ONLY, Handout
from tests.grading.work import cell_of, marked, task_for
from tests.support.office import recalculated, require_office, same, spoilt

pytestmark = pytest.mark.slow

# Each is a column, the wrong formula for its row r (p is the row above), and how it is to be diagnosed.
PLANTS = {
    "no-max": ("simulation.begin", "={end}{p}", Slip.IGNORES_ARRIVAL),
    "no-wait": ("simulation.begin", "={arrival}{r}", Slip.IGNORES_SERVER),
    "swapped": ("simulation.idle", "={begin}{r}-{arrival}{r}", Slip.SWAPPED),
    "slid": ("simulation.service", "=VLOOKUP({service_random}{r},Mine!A{k}:B{k6},2)", Slip.SLID),
    "boundary": ("simulation.service", "=VLOOKUP({service_random}{r},Mine!$D$1:$E$6,2)", Slip.BOUNDARY),
    "count": ("mean_wait", "=SUM(Simulation!{wait}5:{wait}24)/19", Slip.WRONG_COUNT),
    "error": ("simulation.end", "={begin}{r}+{service}4", Slip.ERROR),
    "slip": ("simulation.arrival", "={arrival}{p}+{interarrival}{r}+1", Slip.OTHER),
}
SCENARIO = """title = "Shop"
[arrivals]
distribution = "integers"
low = 1
high = 8
[service]
distribution = "table"
values = [1, 2, 3, 4, 5, 6]
probabilities = [0.1, 0.2, 0.3, 0.2, 0.1, 0.1]
digits = 1
"""
STARTS = [(0, 6), (1, 1), (2, 2), (4, 3), (7, 4), (9, 5)]


def plant(book, task, name):
    """The planted cells with the key's values. Each one's right formula is kept in column AZ of its row."""
    key, formula, _ = PLANTS[name]
    letters = {
        k[11:]: re.sub(r"\d", "", cell_of(task, k)[1]) for k in task.key if k.startswith("simulation.")
    }
    mine = book.create_sheet("Mine")
    for start, value in STARTS:
        mine.append([start, value, None, start + (start in (2, 4, 7)), value])
    rows = (
        [0]
        if "." not in key
        else [random.Random(name).randrange(2, 19)]
        if name in ("error", "slip")
        else range(1, 20)
    )
    cells = [cell_of(task, key, row) for row in rows]
    for row, (sheet, address) in zip(rows, cells, strict=True):
        cell = book[sheet][address]
        book[sheet][f"AZ{cell.row}"] = cell.value
        cell.value = formula.format(**letters, r=cell.row, p=cell.row - 1, k=row, k6=row + 5)
    return dict(zip(cells, (task.key[key][row] for row in rows), strict=True))


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


@pytest.fixture(scope="module")
def graded(tmp_path_factory):
    require_office()
    folder = tmp_path_factory.mktemp("planted")
    (folder / "shop.toml").write_text(SCENARIO)
    (folder / "roster.csv").write_text("id\n" + "\n".join([*PLANTS, "ods", "xls", "stale", "arrays"]))
    tablegen.assign(folder / "shop.toml", folder / "roster.csv", folder / "lab")
    assignment, keys, inbox = read_assignment(folder / "lab"), folder / "lab/keys", folder / "in"
    inbox.mkdir()
    books = {name: openpyxl.load_workbook(keys / f"{name}.xlsx") for name in (*PLANTS, "arrays")}
    tasks = {
        id_: task_of(assignment.scenario, Numbers(stored=v.numbers)) for id_, v in assignment.variants.items()
    }
    planted = {name: plant(books[name], tasks[name], name) for name in PLANTS}
    wrong = {}
    for name, content in zip(PLANTS, recalculated([saved(books[name]) for name in PLANTS]), strict=True):
        (inbox / f"upload {len(wrong)}.xlsx").write_bytes(content)
        shown = openpyxl.load_workbook(io.BytesIO(content), data_only=True)
        # A planted formula that happens to give the right value in some row is no mistake there.
        wrong[name] = {
            cell
            for (sheet, cell), right in planted[name].items()
            if not any(
                same(shown[sheet][cell].value, x)
                for x in (right, shown[sheet][f"AZ{shown[sheet][cell].row}"].value)
            )
        }
    for kind in ("ods", "xls"):
        profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
        command = [office.program(), profile, "--headless", "--convert-to", kind, "--outdir", inbox]
        subprocess.run([*command, keys / f"{kind}.xlsx"], check=True, capture_output=True, timeout=300)
    (inbox / "stale.xlsx").write_bytes(spoilt((keys / "stale.xlsx").read_bytes()))
    sheet, cell = cell_of(tasks["arrays"], "customers")
    books["arrays"][sheet][cell] = "=SUMPRODUCT(1/COUNTIF(Simulation!D5:D24,Simulation!D5:D24))"
    wait, begin, arrival = (
        cell_of(tasks["arrays"], f"simulation.{name}")[1][0] for name in ("wait", "begin", "arrival")
    )
    for row in range(5, 25):
        books["arrays"]["Simulation"][f"{wait}{row}"] = None
    formula = ArrayFormula(f"{wait}5:{wait}24", f"={begin}5:{begin}24-{arrival}5:{arrival}24")
    books["arrays"]["Simulation"][f"{wait}5"] = formula
    (inbox / "arrays.xlsx").write_bytes(saved(books["arrays"]))
    students = tablegen.grade(folder / "lab", inbox, folder / "out")["students"]
    return {student["id"]: student for student in students}, wrong


@pytest.mark.parametrize("name", PLANTS)
def test_exactly_the_planted_cells_are_found(graded, name):
    student, wrong = graded[0][name], graded[1][name]
    assert wrong and {mistake["cell"] for mistake in student["mistakes"]} == wrong
    assert all(mistake["why"].startswith(PLANTS[name][2].advice) for mistake in student["mistakes"])
    assert student["status"] == "graded" and 75 < student["score"] < 100
    assert {fault["column"] for fault in student["formula_faults"]} <= {student["mistakes"][0]["column"]}


@pytest.mark.parametrize("name", ["ods", "xls", "stale", "arrays"])
def test_right_work_in_a_form_that_needs_libreoffice(graded, name):
    assert (graded[0][name]["status"], graded[0][name]["score"]) == ("graded", 100)


@pytest.mark.slow
def test_an_array_formula_that_only_libreoffice_follows():
    require_office()
    task = task_for("dice", lab=TABLE_ONLY)
    work = Handout.of(task).drag(DICE).type("Arrival Time", [None] * 10)
    gap, arrival = (work.letters()[name] for name in ("Interarrival Time", "Arrival Time"))
    running_total = f"=MMULT(--(A5:A14>=TRANSPOSE(A5:A14)),{gap}5:{gap}14)"
    work.book["Simulation"][f"{arrival}5"] = ArrayFormula(f"{arrival}5:{arrival}14", running_total)
    marks = marked(task, work.saved())
    assert (marks.score, marks.doubts) == (100, [])
