"""Tries a free-form table's formulas on other numbers."""

from dataclasses import replace

from tablegen.grading.freeform.checking import Workbook
from tablegen.grading.freeform.finding import Hints
from tablegen.grading.freeform.formulas import reads
from tablegen.grading.freeform.headers import Meaning
from tablegen.grading.freeform.tables import Checked, Demands, check_table
from tablegen.reading import Book, TimeValue
from tablegen.reading.formulas import is_volatile
from tablegen.recalculation import workbook
from tablegen.recalculation.cells import Cells, Edits, NotCalculated, same, stored

# Gaps that many times as long make a quiet run, and then a busy one.
_STRETCHES = (7.0, 0.125)


def fragile_cells(content: bytes, book: Book, table: Checked, demands: Demands) -> set[tuple[str, int]]:
    """The roles and rows that go wrong on other gaps. None do, if the calculator cannot be believed here."""
    gaps = table.found.reading.roles.get("interarrival")
    if (
        not gaps
        or gaps.picks
        or reads(table.found, "interarrival", "arrival")
        or table.found.region.page.sideways
    ):
        return set()
    sheet, rows = table.found.region.page.sheet, table.found.region.rows
    wanted = [(each.name, *place) for each in book.sheets for place in each.formulas]
    now = stored(book, wanted)
    frozen = {
        (s.name, *place): s.values.get(place)
        for s in book.sheets
        for place, f in s.formulas.items()
        if is_volatile(f)
    }
    inputs = {
        (sheet.name, row, gaps.columns[0]): sheet.values.get((row, gaps.columns[0])) for row in rows[1:]
    }
    runs: list[Edits] = [
        {place: value * stretch for place, value in inputs.items() if isinstance(value, float)}
        for stretch in _STRETCHES
    ]
    try:
        first, *others = workbook.Workbook(content, book).by_built_in([frozen, *runs], wanted)
    except NotCalculated:
        return set()
    if not all(same(first[place], now[place]) for place in wanted):
        return set()
    return {
        cell
        for edits, cells in zip(runs, others, strict=True)
        for cell in _wrong_cells(_with_values(book, sheet.name, cells | dict(edits)), table, demands)
    }


def _with_values(book: Book, name: str, cells: Cells) -> Book:
    sheet = next(each for each in book.sheets if each.name == name)
    values = dict(sheet.values)
    for (_, row, column), value in ((place, value) for place, value in cells.items() if place[0] == name):
        timed = isinstance(values.get((row, column)), TimeValue) and isinstance(value, float)
        values[row, column] = (
            TimeValue(value) if timed and isinstance(value, float) else "" if value is None else value
        )
    return replace(book, sheets=[replace(sheet, values=values)])


def _wrong_cells(book: Book, table: Checked, demands: Demands) -> set[tuple[str, int]]:
    roles = table.found.reading.roles
    columns = {
        column: Meaning((role,), True, True) for role, series in roles.items() for column in series.columns
    }
    if table.how.servers.column:
        columns[table.how.servers.column] = Meaning(("server",), True, True)
    for found in Workbook(book, Hints(columns, table.how.servers.count)).tables:
        same_roles = {role: s.columns for role, s in found.reading.roles.items()} == {
            r: s.columns for r, s in roles.items()
        }
        if found.region.rows == table.found.region.rows and same_roles:
            blames = check_table(found, (), book.names, demands).result.blames
            return {(blame.role, blame.index) for blame in blames}
    return set()
