"""Whether a cell outside a table sums that table up, and whether it does so rightly."""

import re
from dataclasses import dataclass

from tablegen.grading.freeform.figures import (
    Expected,
)
from tablegen.grading.freeform.formulas import Reference, is_random, references
from tablegen.grading.freeform.found import Found
from tablegen.grading.freeform.page import Page
from tablegen.grading.freeform.series import Series
from tablegen.grading.freeform.slips import explain, wrong_count
from tablegen.grading.matching import near
from tablegen.grading.mistakes import Mistake
from tablegen.reading import Position
from tablegen.reading.grid import MINUTES_A_DAY
from tablegen.rules.slips import Slip

_SIMPLE = frozenset({"SUM", "AVERAGE", "COUNT", "COUNTA", "COUNTIF", "MAX", "ROUND", "ROWS"})
_TYPED_WITHIN = 30
_DEEPEST = 3


@dataclass(frozen=True)
class Figure:
    """A total or a statistic that was found. With neither `right` nor a mistake, it could not be told."""

    name: str
    page: Page
    place: Position
    right: bool
    mistake: Mistake | None = None
    mismatch: Mistake | None = None  # what to say if it turns out to be meant as this statistic


@dataclass(frozen=True)
class Written:
    """A number in a cell. `like` is a column in the same unit, if the number is a time."""

    page: Page
    place: Position
    like: Series | None

    @property
    def number(self) -> float:
        return self.page.numbers[self.place]

    @property
    def is_clock(self) -> bool:
        return self.place in self.page.clocks

    @property
    def amount(self) -> float:
        """The number on the table's scale."""
        return self.number * (self.like.factor if self.like and not self.is_clock else 1)

    @property
    def formula(self) -> str:
        return self.page.sheet.formulas.get(self.place, "")

    def scales(self, *, in_any_unit: bool) -> list[float]:
        """What a right value may have been multiplied by: a share by 100, and a time for its unit."""
        if not self.like:
            return [1.0, 100.0]
        scales = [1.0 if self.is_clock else 1 / self.like.factor]
        if self.like.clock or self.is_clock:
            scales += [1.0, 1 / MINUTES_A_DAY, MINUTES_A_DAY]
        return scales + [scale * unit for scale in scales for unit in (60, 1 / 60)] * in_any_unit

    def mistake(self, label: str, expected: Expected) -> Mistake:
        counts = range(1, int(expected.count) + 6)[-60:]
        miscounted = expected.count and wrong_count(self.amount, expected.total, expected.count, counts)
        slip, value = Slip.WRONG_COUNT if miscounted else Slip.OTHER, expected.values[0]
        right = self.like.shown(value) if self.like else round(value, 6)
        found = (
            self.like.shown(self.number) if self.like and self.like.clock and self.is_clock else self.number
        )
        said = f"{right:.6g}" if isinstance(right, float) else right
        why = explain(slip, found, f"It should be {expected.words}: {said}.")
        return Mistake(
            self.page.sheet.name, self.page.cell(*self.place), label.strip(" :="), found, right, why, slip
        )


class Ties:
    def __init__(
        self, table: Found, slack: float, pages: list[Page], names: dict[str, str], floor: int
    ) -> None:
        """`floor` is the row where the next table on the sheet starts."""
        self._table, self._slack, self.names, self.floor = table, slack, names, floor
        self._pages = {page.sheet.name: page for page in pages}
        self._page, self._rows = table.region.page, table.region.rows
        self._is_volatile = any(map(is_random, self._page.sheet.formulas.values()))
        self.is_for_marks = False  # then a figure may be rounded only as far as on a handout
        self.totals: set[Position] = set()  # the cells known to be totals under its columns

    @property
    def pages(self) -> list[Page]:
        return [self._page] if self._page.sideways else list(self._pages.values())

    def agrees(
        self, cell: Written, expected: Expected, *, in_any_unit: bool = False, exactly: bool = False
    ) -> bool:
        # The rounding of a column's cells adds up in its sum, and averages out in its mean.
        step = cell.like.step if cell.like and cell.like.step < 1 and not cell.formula else 0.0
        slack = (
            max(self._slack, step) * (0.5 if expected.count else len(self._rows) ** 0.5) if cell.like else 0.0
        )
        if cell.is_clock:
            whole_minutes = not round(cell.number, 6) % 1 and not exactly
            slack += (1 - 1e-6 if expected.count else 0) if whole_minutes else 1 / 60
        may_be_cut = not (exactly or self.is_for_marks) and (bool(expected.count) or not cell.like)
        return any(
            near(cell.number, value * scale, slack * scale)
            or (scale == 100 and not exactly and near(cell.number / 100, value))
            or (may_be_cut and _is_cut_short(cell.number, value * scale))
            for value in set(expected.values)
            for scale in cell.scales(in_any_unit=in_any_unit)
        )

    def belongs(self, page: Page, place: Position) -> bool:
        below = page is self._page and self._rows[-1] < place[0] < min(
            self.floor, self._rows[-1] + _TYPED_WITHIN
        )
        return below or self._reaches_table(page, place, 0) is True

    def is_sure(self, cell: Written, *, trust_typed: bool) -> bool:
        """Whether the cell is surely meant to sum up all of this table, as it now stands."""
        reached = self._reaches_table(cell.page, cell.place, 0)
        if reached is None:  # Beside random cells, a typed number may be of an earlier run.
            return trust_typed and not self._is_volatile and self.belongs(cell.page, cell.place)
        return reached

    def _reaches_table(self, page: Page, place: Position, depth: int) -> bool | None:
        """Whether a formula is plain arithmetic on the table from its start; None for a typed number."""
        if depth and page is self._page and place in self.totals:
            return True
        formula = page.sheet.formulas.get(place, "")
        if not (read := references(formula, self.names)):
            return None
        if (
            depth > _DEEPEST
            or len(read) > 12
            or not _SIMPLE.issuperset(re.findall(r"([A-Z][\w.]*)\(", formula))
        ):
            return False
        found = [self._follow(self._pages.get(each.sheet or page.sheet.name), each, depth) for each in read]
        return True in found and False not in found

    def _follow(self, page: Page | None, read: Reference, depth: int) -> bool | None:
        if page is None or not read.rows or not read.columns:
            return False
        corner, rows = (read.rows[0], read.columns[0]), self._rows
        if len(read.rows) == len(read.columns) == 1:
            return self._table.holds(page, *corner) or self._reaches_table(page, corner, depth + 1)
        # A range that starts well down the table leaves out a warm-up.
        spans_it = corner[0] <= rows[1] <= read.rows[-1] and len(read.rows) >= len(rows) / 2
        return page is self._page and corner[1] in self._table.region.columns and spans_it


def _is_cut_short(found: float, expected: float) -> bool:
    """Whether `found` is `expected` rounded or cut to the decimals that it shows."""
    places = next((places for places in range(4) if abs(round(found, places) - found) < 1e-9), None)
    if places is None or (found == 0 and expected):
        return False
    return -0.5 * 10**-places - 1e-9 <= expected - found < (10**-places if places else 0.5)
