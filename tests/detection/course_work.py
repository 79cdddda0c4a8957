"""Tables as courses lay them out, written with the formulas that students use."""

import random

from openpyxl.utils.cell import coordinate_to_tuple

import tablegen
from tablegen.detection.checking import check_file
from tablegen.detection.tables import Hints
from tests.detection.students import save, simulate

GAPS = [0, 8, 6, 1, 8, 3, 8, 7, 2, 3, 1, 1, 5, 6, 3, 8, 1, 2, 4, 5]
SERVICES = [4, 1, 4, 3, 2, 4, 5, 4, 5, 3, 3, 5, 4, 1, 5, 4, 3, 3, 2, 3]
CALLS = [0, 2, 4, 4, 2, 2, 3, 3, 3, 1, 2, 2, 2, 1, 2, 2, 2, 3, 2, 2]
CALL_TIMES = [5, 3, 3, 5, 6, 3, 2, 4, 4, 3, 3, 4, 5, 3, 4, 4, 4, 5, 2, 4]
DIGITS = [random.Random(n).randint(1, 100) for n in range(40)]


def block(corner, rows):
    """Rows of cells from an address on; a row may be one text with | between its cells."""
    top, left = coordinate_to_tuple(corner)
    cells = [[cell or None for cell in row.split("|")] if isinstance(row, str) else row for row in rows]
    return {(top - 1 + r, left - 1 + c): value for r, row in enumerate(cells) for c, value in enumerate(row)}


def table(corner, columns, rows=20):
    """A column is a list, a formula, or a first cell and a formula. {r} is the row, {p} the one above."""
    top = coordinate_to_tuple(corner)[0] + 1

    def cell(column, index):
        if isinstance(column, list):
            return column[index]
        value = column[index > 0] if isinstance(column, tuple) else column
        return value.format(r=top + index, p=top + index - 1) if isinstance(value, str) else value

    return block(corner, [list(columns), *([cell(c, i) for c in columns.values()] for i in range(rows))])


def cell(address, value):
    return block(address, [[value]])


def grocery(**changes):
    """The single checkout of Banks et al., in A1:I21. A change replaces the column with that letter."""
    columns = {
        "Customer": list(range(1, 21)),
        "Time since last arrival": ["-", *GAPS[1:]],
        "Arrival time": (0, "=C{p}+B{r}"),
        "Service time": SERVICES,
        "Time service begins": (0, "=MAX(C{r},G{p})"),
        "Time customer waits in queue": "=E{r}-C{r}",
        "Time service ends": "=E{r}+D{r}",
        "Time customer spends in system": "=G{r}-C{r}",
        "Idle time of server": (0, "=E{r}-G{p}"),
    }
    letters = dict(zip(columns, "ABCDEFGHI", strict=True))
    return table("A1", {name: changes.get(letters[name], column) for name, column in columns.items()})


def typed(headers, roles, rows, corner="A1"):
    """Simulated rows as constants. A role may be a function of the row."""
    body = [[role(row) if callable(role) else row[role] for role in roles] for row in rows]
    return block(corner, [headers, *body])


def one_server():
    return simulate(GAPS, SERVICES)


def two_servers(**how):
    return simulate(CALLS, CALL_TIMES, 2, **how)


def checked(folder, *sheets, name="work.xlsx", **options):
    """Without options, in this process, since a worker takes longer to start than a check does."""
    path = save(folder / name, *sheets)
    return tablegen.check(path, **options)[0] if options else checked_file(path)


def checked_file(path):
    return check_file(path, hints=Hints(), annotate=False).report


def blamed(report):
    assert report.tables, "no table was found"
    return [mistake.cell for mistake in report.mistakes]


def asked(report):
    return [question.cell for question in report.questions]
