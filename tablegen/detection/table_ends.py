"""Tells where a table's rows end, and its totals begin."""

import math
import re
from collections.abc import Callable
from statistics import fmean, median
from typing import TYPE_CHECKING

from tablegen.detection.headers import ideas
from tablegen.detection.page import Page
from tablegen.reading import Position, Sheet, column_letters
from tablegen.reading.addresses import shifted

if TYPE_CHECKING:
    from tablegen.detection.regions import Region

FEWEST_ROWS = 2
_LAST_ROWS = 15  # among which totals are looked for
_AGGREGATE = re.compile(r"(?:SUM|AVERAGE|SUBTOTAL)\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?\d+\)")
Columns = dict[int, list[float]]


def _numbers(page: Page, rows: list[int], columns: list[int]) -> Columns:
    return {
        column: [page.numbers[row, column] for row in rows if (row, column) in page.numbers]
        for column in columns
    }


def is_summary(page: Page, above: list[int], row: int, columns: list[int]) -> bool:
    """Whether a row holds totals or averages. A list of statistics beside the table does not make it one."""
    numbers = _numbers(page, above, columns)
    own = [column for column, values in numbers.items() if len(values) > len(above) / 2]
    if _is_labelled(page, row, own) or any(_adds_its_column(page, (row, column)) for column in own):
        return True
    if len(above) <= 2 or all(page.count(row + down, own) == len(own) for down in (1, 2, 3)):
        return False
    return any(_sums_up(page, row, numbers, how) for how in (sum, fmean))


def _is_labelled(page: Page, row: int, columns: list[int]) -> bool:
    if page.count(row, columns) == len(columns):
        return False
    labels = (page.word(row, column) for column in (*columns, columns[0] - 2, columns[0] - 1))
    return any(ideas(label) & {"total", "average", "greatest"} for label in labels)


def _adds_its_column(page: Page, place: Position) -> bool:
    match = _AGGREGATE.search(page.sheet.formulas.get(place, "")) if page.numbers.get(place) else None
    return bool(match and match[1] == column_letters(place[1]) and not _is_dragged(page.sheet, place))


def _is_dragged(sheet: Sheet, place: Position) -> bool:
    """Whether the cell has the formula that most of its neighbours in the column have."""
    row, column = place
    near = [other for other in range(row - 3, row + 4) if other != row and (other, column) in sheet.formulas]
    alike = sum(
        shifted(sheet.formulas[place], other - row, 0) == sheet.formulas[other, column] for other in near
    )
    return alike > len(near) / 2


def _sums_up(page: Page, row: int, above: Columns, how: Callable[[list[float]], float]) -> bool:
    pairs = [
        (page.numbers[row, c], values) for c, values in above.items() if values and page.numbers.get((row, c))
    ]
    others = [(found, values) for found, values in pairs if abs(found - how(values)) >= 0.006 + found / 1000]
    agreeing = len(pairs) - len(others)
    if any(
        len(values) > 2 and _goes_on_rising(values, found) for found, values in others
    ):  # as a customer's do
        return agreeing > 3 * max(1, len(others))
    return agreeing >= max(2, 0.6 * len(pairs)) or agreeing == len(pairs) == 1


def _goes_on_rising(values: list[float], following: float) -> bool:
    return values == sorted(values) and following > values[-1]


def above_summary(page: Page, rows: list[int], columns: list[int]) -> list[int]:
    last = range(max(FEWEST_ROWS, len(rows) - _LAST_ROWS), len(rows))
    return rows[: next((at for at in last if is_summary(page, rows[:at], rows[at], columns)), len(rows))]


def goes_on(page: Page, rows: list[int], counter: int, columns: list[int]) -> bool:
    """Whether the next row is a customer's too, though the numbering does not reach it."""
    row, last = rows[-1] + 1, rows[-5:]
    full = {
        c: values
        for c, values in _numbers(page, last, columns).items()
        if c != counter and len(values) == len(last)
    }
    if len(full) < 3 or page.word(row, counter) or page.count(row, list(full)) < len(full):
        return False
    rises = any(_goes_on_rising(values, page.numbers[row, column]) for column, values in full.items())
    return rises and not is_summary(page, rows, row, columns)


def without_summary(region: "Region", columns: list[int]) -> list[int]:
    """The region's rows down to the last customer, now that the table's own columns are known."""
    counts = [region.page.count(row, columns) for row in region.rows]
    last = max((at for at, count in enumerate(counts) if count), default=0)
    for at in range(max(FEWEST_ROWS, last - _LAST_ROWS), last + 1):
        if _is_past_the_end(region, columns, at, last):
            return region.rows[:at]
    usual = median(counts[: min(last + 1, 20)])
    while last >= FEWEST_ROWS and region.customer(last) is None and counts[last] < usual / 2:
        last -= 1
    return region.rows[: last + 1]


def _is_past_the_end(region: "Region", columns: list[int], at: int, last: int) -> bool:
    number, row = region.customer(at), region.rows[at]
    if number is not None and number - 1 == region.customer(at - 1):
        # The numbering is sometimes dragged on into the row of totals.
        return at == last and is_summary(region.page, region.rows[:at], row, columns)
    is_empty = at > last - 3 and not region.page.count(row, columns)
    return is_empty or is_summary(region.page, region.rows[:at], row, columns)


def with_last_arrivals(region: "Region", rows: list[int], arrival: int, columns: list[int]) -> list[int]:
    """The rows and any that follow them. One who is lost leaves most columns empty, and so may be missed."""
    page, rows = region.page, list(rows)
    while page.numbers.get((rows[-1] + 1, arrival), -math.inf) >= page.numbers.get(
        (rows[-1], arrival), math.inf
    ):
        if page.count(rows[-1] + 1, columns) < 2 or is_summary(page, rows, rows[-1] + 1, columns):
            break
        rows.append(rows[-1] + 1)
    # The last row of the headers may number the servers or the stages.
    return rows[1:] if len(page.word(rows[0], arrival)) > 1 else rows
