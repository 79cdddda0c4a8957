"""Changes some cells in the XML of a worksheet, and makes those that are not there yet."""

import re
from collections.abc import Callable, Iterable

from tablegen.editing.markup import (
    attribute,
    element_pattern,
    elements,
    opening,
    search,
    with_attribute,
    without_attributes,
)
from tablegen.reading import Position, address, position

Change = Callable[[Position, str], str]


def edited_cells(xml: str, places: Iterable[Position], change: Change) -> str:
    """The sheet with `change(place, element)` in place of each of those cells."""
    data = search(element_pattern("sheetData"), xml)
    rows, wanted = _numbered(elements(data[0], "row"), int), dict[int, list[int]]()
    for row, column in places:
        wanted.setdefault(row, []).append(column)
    for row, columns in wanted.items():
        element = rows.get(row, "<row/>")
        cells = _numbered(elements(element, "c"), lambda name: position(name)[1])
        for column in columns:
            cell = cells.get(column) or f'<c s="{_inherited_style(xml[: data.start()], element, column)}"/>'
            cells[column] = change((row, column), cell)
        body = "".join(_placed(cells[column], address(row, column)) for column in sorted(cells))
        rows[row] = f"{opening(without_attributes(element, 'spans'))}>{body}</row>"
    body = "".join(_placed(rows[row], row) for row in sorted(rows))
    return f"{_widened(xml[: data.start()], wanted)}<sheetData>{body}</sheetData>{xml[data.end() :]}"


def style_of(cell: str) -> int:
    return int(attribute(opening(cell), "s") or 0)


def _numbered(found: list[str], number: Callable[[str], int]) -> dict[int, str]:
    """Rows or cells by their number. One that does not state its place follows the one before."""
    numbered, last = {}, 0
    for element in found:
        stated = attribute(element.partition(">")[0], "r")
        last = number(stated) if stated else last + 1
        numbered[last] = element
    return numbered


def _placed(element: str, place: object) -> str:
    return element if attribute(element.partition(">")[0], "r") else with_attribute(element, "r", place)


def _inherited_style(head: str, row: str, column: int) -> int:
    """The format that an empty cell shows: its row's, or else its column's."""
    if attribute(opening(row), "customFormat") in ("1", "true"):
        return style_of(row)
    for span in elements(head, "col"):
        if int(attribute(span, "min") or 0) <= column <= int(attribute(span, "max") or 0):
            return int(attribute(span, "style") or 0)
    return 0


def _widened(head: str, wanted: dict[int, list[int]]) -> str:
    """Some readers look no further than the range that the sheet says it uses."""
    stated = re.search(r'<dimension ref="([A-Z]+\d+)(?::([A-Z]+\d+))?"', head)
    if not stated:
        return head
    corners = [position(corner) for corner in stated.groups() if corner]
    rows, columns = zip(*corners, *((row, c) for row, found in wanted.items() for c in found), strict=True)
    used = f"{address(min(rows), min(columns))}:{address(max(rows), max(columns))}"
    return head.replace(stated[0], f'<dimension ref="{used}"')
