"""Signs that a workbook holds more than its marks show. Each sends the work to the teacher."""

import re
from collections.abc import Iterator

from tablegen.grading.located import Located
from tablegen.grading.task import Task
from tablegen.reading import Book, Position, Sheet, address
from tablegen.rules.keys import is_column, is_in, table_name

# Excel writes a link as [1]Inputs!B5, and LibreOffice as 'file:///lab.xlsx'#$Inputs.B5.
_LINK = re.compile(r"(?<![\w\]\[])\[[^\]]+\][^\[\]!(),]*!|'[^']*'#")
_TEXT = re.compile(r'"[^"]*"')
_MOST_QUOTED = 80  # characters of a formula; enough to show a link
_FEWEST_COLUMNS = 3  # of numbers; fewer are a side calculation, and no table


def unexplained(task: Task, book: Book, located: Located) -> list[str]:
    return [*_links(located), *_tables_elsewhere(task, book, located)]


def _links(located: Located) -> Iterator[str]:
    linked = [cell for cell, formula in located.formulas.items() if "[" in formula or "#" in formula]
    linked = [cell for cell in linked if _LINK.search(_TEXT.sub("", located.formulas[cell]))]
    if linked:
        first, formula = " ".join(located.where(linked[0])), located.formulas[linked[0]]
        yield (
            f"{len(linked)} of its formulas read another file, as {first} does: {formula[:_MOST_QUOTED]}. "
            "Pasting from a classmate's workbook leaves such links, and so does pasting from one's own."
        )


def _tables_elsewhere(task: Task, book: Book, located: Located) -> Iterator[str]:
    """Where most of the blue cells are empty, and a sheet of the student's own is full of numbers."""
    sheets = {sheet.name: sheet for sheet in book.sheets}
    cells = [cell for cell in task.questions.cells() if is_column(cell[0]) and cell in located.places]
    if not cells:
        return
    first = table_name(cells[0][0])  # the customers' table, in most labs
    asked = [located.places[cell] for cell in cells if is_in(cell[0], first)]
    filled = sum(
        tuple(at) in sheets[name].values or tuple(at) in sheets[name].formulas for name, *at in asked
    )
    if 2 * filled >= len(asked):
        return
    model = task.program.model
    ours = {model.label(sheet.name) for sheet in model.sheets} | {
        name for name, _, _ in located.places.values()
    }
    for sheet in book.sheets:
        worked = _worked_cells(sheet) if sheet.name not in ours and not sheet.hidden else []
        if len(worked) >= _FEWEST_COLUMNS * task.program.tables[first].rows:
            rows, columns = zip(*worked, strict=True)
            area = f"{address(min(rows), min(columns))}:{address(max(rows), max(columns))}"
            yield (
                f"Most of the blue cells are empty, but the sheet {sheet.name} has a table in {area}, "
                "which was not marked."
            )


def _worked_cells(sheet: Sheet) -> list[Position]:
    return list(
        {place for place, value in sheet.values.items() if isinstance(value, float)} | sheet.formulas.keys()
    )
