"""Finds a file's own probability tables, which share the random numbers out among values."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise, takewhile
from operator import attrgetter

from tablegen.detection.page import Page
from tablegen.grading.matching import folded
from tablegen.reading.formulas import Place, Reference
from tablegen.typed_numbers import parse_number

_LONGEST = 100
_REACH = 7
_RANGE = re.compile(
    r"\[?\(?([\d.,]+)\s*(?:-+>?|–|—|to|a|à|bis|:|…|\.\.)\s*([\d.,]+)\)?\]?|\[?(\d+|0[.,]0+)\]?"
)
_SLIGHT = 1e-9


@dataclass(frozen=True)
class Bands:
    """Where each row's share of the random numbers starts and ends."""

    limits: tuple[tuple[float, float], ...]
    stated: bool = False  # in the random numbers' own terms, with both ends included; else from 0 to 1

    def rows_for(self, number: float, scale: float, blur: float) -> list[int]:
        """The rows that a random number may pick. On a boundary that the table leaves open, it is both."""
        points = [number, scale] if number == 0 and scale > 1 else [number]
        if not self.stated:
            points, blur = [point / scale for point in points], blur / scale
        blur += _SLIGHT
        return [
            row
            for row, (low, high) in enumerate(self.limits)
            if any(low - blur <= point <= high + blur for point in points)
        ]


@dataclass(frozen=True, eq=False)
class Lookup:
    values: tuple[float, ...]
    bands: tuple[Bands, ...]  # as each of the table's columns has them
    place: str
    page: Page | None = None
    rows: range = range(0)
    column: int = 0
    caption: str = ""
    heading: str = ""  # of its values
    columns: range = range(0)

    @property
    def last_cell(self) -> Place | None:
        return self.page.place(self.rows[-1], self.column) if self.page else None

    def is_for(self, owner: object) -> bool:
        """Whether its caption names this server, or this kind of day."""
        return isinstance(owner, str) and folded(owner) in folded(self.caption)

    def is_read_by(self, read: Reference) -> bool:
        """Whether a range has about the table's rows, and ends in its values."""
        if not self.page or self.page.sideways or read.sheet != self.page.sheet.name or read.is_cell:
            return False
        is_as_long = abs(len(read.rows) - len(self.rows)) <= 1
        return is_as_long and self.rows[1] in read.rows and read.columns[-1] == self.column


def find_lookups(page: Page) -> Iterator[Lookup]:
    found: dict[range, list[tuple[int, Bands]]] = {}
    for column, rows in _short_runs(page):
        for bands in _bands_in(page, column, rows):
            found.setdefault(range(rows[0], rows[0] + len(bands.limits)), []).append((column, bands))
    for rows, kinds in found.items():
        for group in _apart(kinds):
            yield from _lookups(page, rows, group)


def _short_runs(page: Page) -> Iterator[tuple[int, range]]:
    def holds(row: int, column: int) -> bool:
        return (row, column) in page.numbers or bool(_RANGE.fullmatch(page.word(row, column)))

    for row, column in page.sheet.values:
        if holds(row, column) and not holds(row - 1, column):
            length = next((n for n in range(1, _LONGEST) if not holds(row + n, column)), 0)
            if length > 1:
                yield column, range(row, row + length)


def _bands_in(page: Page, column: int, rows: range) -> Iterator[Bands]:
    """What the column may be: written ranges, probabilities, their running total, or where ranges start."""
    if any(page.word(row, column) for row in rows):
        yield from _written_ranges([page.sheet.text(row, column) for row in rows])
        return
    numbers = [page.numbers[row, column] for row in rows]
    yield from _from_first_digits(numbers, [page.numbers.get((row, column + 1)) for row in rows])
    for whole in (1, 100, 1000):
        yield from _from_shares([number / whole for number in numbers])


def _from_shares(shares: list[float]) -> Iterator[Bands]:
    above_zero = list(filter(None, shares))
    yield from _from_totals(list(accumulate(shares)), len(above_zero))
    yield from _from_totals(shares, len(above_zero) - above_zero.count(1))
    starts = [share for share in shares if share < 1]
    if shares[0] == 0 and starts[-1] > 0.3 and _never_falls(starts):
        yield _between([*starts, 1.0])


