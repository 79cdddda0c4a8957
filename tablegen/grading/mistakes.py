"""A wrong cell, and the same mistake dragged down a column."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from tablegen.reading import address, position
from tablegen.rules.slips import Slip

Shown = float | str | bool | None
_ALIKE_IN_ANY_COLUMN = (Slip.BLANK, Slip.FILLER, Slip.TYPED)


@dataclass(frozen=True)
class Mistake:
    sheet: str
    cell: str
    column: str  # the column's heading, or a statistic's label
    found: Shown
    expected: Shown
    why: str
    slip: Slip = Slip.OTHER

    def as_json(self) -> dict[str, Shown]:
        fields = ("sheet", "cell", "column", "found", "expected", "why")
        return {name: plain(getattr(self, name)) for name in fields}


@dataclass(frozen=True)
class Group:
    """Cells with one kind of mistake, as a rule in one column. It is told once, by its first cell."""

    mistakes: list[Mistake]

    @property
    def first(self) -> Mistake:
        return self.mistakes[0]

    @property
    def columns(self) -> str:
        titles = list(dict.fromkeys(mistake.column for mistake in self.mistakes))
        return ", ".join(titles[:3]) + f" and {len(titles) - 3} more" * (len(titles) > 3)

    @property
    def cells(self) -> str:
        return spans(mistake.cell for mistake in self.mistakes)


def grouped(mistakes: Iterable[Mistake]) -> list[Group]:
    groups: dict[tuple[str, str, Slip], list[Mistake]] = {}
    for mistake in mistakes:
        column = "" if mistake.slip in _ALIKE_IN_ANY_COLUMN else mistake.column
        groups.setdefault((mistake.sheet, column, mistake.slip), []).append(mistake)
    return [Group(members) for members in groups.values()]


def spans(cells: Iterable[str]) -> str:
    """Addresses with each unbroken run shortened: "G7:G9, G12"."""
    places = sorted((column, row) for row, column in map(position, filter(None, cells)))
    blocks: list[tuple[int, int, int, int]] = []
    for (column, _), run in groupby(enumerate(places), lambda item: (item[1][0], item[1][1] - item[0])):
        rows = [row for _, (_, row) in run]
        left = column
        if blocks and blocks[-1][0] == rows[0] and blocks[-1][2:] == (rows[-1], column - 1):
            left = blocks.pop()[1]
        blocks.append((rows[0], left, rows[-1], column))
    return ", ".join(":".join(dict.fromkeys((address(*block[:2]), address(*block[2:])))) for block in blocks)


def plain(value: object) -> Shown:
    """A cell's value as JSON holds it: no float noise, and 14 for 14.0."""
    if isinstance(value, float):
        tidy = float(f"{value:.12g}")
        return int(tidy) if tidy.is_integer() and abs(tidy) < 1e15 else tidy
    return value if value is None or isinstance(value, int) else str(value)