def _from_first_digits(starts: list[float], beside: list[float | None]) -> Iterator[Bands]:
    """Ranges such as 01, 31, 59, with or without their last digits beside them."""
    ends = [start - 1 for start in starts[1:]]
    if starts[0] <= 1 and beside[:-1] == ends:
        last = beside[-1] or 10.0 ** len(f"{starts[-1]:.0f}")
    elif starts[0] == 1 and starts[-1] > 30 and all(after > before + 1 for before, after in pairwise(starts)):
        last = 100.0 if starts[-1] <= 100 else 1000.0
    else:
        return
    if last in (9, 10, 99, 100, 999, 1000) and starts[-1] <= last:
        yield Bands(tuple(zip(starts, [*ends, last], strict=True)), stated=True)


def _from_totals(totals: list[float], telling: int) -> Iterator[Bands]:
    """Up to where they reach 1. A sum may follow that, or padding, but no more of the `telling` numbers."""
    count = next((count for count, total in enumerate(totals, 1) if abs(total - 1) < 0.0051), 0)
    if count > max(1, telling - 2) and totals[0] >= 0 and _never_falls(totals[:count]):
        yield _between([0.0, *totals[: count - 1], 1.0])


def _never_falls(numbers: Sequence[float]) -> bool:
    return all(first <= second for first, second in pairwise(numbers))


def _between(edges: Sequence[float]) -> Bands:
    return Bands(tuple(pairwise(edges)))


def from_probabilities(probabilities: Sequence[float]) -> Bands:
    return _between([0.0, *accumulate(probabilities)])


def _written_ranges(texts: list[str]) -> Iterator[Bands]:
    limits: list[tuple[float, float]] = []
    for low, high in takewhile(bool, map(_written_range, texts)):
        if limits and 0 < low < limits[-1][0]:
            break
        if limits and high == 0:  # All zeros is the top of the last range.
            high = 10.0 ** math.ceil(math.log10(max(limits[-1][1], 1)))
        limits.append((low or (high if limits else 0.0), high))
    if len(limits) > 1 and limits[0][0] <= 1:
        yield Bands(tuple(limits), stated=True)


def _written_range(text: str) -> tuple[float, ...]:
    """Both ends of a text such as "01-30" or "00"; nothing for any other text."""
    match = _RANGE.fullmatch(text)
    ends = [parse_number(end or match[3]) for end in match.groups()[:2]] if match else [None]
    return () if None in ends else tuple(end or 0.0 for end in ends)


def _apart(kinds: list[tuple[int, Bands]]) -> Iterator[list[tuple[int, Bands]]]:
    """Columns that describe the same table; two tables side by side differ in their shares."""
    while kinds:
        column, first = kinds[0]
        same = [kind for kind in kinds if abs(kind[0] - column) <= _REACH and _alike(first, kind[1])]
        kinds = [kind for kind in kinds if kind not in same]
        yield same


def _alike(first: Bands, second: Bands) -> bool:
    def widths(bands: Bands) -> list[float]:
        top = bands.limits[-1][1] or 1.0
        return [high / top for _, high in bands.limits]

    return all(abs(a - b) < 0.02 for a, b in zip(widths(first), widths(second), strict=True))


def _lookups(page: Page, rows: range, group: list[tuple[int, Bands]]) -> Iterator[Lookup]:
    """A table for each column near these bands that may hold their values, the nearest first."""
    taken, every = [column for column, _ in group], tuple(dict.fromkeys(bands for _, bands in group))
    bands = tuple(filter(attrgetter("stated"), every)) or every
    near = range(max(1, min(taken) - _REACH), max(taken) + _REACH)
    for column in sorted(near, key=lambda column: min(abs(column - other) for other in taken)):
        if [column] != taken and all((row, column) in page.numbers for row in rows):
            yield _lookup(page, rows, column, range(min(column, *taken), max(column, *taken) + 1), bands)


def _lookup(page: Page, rows: range, column: int, span: range, bands: tuple[Bands, ...]) -> Lookup:
    caption = " ".join(page.word(rows[0] - up, other) for up in (3, 2, 1) for other in span)
    place = f"the table in {page.sheet.name}!{page.cell(rows[0], span[0])}:{page.cell(rows[-1], span[-1])}"
    values = tuple(page.numbers[row, column] for row in rows)
    return Lookup(values, bands, place, page, rows, column, caption, page.word(rows[0] - 1, column), span)
